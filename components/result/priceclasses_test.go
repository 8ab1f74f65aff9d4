package result

import (
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
)

func withPriceClasses(r *study.Report) {
	r.Instance.History = &solver.History{}
	r.Fit = &history.Comparison{PriceClasses: []history.PriceClassSummary{
		{Name: "cheap", Share: 0.6, Price: 30.2, Stay: 0.9}, {Name: "dear", Share: 0.4, Price: 119.8, Stay: 0.85},
	}}
	r.Fit.Price.Fit = history.Statistics{Persistence: new(0.881), Yearly: history.Spread{Mean: 66, SD: 31}}
	r.Fit.Price.Record = history.Statistics{Persistence: new(0.93), Yearly: history.Spread{Mean: 67, SD: 35}}
	r.Fit.Price.CompleteYears = 11
}

func TestTheFitSaysWhatPricesRemember(t *testing.T) {
	v := twoAnswers(withPriceClasses)
	s := v.FitBesideRecord()
	expectWords(t, s.Lead, "they move between 2 classes")
	expectWords(t, s.Facts, "66.0 ± 31.0 €/MWh in the model, 67.0 ± 35.0 €/MWh on record", "0.88 in the model, 0.93 on record")
	expectWords(t, rowOf(t, s.Tables[0], "Typical price over the year (€/MWh)"), "{30 ", "{120 ")

	v.Fit.PriceClasses = nil
	expectWords(t, v.FitBesideRecord().Lead, "Each month's price is drawn on its own.")
	v.Fit.Price.Record.Persistence, v.Fit.Price.Fit.Persistence = nil, nil
	expectWords(t, v.FitBesideRecord().Facts, "too few, or too even, to tell")
}

// flatOperation releases the same, and values water the same, at every stage and storage.
func flatOperation(x float64) *study.Operation {
	grid := [][]float64{{x, x}, {x, x}}
	rules := []study.Rule{{Prices: []float64{50}, Releases: [][]float64{{x}, {x}}}}
	return &study.Operation{Storages: []float64{0, 1000}, Rules: [][]study.Rule{rules, rules}, WaterValues: study.WaterValues{PerHm3: grid, PerMWh: grid}}
}

func TestTheOperatingTablesFollowTheQuestionAndThePriceClass(t *testing.T) {
	v := twoAnswers(withPriceClasses)
	v.Extras = &study.Extras{Operation: flatOperation(11), LongRunOperation: flatOperation(22)}
	dear := flatOperation(33)
	v.Extras.LongRunOperation.PriceClasses = []study.ClassOperation{{Name: "dear", Rules: dear.Rules, WaterValues: dear.WaterValues}}
	for choice, want := range map[RuleChoice][]string{
		{}:                      {"Year after year", "{22", "long-run-"},
		{PriceClass: "unknown"}: {"Year after year", "{22"},
		{PriceClass: "dear"}:    {"Year after year", "{33", "prices in the class “dear”"},
		{ThisYear: true}:        {"This year, from 600 hm³", "{11"},
	} {
		expectWords(t, v.Operating(choice).Rules(choice), want...)
		expectWords(t, v.Operating(choice).WaterValues(), want...)
	}
	expectWords(t, v.Operating(RuleChoice{}).PriceClasses(), "dear, typically 120 €/MWh")
	sheets := map[string]string{}
	for _, sheet := range v.Sheets() {
		sheets[sheet.Name] = string(sheet.CSV())
	}
	expectWords(t, sheets["Rules"], ",50,11,\"This year, from 600 hm³\"\n")
	expectWords(t, sheets["Long-run rules"], ",50,22,Year after year\n")
	expectWords(t, sheets["Long-run water values by class"], "dear,Jun,0,33,33,Year after year\n")
}

func TestAReleasePlannedAheadFollowsThePriceBeforeWherePricesRemember(t *testing.T) {
	v := twoAnswers(withPriceClasses, func(r *study.Report) { r.Instance.Timing = solver.DecisionHazard })
	v.Extras = &study.Extras{Operation: flatOperation(11)}
	expectWords(t, v.Rules(RuleChoice{}), "do not follow the price", "At any price")
	v.Extras.Operation.PriceClasses = []study.ClassOperation{{Name: "dear"}}
	expectWords(t, v.Rules(RuleChoice{}), "follow only the price of the month before", "after a month at the median price", "50 €/MWh")
}
