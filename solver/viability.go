package solver

import (
	"context"
	"errors"

	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

const (
	// successPrice, times the model's scale, is the worth of success to the viability policy. Gain
	// then only settles differences of probability under 10⁻⁷, and double precision still resolves it
	// to 10⁻⁸ of the scale: rounding cannot pass a tie off as a win.
	successPrice = 1e7
	// firstMoveBonus makes the first of the moves whose probabilities agree to rounding the winner.
	firstMoveBonus = 1e-12
)

// Viability is the solution of the viability problem (21).
type Viability struct {
	Policy *Policy
	// Low is sure to be reached by Policy, and no policy on this storage grid beats High.
	Low, High float64
}

// SolveViability finds the policy with the best probability of keeping the guarantees and earning the threshold.
func (m *Model) SolveViability(ctx context.Context, threshold float64, progress Progress) (*Viability, error) {
	policy, err := m.solveNeeds(ctx, threshold, successPrice*m.scale, m.in.Method.TieBreak == TieFirstMaximum, progress)
	if err != nil {
		return nil, err
	}
	v := &Viability{Policy: policy}
	// The evaluation keeps one core busy, which leaves the others to the upper bound.
	var errs [2]error
	err = parallel.For(ctx, 2, 2, func(_, task int) {
		if task == 0 {
			policy.Evaluation, errs[0] = policy.evaluateNeeds(ctx)
		} else {
			v.High, errs[1] = m.upperBound(ctx, threshold)
		}
	})
	v.Low = policy.Viability
	if v.High < v.Low || m.gainsOnGrid() {
		v.High = v.Low
	}
	return v, errors.Join(err, errs[0], errs[1])
}

func (m *Model) upperBound(ctx context.Context, threshold float64) (float64, error) {
	need := m.gainGrid.above(threshold)
	sheets, err := m.sweep(ctx, []promises{m.promises}, []rounding{roundUp}, m.covered(threshold), span{need, need}, max(1, parallel.Cores()-1), nil)
	if err != nil {
		return 0, err
	}
	return m.readProbability(sheets[0][0], need), nil
}

// gainsOnGrid reports whether rounding changes no stage's gain, so that both bounds are the probability itself.
func (m *Model) gainsOnGrid() bool {
	on := func(gain float64) bool { return m.gainGrid.below(gain) == m.gainGrid.above(gain) }
	for t := range m.stages {
		for _, b := range m.stages[t].branches {
			for _, s := range b.situations {
				for _, price := range b.prices {
					for k := range s.moves {
						if !on(s.moves[k].gain(price.value)) {
							return false
						}
					}
				}
			}
		}
	}
	return true
}
