package value

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Settled is an average year of a policy that is followed for ever from its model's start.
type Settled struct {
	Evaluation
	// Start is the law of the states in which such years start.
	Start mdp.Start
	// Short is set if the years ran out before that law stood still.
	Short bool
}

// Settle carries the law of the state through year after year, until it moves by less than a hundredth of
// precision. A lake can settle in more than one way, so this always begins at the model's start.
func (p *Policy) Settle(ctx context.Context, precision float64) (Settled, error) {
	return p.settle(ctx, precision, nil)
}

func (p *Policy) settle(ctx context.Context, precision float64, trails map[layerKey]*trail) (Settled, error) {
	m, shares := p.Model, make([]float64, p.Model.States(0))
	for _, mass := range m.Place(m.Start) {
		shares[mass.State] += mass.Probability
	}
	var fast accelerator
	for year := 1; ctx.Err() == nil; year++ {
		e, next := p.yearFrom(shares, trails)
		change, moved := plus(next, shares, -1), 0.0
		for _, share := range change {
			moved += math.Abs(share)
		}
		switch done := moved <= precision/100; {
		case done || year == mostYears(m):
			e.roundCertainty(precision)
			return Settled{e, lawOf(m, next), !done}, nil
		case year <= 3*mostSteps:
			shares = fast.step(shares, change)
		default:
			shares = plus(shares, change, 0.5)
		}
	}
	return Settled{}, ctx.Err()
}

// yearFrom evaluates a year whose first states have these shares, and returns the next year's.
func (p *Policy) yearFrom(shares []float64, trails map[layerKey]*trail) (Evaluation, []float64) {
	m, f := p.Model, p.NewForward(mdp.Start{}, false)
	f.trails, f.toTheEnd, f.mass[0] = trails, true, shares
	for t := range m.Stages {
		f.Advance(t)
	}
	next := make([]float64, len(shares))
	for _, mass := range f.mass {
		for state, here := range mass {
			next[m.Opening(state/m.Storages, state%m.Storages)] += here
		}
	}
	return f.Finish(), next
}

// roundCertainty keeps what is left of the first years from making a sure thing look unsure, or a lost cause possible.
func (e *Evaluation) roundCertainty(precision float64) {
	round := func(probability float64) float64 {
		switch {
		case probability >= 1-precision:
			return 1
		case probability <= precision:
			return 0
		}
		return probability
	}
	e.Probability, e.Probabilities = round(e.Probability), vec.Map(e.Probabilities, round)
}

// lawOf drops the traces below 0 that acceleration leaves.
func lawOf(m *mdp.Model, shares []float64) (start mdp.Start) {
	total := 0.0
	for _, share := range shares {
		total += max(0, share)
	}
	for state, share := range shares {
		if share > 0 {
			start.States = append(start.States, mdp.State{Regime: state / m.Starts(0), Storage: m.Storage(0, state%m.Starts(0)), Probability: share / total})
		}
	}
	return start
}
