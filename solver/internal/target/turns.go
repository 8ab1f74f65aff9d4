package target

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// ascent solves a valley's stage for any of this package's passes. At one price each turn is a small stage of its own,
// with a window and rows ahead, which the pass solves as it does a lake's. So each turn's gain is rounded, or interpolated, by itself.
type ascent[T kernel.Float] struct {
	// end fills a row, whose needs start at first, with the value of one of the stage's ends.
	end func(regime int, end mdp.End, first int, row []T)
	// open, if set, is for a pass that lays out a turn's rows ahead in its own way, from those of the next.
	open func(w *stageWindow, u *mdp.Turn, next *rowsAhead[T]) error
	// best fills a node's row. A pass with choices returns them, for the needs from first on.
	best    func(worker int, n *turnNode[T], row []T) (first int, chosen []uint16)
	charged bool
	// Working space.
	average *averager[T]
	windows []stageWindow
	ends    rowsAhead[T]
	tables  [3]rowsAhead[T]
	menu    mdp.Menu
	workers []turnWorker[T]
}

// turnNode is a node laid out like a lake's situation, in a branch of one price and regime.
type turnNode[T kernel.Float] struct {
	w       *stageWindow
	ahead   *rowsAhead[T]
	moves   []mdp.Move
	charges []float64
}

// atAnyPrice is that branch. A node's moves sell nothing, and have their whole gain as a cost below 0.
var atAnyPrice = &mdp.Branch{Part: law.Part{Prices: anyPrice}}

type turnWorker[T kernel.Float] struct {
	node    turnNode[T]
	offsets []int32
	root    []T
	kept    []uint16
}

// rowPadding follows each row of a turn's table, as it does each of a window's rows ahead.
const rowPadding = kernel.Tile / 2

// solve fills out for the wanted start storages. If choices is not nil it receives them, by branch and price.
func (a *ascent[T]) solve(ctx context.Context, average *averager[T], w *stageWindow, t int, wanted []int, out *valueTable[T], choices *[][]Choices) error {
	a.cutWindows(w)
	if a.average = average; choices != nil {
		*choices = make([][]Choices, len(w.stage.Branches))
	}
	vec.Resized(&a.workers, average.workers)
	average.merges, average.roots = true, func(branch int, used []bool, worth []T) error {
		b, last := &w.stage.Branches[branch], &a.windows[len(a.windows)-1]
		err := a.fill(ctx, &a.ends, last, len(w.stage.Ends), func(_, i int, row []T) { a.end(b.Regime, w.stage.Ends[i], last.needs.First, row) }, nil)
		clear(worth)
		for c := 0; c < len(b.Prices) && err == nil; c++ {
			var kept *Choices
			if choices != nil {
				(*choices)[branch] = append((*choices)[branch], newChoices(b.Cascade))
				if kept = &(*choices)[branch][c]; average.knots != nil {
					kept.knots = average.knots[branch]
				}
			}
			err = a.atPrice(ctx, t, b, c, used, worth, kept)
		}
		return err
	}
	return average.expect(ctx, w, wanted, out, nil)
}

// cutWindows gives each turn, and then the ends, the needs that those before can leave. A gain so large that it passes
// the whole band ahead, whatever the other turns earn, acts like the least that does.
func (a *ascent[T]) cutWindows(w *stageWindow) {
	all := w.gains()
	a.windows = append(a.windows[:0], *w)
	for i := range w.stage.Gains {
		own, turn := w.turnGains(i), &a.windows[i]
		turn.shifts = Span{w.shifts.First - (all.Last - own.Last), w.shifts.Last - (all.First - own.First)}.within(own)
		next, first := *w, turn.firstAhead()
		next.needs = Span{first, first + turn.needs.Width() + turn.shifts.Width()}.tiled(w.lanes)
		a.windows = append(a.windows, next)
	}
}

// atPrice goes up a branch's cascade, and adds the rows of the roots that are used to worth.
func (a *ascent[T]) atPrice(ctx context.Context, t int, b *mdp.Branch, price int, used []bool, worth []T, kept *Choices) (err error) {
	ahead := &a.ends
	for i := len(b.Cascade.Turns) - 1; i >= 0 && err == nil; i-- {
		u, w := &b.Cascade.Turns[i], &a.windows[i]
		if a.open != nil {
			err = a.open(w, u, ahead)
		} else if u.Settling.Arrivals != nil {
			ahead, err = &a.tables[2], a.settle(ctx, u, &a.windows[i+1], ahead)
		}
		if err != nil {
			break
		}
		a.menu.Fill(w.Model, t, b, price, u, a.charged)
		decide := func(worker, node int, row []T) { a.decide(worker, w, u, i, node, ahead, row, kept) }
		pageDone := func(worker, page int) {
			if k := &a.workers[worker]; kept != nil {
				kept.turns[i].pages[page], k.kept = slices.Clone(k.kept), k.kept[:0]
			}
		}
		if i > 0 {
			err = a.fill(ctx, &a.tables[i%2], w, u.Size(), decide, pageDone)
			ahead = &a.tables[i%2]
			continue
		}
		err = a.byPages(ctx, u.Size(), func(worker, root int) {
			if used[root] {
				row := vec.Resized(&a.workers[worker].root, w.width())
				decide(worker, root, row)
				addScaled(worth[root*len(row):], row, b.Prices[price].Probability)
			}
		}, pageDone)
	}
	return err
}

func addScaled[T kernel.Float](dst, src []T, factor float64) {
	if dst, is := any(dst).([]float64); is {
		kernel.AddScaled(dst, any(src).([]float64), factor)
		return
	}
	dst, weight := dst[:len(src)], T(factor)
	for i, value := range src {
		dst[i] += T(weight * value) //nolint:unconvert // it stops fusing
	}
}

func (a *ascent[T]) byPages(ctx context.Context, nodes int, do func(worker, node int), pageDone func(worker, page int)) error {
	return parallel.For(ctx, len(a.workers), pagesOf(nodes), func(worker, page int) {
		for i := page * pageNodes; i < min(nodes, (page+1)*pageNodes); i++ {
			do(worker, i)
		}
		if pageDone != nil {
			pageDone(worker, page)
		}
	})
}

// fill computes a table's rows over a window's needs, and finds their bands.
func (a *ascent[T]) fill(ctx context.Context, table *rowsAhead[T], w *stageWindow, rows int, compute func(worker, i int, row []T), pageDone func(worker, page int)) error {
	table.stride = w.width() + rowPadding
	vec.Resized(&table.values, rows*table.stride)
	vec.Resized(&table.bands, rows)
	return a.byPages(ctx, rows, func(worker, i int) {
		row := table.values[i*table.stride:][:w.width()]
		compute(worker, i, row)
		table.bands[i] = bandOf(row, w.lanes, a.average.tolerance)
	}, pageDone)
}

// settle blends the rows of the water that a turn leaves off the grid below.
func (a *ascent[T]) settle(ctx context.Context, u *mdp.Turn, w *stageWindow, ahead *rowsAhead[T]) error {
	table := &a.tables[2]
	table.stride = ahead.stride
	vec.Resized(&table.values, u.Reach()*table.stride)
	vec.Resized(&table.bands, u.Reach())
	return a.byPages(ctx, u.Reach(), func(worker, i int) {
		if !u.Reaches(i) {
			return
		}
		to, sum := u.Settling.Of(i), &a.average.terms[worker]
		sum.reset(false)
		sum.add(int(to.Low)*ahead.stride, 1-to.UpShare)
		sum.add(int(to.High)*ahead.stride, to.UpShare)
		kernel.Mean(table.values[i*table.stride:][:w.width()], ahead.values, sum.offsets, sum.weights)
		table.bands[i] = ahead.bands[to.Low].join(ahead.bands[to.High])
	}, nil)
}

// decide fills the row of one node, and keeps its choices.
func (a *ascent[T]) decide(worker int, w *stageWindow, u *mdp.Turn, turn, index int, ahead *rowsAhead[T], row []T, kept *Choices) {
	k, node := &a.workers[worker], u.Node(index)
	o, own := a.menu.Options(node.Case, node.Pool, &k.offsets), u.Cases[node.Case].Moves
	k.node.w, k.node.ahead, k.node.charges = w, ahead, o.Charges
	for i := range vec.Resized(&k.node.moves, len(o.Moves)) {
		k.node.moves[i] = mdp.Move{Cost: -o.Gains[i], Next: int32(node.Origin) + o.Offsets[i], Spill: own[o.Moves[i]].Spill}
	}
	if first, chosen := a.best(worker, &k.node, row); kept != nil {
		k.kept = kept.turns[turn].keep(k.kept, index, first, chosen, o.Moves)
	}
}

// choose is the best of a pass that has choosers. Its rows lose perCharge times the costs of shortage and flood.
func choose(choosers []chooser, perCharge float64) func(int, *turnNode[float64], []float64) (int, []uint16) {
	return func(worker int, n *turnNode[float64], row []float64) (int, []uint16) {
		c := &choosers[worker]
		c.ahead, c.extra = n.ahead, c.extra[:0]
		for i := 0; perCharge > 0 && i < len(n.charges); i++ {
			c.extra = append(c.extra, -perCharge*n.charges[i])
		}
		needs := c.best(n.w, atAnyPrice, n.moves, row, &c.unused)
		return needs.First, c.unused[:needs.Width()]
	}
}
