package solver

import (
	"cmp"
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Chance is the best expected gain under the guarantees.
type Chance struct {
	// Unconstrained has the best expected gain of all.
	Unconstrained *Policy
	// Policy keeps the guarantees if Feasible, and otherwise comes closest. Only StatusInfeasible
	// says that none can: at StatusLimit, more iterations may yet find one.
	Policy   *Policy
	Feasible bool
	// MaxProbability is the highest probability that all guarantees hold in the same year.
	MaxProbability float64
	// DualBound is an expected gain, less shortfall costs, that no policy keeping the guarantees can
	// beat. Gap is its distance from the policy's.
	DualBound, Gap float64
	// Guarantees has an entry for each of the instance's Promises.
	Guarantees []PricedGuarantee
	// Deficit is by how much the probabilities of the conflicting guarantees must all be lowered for a mixture
	// of policies to keep them. A single policy may need more: see [PricedGuarantee].Eased.
	Deficit    float64
	Mixture    *Mixture
	Status     Status
	Iterations []Iteration
	// Unsettled is set, in the long run, if some iteration ran out of years. The figures are then approximate.
	Unsettled bool
}

// PricedGuarantee is what one guarantee costs.
type PricedGuarantee struct {
	Multiplier float64 `json:"multiplier"`
	// MaxProbability is the highest that it can reach when the others are ignored.
	MaxProbability float64 `json:"max_probability"`
	// Conflicts marks the guarantees that cannot hold together, or alone.
	Conflicts bool `json:"conflicts,omitempty"`
	// With several guarantees that can all hold: the expected gain that this one costs when it is the only one, and what
	// dropping it alone brings back. Each is nil if the search without the other guarantees, or this one, found no policy.
	CostAlone *float64 `json:"cost_alone,omitempty"`
	CostAdded *float64 `json:"cost_added,omitempty"`
	// Eased is a lower probability to ask for, with several guarantees that no single policy was found to keep.
	// The search finds one when all that have it are eased together.
	Eased *float64 `json:"eased,omitempty"`
}

// refitGap, as a share of a year's gain, changes no count of recorded years.
const refitGap = 3e-6

// SolveChanceNear is SolveChance for a [Model.Refit], which starts from the multiplier of a result on like laws.
// A model that rounds its gains does not, and so keeps the very figures that it had in the first release.
func (m *Model) SolveChanceNear(ctx context.Context, like *Chance) (*Chance, error) {
	from := *m
	if m.refitted && (m.coarse.Policies || m.repeats) && like != nil && len(like.Guarantees) == 1 {
		from.near = like.Guarantees[0].Multiplier
	}
	return from.SolveChance(ctx, nil)
}

// SolveChance finds the policy with the best expected gain that keeps the guarantees.
func (m *Model) SolveChance(ctx context.Context, progress Progress) (*Chance, error) {
	if m.repeats && m.final.longRun != nil {
		return new(*m.final.longRun), nil
	}
	passes := m.passes(value.Aim{Charged: true})
	found, err := m.search(ctx, passes, progress)
	if err != nil {
		return nil, err
	}
	c := &Chance{
		Feasible: found.Feasible, DualBound: found.Bound, Gap: found.Gap(), Guarantees: make([]PricedGuarantee, len(m.promises)),
		Mixture: newMixture(found.Mixture), Status: Status(found.Status), Iterations: vec.Map(found.Iterations, newIteration),
		Unsettled: passes.Unsettled(),
	}
	if c.Feasible {
		c.DualBound = max(c.DualBound, found.Best.Net)
	}
	for i := range c.Guarantees {
		c.Guarantees[i] = PricedGuarantee{Multiplier: found.Multipliers[i], Conflicts: found.Conflicts[i]}
	}
	unconstrained := found.Free.Policy
	if m.tables.Charged() {
		if unconstrained, err = m.passes(value.Aim{}).Solve(ctx, m.tiePrices()); err != nil {
			return nil, err
		}
	}
	solved := slices.Compact([]*value.Policy{unconstrained, found.Best.Policy})
	policies := make([]*Policy, len(solved))
	err = parallel.Try(ctx, parallel.Cores(), len(solved)+1, func(_, i int) (err error) {
		if i < len(solved) {
			policies[i], err = m.finished(ctx, solved[i])
		} else if !m.refitted {
			err = m.addHighest(ctx, c, found)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	c.Unconstrained, c.Policy = policies[0], policies[len(policies)-1]
	switch {
	case len(m.promises) < 2 || m.effort != dual.Full:
	case c.Feasible:
		err = m.addCosts(ctx, c)
	case c.Status != StatusLimit:
		err = m.addEasing(ctx, c)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (m *Model) search(ctx context.Context, by passes, progress Progress) (*dual.Result[*value.Policy], error) {
	return newChanceSearch(m, progress, func(prices []float64) (dual.Solved[*value.Policy], error) {
		p, e, err := by.Try(ctx, prices)
		return dual.Solved[*value.Policy]{Policy: p, Outcome: outcomeOf(e)}, err
	}).Run()
}

func newChanceSearch[Policy any](m *Model, progress Progress, solve func(prices []float64) (dual.Solved[Policy], error)) dual.Search[Policy] {
	s := dual.Search[Policy]{
		Asked: vec.Map(m.promises, func(g promise.Guarantee) float64 { return g.Probability }),
		Scale: m.tables.Scale, Limit: m.method.MaxIterations, Effort: m.effort, Progress: progress.report, Solve: solve,
	}
	if _, gap := m.precision(); m.repeats || m.plan.PriceClasses > 1 {
		s.Enough = gap * m.plan.TypicalGain
	}
	if m.near > 0 && m.method.Search == SearchExact {
		s.Near, s.Enough = m.near, max(s.Enough, refitGap*m.plan.TypicalGain)
	}
	if m.method.Search == SearchUzawa {
		s.GradientStep = cmp.Or(m.method.UzawaStep, grid.RoundAbove(s.Scale/100))
	}
	return s
}

func outcomeOf(e value.Evaluation) dual.Outcome {
	return dual.Outcome{Net: e.Net(), Gain: e.Gain, Probabilities: e.Probabilities, Together: e.Probability}
}

// tiePrices only break ties in favour of the guarantees.
func (m *Model) tiePrices() []float64 {
	return slices.Repeat([]float64{dual.TiePrice * m.tables.Scale}, len(m.promises))
}

// addHighest adds to what the search found the highest probabilities, which are solved for
// apart: its safest policy may give up a billionth for money.
func (m *Model) addHighest(ctx context.Context, c *Chance, found *dual.Result[*value.Policy]) (err error) {
	highest := value.MaxProbability
	if m.repeats {
		highest = m.highestShare
	}
	if c.MaxProbability = 1; m.repeats && len(m.promises) == 1 {
		c.MaxProbability = max(found.Highest, found.Best.Together)
	} else if len(m.promises) > 0 && found.Highest < 1 {
		if c.MaxProbability, err = highest(ctx, m.tables); err != nil {
			return err
		}
	}
	for i, asked := range m.promises {
		g := &c.Guarantees[i]
		if g.MaxProbability = c.MaxProbability; len(m.promises) > 1 {
			if g.MaxProbability, err = highest(ctx, m.tables.Alone(i)); err != nil {
				return err
			}
		}
		// A guarantee that is out of reach alone settles the matter, however early the search ended.
		if !c.Feasible && g.MaxProbability < asked.Probability-dual.Slack {
			g.Conflicts, c.Status = true, StatusInfeasible
		}
	}
	if c.Status == StatusInfeasible {
		if c.Deficit = found.Deficit; len(m.promises) == 1 {
			c.Deficit = m.promises[0].Probability - c.MaxProbability
		}
	}
	return nil
}
