package solver_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// judgedMove is a move with the verdict on its stage: the test of its last storage, and any shortage before.
type judgedMove struct {
	mdp.Move
	promise.Verdict
}

func verdictOn(m *mdp.Model, t int, s *mdp.Situation, move mdp.Move) promise.Verdict {
	v := m.Promises.Test(m.Grid, t+1, m.Grid.At(int(move.Next)))
	v.Broken, v.Charge = v.Broken|m.Promises.Short(s.Shortage.Demands), v.Charge+s.Shortage.Charge
	return v
}

// step is the one plain statement of a stage, which every specialised backward loop must agree with: the
// expectation of the best move's worth or, for an operator who plans ahead, the best of the expectations.
func step(m *mdp.Model, t, regimeBefore, start int, worth func(regime int, price float64, move judgedMove) float64) float64 {
	st := &m.Stages[t]
	expect := func(allowed func(*mdp.Situation) []mdp.Move) (total float64) {
		for _, b := range st.Branches {
			for k, a := range b.ArrivalsFrom(start) {
				for side, situation := range []int32{a.Low, a.High} {
					for _, price := range b.Prices {
						best := math.Inf(-1)
						for _, move := range allowed(b.Situations[situation]) {
							best = max(best, worth(b.Regime, price.Value, judgedMove{move, verdictOn(m, t, b.Situations[situation], move)}))
						}
						share := []float64{1 - a.UpShare, a.UpShare}[side]
						total += st.Transition[regimeBefore][b.Regime] * b.Weight * b.Inflows[k].Probability * share * price.Probability * best
					}
				}
			}
		}
		return total
	}
	if !m.PlansAhead {
		return expect(func(s *mdp.Situation) []mdp.Move { return s.Moves })
	}
	best := math.Inf(-1)
	for plan := range st.Plans {
		best = max(best, expect(func(s *mdp.Situation) []mdp.Move { return s.Planned(plan) }))
	}
	return best
}

// eachState visits the states of every stage.
func eachState(m *mdp.Model, visit func(t, regime, x int)) {
	for t := range m.Stages {
		for state := range m.States(t) {
			visit(t, state/m.Starts(t), state%m.Starts(t))
		}
	}
}

// loopsSeen fails the test unless each of the named loops has been counted by its end.
func loopsSeen(t *testing.T, names ...string) map[string]int {
	seen := map[string]int{}
	t.Cleanup(func() {
		for _, name := range names {
			if seen[name] == 0 {
				t.Errorf("no instance took the loop %q", name)
			}
		}
	})
	return seen
}

func TestAdditiveLoopsAgainstThePlainStep(t *testing.T) {
	seen := loopsSeen(t, "scan", "envelope", "safest", "plans ahead: true")
	forSmallInstances(t, 5, func(t *testing.T, d dice, in solver.Instance) {
		m := compile(t, in).Tables()
		seen[fmt.Sprint("plans ahead: ", m.PlansAhead)]++
		if b := m.Stages[0].Branches[0]; !m.PlansAhead {
			seen["safest"]++
			seen[map[bool]string{true: "envelope", false: "scan"}[len(b.Prices) > 2 && b.Situations[0].Rising]]++
		}
		prices := d.list(len(m.Promises), func() float64 { return d.whole(0, 20) })
		for _, aim := range []value.Aim{{Charged: true}, {IgnoreGain: true}} {
			p := must(value.NewBackward(m, aim).Solve(t.Context(), prices))
			eachState(m, func(stage, before, x int) {
				for lost := range promise.Set(m.Promises.Sets()) {
					if lost&^m.Stages[stage].Open != 0 {
						continue
					}
					want := step(m, stage, before, x, func(regime int, price float64, move judgedMove) float64 {
						v := move.Verdict
						worth := p.From(stage+1, lost|v.Broken, regime, int(move.Next))
						for i := range prices {
							worth -= prices[i] * indicator(v.Broken.Has(i) && !lost.Has(i))
						}
						return worth + indicator(!aim.IgnoreGain)*(move.Gain(price)-v.Charge)
					})
					near(t, "value", p.Layer(stage, lost).Value[before*m.Starts(stage)+x], want, 1e-7)
				}
			})
		}
	})
}

// needValues is the recursion on the gain still needed, written with the plain step.
type needValues struct {
	m *mdp.Model
	// round takes a gain in steps to a whole number, and gainWeight is 0 for the probability alone.
	round             func(float64) float64
	gainWeight, price float64
	// failed is the aim from a date on, once some guarantees are lost.
	failed func(date int, lost promise.Set, regime, x int) float64
	known  map[[4]int]float64
}

func nothing(int, promise.Set, int, int) float64 { return 0 }

// at takes a need that is counted from a threshold on the gain grid.
func (n *needValues) at(t, regime, x, need int) float64 {
	m, gainStep := n.m, float64(n.m.GainGrid)
	if t == len(m.Stages) {
		return n.gainWeight*m.Final[regime*m.Storages+x] - n.price*indicator(m.Final[regime*m.Storages+x] < float64(need)*gainStep-1e-9)
	}
	key := [4]int{t, regime, x, need}
	if _, ok := n.known[key]; !ok {
		n.known[key] = step(m, t, regime, x, func(regime int, price float64, move judgedMove) float64 {
			gain, next := move.Gain(price), int(move.Next)
			net := n.gainWeight * (gain - move.Charge)
			if move.Broken != 0 {
				return net + n.failed(t+1, move.Broken, regime, next) - n.price
			}
			return net + n.at(t+1, regime, next, need-int(wholeSteps(n.round)(gain/gainStep)))
		})
	}
	return n.known[key]
}

// blended is the same recursion with each row ahead read between its points, and the last step spread over one cell.
func (n *needValues) blended(t, regime, x int, need float64) float64 {
	m, whole := n.m, math.Floor(need)
	if need > whole {
		return (1-(need-whole))*n.blended(t, regime, x, whole) + (need-whole)*n.blended(t, regime, x, whole+1)
	}
	if t == len(m.Stages) {
		return n.gainWeight*m.Final[regime*m.Storages+x] - n.price*max(0, min(1, need-m.Final[regime*m.Storages+x]/float64(m.GainGrid)+0.5))
	}
	key := [4]int{t, regime, x, int(need)}
	if _, ok := n.known[key]; !ok {
		n.known[key] = step(m, t, regime, x, func(regime int, price float64, move judgedMove) float64 {
			gain, next := move.Gain(price), int(move.Next)
			net := n.gainWeight * (gain - move.Charge)
			if move.Broken != 0 {
				return net + n.failed(t+1, move.Broken, regime, next) - n.price
			}
			return net + n.blended(t+1, regime, next, need-gain/float64(m.GainGrid))
		})
	}
	return n.known[key]
}

func TestInterpolatingLoopsAgainstThePlainStep(t *testing.T) {
	seen := loopsSeen(t, "plans ahead: true", "plans ahead: false", "policy")
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		in.Viability.GainStep = []float64{0.3, 1.7}[d.IntN(2)]
		model := compile(t, in)
		m, quiet := model.Tables(), func(int, int) {}
		seen[fmt.Sprint("plans ahead: ", m.PlansAhead)]++
		threshold, first, gainStep := d.threshold(model, t), m.Place(m.Start)[0].Storage, float64(m.GainGrid)

		// With head, a policy solves only some situations, which the evaluation's tests cover.
		if !m.Plant.ByHead() {
			aim := target.Aim{Threshold: threshold, Price: d.whole(1, 30)}
			p := must(target.Solve(t.Context(), m, aim, target.Interpolation{Step: m.GainGrid, Refinement: 2}, nil, quiet))
			plain := needValues{m, nil, 1, aim.Price, p.Fallback.From, map[[4]int]float64{}}
			plain.blended(0, 0, first, threshold/gainStep)
			for key, want := range plain.known {
				if key[0] > 0 {
					seen["policy"]++
					near(t, fmt.Sprint("value at ", key), p.From(key[0], 0, key[1], key[2], 4*key[3]), want, 1e-6)
				}
			}
		}

		levels, gains := d.list([]int{1, 3, 35}[d.IntN(3)], func() float64 { return d.whole(0, 3) }), []float64{threshold - 2.1, threshold}
		e := must(target.Estimate(t.Context(), m, target.Spacing{Step: m.GainGrid}, levels, gains, quiet))
		for _, i := range []int{0, len(levels) / 2, len(levels) - 1} {
			plain := needValues{m.WithPromises(m.Promises.WithLevel(levels[i]), 0), nil, 0, 1, nothing, map[[4]int]float64{}}
			for j, gain := range gains {
				near(t, "estimate", e.Best[i][j], 1+plain.blended(0, 0, first, gain/gainStep), 2e-4)
			}
		}
	})
}

func TestTargetLoopsAgainstThePlainStep(t *testing.T) {
	seen := loopsSeen(t, "plans ahead: true", "plans ahead: false")
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		model := compile(t, in)
		m, quiet := model.Tables(), func(int, int) {}
		seen[fmt.Sprint("plans ahead: ", m.PlansAhead)]++
		need := m.GainGrid.Above(d.threshold(model, t))
		threshold, first := m.GainGrid.At(need), m.Place(m.Start)[0].Storage

		for _, aim := range []target.Aim{{Threshold: threshold, Price: d.whole(1, 30)}, {Threshold: threshold, FirstMaximum: true}} {
			p := must(target.Solve(t.Context(), m, aim, target.Interpolation{}, nil, quiet))
			plain := needValues{m, math.Floor, indicator(!aim.FirstMaximum), p.Aim.Price, p.Fallback.From, map[[4]int]float64{}}
			e := must(p.Evaluate(t.Context(), m.Start, false))
			near(t, "the forward pass's aim", plain.gainWeight*e.Net()-plain.price*(1-e.Success), plain.at(0, 0, first, need), 1e-6)
			for key, want := range plain.known {
				if key[0] > 0 {
					near(t, fmt.Sprint("value at ", key), p.From(key[0], 0, key[1], key[2], key[3]), want, 1e-6)
				}
			}
		}

		gains := []float64{m.GainGrid.At(need - 3), threshold, m.GainGrid.At(need + 2)}
		low, high, err := target.Map(t.Context(), m, threshold, []float64{model.Lead().Level}, gains, quiet)
		if err != nil {
			t.Fatal(err)
		}
		for i, gain := range gains {
			odds := func(round func(float64) float64) float64 {
				plain := needValues{m, round, 0, 1, nothing, map[[4]int]float64{}}
				return 1 + plain.at(0, 0, first, m.GainGrid.Above(gain))
			}
			near(t, "the map's low bound", low[0][i], odds(math.Floor), 2e-6)
			near(t, "the map's high bound", high[0][i], odds(math.Ceil), 2e-6)
		}
	})
}
