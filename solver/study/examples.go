package study

import (
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/forebay-hydro/forebay/solver"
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
	return []Example{{"tourist-lake", paper}, {"alpine-lake", alpineLake()}}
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

// alpinePrice, in EUR/MWh, is invented: dear in winter and cheap during the melt.
var alpinePrice = monthlyLaw{
	mean:   [12]float64{78, 72, 60, 48, 40, 44, 54, 50, 60, 68, 78, 80},
	sd:     [12]float64{22, 20, 15, 12, 11, 11, 13, 12, 14, 18, 22, 22},
	memory: [12]float64{.3, .3, .3, .3, .3, .3, .3, .3, .3, .3, .3, .3},
}

// alpineLake is sized like Serre-Ponçon from public figures. It is not the operator's data.
func alpineLake() solver.Instance {
	return solver.Instance{
		Version: solver.FormatVersion, Name: "Alpine lake like Serre-Ponçon (synthetic)", Synthetic: true, Currency: "EUR",
		Description: "A large lake fed by snowmelt, kept high for the summer. Its sixty years of inflows are generated " +
			"from the monthly statistics of the Durance and the Ubaye (INRAE CAMELS-FR); its prices are invented.",
		Reservoir:  solver.Reservoir{Capacity: 1030, Initial: 700, MaxRelease: 930},
		Production: solver.Production{MWhPerHm3: 293},
		FinalValue: solver.FinalValue{Kind: solver.FinalLinear, Coefficient: 23000},
		History: &solver.History{
			Inflow: alpineInflow.generate("inflow", "hm3", 1961, 60),
			Price:  alpinePrice.generate("price", "EUR/MWh", 2001, 20),
		},
		Guarantees: []solver.Guarantee{{Name: "Summer level", At: []int{7, 8}, MinStorage: new(890.0), Probability: 0.9}},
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
