package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/size"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// This file says what a valid instance means to the packages below, which never see one.

func (in *Instance) spec() *size.Spec {
	s := &size.Spec{
		Promises: in.promises(), PlansAhead: in.Timing == DecisionHazard, LongRun: in.WantsLongRun(),
		Cyclic: in.FinalValue.Kind == FinalCyclic || in.FinalValue.Kind == FinalSustained, Sustained: in.FinalValue.Kind == FinalSustained,
		GainStep: cmp.Or(in.Viability.GainStep, in.Viability.BoundStep), InterpolationStep: in.Viability.InterpolationStep,
		Threshold: in.Viability.Gain, Levels: in.Viability.Levels, Gains: in.Viability.Gains,
		Balanced: in.Viability.Probability != nil, Years: valueOr(in.Simulation.Years, defaultYears),
	}
	if c := in.Cautious; c != nil {
		if tail, weight := c.Values(); tail < 1 && weight > 0 {
			s.CautiousTail = tail
		}
	}
	s.Stresses = len(in.Stress)
	switch v := in.Viability; {
	case v.GainStep > 0:
		s.Method = size.ByRounding
	case v.InterpolationStep > 0 || v.BoundStep > 0:
		s.Method = size.ByInterpolation
	}
	s.SetSites(in.sites(s.Promises))
	s.Laws = in.laws(s.SignMatters())
	if in.Regimes != nil {
		s.PriceClasses, s.Fitted = in.Regimes.PriceClasses, len(in.Regimes.YearEnd) > 0
	}
	if in.Method.Search == SearchUzawa {
		s.GradientSteps = in.Method.MaxIterations
	}
	return s
}

// sites has the main one first.
func (in *Instance) sites(promises promise.List) (sites []size.Site) {
	below, demands := in.Below(), 0
	for i, site := range in.Valley() {
		s := size.Site{
			Plant: site.plant(len(in.Stages)), Below: max(0, below[i]), Step: site.Reservoir.Step, Initial: site.Reservoir.Initial,
			FinalTarget: site.finalTarget(), FinalValue: site.finalFormula,
		}
		s.Plant.FirstDemand, demands = demands, demands+len(site.Demands)
		s.Plant.MaySpill = s.Below > 0 || promises.HasCeiling() || promises.CapsOutflow() || s.Plant.Pump.Most > 0
		sites = append(sites, s)
	}
	return sites
}

func (s Site) plant(stages int) *plant.Spec {
	const hoursInYear = 8760.0
	r, p := s.Reservoir, s.Production
	level, area := r.Table.curves()
	spec := &plant.Spec{
		Capacity: r.Capacity, DeadStorage: r.DeadStorage, MaxRelease: r.MaxRelease, MaxSpill: r.MaxSpill,
		Capacities: plant.PerStage(r.Capacities), MaxReleases: plant.PerStage(r.MaxReleases), Evaporation: plant.PerStage(r.Evaporation),
		Level: level, Area: area, Tailwater: p.TailwaterLevel,
		Yield: p.MWhPerHm3, QuadraticCost: p.QuadraticCost, MaxPower: p.MaxPower, Hours: plant.PerStage(p.Hours),
		Blocks: vec.Map(p.PriceBlocks, func(b PriceBlock) plant.Block { return plant.Block{Share: b.Share, Factor: b.Factor} }),
		Demands: vec.Map(s.Demands, func(d Demand) plant.Demand {
			return plant.Demand{
				Volumes: plant.PerStage(d.Volumes), Turbined: d.Turbined, Protected: d.Probability != nil, ShortageCost: d.ShortageCost,
				Rationing: vec.Map(d.Rationing, func(step RationingStep) plant.Step { return plant.Step(step) }),
			}
		}),
	}
	if len(spec.Hours) == 0 {
		spec.Hours = plant.PerStage{hoursInYear / float64(max(12, stages))}
	}
	if len(p.Curve) > 0 {
		spec.SetCurve(vec.Map(p.Curve, func(c CurvePoint) plant.Point { return plant.Point{Volume: c.Release, Energy: c.MWh} }))
	}
	if s.Pump != nil {
		spec.Pump = plant.Pump{Most: s.Pump.MaxVolume, Efficiency: s.Pump.Efficiency}
	}
	return spec
}

// rules is by site. A lake without a practice of its own is held at its initial storage.
func (in *Instance) rules() []*plant.Rule {
	return vec.Map(in.Valley(), func(s Site) *plant.Rule {
		switch {
		case !s.IsLake():
			return nil
		case s.Practice == nil:
			return &plant.Rule{Curve: plant.PerStage{s.Reservoir.Initial}}
		}
		return &plant.Rule{Curve: plant.PerStage(s.Practice.RuleCurve), Releases: plant.PerStage(s.Practice.Releases)}
	})
}

func (in *Instance) promises() promise.List {
	return vec.Map(in.Promises(), func(p Promise) promise.Guarantee {
		made := promise.Guarantee{Probability: p.Probability, Floor: math.Inf(-1), Ceiling: math.Inf(1), Site: p.Site, Lake: in.lakeFor(p.Site)}
		if p.Demand >= 0 {
			for t := range in.Stages {
				made.Dates = append(made.Dates, t+1)
			}
			made.Demands = 1 << p.Demand
			return made
		}
		g := in.Guarantees[p.Guarantee]
		floor, ceiling := g.Limits(in.SiteOf(g).Reservoir.Table)
		made.Dates, made.ShortfallCost, made.Outflows = slices.Sorted(slices.Values(g.At)), g.ShortfallCost, g.MaxOutflows
		made.Floor, made.Ceiling = valueOr(floor, made.Floor), valueOr(ceiling, made.Ceiling)
		return made
	})
}

// lakeFor numbers, among the lakes, the one at a site or else the last whose water reaches it. It is −1 if none does.
func (in *Instance) lakeFor(site int) int {
	below := in.Below()
	for lake, at := range slices.Backward(in.Lakes()) {
		for ; at >= 0; at = below[at] {
			if at == site {
				return lake
			}
		}
	}
	return -1
}

// storages takes that of the main lake, and those of the further lakes from a list by site.
func (in *Instance) storages(main float64, further PerSite) mdp.Lakes {
	storage := mdp.Lakes{main}
	for lake, site := range in.Lakes()[1:] {
		if storage[lake+1] = in.Sites[site-1].Reservoir.Initial; site <= len(further) {
			storage[lake+1] = further[site-1]
		}
	}
	return storage
}

// finalTargets are the storages at which a final value from later years is 0.
func (in *Instance) finalTargets() mdp.Lakes {
	return in.storages(in.Valley()[0].finalTarget(), vec.Map(in.Sites, Site.finalTarget))
}

// finalFormula is the worth of the last storage, for the kinds that do not come from later years.
func (s Site) finalFormula(storage float64) float64 {
	final := s.FinalValue
	surplus := storage - s.finalTarget()
	switch {
	case final.Kind == FinalLinear:
		return final.Coefficient * surplus
	case final.Kind == FinalShortfallPenalty && surplus < 0:
		return -final.Coefficient * surplus * surplus
	case final.Kind == FinalSurplusBonus && surplus > 0:
		return final.Coefficient * surplus * surplus
	}
	return 0
}

func (s Site) finalTarget() float64 {
	return valueOr(s.FinalValue.Target, s.Reservoir.Initial)
}

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
