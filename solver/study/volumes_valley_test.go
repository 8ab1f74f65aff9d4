package study_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// valleyInFlows puts a small second lake, of 1 hm³ a metre, and then a plant without storage below the waterYear's.
func valleyInFlows() solver.Instance {
	in := waterYear()
	in.Pump = &solver.Pump{MaxFlow: 10, Efficiency: 0.75}
	in.Sites = []solver.Site{
		{
			Name: "Lower", Production: in.Production, Demands: []solver.Demand{{Flows: solver.PerStage{1}}},
			Reservoir: solver.Reservoir{
				Capacity: 20, Initial: 10, MaxFlow: 25, Step: 5, Table: solver.LevelTable{{Level: 50}, {Level: 70, Storage: 20}},
				MaxLevels: []solver.DatedLevel{{Month: 1, Day: 1, Level: 65}},
			},
			Practice: &solver.Practice{RuleLevels: []solver.DatedLevel{{Month: 1, Day: 1, Level: 60}}},
		},
		{Name: "Weir", Reservoir: solver.Reservoir{MaxFlow: 5}, Production: in.Production},
	}
	in.Guarantees = append(in.Guarantees, solver.Guarantee{Site: "Weir", At: []int{1}, MaxFlows: solver.PerStage{100}, Probability: 0.5})
	return in
}

func TestEachSitesFlowsAndLevelsBecomeVolumes(t *testing.T) {
	given := valleyInFlows()
	in, faults := study.InVolumes(given)
	if faults != nil || !reflect.DeepEqual(given, valleyInFlows()) {
		t.Fatalf("the given instance has changed, or %v", faults)
	}
	lower := in.Sites[0]
	// 1 m³/s brings 2.6784 hm³ in October, 2.592 in November and 2.6298 in a month of mean length.
	got := []float64{
		in.Pump.MaxVolume, lower.Reservoir.MaxRelease, lower.Reservoir.MaxReleases[1], lower.Demands[0].Volumes[1],
		lower.Reservoir.Capacities[5], lower.Practice.RuleCurve[5], in.Sites[1].Reservoir.MaxRelease, in.Guarantees[1].MaxOutflows[1],
	}
	if want := []float64{26.298, 66.96, 64.8, 2.592, 15, 10, 13.392, 259.2}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if _, err := solver.Check(in); err != nil {
		t.Error(err)
	}
}

func TestASitesFlowsAndLevelsAreRefusedWhereTheyWereGiven(t *testing.T) {
	type instance = solver.Instance
	for _, c := range []struct {
		field, says string
		spoil       func(*instance)
	}{
		{"pump.max_flow", "negative", func(in *instance) { in.Pump.MaxFlow = -1 }},
		{"pump.max_flow", "keep one", func(in *instance) { in.Pump.MaxVolume = 5 }},
		{"sites[0].reservoir.max_flow", "negative", func(in *instance) { in.Sites[0].Reservoir.MaxFlow = -1 }},
		{"sites[0].demands[0].flows", "2 values for 12", func(in *instance) { in.Sites[0].Demands[0].Flows = solver.PerStage{1, 1} }},
		{"sites[0].reservoir.max_levels[0].level", "stands at 70", func(in *instance) { in.Sites[0].Reservoir.MaxLevels[0].Level = 110 }},
		{"sites[0].practice.rule_levels[0].level", "lowest level, 50", func(in *instance) { in.Sites[0].Practice.RuleLevels[0].Level = 40 }},
		{"sites[1].reservoir.max_levels", "without storage", func(in *instance) { in.Sites[1].Reservoir.MaxLevels = in.Sites[0].Reservoir.MaxLevels }},
		{"sites[1].practice", "without storage", func(in *instance) { in.Sites[1].Practice = in.Sites[0].Practice }},
		{"guarantees[1].max_flows[0]", "negative", func(in *instance) { in.Guarantees[1].MaxFlows[0] = -1 }},
		{"guarantees[1].max_flows", "keep one", func(in *instance) { in.Guarantees[1].MaxOutflows = solver.PerStage{5} }},
		{"guarantees[1].max_flows", "two guarantees", func(in *instance) { in.Guarantees[1].MaxStorage = new(5.0) }},
	} {
		in := valleyInFlows()
		c.spoil(&in)
		var faults solver.FieldErrors
		if _, err := study.Check(in); !errors.As(err, &faults) || len(faults) != 1 || faults[0].Field != c.field || !strings.Contains(faults[0].Message, c.says) {
			t.Errorf("%s, %s: got %v", c.field, c.says, err)
		}
	}
}
