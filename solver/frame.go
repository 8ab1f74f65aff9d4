package solver

import "github.com/forebay-hydro/forebay/solver/internal/kernel"

// frame is the geometry of one stage of the viability recursion. A move's gain lowers the need, so
// the move's value is a row of the stage ahead, shifted. Those rows are laid out with margins, so
// that every shift is a plain offset.
type frame struct {
	*Model
	stage *stage
	// window holds the needs to compute at the stage's start.
	window span
	// shifts is the range of gains in steps. Larger ones act like its ends: they pass the whole band ahead.
	shifts span
}

// newFrame covers those of the reachable needs over which values can vary, given the band ahead.
func (m *Model) newFrame(t int, reachable, ahead span) frame {
	f := frame{Model: m, stage: &m.stages[t]}
	if ahead == flat {
		ahead = span{}
	}
	shifts := span{m.gainGrid.below(f.stage.gains.low), m.gainGrid.above(f.stage.gains.high)}
	varies := span{ahead.first + shifts.first, ahead.last + shifts.last}
	f.window = span{varies.clamp(reachable.first), varies.clamp(reachable.last)}.tiled()
	useful := span{f.window.first - ahead.last, f.window.last - ahead.first}
	f.shifts = span{useful.clamp(shifts.first), useful.clamp(shifts.last)}
	return f
}

// firstAhead is the need in the first column of a row ahead.
func (f *frame) firstAhead() int { return f.window.first - f.shifts.last }

// stride is the length of a row ahead. An odd number of half tiles keeps rows in different cache sets.
func (f *frame) stride() int {
	return span{0, f.window.width() + f.shifts.width()}.tiled().width() + kernel.Tile/2
}

// leads appends, for each price and then each move, the column ahead at which the window starts.
func (f *frame) leads(dst []int32, round rounding, moves []move, prices []atom) []int32 {
	for _, price := range prices {
		for k := range moves {
			dst = append(dst, int32(f.shifts.last-f.shifts.clamp(round.steps(f.gainGrid, moves[k].gain(price.value)))))
		}
	}
	return dst
}

// ahead holds the rows that a stage's moves lead to, by regime and storage.
type ahead[T kernel.Float] struct {
	values []T
	stride int
	// bands are in columns of the rows.
	bands []span
}

// lay fills the rows from the next stage's sheet. A storage that breaks a guarantee gets a flat row of fallback.
func (a *ahead[T]) lay(f *frame, next *sheet[T], broken []lost, fallback func(regime, storage int) T) {
	a.stride = f.stride()
	resized(&a.values, f.regimes*f.storages*a.stride)
	for state := range resized(&a.bands, f.regimes*f.storages) {
		row, x := a.values[state*a.stride:][:a.stride], state%f.storages
		if a.bands[state] = flat; broken[x] != 0 {
			fill(row, fallback(state/f.storages, x))
			continue
		}
		next.spread(row, state, f.firstAhead())
		if band := next.bands[state]; band != flat {
			a.bands[state] = span{band.first - f.firstAhead(), band.last - f.firstAhead()}
		}
	}
}

// top is the highest value of a row: its left end.
func (a *ahead[T]) top(state int) T { return a.values[state*a.stride] }

// tiles returns the whole tiles of the window that cover a band given in its columns.
func (f *frame) tiles(band span) (from, to int) {
	columns := span{0, f.window.width() - 1}
	first, last := columns.clamp(band.first), columns.clamp(band.last)
	return min(first, last) / kernel.Tile * kernel.Tile, (last/kernel.Tile + 1) * kernel.Tile
}

// extend copies the ends of row[from:to] outwards.
func extend[T any](row []T, from, to int) {
	fill(row[:from], row[from])
	fill(row[to:], row[to-1])
}
