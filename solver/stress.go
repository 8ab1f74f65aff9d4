package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/size"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// under returns the stressed problem, on the same storages. It leaves out the gain targets, which nothing solves there.
func (p *Problem) under(s Stress) (*Problem, error) {
	alone := checker{in: &Instance{Stress: []Stress{s}}}
	if alone.stresses(); len(alone.faults) > 0 {
		return nil, alone.faults
	}
	in := p.WholeYear().in.under(s)
	in = p.Grid().Pin(in)
	in.Viability, in.Cautious = ViabilitySettings{}, nil
	stressed, err := newProblem(in)
	if err == nil && p.today != nil {
		stressed = p.today.under(stressed)
	}
	if err == nil && !(stressed.plan.Countable() && stressed.plan.Chance().Within(size.Limit)) {
		return nil, errors.New("the stress is too large to solve on this grid")
	}
	return stressed, err
}

// withStresses ends a check. It names, for each stress that cannot be solved, a field that is enough to make it so.
func withStresses(p *Problem, err error) (*Problem, error) {
	if err != nil {
		return nil, err
	}
	var faults FieldErrors
	for i, s := range p.in.Stress {
		_, err := p.under(s)
		if err == nil {
			continue
		}
		field, why := fmt.Sprintf("stress[%d]", i), "It would pass the limits on time and memory: choose a milder one, or a larger step."
		if found := (FieldErrors{}); errors.As(err, &found) {
			why = fmt.Sprintf("It would put %s out of bounds.", found[0].Field)
		}
		names := []string{".inflow_scale", ".shift_days", ".demand_scale", ".price_scale"}
		for k, part := range []Stress{{InflowScale: s.InflowScale}, {ShiftDays: s.ShiftDays}, {DemandScale: s.DemandScale}, {PriceScale: s.PriceScale}} {
			if _, err := p.under(part); err != nil {
				field += names[k]
				break
			}
		}
		faults.Add(field, "This stress is too large to solve. %s", why)
	}
	if len(faults) > 0 {
		return nil, faults
	}
	return p, nil
}

// Under compiles the model of the instance under a stress, on the same grid. A final value that comes from
// later years is found anew, for years under that stress. It is for policies without a gain target.
func (m *Model) Under(ctx context.Context, s Stress) (*Model, error) {
	p, err := m.under(s)
	if err != nil {
		return nil, err
	}
	return p.Compile(ctx)
}

// OnRiver is Under for a river with scaled and shifted inflows, where only probabilities are wanted.
// It is much quicker, as it shares this model's memory and keeps its final value.
func (m *Model) OnRiver(ctx context.Context, inflowScale, shiftDays float64) (*Model, error) {
	p, err := m.under(Stress{InflowScale: &inflowScale, ShiftDays: shiftDays})
	if err != nil {
		return nil, err
	}
	p.plan.Cyclic = false
	other, err := laidOut(ctx, Model{Problem: *p, refitted: true, effort: dual.Rough}, m.tables.Refit)
	if err == nil {
		other.tables = other.tables.WithFinal(m.tables.Final)
	}
	return other, err
}

// CanKeep reports whether a policy is found that keeps every promise with its probability.
func (m *Model) CanKeep(ctx context.Context) (bool, error) {
	for i, g := range m.promises {
		if highest, err := value.MaxProbability(ctx, m.tables.Alone(i)); err != nil || highest < g.Probability-dual.Slack {
			return false, err
		}
	}
	if len(m.promises) < 2 {
		return true, nil
	}
	c, err := m.SolveChance(ctx, nil)
	return err == nil && c.Feasible, err
}

// Unchanged evaluates exactly, on a stressed model, a policy of one year that was solved without the stress. The policy
// keeps its values, and decides on the real water and price. Its gain counts this model's final value.
//
// wetness[stage][real][seen] is the probability that it takes one fitted class of the river for another; nil if it
// never does. It reads a fitted class or level of price by the old ones' means. Typed regimes are told to it.
func (m *Model) Unchanged(ctx context.Context, p *Policy, wetness [][][]float64) (Evaluation, error) {
	if !p.exists() {
		return Evaluation{}, errNoPolicy
	}
	old, rivers := p.tables.Model(), m.tables.Regimes
	if m.in.Regimes != nil {
		rivers = cmp.Or(m.in.Regimes.Rivers, m.tables.Rivers())
	}
	if d := m.today; d != nil && m.in.Regimes != nil && m.in.Regimes.Rivers > 0 {
		rivers, wetness = d.course.Width, d.widened(wetness)
	}
	square := func(rows [][]float64) bool {
		return len(rows) == rivers && !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != rivers })
	}
	switch {
	case p.tables.Target != nil || p.tables.Value.Rules != nil || p.settled != nil || m.repeats:
		return Evaluation{}, errors.New("only a policy of one year, with values and without a gain target, can be left unchanged")
	case !m.tables.SameStates(old):
		return Evaluation{}, errors.New("the policy was solved on another grid, or for other promises")
	case wetness != nil && (len(wetness) != len(old.Stages) || slices.ContainsFunc(wetness, func(rows [][]float64) bool { return !square(rows) })):
		return Evaluation{}, errors.New("the wetness must be read in each stage, from each class of the river to each")
	}
	e, err := p.tables.Value.Unchanged(ctx, m.tables, mdp.NewReading(m.tables, old, rivers, wetness), !m.refitted)
	return newEvaluation(e), err
}
