//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 {
		roundLines, blendLines, blendLinesShort, allWithin = roundLinesAVX2, blendLinesAVX2, blendLinesShortAVX2, allWithinAVX2
	}
}

//go:noescape
func roundLinesAVX2(l *Lines, r *Rounder, price float64, offsets []int32)

//go:noescape
func blendLinesAVX2(l *Lines, b *Blender, price float64, offsets []int32, shares, gains []float64)

//go:noescape
func blendLinesShortAVX2(l *Lines, b *Blender, price float64, offsets []int32, shares []int16)

//go:noescape
func allWithinAVX2(offsets []int32, last uint32) bool
