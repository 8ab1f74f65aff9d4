package study

import (
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Example is a ready-made study. Slug names it in links.
type Example struct {
	Slug     string
	Instance solver.Instance
}

//go:embed examples/tourist-lake.json
var touristLake []byte

// Examples returns new copies of the examples. All are synthetic.
func Examples() []Example {
	paper, err := Parse(touristLake)
	if err != nil {
		panic(fmt.Sprintf("the embedded example is broken: %v", err))
	}
	return []Example{{"tourist-lake", paper}, {"alpine-lake", alpineLake()}, {"valley", valley()}}
}

// monthlyLaw is a lognormal law for each month from January, with memory.
type monthlyLaw struct {
	mean, sd [12]float64
	// memory is the correlation of logarithms with the month before.
	memory [12]float64
}

// alpineInflow, in hm³, has the statistics of the Durance at Embrun plus the Ubaye at Le Lauzet in
// 1999-2018, scaled to the lake's basin (INRAE CAMELS-FR, CC BY 4.0). January's memory is assumed.
var alpineInflow = monthlyLaw{
	mean:   [12]float64{87, 68, 121, 222, 518, 485, 240, 156, 124, 142, 144, 103},
	sd:     [12]float64{39, 17, 66, 73, 143, 172, 90, 35, 26, 62, 61, 33},
	memory: [12]float64{.7, .86, .89, .64, .51, .71, .87, .85, .31, .52, .67, .86},
}

// alpinePrice, in EUR/MWh, is invented: cheap during the melt, and dear in winter and in summer heat.
var alpinePrice = monthlyLaw{
	mean:   [12]float64{78, 72, 60, 48, 40, 52, 88, 84, 60, 62, 72, 78},
	sd:     [12]float64{20, 18, 15, 12, 11, 14, 28, 26, 14, 15, 18, 20},
	memory: [12]float64{.3, .3, .3, .3, .3, .3, .3, .3, .3, .3, .3, .3},
}

// alpineLake is sized like Serre-Ponçon from public figures. It is not the operator's data: the
// live storage is an estimate, and the table, flows, evaporation and prices are invented to fit.
func alpineLake() solver.Instance {
	return solver.Instance{
		Version: solver.FormatVersion, Name: "Alpine lake like Serre-Ponçon (synthetic)", Synthetic: true, Currency: "EUR",
		Description: "A large lake fed by snowmelt, which waters farms and is kept nearly full for the summer. " +
			"Its sixty years of inflows are generated from the monthly statistics of the Durance and the Ubaye (INRAE CAMELS-FR); its prices are invented.",
		Reservoir: solver.Reservoir{
			Capacity: 1030, Initial: 700, MaxRelease: 930,
			Table: solver.LevelTable{
				{Level: 722, Storage: 0, Area: 8.5}, {Level: 735, Storage: 135, Area: 12.3}, {Level: 745, Storage: 275, Area: 15.7},
				{Level: 755, Storage: 447, Area: 18.8}, {Level: 765, Storage: 652, Area: 22.2}, {Level: 770, Storage: 767, Area: 23.8},
				{Level: 775, Storage: 890, Area: 26.5}, {Level: 780, Storage: 1030, Area: 29},
			},
			Evaporation: solver.PerStage{15, 25, 45, 70, 95, 120, 145, 125, 80, 45, 20, 15},
		},
		Production: solver.Production{MWhPerHm3: 293, TailwaterLevel: new(652.0), MaxPower: 380},
		FinalValue: solver.FinalValue{Kind: solver.FinalCyclic},
		History: &solver.History{
			Inflow: alpineInflow.generate("inflow", "hm3", 1961, 60),
			Price:  alpinePrice.generate("price", "EUR"+units.Metric.Symbol(units.PerEnergy), 2001, 20),
		},
		Demands: []solver.Demand{
			{Name: "River flow", Volumes: solver.PerStage{11}},
			{Name: "Irrigation", Volumes: solver.PerStage{0, 0, 0, 0, 6, 18, 80, 76, 20, 0, 0, 0}, Turbined: true},
		},
		Guarantees: []solver.Guarantee{{Name: "Summer level", At: []int{7, 8}, MinLevel: new(775.0), Probability: 0.9}},
	}
}

// generate draws a record, always the same, and scales each month so that its mean is the law's.
func (law monthlyLaw) generate(kind, unit string, firstYear, years int) solver.Series {
	random := rand.New(rand.NewPCG(uint64(firstYear), uint64(years)))
	values, totals := make([]float64, 12*years), [12]float64{}
	anomaly := random.NormFloat64()
	for i := range values {
		month := i % 12
		memory, variation := law.memory[month], law.sd[month]/law.mean[month]
		anomaly = memory*anomaly + math.Sqrt(1-memory*memory)*random.NormFloat64()
		values[i] = math.Exp(math.Sqrt(math.Log1p(variation*variation)) * anomaly)
		totals[month] += values[i]
	}
	series := solver.Series{Kind: kind, Unit: unit}
	for i, value := range values {
		value *= law.mean[i%12] * float64(years) / totals[i%12]
		series.Periods = append(series.Periods, solver.Period{
			Start: fmt.Sprintf("%d-%02d-01", firstYear+i/12, i%12+1), Value: new(math.Round(value*10) / 10),
		})
	}
	return series
}
