package kernel

// The blended kernels read each row between two of its places: at offset o with share s, column i
// is src[o+i] + s·(src[o+i+lag] − src[o+i]). In that form a flat row stays exactly flat.

// BlendTile is the number of columns that the rows of MeanOfBestBlends must be a multiple of.
const BlendTile = 16

// MeanOfMaxBlends is MeanOfMaxima on blended rows of sixteen bits, of which a vector holds twice as many.
// Shares are in 2⁻¹⁵, and each product is rounded. A lag above 1 serves rows that interleave that many.
func MeanOfMaxBlends(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int) {
	if checkRows(len(dst), Tile, len(src[lag:]), offsets) {
		inUse.meanOfMaxBlends(dst, src, offsets, shares[:len(offsets)], weights, lag)
	}
}

// MeanOfBestBlends is MeanOfBest on blended rows, with a lag of 1.
func MeanOfBestBlends(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16) {
	if checkRows(len(dst), BlendTile, len(src)-1, offsets) {
		inUse.meanOfBestBlends(dst, src, offsets, shares[:len(offsets)], gains[:len(offsets)], weights, choice[:len(weights)*len(dst)])
	}
}

// AddScaled adds factor times src, of any length, to the start of dst.
func AddScaled(dst, src []float64, factor float64) { inUse.addScaled(dst[:len(src)], src, factor) }

func meanOfMaxBlendsPortable(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int) {
	n := len(offsets) / len(weights)
	clear(dst)
	for at := 0; at < len(dst); at += Tile {
		for p, weight := range weights {
			var best [Tile]int32
			for k, offset := range offsets[p*n:][:n] {
				low, high, share := (*[Tile]int16)(src[at+int(offset):]), (*[Tile]int16)(src[at+int(offset)+lag:]), int32(shares[p*n+k])
				for i := range best {
					best[i] = max(best[i], int32(low[i])+(share*int32(high[i]-low[i])+1<<14)>>15)
				}
			}
			for i := range best {
				dst[at+i] += float32(weight * float32(best[i]))
			}
		}
	}
}

func meanOfBestBlendsPortable(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16) {
	n := len(offsets) / len(weights)
	clear(dst)
	for at := 0; at < len(dst); at += BlendTile {
		for p, weight := range weights {
			var best [BlendTile]leader
			for k, offset := range offsets[p*n:][:n] {
				row, share, gain := (*[BlendTile + 1]float64)(src[at+int(offset):]), shares[p*n+k], gains[p*n+k]
				for i := range best {
					if value := row[i] + float64(share*(row[i+1]-row[i])) + gain; k == 0 || value > best[i].value {
						best[i] = leader{value, k}
					}
				}
			}
			for i := range best {
				dst[at+i] += float64(weight * best[i].value)
				choice[p*len(dst)+at+i] = uint16(best[i].row)
			}
		}
	}
}

func addScaledPortable(dst, src []float64, factor float64) {
	for i, value := range src[:len(dst)] {
		dst[i] += float64(factor * value)
	}
}
