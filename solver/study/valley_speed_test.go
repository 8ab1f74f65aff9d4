package study_test

import (
	"fmt"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
)

// alpineChain is the alpine lake and others below it, with so many storages each and 50 releases. It has five regimes,
// independent prices, and neither head nor a long run. Each lake's step is that of the one above times the ratio.
func alpineChain(b testing.TB, storages []int, ratio float64) solver.Instance {
	in := readCase(b, "alpine")
	in.History.Regimes, in.History.PriceLevels, in.LongRun, in.Viability = 5, 1, new(false), solver.ViabilitySettings{}
	in.Production, in.FinalValue = solver.Production{MWhPerHm3: 293}, solver.FinalValue{Kind: solver.FinalLinear, Coefficient: 25_000}
	step := in.Reservoir.Capacity / float64(storages[0]-1)
	in.Reservoir.Step, in.Reservoir.MaxRelease = step, 49*step
	for i, count := range storages[1:] {
		step *= ratio
		capacity := float64(count-1) * step
		in.Sites = append(in.Sites, solver.Site{
			Name: fmt.Sprint("Lake ", i+2), InflowFactor: 0.15,
			Reservoir: solver.Reservoir{
				Capacity: capacity, Initial: capacity / 2, MaxRelease: 49 * step, Step: step,
				Table: solver.LevelTable{{Level: 100}, {Level: 120, Storage: capacity / 3}, {Level: 140, Storage: capacity}},
			},
			Production: solver.Production{MWhPerHm3: 120},
			FinalValue: solver.FinalValue{Kind: solver.FinalLinear, Coefficient: 9000 / float64(i+1)},
		})
	}
	return in
}

func fromLaterYears(in *solver.Instance, kind solver.FinalKind) {
	in.FinalValue = solver.FinalValue{Kind: kind}
	for i := range in.Sites {
		in.Sites[i].FinalValue = solver.FinalValue{}
	}
}

func onDefaultGrids(in *solver.Instance) {
	in.Reservoir.Step = 0
	for i := range in.Sites {
		in.Sites[i].Reservoir.Step = 0
	}
}

var valleyVariants = []struct {
	name   string
	ratio  float64
	change func(*solver.Instance)
}{
	{"plain", 1, func(*solver.Instance) {}},
	{"cyclic", 1, func(in *solver.Instance) { fromLaterYears(in, solver.FinalCyclic) }},
	{"head-above", 1, func(in *solver.Instance) { in.Production.TailwaterLevel = new(652.0) }},
	{"head-everywhere", 1, func(in *solver.Instance) {
		in.Production.TailwaterLevel = new(652.0)
		for i := range in.Sites {
			in.Sites[i].Production.TailwaterLevel = new(85.0)
		}
		onDefaultGrids(in)
	}},
	{"uneven-steps", 0.83, func(*solver.Instance) {}},
	{"price-classes-and-long-run", 1, func(in *solver.Instance) {
		in.History.PriceLevels, in.LongRun = 0, nil
		onDefaultGrids(in)
		fromLaterYears(in, solver.FinalSustained)
	}},
}

// withoutRecords has the laws of the instance's history in its place, and so nothing to refit or replay.
func withoutRecords(b *testing.B, in solver.Instance) solver.Instance {
	fitted, err := history.FitValley(in)
	if err != nil {
		b.Fatal(err)
	}
	in.History, in.Stages, in.Regimes = nil, fitted.Stages, fitted.Regimes
	return in
}

// BenchmarkValleys times this year's chance-constrained policy, the same with its refits and replays, and a whole study.
func BenchmarkValleys(b *testing.B) {
	for _, size := range []struct {
		name     string
		storages []int
	}{{"two-lakes", []int{60, 30}}, {"three-lakes", []int{40, 20, 15}}} {
		for _, variant := range valleyVariants {
			in := alpineChain(b, size.storages, variant.ratio)
			variant.change(&in)
			unsimulated := in
			unsimulated.Simulation.Years = new(0)
			if in.Reservoir.Step > 0 { // default grids go by the history
				b.Run(size.name+"/"+variant.name+"/chance", func(b *testing.B) { measureValley(b, withoutRecords(b, unsimulated), study.PartChance) })
			}
			b.Run(size.name+"/"+variant.name+"/replayed", func(b *testing.B) { measureValley(b, unsimulated, study.PartChance) })
			b.Run(size.name+"/"+variant.name+"/study", func(b *testing.B) { measureValley(b, in, "") })
		}
	}
}

// measureValley also reports the sizes that were solved, as defaults may coarsen them.
func measureValley(b *testing.B, in solver.Instance, only study.Part) {
	b.Helper()
	r := measure(b, in, only)
	storages := r.Grid.Storages
	for _, site := range *r.Grid.Sites {
		storages *= site.Storages
	}
	b.ReportMetric(float64(storages), "joint-storages")
	b.ReportMetric(float64(r.Grid.PriceClasses), "price-classes")
	if r.Map != nil {
		b.ReportMetric(float64(len(r.Map.Levels)), "map-levels")
	}
}
