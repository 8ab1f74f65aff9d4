package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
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

func (in *Instance) laws(bySign bool) []law.Stage {
	laws := make([]law.Stage, len(in.Stages))
	for t, stage := range in.Stages {
		rows, byRegime := stage.Transition, stage.Regimes
		switch {
		case in.Regimes == nil:
			rows, byRegime = [][]float64{{1}}, []Law{stage.Law}
		case t == 0:
			rows = [][]float64{in.Regimes.Initial}
		}
		laws[t].Links = vec.Map(in.Sites, func(s Site) law.Link { return law.Link{Factor: s.InflowFactor} })
		laws[t].Transition = vec.Map(rows, func(row []float64) []float64 { return law.Normalised(row, len(byRegime)) })
		for regime, given := range byRegime {
			laws[t].Parts = append(laws[t].Parts, given.parts(regime)...)
		}
		if bySign {
			laws[t].Parts = law.BySign(laws[t].Parts)
		}
	}
	return laws
}

// yearEnd leads into the first stage of a later year. It has a single row unless the regime is carried over.
func (in *Instance) yearEnd(carried bool) [][]float64 {
	r, rows := in.Regimes, [][]float64{nil}
	switch {
	case r == nil:
		return [][]float64{{1}}
	case carried && len(r.YearEnd) > 0:
		rows = r.YearEnd
	case len(r.NextYear) > 0:
		rows[0] = r.NextYear
	default:
		rows[0] = r.Initial
	}
	return vec.Map(rows, func(row []float64) []float64 { return law.Normalised(row, len(r.Names)) })
}

func (l Law) parts(regime int) []law.Part {
	if len(l.Outcomes) == 0 {
		inflows, prices := law.Atoms(l.Inflow.Values, l.Inflow.Weights), law.Atoms(l.Price.Values, l.Price.Weights)
		return []law.Part{{Regime: regime, Weight: 1, Inflows: inflows, Prices: prices}}
	}
	return law.ByPrice(regime, vec.Map(l.Outcomes, func(o Outcome) law.Outcome {
		return law.Outcome{Inflow: o.Inflow, Price: o.Price, Weight: o.weight()}
	}))
}

func (o Outcome) weight() float64 { return valueOr(o.Weight, 1) }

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
