//go:build !purego

package kernel

//go:noescape
func meanOfMaximaAVX512(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func meanOfBestAVX512(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)

//go:noescape
func meanOfMaxBlendsAVX512(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int)

//go:noescape
func meanOfBestBlendsAVX512(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16)

//go:noescape
func mean32AVX512(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func mean64AVX512(dst, src []float64, offsets []int32, weights []float64)

//go:noescape
func addScaledAVX512(dst, src []float64, factor float64)
