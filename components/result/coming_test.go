package result_test

import (
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func snapshotsOf(t *testing.T, in solver.Instance) (all []study.Snapshot, whole *study.Report) {
	t.Helper()
	checked, err := study.Check(in)
	if err == nil {
		whole, err = checked.Run(t.Context(), study.Options{Snapshot: func(s study.Snapshot) { all = append(all, s) }})
	}
	if err != nil {
		t.Fatal(err)
	}
	return all, whole
}

func TestASummaryHasItsFinalShapeAndFiguresFromTheStart(t *testing.T) {
	var recorded solver.Instance
	sample.Recorded(&recorded)
	thisYearOnly := recorded
	thisYearOnly.LongRun = new(false)
	longRun := func(in *solver.Instance) { in.LongRun = new(true) }
	for name, in := range map[string]solver.Instance{
		"plain":                    sample.Report(t, "three-stage").Instance,
		"everything":               sample.Report(t, "three-stage", sample.Everything).Instance,
		"out of reach":             sample.Report(t, "infeasible").Instance,
		"bare":                     sample.Report(t, "three-stage", func(in *solver.Instance) { in.Guarantees, in.Simulation.Years = nil, new(0) }).Instance,
		"a town alone":             sample.Report(t, "infeasible", sample.TownAlone, longRun).Instance,
		"cautious":                 sample.Report(t, "three-stage", longRun, func(in *solver.Instance) { in.Cautious = &solver.CautiousSettings{} }).Instance,
		"recorded":                 recorded,
		"recorded, this year only": thisYearOnly,
		"year after year":          sample.Report(t, "three-stage", sample.Everything, longRun).Instance,
		"not sustained":            sample.Report(t, "infeasible", longRun).Instance,
		"bare, year after year":    sample.Report(t, "three-stage", longRun, func(in *solver.Instance) { in.Guarantees = nil }).Instance,
	} {
		t.Run(name, func(t *testing.T) {
			snapshots, report := snapshotsOf(t, in)
			whole := result.View{Report: report}
			answers, tables := whole.Answers(), whole.PolicyTables()
			for _, s := range snapshots {
				v := result.View{Report: s.Report, Solving: true, Coming: s.Coming}
				early, partial := v.Answers(), v.PolicyTables()
				if len(early) != len(answers) || len(partial) != len(tables) {
					t.Fatalf("lacking %b: %d answers and %d tables", s.Coming, len(early), len(partial))
				}
				for i := range answers {
					growsInto(t, s.Coming, early[i], answers[i])
					fillsInto(t, s.Coming, partial[i], tables[i])
				}
				if v.Answer().Rooms[v.Answer().Sentence] != "" || v.PolicyTable().Rows[0].Cells[0].TextRoom != "" {
					t.Errorf("lacking %b: this year's answer is held back", s.Coming)
				}
			}
		})
	}
}

func growsInto(t *testing.T, lacking study.Pieces, early, answer result.Answer) {
	t.Helper()
	// The record may add a clause against the promise.
	kept := early.Rooms[early.Sentence] != "" || strings.HasPrefix(answer.Sentence, strings.TrimSuffix(early.Sentence, "."))
	if !kept || early.Scope != answer.Scope || len(early.Details) != len(answer.Details) {
		t.Fatalf("lacking %b: %+v becomes %+v", lacking, early, answer)
	}
	for i, detail := range early.Details {
		if room := early.Rooms[detail]; room == "" && detail != answer.Details[i] || strings.ContainsAny(room, "123456789") {
			t.Errorf("lacking %b: %q, in the room of %q, becomes %q", lacking, detail, room, answer.Details[i])
		}
	}
}

func fillsInto(t *testing.T, lacking study.Pieces, partial, table result.Table) {
	t.Helper()
	if partial.Scope != table.Scope || len(partial.Rows) != len(table.Rows) || len(partial.Columns) != len(table.Columns) {
		t.Fatalf("lacking %b: the table %+v becomes %+v", lacking, partial, table)
	}
	for r, row := range partial.Rows {
		for c, cell := range row.Cells {
			final := table.Rows[r].Cells[c]
			if row.Heading != table.Rows[r].Heading || cell.TextRoom == "" && cell.Text != final.Text || cell.AsideRoom == "" && cell.Aside != final.Aside ||
				cell.TextRoom != "" && cell.Text != "…" || cell.AsideRoom != "" && cell.Aside != "" {
				t.Errorf("lacking %b: in the row %q, %+v becomes %+v", lacking, row.Name, cell, final)
			}
		}
	}
}
