package solver

import (
	"context"
	"errors"
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/target"
)

// successPrice, times the model's scale, is the worth of success to the viability policy. Gain
// then only settles differences of probability under 10⁻⁷, and double precision still resolves it
// to 10⁻⁸ of the scale: rounding cannot pass a tie off as a win.
const successPrice = 1e7

var errThreshold = errors.New("the gain threshold is not a finite number")

// Viability is the best probability of keeping the guarantees and earning a threshold.
type Viability struct {
	Policy *Policy
	// Low is sure to be reached by Policy, and no policy on this storage grid beats High.
	Low, High float64
}

// SolveViability finds the policy with the best probability of keeping the guarantees and earning the threshold.
func (m *Model) SolveViability(ctx context.Context, threshold float64, progress Progress) (*Viability, error) {
	aim := target.Aim{Threshold: threshold, Price: successPrice * m.tables.Scale, FirstMaximum: m.method.TieBreak == TieFirstMaximum}
	policy, err := m.solveTarget(ctx, aim, progress)
	if err != nil {
		return nil, err
	}
	v := &Viability{Policy: policy}
	// The evaluation keeps one core busy, which leaves the others to the upper bound.
	var errs [2]error
	err = parallel.For(ctx, 2, 2, func(_, task int) {
		if task == 0 {
			errs[0] = policy.evaluate(ctx)
		} else {
			v.High, errs[1] = target.UpperBound(ctx, m.tables, threshold, max(1, parallel.Cores()-1))
		}
	})
	v.Low = policy.Viability
	if v.High < v.Low || target.GainsOnGrid(m.tables) {
		v.High = v.Low
	}
	return v, errors.Join(err, errs[0], errs[1])
}

// solveTarget returns a policy that is yet to be evaluated.
func (m *Model) solveTarget(ctx context.Context, aim target.Aim, progress Progress) (*Policy, error) {
	if !finite(aim.Threshold) {
		return nil, errThreshold
	}
	p, err := target.Solve(ctx, m.tables, aim, m.tiePrices(), progress.report)
	if err != nil {
		return nil, err
	}
	return &Policy{tables: sim.Policy{Value: p.Fallback, Target: p}}, nil
}

func (p *Policy) evaluate(ctx context.Context) error {
	e, err := p.tables.Evaluate(ctx, p.tables.Model().Start, true)
	p.Evaluation = newEvaluation(e)
	return err
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }
