package study

// Operation tabulates how to run the reservoir under the chance-constrained policy, in a year whose
// guarantees have held so far. In a study that starts from now, the stages before have no rules or values.
type Operation struct {
	// Storages are those of every table, at a stage's start.
	Storages []float64 `json:"storages"`
	// PriceQuantiles names the prices of each rule: 0.1 is the price that one year in ten falls below.
	PriceQuantiles []float64 `json:"price_quantiles"`
	// Rules[stage] has one rule for each regime that can occur.
	Rules [][]Rule `json:"rules"`
	// WaterValues ignores the guarantees. Guaranteed includes their prices, and is nil when there is
	// no guarantee or it is out of reach.
	WaterValues WaterValues  `json:"water_values"`
	Guaranteed  *WaterValues `json:"guaranteed_water_values,omitempty"`
	// Guides has a curve for each guarantee with a floor on this lake.
	Guides []Guide `json:"guide_curves,omitempty"`
	// PriceClasses run from the cheapest. The tables above are for all classes: a rule takes its class
	// from each price, and water values are means.
	PriceClasses []ClassOperation `json:"price_classes,omitempty"`
	// In a valley these tables are for one lake, which is the Site of the instance's Valley, while the others stand at the
	// policy's mean storages. The main lake's has the rest in Lakes. A release below 0 is pumped up.
	Site  int         `json:"site,omitempty"`
	Lakes []Operation `json:"lakes,omitempty"`
}

// ClassOperation is how to run the reservoir in one class of price.
type ClassOperation struct {
	Name  string  `json:"name"`
	Share float64 `json:"share"`
	// Rules are laid out like the Operation's, each with one price: the class's mean in that stage.
	Rules [][]Rule `json:"rules"`
	// The water values are those after a stage of this class. This year's first stage follows none, and has the mean.
	WaterValues WaterValues  `json:"water_values"`
	Guaranteed  *WaterValues `json:"guaranteed_water_values,omitempty"`
}

// Rule is the release of one stage and regime, at that regime's mean inflow.
type Rule struct {
	// Regime is empty when stages are independent. Share is its probability.
	Regime string    `json:"regime,omitempty"`
	Share  float64   `json:"share"`
	Inflow float64   `json:"inflow"`
	Prices []float64 `json:"prices"`
	// Releases[storage][price] is in hm³, beside the demands.
	Releases [][]float64 `json:"releases"`
	// Spills is what is let past the turbines on purpose, laid out alike; nil without a largest spill.
	Spills [][]float64 `json:"spills,omitempty"`
	// AfterMiss is for the storages that break a guarantee on the date at which the stage starts. No year that
	// has held stands there, so it takes the place of their Releases and Spills.
	AfterMiss []RuleAfterMiss `json:"after_miss,omitempty"`
}

// RuleAfterMiss is the release, by price, from a storage that has just missed a guarantee.
type RuleAfterMiss struct {
	// Storage indexes the Operation's.
	Storage  int       `json:"storage"`
	Releases []float64 `json:"releases"`
	Spills   []float64 `json:"spills,omitempty"`
}

// WaterValues is what one more hm³ in the lake is worth, by [stage][storage]. It is 0 below the dead storage.
// PerMWh counts the energy that it makes at every plant on its way down.
type WaterValues struct {
	PerHm3 [][]float64 `json:"per_hm3"`
	PerMWh [][]float64 `json:"per_mwh"`
}

// Guide is the least storage from which a guarantee can still be kept with its probability, if
// nothing more is released for revenue.
type Guide struct {
	Guarantee int `json:"guarantee"`
	// Storage[date] runs from the start of the year to the guarantee's last date. It is null where no storage is enough.
	Storage []*float64 `json:"storage"`
}
