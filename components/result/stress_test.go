package result

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func stressedView(t *testing.T) View {
	return viewOf(t, "three-stage", func(in *solver.Instance) {
		in.Reservoir.Initial, in.Stress = 100, []solver.Stress{{Name: "=Drought", InflowScale: new(0.0)}}
	})
}

func TestTheLimitOfStressIsWordedTruthfully(t *testing.T) {
	breaking := func(less, probability float64) *study.WaterLimit {
		return &study.WaterLimit{LessWater: less, Guarantee: new(0), Probability: &probability}
	}
	whole := stressedView(t)
	for _, c := range []struct {
		status solver.Status
		limits study.StressLimits
		want   []string
	}{
		{solver.StatusOptimal, study.StressLimits{Unchanged: breaking(0, 0.487), GoodFaith: breaking(0.06, 0.49), Adapted: &study.WaterLimit{LessWater: 0.31}}, []string{
			"“Level guaranteed”, unchanged, has no water to spare: with 1% less, the promise holds in 48.7% of years, where 50% was asked.",
			"Under “Good faith”, unchanged, the promise holds down to 6% less water.", "An adapted policy can keep it down to 31% less water.",
		}},
		{solver.StatusOptimal, study.StressLimits{Unchanged: breaking(0, 0.49999), Adapted: &study.WaterLimit{}}, []string{
			"holds in just under 50% of years", "“Good faith” does not keep the promise on the river as it is.", "does not keep it with 1% less water either",
		}},
		{solver.StatusSlack, study.StressLimits{Unchanged: &study.WaterLimit{LessWater: 1}, Adapted: &study.WaterLimit{LessWater: 1}}, []string{
			"the promise holds with no inflow at all.", "can keep it with no inflow at all.",
		}},
		{solver.StatusInfeasible, study.StressLimits{MoreWater: 0.12}, []string{"out of reach on the river as it is. Keeping it would take 12% more water."}},
		{solver.StatusInfeasible, study.StressLimits{}, []string{"out of reach on the river as it is, and with twice the water."}},
		{solver.StatusLimit, study.StressLimits{}, []string{"No single policy was found"}},
	} {
		v := View{Report: new(*whole.Report)}
		v.Chance, v.StressLimits = new(*v.Chance), &c.limits
		v.Chance.Status = c.status
		for _, want := range c.want {
			if got := v.StressTests().Lead[0]; !strings.Contains(got, want) {
				t.Errorf("%q lacks %q", got, want)
			}
		}
	}
}

func TestStressTablesMarkWhatIsBrokenAndKeepNamesAsText(t *testing.T) {
	v := stressedView(t)
	tables := v.StressTests().Tables
	if cells := rowOf(t, tables[0], "=Drought"); len(tables) != 2 || cells[0].Aside != "broken" || cells[1].Aside != "out of reach" {
		t.Errorf("%d tables, and the drought has %+v", len(tables), cells)
	}
	sheets := v.Sheets()
	sheet := sheets[slices.IndexFunc(sheets, func(s Sheet) bool { return s.Name == "Stress" })]
	if len(sheet.Rows) != 4 || sheet.Rows[3][7].Number != v.Stress[0].GoodFaith.Adapted.ExpectedGain || !strings.Contains(string(sheet.CSV()), "\n'=Drought,") {
		t.Errorf("the sheet is %s", sheet.CSV())
	}
}
