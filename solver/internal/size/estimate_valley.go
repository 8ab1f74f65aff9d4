package size

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
)

// This file holds the costs that differ in a valley, in seconds on two cores. Its default grids follow from them.
const (
	perTurnEdge   = 0.6e-9
	perTurnNode   = 4e-9
	perTurnPlaced = 3e-9 // placing a move's gain among the needs
	perTurnChosen = 60e-9
	perTurnValue  = 0.07e-9
	perTurnFilled = 0.35e-9
	perTurnDrawn  = 25e-9
	perTurnOption = 40e-9
	perTurnLaid   = 15e-9
	// The bounds of a valley's viability policy may take this long, and its map this long for more than the fewest levels.
	valleyBoundSeconds, valleyMapSeconds = 8, 6
)

func (p Plan) turnsLayerSeconds(st stageSize) float64 {
	return st.cells*perTurnEdge + st.rows*perTurnNode + st.settled*perTurnEdge*2 + st.arrivals*perTurnEdge + st.values*st.values/p.storages*perTransition
}

// turnsSeconds is a stage of a pass on the need, whose rows have so many columns and vary over a band of them.
func (st stageSize) turnsSeconds(band, columns float64) float64 {
	return st.cells*(perTurnPlaced+band*perTurnValue) + st.rows*perTurnChosen + (st.rows+st.settled+st.arrivals/4)*columns*perTurnFilled
}

// turnsPass is one backward pass on the need over rows of the given widths, and the most that it holds at once.
func (p Plan) turnsPass(widths []float64) (c Cost) {
	for t, width := range widths {
		st, columns, band := p.stages[t], width/float64(p.GainGrid)+kernel.Tile, p.band(width)
		columns = min(columns, 2*band)
		c.Seconds += st.turnsSeconds(band, columns)
		c.Bytes = max(c.Bytes, 8*columns*(3*st.widest+3*st.values))
	}
	return c
}

// turnsPolicy adds what a policy keeps: its values, and the choices of each node over the needs at which they change.
func (p Plan) turnsPolicy() Cost {
	widths := p.policyWidths()
	c := p.turnsPass(widths)
	for t, width := range widths {
		st, band := p.stages[t], p.band(width)
		c.Bytes += 8*min(width/float64(p.GainGrid)+kernel.Tile, 2*band)*st.values + st.rows*(12+0.4*band)
	}
	return c
}

// turnsMap is the map at so many levels, each of which is a pass of its own.
func (p Plan) turnsMap(by Interpolation, levels float64) Cost {
	widths := p.needWidths(grid.Range{High: 2 * p.TypicalGain})
	c := p.withGainStep(float64(by.Step)).turnsPass(widths)
	if !by.Policies {
		bounds := p.turnsPass(widths)
		c = c.plus(Cost{2 * bounds.Seconds, 2 * bounds.Bytes})
	}
	return Cost{c.Seconds * levels, c.Bytes}
}

func (p Plan) turnsMapLevels() float64 {
	if !p.Promises.HasLevel() {
		return 1
	}
	affordable := valleyMapSeconds / max(p.turnsMap(p.Interpolation(), 1).Seconds, 1e-9)
	return math.Floor(max(fewestMapLevels, min(affordable, kernel.Tile)))
}

// turnsDecision is one decision in real volumes, which tries the lakes' releases together.
func (p Plan) turnsDecision() float64 {
	options := 1.0
	for i, site := range p.Sites() {
		if r := site.Plant; site.isLake() {
			options *= 1 + 0.7*min(r.Capacity, r.MaxRelease+r.MaxSpill+r.Pump.Most)/float64(p.Grids[i])
		}
	}
	return options * perTurnOption
}
