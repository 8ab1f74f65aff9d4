//go:build !purego

package kernel

// Every arm64 processor has NEON.
func init() {
	offer(versions{"neon", meanOfMaximaNEON, meanOfBestNEON, meanOfMaxBlendsNEON, meanOfBestBlendsNEON, mean32NEON, mean64NEON, addScaledPortable})
}

//go:noescape
func meanOfMaximaNEON(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func meanOfBestNEON(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)

//go:noescape
func mean32NEON(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func mean64NEON(dst, src []float64, offsets []int32, weights []float64)

//go:noescape
func meanOfMaxBlendsNEON(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int)

//go:noescape
func meanOfBestBlendsNEON(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16)
