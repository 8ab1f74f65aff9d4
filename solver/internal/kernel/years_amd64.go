//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 {
		offeredForYears = append(offeredForYears, yearVersions{"avx2", fillRandomAVX2, drawAliasAMD64, countDownAVX2})
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		offeredForYears = append(offeredForYears, yearVersions{"avx512", fillRandomAVX512, drawFromSmallLaws, countDownAVX512})
	}
	forYears = offeredForYears[len(offeredForYears)-1]
}

// The vector kernel reads every slot for each sixteen draws, which pays up to about this many.
const maxVectorSlots = 16 * chunk

func drawFromSmallLaws(l *Laws, outcomes, laws, random *[Batch]uint32) {
	if len(l.first) == 0 || len(l.first) > chunk || len(l.keep) > maxVectorSlots {
		drawAliasAMD64(l, outcomes, laws, random)
		return
	}
	drawAliasAVX512(l, outcomes, laws, random)
}

//go:noescape
func fillRandomAVX512(r *Random, numbers *Numbers)

//go:noescape
func drawAliasAVX512(l *Laws, outcomes, laws, random *[Batch]uint32)

//go:noescape
func countDownAVX512(c *Countdown, needs *[Batch]int32, gains *[Batch]float64)

// drawAliasAMD64 has no vectors, as their gathers are slower than single reads.
//
//go:noescape
func drawAliasAMD64(l *Laws, outcomes, laws, random *[Batch]uint32)

//go:noescape
func countDownAVX2(c *Countdown, needs *[Batch]int32, gains *[Batch]float64)

//go:noescape
func fillRandomAVX2(r *Random, numbers *Numbers)
