//go:build long

package solver_test

import (
	"testing"

	"github.com/forebay-hydro/forebay/solver/internal/target"
)

func TestWeeklyOddsAreWithinHalfAPoint(t *testing.T) {
	if testing.Short() {
		t.Skip("a large study")
	}
	const threshold = 1_270_000
	m := compile(t, reference(t, "weekly"))
	v, fine := must(m.SolveViability(t.Context(), threshold, nil)), *m.Tables()
	fine.GainGrid = 50
	low, high := must(target.LowerBound(t.Context(), &fine, threshold, 2)), must(target.UpperBound(t.Context(), &fine, threshold, 2))
	t.Logf("the estimate is %.4f, between %.4f and %.4f; a step of 50 gives %.4f to %.4f", v.Estimate, v.Low, v.High, low, high)
	near(t, "the estimate, against the lower bound", v.Estimate, low, 0.005)
	near(t, "the estimate, against the upper bound", v.Estimate, high, 0.005)
}
