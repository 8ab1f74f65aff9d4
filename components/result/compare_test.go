package result

import (
	"math"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func TestAComparisonListsOnlyWhatDiffers(t *testing.T) {
	runs := Comparison{viewOf(t, "paper"), viewOf(t, "paper", noGuarantee), viewOf(t, "paper", func(in *solver.Instance) {
		in.Stages[6].Inflow.Values[0] = 0
	})}
	differences := runs.Sections()[0].Tables[0]
	if len(differences.Rows) != 2 || rowOf(t, differences, "Guarantee")[1].Text != "–" ||
		rowOf(t, differences, "Inflow and price data")[2].Text != "Differs from A in July" {
		t.Errorf("got %+v", differences.Rows)
	}
	if got, want := runs[:2].Verdict(), "Against run A's €249,513 a year, B earns €5,222 more."; got != want {
		t.Errorf("got %q", got)
	}
}

func TestOverlaidHistogramsHaveTheSameArea(t *testing.T) {
	runs := Comparison{viewOf(t, "paper"), viewOf(t, "three-stage")}
	width := runs[0].Chance.Simulation.Histogram.Width
	for _, s := range runs.Sections()[1].Figures[0].Series {
		area := 0.0
		for i, p := range s.Points[1:] {
			area += s.Points[i].Y * (p.X - s.Points[i].X)
		}
		if math.Abs(area/width-1) > 0.02 {
			t.Errorf("%s covers %v bins", s.Name, area/width)
		}
	}
}

func TestDifferentCurrenciesAreNotOverlaid(t *testing.T) {
	runs := Comparison{viewOf(t, "three-stage"), viewOf(t, "three-stage", func(in *solver.Instance) { in.Currency = "NOK" })}
	for _, s := range runs.Sections() {
		if len(s.Figures) > 0 {
			t.Errorf("%s has figures", s.Title)
		}
	}
}
