package size

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
)

// This file holds the costs of a valley, in seconds on two cores. Unlike those of a lake, they decide its default grids.
const (
	perTurnLaid   = 15e-9
	perTurnEdge   = 0.22e-9
	perTurnNode   = 5e-9
	perTurnDrawn  = 45e-9
	perTurnOption = 55e-9
	// Those of a pass on the need, in rows of four bytes a value. Choosing takes more.
	perTurnPlaced = 6e-9
	perTurnRow    = 85e-9
	perTurnValue  = 0.035e-9
	perTurnFilled = 0.28e-9
	choosing      = 5
	// The map takes this many levels side by side.
	turnLanes = 8
)

// What a valley's viability policy may spend on its bounds, and its map on more than the fewest levels.
var (
	valleyBounds     = Cost{Seconds: 7, Bytes: 900 << 20}
	valleyMapSeconds = 2.5
)

func (p Plan) turnsLayerSeconds(st stageSize) float64 {
	return (st.cells+4*st.settled+4*st.arrivals)*perTurnEdge + st.rows*perTurnNode + st.values*st.values/p.storages*perTransition
}

// turnsSeconds is a stage of a pass on the need, whose rows have so many values and vary over a band of them.
func (st stageSize) turnsSeconds(band, values float64) float64 {
	return st.cells*(perTurnPlaced+band*perTurnValue) + st.rows*perTurnRow + (st.rows+st.settled+st.arrivals/4)*values*perTurnFilled
}

// columns is the likely width of a valley's rows, and band the part of it that varies.
func (p Plan) columns(width float64) (columns, band float64) {
	band = p.band(width)
	return min(width/float64(p.GainGrid)+kernel.Tile, 2*band), band - kernel.Tile/2
}

// turnsPass is one backward pass for the odds alone, and the most that it holds at once.
func (p Plan) turnsPass(widths []float64, lanes float64) (c Cost) {
	for t, width := range widths {
		st := p.stages[t]
		columns, band := p.columns(width)
		c.Seconds += st.turnsSeconds(band*lanes, columns*lanes)
		c.Bytes = max(c.Bytes, 4*columns*lanes*(1.5*st.widest+3*st.values))
	}
	return c
}

// turnsPolicy is a policy with a gain target. It keeps its values, and each node's choices over the needs at which they change.
func (p Plan) turnsPolicy() (c Cost) {
	solved, working := 1.0, 0.0
	if p.Plant.Tailwater != nil {
		solved = 0.4 // the knots
	}
	for t, width := range p.policyWidths() {
		st := p.stages[t]
		columns, band := p.columns(width)
		c.Seconds += solved * st.turnsSeconds(choosing*band, 2*columns)
		c.Bytes, working = c.Bytes+8*columns*st.values+st.rows*(12+0.4*solved*band), max(working, 8*columns*(1.5*st.widest+st.values))
	}
	return c.plus(Cost{Bytes: working})
}

// turnsEvaluation is that policy's forward pass, on the grid of a year's need.
func (p Plan) turnsEvaluation(by Interpolation) (c Cost) {
	if by.Policies {
		p.GainGrid = by.Step / grid.Step(int(1)<<by.Refinement)
	}
	for t, width := range p.policyWidths() {
		st := p.stages[t]
		columns, band := p.columns(width)
		c.Seconds += st.rows * (2*perTurnRow + band*perMass)
		c.Bytes = max(c.Bytes, 3*8*columns*st.values)
	}
	return c
}

func (p Plan) turnsBounds(by Interpolation) Cost {
	return p.turnsPass(p.policyWidths(), 1).plus(p.withGainStep(float64(by.Step)).turnsPass(p.policyWidths(), 1))
}

func (p Plan) turnsMap(by Interpolation, levels float64) Cost {
	widths := p.needWidths(grid.Range{High: 2 * p.TypicalGain})
	c := p.withGainStep(float64(by.Step)).turnsPass(widths, min(levels, turnLanes))
	if c.Seconds *= 0.7 * math.Ceil(levels/turnLanes); !by.Policies { // the levels share the stages after their last date
		bounds := p.turnsPass(widths, 1)
		c = c.plus(Cost{2 * levels * bounds.Seconds, 2 * bounds.Bytes})
	}
	return c
}

func (p Plan) turnsMapLevels() float64 {
	if !p.Promises.HasLevel() {
		return 1
	}
	passes := math.Floor(valleyMapSeconds / max(p.turnsMap(p.Interpolation(), turnLanes).Seconds, 1e-9))
	return turnLanes * max(1, min(passes, kernel.Tile/turnLanes))
}

// turnsRefit solves the policies on other laws, and replays a part of the record. Only their values are held for long.
func (p Plan) turnsRefit() Cost {
	// So many years are replayed for each fold, under all policies and sets of prices, and so many foreseen by two passes.
	const replayed, foreseen = 250, 30
	search, by := p.search(), p.Interpolation()
	by.Step *= 4
	policy := p.policy(by)
	if p.Balanced {
		policy.Seconds *= 2
	}
	plain, _ := p.yearSeconds()
	stages := float64(len(p.stages))
	replay := replayed*stages*p.turnsDecision() + foreseen*plain*stages/p.outcomes()
	return Cost{p.compile().Seconds + search.Seconds/2 + policy.Seconds + replay, p.compile().Bytes + search.Bytes/4 + policy.Bytes/8}
}

// turnsDecision is one decision in real volumes, which tries the lakes' releases together.
func (p Plan) turnsDecision() float64 {
	options := 1.0
	for i, site := range p.Sites() {
		if r := site.Plant; site.isLake() {
			options *= 1 + 0.6*min(r.Capacity, r.MaxRelease+r.MaxSpill+r.Pump.Most)/float64(p.Grids[i])
		}
	}
	return options * perTurnOption
}

// outcomes counts the pairs of a branch and a price in the whole year.
func (p Plan) outcomes() (n float64) {
	for _, stage := range p.Laws {
		for _, part := range stage.Parts {
			n += float64(len(part.Prices))
		}
	}
	return n
}
