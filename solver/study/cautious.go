package study

import (
	"context"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// PolicyCautious is the key of the policy for those who fear bad years.
const PolicyCautious PolicyName = "cautious"

// Cautious is the policy with the best Weight × TailGain + (1 − Weight) × ExpectedGain under the guarantees, for this year.
type Cautious struct {
	Policy
	Tail   float64 `json:"tail"`
	Weight float64 `json:"weight"`
	// TailGain is the mean gain of the worst Tail of its years, and ChanceTailGain that of the chance-constrained policy.
	TailGain       float64 `json:"tail_gain"`
	ChanceTailGain float64 `json:"chance_tail_gain"`
	// Cost is the expected gain given up against that policy.
	Cost float64 `json:"cost"`
	// SameAsChance is set where nothing better than that policy was found, which then stands in its place.
	SameAsChance bool `json:"same_as_chance,omitempty"`
	// Feasible reports whether it keeps every guarantee. If not, it comes closest, and Bound and Gap are 0.
	Feasible    bool          `json:"feasible"`
	Status      solver.Status `json:"status"`
	Multipliers []float64     `json:"multipliers,omitempty"`
	// No policy that keeps the guarantees has a mix, less ShortfallCost, above Bound. Gap is this one's distance from it.
	Bound float64 `json:"bound"`
	Gap   float64 `json:"gap"`
}

// CautiousPoint is a point of the frontier between the worst years' mean and the mean of all.
type CautiousPoint = solver.CautiousPoint

var cautiousEntry = entry{
	key: PolicyCautious, step: "Guarding against bad years", weight: 80, inEveryReport: true,
	wanted: func(in solver.Instance) bool { return in.Cautious != nil && in.HasGainTargets() },
	solve: func(ctx context.Context, r *run, progress solver.Progress) (*solver.Policy, error) {
		const searching = 0.8
		c, err := r.model.SolveCautious(ctx, *r.given.Cautious, r.chance, func(done float64) { progress(searching * done) })
		if err != nil {
			return nil, err
		}
		bound, err := r.model.BoundCautious(ctx, c)
		if r.report.addCautious(c, bound); r.missedAny() {
			cautious := r.report.Cautious
			cautious.Feasible, cautious.Status, cautious.Bound, cautious.Gap = false, solver.StatusInfeasible, 0, 0
		}
		return c.Policy, err
	},
	again: func(ctx context.Context, on *refit, solved *solver.Policy) (*solver.Policy, error) {
		if !solved.IsCautious() {
			return chanceEntry.again(ctx, on, solved)
		}
		return on.model.RefitCautious(ctx, solved)
	},
	figures: func(r *Report) *Policy {
		if r.Cautious == nil {
			return nil
		}
		return &r.Cautious.Policy
	},
	promisesEach: func(r *Report) bool { return r.Cautious.Feasible },
	describe: func(r *Report, p *ListedPolicy) {
		p.Name, p.Aim, p.Term = "Cautious", "Best average in bad years", "CVaR"
		if _, weight := r.Instance.Cautious.Values(); weight < 1 {
			p.Aim = "Best mix of bad years and the average"
		}
		p.Twin = r.Cautious != nil && r.Cautious.SameAsChance
	},
}

func (r *Report) addCautious(c *solver.Cautious, bound float64) {
	tail, weight := r.Instance.Cautious.Values()
	r.Cautious = &Cautious{
		Policy: newPolicy(c.Policy), Tail: tail, Weight: weight, TailGain: c.TailGain, ChanceTailGain: c.ChanceTailGain,
		Cost: r.Chance.ExpectedGain - c.Policy.Gain, SameAsChance: !c.Policy.IsCautious(), Feasible: c.Feasible, Status: c.Status, Multipliers: c.Multipliers,
	}
	if !c.Feasible {
		return
	}
	if r.Cautious.Bound, r.Cautious.Gap = bound, bound-c.Mix(); c.Status == solver.StatusLimit {
		r.warn(units.Messagef("The search for the cautious policy ran out of iterations. " +
			"The policy keeps every promise, but a better one may exist, by up to its gap."))
	}
}

// addTailGain lets every policy be set beside the cautious one.
func (r *run) addTailGain(p reported, sample *solver.Sample) {
	if c := r.report.Cautious; c != nil {
		p.in(r.report).Simulation.TailGain = new(sample.TailMean(c.Tail))
	}
}

func (r *run) cautiousFrontier(ctx context.Context, progress solver.Progress) ([]CautiousPoint, error) {
	return r.model.CautiousFrontier(ctx, *r.given.Cautious, r.chance, progress)
}
