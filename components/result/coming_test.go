package result_test

import (
	"slices"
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
	recorded := study.Examples()[slices.IndexFunc(study.Examples(), func(e study.Example) bool { return e.Instance.History != nil })].Instance
	recorded.Reservoir.Step, recorded.Viability, recorded.Simulation.Years = recorded.Reservoir.Capacity/20, solver.ViabilitySettings{GainStep: 2e6}, new(500)
	for name, in := range map[string]solver.Instance{
		"plain":        sample.Report(t, "three-stage").Instance,
		"everything":   sample.Report(t, "three-stage", sample.Everything).Instance,
		"out of reach": sample.Report(t, "infeasible").Instance,
		"bare":         sample.Report(t, "three-stage", func(in *solver.Instance) { in.Guarantees, in.Simulation.Years = nil, new(0) }).Instance,
		"recorded":     recorded,
	} {
		snapshots, report := snapshotsOf(t, in)
		whole := result.View{Report: report}
		answer, table := whole.Answer(), whole.PolicyTable()
		for _, s := range snapshots {
			v := result.View{Report: s.Report, Solving: true, Coming: s.Coming}
			early, partial := v.Answer(), v.PolicyTable()
			// The record may add a clause against the promise.
			if !strings.HasPrefix(answer.Sentence, strings.TrimSuffix(early.Sentence, ".")) || len(early.Details) != len(answer.Details) {
				t.Fatalf("%s, lacking %b: %+v becomes %+v", name, s.Coming, early, answer)
			}
			for i, detail := range early.Details {
				if room := early.Rooms[detail]; room == "" && detail != answer.Details[i] || strings.ContainsAny(room, "123456789") {
					t.Errorf("%s, lacking %b: %q, in the room of %q, becomes %q", name, s.Coming, detail, room, answer.Details[i])
				}
			}
			if len(partial.Rows) != len(table.Rows) || len(partial.Columns) != len(table.Columns) {
				t.Fatalf("%s, lacking %b: the table %+v becomes %+v", name, s.Coming, partial, table)
			}
			for r, row := range partial.Rows {
				for c, cell := range row.Cells {
					final := table.Rows[r].Cells[c]
					if row.Heading != table.Rows[r].Heading || cell.TextRoom == "" && cell.Text != final.Text || cell.AsideRoom == "" && cell.Aside != final.Aside ||
						cell.TextRoom != "" && cell.Text != "…" || cell.AsideRoom != "" && cell.Aside != "" {
						t.Errorf("%s, lacking %b: in the row %q, %+v becomes %+v", name, s.Coming, row.Name, cell, final)
					}
				}
			}
			if partial.Rows[0].Cells[0].TextRoom != "" {
				t.Errorf("%s, lacking %b: the first policy's gain is held back", name, s.Coming)
			}
		}
	}
}
