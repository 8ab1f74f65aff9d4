package target

import (
	"cmp"
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// sweep runs the recursion for the probability alone, for several variants of the guarantees at once.
type sweep struct {
	model    *mdp.Model
	variants []promise.List
	cores    int
	progress func(done, total int)
}

// mapPass is one backward pass of a sweep. Variants share one for as long, going back from the year's
// end, as their tests agree.
type mapPass struct {
	round    rounding
	variants []int
	// next is the table of the date ahead, and broken the test on the way there.
	next, table *valueTable[float32]
	broken      []promise.Set
}

// run returns the table of the model's start for each variant and rounding, over the given needs.
func (s sweep) run(ctx context.Context, roundings []rounding, covered []int, needs Span) ([][]*valueTable[float32], error) {
	m := s.model
	reachable, stages := reachableNeeds(m, needs), len(m.Stages)
	all := make([]int, len(s.variants))
	for i := range all {
		all[i] = i
	}
	var passes []*mapPass
	for _, round := range roundings {
		final := finalTable(m, covered, reachable[stages], func(int) float32 { return 1 }, 1)
		passes = append(passes, &mapPass{round: round, variants: all, table: final})
	}
	workers := make([]mapWorker, s.cores)
	var offsets [2]offsetTable
	for t := stages - 1; t >= m.Start.Stage; t-- {
		hull := flat
		for _, p := range passes {
			hull = hull.join(p.table.hull())
		}
		passes = s.fork(passes, t+1)
		w := newWindow(m, t, reachable[t], hull, 1)
		if !m.InTurns {
			if err := parallel.For(ctx, s.cores, len(roundings), func(_, i int) { offsets[roundings[i]].fill(&w, roundings[i]) }); err != nil {
				return nil, err
			}
		}
		// Cores that no pass would keep busy share the work within one.
		within := max(1, s.cores/len(passes))
		err := parallel.For(ctx, s.cores, len(passes), func(worker, i int) {
			p := passes[i]
			// The only error is the context's, which For returns too.
			_ = workers[worker].step(ctx, &w, t, p, &offsets[p.round], wantedInAny(m, t, vec.Map(p.variants, func(i int) promise.List { return s.variants[i] })), within)
		})
		if err != nil {
			return nil, err
		}
		s.progress(stages-t, stages-m.Start.Stage)
	}
	tables := make([][]*valueTable[float32], len(s.variants))
	for _, p := range passes {
		for _, variant := range p.variants {
			tables[variant] = append(tables[variant], p.table)
		}
	}
	return tables, nil
}

// fork splits passes whose variants test the date differently.
func (s sweep) fork(passes []*mapPass, date int) []*mapPass {
	var forked []*mapPass
	for _, parent := range passes {
		first := len(forked)
		for _, variant := range parent.variants {
			broken := s.model.BrokenBy(s.variants[variant], date)
			i := slices.IndexFunc(forked[first:], func(p *mapPass) bool { return slices.Equal(p.broken, broken) })
			if i < 0 {
				i, forked = len(forked)-first, append(forked, &mapPass{round: parent.round, next: parent.table, table: &valueTable[float32]{}, broken: broken})
			}
			forked[first+i].variants = append(forked[first+i].variants, variant)
		}
		// A pass that goes on alone may write over the table that it has read.
		if len(forked) == first+1 {
			forked[first].table = parent.table
		}
	}
	return forked
}

// offsetTable holds the offsets of every situation of a stage, which all passes of one rounding share.
type offsetTable struct {
	placer  placer
	offsets []int32
	// starts[branch][situation] indexes offsets.
	starts [][]int
}

func (table *offsetTable) fill(w *stageWindow, round rounding) {
	table.offsets, table.starts = table.offsets[:0], make([][]int, len(w.stage.Branches))
	if table.offsets == nil {
		table.offsets = make([]int32, 0, mostCells(w.Model))
	}
	for i := range w.stage.Branches {
		b := &w.stage.Branches[i]
		for s, situation := range b.Situations {
			table.starts[i] = append(table.starts[i], len(table.offsets))
			table.offsets = table.placer.rounded(table.offsets, w, round, situation.Moves[b.Wasteful[s]:], b.Prices)
		}
	}
}

// mostCells bounds the pairs of a move and a price in any stage.
func mostCells(m *mdp.Model) (most int) {
	for t := range m.Stages {
		cells := 0
		for _, b := range m.Stages[t].Branches {
			for s, situation := range b.Situations {
				cells += (len(situation.Moves) - b.Wasteful[s]) * len(b.Prices)
			}
		}
		most = max(most, cells)
	}
	return most
}

// mapWorker is the working space of one pass at a time.
type mapWorker struct {
	ahead   rowsAhead[float32]
	average averager[float32]
	scratch []mapScratch
	ascent  ascent[float32]
	spare   *valueTable[float32]
}

type mapScratch struct {
	placer         placer
	planned, alive []int32
	weights        []float32
}

// step computes a pass's table for one stage.
func (k *mapWorker) step(ctx context.Context, w *stageWindow, t int, p *mapPass, table *offsetTable, wanted []int, workers int) error {
	const negligible = 1e-10
	k.average.workers, k.average.tolerance, k.average.repeatable = workers, negligible, true
	if vec.Resized(&k.scratch, workers); w.InTurns {
		return k.stepInTurns(ctx, w, t, p, wanted)
	}
	k.ahead.lay(w, p.next, p.broken, func(int, int) float32 { return 0 })
	if w.PlansAhead {
		return k.average.plan(ctx, w, wanted, p.table, nil, 0, func(worker int, b *mdp.Branch, move []mdp.Move, row []float32) {
			scratch := &k.scratch[worker]
			scratch.planned = scratch.placer.rounded(scratch.planned[:0], w, p.round, move, b.Prices)
			scratch.best(w, &k.ahead, b, move, scratch.planned, row)
		})
	}
	return k.average.expect(ctx, w, wanted, p.table, func(worker, branch, s int, row []float32) {
		b := &w.stage.Branches[branch]
		k.scratch[worker].best(w, &k.ahead, b, b.Situations[s].Moves[b.Wasteful[s]:], table.offsets[table.starts[branch][s]:], row)
	})
}

// stepInTurns reads the next table while it writes, so it writes over one that the worker has read before.
func (k *mapWorker) stepInTurns(ctx context.Context, w *stageWindow, t int, p *mapPass, wanted []int) error {
	p.table, k.spare = cmp.Or(k.spare, &valueTable[float32]{}), p.table
	k.ascent.end = func(regime int, end mdp.End, first int, row []float32) {
		if end.Marked|p.broken[end.Storage] != 0 {
			clear(row)
		} else {
			p.next.spread(row, regime*w.Storages+int(end.Storage), first)
		}
	}
	k.ascent.best = func(worker int, n *turnNode[float32], row []float32) (int, []uint16) {
		scratch := &k.scratch[worker]
		scratch.planned = scratch.placer.rounded(scratch.planned[:0], n.w, p.round, n.moves, anyPrice)
		scratch.best(n.w, n.ahead, atAnyPrice, n.moves, scratch.planned, row)
		return 0, nil
	}
	return k.ascent.solve(ctx, &k.average, w, t, wanted, p.table, nil)
}

// best fills row with a situation's highest probability, averaged over prices.
func (s *mapScratch) best(w *stageWindow, ahead *rowsAhead[float32], b *mdp.Branch, moves []mdp.Move, offsets []int32, row []float32) {
	base, dearest := b.Regime*w.Storages, (len(b.Prices)-1)*len(moves)
	// The row is flat for as long as the safest move's is, and again once every move's is.
	band, top := flat, float32(0)
	// The moves outside alive cannot succeed.
	alive := flat
	for k := range moves {
		state, start := base+int(moves[k].Next), int(moves[k].Next)*ahead.stride
		if ahead.top(state) == 0 {
			continue
		}
		alive = alive.join(Span{k, k})
		safeUntil := ahead.bands[state].First + start - int(offsets[k])
		if ahead.top(state) > top || ahead.top(state) == top && safeUntil > band.First {
			top, band.First = ahead.top(state), safeUntil
		}
		band.Last = max(band.Last, ahead.bands[state].Last+start-int(offsets[dearest+k]))
	}
	if alive == flat {
		clear(row)
		return
	}
	if offsets = offsets[:dearest+len(moves)]; alive.Width() < len(moves) {
		s.alive = s.alive[:0]
		for c := range b.Prices {
			s.alive = append(s.alive, offsets[c*len(moves)+alive.First:][:alive.Width()]...)
		}
		offsets = s.alive
	}
	weights := vec.Resized(&s.weights, len(b.Prices))
	for c, price := range b.Prices {
		weights[c] = float32(price.Probability)
	}
	from, to := w.tiles(band, kernel.Tile)
	kernel.MeanOfMaxima(row[from:to], ahead.values[base*ahead.stride+from:], offsets, weights)
	extend(row, from, to)
}
