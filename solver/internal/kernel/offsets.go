package kernel

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Lines holds a situation's moves a field at a time, and turns their gains into offsets for the other kernels.
type Lines struct {
	sold, cost []float64
	// start is the offset of the row that each move leads to.
	start []int32
}

// Set takes the moves, whose rows ahead start stride apart.
func (l *Lines) Set(moves []Move, stride int) {
	sold, cost, start := vec.Resized(&l.sold, len(moves)), vec.Resized(&l.cost, len(moves)), vec.Resized(&l.start, len(moves))
	for k := range moves {
		sold[k], cost[k], start[k] = moves[k].Sold, moves[k].Cost, moves[k].Next*int32(stride)
	}
}

// Rounder places a gain on a column: Origin less Sign times its whole Steps, which are kept from Least to Most.
type Rounder struct {
	Countdown
	Origin, Sign float64
}

// Blender places a gain between two columns, each of Lanes values.
type Blender struct {
	Origin, PerGain, Most float64
	Lanes                 int32
}

// column is the one at or before a gain's place, with its share of the way to the next.
func (b *Blender) column(gain float64) (column int, share float64) {
	place := clamp(b.Origin-float64(gain*b.PerGain), 0, b.Most)
	column = int(place)
	return column, place - float64(column)
}

// The versions that are in use. They are given at least vectorMoves moves.
var roundLines, blendLines, blendLinesShort = roundLinesPortable, blendLinesPortable, blendLinesShortPortable

const vectorMoves = 4

// Round gives each move's offset at a price.
func (l *Lines) Round(r *Rounder, price float64, offsets []int32) {
	if offsets = offsets[:len(l.start)]; len(offsets) < vectorMoves {
		roundLinesPortable(l, r, price, offsets)
		return
	}
	roundLines(l, r, price, offsets)
}

// Blend gives each move's offset, share and gain at a price.
func (l *Lines) Blend(b *Blender, price float64, offsets []int32, shares, gains []float64) {
	n := len(l.start)
	if n < vectorMoves {
		blendLinesPortable(l, b, price, offsets[:n], shares[:n], gains[:n])
		return
	}
	blendLines(l, b, price, offsets[:n], shares[:n], gains[:n])
}

// BlendShort gives each move's offset at a price, and its share in 2⁻¹⁵.
func (l *Lines) BlendShort(b *Blender, price float64, offsets []int32, shares []int16) {
	n := len(l.start)
	if n < vectorMoves {
		blendLinesShortPortable(l, b, price, offsets[:n], shares[:n])
		return
	}
	blendLinesShort(l, b, price, offsets[:n], shares[:n])
}

func (l *Lines) gain(k int, price float64) float64 { return float64(price*l.sold[k]) - l.cost[k] }

func roundLinesPortable(l *Lines, r *Rounder, price float64, offsets []int32) {
	for k, start := range l.start {
		offsets[k] = start + int32(r.Origin-r.Sign*clamp(math.Floor(l.gain(k, price)/r.Step+r.Slack), r.Least, r.Most))
	}
}

func blendLinesPortable(l *Lines, b *Blender, price float64, offsets []int32, shares, gains []float64) {
	for k, start := range l.start {
		gain := l.gain(k, price)
		column, share := b.column(gain)
		offsets[k], shares[k], gains[k] = start+int32(column)*b.Lanes, share, gain
	}
}

func blendLinesShortPortable(l *Lines, b *Blender, price float64, offsets []int32, shares []int16) {
	for k, start := range l.start {
		column, share := b.column(l.gain(k, price))
		offsets[k], shares[k] = start+int32(column)*b.Lanes, int16(share*(1<<15))
	}
}

// clamp is for the inner loops, where min and max's care for NaN and −0 is slow.
func clamp(value, low, high float64) float64 {
	if value < low {
		return low
	}
	if value > high {
		return high
	}
	return value
}
