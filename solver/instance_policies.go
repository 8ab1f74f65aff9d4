package solver

// GoodFaithSettings tunes the policy that never gives a promise up for money.
type GoodFaithSettings struct {
	// Odds fixes every promise's curve. Left out, each has the lowest that keeps the promises.
	Odds *float64 `json:"odds,omitempty"`
}

// CautiousSettings asks for the best Weight × the mean gain of the worst years + (1 − Weight) × that of all.
type CautiousSettings struct {
	// Tail is the share of years that count as the worst: 0.1 when left out. Weight is 1 when left out.
	Tail   *float64 `json:"tail,omitempty"`
	Weight *float64 `json:"weight,omitempty"`
}

// Stress is a river, demands and prices that differ from the instance's. Scales are 1 when left out.
type Stress struct {
	Name        string   `json:"name,omitempty"`
	InflowScale *float64 `json:"inflow_scale,omitempty"`
	// ShiftDays moves the inflows through the year: earlier if it is negative.
	ShiftDays   float64  `json:"shift_days,omitempty"`
	DemandScale *float64 `json:"demand_scale,omitempty"`
	PriceScale  *float64 `json:"price_scale,omitempty"`
}

// Promise is one of an instance's guarantees, or one of its protected demands.
type Promise struct {
	Name        string
	Probability float64
	// Guarantee indexes the instance's, and Demand its AllDemands. The one that does not apply is −1.
	Guarantee, Demand int
	// Site indexes its Valley.
	Site int
}

// Promises lists the guarantees and then the protected demands. Every list of a result that has an entry for
// each guarantee follows this one.
func (in Instance) Promises() (all []Promise) {
	for i, g := range in.Guarantees {
		all = append(all, Promise{g.Name, g.Probability, i, -1, max(0, in.SiteNamed(g.Site))})
	}
	demands, sites := in.AllDemands()
	for i, d := range demands {
		if d.Probability != nil {
			all = append(all, Promise{d.Name, *d.Probability, -1, i, sites[i]})
		}
	}
	return all
}
