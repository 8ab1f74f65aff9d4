package solver_test

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// interpolating makes an instance's gain step that of its bounds, under a grid up to eight times coarser.
func (d dice) interpolating(in solver.Instance) solver.Instance {
	v := &in.Viability
	v.GainStep, v.BoundStep, v.InterpolationStep = 0, v.GainStep, v.GainStep*d.quarter(1, 8)
	return in
}

func TestInterpolatedBoundsAgainstExhaustiveSearch(t *testing.T) {
	kept := map[bool]int{}
	forSmallInstances(t, 4, func(t *testing.T, d dice, in solver.Instance) {
		in.Viability.GainStep, in.Viability.Levels = []float64{0.07, 0.7}[d.IntN(2)], []float64{compile(t, in).Lead().Level}
		rounding, m := compile(t, in), compile(t, d.interpolating(in))
		w, start := newWorld(in, m), m.Tables().Start
		if d.IntN(2) == 0 {
			start = d.start(in, m.Tables(), d.quarter)
			rounding, m = must(rounding.From(start)), must(m.From(start))
		}
		threshold := d.threshold(m, t) + 0.01
		truth := func(gain float64) float64 {
			return w.bestFromStart(start, nil, func(h history) float64 { return indicator(h.held() && h.gain >= gain-1e-9) })
		}
		v, rounded, exact := must(m.SolveViability(t.Context(), threshold, nil)), must(rounding.SolveViability(t.Context(), threshold, nil)), truth(threshold)
		kept[v.Policy.Tables().Target.Interpolated()]++
		if !slices.IsSorted([]float64{rounded.Low - 2e-6, v.Low - 1e-7, exact, v.High + 2e-6, rounded.High + 3e-6}) || v.Estimate < v.Low || v.Estimate > v.High {
			t.Errorf("the truth is %v, interpolation gives %+v, and rounding %+v", exact, v, rounded)
		}
		dense := must(m.SolveMap(t.Context(), threshold, threshold-12, threshold+12, nil))
		for range 2 {
			j := d.IntN(len(dense.Gains))
			if low, exact, high := dense.ProbabilityLow[0][j], truth(dense.Gains[j]), dense.ProbabilityHigh[0][j]; exact < low-1e-9 || exact > high+1e-9 {
				t.Errorf("at a gain of %v the truth is %v, outside [%v, %v]", dense.Gains[j], exact, low, high)
			}
		}
	})
	if kept[true] == 0 || kept[false] == 0 {
		t.Errorf("interpolated policies kept and replaced: %v", kept)
	}
}

// Years of many stages double the step of their first ones. Fine rounding brackets the truth there.
func TestTheMapsBoundsHoldAcrossADoubledStep(t *testing.T) {
	forPaperModels(t, 15, func(t *testing.T, d dice, in solver.Instance) {
		in.Stages = slices.Repeat(in.Stages, 2)
		threshold := d.threshold(compile(t, in), t)
		in.Viability = solver.ViabilitySettings{GainStep: 0.25, Levels: []float64{0, 2, 5}, Gains: d.list(40, func() float64 { return threshold + d.quarter(-150, 150) })}
		exact := must(compile(t, in).SolveMap(t.Context(), threshold, 0, 0, nil))
		in.Viability.GainStep, in.Viability.BoundStep, in.Viability.InterpolationStep = 0, 0.25, d.quarter(1, 4)
		coarse := must(compile(t, in).SolveMap(t.Context(), threshold, 0, 0, nil))
		off := 0.0
		for i, row := range exact.ProbabilityLow {
			for j, low := range row {
				if high := exact.ProbabilityHigh[i][j]; coarse.ProbabilityLow[i][j] > high+1e-5 || coarse.ProbabilityHigh[i][j] < low-1e-5 {
					t.Errorf("[%v, %v] misses [%v, %v]", coarse.ProbabilityLow[i][j], coarse.ProbabilityHigh[i][j], low, high)
				}
				off += math.Abs(coarse.ProbabilityEstimate[i][j]-low) / float64(len(row)*len(exact.Levels))
			}
		}
		// So few outcomes make a staircase, whose single steps no estimate follows.
		near(t, "the mean error", off, 0, 0.015)
	})
}

// The balanced search never falls back on rounding, so its policies show what interpolation does.
func TestInterpolatedPoliciesDoWhatTheirEvaluationSays(t *testing.T) {
	const years = 20_000
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		m := compile(t, d.interpolating(in))
		threshold := d.threshold(m, t)
		p := must(m.SolveBalanced(t.Context(), threshold, 2, nil, nil)).Policy
		s := must(m.Simulate(t.Context(), solver.Trial{Years: years, Seed: d.Uint64(), Threshold: threshold}, []*solver.Policy{p}, nil))[0]
		sampling := func(probability float64) float64 { return 5*math.Sqrt(probability*(1-probability)/years) + 2.0/years }
		near(t, "mean gain", s.Mean, p.Gain, 5*s.SD/math.Sqrt(years)+1e-3)
		near(t, "probability", s.Held, p.Probability, sampling(p.Probability))
		if !p.Tables().Target.Interpolated() || s.Joint < p.Viability-sampling(p.Viability) {
			t.Errorf("joint probability %v, when %v is sure", s.Joint, p.Viability)
		}
		l := p.Ledger
		out := l.Release + l.Spill + l.Evaporation + l.LastStorage
		for _, demand := range l.Demands {
			out += demand.Owed - demand.Shortfall
		}
		near(t, "water out in an average year", out, in.Reservoir.Initial+l.Inflow, 1e-9)
	})
}

// Rounding on a step of 25 puts the paper's best odds between these two.
func TestThePapersEstimateIsWithinHalfAPointByEitherMethod(t *testing.T) {
	const low, high = 0.449852, 0.450579
	for _, gainStep := range []float64{375, 0} {
		in := reference(t, "paper")
		in.Viability.GainStep = gainStep
		m := compile(t, in)
		v, listed := must(m.SolveViability(t.Context(), 250_000, nil)), must(m.SolveMap(t.Context(), 250_000, 0, 0, nil))
		if m.Grid().Interpolated != (gainStep == 0) || v.Estimate < high-0.005 || v.Estimate > low+0.005 {
			t.Errorf("%+v gives %+v", m.Grid(), v)
		}
		near(t, "the map's estimate", listed.ProbabilityEstimate[slices.Index(listed.Levels, 50)][slices.Index(listed.Gains, 250_000)], v.Estimate, 2e-4)
	}
}

func TestPinnedGridsGiveTheSameFiguresOnAnyNumberOfCores(t *testing.T) {
	in := reference(t, "paper")
	in.Viability = solver.ViabilitySettings{}
	in.Reservoir.Table, in.Production.TailwaterLevel = solver.LevelTable{{Level: 100}, {Level: 130, Storage: 80}}, new(20.0)
	solve := func(in solver.Instance, cores int) (*solver.Map, solver.Evaluation) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		m := compile(t, in)
		return must(m.SolveMap(t.Context(), 220_000, 200_000, 240_000, nil)), must(m.SolveViability(t.Context(), 220_000, nil)).Policy.Evaluation
	}
	dense, e := solve(in, 1)
	grid := compile(t, in).Grid()
	if again, same := solve(grid.Pin(in), 5); !grid.Interpolated || !reflect.DeepEqual(dense, again) || !reflect.DeepEqual(e, same) {
		t.Errorf("on %+v the policy gives %+v, and then %+v", grid, e, same)
	}
	if len(dense.Levels) < 30 || !slices.IsSorted(dense.Levels) || !slices.Contains(dense.Levels, 50) {
		t.Errorf("the map has the levels %v", dense.Levels)
	}
}

func TestAStricterLevelIsNeverLikelier(t *testing.T) {
	in := reference(t, "paper")
	in.Viability = solver.ViabilitySettings{}
	dense := must(compile(t, in).SolveMap(t.Context(), 250_000, 50_000, 500_000, nil))
	for i, row := range dense.ProbabilityEstimate[1:] {
		for j, stricter := range row {
			if looser := dense.ProbabilityEstimate[i][j]; stricter > looser {
				t.Fatalf("at a gain of %v the odds rise from %v to %v above the level %v", dense.Gains[j], looser, stricter, dense.Levels[i])
			}
		}
	}
}

func TestAnInterpolatedPolicyDoesNotChaseItsOwnBlur(t *testing.T) {
	in := reference(t, "paper")
	in.Timing, in.Viability = solver.DecisionHazard, solver.ViabilitySettings{}
	m := compile(t, in)
	threshold := must(m.SolveChance(t.Context(), nil)).Policy.Gain
	in.Viability.GainStep = m.Grid().GainStep
	v, rounded := must(m.SolveViability(t.Context(), threshold, nil)), must(compile(t, in).SolveViability(t.Context(), threshold, nil))
	if !v.Policy.Tables().Target.Interpolated() || v.Policy.Gain < 0.995*rounded.Policy.Gain {
		t.Errorf("it earns %v, and the rounded policy %v", v.Policy.Gain, rounded.Policy.Gain)
	}
}

func TestStepsThatContradictEachOtherAreFaults(t *testing.T) {
	for field, v := range map[string]solver.ViabilitySettings{
		"viability.bound_step":         {GainStep: 10, BoundStep: 10},
		"viability.interpolation_step": {BoundStep: 10, InterpolationStep: 5},
	} {
		in := soundInstance()
		in.Viability = v
		if faults := faultsOf(t, in); len(faults) != 1 || faults[0].Field != field {
			t.Errorf("%+v: %v", v, faults)
		}
	}
}
