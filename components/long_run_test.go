package components

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
)

func TestEveryKindOfLongRunReadsWell(t *testing.T) {
	for kind, change := range map[string]func(*solver.Instance){
		"as given":      func(*solver.Instance) {},
		"no guarantee":  func(in *solver.Instance) { in.Guarantees, in.Viability.Levels = nil, nil },
		"no simulation": func(in *solver.Instance) { in.Simulation.Years = new(0) },
		"everything":    sample.Everything,
		"planned ahead": func(in *solver.Instance) { in.Timing = solver.DecisionHazard },
	} {
		for _, name := range []string{"three-stage", "infeasible"} {
			t.Run(name+", "+kind, func(t *testing.T) {
				if v := readsWell(t, sample.Report(t, name, change, func(in *solver.Instance) { in.LongRun = new(true) })); len(v.Answers()) != 2 {
					t.Errorf("the answers are %+v", v.Answers())
				}
			})
		}
	}
}

func TestEveryChartOfAnAnswerNamesItsQuestion(t *testing.T) {
	v := readsWell(t, sample.Report(t, "three-stage", sample.Recorded))
	var longRun []string
	for _, f := range Figures(v) {
		want := v.Scope()
		switch {
		case strings.HasPrefix(f.ID, "long-run-"):
			want, longRun = "Year after year", append(longRun, f.ID)
		case strings.HasPrefix(f.ID, "fit-"), strings.HasPrefix(f.ID, "sample-"):
			want = "" // they show the model, which both questions share
		}
		if row := f.Table().Rows[0]; f.Scope != want || want != "" && row[len(row)-1].Text != want {
			t.Errorf("%s is labelled %q, and its data %v", f.ID, f.Scope, row)
		}
	}
	for _, id := range []string{"long-run-replay-storage", "long-run-guide-curve", "long-run-water-values"} {
		if !slices.Contains(longRun, id) {
			t.Errorf("no %s among %v", id, longRun)
		}
	}
}
