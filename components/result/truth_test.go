package result

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// smallLake solves a lake of 10 hm³ over five stages with its extras.
func smallLake(t *testing.T, g solver.Guarantee, changes ...func(*solver.Instance)) View {
	t.Helper()
	v := viewOf(t, "infeasible", append(changes, func(in *solver.Instance) { in.Guarantees = []solver.Guarantee{g} })...)
	v.Extras = sample.Extras(t, v.Report)
	return v
}

func expectWords(t *testing.T, got any, want ...string) {
	t.Helper()
	text := plainSpaces(fmt.Sprint(got))
	for _, words := range want {
		if !strings.Contains(text, words) {
			t.Errorf("no %q in %q", words, text)
		}
	}
}

func TestAGuaranteeKeptByAShortfallCostIsNotFree(t *testing.T) {
	v := smallLake(t, solver.Guarantee{At: []int{3, 4}, MinStorage: new(1.0), Probability: 0.1, ShortfallCost: 100})
	if v.Chance.Status != solver.StatusSlack || v.Chance.Cost < 1 {
		t.Fatalf("status %s at a cost of %v", v.Chance.Status, v.Chance.Cost)
	}
	expectWords(t, v.Answer(), "costs "+v.money(v.Chance.Cost), "alone it earns €671", "keeping failures shallow")
	if v.simulated()[0].Colour != chart.Unconstrained {
		t.Error("the unconstrained policy differs, but is not drawn")
	}
	if slices.ContainsFunc(v.Frontier().Figures[0].Series, func(s chart.Series) bool { return s.Colour == chart.Unconstrained }) {
		t.Error("the unconstrained policy is drawn at the odds of another")
	}
}

func TestTheFrontierOffersARunEvenAtOddsOfZero(t *testing.T) {
	v := smallLake(t, solver.Guarantee{At: []int{3, 4}, MinStorage: new(10.0), Probability: 0.5})
	f, frontier := v.Frontier().Figures[0], v.Extras.Frontier
	if frontier[0].Probability != 0 || len(f.Picks) != len(frontier) || f.Picks[0].Value != "0" {
		t.Errorf("picks %+v for %+v", f.Picks, frontier)
	}
}

func TestAMixtureIsNotCalledAConflict(t *testing.T) {
	v := viewOf(t, "three-stage", func(in *solver.Instance) {
		in.Reservoir.Initial, in.Stages[0].Inflow.Values = 150, []float64{50}
		in.Guarantees = []solver.Guarantee{{At: []int{1}, MinStorage: new(150.0), Probability: 0.5}, {At: []int{1}, MaxStorage: new(100.0), Probability: 0.5}}
	})
	if v.Chance.Status != solver.StatusMixtureOnly {
		t.Fatalf("status %s", v.Chance.Status)
	}
	if s := v.Guarantees(); strings.Contains(fmt.Sprint(s), "conflict") || len(s.Tables[0].Columns) != len(s.Tables[0].Rows[0].Cells) {
		t.Errorf("got %+v", s)
	}
	expectWords(t, v.Method().Facts, "50% of years with one that earns €30,000")
	if lead := v.Gains().Lead; lead != nil {
		t.Errorf("of a target that no year reaches: %q", lead)
	}
}

func TestTodaysPracticeIsHeldAgainstThePromise(t *testing.T) {
	g := solver.Guarantee{At: []int{3, 4}, MinStorage: new(7.0), Probability: 0.7}
	greedy := smallLake(t, g, func(in *solver.Instance) { in.Practice = &solver.Practice{Releases: solver.PerStage{4}} })
	expectWords(t, greedy.Answer(), "never keeps the level, short of the 70% asked. Changing to “Level guaranteed” costs €")
	careful := smallLake(t, g, func(in *solver.Instance) { in.Practice = &solver.Practice{RuleCurve: solver.PerStage{10}} })
	expectWords(t, careful.Answer(), "keeps the level every year. Changing to “Level guaranteed” is worth €")
}

func TestAnyRunCanBeVariedWithinItsLimits(t *testing.T) {
	v := smallLake(t, solver.Guarantee{Name: "Band", At: []int{3}, MinStorage: new(5.0), MaxStorage: new(8.0), Probability: 0.7})
	v.Name = strings.Repeat("é", longestName)
	expectWords(t, solved(t, v, study.Change{Level: new(8.0)}).Instance.Name, "é… · 8 hm³")
	_, err := v.Vary(Change{Level: new(9.0)})
	expectWords(t, err, "“Band” can be at most 8 hm³, its ceiling")
}

func TestAdviceSaysWhenToSpill(t *testing.T) {
	v := smallLake(t, solver.Guarantee{Name: "Flood", At: []int{1, 2}, MaxStorage: new(4.0), Probability: 0.6},
		func(in *solver.Instance) { in.Reservoir.MaxRelease, in.Reservoir.MaxSpill = 2, 4 })
	checked, err := study.Check(v.Instance)
	if err != nil {
		t.Fatal(err)
	}
	operator, err := checked.Operator(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for want, now := range map[string]study.Now{
		"Release nothing in Stage 1, and let 4 hm³ spill.": {Storage: 6, Inflow: 2, Price: -20},
		"already misses “Flood” at the end of Stage 1":     {Stage: 1, Storage: 6, Inflow: 1, Price: 20},
	} {
		advice, err := operator.Advise(t.Context(), now)
		if err != nil {
			t.Fatal(err)
		}
		answer, _ := v.Advise(now, advice)
		expectWords(t, answer, want)
	}
	expectWords(t, v.Rules(RuleChoice{}).Lead, "spills on purpose")
	// From 7 hm³, with the mean inflow of 7/3, the turbines take 2 and the rest above the ceiling spills.
	rule, rules := v.Operation().Rules[0][0], v.ruleTable()
	if rule.Releases[7][0] != 2 || math.Abs(rule.Spills[7][0]-10.0/3) > 1e-6 || !slices.Contains(rules.Columns, "Deliberate spill (hm³)") {
		t.Errorf("rule %+v, columns %q", rule, rules.Columns)
	}
}

func TestAReportHoldsTheRuleOfEveryStageAndRegime(t *testing.T) {
	g := solver.Guarantee{At: []int{3}, MinStorage: new(5.0), Probability: 0.7}
	v := smallLake(t, g, func(in *solver.Instance) {
		in.Regimes = &solver.Regimes{Names: []string{"dry", "wet"}, Initial: []float64{0, 1}}
		for i := range in.Stages {
			stage := &in.Stages[i]
			stage.Regimes, stage.Law = []solver.Law{stage.Law, stage.Law}, solver.Law{}
			if i > 0 {
				stage.Transition = [][]float64{{1, 1}, {1, 1}}
			}
		}
	})
	s := v.AllRules()
	if len(s.Figures) != 5 || len(s.Tables) != 2 {
		t.Fatalf("%d charts and %d tables", len(s.Figures), len(s.Tables))
	}
	for stage, f := range s.Figures {
		if got, want := f.Series[0].Points[10].Y, v.Rule(RuleChoice{Stage: stage}).Releases[10][0]; got != want {
			t.Errorf("%s: %v from a full lake, want %v", f.Title, got, want)
		}
	}
	if dry, wet := s.Tables[0].Rows[0].Cells[10].Text, s.Tables[1].Rows[0].Cells[10].Text; dry != "–" || wet == "–" {
		t.Errorf("a year that starts wet releases %s if dry and %s if wet", dry, wet)
	}
	planned := smallLake(t, g, func(in *solver.Instance) { in.Timing = solver.DecisionHazard })
	if f := planned.Rules(RuleChoice{}).Figures[0]; len(f.Series) != 1 || strings.Contains(f.Title+f.Guide, "price") {
		t.Errorf("a release planned ahead is drawn as %q with %d lines", f.Title, len(f.Series))
	}
}

func TestRulesThatGiveUpAYearSaySo(t *testing.T) {
	for asked, want := range map[float64]bool{0.7: true, 1e-9: false} {
		// After the fourth stage water is cheap, so a lake that cannot make the level sells all it can.
		v := smallLake(t, solver.Guarantee{At: []int{4}, MinStorage: new(7.0), Probability: asked})
		if got := strings.Contains(v.Rules(RuleChoice{}).Lead[0], "giving up"); got != want {
			t.Errorf("at %v: %q", asked, v.Rules(RuleChoice{}).Lead)
		}
	}
}

func TestABalancedPolicyOutOfReachDoesNotHideTheBestOdds(t *testing.T) {
	v := smallLake(t, solver.Guarantee{At: []int{3, 4}, MinStorage: new(9.0), Probability: 0.5}, func(in *solver.Instance) { in.Viability.Probability = new(0.99) })
	expectWords(t, v.PolicyTable().Columns[3].Note, "out of reach")
	for _, s := range slices.Concat(v.Gains().Figures[0].Series, v.Frontier().Figures[0].Series) {
		if s.Name == "Balanced" {
			t.Error("it is drawn")
		}
	}
}

func TestOddsBetweenTheSureAndTheEstimatedAreExplained(t *testing.T) {
	v := smallLake(t, solver.Guarantee{At: []int{3, 4}, MinStorage: new(9.0), Probability: 0.5}, func(in *solver.Instance) { in.Viability.Probability = new(0.99) })
	expectWords(t, v.Answer(), "asked of a balanced policy are out of reach")

	report, viability, balanced := *v.Report, *v.Viability, *v.Balanced
	viability.ProbabilityLow, viability.ProbabilityEstimate, viability.ProbabilityHigh = 0.445, new(0.456), 0.486
	balanced.Asked, balanced.JointProbability = 0.452, 0.445
	report.Viability, report.Balanced, report.Grid.Interpolated = &viability, &balanced, true
	v.Report = &report
	expectWords(t, v.Answer(), "are 45.6%", "sure of the 45.2% asked, and none found is sure of more than 44.5%")
	expectWords(t, v.Frontier().Figures[0].Guide, "rounded down")
}

func TestTheWorkbooksSummaryNamesTheTarget(t *testing.T) {
	expectWords(t, viewOf(t, "three-stage").SummaryTable(), "target €35,000", "50% asked")
}

func TestAComparisonHidesNoDifference(t *testing.T) {
	with := func(coefficient float64, search solver.Search) View {
		return viewOf(t, "infeasible", func(in *solver.Instance) {
			in.FinalValue, in.Method.Search = solver.FinalValue{Kind: solver.FinalLinear, Coefficient: coefficient}, search
		})
	}
	runs := Comparison{with(0.001, solver.SearchExact), with(0.004, solver.SearchUzawa)}
	expectWords(t, runs.differences().Tables, "€0.001", "€0.004", "Uzawa")
	expectWords(t, runs.Verdict(), "A and B do not keep what was asked.")
}
