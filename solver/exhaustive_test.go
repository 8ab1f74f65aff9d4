package solver_test

import (
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// dual is the dual function (12) at the multipliers.
func (w *world) dual(multipliers []float64) float64 {
	return w.best(nil, func(h history) score {
		value := h.gain - h.charge
		for i, g := range w.Promises() {
			value += multipliers[i] * (indicator(!h.failed[i]) - g.Probability)
		}
		return score{value}
	})[0]
}

// makeBinding asks for more than comes free, and no more than each guarantee can reach.
func makeBinding(t *testing.T, d dice, in *solver.Instance) {
	t.Helper()
	c := must(compile(t, *in).SolveChance(t.Context(), nil))
	for i, free := range c.Unconstrained.Probabilities {
		share := d.whole(1, 8) / 8 / float64(len(in.Promises()))
		ask(in, i, min(1, max(0.01, free+share*(c.Guarantees[i].MaxProbability-free))))
	}
}

func TestChanceAgainstExhaustiveSearch(t *testing.T) {
	statuses := map[solver.Status]int{}
	forSmallInstances(t, 15, func(t *testing.T, d dice, in solver.Instance) {
		if d.IntN(4) > 0 {
			makeBinding(t, d, &in)
		}
		m := compile(t, in)
		w, c := newWorld(in, m), must(m.SolveChance(t.Context(), nil))
		statuses[c.Status]++
		near(t, "unconstrained gain", c.Unconstrained.Gain, w.best(nil, func(h history) score { return score{h.gain} })[0], 1e-7)
		safest := w.best(nil, func(h history) score { return score{indicator(h.held()), h.gain - h.charge} })
		near(t, "highest probability", c.MaxProbability, safest[0], 1e-10)
		if len(in.Promises()) == 1 && c.Feasible != (safest[0] >= in.Guarantees[0].Probability-1e-9) {
			t.Fatalf("feasible = %v, and the highest probability is %v", c.Feasible, safest[0])
		}
		if c.Status == solver.StatusInfeasible {
			if len(in.Promises()) == 1 {
				near(t, "probability of the safest policy", c.Policy.Probability, safest[0], 1e-9)
				near(t, "gain of the safest policy", c.Policy.Net(), safest[1], 1e-4)
			}
			return
		}
		multipliers := make([]float64, len(in.Promises()))
		for i, g := range in.Promises() {
			multipliers[i] = c.Guarantees[i].Multiplier
			if c.Feasible && c.Policy.Probabilities[i] < g.Probability-1e-9 {
				t.Errorf("guarantee %d holds with %v, not %v", i, c.Policy.Probabilities[i], g.Probability)
			}
		}
		// A dual value that a feasible mixture earns is the optimum: each bounds the other.
		near(t, "dual bound", c.DualBound, w.dual(multipliers), 1e-5)
		if c.Mixture == nil {
			near(t, "gap without a mixture", c.Gap, 0, 1e-5)
			return
		}
		if !charged(in) {
			near(t, "the mixture's gain", c.Mixture.ExpectedGain, c.DualBound, 1e-5)
		}
		reached := slices.Concat(c.Mixture.Probabilities, []float64{c.Mixture.Probability})
		for i, g := range in.Promises() {
			if reached[i] < g.Probability-1e-8 {
				t.Errorf("the mixture keeps guarantee %d with %v, not %v", i, reached[i], g.Probability)
			}
		}
	})
	for _, status := range []solver.Status{solver.StatusSlack, solver.StatusOptimal, solver.StatusInfeasible} {
		if statuses[status] == 0 {
			t.Errorf("no instance ended as %s", status)
		}
	}
	t.Log(statuses)
}

// counting rounds gains to the grid with round, which is math.Floor or math.Ceil.
func counting(step float64, round func(float64) float64) func(float64) float64 {
	return func(gain float64) float64 { return step * wholeSteps(round)(gain/step) }
}

func wholeSteps(round func(float64) float64) func(float64) float64 {
	return func(steps float64) float64 {
		if nearest := math.Round(steps); math.Abs(steps-nearest) < 1e-9 {
			return nearest
		}
		return round(steps)
	}
}

func (w *world) viability(threshold float64, count func(float64) float64) score {
	return w.best(count, func(h history) score {
		return score{indicator(h.held() && h.counted >= threshold-1e-9), h.gain - h.charge}
	})
}

func (d dice) threshold(m *solver.Model, t *testing.T) float64 {
	return math.Round(must(m.SolveChance(t.Context(), nil)).Policy.Gain) + d.quarter(-5, 3)
}

func TestViabilityAgainstExhaustiveSearch(t *testing.T) {
	forSmallInstances(t, 10, func(t *testing.T, d dice, in solver.Instance) {
		m := compile(t, in)
		w, threshold, step := newWorld(in, m), d.threshold(m, t), in.Viability.GainStep
		v := must(m.SolveViability(t.Context(), threshold, nil))
		low, exact := w.viability(threshold, counting(step, math.Floor)), w.viability(threshold, func(gain float64) float64 { return gain })
		near(t, "low probability", v.Low, low[0], 1e-7)
		near(t, "high probability", v.High, w.viability(threshold, counting(step, math.Ceil))[0], 2e-6)
		near(t, "gain after ties are broken", v.Policy.Net(), low[1], 1e-3)
		if exact[0] < v.Low-1e-9 || exact[0] > v.High+2e-6 {
			t.Errorf("the true probability %v is outside [%v, %v]", exact[0], v.Low, v.High)
		}

		in.Method.TieBreak = solver.TieFirstMaximum
		first := must(compile(t, in).SolveViability(t.Context(), threshold, nil))
		near(t, "probability by the first maximum", first.Low, low[0], 1e-9)
		if first.Policy.Net() > v.Policy.Net()+1e-3 {
			t.Errorf("the first maximum earns %v, more than the tie-break's %v", first.Policy.Net(), v.Policy.Net())
		}
	})
}

func TestMapAgainstExhaustiveSearch(t *testing.T) {
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		threshold, step := d.threshold(compile(t, in), t), in.Viability.GainStep
		in.Viability.Levels, in.Viability.Gains = []float64{0, 1.5, 2, in.Reservoir.Capacity}, []float64{threshold - 4.25, threshold, threshold + 3}
		m := compile(t, in)
		result, w := must(m.SolveMap(t.Context(), threshold, 0, 0, nil)), newWorld(in, m)
		w.Guarantees = slices.Clone(in.Guarantees)
		for i, level := range result.Levels {
			if g := &w.Guarantees[result.Guarantee]; result.Ceiling {
				g.MaxStorage = &level
			} else {
				g.MinStorage = &level
			}
			for j, gain := range result.Gains {
				low, high := result.ProbabilityLow[i][j], result.ProbabilityHigh[i][j]
				down, up := w.viability(gain, counting(step, math.Floor))[0], w.viability(gain, counting(step, math.Ceil))[0]
				if gain == threshold {
					near(t, "low at the threshold", low, down, 2e-6)
					near(t, "high at the threshold", high, up, 2e-6)
				} else if low > down+2e-6 || high < up-2e-6 || low < w.viability(gain+step, counting(step, math.Floor))[0]-2e-6 {
					t.Errorf("level %v, gain %v: [%v, %v] does not fit around [%v, %v]", level, gain, low, high, down, up)
				}
			}
		}
	})
}

func TestBalancedAndFrontierAgainstExhaustiveSearch(t *testing.T) {
	searched := 0
	forSmallInstances(t, 5, func(t *testing.T, d dice, in solver.Instance) {
		m := compile(t, in)
		w, threshold := newWorld(in, m), d.threshold(m, t)
		envelope := func(worth float64) float64 {
			return w.best(counting(in.Viability.GainStep, math.Floor), func(h history) score {
				return score{h.gain - h.charge + worth*indicator(h.held() && h.counted >= threshold-1e-9)}
			})[0]
		}
		frontier := must(m.Frontier(t.Context(), threshold, nil))
		first, last := frontier[0], frontier[len(frontier)-1]
		near(t, "gain at the frontier's start", first.Gain-first.Charge, envelope(0), 1e-3)
		near(t, "probability at its end", last.Viability, w.viability(threshold, counting(in.Viability.GainStep, math.Floor))[0], 1e-7)
		if beyond := must(m.SolveBalanced(t.Context(), threshold, last.Viability+0.01, nil, nil)); beyond.Feasible {
			t.Error("a probability past the frontier's end was called feasible")
		}
		asked := (first.Viability + last.Viability) / 2
		b := must(m.SolveBalanced(t.Context(), threshold, asked, nil, nil))
		if !b.Feasible || b.Policy.Viability < asked-1e-9 {
			t.Fatalf("asked for %v and got %v", asked, b.Policy.Viability)
		}
		near(t, "the balanced policy's bound", b.Policy.Net()+b.Gap, envelope(b.Multiplier)-b.Multiplier*asked, 1e-3)
		if b.Multiplier > 0 {
			searched++
		}
	})
	if searched == 0 {
		t.Error("no instance needed a search")
	}
}

func TestCyclicValueRepeatsItself(t *testing.T) {
	unsettled := 0
	forSmallInstances(t, 3, func(t *testing.T, _ dice, in solver.Instance) {
		in.FinalValue.Kind = solver.FinalCyclic
		m := compile(t, in)
		w := newWorld(in, m)
		yearFrom := func(storage float64) float64 {
			return w.bestFrom(history{storage: storage}, nil, func(h history) score { return score{h.gain} })[0]
		}
		if slices.ContainsFunc(m.Warnings(), func(s string) bool { return s[:10] == "The cyclic" }) {
			unsettled++
			return
		}
		for x, value := range m.Tables().Final[:m.Tables().Storages] {
			near(t, "final value", value, yearFrom(float64(x))-yearFrom(*in.FinalValue.Target), 1e-5)
		}
	})
	if unsettled > 2 {
		t.Errorf("%d instances warn that their values did not settle", unsettled)
	}
}
