package solver

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

const (
	// Each step of the search is a whole recursion on the need. It stops this near the dual's minimum, against
	// the typical gain, or after this many steps for each guarantee.
	cautiousGap   = 1e-4
	cautiousSteps = 30
	// dearestCaution, times the model's scale, is the most that the prices add up to. Beyond, rounding error would break the ties.
	dearestCaution = 1e7
)

// cautiousSearch knows each policy by its prices, as their tables are large. It keeps those of the best so far.
type cautiousSearch struct {
	*Model
	pass  *target.CautiousPass
	asked []float64
	tried []dual.Solved[[]float64]
	best  dual.Solved[*target.Cautious]
}

func cautiousOutcome(c target.Caution, e target.TailEvaluation) dual.Outcome {
	o := outcomeOf(e.Evaluation)
	o.Net = c.Of(e)
	return o
}

func (s *cautiousSearch) run(ctx context.Context, progress Progress) (*dual.Result[[]float64], error) {
	search := newChanceSearch(s.Model, progress, func(prices []float64) (dual.Solved[[]float64], error) { return s.try(ctx, prices) })
	search.Effort, search.GradientStep, search.Enough = dual.Rough, 0, cautiousGap*s.plan.TypicalGain
	search.Limit, s.asked = min(search.Limit, cautiousSteps*len(s.promises)), search.Asked
	return search.Run()
}

func (s *cautiousSearch) try(ctx context.Context, prices []float64) (solved dual.Solved[[]float64], _ error) {
	if over := vec.Sum(prices) / (dearestCaution * s.tables.Scale); over > 1 {
		prices = vec.Map(prices, func(price float64) float64 { return price / over })
	}
	if i := slices.IndexFunc(s.tried, func(t dual.Solved[[]float64]) bool { return slices.Equal(t.Policy, prices) }); i >= 0 {
		return s.tried[i], nil
	}
	p, err := s.pass.Solve(ctx, prices)
	if err != nil {
		return solved, err
	}
	e, err := p.Evaluate(ctx, s.tables.Start, false)
	if err != nil {
		return solved, err
	}
	solved = dual.Solved[[]float64]{Policy: prices, Outcome: cautiousOutcome(s.pass.Caution, e)}
	if s.tried = append(s.tried, solved); s.shortOf(solved.Outcome) == 0 && (s.best.Policy == nil || solved.Net > s.best.Net) {
		s.best = dual.Solved[*target.Cautious]{Policy: p, Outcome: solved.Outcome}
	}
	return solved, nil
}

func (s *cautiousSearch) policyAt(ctx context.Context, prices []float64) (*target.Cautious, error) {
	if p := s.best.Policy; p != nil && slices.Equal(p.Aim.Prices, prices) {
		return p, nil
	}
	s.best.Policy = nil
	return s.pass.Solve(ctx, prices)
}

// shortOf is the most by which a policy misses a probability asked for, rounding aside.
func (s *cautiousSearch) shortOf(o dual.Outcome) (worst float64) {
	for i, asked := range s.asked {
		worst = max(worst, asked-dual.Slack-o.Probabilities[i])
	}
	return worst
}

// betterThan puts the guarantees first. Where neither policy keeps them, a millionth of probability is not worth the aim.
func (s *cautiousSearch) betterThan(o, other dual.Outcome) bool {
	short, otherShort := s.shortOf(o), s.shortOf(other)
	if (short == 0) != (otherShort == 0) || math.Abs(short-otherShort) > 1e-6 {
		return short < otherShort
	}
	return o.Net > other.Net
}
