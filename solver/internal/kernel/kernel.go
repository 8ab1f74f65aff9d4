// Package kernel holds the inner loops of the viability recursion. Each works on rows of src that
// start at the given offsets and are as long as dst, whose length is a multiple of Tile.
//
// The vector and portable versions round in the same order, so results do not depend on the processor.
package kernel

// Tile is the number of columns that row lengths must be a multiple of.
const Tile = 32

// Float is the type of a row's values.
type Float interface{ float32 | float64 }

// MeanOfMaxima sets dst[i] to Σ_p weights[p] · max_k src[offsets[p·n+k] + i], where n is
// len(offsets)/len(weights). No value of src may be negative.
func MeanOfMaxima(dst, src []float32, offsets []int32, weights []float32) {
	if checkRows(len(dst), Tile, len(src), offsets) {
		inUse.meanOfMaxima(dst, src, offsets, weights)
	}
}

// MeanOfBest is MeanOfMaxima with gains[p·n+k] added to each row. It also stores the first k that
// reaches the maximum in choice[p·len(dst) + i].
func MeanOfBest(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16) {
	if checkRows(len(dst), Tile, len(src), offsets) {
		inUse.meanOfBest(dst, src, offsets, gains[:len(offsets)], weights, choice[:len(weights)*len(dst)])
	}
}

// Mean sets dst[i] to Σ_k weights[k] · src[offsets[k] + i].
func Mean[T Float](dst, src []T, offsets []int32, weights []T) {
	if !checkRows(len(dst), Tile, len(src), offsets) {
		return
	}
	switch dst := any(dst).(type) {
	case []float32:
		inUse.mean32(dst, any(src).([]float32), offsets, any(weights[:len(offsets)]).([]float32))
	case []float64:
		inUse.mean64(dst, any(src).([]float64), offsets, any(weights[:len(offsets)]).([]float64))
	}
}

// checkRows stands in for the bounds checks that assembly lacks, and reports whether there is work.
func checkRows(width, tile, available int, offsets []int32) bool {
	if width%tile != 0 || len(offsets) == 0 || width > available {
		panic("kernel: rows of the wrong shape")
	}
	within := allWithin
	if len(offsets) < vectorMoves {
		within = allWithinPortable
	}
	if !within(offsets, uint32(available-width)) {
		panic("kernel: row outside its source")
	}
	return width > 0
}

var allWithin = allWithinPortable

func allWithinPortable(offsets []int32, last uint32) bool {
	for _, offset := range offsets {
		if uint32(offset) > last {
			return false
		}
	}
	return true
}
