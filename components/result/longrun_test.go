package result

import (
	"fmt"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// twoAnswers has round figures for both questions, which a test changes to make its case.
func twoAnswers(changes ...func(*study.Report)) View {
	chance := func(gain, cost float64) *study.Chance {
		return &study.Chance{
			Policy: study.Policy{ExpectedGain: gain, Probability: 0.9}, Feasible: true, MaxProbability: 0.97,
			Cost: cost, CostShare: cost / (gain + cost), DualBound: gain + 20, Gap: 20, Status: solver.StatusOptimal,
		}
	}
	r := &study.Report{
		Labels: []string{"Jun", "Jul"},
		Instance: solver.Instance{
			Currency: "EUR", Reservoir: solver.Reservoir{Capacity: 1000, Initial: 600},
			Guarantees: []solver.Guarantee{{Name: "Summer", At: []int{2}, MinStorage: new(800.0), Probability: 0.9}},
		},
		Unconstrained: &study.Policy{ExpectedGain: 100_000, Probability: 0.5}, Chance: chance(99_000, 1000),
		LongRun: &study.LongRun{
			Unconstrained: &study.Policy{ExpectedGain: 80_000, Probability: 0.2}, Chance: chance(76_000, 4000),
			Start: study.StorageRange{Low: 410.2, Median: 520.4, High: 700},
		},
	}
	for _, change := range changes {
		change(r)
	}
	return View{Report: r}
}

func withSecondGuarantee(r *study.Report) {
	r.Instance.Guarantees = append(r.Instance.Guarantees, solver.Guarantee{Name: "Flood", At: []int{1}, MaxStorage: new(300.0), Probability: 0.8})
	for _, p := range append(r.Policies(), r.YearAfterYear().Policies()...) {
		p.Probabilities = []float64{p.Probability, p.Probability}
	}
}

func TestTheLongRunIsWordedFromItsFigures(t *testing.T) {
	const promise = "the lake at 800 hm³ or more at the end of July, nine years in ten"
	unkept := func(c *study.Chance, status solver.Status, best float64) {
		c.Feasible, c.Status, c.MaxProbability = false, status, best
	}
	for name, c := range map[string]struct {
		change   func(*study.Report, *study.Chance)
		troubled bool
		want     []string
	}{
		"priced": {func(*study.Report, *study.Chance) {}, false, []string{
			"Keeping " + promise + ", costs €4,000 a year, 5% of expected gain.", "Run for gain alone it earns €80,000, and keeps the level in 20% of years.",
		}},
		"free":       {func(_ *study.Report, c *study.Chance) { c.Status, c.Cost = solver.StatusSlack, 0 }, false, []string{promise + ", costs nothing."}},
		"a real gap": {func(_ *study.Report, c *study.Chance) { c.Gap = 900 }, false, []string{"costs at most €4,000 a year"}},
		"only a mixture": {func(r *study.Report, c *study.Chance) {
			withSecondGuarantee(r)
			unkept(c, solver.StatusMixtureOnly, 0.9)
			c.Mixture = &solver.Mixture{ExpectedGain: 76_900}
		}, true, []string{"changing between policies in long spells does, and earns €76,900 a year."}},
		"out of reach": {func(_ *study.Report, c *study.Chance) { unkept(c, solver.StatusInfeasible, 0.7226) }, true, []string{
			"No operation can sustain " + promise + ": the highest share that can be is 72.3%.", "Ask for 72.2% or less",
		}},
		"never":     {func(_ *study.Report, c *study.Chance) { unkept(c, solver.StatusInfeasible, 0) }, true, []string{"at the end of July in any share of years."}},
		"undecided": {func(_ *study.Report, c *study.Chance) { unkept(c, solver.StatusLimit, 0.97) }, true, []string{"The search ran out of iterations"}},
		"in conflict": {func(r *study.Report, c *study.Chance) {
			withSecondGuarantee(r)
			unkept(c, solver.StatusInfeasible, 0.6)
			c.Deficit, c.Guarantees = 0.05, []solver.PricedGuarantee{{Conflicts: true, MaxProbability: 1}, {Conflicts: true, MaxProbability: 1}}
		}, true, []string{"“Summer” and “Flood” conflict", "come down by at least 5 points", "they can all hold is 60%"}},
		"one of several out of reach": {func(r *study.Report, c *study.Chance) {
			withSecondGuarantee(r)
			unkept(c, solver.StatusInfeasible, 0.6)
			c.Guarantees = []solver.PricedGuarantee{{Conflicts: true, MaxProbability: 0.7}, {MaxProbability: 1}}
		}, true, []string{"cannot all be sustained: even alone, “Summer” can hold in at most 70% of years"}},
		"no guarantee": {func(r *study.Report, _ *study.Chance) { r.Instance.Guarantees = nil }, false, []string{"the plant can earn €80,000 a year on average."}},
		"today's practice": {func(r *study.Report, _ *study.Chance) {
			r.LongRun.Practice = &study.Practice{Policy: study.Policy{ExpectedGain: 70_000, Probability: 0.81}, Improvement: 6000}
		}, false, []string{"Today's practice earns €70,000 a year and keeps the level in 81% of years, short of the 90% asked.", "is worth €6,000 a year."}},
	} {
		t.Run(name, func(t *testing.T) {
			answers := twoAnswers(func(r *study.Report) { c.change(r, r.LongRun.Chance) }).Answers()
			if len(answers) != 2 || answers[0].Scope != "Year after year" || answers[0].Troubled != c.troubled || answers[1].Troubled {
				t.Fatalf("got %+v", answers)
			}
			expectWords(t, answers[0], c.want...)
		})
	}
}

func TestThisYearsAnswerSaysWhyItIsAnother(t *testing.T) {
	v := twoAnswers()
	expectWords(t, v.Answers()[1].Headline(), "This year, from 600 hm³: Keeping", "costs €1,000 this year, 1% of expected gain.")
	expectWords(t, v.Answers()[1].Details, "starts at 600 hm³, and leaves later years' promises aside", "typically at 520 hm³, and from 410 hm³ to 700 hm³")
	expectWords(t, v.Method().Facts, "Year after year: dual bound €76,020", "Year after year: gap €20", "This year: dual bound €99,020")

	v.Instance.FinalValue.Kind, v.LongRun.Start = solver.FinalSustained, study.StorageRange{Low: 1000, Median: 1000, High: 1000}
	expectWords(t, v.Answers()[1].Details, "starts at 600 hm³. Year after year", "typically at 1,000 hm³.")
	expectWords(t, v.InputFacts(), "later years that keep the guarantees too, counted from 600 hm³")
	v.LongRun.Chance.Feasible = false
	expectWords(t, v.InputFacts(), "later years run for gain alone")
}

func TestARunWithOneAnswerHasNoLabels(t *testing.T) {
	v := viewOf(t, "three-stage")
	everything := fmt.Sprint(v.Answers(), v.PolicyTables(), v.Gains(), v.Method(), v.Search(), v.Inputs(), v.SummaryTable(), v.Sheets(), Comparison{v, v}.Answers())
	for _, label := range []string{"this year", "year after year", "question"} {
		if strings.Contains(strings.ToLower(everything), label) {
			t.Errorf("it says %q", label)
		}
	}
}

func TestTheYearsThatCountAreAmongTheInputs(t *testing.T) {
	for want, h := range map[string]solver.History{
		"1980 to 2010": {FirstYear: 1980, LastYear: 2010}, "From 1980 on": {FirstYear: 1980}, "Up to 2010": {LastYear: 2010},
	} {
		expectWords(t, twoAnswers(func(r *study.Report) { r.Instance.History = &h }).InputFacts(), "Years of inflow that count "+want)
	}
}

func TestRunsAreComparedOnTheQuestionsThatTheyAllAnswer(t *testing.T) {
	a := twoAnswers()
	b := twoAnswers(func(r *study.Report) { r.LongRun.Chance.ExpectedGain, r.Instance.Reservoir.Initial = 70_000, 900 })
	both := Comparison{a, b}.Answers()
	expectWords(t, both[0].Headline(), "Year after year: Against run A's €76,000 a year, B earns €6,000 less.")
	expectWords(t, both[1].Headline(), "This year, from each run's own storage: Against run A's €99,000 this year, B earns the same.")

	mixed := Comparison{twoAnswers(func(r *study.Report) { r.LongRun = nil }), a}
	if answers := mixed.Answers(); len(answers) != 1 || plainSpaces(answers[0].Scope) != "This year, from 600 hm³" {
		t.Errorf("got %+v", answers)
	}
	long := mixed.Sections()[1]
	if costs := rowOf(t, long.Tables[0], "Cost of the guarantee"); long.Scope != "Year after year" || costs[0].Text != "–" || costs[1].Text != "€4,000" {
		t.Errorf("got %+v", long)
	}
}

func TestReleaseNowLeadsWithTheLongRun(t *testing.T) {
	advice := &study.Advice{
		PriceClass: "dear",
		Decisions:  []study.Decision{{Policy: study.PolicyChance, Release: 90, Probability: 0.9}},
		LongRun:    []study.Decision{{Policy: study.PolicyChance, Release: 40, Probability: 0.95}},
	}
	counsels := twoAnswers(withPriceClasses).Counsels(study.Now{}, advice)
	expectWords(t, counsels[0].Headline(), "Year after year: Release 40 hm³ in June.")
	expectWords(t, counsels[0].Details, "The price falls in the class “dear”, typically 120 €/MWh over the year.")
	expectWords(t, counsels[1].Headline(), "This year, from 600 hm³: Release 90 hm³ in June.")
	expectWords(t, rowOf(t, counsels[0].Policies, "Level holds"), "95.0%")

	v, operation := twoAnswers(withPriceClasses), flatOperation(1)
	operation.PriceClasses = []study.ClassOperation{{Name: "dear", Rules: operation.Rules}}
	v.Extras = &study.Extras{LongRunOperation: operation}
	expectWords(t, v.Counsels(study.Now{}, advice)[0].Details, "typically 120 €/MWh over the year and 50 €/MWh in June.")
}
