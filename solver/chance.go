package solver

import (
	"context"
	"math"
	"slices"
)

const (
	// probabilitySlack is how far below the probability asked for a policy may fall through rounding.
	probabilitySlack = 1e-9
	// Against the model's scale, a price of tiePrice only breaks ties in favour of a guarantee,
	// and one of overridingPrice leaves the gain only ties to break.
	tiePrice        = 1e-10
	overridingPrice = 1e9
)

// Chance is the solution of the chance-constrained problem (7).
type Chance struct {
	// Unconstrained has the best expected gain of all.
	Unconstrained *Policy
	// Policy keeps the guarantee, or comes closest when none can.
	Policy         *Policy
	Feasible       bool
	MaxProbability float64
	Multiplier     float64
	// DualBound is an expected gain that no policy keeping the guarantee can beat, and Gap its
	// distance from the policy's (14).
	DualBound, Gap float64
	Mixture        *Mixture
	Status         Status
	Iterations     []Iteration
}

// SolveChance finds the policy with the best expected gain that keeps the guarantee.
func (m *Model) SolveChance(ctx context.Context, progress Progress) (*Chance, error) {
	d := m.newInductor(false)
	free, err := d.solve(ctx, m.pricedAt(tiePrice)...)
	if err != nil {
		return nil, err
	}
	c := &Chance{Unconstrained: free, Policy: free, Feasible: true, MaxProbability: 1, DualBound: free.Gain, Status: StatusSlack}
	if len(m.promises) == 0 {
		return c, nil
	}
	safest, err := d.solve(ctx, m.pricedAt(overridingPrice)...)
	if err != nil {
		return nil, err
	}
	if c.MaxProbability, err = m.maxProbability(ctx, safest); err != nil {
		return nil, err
	}
	s := &dualSearch{
		asked: m.promises[0].probability, scale: m.scale, limit: m.in.Method.MaxIterations, progress: progress,
		solve:   func(price float64) (*Policy, error) { return d.solve(ctx, price) },
		measure: func(p *Policy) (float64, float64) { return p.Gain, p.Probability },
	}
	s.start(free, safest)
	switch {
	case s.keeps(s.failing):
		c.Iterations = s.iterations
		return c, nil
	case !s.keeps(s.keeping):
		c.Policy, c.Feasible, c.DualBound, c.Status = safest, false, 0, StatusInfeasible
		return c, nil
	case m.in.Method.Search == SearchUzawa:
		c.Status, err = s.uzawa(m.in.Method.UzawaStep)
	default:
		c.Status, err = s.intersect()
	}
	c.Policy, c.Iterations, c.Mixture = s.keeping.policy, s.iterations, s.mixture()
	c.Multiplier, c.DualBound = s.lowest.Multiplier, max(s.lowest.Dual, c.Policy.Gain)
	c.Gap = c.DualBound - c.Policy.Gain
	return c, err
}

// pricedAt gives every guarantee the same price, as a multiple of the model's scale.
func (m *Model) pricedAt(multiple float64) []float64 {
	return slices.Repeat([]float64{multiple * m.scale}, len(m.promises))
}

// maxProbability is exact: the safest policy may give up a billionth for money.
func (m *Model) maxProbability(ctx context.Context, safest *Policy) (float64, error) {
	if safest.Probability == 1 {
		return 1, nil
	}
	pure, err := m.newInductor(true).solve(ctx, 1)
	if err != nil {
		return 0, err
	}
	return math.Max(pure.Probability, safest.Probability), nil
}
