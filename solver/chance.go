package solver

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/parallel"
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
	// Policy keeps the guarantees if Feasible, and otherwise comes closest.
	Policy   *Policy
	Feasible bool
	// MaxProbability is the highest probability that all guarantees hold in the same year.
	MaxProbability float64
	// DualBound is an expected gain, less shortfall costs, that no policy keeping the guarantees can
	// beat. Gap is its distance from the policy's (14).
	DualBound, Gap float64
	// Guarantees has an entry for each of the instance's.
	Guarantees []PricedGuarantee
	// Deficit is by how much the probabilities of the conflicting guarantees must all be lowered.
	Deficit    float64
	Mixture    *Mixture
	Status     Status
	Iterations []Iteration
}

// PricedGuarantee is what one guarantee costs.
type PricedGuarantee struct {
	Multiplier float64 `json:"multiplier"`
	// MaxProbability is the highest that it can reach when the others are ignored.
	MaxProbability float64 `json:"max_probability"`
	// Conflicts marks the guarantees that cannot hold together, or alone.
	Conflicts bool `json:"conflicts,omitempty"`
	// With several guarantees that can all hold: the expected gain that this one costs when it is
	// the only one, and when it is added to the others.
	CostAlone *float64 `json:"cost_alone,omitempty"`
	CostAdded *float64 `json:"cost_added,omitempty"`
}

// SolveChance finds the policy with the best expected gain that keeps the guarantees.
func (m *Model) SolveChance(ctx context.Context, progress Progress) (*Chance, error) {
	d := m.newInductor(aim{charged: true})
	unpriced, err := d.solve(ctx, m.pricedAt(tiePrice)...)
	if err != nil {
		return nil, err
	}
	c := &Chance{
		Unconstrained: unpriced, Policy: unpriced, Feasible: true, MaxProbability: 1, DualBound: unpriced.net(),
		Guarantees: make([]PricedGuarantee, len(m.promises)), Status: StatusSlack,
	}
	if m.promises.charged() {
		if c.Unconstrained, err = m.newInductor(aim{}).solve(ctx, m.pricedAt(tiePrice)...); err != nil {
			return nil, err
		}
	}
	switch len(m.promises) {
	case 0:
	case 1:
		err = m.priceOne(ctx, d, c, progress)
	default:
		err = m.priceSeveral(ctx, d, c, progress)
	}
	if err != nil {
		return nil, err
	}
	if c.Feasible {
		c.DualBound = max(c.DualBound, c.Policy.net())
		c.Gap = c.DualBound - c.Policy.net()
	}
	policies := slices.Compact([]*Policy{c.Unconstrained, c.Policy})
	return c, parallel.For(ctx, parallel.Cores(), len(policies), func(_, i int) { policies[i].accounted() })
}

// priceOne searches for the multiplier of a single guarantee, starting from c's unpriced policy.
func (m *Model) priceOne(ctx context.Context, d *inductor, c *Chance, progress Progress) error {
	safest, err := d.solve(ctx, m.pricedAt(overridingPrice)...)
	if err != nil {
		return err
	}
	// The safest policy may give up a billionth for money, so the highest probability is solved for apart.
	if safest.Probability < 1 {
		if c.MaxProbability, err = m.maxProbability(ctx); err != nil {
			return err
		}
	}
	c.Guarantees[0].MaxProbability = c.MaxProbability
	s := &dualSearch{
		asked: m.promises[0].probability, scale: m.scale, limit: m.in.Method.MaxIterations, progress: progress,
		solve:       func(price float64) (*Policy, error) { return d.solve(ctx, price) },
		probability: func(p *Policy) float64 { return p.Probability },
	}
	s.start(c.Policy, safest)
	switch {
	case s.keeps(s.failing):
		c.Iterations = s.iterations
		return nil
	case !s.keeps(s.keeping):
		c.Policy, c.Feasible, c.DualBound, c.Status = safest, false, 0, StatusInfeasible
		c.Guarantees[0].Conflicts, c.Deficit = true, s.asked-c.MaxProbability
		return nil
	case m.in.Method.Search == SearchUzawa:
		c.Status, err = s.uzawa(m.in.Method.UzawaStep)
	default:
		c.Status, err = s.intersect()
	}
	c.Policy, c.Iterations, c.Mixture = s.policy, s.iterations, s.mixture()
	c.Guarantees[0].Multiplier, c.DualBound = s.lowest.Multiplier, s.lowest.Dual
	return err
}

// pricedAt gives every guarantee the same price, as a multiple of the model's scale.
func (m *Model) pricedAt(multiple float64) []float64 {
	return slices.Repeat([]float64{multiple * m.scale}, len(m.promises))
}

// maxProbability is the highest probability that all the model's guarantees hold.
func (m *Model) maxProbability(ctx context.Context) (float64, error) {
	p, err := m.newInductor(aim{ignoreGain: true, once: true}).induct(ctx, nil)
	if err != nil {
		return 0, err
	}
	return complement(-p.layers[0][0].value[m.start()]), nil
}

// Varied returns the same plant with the lead guarantee's level and probability changed.
// It is always searched exactly. The model must have a guarantee.
func (m *Model) Varied(level, probability float64) *Model {
	all := m.promises.withLevel(level)
	all[m.Lead().Guarantee].probability = probability
	varied := m.withPromises(all)
	varied.in.Method.Search, varied.in.Method.MaxIterations = SearchExact, defaultIterations
	varied.effort = policyEffort
	return varied
}
