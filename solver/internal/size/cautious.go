package size

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
)

const (
	// A year counts its need this much more finely than the rows, as a power of two. The second is for tiny models.
	cautiousRefinement, finestRefinement = 2, 6
	// The bound's one pass may take this much nominal work for each layer.
	cautiousBoundSeconds = 1
	// So many steps cost little, and a model of few outcomes can have gains far from the typical.
	leastReach = 500
)

var tinyModel = Cost{Seconds: 2e-4, Bytes: 1 << 20}

// CautiousGrids are the gain grids of the cautious policy.
type CautiousGrids struct {
	// Step is that of its rows, and Refinement an Interpolation's.
	Step       grid.Step
	Refinement uint8
	// Bound is that of the pass for its bound.
	Bound grid.Step
	// Reach is how far from a first guess η may be looked for.
	Reach float64
}

// CautiousGrids follow from those of the viability policy.
func (p Plan) CautiousGrids(by Interpolation) CautiousGrids {
	g := CautiousGrids{Step: by.Step, Refinement: cautiousRefinement, Bound: p.GainGrid, Reach: max(p.MapRadius(), leastReach*float64(by.Step))}
	if p.withGainStep(float64(by.Step)).PolicyWork().Within(tinyModel) {
		g.Refinement = finestRefinement
	}
	for g.Refinement > 0 && !p.withGainStep(float64(g.Step)/math.Exp2(float64(g.Refinement+1))).Countable() {
		g.Refinement--
	}
	for g.Bound < g.Step && p.withGainStep(float64(g.Bound)).PolicyWork().Seconds > cautiousBoundSeconds {
		g.Bound = min(g.Step, grid.Step(grid.NextRound(float64(g.Bound))))
	}
	return g
}

// cautiousWidths are the needWidths of a cautious policy, whose η can pass the mean gain by more the larger its tail.
func (p Plan) cautiousWidths() []float64 {
	return p.needWidths(grid.Range{High: p.TypicalGain/max(0.25, 1-p.CautiousTail) + max(0, p.final.High)})
}

// cautiousPasses is the usual length of a search for so many multipliers.
func cautiousPasses(n float64) float64 { return 1 + n*(5+4*n) }

// CautiousWork is the nominal seconds of one search, which decide how many points its frontier gets.
func (p Plan) CautiousWork(by Interpolation) float64 {
	live := 0.0
	for t := range p.stages {
		live += layers(p.Promises, t) / float64(len(p.stages))
	}
	return (1 + live*cautiousPasses(float64(len(p.Promises)))) * p.withGainStep(float64(by.Step)).PolicyWork().Seconds
}
