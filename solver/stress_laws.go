package solver

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// This file says what a stress does to a valid instance.

// Scales returns those of the inflows, the demands and the prices.
func (s Stress) Scales() (inflow, demand, price float64) {
	return valueOr(s.InflowScale, 1), valueOr(s.DemandScale, 1), valueOr(s.PriceScale, 1)
}

// under returns the stressed instance, which has no stress of its own.
func (in *Instance) under(s Stress) Instance {
	out := in.Clone()
	out.Stress = nil
	inflow, demand, price := s.Scales()
	if s.ShiftDays != 0 {
		out.shift(in, s.ShiftDays)
		// Where the regimes' shares change through the year, a stage's laws are weighed otherwise in their new place.
		if before, after := in.meanVolume(), out.meanVolume(); after > 0 && math.Abs(before/after-1) > 1e-12 {
			inflow *= before / after
		}
	}
	for t := range out.Stages {
		for _, l := range out.Stages[t].byRegime() {
			l.scale(inflow, price)
		}
	}
	for _, d := range out.Demands {
		multiply(d.Volumes, demand)
	}
	return out
}

func multiply(values []float64, factor float64) {
	for i := range values {
		values[i] *= factor
	}
}

func (s *Stage) byRegime() []*Law {
	if len(s.Regimes) == 0 {
		return []*Law{&s.Law}
	}
	laws := make([]*Law, len(s.Regimes))
	for i := range laws {
		laws[i] = &s.Regimes[i]
	}
	return laws
}

func (l *Law) scale(inflow, price float64) {
	if len(l.Outcomes) == 0 {
		multiply(l.Inflow.Values, inflow)
		multiply(l.Price.Values, price)
	}
	for i := range l.Outcomes {
		l.Outcomes[i].Inflow *= inflow
		l.Outcomes[i].Price *= price
	}
}

func (in *Instance) meanVolume() (total float64) {
	laws := in.laws(false)
	for t, shares := range law.RegimeShares(laws) {
		for _, part := range laws[t].Parts {
			total += shares[part.Regime] * part.Weight * law.Mean(part.Inflows)
		}
	}
	return total
}

// shift gives each regime of each stage the inflows that it has in the original so many days before.
func (in *Instance) shift(original *Instance, days float64) {
	for t := range in.Stages {
		from := law.Shifted(t, len(in.Stages), days)
		first, second := original.Stages[from.First].byRegime(), original.Stages[from.Second].byRegime()
		for regime, l := range in.Stages[t].byRegime() {
			l.setInflows(from.Blend(first[regime].inflows(), second[regime].inflows()))
		}
		if r := in.Regimes; r != nil && r.Rivers > 1 && len(r.YearEnd) > 0 {
			mixRivers(in.leadingInto(t), original.leadingInto(from.First), original.leadingInto(from.Second), from, r.Rivers)
		}
	}
}

func (in *Instance) leadingInto(t int) [][]float64 {
	if t == 0 {
		return in.Regimes.YearEnd
	}
	return in.Stages[t].Transition
}

// mixRivers gives fitted transitions the river's part of two others, and leaves them their prices' part.
func mixRivers(rows, first, second [][]float64, by law.Source, rivers int) {
	for from, row := range rows {
		river := make([]float64, rivers)
		for to := range row {
			river[to%rivers] += by.Mix(first[from][to], second[from][to])
		}
		for class := range slices.Chunk(row, rivers) {
			share := vec.Sum(class)
			copy(class, river)
			multiply(class, share)
		}
	}
}

func (l *Law) inflows() []law.Atom {
	if len(l.Outcomes) == 0 {
		return law.Atoms(l.Inflow.Values, l.Inflow.Weights)
	}
	return law.Merged(vec.Map(l.Outcomes, func(o Outcome) law.Atom { return law.Atom{Value: o.Inflow, Probability: o.weight()} }))
}

// setInflows replaces the law of the inflow. In joint outcomes each price keeps the rank of its inflow.
func (l *Law) setInflows(inflows []law.Atom) {
	if len(l.Outcomes) == 0 {
		l.Inflow = &Distribution{
			Values:  vec.Map(inflows, func(a law.Atom) float64 { return a.Value }),
			Weights: vec.Map(inflows, func(a law.Atom) float64 { return a.Probability }),
		}
		return
	}
	old, byInflow := l.inflows(), map[float64][]Outcome{}
	for _, o := range l.Outcomes {
		byInflow[o.Inflow] = append(byInflow[o.Inflow], o)
	}
	l.Outcomes = nil
	law.ByRank(old, inflows, func(i, j int, probability float64) {
		for _, o := range byInflow[old[i].Value] {
			l.Outcomes = append(l.Outcomes, Outcome{Inflow: inflows[j].Value, Price: o.Price, Weight: new(o.weight() * min(1, probability/old[i].Probability))})
		}
	})
}
