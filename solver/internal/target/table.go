// Package target holds the recursions for a gain target. They run on the need: the gain still to be
// earned, in steps of the gain grid. Every value is a row over needs that never rises, and that is flat
// on the left, where the gain is safe, and on the right, where it is out of reach. Only the band
// between is computed.
package target

import (
	"math"
	"sort"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Span is a range of needs or columns, both ends included.
type Span struct{ First, Last int }

// flat is the band of a row that does not vary. Its ends stay apart under any shift.
var flat = Span{math.MaxInt32 * 4, math.MinInt32 * 4}

// Width counts the span's members.
func (s Span) Width() int { return s.Last - s.First + 1 }

// Clamp returns the member nearest to n.
func (s Span) Clamp(n int) int { return max(s.First, min(n, s.Last)) }

func (s Span) join(other Span) Span { return Span{min(s.First, other.First), max(s.Last, other.Last)} }

// tiled widens s to a whole number of tiles.
func (s Span) tiled() Span {
	return Span{s.First, s.First + (s.Width()+kernel.Tile-1)/kernel.Tile*kernel.Tile - 1}
}

// valueTable holds one row for each state of a date. Outside its needs a row keeps its end values.
type valueTable[T kernel.Float] struct {
	needs  Span
	values []T
	// bands holds, by state, the last need of the left flat and the first of the right.
	bands []Span
}

func (s *valueTable[T]) reshape(needs Span, states int) {
	s.needs = needs
	vec.Resized(&s.values, states*needs.Width())
	vec.Fill(vec.Resized(&s.bands, states), flat)
}

func (s *valueTable[T]) row(state int) []T {
	return s.values[state*s.needs.Width():][:s.needs.Width()]
}

// column brings a need into the table.
func (s *valueTable[T]) column(need int) int { return s.needs.Clamp(need) - s.needs.First }

func (s *valueTable[T]) at(state, need int) T { return s.row(state)[s.column(need)] }

// findBand takes values within tolerance of a row's ends as flat. That also keeps the tails from
// decaying into subnormal numbers, which are slow.
func (s *valueTable[T]) findBand(state int, tolerance T) {
	row := s.row(state)
	left, right := row[0], row[len(row)-1]
	if left-right <= 2*tolerance {
		s.bands[state] = flat
		return
	}
	falls := sort.Search(len(row), func(i int) bool { return left-row[i] > tolerance })
	settles := sort.Search(len(row), func(i int) bool { return row[i]-right <= tolerance })
	s.bands[state] = Span{s.needs.First + falls - 1, s.needs.First + max(falls, settles)}
}

// hull is the band of all rows together.
func (s *valueTable[T]) hull() Span {
	hull := flat
	for _, band := range s.bands {
		hull = hull.join(band)
	}
	return hull
}

// spread writes a row over other needs, which start at first.
func (s *valueTable[T]) spread(dst []T, state, first int) {
	row, band := s.row(state), s.bands[state]
	if band == flat {
		vec.Fill(dst, row[0])
		return
	}
	columns := Span{0, len(dst)}
	from, to := columns.Clamp(band.First+1-first), columns.Clamp(band.Last-first)
	vec.Fill(dst[:from], row[0])
	if from < to {
		copy(dst[from:to], row[from+first-s.needs.First:])
	}
	vec.Fill(dst[to:], row[len(row)-1])
}
