package solver

import (
	"context"
	"errors"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

const defaultTail = 0.1

var errCaution = errors.New("the tail must be above 0, the weight 0 or more, and both at most 1")

// Values returns the settings with their defaults filled in.
func (c CautiousSettings) Values() (tail, weight float64) {
	return valueOr(c.Tail, defaultTail), valueOr(c.Weight, 1)
}

// Cautious is the policy with the best mix of the worst years' mean gain and the mean of all, under the guarantees.
type Cautious struct {
	// Policy keeps the guarantees if Feasible, and otherwise comes closest. It is the chance-constrained
	// policy where nothing better was found.
	Policy   *Policy
	Feasible bool
	Status   Status
	// TailGain is the mean gain of its worst years, and ChanceTailGain that of the chance-constrained policy.
	TailGain, ChanceTailGain float64
	// Multipliers are the guarantees' prices, in the money of the mix.
	Multipliers []float64

	caution target.Caution
	// doubt bounds the error of TailGain, and mostGain is the unconstrained policy's. meanBound bounds the mean of
	// a policy that keeps the guarantees, and so its mix too.
	doubt, mostGain, meanBound float64
	// edge is where the chance-constrained policy's worst years end, and η is looked for around it.
	edge float64
}

// Mix is the aim that the policy reaches, less the costs of shortfall and shortage.
func (c *Cautious) Mix() float64 {
	return c.caution.Weight*c.TailGain + (1-c.caution.Weight)*c.Policy.Gain - c.Policy.Charge
}

// indifferent reports whether the aim is the mean of all years.
func indifferent(c target.Caution) bool { return c.Weight == 0 || c.Tail == 1 }

// SolveCautious searches for the guarantees' prices as SolveChance does, whose result on this model it starts from.
func (m *Model) SolveCautious(ctx context.Context, asked CautiousSettings, chance *Chance, progress Progress) (*Cautious, error) {
	tail, weight := asked.Values()
	switch {
	case m.takesGainTargets() != nil:
		return nil, m.takesGainTargets()
	case !(tail > 0 && tail <= 1 && weight >= 0 && weight <= 1):
		return nil, errCaution
	case chance == nil || !chance.Policy.exists() || chance.Policy.tables.Model() != m.tables || m.refitted:
		return nil, errors.New("the cautious policy needs this model's chance-constrained policy, evaluated")
	}
	c := &Cautious{
		Policy: chance.Policy, Feasible: chance.Feasible, Status: chance.Status, Multipliers: vec.Map(chance.Guarantees, func(g PricedGuarantee) float64 { return g.Multiplier }),
		caution: target.Caution{Tail: tail, Weight: weight}, mostGain: chance.Unconstrained.Gain, meanBound: chance.DualBound,
	}
	if !chance.Feasible {
		c.meanBound = c.mostGain
	}
	if tail == 1 {
		c.TailGain, c.ChanceTailGain = c.Policy.Gain, c.Policy.Gain
		return c, nil
	}
	by, highest := m.cautiousGrid(), c.mostGain+m.plan.CautiousGrids(m.coarse).Reach
	first, err := target.Watching(chance.Policy.tables.Value, c.caution, by, highest).Evaluate(ctx, m.tables.Start, false)
	if c.TailGain, c.ChanceTailGain, c.doubt, c.edge = first.TailGain, first.TailGain, first.Doubt, first.Edge; err != nil || indifferent(c.caution) {
		return c, err
	}
	etas, _ := m.etas(c, c.caution.Of(first))
	s := &cautiousSearch{Model: m, pass: target.NewCautiousPass(m.tables, c.caution, by, etas)}
	found, err := s.run(ctx, progress)
	if err != nil {
		return nil, err
	}
	// Whether the guarantees can be kept at all is for the chance-constrained policy's fuller search to say.
	if c.Multipliers = found.Multipliers; found.Feasible || chance.Feasible && found.Status == dual.Limit {
		c.Status = Status(found.Status)
	}
	if !s.betterThan(found.Best.Outcome, cautiousOutcome(c.caution, first)) {
		return c, nil
	}
	p, err := s.policyAt(ctx, found.Best.Policy)
	if err != nil {
		return nil, err
	}
	e, err := p.Evaluate(ctx, m.tables.Start, true)
	c.Policy, c.TailGain, c.Feasible = &Policy{Evaluation: newEvaluation(e.Evaluation), tables: m.cautiousTables(p)}, e.TailGain, found.Feasible
	return c, err
}

func (m *Model) cautiousGrid() target.Interpolation {
	g := m.plan.CautiousGrids(m.coarse)
	return target.Interpolation{Step: g.Step, Refinement: g.Refinement}
}

func (m *Model) cautiousTables(p *target.Cautious) sim.Policy {
	return sim.Policy{Value: &value.Policy{Model: m.tables}, Cautious: p}
}

// etas holds the η of every policy that does better than one which has reached an aim, if whole is set.
func (m *Model) etas(c *Cautious, reached float64) (etas grid.Range, whole bool) {
	all, reach := c.caution.Etas(reached-c.doubt, c.mostGain), m.plan.CautiousGrids(m.coarse).Reach
	centre := max(all.Low, min(c.edge, all.High))
	etas = grid.Range{Low: max(all.Low, centre-reach), High: min(all.High, centre+reach)}
	return etas, etas == all
}

// BoundCautious returns a Mix that no policy keeping the guarantees beats, or 0 if this one does not keep them.
// It takes a pass on a finer grid.
func (m *Model) BoundCautious(ctx context.Context, c *Cautious) (float64, error) {
	if !c.Feasible {
		return 0, nil
	}
	etas, whole := m.etas(c, c.Mix())
	if indifferent(c.caution) || !whole {
		return max(c.Mix(), c.meanBound), nil
	}
	bound, err := target.CautiousBound(ctx, m.tables, c.caution, m.plan.CautiousGrids(m.coarse).Bound, etas, c.Multipliers)
	for i, g := range m.promises {
		bound += c.Multipliers[i] * (1 - g.Probability)
	}
	return max(c.Mix(), min(bound, c.meanBound)), err
}

// IsCautious reports whether the policy is a cautious one, and not the chance-constrained policy in its place.
func (p *Policy) IsCautious() bool { return p.exists() && p.tables.Cautious != nil }

// RefitCautious solves a cautious policy again on a [Model.Refit], for replay, with the same prices and η.
func (m *Model) RefitCautious(ctx context.Context, from *Policy) (*Policy, error) {
	if !from.IsCautious() {
		return nil, errors.New("the policy is not a cautious one")
	}
	solved := from.tables.Cautious
	p, err := target.NewCautiousPass(m.tables, solved.Caution, m.cautiousGrid(), grid.Range{Low: solved.Eta, High: solved.Eta}).ForReplay().Solve(ctx, solved.Aim.Prices)
	if err != nil {
		return nil, err
	}
	return &Policy{tables: m.cautiousTables(p)}, nil
}
