package solver

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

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
