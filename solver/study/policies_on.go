package study

import (
	"context"

	"github.com/forebay-hydro/forebay/solver"
)

// policiesOn solves the report's policies again on another model, in the order of r.policies.
func (r *run) policiesOn(ctx context.Context, model *solver.Model) (policies []*solver.Policy, err error) {
	if r.report.Chance != nil {
		chance, err := model.SolveChance(ctx, nil)
		if err != nil {
			return nil, err
		}
		policies = append(policies, chance.Unconstrained, chance.Policy)
	}
	if r.report.Viability != nil {
		viability, err := model.SolveViability(ctx, r.threshold(), nil)
		if err != nil {
			return nil, err
		}
		policies = append(policies, viability.Policy)
	}
	return policies, nil
}
