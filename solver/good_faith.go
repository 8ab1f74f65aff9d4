package solver

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

var errNoPromise = errors.New("good faith needs a guarantee or a protected demand to keep")

// GoodFaith is the best expected gain among releases that leave each promise certain odds of being kept.
type GoodFaith struct {
	Policy *Policy
	// Odds has an entry for each of the instance's Promises.
	Odds []float64
	// Feasible reports whether the policy keeps each promise with the probability asked. It is false on a refit.
	Feasible bool
	problem  *Problem
}

// SolveGoodFaith finds the policy that never gives a promise up for money: at the given odds, one for each
// promise, or else at the instance's, or else at the lowest that keep the promises. A promise that no odds keep gets the highest.
func (m *Model) SolveGoodFaith(ctx context.Context, odds []float64) (*GoodFaith, error) {
	if len(m.promises) == 0 || odds != nil && len(odds) != len(m.promises) {
		return nil, errNoPromise
	}
	best, err := value.BestOdds(ctx, m.tables, m.repeats)
	if err != nil {
		return nil, err
	}
	if odds == nil && m.in.GoodFaith.Odds == nil && m.lost() != 0 {
		// A promise that has been missed keeps the curve that its other dates would have needed.
		whole := *m
		whole.today, whole.promises, whole.tables = nil, m.plan.Promises, m.tables.WithPromises(m.plan.Promises, 0)
		found, err := whole.SolveGoodFaith(ctx, nil)
		if err != nil {
			return nil, err
		}
		odds = found.Odds
	}
	passes := m.passes(value.Aim{Charged: true})
	s := oddsSearch{moves: m.tables.Moves(), try: func(least []float64) ([]bool, error) {
		passes.InFaith(value.NewFaith(m.tables, best, slices.Clone(least)))
		_, e, err := passes.Try(ctx, nil)
		return m.keeps(e.Probabilities), err
	}}
	if given := m.in.GoodFaith.Odds; odds == nil && given != nil {
		odds = slices.Repeat([]float64{*given}, len(m.promises))
	}
	if odds == nil {
		for i, table := range best {
			values := table.Values()
			if m.tables.InTurns && values[0] > 0 {
				values = slices.Insert(values, 0, 0) // those of a move that floods or goes short, which no storage shows
			}
			s.candidates = append(s.candidates, notBelow(candidateOdds(values, m.tables.PlansAhead), m.leastFaith(i)))
		}
		if odds, err = s.run(); err != nil {
			return nil, err
		}
	}
	passes.InFaith(value.NewFaith(m.tables, best, slices.Clone(odds)))
	solved, err := passes.Solve(ctx, nil)
	if err != nil {
		return nil, err
	}
	p, err := m.finished(ctx, solved)
	if err != nil {
		return nil, err
	}
	return &GoodFaith{problem: &m.Problem, Policy: p, Odds: slices.Clone(odds), Feasible: !m.refitted && !slices.Contains(m.keeps(p.Probabilities), false)}, nil
}

// leastFaith is the odds that the last outlook of the year gave a promise, or 0.
func (m *Model) leastFaith(promise int) float64 {
	if now := m.in.Now; now != nil && now.Previous != nil && len(now.Previous.FaithOdds) == len(m.promises) {
		return now.Previous.FaithOdds[promise]
	}
	return 0
}

func (m *Model) keeps(probabilities []float64) (kept []bool) {
	for i, probability := range probabilities {
		kept = append(kept, probability >= m.promises[i].Probability-dual.Slack)
	}
	return kept
}

// Curve returns the lowest and the highest storage that leave a promise its odds at the end of each stage, in
// one regime. Both are nil for a stage in which none does, and the lists are nil without such a promise and regime. In a valley
// they are those of the promise's lake, or of the nearest above, while the others stand at the policy's mean storages.
func (g *GoodFaith) Curve(promise, regime int) (floor, ceiling []*float64) {
	m, faith := g.Policy.tables.Model(), g.Policy.tables.Value.Aim.Faith
	if promise < 0 || promise >= len(m.Promises) || regime < 0 || regime >= len(g.problem.WholeYear().plan.Laws[0].Transition[0]) {
		return nil, nil
	}
	floor, ceiling = make([]*float64, len(m.Stages)), make([]*float64, len(m.Stages))
	for t := m.Start.Stage; t < len(m.Stages); t++ {
		if low, high, found := faith.Limits(m, promise, t, g.problem.Regime(t, regime), g.Policy.meanStorages(m)(t+1)); found {
			floor[t], ceiling[t] = &low, &high
		}
	}
	return floor, ceiling
}

// ChosenFailures is the share of a chance-constrained policy's failing years in which one release took the best odds
// of keeping a promise from over 90% to under 50%. It is NaN if no year fails, or one had before the start.
func (m *Model) ChosenFailures(ctx context.Context, p *Policy) (float64, error) {
	if !p.exists() || p.tables.Target != nil || p.tables.Value.Trimmed() || !m.tables.SameShape(p.tables.Model()) {
		return 0, errNoPolicy
	}
	if p.Probability > 1-dual.Slack || m.lost() != 0 {
		return math.NaN(), nil
	}
	odds, err := value.BestOdds(ctx, m.tables, false)
	if err != nil {
		return 0, err
	}
	return max(0, min(1, 1-p.tables.Value.UnchosenFailures(p.start(), odds)/(1-p.Probability))), nil
}

// GivenUp says that a release leaves a promise less than even odds, or less than those of good faith, where another would leave more.
type GivenUp struct {
	// Guarantee indexes the instance's Promises. Odds are its best after the release, whatever is done later.
	Guarantee int     `json:"guarantee"`
	Odds      float64 `json:"odds"`
	// Release, with Spill let past the turbines, is the nearest that would keep it, and KeptOdds are the best after that.
	Release  float64 `json:"release"`
	Spill    float64 `json:"spill,omitempty"`
	KeptOdds float64 `json:"kept_odds"`
	// Sites holds what each would do to keep it, where the advice has sites.
	Sites *[]SiteAdvice `json:"sites,omitempty"`
}

// Judge returns the first promise that any policy's advice for a moment gives up, or nil.
func (g *GoodFaith) Judge(now Moment, a Advice) *GivenUp {
	at, err := g.Policy.position(now)
	if err != nil || !(a.Storage >= 0) {
		return nil
	}
	storage := mdp.Lakes{a.Storage}
	for lake, axis := range g.Policy.tables.Model().Lattice {
		if axis.Site < len(a.Sites) {
			storage[lake] = a.Sites[axis.Site].Storage
		}
	}
	up, found := g.Policy.tables.GivesUp(at, now.seen(), storage)
	if !found {
		return nil
	}
	given := &GivenUp{Guarantee: up.Guarantee, Odds: up.Odds, Release: max(0, up.Keeping.Release), Spill: up.Keeping.Deliberate, KeptOdds: up.KeptOdds}
	if up.Keeping.Sites != nil {
		given.Sites = new(siteAdvice(up.Keeping))
	}
	return given
}
