package study

import (
	"math"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// valley is invented. Its steps put all that the high lake releases on the grids below, and its few prices keep it quick.
func valley() solver.Instance {
	in := solver.Instance{
		Version: solver.FormatVersion, Name: "Valley of two lakes and a river plant", Synthetic: true, Currency: "EUR",
		Description: "A high lake keeps the snowmelt for the winter. The lake below it feeds the river in summer and has a beach, " +
			"whose level takes water from above while prices are low. The turbines below are smaller, so a large release is partly spilled.",
		MainName:   "High lake",
		Reservoir:  solver.Reservoir{Capacity: 200, Initial: 110, MaxRelease: 50, Step: 5},
		Production: solver.Production{MWhPerHm3: 1100},
		FinalValue: solver.FinalValue{Kind: solver.FinalCyclic},
		Practice:   &solver.Practice{Name: "Rule curves", RuleCurve: solver.PerStage{70, 30, 10, 15, 50, 85, 100, 110, 125, 135, 130, 110}},
		Sites: []solver.Site{
			{
				Name: "Beach lake", InflowFactor: 0.1,
				Reservoir: solver.Reservoir{
					Capacity: 95, Initial: 50, MaxRelease: 40, Step: 5,
					Table: solver.LevelTable{{Level: 610}, {Level: 615, Storage: 20}, {Level: 620, Storage: 45}, {Level: 626, Storage: 80}, {Level: 628, Storage: 95}},
				},
				Production: solver.Production{MWhPerHm3: 350},
				Demands:    []solver.Demand{{Name: "Summer river flow", Volumes: solver.PerStage{0, 0, 0, 0, 0, 10, 20, 20, 5, 0, 0, 0}, Turbined: true}},
				Practice:   &solver.Practice{RuleCurve: solver.PerStage{55, 65, 85, 90, 95, 95, 95, 90, 80, 65, 55, 50}},
			},
			{Name: "River plant", InflowFactor: 0.05, Reservoir: solver.Reservoir{MaxRelease: 30, Step: 5}, Production: solver.Production{MWhPerHm3: 90}},
		},
		Guarantees: []solver.Guarantee{{Name: "Beach level", Site: "Beach lake", At: []int{7, 8}, MinLevel: new(626.0), Probability: 0.9}},
		Simulation: solver.SimulationSettings{Years: new(100_000)},
	}
	// The melt comes when prices are lowest.
	inflows := []float64{5, 4, 6, 13, 40, 54, 34, 20, 15, 12, 9, 6}
	prices := []float64{98, 92, 72, 52, 38, 40, 44, 44, 60, 72, 86, 96}
	around := func(mean float64, factors ...float64) *solver.Distribution {
		return &solver.Distribution{Values: vec.Map(factors, func(factor float64) float64 { return math.Round(10*mean*factor) / 10 })}
	}
	for month := range 12 {
		in.Stages = append(in.Stages, solver.Stage{
			Label: time.Month(month + 1).String()[:3],
			Law:   solver.Law{Inflow: around(inflows[month], 0.5, 0.75, 0.95, 1.2, 1.6), Price: around(prices[month], 0.75, 1, 1.25)},
		})
	}
	return in
}
