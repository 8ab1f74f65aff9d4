package solver

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// passes solve for an aim again and again, over one year or over all.
type passes interface {
	Solve(ctx context.Context, prices []float64) (*value.Policy, error)
	// Try also evaluates the policy.
	Try(ctx context.Context, prices []float64) (*value.Policy, value.Evaluation, error)
	InFaith(*value.Faith)
	Unsettled() bool
}

func (m *Model) passes(aim value.Aim) passes {
	if m.repeats {
		return allYears{m.years(aim)}
	}
	return oneYear{value.NewBackward(m.tables, aim)}
}

type oneYear struct{ *value.Backward }

func (y oneYear) Try(ctx context.Context, prices []float64) (*value.Policy, value.Evaluation, error) {
	return y.Backward.Try(ctx, prices, false)
}

func (oneYear) Unsettled() bool { return false }

type allYears struct{ *value.Years }

func (y allYears) Try(ctx context.Context, prices []float64) (*value.Policy, value.Evaluation, error) {
	p, settled, err := y.Years.Try(ctx, prices)
	return p, settled.Evaluation, err
}

func (y allYears) Unsettled() bool { return y.Years.Unsettled }
