// Package sim runs policies through years: those drawn from the model, on its grid, and real ones, in real volumes.
package sim

import (
	"context"
	"errors"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// Policy is a policy of any recursion.
type Policy struct {
	// Value decides alone, or as the fallback of Target.
	Value  *value.Policy
	Target *target.Policy
	// Cautious, if set, decides alone. Value then holds only the model.
	Cautious *target.Cautious
}

var errTrimmed = errors.New("the policy was solved for replay only")

// Model is the one that the policy was solved on.
func (p Policy) Model() *mdp.Model { return p.Value.Model }

// Evaluate returns the policy's exact expectations from a start.
func (p Policy) Evaluate(ctx context.Context, start mdp.Start, booked bool) (value.Evaluation, error) {
	if p.Value.Trimmed() {
		return value.Evaluation{}, errTrimmed
	}
	if p.Cautious != nil {
		e, err := p.Cautious.Evaluate(ctx, start, booked)
		return e.Evaluation, err
	}
	if p.Target != nil {
		return p.Target.Evaluate(ctx, start, booked)
	}
	return p.Value.Evaluate(start, booked), nil
}
