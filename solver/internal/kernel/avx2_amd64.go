//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 {
		meanOfMaxima, meanOfBest = meanOfMaximaAVX2, meanOfBestAVX2
		mean32, mean64 = mean32AVX2, mean64AVX2
	}
}

//go:noescape
func meanOfMaximaAVX2(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func meanOfBestAVX2(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)

//go:noescape
func mean32AVX2(dst, src []float32, offsets []int32, weights []float32)

//go:noescape
func mean64AVX2(dst, src []float64, offsets []int32, weights []float64)
