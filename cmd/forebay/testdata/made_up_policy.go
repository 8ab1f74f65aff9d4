package study

import (
	"context"

	"github.com/forebay-hydro/forebay/solver"
)

// This file is all that a further policy takes. A test lays it over solver/study.
func init() {
	policyList = append(policyList, entry{
		key: "made_up", part: PartViability, step: "Making up a policy", weight: 20, aimsAtTarget: true,
		wanted: func(in solver.Instance) bool { return len(in.Guarantees) > 0 },
		solve: func(ctx context.Context, r *run, progress solver.Progress) (*solver.Policy, error) {
			v, err := r.model.SolveViability(ctx, r.threshold()/2, progress)
			if err != nil {
				return nil, err
			}
			return v.Policy, nil
		},
		again: withSameTarget,
		describe: func(_ *Report, p *ListedPolicy) {
			p.Name, p.Aim, p.Term = "Modest", "Best odds of half the target", "half-viability"
		},
	})
}
