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

// recordedStudy is the alpine example, whose inflows run from 1961 to 2020.
func recordedStudy() solver.Instance {
	examples := study.Examples()
	return examples[slices.IndexFunc(examples, func(e study.Example) bool { return e.Slug == "alpine-lake" })].Instance
}

func TestTheYearsThatCountAreTypedAsResultsNameThem(t *testing.T) {
	for text, want := range map[string]int{"": 0, "1976": 1976, "1976/77": 1976, "1999/00": 1999, "1999/2000": 1999} {
		in := instanceOf(t, edit(t, formOf(t, recordedStudy()), "history.first_year", text, "history.last_year", text))
		if in.History.FirstYear != want || in.History.LastYear != want {
			t.Errorf("%q gives %d to %d", text, in.History.FirstYear, in.History.LastYear)
		}
		if shown := formOf(t, in).text("history.first_year"); want != 0 && shown != text[:4] {
			t.Errorf("%q comes back as %q", text, shown)
		}
	}
}

func TestMistakesInTheOptionsOfRecordsStandAtTheirField(t *testing.T) {
	for _, c := range []struct {
		// The first of the changes is the one at fault.
		changes []string
		says    string
	}{
		{[]string{"history.first_year", "1976-1990"}, "is not a year"},
		{[]string{"history.first_year", "1976/90"}, "is not a year"},
		{[]string{"history.last_year", "0"}, "is not a year"},
		{[]string{"history.first_year", "76"}, "outside the inflow record"},
		{[]string{"history.last_year", "1970", "history.first_year", "1980"}, "comes before the first"},
		{[]string{"history.price_classes", "some"}, "some"},
		{[]string{"history.price_classes", "13"}, "12"},
		{[]string{"history.price_classes", "4", "history.price_levels", "2"}, "levels"},
	} {
		f := edit(t, formOf(t, recordedStudy()), c.changes...)
		if in, ok := f.Instance(); ok {
			_, err := study.Check(in)
			faults, _ := errors.AsType[solver.FieldErrors](err)
			f.Reject(faults)
		}
		if got := errorsAt(f); len(f.View().Problems) != 1 || !strings.Contains(got[c.changes[0]], c.says) {
			t.Errorf("%q: got %v", c.changes, f.View().Problems)
		}
	}
}

func TestAPriceOptionOfOneIsNotLeftOut(t *testing.T) {
	for _, want := range [][2]int{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		in := recordedStudy()
		in.History.PriceLevels, in.History.PriceClasses = want[0], want[1]
		if h := instanceOf(t, edit(t, formOf(t, in))).History; [2]int{h.PriceLevels, h.PriceClasses} != want {
			t.Errorf("levels and classes of %v come back as %d and %d", want, h.PriceLevels, h.PriceClasses)
		}
	}
}

func TestASustainedFinalValueHasATargetAndNoCoefficient(t *testing.T) {
	got := instanceOf(t, edit(t, New(), "final_value.kind", "sustained", "final_value.target", "700", "final_value.coefficient", "5")).FinalValue
	if got.Kind != solver.FinalSustained || got.Coefficient != 0 || got.Target == nil || *got.Target != 700 {
		t.Errorf("got %+v", got)
	}
}

func TestOnlyANewStudyIsOpenToAProposedFinalValue(t *testing.T) {
	if got := posted(t, edit(t, New())).Get(untouchedField); got != studyform.Ticked {
		t.Errorf("a new study, drawn again, posts %q", got)
	}
	if got := posted(t, formOf(t, starter())).Get(untouchedField); got != "" {
		t.Errorf("a loaded study posts %q", got)
	}
}
