package form

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// checkedErrors are those that the page shows after the study's own check.
func checkedErrors(f *Form) map[string]string {
	if in, ok := f.Instance(); ok {
		_, err := study.Check(in)
		faults, _ := errors.AsType[solver.FieldErrors](err)
		f.Reject(faults)
	}
	return errorsAt(f)
}

func TestOneTickAsksForTheCautiousPolicyOrAStressTest(t *testing.T) {
	got := asJSON(t, instanceOf(t, edit(t, New(), cautiousField, studyform.Ticked, "stress.more_demand", studyform.Ticked, "stress.drier", studyform.Ticked,
		"stress[1].on", studyform.Ticked, "stress[1].inflow_scale", "80", "stress[1].demand_scale", "1,5", "stress[1].price_scale", "110 %")))
	want := `"cautious":{},"stress":[{"name":"A tenth drier","inflow_scale":0.9},{"name":"A fifth more demand","demand_scale":1.2},` +
		`{"inflow_scale":0.8,"demand_scale":1.5,"price_scale":1.1}]`
	if !strings.Contains(got, want) {
		t.Errorf("got %s", got)
	}
	if plain := instanceOf(t, edit(t, New(), "cautious.tail", "5 %")); plain.Cautious != nil || plain.Stress != nil {
		t.Errorf("nothing was ticked, yet got %+v and %+v", plain.Cautious, plain.Stress)
	}
	if isOpen(New(), "bad-years") || isOpen(New(), "good-faith") {
		t.Error("a new form shows what it does not use")
	}
}

func TestErrorsOfProtectionCautionAndStressStandAtTheirFields(t *testing.T) {
	// The slots before those in use are off, so the instance numbers them otherwise.
	base := edit(t, edit(t, New(), "demands[1].on", studyform.Ticked, "demands[1].volumes", "5", "demands[1].rationing", "2",
		cautiousField, studyform.Ticked, "stress.earlier", studyform.Ticked, "stress[2].on", studyform.Ticked),
		"demands[1].rationing[0].below", "400", "demands[1].rationing[0].share", "70 %", "demands[1].rationing[1].below", "200", "demands[1].rationing[1].share", "0,4")
	for _, c := range [][3]string{
		{"demands[1].rationing[1].share", "90 %", "out of order"},
		{"demands[1].rationing[1].share", "1.2", "is not a share"},
		{"demands[1].rationing[1].below", "400", "Two rationing steps"},
		{"demands[1].rationing", "11", "10"},
		{"demands[1].shortage_cost", "-1", "cost of a shortage"},
		{"demands[1].probability", "120 %", "is not a probability"},
		{"good_faith.odds", "lots", "is not a probability"},
		{"cautious.tail", "0", "share of worst years"},
		{"stress[2].shift_days", "200", "shift in days"},
		{"stress[2].inflow_scale", "-10 %", "Write 90 % for a tenth less"},
		{"stress[2].demand_scale", "+20 %", "is not a scale"},
	} {
		if got := checkedErrors(edit(t, base, c[0], c[1])); len(got) != 1 || !strings.Contains(got[c[0]], c[2]) {
			t.Errorf("%s = %s: got %v", c[0], c[1], got)
		}
	}
}

func TestTheSeventhPromiseIsRefusedAtItsProbability(t *testing.T) {
	in := starter()
	in.Guarantees = slices.Repeat(in.Guarantees, 6)
	in.Demands = []solver.Demand{{Volumes: solver.PerStage{1}, Probability: new(0.9)}}
	if got := checkedErrors(edit(t, formOf(t, in))); !strings.Contains(got["demands[0].probability"], "the limit is 6 together") {
		t.Errorf("got %v", got)
	}
}
