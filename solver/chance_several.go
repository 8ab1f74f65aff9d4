package solver

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// This file says what a change to one of several guarantees would bring. It does so by the very search
// that a study with that change makes: bounds hold for mixtures of policies, and a study gives a single one.

// searchUnder searches the same plant under other guarantees.
func (m *Model) searchUnder(ctx context.Context, promises promise.List, lost promise.Set) (*dual.Result[*value.Policy], error) {
	other := *m
	other.promises, other.tables, other.effort, other.near = promises, m.tables.WithPromises(promises, lost), dual.PolicyOnly, 0
	return other.search(ctx, other.passes(value.Aim{Charged: true}), nil)
}

// gainKeeping is that of the best policy for some of the guarantees, or NaN if the search found none or ran out.
func (m *Model) gainKeeping(ctx context.Context, kept promise.Set) (float64, error) {
	var promises promise.List
	var lost promise.Set
	for i, g := range m.promises {
		if !kept.Has(i) {
			continue
		}
		if m.tables.Start.Lost.Has(i) {
			lost |= 1 << len(promises)
		}
		promises = append(promises, g)
	}
	found, err := m.searchUnder(ctx, promises, lost)
	if err != nil || !found.Feasible || found.Status == dual.Limit {
		return math.NaN(), err
	}
	return found.Best.Gain, nil
}

// addCosts prices each guarantee alone, and on top of the others.
func (m *Model) addCosts(ctx context.Context, c *Chance) (err error) {
	if c.Status == StatusLimit {
		return nil
	}
	gains, all := map[promise.Set]float64{}, promise.Set(m.promises.Sets()-1)
	cost := func(without, with float64) *float64 {
		if math.IsNaN(without + with) {
			return nil
		}
		return new(max(0, without-with))
	}
	for i := range c.Guarantees {
		alone := promise.Set(1) << i
		for _, kept := range []promise.Set{alone, all &^ alone} {
			if _, known := gains[kept]; known {
				continue
			}
			if gains[kept], err = m.gainKeeping(ctx, kept); err != nil {
				return err
			}
		}
		c.Guarantees[i].CostAlone, c.Guarantees[i].CostAdded = cost(c.Unconstrained.Gain, gains[alone]), cost(gains[all&^alone], c.Policy.Gain)
	}
	return nil
}

// addEasing lowers the guarantees that are in the way, all by as much, until the search finds a single policy.
// It starts where the closest policy would do, and gives up after a few tries.
func (m *Model) addEasing(ctx context.Context, c *Chance) error {
	const tries = 6
	var eased promise.Set
	for i, g := range c.Guarantees {
		if g.Conflicts {
			eased |= 1 << i
		}
	}
	short, by := shortOf(m.promises, c.Policy.Probabilities)
	if eased == 0 {
		eased = short
	}
	for range tries {
		by = math.Ceil(by*1000-1e-6) / 1000 // a tenth of a point can be typed
		promises := m.easedBy(eased, by)
		found, err := m.searchUnder(ctx, promises, m.tables.Start.Lost)
		if err != nil {
			return err
		}
		if !found.Feasible {
			if short, more := shortOf(promises, found.Best.Probabilities); short&^eased != 0 {
				eased |= short
			} else {
				by += more
			}
			continue
		}
		// Those that this policy keeps as they were asked may need no easing.
		if needed, _ := shortOf(m.promises, found.Best.Probabilities); needed != eased && needed != 0 {
			if found, err = m.searchUnder(ctx, m.easedBy(needed, by), m.tables.Start.Lost); err != nil {
				return err
			} else if found.Feasible {
				promises = m.easedBy(needed, by)
			}
		}
		for i, g := range promises {
			if g.Probability < m.promises[i].Probability {
				c.Guarantees[i].Eased = new(g.Probability)
			}
		}
		break
	}
	return nil
}

func (m *Model) easedBy(eased promise.Set, by float64) promise.List {
	promises := slices.Clone(m.promises)
	for i := range promises {
		if eased.Has(i) {
			promises[i].Probability = max(0, math.Round((promises[i].Probability-by)*1e12)/1e12)
		}
	}
	return promises
}

// shortOf returns the guarantees whose probabilities a policy misses, and the most by which it does.
func shortOf(promises promise.List, probabilities []float64) (short promise.Set, most float64) {
	for i, g := range promises {
		if miss := g.Probability - probabilities[i]; miss > dual.Slack {
			short, most = short|1<<i, max(most, miss)
		}
	}
	return short, most
}
