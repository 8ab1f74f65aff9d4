package value

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// safestPolicy has the value −1 times the lowest probability of losing any guarantee.
func safestPolicy(ctx context.Context, m *mdp.Model) (*Policy, error) {
	return NewBackward(m, Aim{IgnoreGain: true, Once: true}).Solve(ctx, nil)
}

// MaxProbability is the highest probability that all the model's guarantees hold.
func MaxProbability(ctx context.Context, m *mdp.Model) (float64, error) {
	p, err := safestPolicy(ctx, m)
	if err != nil || m.Start.Lost != 0 {
		return 0, err
	}
	return law.Complement(-m.AtStart(func(state int) float64 { return p.Layer(m.Start.Stage, 0).Value[state] })), nil
}

// AnyClass stands for all the classes of price together.
const AnyClass = -1

// Slice is one lake's axis of the joint grid, with the others at some storages on each date.
type Slice struct {
	Lake   int
	Others func(date int) mdp.Lakes
}

// eachStart visits every stage and storage of a slice with a layer's values by storage, averaged over the regime before:
// over those of one class of price, unless that is AnyClass or the stage follows none.
func (p *Policy) eachStart(class int, along Slice, lost func(t, x int) promise.Set, visit func(t, x int, value func(x int) float64)) {
	m := p.Model
	before := make([]float64, len(m.Stages[m.Start.Stage].Transition))
	for _, state := range m.Start.States {
		before[state.Regime] += state.Probability
	}
	for t := m.Start.Stage; t < len(m.Stages); t++ {
		shares := before
		if rivers := m.Rivers(); class != AnyClass && len(before) > 1 {
			shares = make([]float64, len(before))
			if within := before[class*rivers:][:rivers]; slices.Max(within) > 0 {
				copy(shares[class*rivers:], law.Normalised(within, rivers))
			} else {
				shares = before // soon after a start within the year, no price has reached this class
			}
		}
		points := m.Along(along.Lake, along.Others(t))
		for x, point := range points {
			value := p.Layer(t, lost(t, point)).Value
			visit(t, x, func(x int) float64 {
				total := 0.0
				for regime, share := range shares {
					total += share * value[regime*m.Starts(t)+points[x]]
				}
				return total
			})
		}
		before = m.Laws[t].Next(before)
	}
}

// Slopes returns what one more unit of water adds to the aim, by stage and by grid storage at its start,
// in a year whose guarantees held before that date. Stages before the model's start have none.
func (p *Policy) Slopes(class int, along Slice) [][]float64 {
	m, axis := p.Model, p.Model.Lattice[along.Lake]
	slopes := make([][]float64, len(m.Stages))
	p.eachStart(class, along, m.BrokenAt, func(t, x int, value func(int) float64) {
		below, above := max(0, x-1), min(x+1, axis.Length-1)
		slopes[t] = append(slopes[t], (value(above)-value(below))/axis.Grid.At(above-below))
	})
	return slopes
}

// GuideCurve returns the least storage, at each date up to a guarantee's last, from which it can be
// kept with the given probability. It is nil at a date where no storage is enough.
func GuideCurve(ctx context.Context, m *mdp.Model, guarantee int, probability float64, others func(date int) mdp.Lakes) ([]*float64, error) {
	alone := m.Alone(guarantee)
	p, err := safestPolicy(ctx, alone)
	if err != nil {
		return nil, err
	}
	last, lake := alone.Promises[0].LastDate(), max(0, alone.Promises[0].Lake)
	// Only its own lake can break the guarantee, wherever the others stand.
	axis := m.Lattice[lake]
	curve := make([]*float64, last+1)
	p.eachStart(AnyClass, Slice{lake, others}, func(int, int) promise.Set { return 0 }, func(t, x int, value func(int) float64) {
		if t < last && curve[t] == nil && alone.BrokenAt(t, x*axis.Stride) == 0 && 1+value(x) >= probability {
			curve[t] = new(axis.Grid.At(x))
		}
	})
	if x := slices.Index(alone.Stages[last-1].Broken, 0); x >= 0 {
		curve[last] = new(m.Point(x)[lake])
	}
	return curve, nil
}
