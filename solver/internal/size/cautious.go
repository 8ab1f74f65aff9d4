package size

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
)

const (
	// A year counts its need this much more finely than the rows, as a power of two. The second is for tiny models.
	cautiousRefinement, finestRefinement = 2, 6
	// The bound's one pass may take this much nominal work for each layer.
	cautiousBoundSeconds = 0.5
)

// CautiousGrids are the gain grids of the cautious policy.
type CautiousGrids struct {
	// Step is that of its rows, and Refinement an Interpolation's.
	Step       grid.Step
	Refinement uint8
	// Bound is the step to which its bound rounds.
	Bound grid.Step
}

// CautiousGrids follow from those of the viability policy.
func (p Plan) CautiousGrids(by Interpolation) CautiousGrids {
	g := CautiousGrids{Step: by.Step, Refinement: cautiousRefinement, Bound: p.GainGrid}
	if p.withGainStep(float64(by.Step)).PolicyWork().Seconds <= freeEstimateSeconds/10 {
		g.Refinement = finestRefinement
	}
	for g.Refinement > 0 && !p.withGainStep(float64(g.Step)/math.Exp2(float64(g.Refinement+1))).Countable() {
		g.Refinement--
	}
	for g.Bound < g.Step && p.withGainStep(float64(g.Bound)).PolicyWork().Seconds > cautiousBoundSeconds {
		g.Bound = grid.Step(grid.NextRound(float64(g.Bound)))
	}
	return g
}
