package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/size"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// This file says what a valid instance means to the packages below, which never see one.

func (in *Instance) spec() *size.Spec {
	s := &size.Spec{
		Promises: in.promises(), Initial: in.Reservoir.Initial, PlansAhead: in.Timing == DecisionHazard,
		FinalValue: in.finalFormula, FinalTarget: in.finalTarget(), LongRun: in.WantsLongRun(),
		Cyclic: in.FinalValue.Kind == FinalCyclic || in.FinalValue.Kind == FinalSustained, Sustained: in.FinalValue.Kind == FinalSustained,
		Step: in.Reservoir.Step, GainStep: cmp.Or(in.Viability.GainStep, in.Viability.BoundStep), InterpolationStep: in.Viability.InterpolationStep,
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
	s.Plant = in.plant(s.Promises.HasCeiling())
	s.Laws = in.laws(s.Plant.SignMatters())
	if in.Regimes != nil {
		s.PriceClasses = in.Regimes.PriceClasses
	}
	if in.Method.Search == SearchUzawa {
		s.GradientSteps = in.Method.MaxIterations
	}
	return s
}

func (in *Instance) plant(maySpill bool) *plant.Spec {
	const hoursInYear = 8760.0
	r, p := in.Reservoir, in.Production
	level, area := r.Table.curves()
	s := &plant.Spec{
		Capacity: r.Capacity, DeadStorage: r.DeadStorage, MaxRelease: r.MaxRelease, MaxSpill: r.MaxSpill, MaySpill: maySpill,
		Capacities: plant.PerStage(r.Capacities), MaxReleases: plant.PerStage(r.MaxReleases), Evaporation: plant.PerStage(r.Evaporation),
		Level: level, Area: area, Tailwater: p.TailwaterLevel,
		Yield: p.MWhPerHm3, QuadraticCost: p.QuadraticCost, MaxPower: p.MaxPower, Hours: plant.PerStage(p.Hours),
		Blocks: vec.Map(p.PriceBlocks, func(b PriceBlock) plant.Block { return plant.Block{Share: b.Share, Factor: b.Factor} }),
		Demands: vec.Map(in.Demands, func(d Demand) plant.Demand {
			return plant.Demand{
				Volumes: plant.PerStage(d.Volumes), Turbined: d.Turbined, Protected: d.Probability != nil, ShortageCost: d.ShortageCost,
				Rationing: vec.Map(d.Rationing, func(s RationingStep) plant.Step { return plant.Step(s) }),
			}
		}),
	}
	if len(s.Hours) == 0 {
		s.Hours = plant.PerStage{hoursInYear / float64(max(12, len(in.Stages)))}
	}
	return s
}

func (p *Practice) rule() *plant.Rule {
	return &plant.Rule{Curve: plant.PerStage(p.RuleCurve), Releases: plant.PerStage(p.Releases)}
}

func (in *Instance) promises() promise.List {
	return vec.Map(in.Promises(), func(p Promise) promise.Guarantee {
		if p.Demand >= 0 {
			dates := make([]int, len(in.Stages))
			for t := range dates {
				dates[t] = t + 1
			}
			return promise.Guarantee{Dates: dates, Probability: p.Probability, Floor: math.Inf(-1), Ceiling: math.Inf(1), Demands: 1 << p.Demand}
		}
		g := in.Guarantees[p.Guarantee]
		floor, ceiling := g.Limits(in.Reservoir.Table)
		return promise.Guarantee{
			Dates: slices.Sorted(slices.Values(g.At)), Probability: g.Probability, ShortfallCost: g.ShortfallCost,
			Floor: valueOr(floor, math.Inf(-1)), Ceiling: valueOr(ceiling, math.Inf(1)),
		}
	})
}

// finalFormula is the worth of the last storage, for the kinds that do not come from later years.
func (in *Instance) finalFormula(storage float64) float64 {
	final := in.FinalValue
	surplus := storage - in.finalTarget()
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

func (in *Instance) finalTarget() float64 { return valueOr(in.FinalValue.Target, in.Reservoir.Initial) }

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
