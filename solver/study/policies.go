package study

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver"
)

// PolicyName is a policy's key in a report's JSON.
type PolicyName string

// entry says everything about one policy of policyList. The run, the simulation, the replay, the
// Operator and every view loop over that list.
type entry struct {
	key PolicyName
	// part is the piece of a study that solves it, and wanted, if set, says for which instances.
	part   Part
	wanted func(solver.Instance) bool
	// step names its solve in a run's progress, and weight is its rough share of the time.
	step   string
	weight float64
	solve  func(context.Context, *run, solver.Progress) (*solver.Policy, error)
	// again solves it on a model of other inflows, for years that are held out of the fit.
	again func(ctx context.Context, on *refit, solved *solver.Policy) (*solver.Policy, error)
	// figures finds the field of the report that solve has filled, and gives nil while that is empty.
	// A policy without it lies in Report.MorePolicies.
	figures func(*Report) *Policy
	// inEveryReport is set where no release has written a whole report without a wanted policy.
	inEveryReport bool
	// longRun is set for a policy that is solved year after year too, by the same functions on that model.
	longRun bool
	// aimsAtTarget is set for a policy that watches the gain still needed.
	aimsAtTarget bool
	// promisesEach, if set, reports whether it is to keep each guarantee with that one's probability.
	promisesEach func(*Report) bool
	// describe gives its plain names. It may set the rest of a ListedPolicy, from Hidden on, and must
	// do without the policy's figures while those are still to come.
	describe func(*Report, *ListedPolicy)
}

// ListedPolicy is one policy of a report, with what a reader is told of it.
type ListedPolicy struct {
	*Policy
	Key PolicyName
	// Place is its position among all the policies that a report can hold, and so the same in every report.
	Place int
	// Name is short, Aim says what the policy strives for, and Term is its technical name.
	Name, Aim, Term string
	// Hidden is set where it answers no question of this study: a guarantee's policy with no guarantee.
	Hidden bool
	// Twin is set where it acts as another policy of the report does, so that a chart needs only that one.
	Twin bool
	// JointLow and JointHigh bound the exact probability of the guarantees and the gain target
	// together. They are NaN where it is only simulated, and so stay out of JSON.
	JointLow, JointHigh float64 `json:"-"`
}

// Policies lists the policies that the report holds, always in the same order.
func (r *Report) Policies() []ListedPolicy {
	var all []ListedPolicy
	for place, e := range policyList {
		if e.in(r) != nil {
			all = append(all, e.listed(r, place))
		}
	}
	return all
}

func (e entry) listed(r *Report, place int) ListedPolicy {
	p := ListedPolicy{Policy: e.in(r), Key: e.key, Place: place, JointLow: math.NaN(), JointHigh: math.NaN()}
	e.describe(r, &p)
	return p
}

// in returns the policy's figures, or nil if the report lacks it.
func (e entry) in(r *Report) *Policy {
	if e.figures == nil {
		return r.MorePolicies[e.key]
	}
	return e.figures(r)
}

// reported pairs a policy in the report with the solver's.
type reported struct {
	entry
	policy *solver.Policy
}

// policySteps solves the policies: in opening up to the chance-constrained one, and then the rest.
func (r *run) policySteps(only Part) (opening, rest []step) {
	asked := r.given.Viability
	// The chance-constrained policy gives the other parts their default gain target, and the map its range.
	needsChance := asked.Gain == nil || only.includes(PartMap) && len(asked.Gains) == 0
	steps := []step{
		{"Laying out the grid", 1, true, r.compile},
		{pricingStep, pricingWeight, needsChance && !only.includes(PartChance), r.solveChance},
	}
	for _, e := range policyList {
		steps = append(steps, step{e.step, e.weight, only.includes(e.part) && e.isFor(r.given), func(ctx context.Context, progress solver.Progress) error {
			return r.add(ctx, e, progress)
		}})
		if e.key == PolicyChance {
			opening, steps = steps, nil
		}
	}
	return opening, steps
}

func (e entry) isFor(in solver.Instance) bool { return e.wanted == nil || e.wanted(in) }

func (r *run) add(ctx context.Context, e entry, progress solver.Progress) error {
	policy, err := e.solve(ctx, r, progress)
	if err != nil {
		return err
	}
	if e.figures == nil {
		if r.report.MorePolicies == nil {
			r.report.MorePolicies = map[PolicyName]*Policy{}
		}
		r.report.MorePolicies[e.key] = new(newPolicy(policy))
	}
	r.policies = append(r.policies, reported{e, policy})
	return nil
}

func newPolicy(p *solver.Policy) Policy {
	figures := Policy{ExpectedGain: p.Gain, Probability: p.Probability, ShortfallCost: p.Charge, Water: *p.Ledger}
	if len(p.Probabilities) > 1 {
		figures.Probabilities = p.Probabilities
	}
	return figures
}

// solved returns the solver's policies, in the order of r.policies.
func (r *run) solved() []*solver.Policy {
	policies := make([]*solver.Policy, len(r.policies))
	for i, p := range r.policies {
		policies[i] = p.policy
	}
	return policies
}

// refit is a model of other inflows, with the solve that several policies share.
type refit struct {
	model  *solver.Model
	chance *solver.Chance
	// of is the run whose policies are solved again.
	of *run
}

func (f *refit) solveChance(ctx context.Context) (err error) {
	if f.chance == nil {
		f.chance, err = f.model.SolveChanceNear(ctx, f.of.chance)
	}
	return err
}
