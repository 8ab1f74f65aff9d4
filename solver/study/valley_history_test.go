package study_test

import (
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// coarseAlpine is a whole study on a history, with price classes and the long run, that is over in a moment.
func coarseAlpine(t *testing.T) solver.Instance {
	in := readCase(t, "alpine")
	in.History.Inflow.Periods, in.History.Price.Periods = in.History.Inflow.Periods[:12*20], in.History.Price.Periods[:12*6]
	in.History.Regimes, in.History.PriceLevels, in.History.PriceClasses = 1, 0, 2
	in.Reservoir.Step, in.Simulation.Years = 206, new(0)
	in.Viability = solver.ViabilitySettings{GainStep: 4e6, Gain: new(45e6), Levels: []float64{824}, Gains: []float64{45e6}}
	in.Guarantees[0].MinLevel, in.Guarantees[0].MinStorage = nil, new(824.0)
	in.Practice = &solver.Practice{RuleCurve: solver.PerStage{824}}
	in.Stress = []solver.Stress{{InflowScale: new(0.8), ShiftDays: -20}}
	return in
}

func TestAnIdlePlantBelowChangesNoFigureOfAStudy(t *testing.T) {
	in := coarseAlpine(t)
	idle := solver.Site{
		Name: "Idle", InflowFactor: 0.3, Reservoir: solver.Reservoir{MaxRelease: 206, MaxReleases: solver.PerStage{0}}, Production: solver.Production{MWhPerHm3: 1},
	}
	both := func(in solver.Instance) (valley, lake *study.Report) {
		lake = mustRun(t, in, "")
		in.Sites = []solver.Site{idle}
		return mustRun(t, in, ""), lake
	}
	same := func(name string, got, want *study.Policy) {
		t.Helper()
		within(t, name+": gain", got.ExpectedGain, want.ExpectedGain, 1e-4*want.ExpectedGain)
		within(t, name+": probability", got.Probability, want.Probability, 1e-4)
		if (got.Replay == nil) != (want.Replay == nil) {
			t.Errorf("%s: only one of the two is replayed", name)
		} else if want.Replay != nil {
			within(t, name+": replayed gain", got.Replay.MeanGain, want.Replay.MeanGain, 1e-4*want.Replay.MeanGain)
			within(t, name+": replayed probability", got.Replay.Probability, want.Replay.Probability, 1e-9)
		}
	}
	samePolicies := func(when string, valley, lake *study.Report) {
		t.Helper()
		got, want := valley.Policies(), lake.Policies()
		if len(got) != len(want) {
			t.Fatalf("%s: %d policies, and %d for the lake alone", when, len(got), len(want))
		}
		for i := range want {
			same(when+", "+want[i].Term, got[i].Policy, want[i].Policy)
		}
		same(when+", stressed and unchanged", &valley.Stress[0].Unchanged.Policy, &lake.Stress[0].Unchanged.Policy)
		same(when+", stressed and adapted", &valley.Stress[0].Adapted.Policy, &lake.Stress[0].Adapted.Policy)
	}
	valley, lake := both(in)
	samePolicies("this year", valley, lake)
	same("year after year", &valley.LongRun.Chance.Policy, &lake.LongRun.Chance.Policy)
	same("year after year in good faith", &valley.LongRun.GoodFaith.Policy, &lake.LongRun.GoodFaith.Policy)
	// Off the grid foresight keeps only some paths, and the two need not keep the same.
	within(t, "gain with foresight", valley.Record.ForesightGain, lake.Record.ForesightGain, 0.005*lake.Record.ForesightGain)

	in.LongRun, in.Now = new(false), &solver.Now{Stage: 4, Storage: new(555.0)}
	in.Forecast = &solver.Forecast{Traces: [][]float64{{400, 380, 150}, {450, 500, 260}, {610, 520, 240}, {700, 690, 330}}}
	valley, lake = both(in)
	samePolicies("from now", valley, lake)
	within(t, "the release advised", valley.Outlook.Advice.Release, lake.Outlook.Advice.Release, 1e-6)
}
