//go:build !purego

package kernel

import (
	"slices"
	"sync"

	"golang.org/x/sys/cpu"
)

func init() {
	if cpu.X86.HasAVX2 {
		meanOfMaxima, meanOfBest = meanOfManyMaxima, meanOfBestAVX2
		mean32, mean64 = mean32AVX2, mean64AVX2
	}
}

// Past manyRows, one tile's rows outgrow the caches, and time would grow faster than the work.
// They are then taken blockRows at a time, with the maxima so far kept in memory.
const manyRows, blockRows = 96, 16

type partialMaxima struct {
	values  []float32
	offsets []int32
}

var partials = sync.Pool{New: func() any { return &partialMaxima{} }}

func meanOfManyMaxima(dst, src []float32, offsets []int32, weights []float32) {
	n, size := len(offsets)/len(weights), len(dst)*len(weights)
	if n <= manyRows {
		meanOfMaximaAVX2(dst, src, offsets, weights)
		return
	}
	best, _ := partials.Get().(*partialMaxima)
	defer partials.Put(best)
	best.values, best.offsets = slices.Grow(best.values[:0], size)[:size], best.offsets[:0]
	clear(best.values)
	for first := 0; first < n; first += blockRows {
		raiseAVX2(best.values, src, offsets[first:], len(weights), n, min(blockRows, n-first))
	}
	for p := range weights {
		best.offsets = append(best.offsets, int32(p*len(dst)))
	}
	mean32AVX2(dst, best.values, best.offsets, weights)
}

// raiseAVX2 lifts each of the groups rows of best to the maximum of the first rows of its offsets,
// which start stride apart.
//
//go:noescape
func raiseAVX2(best, src []float32, offsets []int32, groups, stride, rows int)

//go:noescape
func meanOfMaximaAVX2(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func meanOfBestAVX2(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)

//go:noescape
func mean32AVX2(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func mean64AVX2(dst, src []float64, offsets []int32, weights []float64)
