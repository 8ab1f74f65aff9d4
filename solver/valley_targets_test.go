package solver_test

import (
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// drift is the most by which rounding can move a year's gain: nothing if every site always earns whole gain steps.
// It needs a valley that has been searched.
func (v *valley) drift() float64 {
	step := v.Viability.GainStep
	for _, draws := range v.stages {
		for _, d := range draws {
			for _, m := range d.moves() {
				for p := m.last; p != nil; p = p.before {
					if math.Abs(math.Remainder(p.revenue, step)) > 1e-10 {
						return step * float64(len(v.Stages)*len(v.sites))
					}
				}
			}
		}
	}
	return 0
}

// checkBounds wants bounds that hold the best probability between them, and are no wider than rounding makes them.
func (v *valley) checkBounds(t *testing.T, low, high, threshold, drift float64) {
	t.Helper()
	exact := v.best(reaching(threshold))[0]
	least, most := exact, exact
	if drift > 0 {
		least, most = v.best(reaching(threshold + drift))[0], v.best(reaching(threshold - drift))[0]
	}
	if !slices.IsSorted([]float64{least - 4e-6, low - 2e-6, exact, high + 2e-6, most + 4e-6}) {
		t.Errorf("for a gain of %v the bounds are [%v, %v]; want them around %v and within [%v, %v]", threshold, low, high, exact, least, most)
	}
}

func TestValleyViabilityAgainstExhaustiveSearch(t *testing.T) {
	seen := loopsSeen(t, "exact", "rounded")
	valleys{mostLakes: 2, oneIn: 2}.onAndOffGrid(t, func(t *testing.T, d dice, in solver.Instance) {
		in.Viability.GainStep = []float64{1, 0.125, 1.0 / 64}[d.IntN(3)]
		m, v := compileValley(t, in), newValley(in)
		threshold := d.threshold(m, t)
		got, best := must(m.SolveViability(t.Context(), threshold, nil)), v.best(reaching(threshold))
		drift := v.drift()
		v.checkBounds(t, got.Low, got.High, threshold, drift)
		if got.Estimate < got.Low || got.Estimate > got.High {
			t.Errorf("the estimate %v is outside [%v, %v]", got.Estimate, got.Low, got.High)
		}
		if drift > 0 {
			seen["rounded"]++
			return
		}
		seen["exact"]++
		near(t, "gain after ties are broken", got.Policy.Net(), best[1], 1e-3)

		b := must(m.SolveBalanced(t.Context(), threshold, 0.9*got.Low, got.Policy, nil))
		if !b.Feasible || b.Policy.Viability < 0.9*got.Low-1e-9 {
			t.Fatalf("the balanced policy was asked for %v and has %v", 0.9*got.Low, b.Policy.Viability)
		}
		success := reaching(threshold).end
		envelope := v.best(aim{each: netMoney, remembers: true, end: func(s standing) score { return score{b.Multiplier * success(s)[0]} }})[0]
		near(t, "the balanced policy's bound", b.Policy.Net()+b.Gap, envelope-b.Multiplier*0.9*got.Low, 1e-3)
	})
}

func TestValleyMapAgainstExhaustiveSearch(t *testing.T) {
	valleys{mostLakes: 2, mostStages: 2, oneIn: 3}.onAndOffGrid(t, func(t *testing.T, d dice, in solver.Instance) {
		threshold, step := d.threshold(compile(t, in), t), []float64{1, 0.125}[d.IntN(2)]
		in.Viability = solver.ViabilitySettings{GainStep: step, Gains: []float64{threshold - 4.25, threshold, threshold + 3}}
		hasLevel := slices.ContainsFunc(in.Guarantees, func(g solver.Guarantee) bool { return !g.CapsOutflow() })
		if hasLevel {
			in.Viability.Levels = []float64{0, 1.25, 1.5}
		}
		got := must(compileValley(t, in).SolveMap(t.Context(), threshold, 0, 0, nil))
		if !hasLevel && !slices.Equal(got.Levels, []float64{0}) || hasLevel && (len(got.Levels) == 0 || in.Guarantees[got.Guarantee].CapsOutflow()) {
			t.Fatalf("the map varies guarantee %d over %v", got.Guarantee, got.Levels)
		}
		for i, level := range got.Levels {
			varied := in.Clone()
			if g := &varied.Guarantees[got.Guarantee]; got.Ceiling {
				g.MaxStorage = &level
			} else if hasLevel {
				g.MinStorage = &level
			}
			v := newValley(varied)
			v.best(aim{})
			for j, gain := range got.Gains {
				// Away from the threshold the bounds can be one step wider.
				v.checkBounds(t, got.ProbabilityLow[i][j], got.ProbabilityHigh[i][j], gain, v.drift()+step*indicator(gain != threshold))
			}
		}
	})
}

func TestValleyInterpolationAgainstExhaustiveSearch(t *testing.T) {
	valleys{mostLakes: 2, mostStages: 2, oneIn: 3}.onAndOffGrid(t, func(t *testing.T, d dice, in solver.Instance) {
		in.Viability.GainStep = []float64{0.02, 0.07}[d.IntN(2)]
		if lead := compile(t, in).Lead(); slices.ContainsFunc(in.Guarantees, func(g solver.Guarantee) bool { return !g.CapsOutflow() }) {
			in.Viability.Levels = []float64{lead.Level}
		}
		in = d.interpolating(in)
		m, v := compileValley(t, in), newValley(in)
		// Interpolation moves each gain, and the final value, by less than a step.
		blur := in.Viability.InterpolationStep * float64(len(in.Stages)*len(v.sites)+2)
		check := func(what string, gain, low, estimate, high float64) {
			odds := func(gain float64) float64 { return v.best(reaching(gain))[0] }
			if exact := odds(gain); exact < low-1e-7 || exact > high+2e-6 || estimate < odds(gain+blur)-1e-3 || estimate > odds(gain-blur)+1e-3 {
				t.Errorf("%s for a gain of %v: %v in [%v, %v], and the truth is %v", what, gain, estimate, low, high, exact)
			}
		}
		threshold := d.threshold(m, t) + 0.01
		got := must(m.SolveViability(t.Context(), threshold, nil))
		check("viability", threshold, got.Low, got.Estimate, got.High)
		dense := must(m.SolveMap(t.Context(), threshold, threshold-12, threshold+12, nil))
		j := d.IntN(len(dense.Gains))
		check("the map", dense.Gains[j], dense.ProbabilityLow[0][j], dense.ProbabilityEstimate[0][j], dense.ProbabilityHigh[0][j])
	})
}

func TestValleyCautiousAgainstExhaustiveSearch(t *testing.T) {
	var seen cautiousCounts
	valleys{volumes: onGrid, mostLakes: 2, mostStages: 2, oneIn: 2}.each(t, func(t *testing.T, d dice, in solver.Instance) {
		if makeBinding(t, d, &in); d.IntN(8) == 0 {
			in.Guarantees = nil
		}
		fineGains(&in)
		seen.check(t, in, compileValley(t, in), d.caution(), newValley(in))
	})
	if seen.improved == 0 {
		t.Error("no valley improved on the chance-constrained policy")
	}
}
