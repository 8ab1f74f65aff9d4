package result

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// withCarriedYears replays four years, of which the second and third fail and the last follows a gap.
func withCarriedYears(r *study.Report) {
	r.Instance.History = &solver.History{}
	r.LongRun.Record = &study.LongRunRecord{Pairings: 11, Years: []study.PairedYear{
		{Name: "1975", Prices: "2019"}, {Name: "1976", Prices: "2020"}, {Name: "1977", Prices: "2021"}, {Name: "1981", Prices: "2022", Restart: true},
	}}
	r.LongRun.Chance.Simulation = &study.Simulation{SDGain: 9000}
	r.LongRun.Chance.Replay = &study.Replay{
		Years: 4, Tally: study.Tally{Held: 2, Probability: 0.525, Low: 0.07, High: 0.93}, LongestFailure: 3, MeanGain: 71_000, SDGain: 12_000,
		FailingYears: []string{"1976", "1977"},
		LaterYears:   &study.LaterYears{From: "1977", Years: 2, Tally: study.Tally{Held: 1, Probability: 0.5, High: 0.99}},
		ByYear: []study.ReplayedYear{
			{Held: true, Storage: []float64{600, 700, 850}}, {Storage: []float64{850, 500, 400}},
			{Storage: []float64{400, 300, 200}}, {Held: true, Storage: []float64{600, 750, 900}},
		},
	}
}

func TestTheReplayYearAfterYearStandsBesideTheModel(t *testing.T) {
	s := twoAnswers(withCarriedYears).LongRunReplay()
	expectWords(t, s.Lead, "4 complete years from 1975 to 1981", "on recorded prices", "each of 11 pairings", "After a gap in the inflows, the lake restarts from 600 hm³ in 1981.")
	for row, want := range map[string]string{
		"Promised by the model": "90.0%", "Level held in recorded years": "2.1 of 4 52%", "Level held in later years": "1 of 2 50%",
		"Longest run of failing years": "3 years", "Average gain": "€71,000 model €76,000", "Spread": "€12,000 model €9,000",
	} {
		expectWords(t, rowOf(t, s.Tables[0], row)[1], want)
	}
}

func TestTheStorageIsOneLineThatBreaksAtAGap(t *testing.T) {
	f := twoAnswers(withCarriedYears).LongRunReplay().Figures[0]
	var storages []float64
	for _, p := range f.Series[0].Points {
		if math.IsNaN(p.Y) {
			p.Y = -1
		}
		storages = append(storages, p.Y)
	}
	if !slices.Equal(storages, []float64{600, 700, 850, 500, 400, 300, 200, -1, 600, 750, 900}) || strings.Join(f.X.Labels, " ") != "1975 1976 1977 gap 1981" {
		t.Errorf("the line is %v over %v", storages, f.X.Labels)
	}
	if shaded := slices.DeleteFunc(slices.Clone(f.Series), func(s chart.Series) bool { return s.Name != "Failing year" }); len(shaded) != 2 {
		t.Errorf("%d years are shaded", len(shaded))
	}
	expectWords(t, []any{f.ID, f.Guide, f.Legend()}, "long-run-replay-storage", "shaded: 1976 and 1977.", "Restart after a gap", "Summer: at 800 hm³ or more")
	expectWords(t, string(f.Table().CSV()), ",Question\n", "Level guaranteed,1981,2022,0,1,1,0,0,600,750,900,Year after year\n")
}

func TestTheRecordCanTroubleTheLongRunAlone(t *testing.T) {
	v := twoAnswers(withCarriedYears)
	if a := v.Answers()[0]; a.Troubled || !strings.HasSuffix(a.Details[1], "carried over, the level held in 2.1 of 4 recorded years (52%; 95% interval 7 to 93%).") {
		t.Errorf("got %+v", a)
	}
	replay := v.LongRun.Chance.Replay
	replay.Contradicted, replay.High, replay.LaterYears.Contradicted = true, 0.85, true
	answers := v.Answers()
	if !answers[0].Troubled || answers[1].Troubled {
		t.Errorf("got %+v", answers)
	}
	expectWords(t, answers[0], "but the record contradicts the 90% that the model promises: the level held in only about 2 of 4 recorded years.",
		"A policy fitted on the years before 1977 kept the level in only 1 of 2 later years.")
	expectWords(t, rowOf(t, v.LongRunReplay().Tables[0], "Level held in later years"), "below the promise")

	v.LongRun.Chance.Feasible = false
	if a := v.Answers()[0]; strings.Contains(a.Sentence, "record") || !strings.Contains(a.Details[1], "which contradicts the model's 90%.") {
		t.Errorf("a promise that is out of reach gives %+v", a)
	}
}

func TestFailuresThatComeWithOneYearsPricesAreSaidTo(t *testing.T) {
	v := twoAnswers(withCarriedYears)
	if lead := v.LongRunReplay().Lead[0]; strings.Contains(lead, "for the price") {
		t.Errorf("two failures on two years' prices give %q", lead)
	}
	replay := v.LongRun.Chance.Replay
	replay.ByYear[0].Held, replay.FailingYears = false, []string{"1975", "1976", "1977"}
	for i := range 3 {
		v.LongRun.Record.Years[i].Prices = "2022"
	}
	expectWords(t, v.LongRunReplay().Lead, "3 of the 3 years in which “Level guaranteed” fails have the prices of 2022")
}
