package study_test

import (
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// asStored turns a report that rounded its gains into what solver version 1 stored for an instance that gave no steps.
func asStored(r *study.Report) {
	r.SolverVersion, r.Instance.Viability.GainStep, r.Grid.InterpolationStep = "1", 0, 0
	r.Viability.ProbabilityEstimate, r.Map.ProbabilityEstimate = nil, nil
}

func TestARunOpenedFromAChartGivesThePointClicked(t *testing.T) {
	for name, steps := range map[string]solver.ViabilitySettings{
		"interpolated": {InterpolationStep: 10_000, BoundStep: 2500}, "rounded": {GainStep: 2500}, "stored": {GainStep: 2500},
	} {
		in := readCase(t, "paper")
		in.Reservoir.Step, in.Simulation.Years, in.Viability = 10, new(0), steps
		report := mustRun(t, in, "")
		if name == "stored" {
			asStored(report)
		}
		if report.Grid.Interpolated != (name == "interpolated") {
			t.Fatalf("%s: the grid is %+v", name, report.Grid)
		}
		open := func(c study.Change) *study.Report {
			variant, err := report.Variant(c)
			if err != nil {
				t.Fatal(err)
			}
			opened := mustRun(t, variant, "")
			if g := opened.Grid; g.Step != report.Grid.Step || g.GainStep != report.Grid.GainStep || g.Interpolated != report.Grid.Interpolated {
				t.Errorf("%s: the grid %+v became %+v", name, report.Grid, g)
			}
			return opened
		}

		m := report.Map
		l, g := slices.Index(m.Levels, 40), len(m.Gains)/2
		v := open(study.Change{Level: &m.Levels[l], Gain: &m.Gains[g]}).Viability
		if v.Odds() < 0.05 || v.Odds() > 0.95 {
			t.Errorf("%s: a point with odds of %v tests little", name, v.Odds())
		}
		if name == "stored" {
			within(t, name+": the map's lower bound", v.ProbabilityLow, m.ProbabilityLow[l][g], 1e-5)
		} else {
			within(t, name+": the map's estimate", v.Odds(), m.ProbabilityEstimate[l][g], 1e-5)
		}

		rebuilt := mustCheck(t, report.Grid.Pin(report.Instance))
		if operator, err := rebuilt.Operator(t.Context()); err != nil || !operator.Matches(report) {
			t.Errorf("%s: the policies are not rebuilt (%v)", name, err)
		}
		extras, err := rebuilt.Extras(t.Context(), nil)
		if err != nil {
			t.Fatal(err)
		}
		price, point := extras.Prices.ByProbability[1], extras.Frontier[len(extras.Frontier)/2]
		within(t, name+": the price curve", open(study.Change{Probability: &price.Asked}).Chance.ExpectedGain, price.ExpectedGain, 1e-6)
		balanced := open(study.Change{Odds: new(point.Probability - 1e-6)}).Balanced
		within(t, name+": the frontier's gain", balanced.ExpectedGain, point.ExpectedGain, 1e-3)
		within(t, name+": the frontier's odds", balanced.JointProbability, point.Probability, 1e-6)
	}
}

func TestAFinerGridChoosesItsOwnStepsForInterpolation(t *testing.T) {
	report := &study.Report{Instance: readCase(t, "paper"), Grid: study.Grid{Step: 2, GainStep: 100, InterpolationStep: 800, Interpolated: true}}
	report.Instance = report.Grid.Pin(report.Instance)
	whole, err := report.Variant(study.Change{Step: new(report.FinerStep())})
	for _, in := range []solver.Instance{whole, report.FinerGrid()} {
		if v := in.Viability; err != nil || in.Reservoir.Step != 1 || v.GainStep != 0 || v.BoundStep != 0 || v.InterpolationStep != 0 {
			t.Errorf("got %+v, %v", v, err)
		}
	}
}
