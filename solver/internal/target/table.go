// Package target holds the recursions for a gain target. They run on the need: the gain still to be
// earned, in steps of the gain grid. Every value is a row over needs that never rises, and that is flat
// on the left, where the gain is safe, and on the right, where it is out of reach. Only the band
// between is computed.
//
// A stage's gain moves the need off the grid. It is either rounded back, which gives bounds, or the row
// ahead is read between its two points, which has no drift and so allows a far coarser grid.
//
// The cautious policy runs on the same rows, with a straight right end: see cautious.go.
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

func (s Span) within(other Span) Span { return Span{other.Clamp(s.First), other.Clamp(s.Last)} }

func (s Span) join(other Span) Span { return Span{min(s.First, other.First), max(s.Last, other.Last)} }

// tiled widens s so that a row with that many lanes is a whole number of tiles.
func (s Span) tiled(lanes int) Span {
	tile := kernel.Tile / lanes
	return Span{s.First, s.First + (s.Width()+tile-1)/tile*tile - 1}
}

// valueTable holds one row for each state of a date. Outside its needs a row keeps its end values.
type valueTable[T kernel.Float] struct {
	needs Span
	// A row holds that many lanes side by side for each need, one for each variant of the guarantees.
	lanes  int
	values []T
	// bands holds, by state, the last need of the left flat and the first of the right.
	bands []Span
}

func (s *valueTable[T]) reshape(needs Span, lanes, states int) {
	s.needs, s.lanes = needs, lanes
	vec.Resized(&s.values, states*needs.Width()*lanes)
	vec.Fill(vec.Resized(&s.bands, states), flat)
}

func (s *valueTable[T]) row(state int) []T {
	width := s.needs.Width() * s.lanes
	return s.values[state*width:][:width]
}

// column brings a need into the table.
func (s *valueTable[T]) column(need int) int { return s.needs.Clamp(need) - s.needs.First }

func (s *valueTable[T]) at(state, need int) T { return s.row(state)[s.column(need)] }

// between reads a lane at a need that lies between two of the table's.
func (s *valueTable[T]) between(state, lane int, need float64) float64 {
	whole := math.Floor(max(float64(s.needs.First), min(need, float64(s.needs.Last))))
	row, lane := s.row(state), min(lane, s.lanes-1)
	low, high := float64(row[s.column(int(whole))*s.lanes+lane]), float64(row[s.column(int(whole)+1)*s.lanes+lane])
	return low + float64(max(0, need-whole)*(high-low))
}

// findBand takes values within tolerance of a row's ends as flat. That also keeps the tails from
// decaying into subnormal numbers, which are slow.
func (s *valueTable[T]) findBand(state int, tolerance T) {
	if s.bands[state] = bandOf(s.row(state), s.lanes, tolerance); s.bands[state] != flat {
		s.bands[state] = Span{s.needs.First + s.bands[state].First, s.needs.First + s.bands[state].Last}
	}
}

// bandOf is a row's band, in its own columns.
func bandOf[T kernel.Float](row []T, lanes int, tolerance T) Span {
	last := len(row)/lanes - 1
	drops := func(from, to int, by T) bool {
		for lane, value := range row[from*lanes:][:lanes] {
			if value-row[to*lanes+lane] > by {
				return true
			}
		}
		return false
	}
	if !drops(0, last, 2*tolerance) {
		return flat
	}
	falls := sort.Search(last+1, func(i int) bool { return drops(0, i, tolerance) })
	settles := sort.Search(last+1, func(i int) bool { return !drops(i, last, tolerance) })
	return Span{falls - 1, max(falls, settles)}
}

// thinned keeps every second need, for a grid of twice the step.
func (s *valueTable[T]) thinned(tolerance T) *valueTable[T] {
	thin := &valueTable[T]{}
	thin.reshape(Span{s.needs.First >> 1, (s.needs.Last + 1) >> 1}, s.lanes, len(s.bands))
	for state, band := range s.bands {
		for i := range thin.needs.Width() {
			copy(thin.row(state)[i*s.lanes:][:s.lanes], s.row(state)[s.column(2*(thin.needs.First+i))*s.lanes:])
		}
		if band != flat {
			thin.findBand(state, tolerance)
		}
	}
	return thin
}

// hull is the band of all rows together.
func (s *valueTable[T]) hull() Span {
	hull := flat
	for _, band := range s.bands {
		hull = hull.join(band)
	}
	return hull
}

// spread writes a row of one lane over other needs, which start at first.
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
