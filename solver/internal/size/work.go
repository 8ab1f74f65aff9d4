package size

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
)

// This file counts work in nominal seconds and bytes. The default grids and the numbers of points on
// maps and curves follow from it, so a change here changes figures. What users are told to expect is
// in estimate.go, which may be refitted freely.

// Nominal seconds for each unit of work.
const (
	secondsPerMove        = 3e-9
	secondsPerPolicyCell  = 0.14e-9
	secondsPerPlannedCell = 0.6e-9
	secondsPerPolicyRow   = 3e-9
	secondsPerMapCell     = 0.026e-9
	secondsPerSimulated   = 12e-9
)

// baseBytes is what the smallest study takes.
const baseBytes = 32 << 20

// Cost is an amount of time and memory.
type Cost struct{ Seconds, Bytes float64 }

// Within reports whether neither passes a limit's.
func (c Cost) Within(limit Cost) bool { return c.Seconds <= limit.Seconds && c.Bytes <= limit.Bytes }

// band is the likely number of columns that a row computes. Memory is reckoned on the whole width,
// which is sure, but most of that is flat: bands have measured 0.4 to 0.75 of a typical gain.
func (p Plan) band(width float64) float64 {
	return min(width, 0.7*p.TypicalGain+width/50)/float64(p.GainGrid) + kernel.Tile
}

// policyWidths are the needWidths of a viability policy.
func (p Plan) policyWidths() []float64 {
	threshold := 1.3*p.TypicalGain + max(0, p.final.High)
	if p.Threshold != nil {
		threshold = *p.Threshold - p.gained
	}
	return p.needWidths(grid.Range{Low: min(0, threshold), High: threshold})
}

// PolicyWork is that of one viability policy.
func (p Plan) PolicyWork() (c Cost) {
	if p.InTurns() {
		return p.turnsPolicy()
	}
	for t, width := range p.policyWidths() {
		st, columns, band := p.stages[t], width/float64(p.GainGrid)+kernel.Tile, p.band(width)
		if p.PlansAhead {
			c.Seconds += band * (st.cells*secondsPerPlannedCell + p.releases*(st.arrivals*secondsPerPolicyCell+st.values*secondsPerPolicyRow))
			c.Bytes += columns * 10 * st.values
			continue
		}
		c.Seconds += band * ((st.cells+st.averaging()/3)*secondsPerPolicyCell + st.rows*secondsPerPolicyRow)
		c.Bytes += columns * (2*st.rows + 8*st.values)
	}
	return c
}

// levelWork is that of both bounds at one level of the map, for gains up to about the highest.
func (p Plan) levelWork(highest float64) (c Cost) {
	// The default gains lie around a threshold that is not known yet, which costs memory at worst.
	thresholds, around, step := grid.Range{High: highest}, p.MapRadius(), float64(p.GainGrid)
	if len(p.Gains) > 0 {
		thresholds, around = grid.Range{Low: slices.Min(p.Gains) - p.gained, High: slices.Max(p.Gains) - p.gained}, 0
	}
	for t, width := range p.needWidths(thresholds) {
		st, band := p.stages[t], min(width, 0.55*max(p.TypicalGain, thresholds.High-min(0, thresholds.Low)))/step+kernel.Tile
		work := st.cells + st.averaging()
		if p.PlansAhead {
			work = 3*st.cells + p.releases*(st.averaging()+40*st.values)
		}
		if pending, _ := p.Promises.After(t); pending != 0 {
			c.Seconds += 2 * band * work * secondsPerMapCell
		}
		c.Bytes = max(c.Bytes, 4*((width+around)/step+kernel.Tile)*st.values)
	}
	return c
}

// averaging is the work of a stage's expectation, in cells. It runs over whole rows, from slower caches.
func (st stageSize) averaging() float64 { return 6*st.arrivals + 40*st.values }

// MapLevels is the number of levels of a map of gains up to about the highest: those listed, or as
// many as time and memory allow.
func (p Plan) MapLevels(highest float64) float64 {
	if len(p.Levels) > 0 {
		return float64(len(p.Levels))
	}
	if p.InTurns() {
		return p.turnsMapLevels()
	}
	level := p.levelWork(highest)
	affordable := mapSecondsPerStage * float64(min(max(12, len(p.stages)), 52)) / max(level.Seconds, 1e-9)
	return math.Floor(min(p.storages, MaxMapLevels, max(fewestMapLevels, min(affordable, mapBytes/(2*level.Bytes)))))
}

// mapTables counts two for each level, and working rows that take as much as a few more.
func mapTables(levels float64) float64 { return 2*levels + 16 }

// passWork is the units of work in one layer of a stage of the additive recursion.
func (p Plan) passWork(st stageSize) float64 {
	if p.PlansAhead {
		return st.moves + st.arrivals*p.releases
	}
	return st.moves + st.rows + st.arrivals
}

// ChanceWork is that of compiling the model and pricing the guarantees.
func (p Plan) ChanceWork() (c Cost) {
	const passesPerGuarantee, cyclicPasses = 25, 20
	if p.InTurns() {
		return p.Chance()
	}
	passes := float64(passesPerGuarantee * len(p.Promises) * len(p.Promises))
	if p.GradientSteps > 0 {
		passes = float64(p.GradientSteps)
	}
	if p.Cyclic {
		passes += cyclicPasses
	}
	for _, st := range p.stages {
		c.Seconds += (passes + 10) * p.passWork(st) * secondsPerMove
		c.Bytes += 28*st.moves + 32*st.arrivals + 16*st.rows
	}
	c.Bytes += baseBytes
	return c
}

// studyWork is that of a whole study.
func (p Plan) studyWork() Cost {
	policy := p.PolicyWork()
	if p.Balanced {
		// The search holds the viability policy, the best so far and the one being solved.
		const steps, held = 10, 3
		policy = Cost{policy.Seconds * steps, policy.Bytes * held}
	}
	chance, level, levels := p.ChanceWork(), p.levelWork(2*p.TypicalGain), p.MapLevels(2*p.TypicalGain)
	return Cost{
		Seconds: policy.Seconds + (chance.Seconds + levels*level.Seconds + float64(p.Years)*float64(len(p.stages))*secondsPerSimulated),
		Bytes:   chance.Bytes + policy.Bytes + mapTables(levels)*level.Bytes,
	}
}
