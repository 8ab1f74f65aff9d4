package solver

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/course"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Prospect is a policy's exact expectations, stage by stage from its start.
type Prospect struct {
	// Storages[date][i] is the storage that the i-th of the given shares of years do not pass. Its first date is the start.
	Storages [][]float64
	// MeanStorages has an entry for the same dates.
	MeanStorages []float64
	// NextYear has an entry for each promise, in a year that is late: a guarantee's last date has passed, or three quarters of the stages.
	NextYear []NextYear
	policy   *Policy
	later    []value.NextYear
}

// NextYear is the highest probability with which a promise can be kept in the year after.
type NextYear struct {
	// Probability is after this year under a policy, and MaxProbability if this year too is run for that promise alone.
	Probability    float64 `json:"probability"`
	MaxProbability float64 `json:"max_probability"`
}

func (d *today) wantsNextYear() bool {
	all, stages := d.year.promises, len(d.year.plan.Laws)
	pending, _ := all.After(d.start.Stage)
	return len(all) > 0 && (int(pending) != all.Sets()-1 || 4*d.start.Stage >= 3*stages)
}

// Prospect follows one of the model's policies that has no gain target.
func (m *Model) Prospect(ctx context.Context, p *Policy, shares []float64) (Prospect, error) {
	if !p.exists() || p.tables.Target != nil || p.tables.Cautious != nil || p.tables.Value.Trimmed() || m.repeats || !m.tables.SameShape(p.tables.Model()) {
		return Prospect{}, errNoPolicy
	}
	prospect := Prospect{policy: p}
	states := p.tables.Value.States(m.tables.Start)
	for i, masses := range states {
		date := m.tables.Start.Stage + i
		var storages []law.Atom
		for state, mass := range masses {
			if mass > 0 {
				storages = append(storages, law.Atom{Value: m.tables.Storage(date, state%m.tables.Starts(date))[0], Probability: mass})
			}
		}
		storages = law.Merged(storages)
		prospect.Storages = append(prospect.Storages, vec.Map(shares, func(share float64) float64 { return law.Quantile(storages, share) }))
		prospect.MeanStorages = append(prospect.MeanStorages, law.Mean(storages))
	}
	if m.today == nil || !m.today.wantsNextYear() {
		return prospect, nil
	}
	spec := m.tables.Spec
	spec.Laws, spec.Start, spec.FinalValue = m.today.bySign(m.today.course.NextYear()), mdp.Position{}.Start(), func(mdp.Lakes) float64 { return 0 }
	spec.Sharp = mdp.Sharp{}
	next, err := m.tables.Refit(ctx, spec)
	for i := 0; i < len(m.promises) && err == nil; i++ {
		later, highest, err := value.SolveNextYear(ctx, m.tables, next.Alone(i))
		if err != nil {
			return prospect, err
		}
		after := later.After(states[len(states)-1])
		prospect.NextYear, prospect.later = append(prospect.NextYear, NextYear{after, max(after, highest)}), append(prospect.later, later)
	}
	return prospect, err
}

// NextYearAfter gives each promise's Probability next year once the policy has decided at a moment.
// It is nil where NextYear is, and at a moment outside the model.
func (p Prospect) NextYearAfter(now Moment) []float64 {
	at, err := p.policy.position(now)
	if err != nil || p.later == nil {
		return nil
	}
	tables, seen := p.policy.tables, now.seen()
	states := tables.Value.States(sim.Following(tables.Model(), seen, tables.Decide(at, seen)))
	return vec.Map(p.later, func(later value.NextYear) float64 { return later.After(states[len(states)-1]) })
}

// Coming describes the stages from a problem's start on, before anything of them is seen.
type Coming struct {
	// Inflows has each stage's mean, and Usual the same in a model year.
	Inflows, Usual []float64
	// Rivers is the probability of each regime of the river in the first stage, from the recent inflows. It is nil without regimes.
	Rivers          []float64
	inflows, prices []law.Atom
}

// Inflow and Price return a quantile of the first stage's.
func (c Coming) Inflow(share float64) float64 { return law.Quantile(c.inflows, share) }

// Price is Inflow for the price.
func (c Coming) Price(share float64) float64 { return law.Quantile(c.prices, share) }

// Coming returns what is expected of the rest of the year.
func (p *Problem) Coming() (c Coming) {
	first, record := p.start().Stage, p.in.record()
	for t, shares := range law.RegimeShares(p.plan.Laws)[first:] {
		mean := 0.0
		for _, part := range p.plan.Laws[first+t].Parts {
			weight := shares[part.Regime] * part.Weight
			if mean += weight * law.Mean(part.Inflows); t == 0 {
				weighed := func(a law.Atom) law.Atom { return law.Atom{Value: a.Value, Probability: weight * a.Probability} }
				c.inflows, c.prices = append(c.inflows, vec.Map(part.Inflows, weighed)...), append(c.prices, vec.Map(part.Prices, weighed)...)
			}
		}
		c.Inflows, c.Usual = append(c.Inflows, mean), append(c.Usual, record.UsualInflow(first+t))
	}
	c.inflows, c.prices = law.Merged(c.inflows), law.Merged(c.prices)
	if p.today != nil && record.Rivers > 1 {
		c.Rivers = p.today.course.Opening()
	}
	return c
}

// Likeliest returns the regime that best explains a real inflow and price in the problem's first stage.
func (p *Problem) Likeliest(inflow, price float64) int {
	st := p.plan.Laws[p.start().Stage]
	shares := course.Explaining(st.Parts, st.Transition[0], inflow, price)
	return slices.Index(shares, slices.Max(shares))
}

// HighestProbabilities returns the most that each promise can be given, when the others and all gain are ignored.
func (m *Model) HighestProbabilities(ctx context.Context) (highest []float64, err error) {
	of := value.MaxProbability
	if m.repeats {
		of = m.highestShare
	}
	highest = make([]float64, len(m.promises))
	for i := 0; i < len(highest) && err == nil; i++ {
		highest[i], err = of(ctx, m.tables.Alone(i))
	}
	return highest, err
}

// Owed is what the main lake's demands are owed in the model's first stage, after any rationing.
func (m *Model) Owed() (total float64) {
	at, lake := m.tables.Start.Likeliest(), m.tables.Plant
	for i, demand := range lake.Given.Demands {
		total += demand.Volumes.At(at.Stage, 0) * lake.Ration(&lake.Given.Demands[i], at.Storage[0])
	}
	return total
}
