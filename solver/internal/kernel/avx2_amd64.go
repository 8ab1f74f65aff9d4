//go:build !purego

package kernel

import (
	"slices"
	"sync"

	"golang.org/x/sys/cpu"
)

func init() {
	if cpu.X86.HasAVX2 {
		offer(versions{"avx2", meanOfManyMaxima(meanOfMaximaAVX2), meanOfBestAVX2, meanOfMaxBlendsAVX2, meanOfBestBlendsAVX2, mean32AVX2, mean64AVX2, addScaledAVX2})
	}
	// VBMI2 tells the processors on which wide vectors do not lower the clock.
	if cpu.X86.HasAVX2 && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI2 {
		offer(versions{"avx512", meanOfManyMaxima(meanOfMaximaAVX512), meanOfBestAVX512, meanOfMaxBlendsAVX512, meanOfBestBlendsAVX512, mean32AVX512, mean64AVX512, addScaledAVX512})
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

func meanOfManyMaxima(few func(dst, src []float32, offsets []int32, weights []float32)) func(_, _ []float32, _ []int32, _ []float32) {
	return func(dst, src []float32, offsets []int32, weights []float32) {
		if len(offsets) <= manyRows*len(weights) {
			few(dst, src, offsets, weights)
		} else {
			meanOfMaximaInBlocks(dst, src, offsets, weights)
		}
	}
}

func meanOfMaximaInBlocks(dst, src []float32, offsets []int32, weights []float32) {
	n, size := len(offsets)/len(weights), len(dst)*len(weights)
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

//go:noescape
func meanOfMaxBlendsAVX2(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int)

//go:noescape
func meanOfBestBlendsAVX2(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16)

//go:noescape
func addScaledAVX2(dst, src []float64, factor float64)
