package study

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
)

func (r *Report) guaranteed() bool { return len(r.Instance.Promises()) > 0 }

// Undecided reports whether the search ran out of iterations before it had either kept the
// guarantees or shown that they cannot be kept.
func (c *Chance) Undecided() bool { return c != nil && !c.Feasible && c.Status == solver.StatusLimit }

// GuaranteesComeFree reports whether there are guarantees, and running for gain alone keeps them.
// Needing no multiplier is not enough: a shortfall cost may be what keeps them.
func (r *Report) GuaranteesComeFree() bool {
	const halfCent = 0.005
	demands, _ := r.Instance.AllDemands()
	charged := slices.ContainsFunc(r.Instance.Guarantees, func(g solver.Guarantee) bool { return g.ShortfallCost > 0 }) ||
		slices.ContainsFunc(demands, func(d solver.Demand) bool { return d.ShortageCost > 0 })
	return r.guaranteed() && r.Chance != nil && r.Chance.Status == solver.StatusSlack && (!charged || r.Chance.Cost < halfCent)
}

// GridFinding is the gravest thing that a finer grid changed.
type GridFinding int

// The findings, of which only the last accepts the grid.
const (
	// GridUnjudged means that either side has no chance-constrained policy, or an undecided one.
	GridUnjudged GridFinding = iota
	GridMovesFeasibility
	// GridMovesGain means by more than 1%.
	GridMovesGain
	// GridMovesCost means by more than both a tenth of the cost and 0.1% of the gain.
	GridMovesCost
	GridFineEnough
)

// JudgeGrid sets the chance-constrained policy beside that of [Report.FinerGrid]. moved is the
// change of the expected gain, as a share of it.
func (r *Report) JudgeGrid(fine *Chance) (finding GridFinding, moved float64) {
	c := r.Chance
	if c == nil || fine == nil || c.Undecided() || fine.Undecided() {
		return GridUnjudged, 0
	}
	scale := max(math.Abs(c.ExpectedGain), math.Abs(fine.ExpectedGain), math.SmallestNonzeroFloat64)
	switch moved = math.Abs(fine.ExpectedGain-c.ExpectedGain) / scale; {
	case fine.Feasible != c.Feasible:
		return GridMovesFeasibility, moved
	case moved > 0.01:
		return GridMovesGain, moved
	case math.Abs(fine.Cost-c.Cost) > max(0.1*c.Cost, 0.001*scale): // a cost too small to matter may move freely
		return GridMovesCost, moved
	}
	return GridFineEnough, moved
}
