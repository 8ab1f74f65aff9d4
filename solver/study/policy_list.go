package study

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// The policies that a report can hold.
const (
	PolicyUnconstrained PolicyName = "unconstrained"
	PolicyChance        PolicyName = "chance"
	PolicyViability     PolicyName = "viability"
	PolicyBalanced      PolicyName = "balanced"
	PolicyPractice      PolicyName = "practice"
)

// policyList is in the order of solving, of pages and of the API's lists. A new policy goes last, as
// scripts may count on the places of the others.
var policyList = []entry{unconstrainedEntry, chanceEntry, viabilityEntry, balancedEntry, practiceEntry, goodFaithEntry, cautiousEntry}

// One search gives both the unconstrained and the chance-constrained policy.
const (
	pricingStep   = "Pricing the guarantee"
	pricingWeight = 4
)

var unconstrainedEntry = entry{
	key: PolicyUnconstrained, part: PartChance, step: pricingStep, weight: pricingWeight, inEveryReport: true, longRun: true,
	solve: func(ctx context.Context, r *run, progress solver.Progress) (*solver.Policy, error) {
		if err := r.solveChance(ctx, progress); err != nil {
			return nil, err
		}
		r.report.Unconstrained = new(newPolicy(r.chance.Unconstrained))
		return r.chance.Unconstrained, nil
	},
	again: func(ctx context.Context, on *refit, _ *solver.Policy) (*solver.Policy, error) {
		if err := on.solveChance(ctx); err != nil {
			return nil, err
		}
		return on.chance.Unconstrained, nil
	},
	figures: func(r *Report) *Policy { return r.Unconstrained },
	describe: func(r *Report, p *ListedPolicy) {
		p.Name, p.Aim, p.Term, p.Twin = "No guarantee", "Best average, whatever the level", "unconstrained", r.GuaranteesComeFree()
		if !r.guaranteed() {
			p.Name, p.Aim = "Best average", "Highest average gain"
		}
		r.ofStake(p)
	},
}

var chanceEntry = entry{
	key: PolicyChance, part: PartChance, step: pricingStep, inEveryReport: true, longRun: true,
	solve: func(ctx context.Context, r *run, progress solver.Progress) (*solver.Policy, error) {
		if err := r.solveChance(ctx, progress); err != nil {
			return nil, err
		}
		c := r.newChance(r.chance, r.model.Method().Search)
		switch r.report.Chance = c; {
		case c.Undecided():
			r.report.warn(units.Messagef("The search ran out of iterations before it found a policy that keeps every guarantee. " +
				"One may well exist: allow more iterations, and run again."))
		case c.Status == solver.StatusLimit:
			r.report.warn(units.Messagef("The search for the guarantee's price ran out of iterations. " +
				"The policy keeps the guarantee, but a better one may exist, by up to the gap."))
		}
		return r.chance.Policy, nil
	},
	again: func(ctx context.Context, on *refit, _ *solver.Policy) (*solver.Policy, error) {
		if err := on.solveChance(ctx); err != nil {
			return nil, err
		}
		return on.chance.Policy, nil
	},
	figures: func(r *Report) *Policy {
		if r.Chance == nil {
			return nil
		}
		return &r.Chance.Policy
	},
	promisesEach: func(r *Report) bool { return r.Chance.Feasible },
	describe: func(r *Report, p *ListedPolicy) {
		p.Name, p.Aim, p.Term, p.Hidden = "Level guaranteed", "Best average with the level guaranteed", "chance-constrained", !r.guaranteed()
		switch {
		case r.Chance.Undecided():
			p.Name, p.Aim = "Level first", "The closest found before the iterations ran out"
		case !r.Chance.Feasible:
			p.Name, p.Aim = "Level first", "As close to the guarantee as possible"
		}
		r.ofStake(p)
	},
}

var viabilityEntry = entry{
	key: PolicyViability, part: PartViability, step: "Finding the viability policy", weight: 20, inEveryReport: true, aimsAtTarget: true,
	wanted: solver.Instance.HasGainTargets,
	solve: func(ctx context.Context, r *run, progress solver.Progress) (*solver.Policy, error) {
		v, err := r.model.SolveViability(ctx, r.threshold(), progress)
		if err != nil {
			return nil, err
		}
		r.viability, r.report.Viability = v.Policy, &Viability{
			Policy: newPolicy(v.Policy), Gain: r.threshold(),
			ProbabilityEstimate: new(v.Estimate), ProbabilityLow: v.Low, ProbabilityHigh: v.High, TieBreak: r.problem.Method().TieBreak,
		}
		return v.Policy, nil
	},
	again: withSameTarget,
	figures: func(r *Report) *Policy {
		if r.Viability == nil {
			return nil
		}
		return &r.Viability.Policy
	},
	describe: func(r *Report, p *ListedPolicy) {
		p.Name, p.Aim, p.Term = "Best odds", "Best odds of "+r.Success(), "viability"
		if v := r.Viability; v != nil {
			p.JointLow, p.JointHigh = v.ProbabilityLow, v.ProbabilityHigh
		}
	},
}

var balancedEntry = entry{
	key: PolicyBalanced, part: PartViability, step: "Balancing gain and probability", weight: 80, inEveryReport: true, aimsAtTarget: true,
	wanted: func(in solver.Instance) bool { return in.Viability.Probability != nil && in.HasGainTargets() },
	solve: func(ctx context.Context, r *run, progress solver.Progress) (*solver.Policy, error) {
		asked := *r.given.Viability.Probability
		b, err := r.model.SolveBalanced(ctx, r.threshold(), asked, r.viability, progress)
		if err != nil {
			return nil, err
		}
		r.report.addBalanced(b, asked)
		return b.Policy, nil
	},
	again: withSameTarget,
	figures: func(r *Report) *Policy {
		if r.Balanced == nil {
			return nil
		}
		return &r.Balanced.Policy
	},
	describe: func(r *Report, p *ListedPolicy) {
		p.Name, p.Aim, p.Term = "Balanced", "Best average at set odds of "+r.Success(), "viability-constrained"
		if r.Balanced == nil {
			return
		}
		if p.JointLow = r.Balanced.JointProbability; !r.Balanced.Feasible {
			p.Aim, p.Twin = "The odds asked are out of reach, so it goes for the best odds", true
		}
	},
}

func (r *Report) addBalanced(b *solver.Balanced, asked float64) {
	r.Balanced = &Balanced{
		Policy: newPolicy(b.Policy), Asked: asked, Feasible: b.Feasible, Status: b.Status,
		JointProbability: b.Policy.Viability, LevelProbability: b.Policy.Probability, Multiplier: b.Multiplier, Gap: b.Gap,
	}
	if b.Status == solver.StatusLimit {
		r.warn(units.Messagef("The search for the balanced policy ran out of iterations. " +
			"The policy has the odds asked for, but a better one may exist, by up to its gap."))
	}
}

// withSameTarget keeps the run's gain threshold, and the policy's worth of success.
func withSameTarget(ctx context.Context, on *refit, solved *solver.Policy) (*solver.Policy, error) {
	return solved.Again(ctx, on.model)
}

var practiceEntry = entry{
	key: PolicyPractice, part: PartChance, step: "Following today's practice", weight: 1, inEveryReport: true, longRun: true,
	wanted: func(in solver.Instance) bool { return in.Practice != nil },
	solve: func(_ context.Context, r *run, _ solver.Progress) (*solver.Policy, error) {
		p := r.model.FollowPractice()
		r.report.Practice = &Practice{Policy: newPolicy(p), Improvement: r.chance.Policy.Gain - p.Gain}
		return p, nil
	},
	again: func(_ context.Context, on *refit, _ *solver.Policy) (*solver.Policy, error) {
		return on.model.FollowPractice(), nil
	},
	figures: func(r *Report) *Policy {
		if r.Practice == nil {
			return nil
		}
		return &r.Practice.Policy
	},
	describe: func(r *Report, p *ListedPolicy) {
		given := cmp.Or(r.Instance.Practice, &solver.Practice{})
		p.Name, p.Aim, p.Term = "Today's practice", cmp.Or(given.Name, "As the lake is run now"), "fixed schedule"
		if len(given.RuleCurve)+len(given.RuleLevels) > 0 {
			p.Term = "rule curve"
		}
	},
}

// Success names, to follow "odds of", what the policies with a gain target aim at.
func (r *Report) Success() string {
	if !r.guaranteed() {
		return "reaching the gain target"
	}
	return "both " + r.stake() + " and gain target"
}

// stake is what the promises keep, in a study that has some.
func (r *Report) stake() string {
	switch all := r.Instance.Guarantees; {
	case len(all) == 0:
		return "supply"
	case !slices.ContainsFunc(all, func(g solver.Guarantee) bool { return !g.CapsOutflow() }):
		return "flood limit"
	}
	return "level"
}

// ofStake rewords a policy of a study that promises no level.
func (r *Report) ofStake(p *ListedPolicy) {
	if stake := r.stake(); r.guaranteed() && stake != "level" {
		reword := strings.NewReplacer("Level", strings.ToUpper(stake[:1])+stake[1:], "level", stake).Replace
		p.Name, p.Aim = reword(p.Name), reword(p.Aim)
	}
}
