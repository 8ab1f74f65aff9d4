package target

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// ascent solves a valley's stage for any of this package's passes. At one price each turn is a small stage of its own,
// with a window, rows ahead and the same chooser, so each site's gain is rounded or interpolated by itself.
type ascent struct {
	// how is the chooser that each worker copies.
	how chooser
	// oddsOnly leaves the money out of the rows. They lose perCharge times the costs of shortage and flood.
	oddsOnly  bool
	perCharge float64
	// end fills a row, whose needs start at first, with the value of one of the stage's ends.
	end func(regime int, end mdp.End, first int, row []float64)
	// Working space.
	average averager[float64]
	windows []stageWindow
	ends    rowsAhead[float64]
	tables  [3]rowsAhead[float64]
	workers []turnWorker
	table   valueTable[float64]
}

type turnWorker struct {
	chooser
	worthy  []uint16
	offsets []int32
	moves   []mdp.Move
	kept    []uint16
}

// solve fills out for the wanted start storages. If choices is not nil it receives them, by branch and price.
func (a *ascent) solve(ctx context.Context, w *stageWindow, t int, wanted []int, out *valueTable[float64], choices *[][]Choices) error {
	a.cutWindows(w)
	vec.Resized(&a.workers, a.average.workers)
	if choices != nil {
		*choices = make([][]Choices, len(w.stage.Branches))
	}
	a.average.merges, a.average.roots = true, func(branch int, used []bool, worth []float64) error {
		b, last := &w.stage.Branches[branch], &a.windows[len(a.windows)-1]
		err := a.fill(ctx, &a.ends, last.stride(), len(w.stage.Ends), func(_, i int, row []float64) {
			a.end(b.Regime, w.stage.Ends[i], last.firstAhead(), row)
		}, nil)
		clear(worth)
		for c := 0; c < len(b.Prices) && err == nil; c++ {
			var kept *Choices
			if choices != nil {
				(*choices)[branch] = append((*choices)[branch], newChoices(b.Cascade))
				kept = &(*choices)[branch][c]
			}
			err = a.atPrice(ctx, t, b.Cascade, b.Prices[c], used, worth, kept)
		}
		return err
	}
	return a.average.expect(ctx, w, wanted, out, nil)
}

// odds is solve for a pass that holds probabilities, in single precision. out may be the table that end reads.
func (a *ascent) odds(ctx context.Context, w *stageWindow, t int, wanted []int, out *valueTable[float32]) error {
	a.oddsOnly = true
	err := a.solve(ctx, w, t, wanted, &a.table, nil)
	out.reshape(a.table.needs, 1, len(a.table.bands))
	for i, value := range a.table.values {
		out.values[i] = float32(value)
	}
	copy(out.bands, a.table.bands)
	return err
}

// oddsAhead is the end of such a pass: nothing where a guarantee breaks, and otherwise the next date's row.
func oddsAhead(w *stageWindow, next *valueTable[float32], broken []promise.Set) func(int, mdp.End, int, []float64) {
	return func(regime int, end mdp.End, first int, row []float64) {
		if end.Marked|broken[end.Storage] != 0 {
			clear(row)
			return
		}
		state := regime*w.Storages + int(end.Storage)
		for i := range row {
			row[i] = float64(next.at(state, first+i))
		}
	}
}

// cutWindows gives each turn the needs that those before it can leave. A gain so large that it passes the whole
// band ahead, whatever the other turns earn, acts like the least that does.
func (a *ascent) cutWindows(w *stageWindow) {
	all, needs := w.gains(), w.needs
	for i := range vec.Resized(&a.windows, len(w.stage.Gains)) {
		own := w.turnGains(i)
		shifts := Span{w.shifts.First - (all.Last - own.Last), w.shifts.Last - (all.First - own.First)}.within(own)
		a.windows[i] = stageWindow{Model: w.Model, stage: w.stage, needs: needs, shifts: shifts, lanes: 1}
		first := a.windows[i].firstAhead()
		needs = Span{first, first + needs.Width() + shifts.Width()}.tiled(1) // a stride, less its half tile
	}
}

// atPrice goes up the cascade, and adds the rows of the roots that are used to worth.
func (a *ascent) atPrice(ctx context.Context, t int, c *mdp.Cascade, price law.Atom, used []bool, worth []float64, kept *Choices) error {
	ahead, sure := &a.ends, &mdp.Branch{Part: law.Part{Prices: []law.Atom{{Value: price.Value, Probability: 1}}}}
	for i := range slices.Backward(c.Turns) {
		u, w, out := &c.Turns[i], &a.windows[i], &a.tables[i%2]
		if u.Settling.Arrivals != nil {
			if err := a.settle(ctx, u, ahead); err != nil {
				return err
			}
			ahead = &a.tables[2]
		}
		stride, width := w.width()+kernel.Tile/2, w.width()
		err := a.fill(ctx, out, stride, u.Size(), func(worker, node int, row []float64) {
			if i == 0 && !used[node] {
				return
			}
			if a.decide(&a.workers[worker], t, w, u, node, sure, ahead, row, kept); i == 0 {
				kernel.AddScaled(worth[node*width:], row, price.Probability)
			}
		}, func(worker, page int) {
			if k := &a.workers[worker]; kept != nil {
				kept.turns[i].pages[page], k.kept = slices.Clone(k.kept), k.kept[:0]
			}
		})
		if ahead = out; err != nil {
			return err
		}
	}
	return nil
}

// fill computes a table's rows a page at a time, and finds their bands. A row is half a tile shorter than the stride.
func (a *ascent) fill(ctx context.Context, table *rowsAhead[float64], stride, rows int, compute func(worker, i int, row []float64), pageDone func(worker, page int)) error {
	table.stride = stride
	vec.Resized(&table.values, rows*stride)
	vec.Resized(&table.bands, rows)
	return parallel.For(ctx, len(a.workers), pagesOf(rows), func(worker, page int) {
		for i := page * pageNodes; i < min(rows, (page+1)*pageNodes); i++ {
			row := table.values[i*stride:][:stride-kernel.Tile/2]
			compute(worker, i, row)
			table.bands[i] = bandOf(row, 1, a.average.tolerance)
		}
		if pageDone != nil {
			pageDone(worker, page)
		}
	})
}

// settle blends the rows of the water that a turn leaves off the grid below.
func (a *ascent) settle(ctx context.Context, u *mdp.Turn, ahead *rowsAhead[float64]) error {
	return a.fill(ctx, &a.tables[2], ahead.stride, u.Reach(), func(_, i int, row []float64) {
		to := u.Settling.Of(i)
		offsets, weights := [2]int32{to.Low * int32(ahead.stride), to.High * int32(ahead.stride)}, [2]float64{1 - to.UpShare, to.UpShare}
		kernel.Mean(row, ahead.values, offsets[:], weights[:])
	}, nil)
}

// decide fills the row of one node, and keeps its choices.
func (a *ascent) decide(k *turnWorker, t int, w *stageWindow, u *mdp.Turn, index int, sure *mdp.Branch, ahead *rowsAhead[float64], row []float64, kept *Choices) {
	node, price := u.Node(index), sure.Prices[0].Value
	c := &u.Cases[node.Case]
	k.worthy = c.Worthy(k.worthy[:0], price)
	first := u.Offsets(c, node.Pool, k.worthy, vec.Resized(&k.offsets, len(k.worthy)))
	k.moves, k.extra = k.moves[:0], k.extra[:0]
	for i, move := range k.worthy[first:] {
		k.moves = append(k.moves, c.Moves[move])
		k.moves[i].Next = int32(node.Origin) + k.offsets[first+i]
		if a.oddsOnly {
			k.extra = append(k.extra, -k.moves[i].Gain(price))
		} else if a.perCharge > 0 {
			k.extra = append(k.extra, -a.perCharge*w.Judge(t, u, c, int(move)).Charge)
		}
	}
	k.ahead, k.firstMaximum, k.blends, k.round, k.spillCost = ahead, a.how.firstMaximum, a.how.blends, a.how.round, a.how.spillCost
	needs := k.best(w, sure, k.moves, row, &k.unused)
	if kept != nil {
		k.kept = kept.turns[u.Site].keep(k.kept, index, needs.First, k.unused[:needs.Width()], k.worthy[first:])
	}
}
