package value

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
)

// maxCycles bounds the years repeated for a cyclic final value.
const maxCycles = 400

// Cyclic finds what each last storage earns in the years after, less what the target would, by relative
// value iteration: each year ends with the values that the year after starts with, less a constant.
// Later years are run for revenue alone, so that every policy and every price of a guarantee is
// judged against the same final value. The model is a later year whose first regime follows no other.
// The iteration starts from the values given, or else from 0.
//
// [Years] solves the same sooner, but rounds otherwise, and stored runs are rebuilt on these very values.
func Cyclic(ctx context.Context, m *mdp.Model, target mdp.Lakes, from []float64) (final []float64, settled bool, err error) {
	final = make([]float64, len(m.Final))
	copy(final, from)
	later := m.WithPromises(nil, 0).WithFinal(final) // each year reads what the one before wrote in final
	for cycle := range maxCycles {
		p, err := NewBackward(later, Aim{}).ForValues().Solve(ctx, nil)
		if err != nil {
			return nil, false, err
		}
		first := p.Layer(0, 0).Value[:m.Storages]
		offset, moved := m.Interpolate(first, target), 0.0
		// Half steps reach the same values, also where whole ones would swing from year to year.
		pace := 1.0
		if cycle >= 20 {
			pace = 0.5
		}
		for x, value := range first {
			change := value - offset - final[x]
			final[x], moved = final[x]+pace*change, max(moved, math.Abs(change))
		}
		for regime := 1; regime < m.Regimes; regime++ {
			copy(final[regime*m.Storages:], final[:m.Storages])
		}
		if moved <= 1e-9*m.TypicalGain {
			return final, true, nil
		}
	}
	return final, false, nil
}
