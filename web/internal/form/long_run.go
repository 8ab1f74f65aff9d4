package form

import (
	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
)

// Each source has its own box, so that each starts on its own default.
const (
	tableLongRunField   = "long_run"
	recordsLongRunField = "long_run.records"
)

// longRunDraft is the box of the chosen source, and whether the instance spelt its value out.
type longRunDraft struct{ on, given bool }

func longRunOf(in solver.Instance) longRunDraft {
	return longRunDraft{on: in.WantsLongRun(), given: in.LongRun != nil}
}

// setIn leaves the default out, unless it was given.
func (l longRunDraft) setIn(in *solver.Instance) {
	if in.LongRun = nil; l.given || l.on != in.WantsLongRun() {
		in.LongRun = &l.on
	}
}

// writeLongRun fills the box of the other source too, so that a value that was given outlasts a change of source.
func (f *Form) writeLongRun(in solver.Instance) {
	for name, records := range map[string]*solver.History{tableLongRunField: nil, recordsLongRunField: {}} {
		in.History = records
		f.values.Set(name, checkbox(new(in.WantsLongRun())).format())
	}
}

func longRunGroup(l *longRunDraft) group {
	box := func(name, source, initial string) field {
		return field{name: name, when: when(sourceField, source), initial: initial, paths: []string{"long_run"}, bind: checkbox(&l.on),
			label: "Also answer year after year, with the lake carried over",
			help:  "Each year then starts where the last one ended. On a large lake a guarantee can cost several times more."}
	}
	return group{id: "long-run", title: "Year after year", folded: true, fields: []field{
		{name: "long_run.given", bind: checkbox(&l.given).as(studyform.Hidden)},
		box(tableLongRunField, fromTable, ""),
		box(recordsLongRunField, fromRecords, studyform.Ticked),
	}}
}
