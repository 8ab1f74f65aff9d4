package target

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// firstMoveBonus makes the first of the moves whose probabilities agree to rounding the winner.
const firstMoveBonus = 1e-12

// chooser is one worker's part in solving a stage.
type chooser struct {
	ahead        *rowsAhead[float64]
	firstMaximum bool
	blends       bool
	spillCost    float64
	// extra, if not empty, adds to the worth of each move at a single price.
	extra []float64
	// Working space.
	placer
	offsets                      []int32
	gains, shares, tops, weights []float64
	unused                       []uint16
}

// best fills row with the best value among the moves, averaged over prices. It writes the decisions
// to choice, by price and need, and returns the needs that they cover.
func (s *chooser) best(w *stageWindow, b *mdp.Branch, moves []mdp.Move, row []float64, choice *[]uint16) Span {
	if s.blends {
		return s.bestBlended(w, b, moves, row, choice)
	}
	ahead, firstMaximum, base := s.ahead, s.firstMaximum, b.Regime*w.Storages
	s.offsets = s.rounded(s.offsets[:0], w, roundDown, moves, b.Prices)
	gains, weights := vec.Resized(&s.gains, len(s.offsets)), vec.Resized(&s.weights, len(b.Prices))
	band := flat
	for c, price := range b.Prices {
		weights[c] = price.Probability
		// The move that is best on the left flat stays best for as long as its own row is flat.
		top, safeUntil := math.Inf(-1), 0
		for k := range moves {
			i, state := c*len(moves)+k, base+int(moves[k].Next)
			if gains[i] = moves[k].Gain(price.Value) - s.spillCost*float64(moves[k].Spill); firstMaximum {
				gains[i] = -firstMoveBonus * float64(k)
			} else if len(s.extra) > 0 {
				gains[i] += s.extra[k]
			}
			lead := int(s.offsets[i]) - int(moves[k].Next)*ahead.stride
			if value := gains[i] + ahead.top(state); value > top {
				top, safeUntil = value, ahead.bands[state].First-lead
			}
			band.Last = max(band.Last, ahead.bands[state].Last-lead)
		}
		band.First = min(band.First, safeUntil)
	}
	from, to := w.tiles(band, kernel.Tile)
	if size := len(b.Prices) * (to - from); cap(*choice) < size {
		*choice = make([]uint16, size)
	}
	kernel.MeanOfBest(row[from:to], ahead.values[base*ahead.stride+from:], s.offsets, gains, weights, *choice)
	if firstMaximum {
		// Take the bonus out again, or it would steer earlier stages too.
		for c, weight := range weights {
			for i, k := range (*choice)[c*(to-from):][:to-from] {
				row[from+i] += weight * firstMoveBonus * float64(k)
			}
		}
	}
	extend(row, from, to)
	return Span{w.needs.First + from, w.needs.First + to - 1}
}

// bestBlended is best with the rows ahead read between their points.
func (s *chooser) bestBlended(w *stageWindow, b *mdp.Branch, moves []mdp.Move, row []float64, choice *[]uint16) Span {
	ahead, base, cells := s.ahead, b.Regime*w.Storages, len(b.Prices)*len(moves)
	offsets, gains, shares := vec.Resized(&s.offsets, cells), vec.Resized(&s.gains, cells), vec.Resized(&s.shares, cells)
	weights, tops, band := vec.Resized(&s.weights, len(b.Prices)), vec.Resized(&s.tops, len(moves)), flat
	s.blender = w.blender()
	s.Set(moves, ahead.stride)
	for c, price := range b.Prices {
		weights[c] = price.Probability
		s.Blend(&s.blender, price.Value, offsets[c*len(moves):], shares[c*len(moves):], gains[c*len(moves):])
	}
	for k, extra := range s.extra {
		gains[k] += extra
	}
	lead := func(price, k int) int { return int(offsets[price*len(moves)+k]) - int(moves[k].Next)*ahead.stride }
	for k := range moves {
		state := base + int(moves[k].Next)
		tops[k], band.Last = ahead.top(state), max(band.Last, ahead.bands[state].Last-lead(len(b.Prices)-1, k))
		if moves[k].Spill > 0 {
			for i := k; i < cells; i += len(moves) {
				gains[i] -= float64(s.spillCost * float64(moves[k].Spill))
			}
		}
	}
	for c := range b.Prices {
		top, safest := math.Inf(-1), 0
		for k, gain := range gains[c*len(moves):][:len(tops)] {
			if gain+tops[k] > top {
				top, safest = gain+tops[k], k
			}
		}
		band.First = min(band.First, ahead.bands[base+int(moves[safest].Next)].First-lead(c, safest)-1)
	}
	from, to := w.tiles(band, kernel.BlendTile)
	if size := len(b.Prices) * (to - from); cap(*choice) < size {
		*choice = make([]uint16, size)
	}
	kernel.MeanOfBestBlends(row[from:to], ahead.values[base*ahead.stride+from:], offsets, shares, gains, weights, *choice)
	extend(row, from, to)
	return Span{w.needs.First + from, w.needs.First + to - 1}
}
