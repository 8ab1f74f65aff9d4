package result

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func plainSpaces(text string) string { return strings.ReplaceAll(text, "\u00a0", " ") }

func viewOf(t *testing.T, name string, changes ...func(*solver.Instance)) View {
	return View{Report: sample.Report(t, name, changes...)}
}

func noGuarantee(in *solver.Instance) { in.Guarantees, in.Viability.Levels = nil, nil }

// The amounts are those of solver/testdata/expected.json.
func TestTheAnswerSaysWhatHappened(t *testing.T) {
	for _, c := range []struct {
		name     string
		change   func(*solver.Instance)
		want     string
		troubled bool
	}{
		{"paper", func(*solver.Instance) {},
			"Keeping the lake at 50 hm³ or more at the end of July and August, nine years in ten, costs €5,222 a year, 2.1% of expected gain.", false},
		{"paper", noGuarantee, "With no level to keep, the plant can earn €254,735 a year on average.", false},
		{"paper", func(in *solver.Instance) { in.Guarantees[0].Probability = 0.3 }, "in 30% of years, costs nothing.", false},
		{"paper", func(in *solver.Instance) {
			in.Guarantees[0] = solver.Guarantee{At: []int{4}, MaxStorage: new(30.0), Probability: 0.8}
		}, "at 30 hm³ or less at the end of April, eight years in ten, costs €", false},
		{"paper", func(in *solver.Instance) { in.Guarantees[0].At, in.Guarantees[0].MinStorage = []int{1}, new(80.0) },
			"cannot be kept at 80 hm³ or more at the end of January in any year", true},
		{"infeasible", func(*solver.Instance) {}, "99 years in 100: the best that any policy reaches is 72.2% of years.", true},
		{"three-stage", func(*solver.Instance) {}, "costs at most €1,667 a year", false},
	} {
		a := viewOf(t, c.name, c.change).Answer()
		if !strings.Contains(plainSpaces(a.Sentence), c.want) || a.Troubled != c.troubled {
			t.Errorf("got %+v, want %q", a, c.want)
		}
	}
}

func TestDatesAreNamed(t *testing.T) {
	months := strings.Fields("Oct Nov Dec Jan Feb Mar Apr May Jun Jul Aug Sep")
	var weeks []string
	for week := 1; week <= 52; week++ {
		weeks = append(weeks, fmt.Sprintf("W%02d", week))
	}
	for _, c := range []struct {
		labels []string
		at     []int
		want   string
	}{
		{months, []int{11, 10}, "July and August"},
		{months, []int{1, 12}, "October and September"},
		{months, []int{1, 5, 6, 7, 8}, "October and February to May"},
		{weeks, []int{8, 9, 10, 11}, "every week from week 8 to week 11"},
		{[]string{"Winter", "W"}, []int{1, 2}, "Winter and W"},
	} {
		if got := (View{Report: &study.Report{Labels: c.labels}}).dates(c.at); got != "at the end of "+c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func rowOf(t *testing.T, table Table, name string) []Cell {
	t.Helper()
	i := slices.IndexFunc(table.Rows, func(r Row) bool { return r.Name == name })
	if i < 0 {
		t.Fatalf("no row %q in %+v", name, table)
	}
	return table.Rows[i].Cells
}

func TestThePolicyTableSetsExactBesideSimulated(t *testing.T) {
	gains := rowOf(t, viewOf(t, "paper").PolicyTable(), "Average gain")
	if gains[0].Text != "€254,735" || gains[1].Text != "€249,513" || !strings.HasPrefix(gains[1].Aside, "sim.") {
		t.Errorf("got %+v", gains)
	}
	exact := viewOf(t, "paper", func(in *solver.Instance) { in.Simulation.Years = new(0) })
	for _, row := range exact.PolicyTable().Rows {
		if row.Name == "Spread" || row.Cells[0].Aside != "" {
			t.Errorf("with no simulation, got %+v", row)
		}
	}
}

func TestTheMapsRowIsNeverEasierThanTheRunsLevel(t *testing.T) {
	for _, c := range []struct {
		level   float64
		ceiling bool
		row     int
	}{{20, false, 1}, {21, false, 2}, {31, false, -1}, {20, true, 1}, {21, true, 1}, {9, true, -1}, {31, true, 2}} {
		v := View{Report: &study.Report{Map: &study.Map{Levels: []float64{10, 20, 30}, Ceiling: c.ceiling}}}
		v.Instance.Guarantees = []solver.Guarantee{{MinStorage: &c.level, MaxStorage: &c.level}}
		if got := v.MapRow(); got != c.row {
			t.Errorf("%+v: got row %d", c, got)
		}
	}
}

func TestVaryLeavesTheReportAlone(t *testing.T) {
	v := viewOf(t, "three-stage")
	v.Name = "Lake · 10 hm³"
	in, err := v.Vary(Change{Level: new(100.0), Gain: new(30000.0)})
	if err != nil || *in.Guarantees[0].MinStorage != 100 || *in.Viability.Gain != 30000 || in.Name != "Lake · 100 hm³, target €30,000" {
		t.Errorf("got %+v, %v", in, err)
	}
	if *v.Instance.Guarantees[0].MinStorage != 150 {
		t.Error("the stored instance changed")
	}
}
