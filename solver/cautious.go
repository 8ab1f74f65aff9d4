package solver

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

const (
	defaultTail = 0.1
	// Each step of the search is a whole recursion on the need. It stops this near the dual's minimum, against
	// the typical gain, or after this many steps for each guarantee.
	cautiousGap   = 1e-4
	cautiousSteps = 30
	// dearestCaution, times the model's scale, is the most that the prices add up to. Beyond, rounding error would break the ties.
	dearestCaution = 1e7
	// widestEtas, times the model's scale, is how far η is looked for from the best expected gain.
	widestEtas = 2
)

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
	// doubt bounds the error of TailGain. mostGain is the unconstrained policy's, and chanceBound the chance-constrained one's DualBound.
	doubt, mostGain, chanceBound float64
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
	case m.repeats:
		return nil, errOneYear
	case !(tail > 0 && tail <= 1 && weight >= 0 && weight <= 1):
		return nil, errCaution
	case chance == nil || !chance.Policy.exists() || chance.Policy.tables.Model() != m.tables || m.refitted:
		return nil, errors.New("the cautious policy needs this model's chance-constrained policy, evaluated")
	}
	c := &Cautious{
		Policy: chance.Policy, Feasible: chance.Feasible, Status: chance.Status, Multipliers: vec.Map(chance.Guarantees, func(g PricedGuarantee) float64 { return g.Multiplier }),
		caution: target.Caution{Tail: tail, Weight: weight}, mostGain: chance.Unconstrained.Gain, chanceBound: chance.DualBound,
	}
	if tail == 1 {
		c.TailGain, c.ChanceTailGain = c.Policy.Gain, c.Policy.Gain
		return c, nil
	}
	by, highest := m.cautiousGrid(), c.mostGain+widestEtas*m.tables.Scale*tail/(1-tail)
	first, err := target.Watching(chance.Policy.tables.Value, c.caution, by, highest).Evaluate(ctx, m.tables.Start, false)
	if c.TailGain, c.ChanceTailGain, c.doubt = first.TailGain, first.TailGain, first.Doubt; err != nil || indifferent(c.caution) {
		return c, err
	}
	etas, _ := m.etas(c, c.caution.Of(first))
	s := &cautiousSearch{Model: m, pass: target.NewCautiousPass(m.tables, c.caution, by, etas)}
	found, err := s.run(ctx, progress)
	if err != nil {
		return nil, err
	}
	if c.Multipliers = found.Multipliers; found.Feasible {
		c.Status = Status(found.Status)
	}
	if chance.Feasible && !found.Feasible && found.Status == dual.Limit {
		c.Status = StatusLimit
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

func (c *Cautious) outcome(e target.TailEvaluation) dual.Outcome {
	return cautiousOutcome(c.caution, e)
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
	all, reach := c.caution.Etas(reached-c.doubt, c.mostGain), widestEtas*m.tables.Scale
	etas = grid.Range{Low: max(all.Low, min(reached, c.mostGain)-reach), High: min(all.High, c.mostGain+reach)}
	return etas, etas == all
}

// BoundCautious returns a Mix that no policy keeping the guarantees beats. It takes a pass on a finer grid, and
// is nil if the policy does not keep them, or if the weight is so small, or the tail so large, that η cannot be confined.
func (m *Model) BoundCautious(ctx context.Context, c *Cautious) (*float64, error) {
	if !c.Feasible {
		return nil, nil
	}
	if indifferent(c.caution) {
		return new(max(c.chanceBound, c.Mix())), nil
	}
	etas, whole := m.etas(c, c.Mix())
	if !whole {
		return nil, nil
	}
	bound, err := target.CautiousBound(ctx, m.tables, c.caution, m.plan.CautiousGrids(m.coarse).Bound, etas, c.Multipliers)
	for i, g := range m.promises {
		bound += c.Multipliers[i] * (1 - g.Probability)
	}
	// The worst years earn no more than the mean, so the chance-constrained policy's bound holds too.
	return new(max(c.Mix(), min(bound, c.chanceBound))), err
}

// Again solves the policy for replay on a [Model.Refit], with the same prices and η. It is nil if the
// policy is the chance-constrained one.
func (c *Cautious) Again(ctx context.Context, on *Model) (*Policy, error) {
	solved := c.Policy.tables.Cautious
	if solved == nil {
		return nil, nil
	}
	p, err := target.NewCautiousPass(on.tables, c.caution, on.cautiousGrid(), grid.Range{Low: solved.Eta, High: solved.Eta}).ForReplay().Solve(ctx, solved.Aim.Prices)
	if err != nil {
		return nil, err
	}
	return &Policy{tables: on.cautiousTables(p)}, nil
}

// cautiousSearch knows each policy by its prices, as their tables are large. It keeps those of the best so far.
type cautiousSearch struct {
	*Model
	pass  *target.CautiousPass
	asked []float64
	tried []dual.Solved[[]float64]
	best  dual.Solved[*target.Cautious]
}

func cautiousOutcome(c target.Caution, e target.TailEvaluation) dual.Outcome {
	o := outcomeOf(e.Evaluation)
	o.Net = c.Of(e)
	return o
}

func (s *cautiousSearch) run(ctx context.Context, progress Progress) (*dual.Result[[]float64], error) {
	search := newChanceSearch(s.Model, progress, func(prices []float64) (dual.Solved[[]float64], error) { return s.try(ctx, prices) })
	search.Effort, search.GradientStep, search.Enough = dual.Rough, 0, cautiousGap*s.plan.TypicalGain
	search.Limit, s.asked = min(search.Limit, cautiousSteps*len(s.promises)), search.Asked
	return search.Run()
}

func (s *cautiousSearch) try(ctx context.Context, prices []float64) (solved dual.Solved[[]float64], _ error) {
	if over := vec.Sum(prices) / (dearestCaution * s.tables.Scale); over > 1 {
		prices = vec.Map(prices, func(price float64) float64 { return price / over })
	}
	if i := slices.IndexFunc(s.tried, func(t dual.Solved[[]float64]) bool { return slices.Equal(t.Policy, prices) }); i >= 0 {
		return s.tried[i], nil
	}
	p, err := s.pass.Solve(ctx, prices)
	if err != nil {
		return solved, err
	}
	e, err := p.Evaluate(ctx, s.tables.Start, false)
	if err != nil {
		return solved, err
	}
	solved = dual.Solved[[]float64]{Policy: prices, Outcome: cautiousOutcome(s.pass.Caution, e)}
	if s.tried = append(s.tried, solved); s.shortOf(solved.Outcome) == 0 && (s.best.Policy == nil || solved.Net > s.best.Net) {
		s.best = dual.Solved[*target.Cautious]{Policy: p, Outcome: solved.Outcome}
	}
	return solved, nil
}

func (s *cautiousSearch) policyAt(ctx context.Context, prices []float64) (*target.Cautious, error) {
	if p := s.best.Policy; p != nil && slices.Equal(p.Aim.Prices, prices) {
		return p, nil
	}
	s.best.Policy = nil
	return s.pass.Solve(ctx, prices)
}

// shortOf is the most by which a policy misses a probability asked for, rounding aside.
func (s *cautiousSearch) shortOf(o dual.Outcome) (worst float64) {
	for i, asked := range s.asked {
		worst = max(worst, asked-dual.Slack-o.Probabilities[i])
	}
	return worst
}

// betterThan puts the guarantees first. Where neither policy keeps them, a millionth of probability is not worth the aim.
func (s *cautiousSearch) betterThan(o, other dual.Outcome) bool {
	short, otherShort := s.shortOf(o), s.shortOf(other)
	if (short == 0) != (otherShort == 0) || math.Abs(short-otherShort) > 1e-6 {
		return short < otherShort
	}
	return o.Net > other.Net
}
