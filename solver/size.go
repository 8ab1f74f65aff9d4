package solver

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
)

// An instance past these limits is refused.
const (
	maxSeconds  = 900
	maxBytes    = 4 << 30
	maxReleases = math.MaxUint16
	// maxNeed keeps sums of gain steps within 32 bits.
	maxNeed = 1 << 30
)

// What the grids aim for when the instance leaves them to the solver.
const (
	policySecondsPerStage = 0.06
	mapSecondsPerStage    = 0.25
	policyBytes           = 900 << 20
	fewestMapLevels       = 9
	// Rounding loses half a gain step a stage, so this many steps a stage keep the loss near 0.4% of the gain.
	gainStepsPerStage = 120
	fewestGainSteps   = 150
)

// Seconds per unit of work on two cores with vector kernels; see BenchmarkEstimate.
const (
	secondsPerMove        = 6e-9
	secondsPerPolicyCell  = 0.16e-9
	secondsPerPlannedCell = 0.6e-9
	secondsPerPolicyRow   = 2.5e-9
	secondsPerMapCell     = 0.022e-9
	secondsPerSimulated   = 12e-9
)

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
	turbines := min(p.in.Reservoir.MaxRelease, p.mostWater())
	s := size{storages: float64(g.below(plant.capacity) + 1), releases: float64(g.below(min(turbines+plant.maxSpill, p.mostWater())) + 1)}
	sold, cost := turbines*p.in.Production.MWhPerHm3, p.in.Production.QuadraticCost*turbines*turbines
	if len(plant.blocks[0]) > 0 {
		sold *= plant.blocks[0][0].Factor
	}
	water, price := p.in.Reservoir.Initial/2, 0.0
	for t, shares := range regimeShares(p.laws) {
		st := stageSize{values: s.storages * float64(len(shares))}
		for _, part := range p.laws[t].parts {
			st.add(part, s, g, turbines, plant.fullHead != 0)
			st.gain = st.gain.with(min(0, part.prices[0].value)*sold - cost).with(part.prices[len(part.prices)-1].value * sold)
			water += shares[part.regime] * part.weight * min(mean(part.inflows), turbines)
			for _, c := range part.prices {
				price += shares[part.regime] * part.weight * c.probability * math.Abs(c.value) / float64(len(p.laws))
			}
		}
		s.stages = append(s.stages, st)
	}
	worth := p.in.Production.MWhPerHm3 * price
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

func (p *Problem) policyCost(s size, gains grid) (seconds, bytes float64) {
	threshold := valueOr(p.in.Viability.Gain, 1.3*s.typicalGain+max(0, s.final.high))
	for t, width := range s.needWidths(extent{min(0, threshold), threshold}) {
		st, columns := s.stages[t], width/float64(gains)+kernel.Tile
		if p.plansAhead() {
			seconds += columns * (st.cells*secondsPerPlannedCell + s.releases*(st.arrivals*secondsPerPolicyCell+st.values*secondsPerPolicyRow))
			bytes += columns * 10 * st.values
			continue
		}
		seconds += columns * (st.cells*secondsPerPolicyCell + st.rows*secondsPerPolicyRow)
		bytes += columns * (2*st.rows + 8*st.values)
	}
	return seconds, bytes
}

// mapCost is the cost of both bounds at one level.
func (p *Problem) mapCost(s size, gains grid) (seconds, bytes float64) {
	thresholds := extent{0, 1.8*s.typicalGain + max(0, s.final.high)}
	if listed := p.in.Viability.Gains; len(listed) > 0 {
		thresholds = extent{slices.Min(listed), slices.Max(listed)}
	}
	for t, width := range s.needWidths(thresholds) {
		st, columns := s.stages[t], width/float64(gains)+kernel.Tile
		if pending, _ := p.promises.after(t); pending != 0 && p.plansAhead() {
			seconds += 2 * columns * (3*st.cells + s.releases*(2*st.arrivals+40*st.values)) * secondsPerMapCell
		} else if pending != 0 {
			seconds += 2 * columns * (st.cells + st.arrivals) * secondsPerMapCell
		}
		bytes = max(bytes, 4*columns*st.values)
	}
	return seconds, bytes
}

// mapLevels is the number of levels that the map has: those listed, or as many as time allows.
func (p *Problem) mapLevels(s size, gains grid) float64 {
	if listed := len(p.in.Viability.Levels); listed > 0 {
		return float64(listed)
	}
	seconds, _ := p.mapCost(s, gains)
	affordable := mapSecondsPerStage * float64(min(max(12, len(s.stages)), 52)) / max(seconds, 1e-9)
	return math.Floor(min(s.storages, maxMapLevels, max(fewestMapLevels, affordable)))
}

// chanceCost is the cost of compiling the model and pricing the guarantees.
func (p *Problem) chanceCost(s size) (seconds, bytes float64) {
	const baseBytes, passesPerGuarantee, cyclicPasses = 32 << 20, 25, 20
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
	levels := p.mapLevels(s, gains)
	levelSeconds, levelBytes := p.mapCost(s, gains)
	seconds += chanceSeconds + levels*levelSeconds + float64(years)*float64(len(s.stages))*secondsPerSimulated
	// Working rows take about as much again as a few levels.
	return seconds, chanceBytes + bytes + (levels+16)*levelBytes
}

func (p *Problem) fits(s size, gains grid) bool {
	seconds, bytes := p.cost(s, gains)
	return seconds <= maxSeconds && bytes <= maxBytes && s.releases <= maxReleases && p.reach(s)/float64(gains) <= maxNeed
}

// reach bounds the size of any gain, threshold or sum of them.
func (p *Problem) reach(s size) float64 {
	total := math.Abs(s.final.low) + math.Abs(s.final.high)
	for _, st := range s.stages {
		total += st.gain.high - st.gain.low
	}
	return total
}

// chooseGainStep returns the finest useful step that keeps the viability policy quick.
func (p *Problem) chooseGainStep(s size) grid {
	stages := float64(len(s.stages))
	step := roundAbove(max(s.typicalGain/max(gainStepsPerStage*stages, 1000), 2*p.reach(s)/maxNeed))
	for step < s.typicalGain/fewestGainSteps && !p.quick(s, grid(step)) {
		step = nextRound(step)
	}
	return grid(step)
}

func (p *Problem) quick(s size, gains grid) bool {
	seconds, bytes := p.policyCost(s, gains)
	return seconds <= policySecondsPerStage*float64(max(12, len(s.stages))) && bytes <= policyBytes
}

// chooseGrids fills in the steps that the instance leaves out, and refuses a problem that is too large.
func (p *Problem) chooseGrids() error {
	if p.grid = grid(p.in.Reservoir.Step); p.grid == 0 {
		// Storage points give way first, while the gain grid can still be fine.
		for _, points := range []float64{100, 80, 65, 50} {
			p.grid = chooseStep(&p.in, points)
			if s := p.measure(p.grid); p.quick(s, grid(s.typicalGain/(gainStepsPerStage/2*float64(len(s.stages))))) {
				break
			}
		}
	}
	p.size = p.measure(p.grid)
	if p.gainGrid = p.gainGridFor(p.size); !p.fits(p.size, p.gainGrid) {
		return p.tooLarge()
	}
	return nil
}

func (p *Problem) gainGridFor(s size) grid {
	if given := p.in.Viability.GainStep; given > 0 {
		return grid(given)
	}
	return p.chooseGainStep(s)
}

// tooLarge names the setting to change and a value that would fit.
func (p *Problem) tooLarge() error {
	var faults FieldErrors
	seconds, bytes := p.cost(p.size, p.gainGrid)
	cause := fmt.Sprintf("This study is too large: it would take about %s and %.3g GB, and the limits are %d minutes and %.2g GB.",
		duration(seconds), bytes/1e9, maxSeconds/60, maxBytes/1e9)
	if seconds <= maxSeconds && bytes <= maxBytes {
		cause = "This study is too large: its grid has more points than can be counted."
	}
	if chosen := p.chooseGainStep(p.size); p.in.Viability.GainStep > 0 && p.fits(p.size, chosen) {
		step := nextRound(max(float64(p.gainGrid), p.reach(p.size)/maxNeed))
		for step < float64(chosen) && !p.fits(p.size, grid(step)) {
			step = nextRound(step)
		}
		faults.Add("viability.gain_step", "%s A gain step of %s would fit.", cause, number(step))
		return faults
	}
	coarsest := min(p.in.Reservoir.Capacity, p.in.Reservoir.MaxRelease)
	for step := nextRound(max(float64(p.grid), coarsest/maxNeed)); step <= coarsest; step = nextRound(step) {
		if s := p.measure(grid(step)); p.fits(s, p.gainGridFor(s)) {
			faults.Add("reservoir.step", "%s A step of %s hm³ would fit.", cause, number(step))
			return faults
		}
	}
	faults.Add("reservoir.step", "%s No step would fit: use fewer stages, outcomes, map levels, iterations or simulated years, or a coarser gain step.", cause)
	return faults
}

func duration(seconds float64) string {
	switch {
	case seconds < 120:
		return fmt.Sprintf("%.0f seconds", math.Ceil(seconds))
	case seconds < 7200:
		return fmt.Sprintf("%.0f minutes", seconds/60)
	}
	return fmt.Sprintf("%.3g hours", seconds/3600)
}
