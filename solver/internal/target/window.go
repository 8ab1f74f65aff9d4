package target

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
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
	lanes  int
}

// newWindow covers those of the reachable needs over which values can vary, given the band ahead.
func newWindow(m *mdp.Model, t int, reachable, ahead Span, lanes int) stageWindow {
	w := stageWindow{Model: m, stage: &m.Stages[t], lanes: lanes}
	if ahead == flat {
		ahead = Span{}
	}
	gains := w.gains()
	w.needs = reachable.within(Span{ahead.First + gains.First, ahead.Last + gains.Last}).tiled(lanes)
	w.limitShifts(ahead)
	return w
}

func (w *stageWindow) gains() Span { return inSteps(w.GainGrid, w.stage.Gains) }

func (w *stageWindow) turnGains(turn int) Span { return inSteps(w.GainGrid, w.stage.Gains[turn:][:1]) }

// inSteps holds the sum of some turns' gains, however each is rounded.
func inSteps(g grid.Step, gains []grid.Range) (steps Span) {
	for _, gain := range gains {
		steps = Span{steps.First + g.Below(gain.Low), steps.Last + g.Above(gain.High)}
	}
	return steps
}

func (w *stageWindow) limitShifts(ahead Span) {
	w.shifts = w.gains().within(Span{w.needs.First - ahead.Last, w.needs.Last - ahead.First})
}

// width is the length of a row of the window.
func (w *stageWindow) width() int { return w.needs.Width() * w.lanes }

// firstAhead is the need in the first column of a row ahead.
func (w *stageWindow) firstAhead() int { return w.needs.First - w.shifts.Last }

// stride is the number of columns of a row ahead. An odd number of cache lines keeps rows in different cache sets.
func (w *stageWindow) stride() int {
	if w.lanes > 1 {
		return (w.needs.Width() + w.shifts.Width()) | 1
	}
	return Span{0, w.needs.Width() + w.shifts.Width()}.tiled(1).Width() + kernel.Tile/2
}

// rounder gives the column ahead at which the window starts, after a gain.
func (w *stageWindow) rounder(round rounding) kernel.Rounder {
	// This is Step.Below, or Above as −Below(−gain), with the clamp in place of their own.
	sign, first, last := 1.0, float64(w.shifts.First), float64(w.shifts.Last)
	if round == roundUp {
		sign, first, last = -1, -last, -first
	}
	steps := kernel.Countdown{Step: sign * float64(w.GainGrid), Slack: grid.Slack, Least: first, Most: last}
	return kernel.Rounder{Countdown: steps, Origin: float64(w.shifts.Last), Sign: sign}
}

// blender is rounder for rows that are read between their columns.
func (w *stageWindow) blender() kernel.Blender {
	return kernel.Blender{Origin: float64(w.shifts.Last), PerGain: 1 / float64(w.GainGrid), Most: float64(w.shifts.Width() - 1), Lanes: int32(w.lanes)}
}

// placer is working space for finding where moves lead in the rows ahead.
type placer struct {
	kernel.Lines
	rounder kernel.Rounder
	blender kernel.Blender
}

// rounded appends, for each price and then each move, the offset in its regime's rows ahead at which the window starts.
func (p *placer) rounded(dst []int32, w *stageWindow, round rounding, moves []mdp.Move, prices []law.Atom) []int32 {
	before := len(dst)
	dst = slices.Grow(dst, len(prices)*len(moves))[:before+len(prices)*len(moves)]
	p.rounder = w.rounder(round)
	p.Set(moves, w.stride())
	for c, price := range prices {
		p.Round(&p.rounder, price.Value, dst[before+c*len(moves):])
	}
	return dst
}

// tiles returns the whole tiles of the window that cover a band given in its columns.
func (w *stageWindow) tiles(band Span, tile int) (from, to int) {
	columns := Span{0, w.needs.Width() - 1}
	first, last := columns.Clamp(band.First), columns.Clamp(band.Last)
	return min(first, last) / tile * tile, (last/tile + 1) * tile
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
