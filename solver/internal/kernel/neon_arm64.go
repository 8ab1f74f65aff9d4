//go:build !purego

package kernel

// Every arm64 processor has NEON.
func init() {
	meanOfMaxima, meanOfBest = meanOfMaximaNEON, meanOfBestNEON
	mean32, mean64 = mean32NEON, mean64NEON
}

//go:noescape
func meanOfMaximaNEON(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func meanOfBestNEON(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)

//go:noescape
func mean32NEON(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func mean64NEON(dst, src []float64, offsets []int32, weights []float64)
