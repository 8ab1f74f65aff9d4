package study

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// No small instance takes the balanced search to its limit, so the solver's answer is made up.
func TestABalancedSearchThatRanOutSaysSo(t *testing.T) {
	for status, warned := range map[solver.Status]bool{solver.StatusLimit: true, solver.StatusOptimal: false} {
		var r Report
		r.addBalanced(&solver.Balanced{Policy: &solver.Policy{Evaluation: solver.Evaluation{Ledger: &solver.Ledger{}}}, Feasible: true, Status: status}, 0.5)
		text, err := json.Marshal(r)
		if err != nil || !strings.Contains(string(text), `"status":"`+string(status)+`"`) || strings.Contains(string(text), "ran out of iterations") != warned {
			t.Errorf("%s gives %s, %v", status, text, err)
		}
	}
}

func TestWarningsKeepTheirQuantitiesInJSON(t *testing.T) {
	in := Examples()[0].Instance
	in.Reservoir.Capacity, in.Simulation.Years = 81, new(0)
	checked, err := Check(in)
	if err != nil {
		t.Fatal(err)
	}
	report, err := checked.Run(t.Context(), Options{Only: PartChance})
	if err != nil {
		t.Fatal(err)
	}
	report.Warnings = append(report.Warnings, "100% plain, as in a report of the first release.")
	var stored Report
	if text, err := json.Marshal(report); err != nil || json.Unmarshal(text, &stored) != nil {
		t.Fatal("the report cannot be stored: ", err)
	}
	want := []units.Quantity{units.Volume.Of(81), units.Volume.Of(2), units.Volume.Of(80)}
	if len(stored.WarningMessages) != 1 || !slices.Equal(stored.WarningMessages[0].Quantities, want) {
		t.Errorf("got %+v", stored.WarningMessages)
	}
	if got := stored.WarningsIn(units.Metric); !slices.Equal(got, report.Warnings) || !strings.Contains(got[0], "is taken as 80 hm³") {
		t.Errorf("got %q", got)
	}
	// The first releases stored only the text. 80 hm³ is 64,857 af.
	for _, r := range []Report{stored, {Warnings: stored.Warnings}} {
		if got := r.WarningsIn(units.US); !strings.Contains(got[0], "is taken as 64,857 af") || got[1] != report.Warnings[1] {
			t.Errorf("got %q", got)
		}
	}
}
