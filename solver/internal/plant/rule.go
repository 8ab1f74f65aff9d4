package plant

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
)

// Rule runs the plant by a Curve of storages to aim for, or else by a schedule of Releases.
type Rule struct{ Curve, Releases PerStage }

// Outflow is what the rule lets out in stage t. It spills only what overflows.
func (r *Rule) Outflow(t int, o *Outlets) float64 {
	if len(r.Curve) > 0 {
		return min(o.Water-min(r.Curve.At(t, 0), o.capacity), o.room)
	}
	return min(r.Releases.At(t, 0), o.room)
}

// OnGrid rounds a curve up, so that one drawn at a guarantee's level keeps it, and a schedule
// so that its running total stays within half a step of the true one.
func (r *Rule) OnGrid(g grid.Step, stages int) *Rule {
	rounded, total, given := &Rule{}, 0.0, 0.0
	for t := range stages {
		if len(r.Curve) > 0 {
			rounded.Curve = append(rounded.Curve, g.Ceil(r.Curve.At(t, 0)))
			continue
		}
		total += r.Releases.At(t, 0)
		release := math.Round((total-given)/float64(g)) * float64(g)
		rounded.Releases, given = append(rounded.Releases, max(0, release)), given+max(0, release)
	}
	return rounded
}
