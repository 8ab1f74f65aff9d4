package form

import (
	"math"

	"github.com/forebay-hydro/forebay/solver"
)

// starter is the study that a new form opens with: a large alpine lake with made-up inflows and prices.
func starter() solver.Instance {
	in := solver.Instance{
		Version:    solver.FormatVersion,
		Synthetic:  true,
		Currency:   "EUR",
		Reservoir:  solver.Reservoir{Capacity: 1000, Initial: 600, MaxRelease: 900},
		Production: solver.Production{MWhPerHm3: 290},
		FinalValue: solver.FinalValue{Kind: solver.FinalCyclic},
		Guarantees: []solver.Guarantee{{At: []int{7, 8}, MinStorage: new(850.0), Probability: 0.9}},
	}
	inflows := []float64{80, 70, 110, 200, 440, 420, 210, 140, 120, 130, 130, 100}
	prices := []float64{78, 74, 64, 54, 46, 48, 56, 52, 60, 66, 74, 78}
	for t, month := range monthNames {
		in.Stages = append(in.Stages, solver.Stage{Label: month, Law: solver.Law{
			Inflow: spread(inflows[t], 0.5, 0.8, 1, 1.2, 1.5),
			Price:  spread(prices[t], 0.7, 0.9, 1, 1.1, 1.3),
		}})
	}
	return in
}

func spread(mean float64, factors ...float64) *solver.Distribution {
	law := &solver.Distribution{}
	for _, factor := range factors {
		law.Values = append(law.Values, math.Round(mean*factor))
	}
	return law
}
