package solver

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
)

// These keep working, but new programs should not need them.

// Varied returns the same plant with the lead guarantee's level and probability changed, to be
// searched exactly. A model without a guarantee is returned as it is.
//
// Deprecated: check an edited instance, or use [Model.SolveAlternatives].
func (m *Model) Varied(level, probability float64) *Model {
	if len(m.promises) == 0 {
		return m
	}
	return m.varied(level, probability)
}

// Levels returns about the given number of evenly spaced grid storages, from empty to full or to the lead's
// own ceiling, with the lead's level among them. It is nil for a model without a guarantee.
//
// Deprecated: a [Map] lists its levels.
func (m *Model) Levels(count int) []float64 {
	if !m.promises.HasLevel() {
		return nil
	}
	return m.levels(max(1, count))
}

// ForReplay returns the same model with a quicker search over several guarantees, for policies that
// will be replayed but whose gains will not be shown.
//
// Deprecated: solve the model itself, or use [Model.Refit].
func (m *Model) ForReplay() *Model {
	rough := *m
	rough.effort = dual.Rough
	return &rough
}

// Again solves for a viability or balanced policy on another model, with the same threshold and worth
// of success; any other policy is an error. The result can be replayed. It is not evaluated, and
// simulating it or asking it for advice is an error.
//
// Deprecated: use [Model.SolveViability] or [Model.SolveBalanced] on the other model.
func (p *Policy) Again(ctx context.Context, on *Model) (*Policy, error) {
	if !p.exists() || p.tables.Target == nil {
		return nil, errNoThreshold
	}
	again, err := on.solveTarget(ctx, p.tables.Target.Aim, on.interpolation(), nil)
	if err == nil {
		again.tables.Target.Trim()
	}
	return again, err
}

// RefitEstimate returns the cost of solving for the policies again on other laws, and keeping them for a replay.
//
// Deprecated: a study's Estimate counts its refits.
func (p *Problem) RefitEstimate() Estimate { return newEstimate(p.plan.Refit()) }

// ChanceWork is the cost of the chance-constrained policy in nominal seconds, which no release refits.
// It decides how many points a price curve gets.
//
// Deprecated: [Problem.ChanceEstimate] says what to expect.
func (p *Problem) ChanceWork() float64 { return p.plan.ChanceWork().Seconds }
