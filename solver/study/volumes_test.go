package study_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// waterYear runs from October. Its lake holds 10 hm³ a metre up to 110 m, and 20 above.
func waterYear() solver.Instance {
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 300, Initial: 200, MaxFlow: 50, Step: 5,
			Table: solver.LevelTable{{Level: 100}, {Level: 110, Storage: 100}, {Level: 120, Storage: 300}}},
		Production: solver.Production{MWhPerHm3: 100},
		Guarantees: []solver.Guarantee{{At: []int{10}, MinStorage: new(200.0), Probability: 0.8}},
		Demands:    []solver.Demand{{Flows: solver.PerStage{10}}},
		Practice:   &solver.Practice{RuleLevels: []solver.DatedLevel{{Month: 12, Day: 1, Level: 117.1}, {Month: 4, Day: 1, Level: 105}, {Month: 5, Day: 1, Level: 117.1}}},
		Simulation: solver.SimulationSettings{Years: new(200)},
		Viability:  solver.ViabilitySettings{Levels: []float64{200}, Gains: []float64{1e6}},
	}
	for t, label := range strings.Fields("Oct Nov Dec Jan Feb Mar Apr May Jun Jul Aug Sep") {
		in.Stages = append(in.Stages, solver.Stage{Label: label, Law: solver.Law{
			Inflow: &solver.Distribution{Values: []float64{20, 120}}, Price: &solver.Distribution{Values: []float64{float64(40 + 7*t%30)}},
		}})
	}
	return in
}

func TestFlowsAndDatedLevelsGiveTheResultOfTheirTwinInVolumes(t *testing.T) {
	twin := waterYear()
	twin.Reservoir.MaxFlow, twin.Reservoir.MaxRelease = 0, 133.92
	twin.Reservoir.MaxReleases = solver.PerStage{133.92, 129.6, 133.92, 133.92, 122.04, 133.92, 129.6, 133.92, 129.6, 133.92, 133.92, 129.6}
	twin.Demands = []solver.Demand{{Volumes: solver.PerStage{26.784, 25.92, 26.784, 26.784, 24.408, 26.784, 25.92, 26.784, 25.92, 26.784, 26.784, 25.92}}}
	// From 1 December the level falls by 0.1 m a day for 121 days: 114 m on 1 January, 110.9 and 108.1 m after.
	twin.Practice = &solver.Practice{RuleCurve: solver.PerStage{242, 242, 180, 118, 81, 50, 242, 242, 242, 242, 242, 242}}
	if got, faults := study.InVolumes(waterYear()); faults != nil || !reflect.DeepEqual(got, twin) {
		t.Fatalf("got %v, %v, %v (%v)", got.Reservoir, got.Demands, got.Practice, faults)
	}
	var reports []*study.Report
	for _, in := range []solver.Instance{waterYear(), twin} {
		checked, err := study.Check(in)
		if err != nil {
			t.Fatal(err)
		}
		report, err := checked.Run(t.Context(), study.Options{})
		if err != nil || !reflect.DeepEqual(report.Instance, in) {
			t.Fatalf("the report has another instance, or %v", err)
		}
		reports = append(reports, report)
	}
	if a, b := reports[0], reports[1]; !reflect.DeepEqual(a.Chance, b.Chance) || !reflect.DeepEqual(a.Practice, b.Practice) {
		t.Errorf("gains %v and %v, and %v and %v today", a.Chance.ExpectedGain, b.Chance.ExpectedGain, a.Practice.ExpectedGain, b.Practice.ExpectedGain)
	}
}

func TestAFlowBringsTheSameYearInAnyStages(t *testing.T) {
	weekly := solver.Instance{History: &solver.History{Inflow: solver.Series{Step: "week"}}}
	for stages, in := range map[int]solver.Instance{12: waterYear(), 52: weekly, 5: {Stages: make([]solver.Stage, 5)}} {
		total := 0.0
		for stage := range stages {
			total += study.FlowVolumes(in)(stage, 1)
		}
		if math.Abs(total-31.5576) > 1e-9 {
			t.Errorf("%d stages bring %v", stages, total)
		}
	}
	week := study.FlowVolumes(weekly)
	if got := []float64{week(0, 1), week(8, 1), week(51, 1)}; !slices.Equal(got, []float64{0.6048, 0.6264, 0.6912}) {
		t.Errorf("weeks bring %v", got)
	}
}

func TestTheLowerOfTwoLimitsCounts(t *testing.T) {
	in := waterYear()
	r := &in.Reservoir
	r.MaxReleases, r.Capacities, r.MaxLevels, r.MaxSpillFlow = solver.PerStage{130}, solver.PerStage{200}, in.Practice.RuleLevels, 10
	got, faults := study.InVolumes(in)
	if r := got.Reservoir; faults != nil || !slices.Equal(r.MaxReleases[:2], []float64{130, 129.6}) || !slices.Equal(r.Capacities[1:3], []float64{200, 180}) || r.MaxSpill != 26.298 {
		t.Errorf("got %+v (%v)", r, faults)
	}
}

func TestAFaultOfAFlowOrADatedLevelStandsAtItsOwnField(t *testing.T) {
	for want, spoil := range map[string]func(in *solver.Instance){
		"reservoir.max_flow: This is given both":      func(in *solver.Instance) { in.Reservoir.MaxRelease = 100 },
		"reservoir.max_flow: A flow cannot be neg":    func(in *solver.Instance) { in.Reservoir.MaxFlow = -1 },
		"reservoir.max_flows[0]: This period's large": func(in *solver.Instance) { in.Reservoir.MaxFlows = solver.PerStage{51} },
		"reservoir.max_flows[2]: This period's large": func(in *solver.Instance) {
			in.Reservoir.MaxFlow, in.Reservoir.MaxRelease, in.Reservoir.MaxFlows = 0, 100, solver.PerStage{0, 0, 40, 0, 0, 0, 0, 0, 0, 0, 0, 0}
		},
		"demands[0].flows: There are 2 values":                                    func(in *solver.Instance) { in.Demands[0].Flows = solver.PerStage{1, 2} },
		"demands[0].flows[0]: NaN m³/s is not":                                    func(in *solver.Instance) { in.Demands[0].Flows[0] = math.NaN() },
		"practice.rule_levels[1]: No year has":                                    func(in *solver.Instance) { in.Practice.RuleLevels[1].Day = 31 },
		"practice.rule_levels[2]: 1 April is given twice":                         func(in *solver.Instance) { in.Practice.RuleLevels[2].Month = 4 },
		"practice.rule_levels[0].level: The level on 1 December (121 m) is above": func(in *solver.Instance) { in.Practice.RuleLevels[0].Level = 121 },
		"practice.rule_levels: Levels by date need the":                           func(in *solver.Instance) { in.Reservoir.Table = nil },
		"practice.rule_levels: Levels by date need a year":                        func(in *solver.Instance) { in.Stages = in.Stages[:11] },
		"reservoir.capacity: The capacity must":                                   func(in *solver.Instance) { in.Reservoir.MaxLevels, in.Reservoir.Capacity = in.Practice.RuleLevels, 0 },
		"reservoir.table: The table needs":                                        func(in *solver.Instance) { in.Reservoir.Table = in.Reservoir.Table[:1] },
		"reservoir.max_levels: These levels fall below": func(in *solver.Instance) {
			in.Reservoir.MaxLevels, in.Reservoir.DeadStorage = in.Practice.RuleLevels, 60
		},
	} {
		in := waterYear()
		spoil(&in)
		_, err := study.Check(in)
		if faults, _ := errors.AsType[solver.FieldErrors](err); len(faults) != 1 || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := solver.Check(waterYear()); err == nil || !strings.Contains(err.Error(), "study.InVolumes") {
		t.Errorf("the solver alone gives %v", err)
	}
}
