package study

import (
	"context"

	"github.com/forebay-hydro/forebay/solver"
)

// PolicyName is a policy's key in a report's JSON.
type PolicyName string

// The policies that a report can hold.
const (
	PolicyUnconstrained PolicyName = "unconstrained"
	PolicyChance        PolicyName = "chance"
	PolicyViability     PolicyName = "viability"
	PolicyBalanced      PolicyName = "balanced"
	PolicyPractice      PolicyName = "practice"
)

func (r *run) solveChance(ctx context.Context, progress solver.Progress, shown bool) (err error) {
	if r.chance, err = r.model.SolveChance(ctx, progress); err != nil || !shown {
		return err
	}
	r.report.Unconstrained, r.report.Chance = new(newPolicy(r.chance.Unconstrained)), newChance(r.chance, r.problem.Method().Search)
	r.policies = append(r.policies,
		reported{PolicyUnconstrained, r.report.Unconstrained, r.chance.Unconstrained},
		reported{PolicyChance, &r.report.Chance.Policy, r.chance.Policy})
	if r.chance.Status == solver.StatusLimit {
		r.report.Warnings = append(r.report.Warnings,
			"The search for the guarantee's price ran out of iterations. The policy keeps the guarantee, but a better one may exist, by up to the gap.")
	}
	return nil
}

func newPolicy(p *solver.Policy) Policy {
	figures := Policy{ExpectedGain: p.Gain, Probability: p.Probability, ShortfallCost: p.Charge, Water: *p.Ledger}
	if len(p.Probabilities) > 1 {
		figures.Probabilities = p.Probabilities
	}
	return figures
}

func newChance(c *solver.Chance, search solver.Search) *Chance {
	chance := &Chance{
		Policy: newPolicy(c.Policy), Feasible: c.Feasible, MaxProbability: c.MaxProbability, Guarantees: c.Guarantees, Deficit: c.Deficit,
		Cost: max(0, c.Unconstrained.Gain-c.Policy.Gain), DualBound: c.DualBound, Gap: c.Gap,
		Mixture: c.Mixture, Search: search, Status: c.Status, Iterations: c.Iterations,
	}
	if c.Unconstrained.Gain > 0 {
		chance.CostShare = chance.Cost / c.Unconstrained.Gain
	}
	for _, g := range c.Guarantees {
		if chance.Multiplier = c.Guarantees[0].Multiplier; len(c.Guarantees) > 1 {
			chance.Multipliers = append(chance.Multipliers, g.Multiplier)
		}
	}
	return chance
}

// threshold is the gain that counts as success.
func (r *run) threshold() float64 {
	if given := r.given.Viability.Gain; given != nil {
		return *given
	}
	return r.chance.Policy.Gain
}

func (r *run) solveViability(ctx context.Context, progress solver.Progress) error {
	v, err := r.model.SolveViability(ctx, r.threshold(), progress)
	if err != nil {
		return err
	}
	r.viability, r.report.Viability = v.Policy, &Viability{
		Policy: newPolicy(v.Policy), Gain: r.threshold(),
		ProbabilityLow: v.Low, ProbabilityHigh: v.High, TieBreak: r.problem.Method().TieBreak,
	}
	r.policies = append(r.policies, reported{PolicyViability, &r.report.Viability.Policy, v.Policy})
	return nil
}

func (r *run) solveBalanced(ctx context.Context, progress solver.Progress) error {
	asked := *r.given.Viability.Probability
	b, err := r.model.SolveBalanced(ctx, r.threshold(), asked, r.viability, progress)
	if err != nil {
		return err
	}
	r.report.Balanced = &Balanced{
		Policy: newPolicy(b.Policy), Asked: asked, Feasible: b.Feasible,
		JointProbability: b.Policy.Viability, LevelProbability: b.Policy.Probability, Multiplier: b.Multiplier, Gap: b.Gap,
	}
	r.policies = append(r.policies, reported{PolicyBalanced, &r.report.Balanced.Policy, b.Policy})
	return nil
}

func (r *run) followPractice(context.Context, solver.Progress) error {
	p := r.model.FollowPractice()
	r.report.Practice = &Practice{Policy: newPolicy(p), Improvement: r.chance.Policy.Gain - p.Gain}
	r.policies = append(r.policies, reported{PolicyPractice, &r.report.Practice.Policy, p})
	return nil
}

// policiesOn solves for the run's policies again, in their order, on a model of other inflows. The
// gain threshold stays the run's, and so does the balanced policy's worth of success.
func (r *run) policiesOn(ctx context.Context, model *solver.Model) ([]*solver.Policy, error) {
	var chance *solver.Chance
	policies := make([]*solver.Policy, len(r.policies))
	for i, p := range r.policies {
		var err error
		switch p.name {
		case PolicyUnconstrained:
			if chance, err = model.ForReplay().SolveChance(ctx, nil); err == nil {
				policies[i] = chance.Unconstrained
			}
		case PolicyChance:
			policies[i] = chance.Policy
		case PolicyViability, PolicyBalanced:
			policies[i], err = p.policy.Again(ctx, model)
		case PolicyPractice:
			policies[i] = model.FollowPractice()
		}
		if err != nil {
			return nil, err
		}
	}
	return policies, nil
}
