package solver

import (
	"math"
	"slices"
	"sort"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
)

// The viability recursion (24) runs on the need: the gain still to be earned, in steps of the gain
// grid. Every value is a row over needs that never rises, and that is flat on the left, where the
// gain is safe, and on the right, where it is out of reach. Only the band between is computed.

// span is a range of needs or columns, both ends included.
type span struct{ first, last int }

// flat is the band of a row that does not vary. Its ends stay apart under any shift.
var flat = span{math.MaxInt32 * 4, math.MinInt32 * 4}

func (s span) width() int { return s.last - s.first + 1 }

func (s span) clamp(n int) int { return max(s.first, min(n, s.last)) }

func (s span) join(other span) span { return span{min(s.first, other.first), max(s.last, other.last)} }

// tiled widens s to a whole number of tiles.
func (s span) tiled() span {
	return span{s.first, s.first + (s.width()+kernel.Tile-1)/kernel.Tile*kernel.Tile - 1}
}

// sheet holds one row for each state of a stage. Outside its window a row keeps its end values.
type sheet[T kernel.Float] struct {
	window span
	values []T
	// bands holds, by state, the last need of the left flat and the first of the right.
	bands []span
}

func (s *sheet[T]) reshape(window span, states int) {
	s.window = window
	resized(&s.values, states*window.width())
	for state := range resized(&s.bands, states) {
		s.bands[state] = flat
	}
}

func (s *sheet[T]) row(state int) []T {
	return s.values[state*s.window.width():][:s.window.width()]
}

func (s *sheet[T]) at(state, need int) T { return s.row(state)[s.window.clamp(need)-s.window.first] }

// findBand takes values within tolerance of a row's ends as flat. That also keeps the tails from
// decaying into subnormal numbers, which are slow.
func (s *sheet[T]) findBand(state int, tolerance T) {
	row := s.row(state)
	left, right := row[0], row[len(row)-1]
	if left-right <= 2*tolerance {
		s.bands[state] = flat
		return
	}
	falls := sort.Search(len(row), func(i int) bool { return left-row[i] > tolerance })
	settles := sort.Search(len(row), func(i int) bool { return row[i]-right <= tolerance })
	s.bands[state] = span{s.window.first + falls - 1, s.window.first + max(falls, settles)}
}

// hull is the band of all rows together.
func (s *sheet[T]) hull() span {
	hull := flat
	for _, band := range s.bands {
		hull = hull.join(band)
	}
	return hull
}

// spread writes a row over other needs, which start at first.
func (s *sheet[T]) spread(dst []T, state, first int) {
	row, band := s.row(state), s.bands[state]
	if band == flat {
		fill(dst, row[0])
		return
	}
	columns := span{0, len(dst)}
	from, to := columns.clamp(band.first+1-first), columns.clamp(band.last-first)
	fill(dst[:from], row[0])
	if from < to {
		copy(dst[from:to], row[from+first-s.window.first:])
	}
	fill(dst[to:], row[len(row)-1])
}

func fill[T any](dst []T, value T) {
	const seed = 16
	for i := range min(seed, len(dst)) {
		dst[i] = value
	}
	for done := seed; done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}

// covered returns, by storage, the largest need that the final value still covers. A year starts
// with the threshold rounded up as its need, and gets the difference back here, so that only the
// stages' gains are ever rounded.
func (m *Model) covered(threshold float64) []int {
	excess := max(0, min(m.gainGrid.at(m.gainGrid.above(threshold))-threshold, float64(m.gainGrid)))
	needs := make([]int, m.storages)
	for x, value := range m.final {
		needs[x] = m.gainGrid.below(value + excess)
	}
	return needs
}

// finalSheet is worth(x) where the final value covers the need, and shortBy less where it does not.
func finalSheet[T kernel.Float](m *Model, covered []int, reachable span, worth func(storage int) T, shortBy T) *sheet[T] {
	hull := span{slices.Min(covered), slices.Max(covered) + 1}
	s := &sheet[T]{}
	s.reshape(span{hull.clamp(reachable.first), hull.clamp(reachable.last)}.tiled(), m.regimes*m.storages)
	for state := range s.bands {
		x, row := state%m.storages, s.row(state)
		met := span{0, len(row)}.clamp(covered[x] + 1 - s.window.first)
		fill(row[:met], worth(x))
		fill(row[met:], worth(x)-shortBy)
		s.findBand(state, 0)
	}
	return s
}

// rounding takes gains to the gain grid: down for a probability that is sure to be reached, up
// for one that cannot be beaten.
type rounding int

const (
	roundDown rounding = iota
	roundUp
)

func (r rounding) steps(g grid, gain float64) int {
	if r == roundUp {
		return g.above(gain)
	}
	return g.below(gain)
}

// reachableNeeds returns, for each date, the needs that a year can have if it starts within first.
func (m *Model) reachableNeeds(first span) []span {
	needs := []span{first}
	for t := range m.stages {
		gains := m.stages[t].gains
		needs = append(needs, span{needs[t].first - m.gainGrid.above(gains.high), needs[t].last - m.gainGrid.below(min(0, gains.low))})
	}
	return needs
}
