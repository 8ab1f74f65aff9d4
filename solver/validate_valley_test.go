package solver_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// soundValley has a second lake, which is smaller than the main one and has a table, and then a plant without storage.
func soundValley() solver.Instance {
	in := soundInstance()
	in.Sites = []solver.Site{
		{
			Name: "Lower", InflowFactor: 0.5, Production: solver.Production{MWhPerHm3: 30},
			Reservoir: solver.Reservoir{Capacity: 30, Initial: 10, MaxRelease: 40, Step: 2, Table: soundTable()[:2]},
		},
		{Name: "Weir", Reservoir: solver.Reservoir{MaxRelease: 20}, Production: solver.Production{MWhPerHm3: 10}},
	}
	return in
}

func TestEachFaultOfAValleyIsNamedAloneAtItsField(t *testing.T) {
	type instance = solver.Instance
	lake := func(name string) solver.Site { s := soundValley().Sites[0]; s.Name = name; return s }
	demands := func(n int) []solver.Demand { return slices.Repeat([]solver.Demand{{Volumes: solver.PerStage{1}}}, n) }
	curve := func(points ...solver.CurvePoint) func(*instance) {
		return func(in *instance) { in.Sites[1].Production.Curve = points }
	}
	point := func(release, mwh float64) solver.CurvePoint { return solver.CurvePoint{Release: release, MWh: mwh} }
	outcome := func(own ...float64) func(*instance) {
		return func(in *instance) {
			in.Stages[1].Law = solver.Law{Outcomes: []solver.Outcome{{}, {SiteInflows: new(solver.PerSite(own))}}}
		}
	}
	now := func(storages ...float64) func(*instance) {
		return func(in *instance) { in.Now = &solver.Now{Stage: 1, Storage: new(40.0), SiteStorages: storages} }
	}
	capped := solver.Guarantee{At: []int{1}, MaxOutflows: solver.PerStage{30}, Probability: 0.5}
	for _, c := range []struct {
		field, says string
		spoil       func(*instance)
	}{
		{"sites", "limit is 7", func(in *instance) { in.Sites = make([]solver.Site, 8) }},
		{"sites[3].reservoir.capacity", "fourth lake", func(in *instance) { in.Sites = append(in.Sites, lake("Third"), lake("Fourth")) }},
		{"sites[1].name", "Two sites", func(in *instance) { in.Sites[1].Name = "Lower" }},
		{"sites[0].name", "Two sites", func(in *instance) { in.MainName = "Lower" }},
		{"sites[1].name", "stands for the main", func(in *instance) { in.Sites[1].Name = "main" }},
		{"sites[1].from", "No site is called “Lowr”. The valley has “main”, “Lower”, “Weir”.", func(in *instance) { in.Sites[1].From = []string{"Lowr"} }},
		{"sites[0].from", "No site", func(in *instance) { in.Sites[0].From = []string{""} }},
		{"sites[0].from", "loop", func(in *instance) { in.Sites[0].From = []string{"Lower"} }},
		{"sites[0].from", "loop", func(in *instance) { in.Sites[0].From = []string{"main", "Weir"} }},
		{"sites[0].from", "listed after", func(in *instance) { in.Sites[0].From, in.Sites[1].From = []string{"Weir"}, []string{} }},
		{"sites[1].from", "already arrives at “Lower”", func(in *instance) { in.Sites[1].From = []string{"main"} }},
		{"sites[1].from", "twice", func(in *instance) { in.Sites[1].From = []string{"Lower", "Lower"} }},
		{"sites[0].inflow_factor", "negative", func(in *instance) { in.Sites[0].InflowFactor = -1 }},
		{"sites[0].inflow", "keep one", func(in *instance) { in.Sites[0].Inflow = &solver.Series{} }},
		{"sites[1].inflow", "needs a history", func(in *instance) { in.Sites[1].Inflow = &solver.Series{} }},
		{"sites[0].reservoir.initial", "above the capacity (30", func(in *instance) { in.Sites[0].Reservoir.Initial = 40 }},
		{"sites[0].reservoir.capacity", "not a usable", func(in *instance) { in.Sites[0].Reservoir.Capacity = math.NaN() }},
		{"sites[0].reservoir.table[1].storage", "must rise", func(in *instance) { in.Sites[0].Reservoir.Table[1].Storage = 0 }},
		{"sites[0].demands[0].volumes", "2 values for 4", func(in *instance) { in.Sites[0].Demands = []solver.Demand{{Volumes: solver.PerStage{1, 1}}} }},
		{"sites[1].demands", "9 demands in the valley", func(in *instance) { in.Demands, in.Sites[1].Demands = demands(5), demands(4) }},
		{"sites[0].practice", "main lake too", func(in *instance) { in.Sites[0].Practice = &solver.Practice{Releases: solver.PerStage{1}} }},
		{"sites[0].final_value.kind", "main lake alone", func(in *instance) { in.Sites[0].FinalValue.Kind = solver.FinalCyclic }},
		{"sites[0].final_value.kind", "already values", func(in *instance) {
			in.FinalValue.Kind, in.Sites[0].FinalValue.Kind = solver.FinalSustained, solver.FinalLinear
		}},
		{"sites[1].reservoir.initial", "without storage", func(in *instance) { in.Sites[1].Reservoir.Initial = 1 }},
		{"sites[1].reservoir.dead_storage", "without storage", func(in *instance) { in.Sites[1].Reservoir.DeadStorage = 1 }},
		{"sites[1].reservoir.evaporation", "without storage", func(in *instance) { in.Sites[1].Reservoir.Evaporation = solver.PerStage{1} }},
		{"sites[1].reservoir.max_release", "above 0", func(in *instance) { in.Sites[1].Reservoir.MaxRelease = 0 }},
		{"sites[1].reservoir.step", "largest release", func(in *instance) { in.Sites[1].Reservoir.Step = 21 }},
		{"sites[1].final_value.kind", "without storage", func(in *instance) { in.Sites[1].FinalValue.Kind = solver.FinalLinear }},
		{"sites[1].pump", "without storage", func(in *instance) { in.Sites[1].Pump = &solver.Pump{MaxVolume: 2, Efficiency: 0.7} }},
		{"sites[1].practice", "without storage", func(in *instance) { in.Sites[1].Practice = &solver.Practice{} }},
		{"sites[1].demands[0].rationing", "without storage", func(in *instance) {
			in.Sites[1].Demands = []solver.Demand{{Volumes: solver.PerStage{1}, Rationing: []solver.RationingStep{{Below: 5, Share: 0.5}}}}
		}},
		{"sites[1].production.curve[1].release", "point 2 has 5 hm³ after 5", curve(point(5, 1), point(5, 2))},
		{"sites[1].production.curve[0].mwh", "negative", curve(point(5, -1))},
		{"sites[1].production.curve[0].mwh", "starts at 0", curve(point(0, 1))},
		{"sites[1].production.curve", "no energy", curve(point(5, 0))},
		{"pump.max_volume", "above 0", func(in *instance) { in.Pump = &solver.Pump{Efficiency: 1} }},
		{"pump.efficiency", "above 0", func(in *instance) { in.Pump = &solver.Pump{MaxVolume: 2} }},
		{"pump.efficiency", "at most 1", func(in *instance) { in.Pump = &solver.Pump{MaxVolume: 2, Efficiency: 1.1} }},
		{"sites[0].pump.efficiency", "write 0.75 for 75%", func(in *instance) { in.Sites[0].Pump = &solver.Pump{MaxVolume: 2, Efficiency: 75} }},
		{"guarantees[0].site", "No site", func(in *instance) { in.Guarantees[0].Site = "Upper" }},
		{"guarantees[0].site", "no level to keep", func(in *instance) { in.Guarantees[0].Site = "Weir" }},
		{"guarantees[0].min_storage", "above the capacity (30", func(in *instance) { in.Guarantees[0].Site = "Lower" }},
		{"guarantees[0].min_level", "stands at 110", func(in *instance) {
			in.Guarantees[0] = solver.Guarantee{Site: "Lower", At: []int{1}, MinLevel: new(115.0)}
		}},
		{"viability.levels[0]", "above the capacity (30", func(in *instance) {
			in.Guarantees, in.Viability.Levels = []solver.Guarantee{capped, {Site: "Lower", At: []int{1}, MinLevel: new(105.0)}}, []float64{40}
		}},
		{"guarantees[0].max_outflows", "two guarantees", func(in *instance) { in.Guarantees[0].MaxOutflows = solver.PerStage{30} }},
		{"guarantees[0].max_outflows[0]", "negative", func(in *instance) {
			in.Guarantees[0] = solver.Guarantee{Site: "Weir", At: []int{1}, MaxOutflows: solver.PerStage{-1}}
		}},
		{"sites[1].demands[1].probability", "together", func(in *instance) {
			in.Guarantees, in.Demands, in.Sites[1].Demands = slices.Repeat(in.Guarantees, 6), demands(1), demands(2)
			in.Sites[1].Demands[1].Probability = new(0.5)
		}},
		{"stages[1].outcomes[1].site_inflows", "2 in all, and not 1", outcome(1)},
		{"stages[1].outcomes[1].site_inflows[1]", "negative", outcome(1, -1)},
		{"stages[0].site_inflows", "1 lists of site inflows for 3", func(in *instance) { in.Stages[0].SiteInflows = []solver.PerSite{{1, 1}} }},
		{"stages[0].site_inflows[2][0]", "not a usable", func(in *instance) { in.Stages[0].SiteInflows = []solver.PerSite{{1, 1}, {1, 1}, {math.NaN(), 1}} }},
		{"stages[1].site_inflows", "each outcome", func(in *instance) { outcome(1, 1)(in); in.Stages[1].SiteInflows = []solver.PerSite{{1, 1}} }},
		{"now.site_storages", "“Lower” is missing", now()},
		{"now.site_storages", "2 in all, and not 1", now(10)},
		{"now.site_storages[0]", "above the capacity (30", now(40, 0)},
		{"now.site_storages[1]", "above the capacity (0", now(10, 1)},
		{"timing", "one lake only", func(in *instance) { in.Timing = solver.DecisionHazard }},
		{"timing", "one lake only", func(in *instance) {
			in.Timing, in.Sites, in.Pump = solver.DecisionHazard, nil, &solver.Pump{MaxVolume: 2, Efficiency: 1}
		}},
		{"timing", "one lake only", func(in *instance) { in.Timing, in.Sites, in.Guarantees[0] = solver.DecisionHazard, nil, capped }},
		{"", "must first become volumes", func(in *instance) { in.Sites[1].Reservoir.MaxFlow = 5 }},
		{"", "must first become volumes", func(in *instance) { in.Pump = &solver.Pump{MaxFlow: 5, Efficiency: 1} }},
		{"", "must first become volumes", func(in *instance) { in.Guarantees[0].MaxFlows = solver.PerStage{5} }},
	} {
		t.Run(c.field+" "+c.says, func(t *testing.T) {
			in := soundValley()
			c.spoil(&in)
			if faults := faultsOf(t, in); len(faults) != 1 || faults[0].Field != c.field || !strings.Contains(faults[0].Message, c.says) {
				t.Errorf("got %v", faults)
			}
		})
	}
}

func TestAValleyMayBranchPumpAndCapItsOutflow(t *testing.T) {
	in := soundValley()
	in.Sites[0].From, in.Sites[1].From = []string{}, []string{"Lower", "main"}
	in.FinalValue.Kind, in.Sites[0].FinalValue.Target = solver.FinalCyclic, new(20.0)
	in.Sites[0].Pump = &solver.Pump{MaxVolume: 4, Efficiency: 1}
	in.Sites[1].Production = solver.Production{Curve: []solver.CurvePoint{{}, {Release: 10, MWh: 50}, {Release: 20, MWh: 200}}}
	in.Guarantees = []solver.Guarantee{
		{Site: "Lower", At: []int{2}, MinLevel: new(104.0), Probability: 0.5},
		{Site: "Weir", At: []int{1}, MaxOutflows: solver.PerStage{50}, Probability: 0.5, ShortfallCost: 10},
	}
	if _, err := solver.Check(in); err != nil {
		t.Error(err)
	}
}
