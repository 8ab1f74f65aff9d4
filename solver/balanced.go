package solver

import (
	"context"
	"errors"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

const (
	// Against the model's scale: the least worth of success, at which it only breaks ties, and the gap
	// at which the search stops, as each of its steps is a whole viability recursion.
	leastSuccessPrice = 1e-6
	balancedGap       = 2e-5
	balancedSteps     = 24
)

var errNoThreshold = errors.New("the policy does not aim at a gain threshold: it must be a viability or balanced policy")

// Balanced is the policy with the best expected gain among those that keep the guarantees and reach
// the threshold, together, with a probability asked for.
type Balanced struct {
	// Policy is the viability policy when the probability is out of reach.
	Policy   *Policy
	Feasible bool
	// Multiplier is the worth of success, and Gap the most that a better policy on this gain grid could add.
	Multiplier, Gap float64
	Status          Status
}

// worthAim maximises the expected gain plus worth times the probability of success.
func (m *Model) worthAim(threshold, worth float64) target.Aim {
	return target.Aim{Threshold: threshold, Price: min(max(worth, leastSuccessPrice*m.tables.Scale), m.successPrice(m.interpolation()))}
}

func (m *Model) solveEvaluated(ctx context.Context, aim target.Aim) (*Policy, error) {
	p, err := m.solveTarget(ctx, aim, m.interpolation(), nil)
	if err != nil {
		return nil, err
	}
	return p, p.evaluate(ctx)
}

// success is what a search for the worth of success looks at.
func (e Evaluation) success() dual.Outcome {
	return dual.Outcome{Net: e.net(), Gain: e.Gain, Probabilities: []float64{e.Viability}, Together: e.Viability}
}

// SolveBalanced searches for the worth of success as SolveChance does for a guarantee's price.
// This model's viability policy for the same threshold saves a step, and may be nil. A policy
// without a threshold is an error.
func (m *Model) SolveBalanced(ctx context.Context, threshold, asked float64, viability *Policy, progress Progress) (*Balanced, error) {
	if viability.exists() && viability.tables.Target == nil {
		return nil, errNoThreshold
	}
	safest := m.worthAim(threshold, m.successPrice(m.interpolation()))
	if !viability.exists() || viability.tables.Model() != m.tables || viability.tables.Target.Aim != safest || viability.tables.Target.Trimmed() {
		var err error
		if viability, err = m.solveEvaluated(ctx, safest); err != nil {
			return nil, err
		}
	}
	if !(viability.Viability >= asked-dual.Slack) {
		return &Balanced{Policy: viability, Status: StatusInfeasible}, nil
	}
	found, err := dual.Search[*Policy]{
		Asked: []float64{asked}, Scale: m.tables.Scale, Limit: balancedSteps, Enough: balancedGap * m.tables.TypicalGain, Progress: progress.report,
		Solve: func(worth []float64) (solved dual.Solved[*Policy], err error) {
			p := viability
			if aim := m.worthAim(threshold, worth[0]); aim != safest {
				if p, err = m.solveEvaluated(ctx, aim); err != nil {
					return solved, err
				}
			}
			return dual.Solved[*Policy]{Policy: p, Outcome: p.success()}, nil
		},
	}.Run()
	if err != nil {
		return nil, err
	}
	return &Balanced{Policy: found.Best.Policy, Feasible: true, Multiplier: found.Multipliers[0], Gap: found.Gap(), Status: Status(found.Status)}, nil
}

// Frontier returns policies from the unconstrained to the viability policy, each of which earns the most
// at its probability of success. It solves as many as time allows, always in the widest gap.
func (m *Model) Frontier(ctx context.Context, threshold float64, progress Progress) ([]Evaluation, error) {
	const seconds, fewest, most = 12, 5, 14
	// An evaluation keeps only one core busy. Rounded policies are too large to hold two of.
	atOnce := 1
	if m.coarse.Policies {
		atOnce = 2
	}
	points, err := dual.Search[Evaluation]{
		Scale: m.tables.Scale, Limit: int(max(fewest, min(most, seconds/m.plan.PolicyWork().Seconds))), Progress: progress.report,
		Solve: func(worth []float64) (dual.Solved[Evaluation], error) {
			p, err := m.solveEvaluated(ctx, m.worthAim(threshold, worth[0]))
			if err != nil {
				return dual.Solved[Evaluation]{}, err
			}
			return dual.Solved[Evaluation]{Policy: p.Evaluation, Outcome: p.success()}, nil
		},
	}.Frontier(ctx, atOnce)
	return vec.Map(points, func(p dual.Solved[Evaluation]) Evaluation { return p.Policy }), err
}
