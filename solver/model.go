package solver

import (
	"context"
	"errors"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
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
	// year is the model of the whole year, if this one starts from now.
	year *Model
	// final says how a final value came from later years.
	final laterYears
	// known stands in for that solve, and is dropped once it has.
	known *LaterYears
	// refitted is set if the model's policies are only for replay, and repeats if they are for the long run.
	refitted, repeats bool
	effort            dual.Effort
	// near is about the guarantee's multiplier, where that is known.
	near float64
}

// Compile builds the tables that every solve shares.
func (p *Problem) Compile(ctx context.Context) (*Model, error) { return p.CompileKnowing(ctx, nil) }

// CompileKnowing is Compile with a final value that has been solved for an equal model year. It is solved
// anew if that is nil, or was for another grid or number of regimes.
func (p *Problem) CompileKnowing(ctx context.Context, known *LaterYears) (*Model, error) {
	year, err := laidOut(ctx, Model{Problem: *p.WholeYear(), known: known}, mdp.Compile)
	if err != nil {
		return nil, err
	}
	return p.compileOn(ctx, year)
}

// Refit returns the model of the same plant, on the same grids, for other laws of as many stages and regimes. It shares
// most of this one's memory. Its policies are for replay: those of SolveChance and FollowPractice have no Evaluation, a valley's cannot be simulated,
// several guarantees are searched more roughly, and no MaxProbability or Deficit is given. A sustained final
// value keeps this model's prices of the guarantees. The error is a FieldErrors if the laws do not suit the instance.
func (m *Model) Refit(ctx context.Context, stages []Stage, regimes *Regimes) (*Model, error) {
	if m.year != nil {
		return nil, errors.New("a model that starts from now has no recorded years to be refitted for: refit its whole year")
	}
	in := m.Grid().Pin(*m.in)
	in.Stages, in.Regimes, in.Stress = stages, regimes, nil
	var faults FieldErrors
	if len(stages) != len(m.in.Stages) {
		faults.Add("stages", "Give the laws of %d stages, as the model has, and not of %d.", len(m.in.Stages), len(stages))
		return nil, faults
	}
	p, err := Check(in)
	if err != nil {
		return nil, err
	}
	if count := len(p.plan.Laws[0].Transition[0]); count != m.tables.Regimes {
		faults.Add("regimes", "Give %d regimes, as the model has, and not %d.", m.tables.Regimes, count)
		return nil, faults
	}
	refit := *m
	refit.in, refit.plan, refit.refitted, refit.repeats, refit.effort = p.in, p.plan, true, false, dual.Rough
	return laidOut(ctx, refit, m.tables.Refit)
}

// laidOut gives a model the tables of its plan.
func laidOut(ctx context.Context, m Model, compile func(context.Context, mdp.Spec) (*mdp.Model, error)) (_ *Model, err error) {
	plan, sites := m.plan, m.plan.Plants()
	m.tables, err = compile(ctx, mdp.Spec{
		Plant: sites[0].Plant, Below: sites[0].Below, Further: sites[1:],
		Laws: plan.Laws, Promises: m.promises, Start: m.start(), GainGrid: plan.GainGrid,
		ByInflow: plan.ByInflow, PlansAhead: plan.PlansAhead, PriceClasses: plan.PriceClasses, FinalValue: plan.FinalValues(), TypicalGain: plan.TypicalGain,
		Sharp: m.today.sharp(),
	})
	if err == nil && plan.Cyclic && m.year == nil {
		err = m.valueLaterYears(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &m, nil
}

// Warnings adds to the problem's what only the compiled model knows.
func (m *Model) Warnings() []string { return vec.Map(m.Messages(), units.Message.String) }

// Messages are the Warnings before they are worded.
func (m *Model) Messages() []units.Message {
	return append(m.messages(), m.WholeYear().final.messages(m.in.FinalValue.Kind)...)
}

// Yield returns the MWh that one hm³ makes at a storage.
func (m *Model) Yield(storage float64) float64 { return m.tables.Plant.Yield(storage) }

// SiteYield is Yield for a site of the Valley, with what the same water makes at the plants below, when they are full.
func (m *Model) SiteYield(site int, storage float64) (yield float64) {
	for site >= 0 && site < len(m.tables.Sites) {
		here := m.tables.Sites[site]
		if yield += here.Yield(storage); here.Below == 0 {
			break
		}
		site, storage = here.Below, m.tables.Sites[here.Below].Capacity
	}
	return yield
}

// GuideCurve returns the least storage, at each date up to a guarantee's last, from which that guarantee
// can still be kept with its probability if nothing more is released for revenue. It is nil at a
// date where no storage is enough.
func (m *Model) GuideCurve(ctx context.Context, guarantee int) ([]*float64, error) {
	return m.GuideCurveBeside(ctx, guarantee, nil)
}

// GuideCurveBeside is GuideCurve for a valley: the storages are those of the guarantee's lake, while the others stand at
// a policy's mean storages. Without a policy they stand where they start.
func (m *Model) GuideCurveBeside(ctx context.Context, guarantee int, p *Policy) ([]*float64, error) {
	if guarantee < 0 || guarantee >= len(m.promises) {
		return nil, errors.New("the model has no such guarantee")
	}
	return value.GuideCurve(ctx, m.tables, guarantee, m.plan.Promises[guarantee].Probability-dual.Slack, p.meanStorages(m.tables))
}

// FollowPractice returns the instance's practice as a policy, or nil if it has none. A rule curve
// reacts to the stage's inflow, so its timing is always hazard-decision.
func (m *Model) FollowPractice() *Policy {
	if m.in.Practice == nil {
		return nil
	}
	p, _ := m.finished(context.Background(), value.Follow(m.tables, m.in.rules())) // only a context can make it fail
	return p
}

// finished evaluates one of the model's additive policies, unless it is only for replay.
func (m *Model) finished(ctx context.Context, p *value.Policy) (*Policy, error) {
	switch {
	case m.refitted:
		return &Policy{tables: sim.Policy{Value: p.ForReplay()}}, nil
	case m.repeats:
		return m.settled(ctx, p)
	}
	return additivePolicy(p), nil
}
