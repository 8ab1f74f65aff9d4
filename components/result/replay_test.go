package result

import (
	"fmt"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// droughtView has twenty years, of which 2004, 2005 and 2012 are too dry for the level.
func droughtView(t *testing.T, regimes int, probability float64) View {
	t.Helper()
	h := &solver.History{Regimes: regimes}
	for i := range 240 {
		year, inflow := 2001+i/12, 10.0
		if year == 2004 || year == 2005 || year == 2012 {
			inflow = 2
		}
		start := fmt.Sprintf("%d-%02d-01", year, 1+i%12)
		h.Inflow.Periods = append(h.Inflow.Periods, solver.Period{Start: start, Value: &inflow})
		h.Price.Periods = append(h.Price.Periods, solver.Period{Start: start, Value: new(50.0 - float64(i%12))})
	}
	checked, err := study.Check(solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 100, MaxRelease: 100, Step: 2}, Production: solver.Production{MWhPerHm3: 1}, History: h,
		Guarantees: []solver.Guarantee{{At: []int{7, 8}, MinStorage: new(40.0), Probability: probability}},
		Simulation: solver.SimulationSettings{Years: new(0)}, LongRun: new(false),
	})
	if err != nil {
		t.Fatal(err)
	}
	report, err := checked.Run(t.Context(), study.Options{Only: study.PartChance})
	if err != nil {
		t.Fatal(err)
	}
	return View{Report: report}
}

func TestTheOpeningSentenceSaysWhenTheRecordDisagrees(t *testing.T) {
	against := droughtView(t, 1, 0.98).Answer()
	if !against.Troubled || !strings.Contains(against.Sentence, "but the record contradicts") || !strings.HasSuffix(against.Sentence, "held in only 17 of 20 recorded years.") {
		t.Errorf("got %+v", against)
	}
	agreeing := droughtView(t, 0, 0.8).Answer()
	if agreeing.Troubled || strings.Contains(agreeing.Sentence, "record") || !strings.Contains(agreeing.Details[1], "held in 17 of 20 recorded years (85%; 95% interval 62 to 97%)") {
		t.Errorf("got %+v", agreeing)
	}
}

func TestTheReplayNamesTheFailingYears(t *testing.T) {
	v := droughtView(t, 1, 0.98)
	if cell := rowOf(t, v.PolicyTable(), "Level held in recorded years")[1]; cell != (Cell{Text: "17 of 20", Aside: "85% (62 to 97%)"}) {
		t.Errorf("the policy table has %v", cell)
	}
	facts := fmt.Sprint(v.Replay().Facts)
	for _, want := range []string{"“No guarantee” All}", "“Level guaranteed” 2004, 2005, 2012}", "could save 2004, 2005, 2012}"} {
		if !strings.Contains(facts, want) {
			t.Errorf("no %q in %s", want, facts)
		}
	}
	// Seventeen years of 120 hm³ and three of 24.
	if got := plainSpaces(fmt.Sprint(v.FitBesideRecord().Facts)); !strings.Contains(got, "106 ± 35 hm³ on record") {
		t.Errorf("the fit's facts are %s", got)
	}
	if v.Instance.Synthetic = true; strings.Contains(fmt.Sprint(v.Answer(), v.PolicyTable(), v.Replay().Title, v.Replay().Lead), "river") {
		t.Error("made-up years pass for a river's")
	}
	if got := len(v.FitBesideRecord().Figures); got != 5 {
		t.Errorf("the fit has %d figures", got)
	}
}
