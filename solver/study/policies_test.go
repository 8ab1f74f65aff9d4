package study_test

import (
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func withEveryPolicy(in solver.Instance) solver.Instance {
	in.Simulation.Years, in.Viability.Probability = new(200), new(0.1)
	in.Practice = &solver.Practice{RuleCurve: solver.PerStage{in.Reservoir.Capacity / 2}}
	return in
}

func mustOperate(t *testing.T, in solver.Instance) *study.Operator {
	t.Helper()
	operator, err := mustCheck(t, in).Operator(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return operator
}

func TestPoliciesKeepTheirReleasedOrder(t *testing.T) {
	in := withEveryPolicy(readCase(t, "three-stage"))
	report := mustRun(t, in, "")
	advice, err := mustOperate(t, in).Advise(t.Context(), study.Now{Storage: 100, Inflow: 50, Price: 50})
	if err != nil {
		t.Fatal(err)
	}
	figures := []*study.Policy{report.Unconstrained, &report.Chance.Policy, &report.Viability.Policy, &report.Balanced.Policy, &report.Practice.Policy}
	for i, key := range []study.PolicyName{"unconstrained", "chance", "viability", "balanced", "practice"} {
		p, d := report.Policies()[i], advice.Decisions[i]
		if p.Key != key || p.Place != i || p.Policy != figures[i] || d.Policy != key || (d.JointProbability != nil) != (i == 2 || i == 3) {
			t.Errorf("at %d: %s in the report, and %+v in the advice", i, p.Key, d)
		}
	}
}

// Each report is given to everything that takes one, also to the operator of another study.
func TestWhatOneFunctionReturnsAnotherCanTake(t *testing.T) {
	bare, aimed, recorded := readCase(t, "three-stage"), withEveryPolicy(readCase(t, "three-stage")), withEveryPolicy(droughts(1))
	bare.Guarantees, bare.Viability, bare.Simulation.Years = nil, solver.ViabilitySettings{}, new(0)
	aimed.Viability.Gain, aimed.Viability.Gains = new(20_000.0), []float64{20_000}
	recorded.Reservoir.Step, recorded.Viability.Gain, recorded.Viability.GainStep = 10, new(100.0), 50
	instances := []solver.Instance{bare, aimed, recorded}
	var operators []*study.Operator
	for _, in := range instances {
		operators = append(operators, mustOperate(t, in))
	}
	refused, _ := mustCheck(t, bare).Run(t.Context(), study.Options{Only: "no such part"})
	if operators[0].Matches(refused) {
		t.Error("the report of a run that was refused matches")
	}
	for i, in := range instances {
		fine, err := mustCheck(t, in).Preview(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, part := range []study.Part{"", study.PartChance, study.PartViability, study.PartMap} {
			report := mustRun(t, in, part)
			for k, operator := range operators {
				if got := operator.Matches(report); got != (k == i && part == "") {
					t.Errorf("study %d, part %q, operator %d: matches is %v", i, part, k, got)
				}
			}
			if finding, _ := report.JudgeGrid(fine); (finding == study.GridFineEnough) != (report.Chance != nil) {
				t.Errorf("study %d, part %q: against itself, the grid's finding is %v", i, part, finding)
			}
			_, err := report.Variant(study.Change{Level: new(report.HighestLevel())})
			if (err == nil) != (report.Map != nil && len(in.Guarantees) > 0) || (len(report.Policies()) == 0) != (part == study.PartMap) {
				t.Errorf("study %d, part %q: %d policies, and a variant gives %v", i, part, len(report.Policies()), err)
			}
			mustCheck(t, report.FinerGrid())
		}
	}
}

func TestAReportWithAPolicyThatWasNotRebuiltDoesNotMatch(t *testing.T) {
	in := withEveryPolicy(readCase(t, "three-stage"))
	report := mustRun(t, in, "")
	in.Practice = nil
	if mustOperate(t, in).Matches(report) {
		t.Error("an operator without today's practice matches a report with it")
	}
}

func TestAdviceSaysWhatTheStorageAlreadyMisses(t *testing.T) {
	in := readCase(t, "three-stage")
	in.Guarantees = []solver.Guarantee{{At: []int{1}, MaxStorage: new(150.0), Probability: 0.5}, {At: []int{1, 2}, MinStorage: new(110.0), Probability: 0.5}}
	operator := mustOperate(t, in)
	for _, c := range []struct {
		stage   int
		storage float64
		missed  []int
	}{{0, 0, nil}, {1, 110, nil}, {1, 150, nil}, {1, 109, []int{1}}, {1, 151, []int{0}}, {2, 151, nil}, {2, 109, []int{1}}} {
		advice, err := operator.Advise(t.Context(), study.Now{Stage: c.stage, Storage: c.storage, Inflow: 100, Price: 50})
		if err != nil || !slices.Equal(advice.Missed, c.missed) {
			t.Fatalf("%+v: got %+v, %v", c, advice, err)
		}
		for _, i := range c.missed {
			if left := advice.Decisions[1].Probabilities[i]; left != 0 {
				t.Errorf("%+v: the guarantee still holds with %v", c, left)
			}
		}
	}
}
