package solver

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

// Map gives the best viability probability by storage level and gain threshold, both ascending.
// Without a guarantee it has the one level 0.
type Map struct {
	// Guarantee indexes the guarantee whose level varies. That level is its floor, or its
	// ceiling when Ceiling is set.
	Guarantee int       `json:"guarantee"`
	Ceiling   bool      `json:"ceiling,omitempty"`
	Levels    []float64 `json:"levels"`
	Gains     []float64 `json:"gains"`
	// ProbabilityLow[level][gain] is reached by some policy, and no policy beats ProbabilityHigh.
	ProbabilityLow  [][]float64 `json:"probability_low"`
	ProbabilityHigh [][]float64 `json:"probability_high"`
}

// SolveMap computes the map at the instance's levels and gains. Where the instance lists none, it
// takes the grid's storages, and about 300 gains from lowGain to highGain. At the threshold its
// bounds are those of SolveViability; at other gains they may be one gain step wider.
func (m *Model) SolveMap(ctx context.Context, threshold, lowGain, highGain float64, progress Progress) (*Map, error) {
	lowGain, highGain = max(lowGain, threshold-m.size.mapRadius()), min(highGain, threshold+m.size.mapRadius())
	lead := m.Lead()
	result := &Map{Guarantee: lead.Guarantee, Ceiling: lead.Ceiling, Levels: m.mapLevelList(highGain - min(0, lowGain)), Gains: m.mapGains(threshold, lowGain, highGain)}
	var variants []promises
	for _, level := range result.Levels {
		variants = append(variants, m.promises.withLevel(level))
	}
	covered, needs, all := m.covered(threshold), make([]span, len(result.Gains)), flat
	for i, gain := range result.Gains {
		// Where the year's end treats this gain otherwise than the threshold, one bound moves a step outwards.
		need, leniency := m.gainGrid.above(gain), slices.Compare(covered, m.covered(gain))
		needs[i] = span{need + min(0, leniency), need + max(0, leniency)}
		all = all.join(needs[i])
	}
	lanes, err := m.sweep(ctx, variants, []rounding{roundDown, roundUp}, covered, all, parallel.Cores(), progress)
	if err != nil {
		return nil, err
	}
	for _, pair := range lanes {
		low, high := make([]float64, len(result.Gains)), make([]float64, len(result.Gains))
		for i, need := range needs {
			low[i] = m.readProbability(pair[0], need.last)
			high[i] = max(low[i], m.readProbability(pair[1], need.first))
		}
		result.ProbabilityLow, result.ProbabilityHigh = append(result.ProbabilityLow, low), append(result.ProbabilityHigh, high)
	}
	return result, nil
}

// readProbability keeps the six decimals that single precision can vouch for.
func (m *Model) readProbability(first *sheet[float32], need int) float64 {
	return min(1, math.Round(float64(first.at(m.start(), need))*1e6)/1e6)
}

func (m *Model) mapGains(threshold, low, high float64) []float64 {
	const most = 300
	if listed := m.in.Viability.Gains; len(listed) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(listed)))
	}
	first, last := m.gainGrid.below(low), m.gainGrid.above(high)+1
	every := (last-first)/most + 1
	gains := []float64{threshold}
	for n := first; n < last+every; n += every {
		gains = append(gains, m.gainGrid.at(n))
	}
	slices.Sort(gains)
	return slices.Compact(gains)
}

// mapLevelList thins the grid's storages where time requires it, and always keeps the guarantee's own level.
func (m *Model) mapLevelList(highGain float64) []float64 {
	if len(m.promises) == 0 {
		return []float64{0}
	}
	if listed := m.in.Viability.Levels; len(listed) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(listed)))
	}
	seconds, _ := m.mapCost(m.size, m.gainGrid, highGain)
	return m.Levels(int(m.mapLevels(m.size, seconds)))
}

// Levels returns about the given number of evenly spaced grid storages, from empty to full. The
// lead's own level stands in for the storage that it is rounded to.
func (m *Model) Levels(count int) []float64 {
	lead := m.Lead()
	index := m.grid.above(lead.Level)
	if lead.Ceiling {
		index = m.grid.below(lead.Level)
	}
	every, levels := (m.storages+count-1)/count, []float64{lead.Level}
	for x := range m.storages {
		if x != index && ((x-index)%every == 0 || x == 0 || x == m.storages-1) {
			levels = append(levels, m.grid.at(x))
		}
	}
	slices.Sort(levels)
	return levels
}

// lane is one run of the recursion for the probability alone. Variants of the guarantees share a
// lane for as long, going back from the year's end, as their tests agree.
type lane struct {
	round    rounding
	variants []int
	// next is the sheet of the stage ahead, and broken the test on the way there.
	next, sheet *sheet[float32]
	broken      []lost
}

// sweep returns the first stage's sheet for each variant and rounding, over the given needs.
func (m *Model) sweep(ctx context.Context, variants []promises, roundings []rounding, covered []int, needs span, cores int, progress Progress) ([][]*sheet[float32], error) {
	reachable := m.reachableNeeds(needs)
	all := make([]int, len(variants))
	for i := range all {
		all[i] = i
	}
	var lanes []*lane
	for _, round := range roundings {
		final := finalSheet(m, covered, reachable[len(m.stages)], func(int) float32 { return 1 }, 1)
		lanes = append(lanes, &lane{round: round, variants: all, sheet: final})
	}
	workers := make([]mapWorker, cores)
	var leads [2]leadTable
	for t := len(m.stages) - 1; t >= 0; t-- {
		hull := flat
		for _, l := range lanes {
			hull = hull.join(l.sheet.hull())
		}
		lanes = m.fork(lanes, variants, t+1)
		f := m.newFrame(t, reachable[t], hull)
		if err := parallel.For(ctx, cores, len(roundings), func(_, i int) { leads[roundings[i]].fill(&f, roundings[i]) }); err != nil {
			return nil, err
		}
		// Cores that no lane would keep busy share the work within one.
		within := max(1, cores/len(lanes))
		err := parallel.For(ctx, cores, len(lanes), func(worker, i int) {
			l := lanes[i]
			// The only error is the context's, which For returns too.
			_ = workers[worker].step(ctx, &f, l, &leads[l.round], m.laneStarts(t, l, variants), within)
		})
		if err != nil {
			return nil, err
		}
		progress.report(len(m.stages)-t, len(m.stages))
	}
	sheets := make([][]*sheet[float32], len(variants))
	for _, l := range lanes {
		for _, variant := range l.variants {
			sheets[variant] = append(sheets[variant], l.sheet)
		}
	}
	return sheets, nil
}

// fork splits lanes whose variants test the date differently.
func (m *Model) fork(lanes []*lane, variants []promises, date int) []*lane {
	var forked []*lane
	for _, parent := range lanes {
		first := len(forked)
		for _, variant := range parent.variants {
			broken := variants[variant].brokenBy(m.grid, date, m.storages)
			i := slices.IndexFunc(forked[first:], func(l *lane) bool { return slices.Equal(l.broken, broken) })
			if i < 0 {
				i, forked = len(forked)-first, append(forked, &lane{round: parent.round, next: parent.sheet, sheet: &sheet[float32]{}, broken: broken})
			}
			forked[first+i].variants = append(forked[first+i].variants, variant)
		}
		// A lane that goes on alone may write over the sheet that it has read.
		if len(forked) == first+1 {
			forked[first].sheet = parent.sheet
		}
	}
	return forked
}

// laneStarts lists the storages that pass the test before stage t in any of the lane's variants.
func (m *Model) laneStarts(t int, l *lane, variants []promises) []int {
	brokenInAll := slices.Repeat([]lost{1}, m.storages)
	for _, variant := range l.variants {
		broken := variants[variant].brokenBy(m.grid, t, m.storages)
		for x := range broken {
			brokenInAll[x] = min(brokenInAll[x], broken[x])
		}
	}
	return m.wantedStarts(t, brokenInAll)
}

// leadTable holds the leads of every situation of a stage, which all lanes of one rounding share.
type leadTable struct {
	leads []int32
	// starts[branch][situation] indexes leads.
	starts [][]int
}

func (table *leadTable) fill(f *frame, round rounding) {
	table.leads, table.starts = table.leads[:0], make([][]int, len(f.stage.branches))
	for i := range f.stage.branches {
		b := &f.stage.branches[i]
		for s, situation := range b.situations {
			table.starts[i] = append(table.starts[i], len(table.leads))
			table.leads = f.leads(table.leads, round, situation.moves[b.wasteful[s]:], b.prices)
		}
	}
}

// mapWorker is the working space of one lane at a time.
type mapWorker struct {
	ahead   ahead[float32]
	average averager[float32]
	scratch []mapScratch
}

type mapScratch struct {
	offsets, alive, leads []int32
	weights               []float32
}

// step computes a lane's sheet for one stage.
func (w *mapWorker) step(ctx context.Context, f *frame, l *lane, table *leadTable, wanted []int, workers int) error {
	const negligible = 1e-10
	w.ahead.lay(f, l.next, l.broken, func(int, int) float32 { return 0 })
	w.average.workers, w.average.tolerance = workers, negligible
	resized(&w.scratch, workers)
	if f.plansAhead() {
		return w.average.plan(ctx, f, wanted, l.sheet, nil, 0, func(worker int, b *branch, move []move, row []float32) {
			scratch := &w.scratch[worker]
			scratch.leads = f.leads(scratch.leads[:0], l.round, move, b.prices)
			scratch.best(f, &w.ahead, b, move, scratch.leads, row)
		})
	}
	return w.average.expect(ctx, f, wanted, l.sheet, func(worker, branch, s int, row []float32) {
		b := &f.stage.branches[branch]
		w.scratch[worker].best(f, &w.ahead, b, b.situations[s].moves[b.wasteful[s]:], table.leads[table.starts[branch][s]:], row)
	})
}

// best fills row with a situation's highest probability, averaged over prices.
func (w *mapScratch) best(f *frame, ahead *ahead[float32], b *branch, moves []move, leads []int32, row []float32) {
	base, dearest := b.regime*f.storages, (len(b.prices)-1)*len(moves)
	// The row is flat for as long as the safest move's is, and again once every move's is.
	band, top := flat, float32(0)
	w.alive = w.alive[:0]
	for k := range moves {
		state := base + int(moves[k].next)
		if ahead.top(state) == 0 {
			continue
		}
		w.alive = append(w.alive, int32(k))
		safeUntil := ahead.bands[state].first - int(leads[k])
		if ahead.top(state) > top || ahead.top(state) == top && safeUntil > band.first {
			top, band.first = ahead.top(state), safeUntil
		}
		band.last = max(band.last, ahead.bands[state].last-int(leads[dearest+k]))
	}
	if len(w.alive) == 0 {
		clear(row)
		return
	}
	offsets, weights := resized(&w.offsets, len(b.prices)*len(w.alive)), resized(&w.weights, len(b.prices))
	for c, price := range b.prices {
		weights[c] = float32(price.probability)
		byMove, dst := leads[c*len(moves):][:len(moves)], offsets[c*len(w.alive):][:len(w.alive)]
		for i, k := range w.alive {
			dst[i] = moves[k].next*int32(ahead.stride) + byMove[k]
		}
	}
	from, to := f.tiles(band)
	kernel.MeanOfMaxima(row[from:to], ahead.values[base*ahead.stride+from:], offsets, weights)
	extend(row, from, to)
}
