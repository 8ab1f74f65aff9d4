package study_test

import (
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// The first is the valley of SDDP.jl's examples, with its published value. The rest comes from plain recursion over every pair of releases.
func TestValleysWithKnownAnswers(t *testing.T) {
	run := func(name string) *study.Report {
		in := readCase(t, name)
		in.Simulation.Years = new(20_000)
		return mustRun(t, in, "")
	}
	within(t, "gain of two lakes in series", run("next-valley").Unconstrained.ExpectedGain, 838.333333, 1e-6)

	r := run("next-valley-promise")
	within(t, "unconstrained gain", r.Unconstrained.ExpectedGain, 1784.960648, 1e-6)
	within(t, "highest probability", r.Chance.MaxProbability, 1, 1e-9)
	within(t, "dual bound", r.Chance.DualBound, 1696.572917, 1e-6)
	within(t, "low probability of level and gain", r.Viability.ProbabilityLow, 0.810764, 1e-6)
	within(t, "high probability of level and gain", r.Viability.ProbabilityHigh, 0.810764, 3e-6)
	for _, p := range r.Policies() {
		if p.Simulation == nil || len(p.Water.Sites) != 2 {
			t.Fatalf("%s has no simulation, or no ledger for each site", p.Name)
		}
		within(t, p.Name+": simulated gain", p.Simulation.MeanGain, p.ExpectedGain, 5*p.Simulation.MeanGainError)
		within(t, p.Name+": simulated probability", p.Simulation.Probability, p.Probability, 5*p.Simulation.ProbabilityError+1e-4)
		within(t, p.Name+": revenues and final value", p.Water.Sites[0].Revenue+p.Water.Sites[1].Revenue+p.Water.FinalValue, p.ExpectedGain, 1e-5)
	}
}

func TestAThirdLakeTakesTheGainTargetsAway(t *testing.T) {
	in := readCase(t, "next-valley-promise")
	in.Simulation.Years, in.Cautious, in.Viability.Probability = new(1000), &solver.CautiousSettings{}, new(0.5)
	two := mustRun(t, in, "")
	if two.Viability == nil || two.Map == nil || two.Balanced == nil || two.Cautious == nil {
		t.Fatal("two lakes lack a policy with a gain target, or the map")
	}
	// It stands apart, is empty and stays so.
	in.Sites = append(in.Sites, solver.Site{
		Name: "Dry", From: []string{}, Reservoir: solver.Reservoir{Capacity: 2, MaxRelease: 1, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
	})
	three := mustRun(t, in, "")
	if three.Viability != nil || three.Map != nil || three.Balanced != nil || three.Cautious != nil {
		t.Error("three lakes have a policy with a gain target, or the map")
	}
	within(t, "dual bound", three.Chance.DualBound, two.Chance.DualBound, 1e-6)
	within(t, "gain in good faith", three.GoodFaith.ExpectedGain, two.GoodFaith.ExpectedGain, 1e-6)
}
