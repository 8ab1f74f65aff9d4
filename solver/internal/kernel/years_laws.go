package kernel

import (
	"math"
	"slices"
)

// Laws holds finite laws, numbered from 0, and draws from them in constant time (Walker's method).
type Laws struct {
	// By law: its first slot, and their number.
	first, count []uint32
	// A slot gives its own outcome when the draw's remainder is below keep, and the other otherwise.
	keep, own, other []uint32
}

// chunk is the number of entries that a vector kernel reads at once. Each table has room for that past its end.
const chunk = 32

func appendPadded(table []uint32, entry uint32) []uint32 {
	return append(slices.Grow(table, chunk), entry)
}

// Add appends a law whose outcomes are first, first + stride, and so on.
func (l *Laws) Add(probabilities []float64, first, stride int) {
	n, before := len(probabilities), len(l.keep)
	l.first, l.count = appendPadded(l.first, uint32(before)), appendPadded(l.count, uint32(n))
	heights := make([]float64, n)
	var short, tall []int
	file := func(i int) {
		if heights[i] < 1 {
			short = append(short, i)
		} else {
			tall = append(tall, i)
		}
	}
	for i, probability := range probabilities {
		outcome := uint32(first + i*stride)
		l.keep, l.own, l.other = appendPadded(l.keep, math.MaxUint32), appendPadded(l.own, outcome), appendPadded(l.other, outcome)
		heights[i] = probability * float64(n)
		file(i)
	}
	for len(short) > 0 && len(tall) > 0 {
		low, high := short[len(short)-1], tall[len(tall)-1]
		short, tall = short[:len(short)-1], tall[:len(tall)-1]
		l.keep[before+low], l.other[before+low] = uint32(heights[low]*(1<<32)), l.own[before+high]
		heights[high] -= 1 - heights[low]
		file(high)
	}
}

// Draw sets each outcome from the law and the random number in the same place.
func (l *Laws) Draw(outcomes, laws, random *[Batch]uint32) {
	forYears.drawAlias(l, outcomes, laws, random)
}

func drawAliasPortable(l *Laws, outcomes, laws, random *[Batch]uint32) {
	first, keep := l.first, l.keep
	count, own, other := l.count[:len(first)], l.own[:len(keep)], l.other[:len(keep)]
	_, _ = outcomes[0], laws[0]
	for i, number := range random {
		spread := uint64(number) * uint64(count[laws[i]])
		slot := first[laws[i]] + uint32(spread>>32)
		limit, outcome, kept := keep[slot], other[slot], own[slot]
		if uint32(spread) < limit {
			outcome = kept
		}
		outcomes[i] = outcome
	}
}
