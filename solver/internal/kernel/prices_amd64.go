//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func init() {
	for _, k := range priceKernels() {
		bestByPrice = k.best
	}
}

type priceKernel struct {
	name string
	best func(m *Market, lists [][]Move, choice []uint16, runs []uint64)
}

// priceKernels lists those that the processor can run, the fastest last.
func priceKernels() (all []priceKernel) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		all = append(all, priceKernel{"AVX2", bestByPriceAVX2})
		if cpu.X86.HasAVX512F {
			all = append(all, priceKernel{"AVX-512", bestByPriceAVX512})
		}
	}
	return all
}

//go:noescape
func bestByPriceAVX2(m *Market, lists [][]Move, choice []uint16, runs []uint64)

//go:noescape
func bestByPriceAVX512(m *Market, lists [][]Move, choice []uint16, runs []uint64)
