package study

import (
	"context"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// lakeTables makes the Operation of one lake.
type lakeTables struct {
	*run
	site     int
	lake     solver.Reservoir
	storages []float64
}

func (r *run) operation(ctx context.Context) (*Operation, error) {
	lakes := r.given.Lakes()
	all := make([]Operation, len(lakes))
	err := parallel.Try(ctx, parallel.Cores(), len(lakes), func(_, i int) error {
		l := lakeTables{run: r, site: lakes[i], lake: r.staged.Valley()[lakes[i]].Reservoir}
		l.storages = l.tableStorages()
		return l.fill(ctx, &all[i])
	})
	if len(all) > 1 {
		all[0].Lakes = all[1:]
	}
	return &all[0], err
}

func (r lakeTables) fill(ctx context.Context, o *Operation) error {
	*o = Operation{Site: r.site, Storages: r.storages, PriceQuantiles: []float64{0.1, 0.3, 0.5, 0.7, 0.9}}
	first, _ := r.given.Start()
	for t, climates := range r.problem.Rivers() {
		if err := ctx.Err(); err != nil {
			return err
		}
		var rules []Rule
		for regime, climate := range climates {
			if climate.Share > 0 && t >= first {
				rules = append(rules, r.rule(t, regime, climate, vec.Map(o.PriceQuantiles, climate.Price)))
			}
		}
		o.Rules = append(o.Rules, rules)
	}
	o.WaterValues, o.Guaranteed = r.bothWaterValues(-1)
	for class := range r.priceClasses() {
		o.PriceClasses = append(o.PriceClasses, r.classOperation(class))
	}
	for i, g := range r.given.Guarantees {
		if hasFloor(g) && r.given.SiteNamed(g.Site) == r.site {
			curve, err := r.model.GuideCurveBeside(ctx, i, r.chance.Policy)
			if err != nil {
				return err
			}
			o.Guides = append(o.Guides, Guide{Guarantee: i, Storage: curve})
		}
	}
	return nil
}

func (r lakeTables) classOperation(class int) ClassOperation {
	c := ClassOperation{Name: r.priceClasses()[class]}
	first, _ := r.given.Start()
	for t, climates := range r.problem.Climates() {
		rivers, share := len(climates)/len(r.priceClasses()), 0.0
		var rules []Rule
		for regime, climate := range climates[class*rivers:][:rivers] {
			if share += climate.Share; climate.Share > 0 && t >= first {
				rules = append(rules, r.rule(t, regime, climate, []float64{significant(climate.MeanPrice)}))
			}
		}
		for i := range rules {
			rules[i].Share = significant(rules[i].Share / share)
		}
		c.Rules, c.Share = append(c.Rules, rules), significant(share)
	}
	c.WaterValues, c.Guaranteed = r.bothWaterValues(class)
	return c
}

// tableStorages are about twenty round volumes from empty to full, or the grid's own if that has few.
func (r lakeTables) tableStorages() []float64 {
	const rows = 20
	grid, capacity := r.problem.Grid(), r.lake.Capacity
	step, points := grid.Step, grid.Storages
	if r.site > 0 {
		step, points = (*grid.Sites)[r.site-1].Step, (*grid.Sites)[r.site-1].Storages
	}
	if points > rows+1 {
		step = roundWidth(capacity / rows)
	}
	var storages []float64
	for i := 0.0; i*step < capacity-step/4; i++ {
		storages = append(storages, significant(i*step))
	}
	return append(storages, capacity)
}

// rule takes the regime before to be the same one, which matters only to a release planned ahead.
func (r lakeTables) rule(t, regime int, climate solver.Climate, prices []float64) Rule {
	rule := Rule{Regime: r.regimeName(regime), Share: significant(climate.Share), Inflow: significant(climate.MeanInflow), Prices: prices}
	byPrice := func(now solver.Moment) (releases, spills []float64) {
		for _, price := range prices {
			now.Observation = solver.Observation{Regime: r.problem.Regime(t, regime), Inflow: climate.MeanInflow, Price: price}
			now.RegimeBefore = r.problem.Regime(t-1, r.model.WholeYear().Classify(t, solver.Observation{Regime: regime, Price: price}))
			release, spill := r.chance.Policy.SiteRelease(r.site, now)
			if releases = append(releases, significant(release)); r.lake.MaxSpill > 0 {
				spills = append(spills, significant(spill))
			}
		}
		return releases, spills
	}
	for x, storage := range r.storages {
		now := r.standing(t, storage)
		releases, spills := byPrice(now)
		if rule.Releases = append(rule.Releases, releases); spills != nil {
			rule.Spills = append(rule.Spills, spills)
		}
		if r.missesHere(now) {
			r.addMissed(now)
			releases, spills = byPrice(now)
			rule.AfterMiss = append(rule.AfterMiss, RuleAfterMiss{x, releases, spills})
		}
	}
	return rule
}

// standing has the lake at a storage, and any others at the policy's mean.
func (r lakeTables) standing(t int, storage float64) solver.Moment {
	first, _ := r.given.Start()
	all := make([]float64, len(r.given.Sites)+1)
	for i, site := range r.chance.Policy.Ledger.Sites {
		if site.Storages != nil {
			all[i] = site.Storages[t-first]
		}
	}
	all[r.site] = storage
	return solver.Moment{Stage: t, Storage: all[0], SiteStorages: all[1:], Lost: r.problem.Lost()}
}

// missesHere reports whether a moment breaks a guarantee of this lake.
func (r lakeTables) missesHere(now solver.Moment) bool {
	promises := r.given.Promises()
	for i, missed := range r.problem.MissedAt(now) {
		if missed && promises[i].Site == r.site {
			return true
		}
	}
	return false
}

// bothWaterValues reads them from the unconstrained policy, and from the chance-constrained one if it keeps a guarantee.
func (r lakeTables) bothWaterValues(class int) (free WaterValues, guaranteed *WaterValues) {
	if r.report.guaranteed() && r.chance.Feasible {
		guaranteed = new(r.waterValues(r.chance.Policy, class))
	}
	return r.waterValues(r.chance.Unconstrained, class), guaranteed
}

func (r lakeTables) waterValues(p *solver.Policy, class int) (w WaterValues) {
	storages := r.storages
	for _, byStorage := range p.SiteWaterValues(r.site, class, storages, r.chance.Policy) {
		if byStorage == nil {
			w.PerHm3, w.PerMWh = append(w.PerHm3, nil), append(w.PerMWh, nil)
			continue
		}
		perHm3, perMWh := make([]float64, len(storages)), make([]float64, len(storages))
		for i, storage := range storages {
			if storage < r.lake.DeadStorage {
				continue // nothing can be let out from there
			}
			value, yield := byStorage[i], r.model.SiteYield(r.site, storage)
			if perHm3[i] = significant(value); yield > 0 {
				perMWh[i] = significant(value / yield)
			}
		}
		w.PerHm3, w.PerMWh = append(w.PerHm3, perHm3), append(w.PerMWh, perMWh)
	}
	return w
}
