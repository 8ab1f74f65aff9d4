// Package sample solves the reference cases for the tests of pages and reports.
package sample

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Extras solves the extras of a report's instance.
func Extras(t testing.TB, report *study.Report) *study.Extras {
	t.Helper()
	checked, err := study.Check(report.AsSolved())
	if err != nil {
		t.Fatal(err)
	}
	extras, err := checked.Extras(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return extras
}

// Everything adds each optional part of the model to an instance that has one guarantee.
func Everything(in *solver.Instance) {
	full := in.Reservoir.Capacity
	in.Reservoir.Table = solver.LevelTable{{Level: 700, Area: 1}, {Level: 720, Storage: full / 2, Area: 2}, {Level: 730, Storage: full, Area: 3}}
	in.Reservoir.Evaporation, in.Reservoir.MaxSpill = solver.PerStage{10}, full/4
	in.Production.TailwaterLevel = new(650.0)
	in.Production.PriceBlocks = []solver.PriceBlock{{Name: "Peak", Share: 0.5, Factor: 1.2}, {Share: 0.5, Factor: 0.8}}
	in.Demands = []solver.Demand{{Name: "River", Volumes: solver.PerStage{full / 20}}, {Volumes: solver.PerStage{full / 10}, Turbined: true}}
	in.Practice = &solver.Practice{RuleCurve: solver.PerStage{full / 2}}
	in.Viability.Probability = new(0.1)
	in.Guarantees[0].MinStorage, in.Guarantees[0].MinLevel, in.Guarantees[0].Probability = nil, new(720.0), 0.3
	in.Guarantees[0].ShortfallCost = 1
	in.Guarantees = append(in.Guarantees, solver.Guarantee{At: []int{1}, MaxLevel: new(725.0), Probability: 0.6})
}

// TownAlone puts a protected and rationed demand in the place of the guarantees.
func TownAlone(in *solver.Instance) {
	full := in.Reservoir.Capacity
	in.Guarantees, in.Viability.Levels = nil, nil
	in.Demands = []solver.Demand{{
		Name: "Town", Volumes: solver.PerStage{full / 5}, Probability: new(0.8), ShortageCost: 1, Rationing: []solver.RationingStep{{Below: full / 4, Share: 0.5}},
	}}
}

// Recorded replaces an instance by the alpine example on a coarse grid, with a rule curve and a gap in its inflows.
func Recorded(in *solver.Instance) {
	*in = study.Examples()[1].Instance
	in.Description, in.Reservoir.Step, in.Simulation.Years = "", 103, new(500)
	in.Viability = solver.ViabilitySettings{GainStep: 4e6, Levels: []float64{824}}
	in.Practice = &solver.Practice{RuleCurve: solver.PerStage{900}}
	in.History.Regimes, in.History.PriceClasses = 2, 3
	in.History.Inflow.Periods[12*20+5].Value = nil // June 1981
}

// Report solves a case of solver/testdata after the changes, with a short simulation and a small map.
func Report(t testing.TB, name string, changes ...func(*solver.Instance)) *study.Report {
	t.Helper()
	// Tests run in their own package's folder: components, or one just below it.
	path := filepath.Join("..", "solver", "testdata", name+".json")
	if _, err := os.Stat(path); err != nil {
		path = filepath.Join("..", path)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	in, err := study.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	in.Simulation.Years = new(2000)
	if name == "paper" {
		in.Viability.Levels, in.Viability.GainStep = []float64{40, 50}, 2500
	}
	for _, change := range changes {
		change(&in)
	}
	checked, err := study.Check(in)
	if err != nil {
		t.Fatal(err)
	}
	report, err := checked.Run(t.Context(), study.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// Valley puts a second lake and a plant without storage below the lake of the case "three-stage", and moves its promise to the second.
func Valley(in *solver.Instance) {
	in.MainName, in.Viability = "Upper", solver.ViabilitySettings{}
	in.Sites = []solver.Site{
		{
			Name: "Lower", InflowFactor: 0.5, Production: solver.Production{MWhPerHm3: 2},
			Reservoir: solver.Reservoir{Capacity: 100, Initial: 25, MaxRelease: 150, Step: 25, Table: solver.LevelTable{{Level: 400}, {Level: 420, Storage: 100}}},
		},
		{Name: "Weir", Reservoir: solver.Reservoir{MaxRelease: 100}, Production: solver.Production{MWhPerHm3: 0.5}},
	}
	in.Guarantees = []solver.Guarantee{{Name: "Beach", Site: "Lower", At: []int{2, 3}, MinLevel: new(415.0), Probability: 0.9}}
}

// ThirdLake gives storage to the last site of a Valley.
func ThirdLake(in *solver.Instance) {
	lake := &in.Sites[1].Reservoir
	lake.Capacity, lake.Initial, lake.Step = 50, 25, 25
}

// FloodLimit replaces the guarantees by a cap on the outflow of the last site, in the last stage.
func FloodLimit(in *solver.Instance) {
	in.Viability.Levels = nil
	in.Guarantees = []solver.Guarantee{{Name: "Town", At: []int{3}, MaxOutflows: solver.PerStage{50}, Probability: 0.6}}
	if n := len(in.Sites); n > 0 {
		in.Guarantees[0].Site = in.Sites[n-1].Name
	}
}
