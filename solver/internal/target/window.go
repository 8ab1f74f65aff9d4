package target

import (
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// stageWindow is the part of one stage that is computed. A move's gain lowers the need, so the move's
// value is a row of the stage ahead, shifted. Those rows are laid out with margins, so that every
// shift is a plain offset.
type stageWindow struct {
	*mdp.Model
	stage *mdp.Stage
	// needs are those to compute at the stage's start.
	needs Span
	// shifts is the range of gains in steps. Larger ones act like its ends: they pass the whole band ahead.
	shifts Span
}

// newWindow covers those of the reachable needs over which values can vary, given the band ahead.
func newWindow(m *mdp.Model, t int, reachable, ahead Span) stageWindow {
	w := stageWindow{Model: m, stage: &m.Stages[t]}
	if ahead == flat {
		ahead = Span{}
	}
	shifts := Span{m.GainGrid.Below(w.stage.Gains.Low), m.GainGrid.Above(w.stage.Gains.High)}
	varies := Span{ahead.First + shifts.First, ahead.Last + shifts.Last}
	w.needs = Span{varies.Clamp(reachable.First), varies.Clamp(reachable.Last)}.tiled()
	useful := Span{w.needs.First - ahead.Last, w.needs.Last - ahead.First}
	w.shifts = Span{useful.Clamp(shifts.First), useful.Clamp(shifts.Last)}
	return w
}

// firstAhead is the need in the first column of a row ahead.
func (w *stageWindow) firstAhead() int { return w.needs.First - w.shifts.Last }

// stride is the length of a row ahead. An odd number of half tiles keeps rows in different cache sets.
func (w *stageWindow) stride() int {
	return Span{0, w.needs.Width() + w.shifts.Width()}.tiled().Width() + kernel.Tile/2
}

// leads appends, for each price and then each move, the column ahead at which the window starts.
func (w *stageWindow) leads(dst []int32, round rounding, moves []mdp.Move, prices []law.Atom) []int32 {
	for _, price := range prices {
		for k := range moves {
			dst = append(dst, int32(w.shifts.Last-w.shifts.Clamp(round.steps(w.GainGrid, moves[k].Gain(price.Value)))))
		}
	}
	return dst
}

// tiles returns the whole tiles of the window that cover a band given in its columns.
func (w *stageWindow) tiles(band Span) (from, to int) {
	columns := Span{0, w.needs.Width() - 1}
	first, last := columns.Clamp(band.First), columns.Clamp(band.Last)
	return min(first, last) / kernel.Tile * kernel.Tile, (last/kernel.Tile + 1) * kernel.Tile
}

// rowsAhead holds the rows that a stage's moves lead to, by regime and storage.
type rowsAhead[T kernel.Float] struct {
	values []T
	stride int
	// bands are in columns of the rows.
	bands []Span
}

// lay fills the rows from the next date's table. A storage that breaks a guarantee gets a flat row of fallback.
func (a *rowsAhead[T]) lay(w *stageWindow, next *valueTable[T], broken []promise.Set, fallback func(regime, storage int) T) {
	a.stride = w.stride()
	vec.Resized(&a.values, w.Regimes*w.Storages*a.stride)
	for state := range vec.Resized(&a.bands, w.Regimes*w.Storages) {
		row, x := a.values[state*a.stride:][:a.stride], state%w.Storages
		if a.bands[state] = flat; broken[x] != 0 {
			vec.Fill(row, fallback(state/w.Storages, x))
			continue
		}
		next.spread(row, state, w.firstAhead())
		if band := next.bands[state]; band != flat {
			a.bands[state] = Span{band.First - w.firstAhead(), band.Last - w.firstAhead()}
		}
	}
}

// top is the highest value of a row: its left end.
func (a *rowsAhead[T]) top(state int) T { return a.values[state*a.stride] }

// extend copies the ends of row[from:to] outwards.
func extend[T kernel.Float](row []T, from, to int) {
	vec.Fill(row[:from], row[from])
	vec.Fill(row[to:], row[to-1])
}
