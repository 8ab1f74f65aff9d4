package solver

import (
	"context"
	"errors"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Model is a problem laid out on its grid: for each stage, where every storage and inflow lead and
// what can be done there. It does not change, so goroutines may share it.
type Model struct {
	Problem
	tables *mdp.Model
	// unsettled is set if a cyclic final value did not converge.
	unsettled bool
	// refitted is set if the model's policies are only for replay.
	refitted bool
	effort   dual.Effort
}

// Compile builds the tables that every solve shares.
func (p *Problem) Compile(ctx context.Context) (*Model, error) {
	return laidOut(ctx, Model{Problem: *p}, mdp.Compile)
}

// Refit returns the model of the same plant, on the same grids, for other laws of its stages. It shares most of
// this one's memory. Its policies are for replay: those of SolveChance and FollowPractice have no Evaluation,
// several guarantees are searched more roughly, and no MaxProbability or Deficit is given.
// The error is a FieldErrors if the stages do not suit the instance.
func (m *Model) Refit(ctx context.Context, stages []Stage) (*Model, error) {
	if len(stages) != len(m.in.Stages) {
		var faults FieldErrors
		faults.Add("stages", "Give the laws of %d stages, as the model has, and not of %d.", len(m.in.Stages), len(stages))
		return nil, faults
	}
	in := m.Grid().Pin(*m.in)
	in.Stages = stages
	p, err := Check(in)
	if err != nil {
		return nil, err
	}
	refit := *m
	refit.in, refit.plan, refit.refitted, refit.effort = p.in, p.plan, true, dual.Rough
	return laidOut(ctx, refit, m.tables.Refit)
}

// laidOut gives a model the tables of its plan.
func laidOut(ctx context.Context, m Model, compile func(context.Context, mdp.Spec) (*mdp.Model, error)) (*Model, error) {
	plan := m.plan
	tables, err := compile(ctx, mdp.Spec{
		Plant: plant.New(plan.Plant, plan.Grid), Laws: plan.Laws, Promises: m.promises, Start: m.in.start(), GainGrid: plan.GainGrid,
		PlansAhead: plan.PlansAhead, FinalValue: plan.FinalValue, TypicalGain: plan.TypicalGain,
	})
	if err != nil {
		return nil, err
	}
	if m.tables = tables; !plan.Cyclic {
		return &m, nil
	}
	later := tables
	if regimes := m.in.Regimes; regimes != nil && len(regimes.NextYear) > 0 {
		later = tables.WithFirstRegimes(law.Normalised(regimes.NextYear, tables.Regimes))
	}
	final, settled, err := value.Cyclic(ctx, later, plan.FinalTarget)
	if err != nil {
		return nil, err
	}
	m.tables, m.unsettled = tables.WithFinal(final), !settled
	return &m, nil
}

// Warnings adds to the problem's what only the compiled model knows.
func (m *Model) Warnings() []string { return vec.Map(m.Messages(), units.Message.String) }

// Messages are the Warnings before they are worded.
func (m *Model) Messages() []units.Message {
	warnings := m.messages()
	if m.unsettled {
		warnings = append(warnings, units.Messagef("The cyclic final value had not quite settled when the repeated years ran out: the lake holds many years of inflow."))
	}
	return warnings
}

// Yield returns the MWh that one hm³ makes at a storage.
func (m *Model) Yield(storage float64) float64 { return m.tables.Plant.Yield(storage) }

// GuideCurve returns the least storage, at each date up to a guarantee's last, from which that guarantee
// can still be kept with its probability if nothing more is released for revenue. It is nil at a
// date where no storage is enough.
func (m *Model) GuideCurve(ctx context.Context, guarantee int) ([]*float64, error) {
	if guarantee < 0 || guarantee >= len(m.promises) {
		return nil, errors.New("the model has no such guarantee")
	}
	return value.GuideCurve(ctx, m.tables, guarantee, m.promises[guarantee].Probability-dual.Slack)
}

// FollowPractice returns the instance's practice as a policy, or nil if it has none. A rule curve
// reacts to the stage's inflow, so its timing is always hazard-decision.
func (m *Model) FollowPractice() *Policy {
	if m.in.Practice == nil {
		return nil
	}
	return m.finished(value.Follow(m.tables, m.in.Practice.rule()))
}

// finished evaluates one of the model's additive policies, unless it is only for replay.
func (m *Model) finished(p *value.Policy) *Policy {
	if m.refitted {
		return &Policy{tables: sim.Policy{Value: p}}
	}
	return additivePolicy(p)
}
