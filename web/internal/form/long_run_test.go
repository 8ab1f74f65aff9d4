package form

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
)

// isOpen says whether a fold inside one of the form's steps starts open.
func isOpen(f *Form, id string) bool {
	return slices.ContainsFunc(f.View().Groups, func(card studyform.Group) bool {
		return slices.ContainsFunc(card.Groups, func(g studyform.Group) bool { return g.ID == id && g.Open })
	})
}

func TestTheLongRunComesBackAsGivenOrLeftOut(t *testing.T) {
	for _, in := range []solver.Instance{starter(), recordedStudy()} {
		for _, in.LongRun = range []*bool{nil, new(true), new(false)} {
			f := edit(t, edit(t, formOf(t, in)))
			if got, want := asJSON(t, instanceOf(t, f)), asJSON(t, in); got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
			if isDefault := in.WantsLongRun() == (in.History != nil); isOpen(f, "long-run") == isDefault {
				t.Errorf("with records %v and a long run %v, the fold should be open only off the default", in.History != nil, in.WantsLongRun())
			}
		}
	}
}

func TestTheLongRunFollowsTheSourceUnlessItWasChosen(t *testing.T) {
	records, off := recordedStudy(), starter()
	off.LongRun = new(false)
	upload := func(f *Form) *Form {
		return edit(t, f, sourceField, fromRecords, inflowRecordField, record(&records.History.Inflow).format(), "history.price", record(&records.History.Price).format())
	}
	for name, c := range map[string]struct {
		form *Form
		want string
	}{
		"a new table":              {edit(t, New()), "false, left out"},
		"a table, ticked":          {edit(t, New(), tableLongRunField, studyform.Ticked), "true, given"},
		"new records":              {upload(New()), "true, left out"},
		"records, unticked":        {edit(t, upload(New()), recordsLongRunField, ""), "false, given"},
		"from records to a table":  {edit(t, formOf(t, records), sourceField, fromTable), "false, left out"},
		"loaded as off, then more": {upload(formOf(t, off)), "false, given"},
	} {
		in := instanceOf(t, c.form)
		if got := fmt.Sprint(in.WantsLongRun(), map[bool]string{true: ", left out", false: ", given"}[in.LongRun == nil]); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestAnErrorOfTheLongRunStandsAtTheBoxInUse(t *testing.T) {
	for name, in := range map[string]solver.Instance{tableLongRunField: starter(), recordsLongRunField: recordedStudy()} {
		f := formOf(t, in)
		f.Reject(solver.FieldErrors{{Field: "long_run", Message: "Too large."}})
		if !strings.Contains(errorsAt(f)[name], "Too large.") || !isOpen(f, "long-run") {
			t.Errorf("%s: got %v", name, errorsAt(f))
		}
	}
}
