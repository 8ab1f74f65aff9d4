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
	inflows := slices.Repeat([]float64{inflow}, 1+len(in.Sites))
	if s.ShiftDays != 0 {
		out.shift(in, s.ShiftDays)
		// Where the regimes' shares change through the year, a stage's laws are weighed otherwise in their new place.
		before := in.meanVolumes()
		for site, after := range out.meanVolumes() {
			if after > 0 && math.Abs(before[site]/after-1) > 1e-12 {
				inflows[site] *= before[site] / after
			}
		}
	}
	for t := range out.Stages {
		for _, l := range out.Stages[t].byRegime() {
			l.scale(inflows, price)
		}
	}
	demands, _ := out.AllDemands()
	for _, d := range demands {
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

// scale takes a factor for the inflow of each site of the Valley.
func (l *Law) scale(inflows []float64, price float64) {
	scaleSites := func(own PerSite) {
		for i := range own {
			own[i] *= inflows[i+1]
		}
	}
	if len(l.Outcomes) == 0 {
		multiply(l.Inflow.Values, inflows[0])
		multiply(l.Price.Values, price)
	}
	for _, own := range l.SiteInflows {
		scaleSites(own)
	}
	for i := range l.Outcomes {
		l.Outcomes[i].Inflow *= inflows[0]
		l.Outcomes[i].Price *= price
		scaleSites(valueOr(l.Outcomes[i].SiteInflows, nil))
	}
}

// meanVolumes is a year's own inflow at each site of the Valley.
func (in *Instance) meanVolumes() []float64 {
	laws, totals := in.laws(false), make([]float64, 1+len(in.Sites))
	for t, shares := range law.RegimeShares(laws) {
		for i := range laws[t].Parts {
			part := &laws[t].Parts[i]
			for site := range totals {
				totals[site] += shares[part.Regime] * part.Weight * laws[t].MeanInflow(part, site)
			}
		}
	}
	return totals
}

// shift gives each regime of each stage the inflows that it has in the original so many days before.
func (in *Instance) shift(original *Instance, days float64) {
	var links []law.Link
	if original.givesSiteInflows() {
		links = original.factors()
	}
	for t := range in.Stages {
		from := law.Shifted(t, len(in.Stages), days)
		first, second := original.Stages[from.First].byRegime(), original.Stages[from.Second].byRegime()
		for regime, l := range in.Stages[t].byRegime() {
			l.setInflows(from.Blend(first[regime].draws(links), second[regime].draws(links)), links)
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

// setInflows replaces the law of the inflows. In joint outcomes each price keeps the rank of its inflow.
func (l *Law) setInflows(inflows law.Draws, links []law.Link) {
	own := func(d law.Draw) PerSite { return slices.Clone(d.Sites) }
	if len(l.Outcomes) == 0 {
		l.Inflow = &Distribution{
			Values:  vec.Map(inflows, func(d law.Draw) float64 { return d.Value }),
			Weights: vec.Map(inflows, func(d law.Draw) float64 { return d.Probability }),
		}
		if l.SiteInflows = nil; len(links) > 0 {
			l.SiteInflows = vec.Map(inflows, own)
		}
		return
	}
	old := l.draws(links)
	byRank := make([][]Outcome, len(old))
	for _, o := range l.Outcomes {
		if i, possible := slices.BinarySearchFunc(old, o.draw(links), law.Draw.Compare); possible {
			byRank[i] = append(byRank[i], o)
		}
	}
	l.Outcomes = nil
	law.ByRank(old.Main(), inflows.Main(), func(i, j int, probability float64) {
		for _, o := range byRank[i] {
			moved := Outcome{Inflow: inflows[j].Value, Price: o.Price, Weight: new(o.weight() * min(1, probability/old[i].Probability))}
			if len(links) > 0 {
				moved.SiteInflows = new(own(inflows[j]))
			}
			l.Outcomes = append(l.Outcomes, moved)
		}
	})
}
