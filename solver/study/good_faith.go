package study

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// PolicyGoodFaith is the key of the policy that never gives a promise up for money.
const PolicyGoodFaith PolicyName = "good_faith"

// GoodFaith is the best expected gain among releases that leave each promise certain odds of being kept.
type GoodFaith struct {
	Policy
	// Odds are the first promise's, and OddsEach those of each of several.
	Odds     float64   `json:"odds"`
	OddsEach []float64 `json:"odds_each,omitempty"`
	// Feasible reports whether it keeps every promise with the probability asked. Where the odds were left open
	// and it does not, no odds were found that do, and it has the highest.
	Feasible bool `json:"feasible"`
	// Cost is the expected gain given up against the chance-constrained policy, and CostShare its share of that policy's.
	// It is below 0 where good faith earns more, as it can with odds that do not keep the promise.
	Cost      float64 `json:"cost"`
	CostShare float64 `json:"cost_share"`
	// Curve has an entry for each promise and each regime of the river.
	Curve []FaithCurve `json:"curve"`
}

// FaithCurve bounds the storages that leave one promise its odds, at the end of each stage of a regime. They are those
// of the promise's lake, while any others stand at the policy's mean storages.
type FaithCurve struct {
	// Guarantee indexes the instance's Promises. Regime is empty when stages are independent.
	Guarantee int    `json:"guarantee"`
	Regime    string `json:"regime,omitempty"`
	// Nothing is released for revenue below Floor, and as much as can be above Ceiling. An entry is null where no
	// storage has the odds, and the safest release is then made. A promise without such a limit has no such list.
	Floor   []*float64 `json:"floor,omitempty"`
	Ceiling []*float64 `json:"ceiling,omitempty"`
	// Inflow is the regime's mean in each stage, by which a real stage's regime is told.
	Inflow []float64 `json:"inflow,omitempty"`
}

var goodFaithEntry = entry{
	key: PolicyGoodFaith, part: wholeOnly, step: "Drawing the good-faith curve", weight: 4, longRun: true,
	wanted: func(in solver.Instance) bool { return len(in.Promises()) > 0 },
	solve: func(ctx context.Context, r *run, _ solver.Progress) (*solver.Policy, error) {
		var chosen float64
		err := sideBySide(ctx,
			r.solveGoodFaith,
			func(ctx context.Context) (err error) {
				chosen, err = r.model.ChosenFailures(ctx, r.chance.Policy)
				return err
			})
		if err != nil {
			return nil, err
		}
		if r.report.GoodFaith = r.newGoodFaith(); !math.IsNaN(chosen) {
			r.report.Chance.ChosenFailures = &chosen
		}
		return r.faith.Policy, nil
	},
	// A contract keeps its odds, and its curve follows the new fit.
	again: func(ctx context.Context, on *refit, _ *solver.Policy) (*solver.Policy, error) {
		again, err := on.model.SolveGoodFaith(ctx, on.of.faith.Odds)
		if err != nil {
			return nil, err
		}
		return again.Policy, nil
	},
	figures: func(r *Report) *Policy {
		if r.GoodFaith == nil {
			return nil
		}
		return &r.GoodFaith.Policy
	},
	promisesEach: func(r *Report) bool { return r.GoodFaith.Feasible },
	describe: func(_ *Report, p *ListedPolicy) {
		p.Name, p.Aim, p.Term = "Good faith", "Sells nothing that would cross its curve", "least odds"
	},
}

// solveGoodFaith fills r.faith, unless that has been done.
func (r *run) solveGoodFaith(ctx context.Context) (err error) {
	if r.faith == nil {
		r.faith, err = r.model.SolveGoodFaith(ctx, nil)
	}
	return err
}

func (r *run) newGoodFaith() *GoodFaith {
	f, chance := r.faith, r.chance.Policy.Gain
	g := &GoodFaith{Policy: newPolicy(f.Policy), Odds: f.Odds[0], Feasible: f.Feasible && !r.missedAny(), Cost: chance - f.Policy.Gain}
	if len(f.Odds) > 1 {
		g.OddsEach = f.Odds
	}
	if chance > 0 {
		g.CostShare = g.Cost / chance
	}
	climates := r.problem.Rivers()
	for i, p := range r.given.Promises() {
		for regime := range max(1, len(r.Regimes())) {
			c := FaithCurve{Guarantee: i, Regime: r.regimeName(regime)}
			c.Floor, c.Ceiling = f.Curve(i, regime)
			if c.Regime != "" {
				c.Inflow = vec.Map(climates, func(rivers []solver.Climate) float64 { return significant(rivers[regime].MeanInflow) })
			}
			floor, ceiling := new(0.0), (*float64)(nil)
			if p.Guarantee >= 0 {
				g := r.given.Guarantees[p.Guarantee]
				if floor, ceiling = g.Limits(r.given.SiteOf(g).Reservoir.Table); g.CapsOutflow() {
					ceiling = new(0.0)
				}
			}
			if floor == nil {
				c.Floor = nil
			}
			if ceiling == nil {
				c.Ceiling = nil
			}
			g.Curve = append(g.Curve, c)
		}
	}
	return g
}
