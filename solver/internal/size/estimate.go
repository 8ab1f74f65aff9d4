package size

import (
	"math"
	"math/bits"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// This file says what a study will take on two cores with vector kernels. No figure depends on it, unless a study is at the limits.
// BenchmarkEstimates, in cmd/forebay, prints each feature's estimate beside what it took.

// Seconds for each unit of work, between those of a processor with AVX-512 and one with AVX2.
const (
	perLaidMove    = 10e-9
	perMove        = 0.7e-9
	perRow         = 4e-9
	perArrival     = 3.2e-9
	perTransition  = 0.2e-9
	perCell        = 1.5e-9 // placing a move's gain at one price
	perPolicyValue = 0.09e-9
	perBoundValue  = 0.028e-9
	perLaneValue   = 0.014e-9
	perMass        = 0.08e-9
	perDrawnStage  = 12e-9
	perForeseen    = 0.4e-6
)

// garbage is how much more the heap holds than is in use.
const garbage = 1.3

func (c Cost) plus(other Cost) Cost { return Cost{c.Seconds + other.Seconds, c.Bytes + other.Bytes} }

// Chance estimates the cost of compiling the model and pricing the guarantees.
func (p Plan) Chance() Cost { return p.withBase(p.compile().plus(p.search()).plus(p.sustained())) }

// Refit estimates the cost of solving for the policies again on other laws, and replaying a part of the record.
func (p Plan) Refit() Cost {
	if p.InTurns() {
		return p.turnsRefit()
	}
	search, policy := p.search(), p.policy(p.Interpolation())
	if p.Balanced {
		policy.Seconds *= 2
	}
	replay := p.storages * p.releases * float64(len(p.stages)) * perForeseen
	return Cost{search.Seconds/2 + policy.Seconds + replay, (search.Bytes + policy.Bytes) / 2}
}

// Study estimates the cost of a whole study with that many refits.
func (p Plan) Study(refits int) Cost {
	by := p.Interpolation()
	policy := p.policy(by).plus(p.evaluation(by))
	if p.Balanced {
		// The search holds the viability policy, the best so far and the one being solved.
		const steps, held = 10, 3
		policy = Cost{policy.Seconds * steps, policy.Bytes * held}
	}
	search, refit := p.search(), p.Refit()
	own := p.withBase(p.compile().plus(search).plus(policy).plus(p.bounds(by)).plus(p.wholeMap(by)))
	// What fitted by its nominal memory still does, unless it has the many layers of several guarantees.
	if len(p.Promises) < 2 && !p.InTurns() {
		own.Bytes = min(own.Bytes, p.studyWork().Bytes)
	}
	return own.plus(p.goodFaith(refits)).plus(p.longRun(refits)).plus(p.cautious(by, refits)).plus(p.stress()).plus(Cost{
		Seconds: float64(p.Years)*float64(len(p.stages))*p.drawnSeconds() + float64(refits)*refit.Seconds,
		Bytes:   garbage * float64(refits) * refit.Bytes,
	})
}

func (p Plan) drawnSeconds() float64 {
	if p.InTurns() {
		const policies = 4
		return policies * float64(p.turns()) * perTurnDrawn
	}
	return perDrawnStage
}

func (Plan) withBase(c Cost) Cost { return Cost{c.Seconds, baseBytes + garbage*c.Bytes} }

func (p Plan) compile() (c Cost) {
	const cyclicPasses = 12
	if p.year != nil {
		c = p.whole().compile()
	}
	for _, st := range p.stages {
		laid := Cost{(st.moves + st.arrivals) * perLaidMove, 16*st.moves + 32*st.arrivals}
		if p.InTurns() {
			laid = Cost{st.laid * perTurnLaid / float64(max(1, p.PriceClasses)), 4*st.laid + 100*p.storages}
		}
		if c = c.plus(laid); p.Cyclic && p.year == nil {
			c.Seconds += cyclicPasses * p.layerSeconds(st)
		}
	}
	return c
}

// layerSeconds is the time of one layer of a stage of the additive recursion.
func (p Plan) layerSeconds(st stageSize) float64 {
	if p.InTurns() {
		return p.turnsLayerSeconds(st)
	}
	if p.PlansAhead {
		return (st.moves*4 + st.arrivals*p.releases) * perArrival
	}
	return max(st.moves, st.cells/8)*perMove + st.rows*perRow + st.arrivals*perArrival + st.values*st.values/p.storages*perTransition
}

// layers counts the sets of lost guarantees that each pass solves anew at stage t: all sets of those that are
// open, but the one that leaves nothing to play for.
func layers(all promise.List, t int) float64 {
	pending, open := all.After(t)
	if pending == open {
		return math.Exp2(float64(bits.OnesCount8(uint8(open)))) - 1
	}
	return math.Exp2(float64(bits.OnesCount8(uint8(open))))
}

// multipliers are those that a search tries. Four guarantees take from 25 to 200, by how many of them turn out to bind. This lies between.
func (p Plan) multipliers() float64 {
	n := float64(len(p.Promises))
	return n * (12 + 3*n)
}

func (p Plan) search() (c Cost) {
	policiesHeld := 4.0
	if p.InTurns() {
		policiesHeld = 2.5 // they share the layers that have nothing left to play for, which are most
	}
	passes := p.multipliers()
	if p.GradientSteps > 0 {
		passes = float64(p.GradientSteps) / 4
	}
	for t, st := range p.stages {
		// Each pass goes backwards and forwards, and two policies are booked in the end.
		c.Seconds += (1.3*passes*layers(p.Promises, t) + 10) * p.layerSeconds(st)
		c.Bytes += policiesHeld * (layers(p.Promises, t) + 1) * (2*st.rows + 8*st.values)
	}
	return c
}

// stageWork is the work of a stage of a recursion on the need, for each value of a row: its maxima and its expectation.
func (p Plan) stageWork(st stageSize) float64 {
	if p.PlansAhead {
		return st.cells + p.releases*(st.averaging()+10*st.values)
	}
	return st.cells + st.averaging()/3
}

// policy is the backward pass of one policy with a gain target.
func (p Plan) policy(by Interpolation) (c Cost) {
	switch {
	case !p.hasGainTargets():
		return c
	case p.InTurns() && by.Policies:
		return p.withGainStep(float64(by.Step)).turnsPolicy()
	case p.InTurns():
		return p.turnsPolicy()
	}
	solved := 1.0
	if by.Policies {
		if p = p.withGainStep(float64(by.Step)); p.Plant.Tailwater != nil {
			solved = 0.4 // the knots
		}
	}
	for t, width := range p.policyWidths() {
		st, columns, band := p.stages[t], width/float64(p.GainGrid)+kernel.Tile, p.band(width)
		c.Seconds += solved * (band*p.stageWork(st)*perPolicyValue + st.cells*perCell)
		if p.PlansAhead {
			c.Bytes += columns * 10 * st.values
		} else {
			c.Bytes += band*2*solved*st.rows + columns*8*st.values
		}
	}
	return c
}

// evaluation is that policy's forward pass.
func (p Plan) evaluation(by Interpolation) (c Cost) {
	if !p.hasGainTargets() {
		return c
	} else if p.InTurns() {
		return p.turnsEvaluation(by)
	}
	step, each := float64(p.GainGrid), 10*perMass
	if by.Policies {
		step, each = float64(by.Step)/math.Exp2(float64(by.Refinement)), perMass
	}
	for t, width := range p.policyWidths() {
		st, columns := p.stages[t], width/step+kernel.Tile
		c.Seconds += columns * (st.rows*each + 2*st.arrivals*perMass)
		c.Bytes = max(c.Bytes, 4*8*columns*st.values)
	}
	return c
}

// cautious is the cautious policy's search, its bound and its refits.
func (p Plan) cautious(by Interpolation, refits int) (c Cost) {
	if p.CautiousTail == 0 || !p.hasGainTargets() {
		return c
	}
	// The search holds the best policy so far, and the one being solved.
	const held = 2
	// Searches have measured this much slower than their work counts for.
	const slower = 1.5
	g, n, solved := p.CautiousGrids(by), float64(len(p.Promises)), 1.0
	if p.InTurns() {
		solved = 0.3 // choices are kept only where they change
	} else if p.Plant.Tailwater != nil {
		solved = 0.4 // the knots
	}
	passes, counting := cautiousPasses(n), 0.0
	for t, width := range p.cautiousWidths() {
		st, live := p.stages[t], layers(p.Promises, t)
		// Rows have no flat end on the right, and mass spreads over about twice the gains that decisions vary in.
		band, fine := min(width, p.TypicalGain)/float64(g.Step)+kernel.Tile, 2*p.TypicalGain/float64(g.Step)*math.Exp2(float64(g.Refinement))
		backward := solved * (band*p.stageWork(st)*perPolicyValue + st.cells*perCell)
		if p.InTurns() {
			backward = st.turnsSeconds(choosing*band, 4*band)
		}
		forward := fine*(st.rows+2*st.arrivals)*perMass + band*st.rows*perCell/2
		bound := min(width, p.TypicalGain)/float64(g.Bound)*p.stageWork(st)*perPolicyValue + st.cells*perCell
		c.Seconds += backward*(passes*live+1+float64(refits)*(live+1)) + forward*(passes+2)*(live+1)/2 + bound*(live+1)
		columns := width/float64(g.Step) + kernel.Tile
		tables := 8 * columns * st.values
		if p.PlansAhead {
			c.Bytes += (held*live + 1) * 1.25 * tables
		} else {
			c.Bytes += (held*live + 1) * (tables + 2*band*solved*st.rows)
		}
		// The rows ahead must hold the largest loss too, as they do not level off.
		ahead := (width - st.gain.Low) * st.values
		c.Seconds += ahead / float64(g.Step) * (passes*live + 1) * perMove
		counting = max(counting, 8*ahead/float64(g.Step)*math.Exp2(float64(g.Refinement))*(live+4), 8*ahead/float64(g.Bound)*(2*live+5))
	}
	return Cost{slower * c.Seconds, garbage * (c.Bytes + counting)}
}

// bounds are the passes that round, beside the viability policy.
func (p Plan) bounds(by Interpolation) (c Cost) {
	passes := 1.0
	if !p.hasGainTargets() {
		return c
	} else if p.InTurns() {
		return p.turnsBounds(by)
	} else if by.Policies {
		passes = 2
	}
	for t, width := range p.policyWidths() {
		st := p.stages[t]
		c.Seconds += passes * (p.band(width)*p.stageWork(st)*perBoundValue + st.cells*perCell)
		c.Bytes = max(c.Bytes, passes*4*(width/float64(p.GainGrid)+kernel.Tile)*(4*st.values+st.rows/8)+passes*4*st.cells)
	}
	return c
}

func (p Plan) wholeMap(by Interpolation) (c Cost) {
	if !p.hasGainTargets() {
		return c
	} else if p.InTurns() {
		return p.turnsMap(by, p.MapLevels(0))
	}
	gains, levels := grid.Range{High: 2 * p.TypicalGain}, p.MapLevels(2*p.TypicalGain)
	if by.Policies && len(p.Levels) == 0 {
		levels = min(p.storages, kernel.Tile)
	}
	if !p.Promises.HasLevel() {
		levels = 1
	}
	for t, width := range p.needWidths(gains) {
		st, columns, lanes := p.stages[t], min(width, 1.1*p.TypicalGain)/float64(by.Step), 1.0
		if t < by.Doubled {
			columns /= 2
		}
		if pending, _ := p.Promises.After(t); pending != 0 {
			lanes = levels
		}
		c.Seconds += (columns*lanes+kernel.Tile)*p.stageWork(st)*perLaneValue + st.cells*perCell
		c.Bytes = max(c.Bytes, 4*columns*min(lanes, kernel.Tile)*(4*st.values+st.rows/8))
	}
	if by.Policies {
		return c
	}
	level := p.levelWork(gains.High)
	return c.plus(Cost{0.6 * levels * level.Seconds, mapTables(levels) * level.Bytes / 2})
}
