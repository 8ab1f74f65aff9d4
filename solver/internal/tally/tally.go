// Package tally summarises millions of values in little memory, with a result that does not depend
// on their order.
package tally

import (
	"math"
	"slices"
	"sort"
)

const bins = 1 << 15

// Tally counts values in fine bins, and keeps the few that fall outside.
type Tally struct {
	start, perUnit float64
	bins           *[bins]point
	outliers       []float64
	markedOutliers []float64
}

// point stands for the values of one bin by the lowest of them, so that a law with few values keeps them exactly.
type point struct {
	value float64
	// These hold forty times the years that a study may have.
	count, marked uint32
}

// New returns a tally whose bins cover three times the bulk of the sample, with an edge at edge.
func New(sample []float64, edge float64) *Tally {
	sorted := slices.Sorted(slices.Values(sample))
	low, high := sorted[len(sorted)/100], sorted[len(sorted)-1-len(sorted)/100]
	width := 3 * max(high-low, 1e-6*math.Abs(high), 1e-9) / bins
	start := (low+high)/2 - width*bins/2
	if steps := math.Round((edge - start) / width); steps >= 0 && steps <= bins {
		start = edge - steps*width
	}
	return &Tally{start: start, perUnit: 1 / width, bins: emptyBins()}
}

// Fork returns an empty tally with the same bins.
func (t *Tally) Fork() *Tally {
	return &Tally{start: t.start, perUnit: t.perUnit, bins: emptyBins()}
}

func emptyBins() *[bins]point {
	empty := new([bins]point)
	for i := range empty {
		empty[i].value = math.Inf(1)
	}
	return empty
}

// Add counts the values.
func (t *Tally) Add(values []float64) {
	start, perUnit, all := t.start, t.perUnit, t.bins
	for _, value := range values {
		if position := (value - start) * perUnit; position >= 0 && position < bins {
			all[int(position)].add(point{value: value, count: 1})
		} else {
			t.outliers = append(t.outliers, value)
		}
	}
}

// Mark sets apart some of the values that have been added, in no further bins.
func (t *Tally) Mark(values []float64) {
	for _, value := range values {
		if position := (value - t.start) * t.perUnit; position >= 0 && position < bins {
			t.bins[int(position)].marked++
		} else {
			t.markedOutliers = append(t.markedOutliers, value)
		}
	}
}

// add has no branch, which the processor would often guess wrong.
func (p *point) add(other point) { p.value, p.count = min(p.value, other.value), p.count+other.count }

// Merge adds the counts of a fork.
func (t *Tally) Merge(fork *Tally) {
	for i, bin := range fork.bins {
		t.bins[i].add(bin)
		t.bins[i].marked += bin.marked
	}
	t.outliers, t.markedOutliers = append(t.outliers, fork.outliers...), append(t.markedOutliers, fork.markedOutliers...)
}

// Distribution is the law of the values counted.
type Distribution struct {
	values []float64
	// upTo[i] counts the values up to and including values[i].
	upTo []int
	// markedUpTo[i] counts the marked ones among those.
	markedUpTo []uint32
}

// Distribution returns the law of what has been counted, which must not be nothing.
func (t *Tally) Distribution() Distribution {
	outliers, most := slices.Sorted(slices.Values(t.outliers)), bins+len(t.outliers)
	markedOutliers := slices.Sorted(slices.Values(t.markedOutliers))
	d, total, marked := Distribution{make([]float64, 0, most), make([]int, 0, most), make([]uint32, 0, most)}, 0, uint32(0)
	add := func(p point) {
		if len(markedOutliers) > 0 && markedOutliers[0] == p.value {
			p.marked, markedOutliers = 1, markedOutliers[1:]
		}
		total, marked = total+int(p.count), marked+p.marked
		d.values, d.upTo, d.markedUpTo = append(d.values, p.value), append(d.upTo, total), append(d.markedUpTo, marked)
	}
	for _, bin := range t.bins {
		if bin.count == 0 {
			continue
		}
		for ; len(outliers) > 0 && outliers[0] < bin.value; outliers = outliers[1:] {
			add(point{value: outliers[0], count: 1})
		}
		add(bin)
	}
	for _, value := range outliers {
		add(point{value: value, count: 1})
	}
	return d
}

func (d Distribution) total() float64 { return float64(d.upTo[len(d.upTo)-1]) }

// Quantile is the lowest value that at least the given share of values do not exceed.
func (d Distribution) Quantile(share float64) float64 {
	rank := int(math.Ceil(share*d.total() - 1e-9))
	return d.values[min(sort.SearchInts(d.upTo, rank), len(d.values)-1)]
}

// ShareBelow is the share of values under limit.
func (d Distribution) ShareBelow(limit float64) float64 {
	i := sort.SearchFloat64s(d.values, limit)
	if i == 0 {
		return 0
	}
	return float64(d.upTo[i-1]) / d.total()
}

// UnmarkedBelow is the share of all values that are under limit and not marked.
func (d Distribution) UnmarkedBelow(limit float64) float64 {
	i := sort.SearchFloat64s(d.values, limit)
	if i == 0 {
		return 0
	}
	return float64(d.upTo[i-1]-int(d.markedUpTo[i-1])) / d.total()
}

// TailMean is the mean of the given share of values, from the lowest up.
func (d Distribution) TailMean(share float64) float64 {
	want, taken, sum := share*d.total(), 0.0, 0.0
	for i, value := range d.values {
		upTo := min(float64(d.upTo[i]), want)
		sum, taken = sum+value*(upTo-taken), upTo
	}
	return sum / want
}
