package solver_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// everyGain lists the gains that a year can end with, under any policy.
func (w *world) everyGain() []float64 {
	var gains []float64
	w.best(nil, func(h history) score {
		gains = append(gains, h.gain)
		return score{}
	})
	slices.Sort(gains)
	return slices.Compact(gains)
}

// cautiousAt is the most that the mix reaches with the multipliers' prices, at one η.
func (w *world) cautiousAt(tail, weight, eta float64, multipliers []float64) float64 {
	promises := w.Promises()
	return w.best(nil, func(h history) score {
		value := weight*(eta-max(0, eta-h.gain)/tail) + (1-weight)*h.gain - h.charge
		for i, p := range promises {
			value += multipliers[i] * (indicator(!h.failed[i]) - p.Probability)
		}
		return score{value}
	})[0]
}

// cautiousWorld is a second model, of a lake or of a valley.
type cautiousWorld interface {
	everyGain() []float64
	cautiousAt(tail, weight, eta float64, multipliers []float64) float64
}

// cautiousDual is the best cautiousAt over the gains from low to high. It rises by at most the weight for each unit
// of η, and falls by at most weight/tail, which rules most of them out unseen.
func cautiousDual(w cautiousWorld, tail, weight, low, high float64, multipliers []float64) float64 {
	etas := slices.DeleteFunc(w.everyGain(), func(eta float64) bool { return eta < low || eta > high })
	best := math.Inf(-1)
	at := func(i int) float64 {
		value := w.cautiousAt(tail, weight, etas[i], multipliers)
		best = max(best, value)
		return value
	}
	var between func(i, j int, left, right float64)
	between = func(i, j int, left, right float64) {
		if peak := (1-tail)*(left+weight*(etas[j]-etas[i])) + tail*right; j-i > 1 && peak > best+1e-9 {
			k := (i + j) / 2
			middle := at(k)
			between(i, k, left, middle)
			between(k, j, middle, right)
		}
	}
	between(0, len(etas)-1, at(0), at(len(etas)-1))
	return best
}

func (d dice) caution() solver.CautiousSettings {
	return solver.CautiousSettings{Tail: new([]float64{0.1, 0.25, 0.6}[d.IntN(3)]), Weight: new([]float64{1, 1, 0.75, 0.5}[d.IntN(4)])}
}

func solveCautious(t *testing.T, m *solver.Model, asked solver.CautiousSettings) (*solver.Cautious, *solver.Chance) {
	t.Helper()
	chance := must(m.SolveChance(t.Context(), nil))
	return must(m.SolveCautious(t.Context(), asked, chance, nil)), chance
}

// fineGains keeps the grid's own error well below what a wrong recursion would show.
func fineGains(in *solver.Instance) {
	in.Viability = solver.ViabilitySettings{GainStep: 1.0 / 64, InterpolationStep: 1.0 / 64}
}

// cautiousCounts counts the instances that needed a price, improved on the chance-constrained policy, and had a bound of their own.
type cautiousCounts struct{ priced, improved, bounded int }

func (n *cautiousCounts) check(t *testing.T, in solver.Instance, m *solver.Model, asked solver.CautiousSettings, w cautiousWorld) {
	t.Helper()
	tail, weight := asked.Values()
	c, chance := solveCautious(t, m, asked)
	if chance.Feasible && !c.Feasible {
		t.Fatalf("%s, though the chance-constrained policy keeps the promises", c.Status)
	}
	if !c.Feasible {
		return
	}
	for i, p := range in.Promises() {
		if c.Policy.Probabilities[i] < p.Probability-1e-9 {
			t.Errorf("promise %d holds with %v, not %v", i, c.Policy.Probabilities[i], p.Probability)
		}
	}
	floor := weight*c.ChanceTailGain + (1-weight)*chance.Policy.Gain - chance.Policy.Charge
	if chance.Feasible && c.Mix() < floor-0.02 {
		t.Errorf("the mix is %v, and the chance-constrained policy's %v", c.Mix(), floor)
	}
	if c.Mix() > floor+0.1 {
		n.improved++
	}
	if slices.Max(append(c.Multipliers, 0)) > 1e-3 {
		n.priced++
	}
	// Weak duality: no policy that keeps the promises is above the dual, at any prices.
	if dual := cautiousDual(w, tail, weight, math.Inf(-1), math.Inf(1), c.Multipliers); c.Mix() > dual+0.01 {
		t.Errorf("the mix of %v is above the dual, %v", c.Mix(), dual)
	} else if len(c.Multipliers) == 0 {
		near(t, "the mix without a promise", c.Mix(), dual, 0.05)
	}
	// At its own prices, no policy does better at any η that a better one could have.
	low := c.Mix() - (1-weight)*(chance.Unconstrained.Gain-c.Mix())/weight - 0.01
	high := chance.Unconstrained.Gain + (chance.Unconstrained.Gain-low)*tail/(1-tail) + 0.01
	if p := c.Policy.Tables().Cautious; p != nil {
		own := c.Mix()
		for i, promise := range in.Promises() {
			own += p.Aim.Prices[i] * (c.Policy.Probabilities[i] - promise.Probability)
		}
		if best := cautiousDual(w, tail, weight, low, high, p.Aim.Prices); own < best-0.05-1e-13*total(p.Aim.Prices) {
			t.Errorf("at prices %v the policy reaches %v, and the best %v", p.Aim.Prices, own, best)
		}
	}
	bound, dual := must(m.BoundCautious(t.Context(), c)), min(chance.DualBound, cautiousDual(w, tail, weight, low, high, c.Multipliers))
	if bound < dual-1e-5 {
		t.Errorf("the bound of %v is below the dual, %v", bound, dual)
	} else if bound < chance.DualBound {
		n.bounded++
		near(t, "bound", bound, max(c.Mix(), dual), 0.1)
	}
}

func cautiousAgainstExhaustiveSearch(t *testing.T, each, mostStages int) {
	t.Helper()
	var n cautiousCounts
	forSmallInstances(t, each, func(t *testing.T, d dice, in solver.Instance) {
		if len(in.Stages) > mostStages {
			return
		}
		if makeBinding(t, d, &in); d.IntN(8) == 0 {
			in.Guarantees = nil
		}
		if fineGains(&in); in.Regimes != nil && d.IntN(2) == 0 {
			in.Regimes.PriceClasses = 2
		}
		m, asked := compile(t, in), d.caution()
		n.check(t, in, m, asked, newWorld(in, m))
	})
	if !testing.Short() && (n.priced == 0 || n.improved == 0 || n.bounded == 0) {
		t.Errorf("%d instances needed a price, %d improved on the chance-constrained policy, and %d had a bound of their own", n.priced, n.improved, n.bounded)
	}
}

func TestCautiousAgainstExhaustiveSearch(t *testing.T) { cautiousAgainstExhaustiveSearch(t, 2, 2) }

// tailOf is the mean of the worst share of a law of gains.
func tailOf(law [][2]float64, tail float64) (mean float64) {
	slices.SortFunc(law, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	left := tail
	for _, atom := range law {
		mean, left = mean+atom[0]*min(left, atom[1])/tail, max(0, left-atom[1])
	}
	return mean
}

func TestCautiousPolicyAgainstItsSimulation(t *testing.T) {
	const years = 40_000
	forSmallInstances(t, 1, func(t *testing.T, d dice, in solver.Instance) {
		makeBinding(t, d, &in)
		m, asked := compile(t, in), d.caution()
		c, chance := solveCautious(t, m, asked)
		samples := must(m.Simulate(t.Context(), solver.Trial{Years: years, Seed: 3}, []*solver.Policy{c.Policy, chance.Policy}, nil))
		noise, tail := 5/math.Sqrt(years), *asked.Tail
		near(t, "mean gain", samples[0].Mean, c.Policy.Gain, noise*samples[0].SD+1e-9)
		near(t, "probability", samples[0].Held, c.Policy.Probability, noise/2)
		counting := in.Viability.GainStep / 16
		near(t, "worst years", samples[0].TailMean(tail), c.TailGain, noise*samples[0].SD/tail+counting)
		near(t, "the chance-constrained policy's", samples[1].TailMean(tail), c.ChanceTailGain, noise*samples[1].SD/tail+counting)
	})
}

// On whole numbers a replay meets only states of the grid, so replaying every year gives the policy's very law.
func TestCautiousFiguresAreThoseOfEveryYearReplayed(t *testing.T) {
	for _, timing := range []solver.Timing{solver.HazardDecision, solver.DecisionHazard} {
		law := solver.Law{Inflow: &solver.Distribution{Values: []float64{0, 1, 3}}, Price: &solver.Distribution{Values: []float64{1, 4, 11}, Weights: []float64{5, 4, 2}}}
		in := solver.Instance{
			Reservoir: solver.Reservoir{Capacity: 6, Initial: 3, MaxRelease: 3, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
			FinalValue: solver.FinalValue{Kind: solver.FinalLinear, Coefficient: 2}, Stages: slices.Repeat([]solver.Stage{{Law: law}}, 4),
			Guarantees: []solver.Guarantee{{At: []int{2, 3}, MinStorage: new(4.0), Probability: 0.7}},
			Viability:  solver.ViabilitySettings{GainStep: 1}, Timing: timing,
		}
		m := compile(t, in)
		c, _ := solveCautious(t, m, solver.CautiousSettings{Tail: new(0.2)})
		var gains [][2]float64
		var held float64
		var follow func(year []solver.Observation, probability float64)
		follow = func(year []solver.Observation, probability float64) {
			if len(year) < len(in.Stages) {
				newWorld(in, m).outcomes(len(year), 0, func(o solver.Observation, p float64) { follow(append(year[:len(year):len(year)], o), probability*p) })
				return
			}
			r := c.Policy.Replay(year)
			gains, held = append(gains, [2]float64{r.Gain, probability}), held+probability*indicator(r.Held)
		}
		follow(nil, 1)
		near(t, "worst years", c.TailGain, tailOf(gains, 0.2), 1e-9)
		near(t, "mean gain", c.Policy.Gain, tailOf(gains, 1), 1e-9)
		near(t, "probability", c.Policy.Probability, held, 1e-9)
		if c.TailGain <= c.ChanceTailGain {
			t.Errorf("%s: the worst years earn %v, and %v under the chance-constrained policy", timing, c.TailGain, c.ChanceTailGain)
		}

		// A year that is far past η is run for revenue, and one that is far short of it gets advice too.
		for _, gain := range []float64{1e6, -1e6} {
			now := solver.Moment{Stage: 3, Storage: 5, Gain: gain, Observation: solver.Observation{Inflow: 1, Price: 11}}
			if a := must(c.Policy.Advise(t.Context(), now)); a.Release != 3 || a.Outlook.Gain != gain+33 {
				t.Errorf("%s: after %v it releases %v and expects %v", timing, gain, a.Release, a.Outlook.Gain)
			}
		}
	}
}

func TestCautionThatAsksForTheMeanGivesTheChancePolicy(t *testing.T) {
	m := compile(t, dice{rand.New(rand.NewPCG(4, 4))}.paperModel(3, 4, 3))
	for _, asked := range []solver.CautiousSettings{{Weight: new(0.0)}, {Tail: new(1.0)}} {
		if c, chance := solveCautious(t, m, asked); c.Policy != chance.Policy || c.TailGain != c.ChanceTailGain || c.TailGain > c.Policy.Gain {
			t.Errorf("got %+v", c)
		}
	}
	if _, err := m.SolveCautious(t.Context(), solver.CautiousSettings{Tail: new(0.0)}, must(m.SolveChance(t.Context(), nil)), nil); err == nil {
		t.Error("a tail of 0 was taken")
	}
}
