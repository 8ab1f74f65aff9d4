package study_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g within %.3g", what, got, want, tolerance)
	}
}

func paperCase(t *testing.T) solver.Instance {
	t.Helper()
	if testing.Short() {
		t.Skip("solves the paper's instance many times")
	}
	in := readCase(t, "paper")
	in.Simulation.Years = new(200_000)
	return in
}

func TestReportAgreesWithItselfAndSurvivesJSON(t *testing.T) {
	in := paperCase(t)
	in.Viability.Probability, in.Practice = new(0.41), &solver.Practice{RuleCurve: solver.PerStage{50}}
	r := mustRun(t, in, "")
	for _, p := range []*study.Policy{r.Unconstrained, &r.Chance.Policy, &r.Viability.Policy, &r.Balanced.Policy, &r.Practice.Policy} {
		s := p.Simulation
		within(t, "simulated gain", s.MeanGain, p.ExpectedGain, 4*s.MeanGainError)
		within(t, "simulated probability", s.Probability, p.Probability, 4*s.ProbabilityError+1e-5)
		total, mean := s.Histogram.Below+s.Histogram.Above, 0.0
		for i, share := range s.Histogram.Shares {
			total, mean = total+share, mean+share*(s.Histogram.Start+(float64(i)+0.5)*s.Histogram.Width)
		}
		within(t, "the histogram's total", total, 1, 1e-6)
		within(t, "the histogram's mean", mean, s.MeanGain, 0.01*s.MeanGain)
		within(t, "steps from the histogram's start to the threshold", math.Remainder(250_000-s.Histogram.Start, s.Histogram.Width), 0, 1e-6)
		if s.ExpectedShortfall >= s.Quantile05 || s.Quantile05 != s.Percentiles[5] || len(s.Paths) != 100 {
			t.Errorf("worst 5%% %v, quantile %v, %d paths", s.ExpectedShortfall, s.Quantile05, len(s.Paths))
		}
	}
	within(t, "the map at the run's point", r.Map.ProbabilityLow[6][6], r.Viability.ProbabilityLow, 2e-6)
	// A separate prototype of the balanced recursion measured 248,350 at a probability of 0.410.
	within(t, "balanced gain", r.Balanced.ExpectedGain, 248_350, 200)
	within(t, "balanced probability", r.Balanced.JointProbability, 0.4105, 0.0005)

	var stored study.Report
	recode(t, r, &stored)
	if !reflect.DeepEqual(r, &stored) {
		t.Error("the report changes when it is stored and read")
	}
}

func TestFirstMaximumMakesThePapersSpike(t *testing.T) {
	in := paperCase(t)
	justOver := func(v *study.Viability) float64 {
		h := v.Simulation.Histogram
		return h.Shares[int(math.Round((v.Gain-h.Start)/h.Width))]
	}
	tied := mustRun(t, in, study.PartViability).Viability
	in.Method.TieBreak = solver.TieFirstMaximum
	first := mustRun(t, in, study.PartViability).Viability
	within(t, "probability", first.ProbabilityLow, tied.ProbabilityLow, 1e-8)
	// The prototype's figures, on a gain grid that also rounded the final value.
	within(t, "gain with ties broken", tied.ExpectedGain, 238_148, 50)
	within(t, "gain by the first maximum", first.ExpectedGain, 189_855, 300)
	if justOver(first) < 0.15 || justOver(tied) > justOver(first)/2 {
		t.Errorf("the bin over the threshold holds %v by the first maximum and %v with ties broken", justOver(first), justOver(tied))
	}
}

func TestShortfallCostKeepsFailuresShallow(t *testing.T) {
	in := paperCase(t)
	plain := mustRun(t, in, study.PartChance)
	in.Guarantees[0].ShortfallCost = 3000
	charged := mustRun(t, in, study.PartChance)
	if before, after := plain.Chance.Simulation.Failures, charged.Chance.Simulation.Failures; after.MeanDepth > before.MeanDepth/2 {
		t.Errorf("failures go %v hm³ deep with the cost, and %v without", after.MeanDepth, before.MeanDepth)
	}
	if charged.Chance.Probability < 0.9 || charged.Chance.ShortfallCost <= 0 {
		t.Errorf("probability %v, charge %v", charged.Chance.Probability, charged.Chance.ShortfallCost)
	}
	within(t, "unconstrained gain", charged.Unconstrained.ExpectedGain, plain.Unconstrained.ExpectedGain, 1e-3)
}

func TestEachPartAloneGivesTheWholeStudysFigures(t *testing.T) {
	in := readCase(t, "off-grid")
	in.Viability, in.Simulation.Years = solver.ViabilitySettings{}, new(0)
	whole := mustRun(t, in, "")
	chance, viability, plane := mustRun(t, in, study.PartChance), mustRun(t, in, study.PartViability), mustRun(t, in, study.PartMap)
	whole.Chance.ChosenFailures = nil // it comes with good faith
	if !reflect.DeepEqual(chance.Chance, whole.Chance) || !reflect.DeepEqual(viability.Viability, whole.Viability) || !reflect.DeepEqual(plane.Map, whole.Map) {
		t.Error("a part differs from the whole")
	}
	if chance.Viability != nil || chance.Map != nil || viability.Chance != nil || viability.Map != nil || plane.Viability != nil || whole.Chance.Simulation != nil {
		t.Error("work was done that was not asked for")
	}
	within(t, "the default threshold", whole.Viability.Gain, whole.Chance.ExpectedGain, 0)
}

func TestEveryPointOfACurveIsAPolicyThatARunGives(t *testing.T) {
	in := readCase(t, "negative-prices")
	in.Simulation.Years = new(0)
	extras, err := mustCheck(t, in).Extras(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if len(extras.Prices.ByProbability) < 8 || len(extras.Prices.ByLevel) != 11 || len(extras.Frontier) < 4 {
		t.Fatalf("too few points: %+v", extras)
	}
	for _, point := range slices.Concat(extras.Prices.ByProbability, extras.Prices.ByLevel) {
		varied := in
		varied.Guarantees = []solver.Guarantee{{At: in.Guarantees[0].At, MinStorage: &point.Level, Probability: point.Asked}}
		c := mustRun(t, varied, study.PartChance).Chance
		within(t, "gain", point.ExpectedGain, c.ExpectedGain, 1e-6)
		within(t, "probability", point.Probability, c.Probability, 1e-9)
	}
	// This case's gains lie on their grid, so rounding them changes nothing.
	in.Simulation.Years = new(400_000)
	within(t, "the chance policy's joint probability", extras.ChancePoint.Probability, mustRun(t, in, study.PartChance).Chance.Simulation.JointProbability, 1e-9)
	in.Simulation.Years = new(0)
	for _, point := range extras.Frontier {
		in.Viability.Probability = &point.Probability
		within(t, "balanced gain", point.ExpectedGain, mustRun(t, in, study.PartViability).Balanced.ExpectedGain, 0.02)
	}
}

func TestOperatorRebuildsTheReportsPoliciesAndChecksItsInput(t *testing.T) {
	in := readCase(t, "three-stage")
	operator, err := mustCheck(t, in).Operator(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if in.Simulation.Years = new(0); !operator.Matches(mustRun(t, in, "")) || operator.Matches(mustRun(t, readCase(t, "joint-outcomes"), "")) {
		t.Error("the operator does not tell its own report from another")
	}
	// In the last stage everything is sold: 150 hm³ at 150.
	advice, err := operator.Advise(t.Context(), study.Now{Stage: 2, Storage: 150, Price: 150, Gain: 12_500})
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range advice.Decisions {
		if d.Release != 150 || d.ExpectedGain != 35_000 || d.Probability != 1 || d.JointProbability != nil && *d.JointProbability != 1 {
			t.Errorf("%+v", d)
		}
	}
	for field, now := range map[string]study.Now{
		"stage": {Stage: 3}, "storage": {Storage: 201}, "inflow": {Inflow: -1}, "price": {Price: math.NaN()},
		"failed": {Failed: []int{0}}, "regime": {Regime: "dry"}, "gain": {Storage: 200, Inflow: 100, Gain: -1e6},
	} {
		var faults solver.FieldErrors
		if _, err := operator.Advise(t.Context(), now); !errors.As(err, &faults) || faults[0].Field != field {
			t.Errorf("%+v gives %v, not a fault in %s", now, err, field)
		}
	}
}

func TestExamplesAreSyntheticAndKeepTheirPromise(t *testing.T) {
	for _, example := range study.Examples() {
		c, err := mustCheck(t, example.Instance).Preview(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if !example.Instance.Synthetic || !c.Feasible || c.CostShare < 0.005 {
			t.Errorf("%s: synthetic %v, feasible %v, cost %v", example.Slug, example.Instance.Synthetic, c.Feasible, c.CostShare)
		}
	}
	paper, lake := readCase(t, "paper"), study.Examples()[0].Instance
	if lake.Description, lake.Synthetic = "", false; !reflect.DeepEqual(paper, lake) {
		t.Error("the tourist lake is no longer the reference case")
	}
}
