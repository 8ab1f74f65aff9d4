package value

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// accelerator shortens the iteration x ← x + residual(x) by Anderson's method: it takes the combination of
// the steps so far that leaves the least residual. Every iterate is the first plus a sum of residuals, so a
// linear iteration with several fixed points keeps the one that it would have reached on average.
type accelerator struct {
	// changes are orthonormal differences of residuals, and moves the same differences of x + residual.
	changes, moves [][]float64
	residual, next []float64
	// hoped is the squared size of the residual that the last combination was to leave.
	hoped float64
}

// mostSteps is how many steps are remembered before the accelerator starts afresh.
const mostSteps = 48

// step returns the next iterate, in new memory.
func (a *accelerator) step(x, residual []float64) []float64 {
	next := plus(x, residual, 1)
	if len(a.changes) == mostSteps {
		*a = accelerator{}
	}
	if a.next != nil {
		a.remember(plus(residual, a.residual, -1), plus(next, a.next, -1))
	}
	a.residual, a.next = residual, slices.Clone(next)
	a.hoped = vec.Dot(residual, residual)
	for i, change := range a.changes {
		overlap := vec.Dot(change, residual)
		kernel.AddScaled(next, a.moves[i], -overlap)
		a.hoped -= overlap * overlap
	}
	return next
}

// doubt forgets the older steps if a residual is well above what they led it to hope for. An iteration
// that is not linear has then bent away from them.
func (a *accelerator) doubt(residual []float64) {
	if vec.Dot(residual, residual) > 2*a.hoped {
		a.changes, a.moves = nil, nil
	}
}

func (a *accelerator) remember(change, move []float64) {
	whole := math.Sqrt(vec.Dot(change, change))
	for i, known := range a.changes {
		overlap := vec.Dot(known, change)
		kernel.AddScaled(change, known, -overlap)
		kernel.AddScaled(move, a.moves[i], -overlap)
	}
	// What is left of a step that the others already span is rounding error.
	if size := math.Sqrt(vec.Dot(change, change)); size > 1e-7*whole {
		for i := range change {
			change[i], move[i] = change[i]/size, move[i]/size
		}
		a.changes, a.moves = append(a.changes, change), append(a.moves, move)
	}
}

// plus returns a + factor·b in new memory.
func plus(a, b []float64, factor float64) []float64 {
	sum := slices.Clone(a)
	kernel.AddScaled(sum, b, factor)
	return sum
}
