package result

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func cautiousAt(weight float64) func(*solver.Instance) {
	return func(in *solver.Instance) { in.Cautious = &solver.CautiousSettings{Tail: new(0.25), Weight: &weight} }
}

func TestCautionIsWordedAndSetBesideTheOtherPolicies(t *testing.T) {
	v := smallLake(t, solver.Guarantee{At: []int{2}, MinStorage: new(2.0), Probability: 0.5}, cautiousAt(1), func(in *solver.Instance) {
		for i := range in.Stages {
			in.Stages[i].Price = &solver.Distribution{Values: []float64{5, 20, 30, 90}}
		}
	})
	expectWords(t, v.Answer().Details, "A cautious policy lifts the average of the worst 25% of years from "+plainSpaces(v.money(v.Cautious.ChanceTailGain)), "and gives up")
	for i, cell := range rowOf(t, v.PolicyTable(), "The worst 25% of years average") {
		if !strings.HasPrefix(cell.Text, "€") {
			t.Errorf("policy %d has %+v", i, cell)
		}
	}
	f := v.Caution().Figures[0]
	if len(f.Picks) != len(f.Series[0].Points) || f.Picks[0].Field != "weight" || f.Picks[0].Value != formValue(v.Extras.CautiousFrontier[len(f.Picks)-1].Weight) {
		t.Errorf("the picks are %+v", f.Picks)
	}
	if !slices.ContainsFunc(v.Sheets(), func(s Sheet) bool { return s.Name == "Cautious frontier" && len(s.Rows) == len(f.Picks) }) {
		t.Error("the workbook lacks the frontier")
	}
}

func TestCautionThatBuysNothingOrFallsShortSaysSo(t *testing.T) {
	expectWords(t, viewOf(t, "three-stage", cautiousAt(0)).Answer().Details, "does no better than “Level guaranteed”")
	expectWords(t, viewOf(t, "three-stage", cautiousAt(0), noGuarantee).Answer().Details, "does no better than “Best average”")
	expectWords(t, viewOf(t, "infeasible", cautiousAt(1)).Answer().Details, "It too falls short of what was asked.")
	compared := Comparison{viewOf(t, "three-stage"), viewOf(t, "three-stage", cautiousAt(0.5))}.Sections()
	expectWords(t, compared[0].Tables, "50% of the average of the worst 25% of years")
	expectWords(t, compared[len(compared)-1].Tables, "Cautious (CVaR)", "The worst 25% of years average")
	if s := viewOf(t, "three-stage").Caution(); s.Title != "" {
		t.Errorf("a study that does not ask has %+v", s)
	}
}
