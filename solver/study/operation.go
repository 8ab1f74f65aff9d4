package study

import (
	"context"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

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

func (r *run) operation(ctx context.Context) (*Operation, error) {
	o := &Operation{Storages: r.tableStorages(), PriceQuantiles: []float64{0.1, 0.3, 0.5, 0.7, 0.9}}
	first, _ := r.given.Start()
	for t, climates := range r.problem.Rivers() {
		var rules []Rule
		for regime, climate := range climates {
			if climate.Share > 0 && t >= first {
				rules = append(rules, r.rule(o.Storages, t, regime, climate, vec.Map(o.PriceQuantiles, climate.Price)))
			}
		}
		o.Rules = append(o.Rules, rules)
	}
	o.WaterValues, o.Guaranteed = r.bothWaterValues(o.Storages, (*solver.Policy).WaterValues)
	for class := range r.priceClasses() {
		o.PriceClasses = append(o.PriceClasses, r.classOperation(class, o.Storages))
	}
	for i, g := range r.given.Guarantees {
		if floor, _ := g.Limits(r.given.Reservoir.Table); floor != nil {
			curve, err := r.model.GuideCurve(ctx, i)
			if err != nil {
				return nil, err
			}
			o.Guides = append(o.Guides, Guide{Guarantee: i, Storage: curve})
		}
	}
	return o, nil
}

func (r *run) classOperation(class int, storages []float64) ClassOperation {
	c := ClassOperation{Name: r.priceClasses()[class]}
	first, _ := r.given.Start()
	for t, climates := range r.problem.Climates() {
		rivers, share := len(climates)/len(r.priceClasses()), 0.0
		var rules []Rule
		for regime, climate := range climates[class*rivers:][:rivers] {
			if share += climate.Share; climate.Share > 0 && t >= first {
				rules = append(rules, r.rule(storages, t, regime, climate, []float64{significant(climate.MeanPrice)}))
			}
		}
		for i := range rules {
			rules[i].Share = significant(rules[i].Share / share)
		}
		c.Rules, c.Share = append(c.Rules, rules), significant(share)
	}
	c.WaterValues, c.Guaranteed = r.bothWaterValues(storages, func(p *solver.Policy, storages []float64) [][]float64 { return p.WaterValuesAfter(class, storages) })
	return c
}

// tableStorages are about twenty round volumes from empty to full, or the grid's own if that has few.
func (r *run) tableStorages() []float64 {
	const rows = 20
	grid, capacity := r.problem.Grid(), r.given.Reservoir.Capacity
	step := grid.Step
	if grid.Storages > rows+1 {
		step = roundWidth(capacity / rows)
	}
	var storages []float64
	for i := 0.0; i*step < capacity-step/4; i++ {
		storages = append(storages, significant(i*step))
	}
	return append(storages, capacity)
}

// rule takes the regime before to be the same one, which matters only to a release planned ahead.
func (r *run) rule(storages []float64, t, regime int, climate solver.Climate, prices []float64) Rule {
	rule := Rule{Regime: r.regimeName(regime), Share: significant(climate.Share), Inflow: significant(climate.MeanInflow), Prices: prices}
	byPrice := func(storage float64, lost []bool) (releases, spills []float64) {
		for _, price := range prices {
			seen := solver.Observation{Regime: r.problem.Regime(t, regime), Inflow: climate.MeanInflow, Price: price}
			before := r.problem.Regime(t-1, r.model.WholeYear().Classify(t, solver.Observation{Regime: regime, Price: price}))
			release, spill := r.chance.Policy.Release(solver.Moment{Stage: t, Storage: storage, RegimeBefore: before, Observation: seen, Lost: lost})
			if releases = append(releases, significant(release)); r.staged.Reservoir.MaxSpill > 0 {
				spills = append(spills, significant(spill))
			}
		}
		return releases, spills
	}
	for x, storage := range storages {
		releases, spills := byPrice(storage, r.problem.Lost())
		if rule.Releases = append(rule.Releases, releases); spills != nil {
			rule.Spills = append(rule.Spills, spills)
		}
		if lost := r.problem.Lost(); len(r.addMissed(lost, t, storage)) > 0 {
			releases, spills = byPrice(storage, lost)
			rule.AfterMiss = append(rule.AfterMiss, RuleAfterMiss{x, releases, spills})
		}
	}
	return rule
}

// bothWaterValues reads them from the unconstrained policy, and from the chance-constrained one if it keeps a guarantee.
func (r *run) bothWaterValues(storages []float64, read func(*solver.Policy, []float64) [][]float64) (free WaterValues, guaranteed *WaterValues) {
	if r.report.guaranteed() && r.chance.Feasible {
		guaranteed = new(r.waterValues(read(r.chance.Policy, storages), storages))
	}
	return r.waterValues(read(r.chance.Unconstrained, storages), storages), guaranteed
}

func (r *run) waterValues(byStage [][]float64, storages []float64) WaterValues {
	var w WaterValues
	for _, byStorage := range byStage {
		if byStorage == nil {
			w.PerHm3, w.PerMWh = append(w.PerHm3, nil), append(w.PerMWh, nil)
			continue
		}
		perHm3, perMWh := make([]float64, len(storages)), make([]float64, len(storages))
		for i, storage := range storages {
			if storage < r.given.Reservoir.DeadStorage {
				continue // nothing can be let out from there
			}
			value := byStorage[i]
			if perHm3[i] = significant(value); r.model.Yield(storage) > 0 {
				perMWh[i] = significant(value / r.model.Yield(storage))
			}
		}
		w.PerHm3, w.PerMWh = append(w.PerHm3, perHm3), append(w.PerMWh, perMWh)
	}
	return w
}
