package study_test

import (
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestTheCautiousPolicyOnThePapersPlant(t *testing.T) {
	in := paperCase(t)
	in.Cautious, in.Simulation.Years = &solver.CautiousSettings{}, new(200_000)
	r := mustRun(t, in, "")
	c := r.Cautious
	within(t, "the worst years", c.TailGain, 136_000, 400)
	within(t, "all years", c.ExpectedGain, 233_000, 1500)
	within(t, "the chance-constrained policy's worst years", c.ChanceTailGain, 124_900, 300)
	within(t, "the simulated worst years", *c.Simulation.TailGain, c.TailGain, 700)
	within(t, "the simulated mean", c.Simulation.MeanGain, c.ExpectedGain, 4*c.Simulation.MeanGainError)
	within(t, "the simulated probability", c.Simulation.Probability, c.Probability, 4*c.Simulation.ProbabilityError)
	if !c.Feasible || c.Probability < 0.9 || c.Status != solver.StatusOptimal || c.Tail != 0.1 || c.Weight != 1 || c.Gap <= 0 || c.Gap > 0.02*c.TailGain {
		t.Errorf("feasible %v at %v, %s, with a tail of %v, a weight of %v and a gap of %v", c.Feasible, c.Probability, c.Status, c.Tail, c.Weight, c.Gap)
	}
	for _, p := range r.Policies() {
		if p.Key != study.PolicyCautious && *p.Simulation.TailGain >= *c.Simulation.TailGain {
			t.Errorf("the worst years of %s earn %v", p.Key, *p.Simulation.TailGain)
		}
	}
	if mustRun(t, in, study.PartChance).Cautious != nil {
		t.Error("the chance-constrained part has a cautious policy")
	}
}

func TestTheCautiousPolicyIsReplayedAndAdvises(t *testing.T) {
	in := droughts(2)
	in.Cautious, in.LongRun, in.History.PriceClasses = &solver.CautiousSettings{Tail: new(0.3)}, new(true), 3
	for i, p := range in.History.Price.Periods {
		*p.Value *= 1 + float64(i/5*7%11)/10
	}
	in.Reservoir.Step, in.Viability.GainStep, in.Simulation.Years = 10, 10, new(20_000)
	r := mustRun(t, in, "")
	c := r.Cautious
	if c.SameAsChance || r.Grid.PriceClasses != 3 || c.Replay == nil || c.Replay.HeldOut == nil || c.Replay.LaterYears == nil {
		t.Fatalf("the same as chance: %v, with %d classes and the replay %+v", c.SameAsChance, r.Grid.PriceClasses, c.Replay)
	}
	within(t, "the simulated mean", c.Simulation.MeanGain, c.ExpectedGain, 4*c.Simulation.MeanGainError)
	within(t, "the simulated worst years", *c.Simulation.TailGain, c.TailGain, 4*c.Simulation.MeanGainError/c.Tail)
	if r.YearAfterYear().Cautious != nil {
		t.Error("the long run has a cautious policy")
	}
	advice, err := mustOperate(t, in).Advise(t.Context(), study.Now{Stage: 10, Storage: 50, Inflow: 5, Price: 50, Gain: 1e9})
	if err != nil {
		t.Fatal(err)
	}
	// Far past its worst years, and with no date to come, it runs for revenue.
	free, last := advice.Decisions[0], advice.Decisions[len(advice.Decisions)-1]
	if last.Policy != study.PolicyCautious || last.Release != free.Release {
		t.Errorf("it advises %+v, and the unconstrained policy %+v", last, free)
	}
	within(t, "the gain that it expects", last.ExpectedGain, free.ExpectedGain, 1e-3)
}
