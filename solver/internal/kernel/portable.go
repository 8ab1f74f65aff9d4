package kernel

// The conversions around products keep the compiler from fusing them with the sum, which would
// round differently from one processor to the next.

func meanOfMaximaPortable(dst, src []float32, offsets []int32, weights []float32) {
	n := len(offsets) / len(weights)
	for at := 0; at < len(dst); at += Tile {
		var sum [Tile]float32
		for p, weight := range weights {
			rows := offsets[p*n:][:n]
			best := [Tile]float32(src[int(rows[0])+at:])
			for _, offset := range rows[1:] {
				for i, value := range (*[Tile]float32)(src[int(offset)+at:]) {
					if value > best[i] {
						best[i] = value
					}
				}
			}
			for i, value := range &best {
				sum[i] += float32(weight * value)
			}
		}
		copy(dst[at:], sum[:])
	}
}

func meanOfBestPortable(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16) {
	n := len(offsets) / len(weights)
	for at := 0; at < len(dst); at += Tile {
		var sum [Tile]float64
		for p, weight := range weights {
			var best [Tile]float64
			chosen := (*[Tile]uint16)(choice[p*len(dst)+at:])
			for k, offset := range offsets[p*n:][:n] {
				gain := gains[p*n+k]
				for i, value := range (*[Tile]float64)(src[int(offset)+at:]) {
					if value += gain; k == 0 || value > best[i] {
						best[i], chosen[i] = value, uint16(k)
					}
				}
			}
			for i, value := range &best {
				sum[i] += float64(weight * value)
			}
		}
		copy(dst[at:], sum[:])
	}
}

func meanPortable[T Float](dst, src []T, offsets []int32, weights []T) {
	clear(dst)
	for k, offset := range offsets {
		weight := weights[k]
		for i, value := range src[offset:][:len(dst)] {
			dst[i] += T(weight * value)
		}
	}
}
