package result

import (
	"fmt"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// withGoodFaith gives both answers of twoAnswers that policy, with a curve in two regimes.
func withGoodFaith(r *study.Report) {
	missing := func(depth float64) *study.Simulation {
		return &study.Simulation{Years: 100, Failures: &study.Failures{MeanDepth: depth}}
	}
	beside := func(c *study.Chance, cost, floor float64) *study.GoodFaith {
		c.Simulation, c.ChosenFailures = missing(26.6), new(0.63)
		return &study.GoodFaith{
			Policy: study.Policy{ExpectedGain: c.ExpectedGain - cost, Probability: 0.92, Simulation: missing(6)},
			Odds:   0.65, Feasible: true, Cost: cost, CostShare: cost / c.ExpectedGain,
			Curve: []study.FaithCurve{{Regime: "dry", Floor: []*float64{nil, new(800.0)}}, {Regime: "wet", Floor: []*float64{&floor, new(0.0)}}},
		}
	}
	r.GoodFaith, r.LongRun.GoodFaith = beside(r.Chance, 1584, 500), beside(r.LongRun.Chance, 760, 600)
}

func TestGoodFaithIsWordedFromItsFigures(t *testing.T) {
	short := func(r *study.Report) { r.GoodFaith.Feasible, r.GoodFaith.Probability = false, 0.85 }
	for want, change := range map[string]func(*study.Report){
		"“Level guaranteed” fails by choice in 63% of its failing years. “Good faith” never gives the level up for money: " +
			"it costs a further €760 a year (1%), and a failing year misses by 6 hm³ on average in place of 26.6 hm³.": func(*study.Report) {},
		"“Good faith” costs a further €1,584 this year (1.6%), and a failing year":                      func(*study.Report) {},
		"(1.6%), and keeps the level in 92% of years.":                                                  func(r *study.Report) { r.GoodFaith.Simulation = nil },
		"“Good faith” costs nothing more, and":                                                          func(r *study.Report) { r.GoodFaith.Cost = 0 },
		"“Good faith” needs no curve to keep the level as often as was asked, so it holds nothing back": func(r *study.Report) { r.GoodFaith.Odds = 0 },
		"“Good faith” never sells the level down to odds under 7.9%: it costs":                          func(r *study.Report) { r.LongRun.GoodFaith.Odds = 0.079 },
		"Rationing cuts 25% of the water that Town asks for": func(r *study.Report) {
			r.Instance.Demands = []solver.Demand{{Name: "Town", Volumes: solver.PerStage{4}, Probability: new(0.0), Rationing: []solver.RationingStep{{Below: 1}}}}
			r.Instance.Guarantees, r.Chance.Water.Demands = nil, []solver.DemandLedger{{Owed: 6}}
		},
		"even earns a further €50 this year":                    func(r *study.Report) { r.GoodFaith.Cost = -50 },
		"No odds of good faith keep the level as asked either.": func(r *study.Report) { short(r); r.Chance.Feasible, r.Chance.Status = false, solver.StatusInfeasible },
		"No odds of good faith keep the level as asked: at the highest, “Good faith” keeps the level in 85% of years, short of the 90% asked.": short,
		"With the odds of 30% that were given, “Good faith” keeps the level in 85% of years, short of the 90% asked. Raise them": func(r *study.Report) {
			short(r)
			r.Instance.GoodFaith.Odds = new(0.3)
		},
	} {
		expectWords(t, twoAnswers(withGoodFaith, change).Answers(), want)
	}
	if old := twoAnswers(); strings.Contains(fmt.Sprint(old.Answers()), "faith") || old.FaithCurve().Title != "" || old.faithSheets() != nil {
		t.Error("a run without good faith speaks of it")
	}
}

func TestTheCurveIsATableThatAContractCanPrint(t *testing.T) {
	v := twoAnswers(withGoodFaith, func(r *study.Report) {
		r.Instance.Reservoir.Table = solver.LevelTable{{Level: 700}, {Level: 800, Storage: 1000}}
	})
	const rule = "No water is released for revenue that would leave the lake below the floor at the end of the month."
	s := v.FaithCurve()
	expectWords(t, s.Lead, rule, "whose usual inflow is nearest", "the best odds are 65% for the level: the lowest found")
	expectWords(t, s.Tables[0].Columns, "dry: floor", "wet: floor")
	expectWords(t, rowOf(t, s.Tables[0], "Jun"), "Safest release", "500 750 m")
	expectWords(t, rowOf(t, s.Tables[0], "Jul"), "800 780 m", "No limit")
	expectWords(t, string(s.Figures[0].Table().CSV()),
		"End of month,dry: floor (hm³),dry: floor (m),wet: floor (hm³),wet: floor (m),Rule,Question\nJun,Safest release,Safest release,500,750,", rule, "\nJul,800,780,0,700,,")

	sheets := v.faithSheets()
	if len(sheets) != 2 || sheets[0].Rows[0][3].Number != 600 || sheets[1].Rows[0][3].Number != 500 {
		t.Fatalf("got %v", sheets)
	}
	expectWords(t, sheets[0].Preface, rule)

	v.GoodFaith.Curve[0].Inflow, v.GoodFaith.Curve[1].Inflow = []float64{12.34, 8}, []float64{90, 45}
	s = v.FaithCurve()
	expectWords(t, rowOf(t, s.Tables[1], "Jun"), "12.3", "90")
	expectWords(t, string(s.Figures[0].Table().CSV()), "dry: usual inflow (hm³),wet: usual inflow (hm³),Rule", "700,8,45,")
}

func TestEachPromiseHasItsOwnCurveOnlyWithRegimes(t *testing.T) {
	v := twoAnswers(withGoodFaith, withSecondGuarantee)
	flood := study.FaithCurve{Guarantee: 1, Regime: "wet", Ceiling: []*float64{new(300.0), new(1000.0)}}
	v.GoodFaith.Curve, v.GoodFaith.OddsEach = append(v.GoodFaith.Curve, flood), []float64{0.65, 0.4}
	s := v.FaithCurve()
	expectWords(t, s.Lead, "above the ceiling", "that of the promise listed first", "65% for “Summer” and 40% for “Flood”")
	if len(s.Figures) != 2 || s.Tables[1].Title != "Storage that good faith keeps for “Flood” (hm³)" {
		t.Errorf("got %v", s.Tables)
	}
	flood.Regime = ""
	v.GoodFaith.Curve = []study.FaithCurve{{Floor: []*float64{new(1.0), new(2.0)}}, flood}
	if s = v.FaithCurve(); len(s.Figures) != 1 {
		t.Errorf("got %d figures", len(s.Figures))
	}
	expectWords(t, s.Tables[0].Columns, "Summer: floor", "Flood: ceiling")

	v.GoodFaith.Curve[1].Ceiling[0] = new(1000.0)
	if s = v.FaithCurve(); len(s.Tables[0].Columns) != 1 {
		t.Errorf("a promise that limits nothing is among %v", s.Tables[0].Columns)
	}
	expectWords(t, s.Lead, "It sets no limit for “Flood”.")
	v.GoodFaith.Curve = v.GoodFaith.Curve[1:]
	expectWords(t, v.FaithCurve().Lead, "its curve sets no limit")
}

func TestReleaseNowLeadsWithGoodFaithAndNamesWhoGivesUp(t *testing.T) {
	given := func(odds float64) *study.GivenUp {
		return &study.GivenUp{Odds: odds, Release: 10, Spill: 2, KeptOdds: 0.7}
	}
	advice := &study.Advice{Decisions: []study.Decision{
		{Policy: study.PolicyUnconstrained, Release: 90, GivesUp: given(0)},
		{Policy: study.PolicyChance, Release: 60, Probability: 0.1, GivesUp: given(0.12)},
		{Policy: study.PolicyGoodFaith, Release: 10, Probability: 0.68},
	}}
	a, table := twoAnswers(withGoodFaith).Advise(study.Now{}, advice)
	expectWords(t, a, "Release 10 hm³ in June.", "That follows “Good faith”",
		"“No guarantee” and “Level guaranteed” give the level up here. To keep it, release 10 hm³, and let 2 hm³ spill: its best odds are then 70%.")
	if gives := rowOf(t, table, "Gives the level up"); a.Troubled || table.Columns[0].Name != "Good faith" || gives[0].Text != "No" || gives[2] != (Cell{Text: "Yes", Aside: "12%"}) {
		t.Errorf("got %v and %v", a, table)
	}
	expectWords(t, rowOf(t, table, "Release that would keep it")[2], "10.0 hm³, spill 2.0 hm³ 70%")

	if a, _ = twoAnswers().Advise(study.Now{}, advice); !a.Troubled {
		t.Error("an older run leads with a release that gives the level up, and does not mark it")
	}
	expectWords(t, a, "Release 60 hm³ in June.", "That follows “Level guaranteed”")
}
