//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		fillRandom, drawAlias, countDown = fillRandomAVX512, drawFromSmallLaws, countDownAVX512
	}
}

// The vector kernel reads every slot for each sixteen draws, which pays up to about this many.
const maxVectorSlots = 16 * chunk

func drawFromSmallLaws(l *Laws, outcomes, laws, random *[Batch]uint32) {
	if len(l.first) == 0 || len(l.first) > chunk || len(l.keep) > maxVectorSlots {
		drawAliasPortable(l, outcomes, laws, random)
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
