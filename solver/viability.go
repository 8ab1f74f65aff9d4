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

// blurredSuccessPrice takes its place where rows are interpolated. Their blur leaves tiny odds in years
// that are lost or safe, which the full price would chase at a real cost in gain. This one gives up
// about 10⁻⁴ of probability at most, far less than the blur itself.
const blurredSuccessPrice = 100

// successPrice is the worth of success to a viability policy that is solved in a given way.
func (m *Model) successPrice(by target.Interpolation) float64 {
	if by.Step > 0 {
		return blurredSuccessPrice * m.tables.Scale
	}
	return successPrice * m.tables.Scale
}

var (
	errThreshold  = errors.New("the gain threshold is not a finite number")
	errThreeLakes = errors.New("viability, its map and the cautious policy are solved for up to two lakes: with three, the gain still needed would make the state too large")
)

// Viability is the best probability of keeping the guarantees and earning a threshold.
type Viability struct {
	Policy *Policy
	// Low is sure to be reached by Policy, and no policy on this storage grid beats High.
	Low, High float64
	// Estimate is the best probability itself, found by interpolation. It lies between the two.
	Estimate float64
}

// SolveViability finds the policy with the best probability of keeping the guarantees and earning the threshold.
func (m *Model) SolveViability(ctx context.Context, threshold float64, progress Progress) (*Viability, error) {
	aim := target.Aim{Threshold: threshold, Price: m.successPrice(m.interpolation()), FirstMaximum: m.method.TieBreak == TieFirstMaximum}
	policy, err := m.solveTarget(ctx, aim, m.interpolation(), progress)
	if err != nil {
		return nil, err
	}
	v, byRounding := &Viability{Policy: policy}, 0.0
	err = sideBySide(ctx,
		func() error { return policy.evaluate(ctx) },
		func() (err error) {
			v.High, err = target.UpperBound(ctx, m.tables, threshold, parallel.Cores())
			return err
		},
		func() (err error) {
			if policy.tables.Target.Interpolated() && !m.gainsOfEverySize() {
				byRounding, err = target.LowerBound(ctx, m.tables, threshold, parallel.Cores())
			}
			return err
		},
		func() (err error) {
			v.Estimate, err = m.estimate(ctx, threshold)
			return err
		})
	if err == nil && byRounding > policy.Viability+1e-6 {
		// Gains that come in a few sizes can suit the rounded grid better.
		aim.Price = m.successPrice(target.Interpolation{})
		if v.Policy, err = m.solveTarget(ctx, aim, target.Interpolation{}, nil); err == nil {
			err = v.Policy.evaluate(ctx)
		}
	}
	if err != nil {
		return nil, err
	}
	if v.Low = v.Policy.Viability; v.High < v.Low || target.GainsOnGrid(m.tables) {
		v.High = v.Low
	}
	v.Estimate = max(v.Low, min(v.Estimate, v.High))
	return v, nil
}

// gainsOfEverySize is true of a large model with head or in turns, whose gains are too many for any grid to suit them.
func (m *Model) gainsOfEverySize() bool {
	const manyMoves = 200_000
	return (m.tables.Plant.ByHead() || m.tables.InTurns) && m.tables.Moves() > manyMoves
}

func sideBySide(ctx context.Context, tasks ...func() error) error {
	return parallel.Try(ctx, parallel.Cores(), len(tasks), func(_, i int) error { return tasks[i]() })
}

func (m *Model) estimate(ctx context.Context, threshold float64) (float64, error) {
	e, err := target.Estimate(ctx, m.tables, m.spacing(), []float64{m.Lead().Level}, []float64{threshold}, func(int, int) {})
	if err != nil {
		return 0, err
	}
	return e.Best[0][0], nil
}

func (m *Model) spacing() target.Spacing {
	return target.Spacing{Step: m.coarse.Step, Doubled: m.coarse.Doubled}
}

// interpolation is the zero value for a model whose policies round.
func (m *Model) interpolation() target.Interpolation {
	if !m.coarse.Policies {
		return target.Interpolation{}
	}
	if m.refitted {
		// A count of recorded years cannot see the blur of four times the step.
		return target.Interpolation{Step: 4 * m.coarse.Step, Refinement: m.coarse.Refinement + 2}
	}
	return target.Interpolation{Step: m.coarse.Step, Refinement: m.coarse.Refinement}
}

func (m *Model) takesGainTargets() error {
	if m.repeats {
		return errOneYear
	} else if !m.in.HasGainTargets() {
		return errThreeLakes
	}
	return nil
}

// solveTarget returns a policy that is yet to be evaluated.
func (m *Model) solveTarget(ctx context.Context, aim target.Aim, by target.Interpolation, progress Progress) (*Policy, error) {
	if err := m.takesGainTargets(); err != nil {
		return nil, err
	}
	if !finite(aim.Threshold) {
		return nil, errThreshold
	}
	p, err := target.Solve(ctx, m.tables, aim, by, m.tiePrices(), progress.report)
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
