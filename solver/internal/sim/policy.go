// Package sim runs policies through years: those drawn from the model, on its grid, and real ones, in real volumes.
package sim

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// Policy is a policy of either recursion.
type Policy struct {
	// Value decides alone, or as the fallback of Target.
	Value  *value.Policy
	Target *target.Policy
}

// Model is the one that the policy was solved on.
func (p Policy) Model() *mdp.Model { return p.Value.Model }

// Evaluate returns the policy's exact expectations from a start.
func (p Policy) Evaluate(ctx context.Context, start mdp.Start, booked bool) (value.Evaluation, error) {
	if p.Target != nil {
		return p.Target.Evaluate(ctx, start, booked)
	}
	return p.Value.Evaluate(start, booked), nil
}
