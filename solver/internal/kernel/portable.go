package kernel

import "math"

// The conversions around products keep the compiler from fusing them with the sum, which would
// round differently from one processor to the next.

// meanOfMaximaPortable keeps eight columns in registers. Values are never negative, so their bits
// compare as integers, which every processor can do without a branch.
func meanOfMaximaPortable(dst, src []float32, offsets []int32, weights []float32) {
	n, bits := len(offsets)/len(weights), math.Float32bits
	clear(dst)
	for at := 0; at < len(dst); at += 8 {
		sum, src := (*[8]float32)(dst[at:]), src[at:]
		for p, weight := range weights {
			var a, b, c, d, e, f, g, h uint32
			for _, offset := range offsets[p*n:][:n] {
				row := (*[8]float32)(src[offset : int(offset)+8])
				a, b, c, d = max(a, bits(row[0])), max(b, bits(row[1])), max(c, bits(row[2])), max(d, bits(row[3]))
				e, f, g, h = max(e, bits(row[4])), max(f, bits(row[5])), max(g, bits(row[6])), max(h, bits(row[7]))
			}
			for i, best := range &[8]uint32{a, b, c, d, e, f, g, h} {
				sum[i] += float32(weight * math.Float32frombits(best))
			}
		}
	}
}

func meanOfBestPortable(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16) {
	n := len(offsets) / len(weights)
	clear(dst)
	for at := 0; at < len(dst); at += 4 {
		sum, src := (*[4]float64)(dst[at:]), src[at:]
		for p, weight := range weights {
			a := leader{value: math.Inf(-1)}
			b, c, d, gains := a, a, a, gains[p*n:][:n]
			for k, offset := range offsets[p*n:][:n] {
				row, gain := (*[4]float64)(src[offset:int(offset)+4]), gains[k]
				a, b, c, d = a.or(row[0]+gain, k), b.or(row[1]+gain, k), c.or(row[2]+gain, k), d.or(row[3]+gain, k)
			}
			for i, best := range &[4]leader{a, b, c, d} {
				sum[i] += float64(weight * best.value)
				choice[p*len(dst)+at+i] = uint16(best.row)
			}
		}
	}
}

// leader is the best value so far, and the first row to reach it.
type leader struct {
	value float64
	row   int
}

func (l leader) or(value float64, row int) leader {
	if value > l.value {
		return leader{value, row}
	}
	return l
}

func meanPortable[T Float](dst, src []T, offsets []int32, weights []T) {
	clear(dst)
	for k, offset := range offsets {
		weight := weights[k]
		for i, value := range src[offset:][:len(dst)] {
			dst[i] += T(weight * value) //nolint:unconvert // it stops fusing
		}
	}
}
