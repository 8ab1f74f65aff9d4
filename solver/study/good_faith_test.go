package study_test

import (
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// quickly leaves a whole study little to do but its additive policies.
func quickly(in solver.Instance) solver.Instance {
	in.Simulation.Years, in.Viability = new(0), solver.ViabilitySettings{GainStep: 20_000, Levels: []float64{0}, Gains: []float64{0}}
	return in
}

// The figures come from plain recursion over every release.
func TestGoodFaithWithKnownAnswers(t *testing.T) {
	for _, c := range []struct {
		name                    string
		odds, gain, probability float64
	}{{"paper", 0.65, 245412.237307, 0.917664}, {"paper", 0.9, 243772.619793, 0.975437}, {"surplus-bonus", 0.7, 449.611111, math.NaN()}} {
		in := quickly(readCase(t, c.name))
		in.GoodFaith.Odds = &c.odds
		g := mustRun(t, in, "").GoodFaith
		if within(t, c.name+": gain", g.ExpectedGain, c.gain, 1e-6); g.Odds != c.odds || math.Abs(g.Probability-c.probability) > 1e-6 {
			t.Errorf("%s: %+v", c.name, g)
		}
	}
	in := quickly(readCase(t, "paper"))
	in.Simulation.Years = new(50_000)
	r := mustRun(t, in, "")
	within(t, "its cost", r.GoodFaith.CostShare, 0.016, 0.0005)
	within(t, "the depth of its failures", r.GoodFaith.Simulation.Failures.MeanDepth/r.Chance.Simulation.Failures.MeanDepth, 0.25, 0.02)
	within(t, "failures that were chosen", *r.Chance.ChosenFailures, 0.63, 0.005)
	if mustRun(t, in, study.PartChance).GoodFaith != nil {
		t.Error("the chance-constrained policy alone came with good faith")
	}
}

func TestAProtectedDemandWithAKnownAnswer(t *testing.T) {
	s := mustCheck(t, readCase(t, "next-protected"))
	r, err := s.Run(t.Context(), study.Options{})
	if err != nil {
		t.Fatal(err)
	}
	within(t, "unconstrained gain", r.Unconstrained.ExpectedGain, 424.550926, 1e-6)
	within(t, "dual bound", r.Chance.DualBound, 354.183333, 1e-6)
	for _, p := range r.Policies() {
		within(t, p.Name+": the town's simulated reliability", p.Simulation.Demands[0].Reliability, p.Probability, 0.011)
		within(t, p.Name+": the simulated share of years held", p.Simulation.Probability, p.Probability, 0.002)
	}
	extras, err := s.Extras(t.Context(), nil)
	if err != nil || len(extras.Prices.ByProbability) < 3 || extras.Prices.ByLevel != nil || !slices.Equal(r.Map.Levels, []float64{0}) {
		t.Fatalf("the curves are %+v and the map's levels %v: %v", extras.Prices, r.Map.Levels, err)
	}
	point := extras.Prices.ByProbability[1]
	variant, err := r.Variant(study.Change{Probability: &point.Asked})
	if variant.Simulation.Years = new(0); err != nil {
		t.Fatal(err)
	}
	within(t, "the run opened from a point", mustRun(t, variant, study.PartChance).Chance.ExpectedGain, point.ExpectedGain, 1e-9)
}

func TestEachDemandsServiceOnTheRecord(t *testing.T) {
	// The schedule keeps the lake empty. The town takes 6 of the 10 that come, or half that from an empty lake
	// where it is rationed; 2004 and 2005 bring 2 a month and 2012 brings 1.
	for _, c := range []struct {
		rationing       []solver.RationingStep
		worst, rationed float64
	}{{nil, 60, 0}, {[]solver.RationingStep{{Below: 1, Share: 0.5}}, 24, 1}} {
		in := droughts(1)
		in.Guarantees, in.Practice = nil, &solver.Practice{Releases: solver.PerStage{100}}
		in.Demands = []solver.Demand{{Volumes: solver.PerStage{6}, Probability: new(0.5), Rationing: c.rationing}}
		r := mustRun(t, in, study.PartChance)
		want := study.Supply{Years: 20, Reliability: 0.85, Rationed: c.rationed, WorstYear: c.worst, WorstName: "2012", LongestShortage: 12}
		if got := r.Practice.Replay; got.Demands[0] != want || got.Held != 17 {
			t.Errorf("this year: %d held, with %+v", got.Held, got.Demands[0])
		}
		if want.LongestShortage = 24; r.LongRun.Practice.Replay.Demands[0] != want {
			t.Errorf("year after year: %+v", r.LongRun.Practice.Replay.Demands[0])
		}
		within(t, "what is owed", r.Practice.Water.Demands[0].Owed, 72*(1-c.rationed/2), 1e-9)
	}
}
