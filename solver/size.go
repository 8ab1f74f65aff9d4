package solver

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
)

// Seconds per unit of work on two cores with vector kernels. The study benchmarks print
// the estimate beside the time taken.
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

// Estimate is the rough cost of a whole study.
type Estimate struct {
	Seconds float64
	Bytes   int64
}

// Estimate returns the cost of a whole study, from the problem's dimensions alone.
func (p *Problem) Estimate() Estimate {
	seconds, bytes := p.cost(p.size, p.gainGrid)
	return Estimate{Seconds: seconds, Bytes: int64(bytes)}
}

// ChanceEstimate returns the cost of the chance-constrained policy alone.
func (p *Problem) ChanceEstimate() Estimate {
	seconds, bytes := p.chanceCost(p.size)
	return Estimate{Seconds: seconds, Bytes: int64(bytes)}
}

// RefitEstimate returns the cost of solving for the policies again on other laws, and keeping them for a replay.
func (p *Problem) RefitEstimate() Estimate {
	seconds, bytes := p.chanceCost(p.size)
	policySeconds, _ := p.policyCost(p.size, p.gainGrid)
	return Estimate{Seconds: seconds + policySeconds, Bytes: int64(bytes - baseBytes)}
}

// size holds a problem's dimensions on one storage grid. They are floats, as absurd ones must not overflow.
type size struct {
	storages, releases float64
	stages             []stageSize
	final              extent
	// typicalGain is the order of a year's revenue.
	typicalGain float64
}

type stageSize struct {
	arrivals float64 // pairs of a storage and an inflow
	moves    float64 // releases, over all situations
	rows     float64 // pairs of a situation and a price
	cells    float64 // releases, over all rows
	values   float64 // pairs of a regime and a storage
	gain     extent
}

// extent is a range of money.
type extent struct{ low, high float64 }

func (e extent) with(value float64) extent {
	if value < e.low {
		e.low = value
	}
	if value > e.high {
		e.high = value
	}
	return e
}

func (p *Problem) measure(g grid) size {
	plant := newPlant(&p.in, g, p.promises)
	mostWater := p.mostWater()
	turbines := min(p.in.Reservoir.MaxRelease, mostWater)
	s := size{storages: float64(g.below(plant.capacity) + 1), releases: float64(g.below(min(turbines+plant.maxSpill, mostWater)) + 1)}
	sold, cost := turbines*p.in.Production.MWhPerHm3, p.in.Production.QuadraticCost*turbines*turbines
	if len(plant.blocks[0]) > 0 {
		sold *= plant.blocks[0][0].Factor
	}
	water, price, squared := p.in.Reservoir.Initial/2, 0.0, 0.0
	for t, shares := range regimeShares(p.laws) {
		st := stageSize{values: s.storages * float64(len(shares))}
		for _, part := range p.laws[t].parts {
			st.add(part, s, g, turbines, plant.fullHead != 0)
			st.gain = st.gain.with(min(0, part.prices[0].value)*sold - cost).with(part.prices[len(part.prices)-1].value * sold)
			water += shares[part.regime] * part.weight * min(mean(part.inflows), turbines)
			for _, c := range part.prices {
				weight := shares[part.regime] * part.weight * c.probability / float64(len(p.laws))
				price, squared = price+weight*math.Abs(c.value), squared+weight*c.value*c.value
			}
		}
		s.stages = append(s.stages, st)
	}
	// A reservoir sells at the better prices, so their spread counts too.
	worth := p.in.Production.MWhPerHm3 * min(2*price, math.Sqrt(squared))
	s.typicalGain = min(water, turbines*float64(len(p.laws))) * worth
	s.final = extent{finalFormula(&p.in, 0), finalFormula(&p.in, plant.capacity)}
	if p.in.FinalValue.Kind == FinalCyclic {
		s.final = extent{-1.5 * worth * finalTarget(&p.in), 1.5 * worth * (plant.capacity - finalTarget(&p.in))}
	}
	if s.typicalGain < 1e-9 {
		s.typicalGain = max(1, s.final.high-s.final.low)
	}
	return s
}

// mostWater is the most that any stage can have to let out.
func (p *Problem) mostWater() float64 {
	wettest := 0.0
	for _, law := range p.laws {
		for _, part := range law.parts {
			wettest = max(wettest, part.inflows[len(part.inflows)-1].value)
		}
	}
	return p.in.Reservoir.Capacity + wettest
}

// add counts one part of the stage's law.
func (st *stageSize) add(part factors, s size, g grid, turbines float64, byHead bool) {
	inflows, driest := float64(len(part.inflows)), part.inflows[0].value/float64(g)
	spread := min(turbines/float64(g), part.inflows[len(part.inflows)-1].value/float64(g)-driest)
	waters := s.storages + spread + 1
	// Low storages cannot fill the turbines.
	limited := min(s.releases, waters)
	releases := min(s.releases, max(1, limited*(1-limited/waters/2)+driest))
	situations := waters
	if byHead {
		situations = s.storages * min(2*inflows, spread+2)
	}
	st.arrivals += s.storages * inflows
	st.moves += situations * releases
	st.rows += situations * float64(len(part.prices))
	st.cells += situations * float64(len(part.prices)) * releases
}

// needWidths bounds, for each stage, the range of gains still needed over which values vary, when
// the thresholds lie in the given range.
func (s size) needWidths(thresholds extent) []float64 {
	widths := make([]float64, len(s.stages))
	ahead := make([]extent, len(s.stages)+1)
	ahead[len(s.stages)] = s.final
	for t, st := range slices.Backward(s.stages) {
		ahead[t] = extent{ahead[t+1].low + st.gain.low, ahead[t+1].high + st.gain.high}
	}
	for t, st := range s.stages {
		widths[t] = max(0, min(thresholds.high, ahead[t].high)-max(thresholds.low, ahead[t].low))
		thresholds = extent{thresholds.low - st.gain.high, thresholds.high - st.gain.low}
	}
	return widths
}

// band is the likely number of columns that a row computes. Memory is reckoned on the whole width,
// which is sure, but most of that is flat: bands have measured 0.4 to 0.75 of a typical gain.
func (s size) band(width float64, gains grid) float64 {
	return min(width, 0.7*s.typicalGain+width/50)/float64(gains) + kernel.Tile
}

func (p *Problem) policyCost(s size, gains grid) (seconds, bytes float64) {
	threshold := valueOr(p.in.Viability.Gain, 1.3*s.typicalGain+max(0, s.final.high))
	for t, width := range s.needWidths(extent{min(0, threshold), threshold}) {
		st, columns, band := s.stages[t], width/float64(gains)+kernel.Tile, s.band(width, gains)
		if p.plansAhead() {
			seconds += band * (st.cells*secondsPerPlannedCell + s.releases*(st.arrivals*secondsPerPolicyCell+st.values*secondsPerPolicyRow))
			bytes += columns * 10 * st.values
			continue
		}
		seconds += band * ((st.cells+st.averaging()/3)*secondsPerPolicyCell + st.rows*secondsPerPolicyRow)
		bytes += columns * (2*st.rows + 8*st.values)
	}
	return seconds, bytes
}

// mapCost is the cost of both bounds at one level, for gains up to about the highest.
func (p *Problem) mapCost(s size, gains grid, highest float64) (seconds, bytes float64) {
	// The default gains lie around a threshold that is not known yet, which costs memory at worst.
	thresholds, around := extent{0, highest}, s.mapRadius()
	if listed := p.in.Viability.Gains; len(listed) > 0 {
		thresholds, around = extent{slices.Min(listed), slices.Max(listed)}, 0
	}
	for t, width := range s.needWidths(thresholds) {
		st, band := s.stages[t], min(width, 0.55*max(s.typicalGain, thresholds.high-min(0, thresholds.low)))/float64(gains)+kernel.Tile
		work := st.cells + st.averaging()
		if p.plansAhead() {
			work = 3*st.cells + s.releases*(st.averaging()+40*st.values)
		}
		if pending, _ := p.promises.after(t); pending != 0 {
			seconds += 2 * band * work * secondsPerMapCell
		}
		bytes = max(bytes, 4*((width+around)/float64(gains)+kernel.Tile)*st.values)
	}
	return seconds, bytes
}

// mapRadius keeps the map's default gains near the threshold, however wild a few years are.
func (s size) mapRadius() float64 { return 3 * s.typicalGain }

// averaging is the work of a stage's expectation, in cells. It runs over whole rows, from slower caches.
func (st stageSize) averaging() float64 { return 6*st.arrivals + 40*st.values }

// mapLevels is the number of levels that the map has: those listed, or as many as time and memory allow.
func (p *Problem) mapLevels(s size, levelSeconds, levelBytes float64) float64 {
	if listed := len(p.in.Viability.Levels); listed > 0 {
		return float64(listed)
	}
	affordable := mapSecondsPerStage * float64(min(max(12, len(s.stages)), 52)) / max(levelSeconds, 1e-9)
	return math.Floor(min(s.storages, maxMapLevels, max(fewestMapLevels, min(affordable, mapBytes/(2*levelBytes)))))
}

// chanceCost is the cost of compiling the model and pricing the guarantees.
func (p *Problem) chanceCost(s size) (seconds, bytes float64) {
	const passesPerGuarantee, cyclicPasses = 25, 20
	passes := float64(passesPerGuarantee * len(p.promises) * len(p.promises))
	if p.in.Method.Search == SearchUzawa {
		passes = float64(p.in.Method.MaxIterations)
	}
	if p.in.FinalValue.Kind == FinalCyclic {
		passes += cyclicPasses
	}
	for _, st := range s.stages {
		work := st.moves + st.rows + st.arrivals
		if p.plansAhead() {
			work = st.moves + st.arrivals*s.releases
		}
		seconds += (passes + 10) * work * secondsPerMove
		bytes += 28*st.moves + 32*st.arrivals + 16*st.rows
	}
	return seconds, baseBytes + bytes
}

func (p *Problem) cost(s size, gains grid) (seconds, bytes float64) {
	seconds, bytes = p.policyCost(s, gains)
	if p.in.Viability.Probability != nil {
		// The search holds the viability policy, the best so far and the one being solved.
		const steps, held = 10, 3
		seconds, bytes = seconds*steps, bytes*held
	}
	chanceSeconds, chanceBytes := p.chanceCost(s)
	years, _ := p.Years()
	levelSeconds, levelBytes := p.mapCost(s, gains, 2*s.typicalGain)
	levels := p.mapLevels(s, levelSeconds, levelBytes)
	seconds += chanceSeconds + levels*levelSeconds + float64(years)*float64(len(s.stages))*secondsPerSimulated
	return seconds, chanceBytes + bytes + mapSheets(levels)*levelBytes
}

// mapSheets counts two for each level, and working rows that take as much as a few more.
func mapSheets(levels float64) float64 { return 2*levels + 16 }

// reach bounds the size of any gain, threshold or sum of them.
func (p *Problem) reach(s size) float64 {
	total := math.Abs(s.final.low) + math.Abs(s.final.high)
	for _, st := range s.stages {
		total += st.gain.high - st.gain.low
	}
	return total
}
