package sweepview

import (
	"net/url"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

func firstRange(field, from, to, count string) url.Values {
	return url.Values{"parameters[0].field": {field}, "parameters[0].from": {from}, "parameters[0].to": {to}, "parameters[0].count": {count}}
}

// threeLakes has a level table on its last lake alone, whose levels and storages are none of the main one's.
func threeLakes() solver.Instance {
	law := solver.Law{Inflow: &solver.Distribution{Values: []float64{2, 6}}, Price: &solver.Distribution{Values: []float64{30}}}
	yield := solver.Production{MWhPerHm3: 100}
	return solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 8, Initial: 4, MaxRelease: 4}, Production: yield, Pump: &solver.Pump{MaxVolume: 2, Efficiency: 0.8},
		Sites: []solver.Site{
			{Name: "Gorge", Reservoir: solver.Reservoir{MaxRelease: 8}, Production: yield},
			{Reservoir: solver.Reservoir{Capacity: 4, Initial: 2, MaxRelease: 8}, Production: yield, Demands: []solver.Demand{{Volumes: solver.PerStage{1}, Probability: new(0.9)}}},
			{Name: "Lower", Reservoir: solver.Reservoir{Capacity: 40, Initial: 20, MaxRelease: 20, Table: solver.LevelTable{{Level: 300}, {Level: 320, Storage: 40}}}, Production: yield},
		},
		Stages: []solver.Stage{{Law: law}, {Law: law}},
		Guarantees: []solver.Guarantee{
			{Name: "Beach", Site: "Lower", At: []int{2}, MinLevel: new(310.0), MaxStorage: new(36.0), Probability: 0.9},
			{Name: "Floods", Site: "Gorge", At: []int{1}, MaxOutflows: solver.PerStage{8}, Probability: 0.9},
		},
		Now: &solver.Now{Storage: new(4.0), SiteStorages: solver.PerSite{0, 2, 30}},
	}
}

func TestAValleysRangesBelongToTheirOwnLakes(t *testing.T) {
	got := map[string]string{}
	for _, c := range NewForm("run", threeLakes(), units.Metric).Choices {
		got[c.Field] = c.From + " to " + c.To
	}
	for field, want := range map[string]string{
		"guarantees[0].min_level": "305 to 315", "guarantees[1].max_outflows[0]": "6 to 10", "now.site_storages[2]": "20 to 40",
		"sites[1].demands[0].probability": "50 % to 95 %", "sites[2].reservoir.capacity": "36 to 40", "sites[0].reservoir.capacity": "",
	} {
		if got[field] != want {
			t.Errorf("%s runs from %q, want %q", field, got[field], want)
		}
	}
}

func TestEachParameterComesWithARangeThatCanBeSolved(t *testing.T) {
	solvable := func(in solver.Instance) error { _, err := study.Check(in); return err }
	for _, example := range append(study.Examples(), study.Example{Slug: "three lakes", Instance: threeLakes()}) {
		for _, system := range []units.System{units.Metric, units.US} {
			form := NewForm("run", example.Instance, system)
			for i, c := range form.Choices {
				if form.parameters[i].Value == 0 && c.To == "" {
					continue // a cost that is not charged gives no scale
				}
				if example.Slug == "valley" && c.Field == "sites[0].reservoir.capacity" && c.To == "" {
					continue // its rule curve and its table both end at the capacity, which leaves no room
				}
				grid, faults := form.Read(firstRange(c.Field, c.From, c.To, c.Count))
				if faults != nil {
					t.Fatalf("%s, %+v: %v", example.Slug, c, faults)
				}
				if err := grid.Check(example.Instance, solvable); err != nil {
					t.Errorf("%s, %+v: %v", example.Slug, c, err)
				}
			}
		}
	}
}

func TestARangeIsReadInTheReadersUnitsUnlessItNamesItsOwn(t *testing.T) {
	const level = "guarantees[0].min_level"
	form := NewForm("run", study.Examples()[1].Instance, units.US)
	if c := form.Choices[1]; c.Field != level || c.Unit != "ft" || c.From != "2496" || c.To != "2559" {
		t.Errorf("760.5 to 780 m are offered as %+v", c)
	}
	if c := form.Choices[2]; c.Field != "guarantees[0].shortfall_cost" || c.Unit != "EUR per af" {
		t.Errorf("a cost is offered as %+v", c)
	}
	if grid, faults := form.Read(firstRange(level, "2500", "775 m", "3")); faults != nil || grid[0].From != 762 || grid[0].To != 775 {
		t.Errorf("got %+v and %v", grid, faults)
	}
	if _, faults := form.Read(firstRange(level, "2500", "90 cfs", "3")); len(faults) != 1 || faults[0].Field != "parameters[0].to" {
		t.Errorf("a flow for a level gives %v", faults)
	}
}
