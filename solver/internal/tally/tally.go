// Package tally summarises millions of values in little memory, with a result that does not depend
// on their order.
package tally

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

const bins = 1 << 15

// Tally counts values in fine bins, and keeps the few that fall outside.
type Tally struct {
	start, perUnit float64
	bins           []point
	outliers       []float64
}

// point stands for the values of one bin by the lowest of them, so that a law with few values keeps them exactly.
type point struct {
	value float64
	count int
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
	return &Tally{start: start, perUnit: 1 / width, bins: make([]point, bins)}
}

// Fork returns an empty tally with the same bins.
func (t *Tally) Fork() *Tally {
	return &Tally{start: t.start, perUnit: t.perUnit, bins: make([]point, bins)}
}

// Add counts the values.
func (t *Tally) Add(values []float64) {
	for _, value := range values {
		if position := (value - t.start) * t.perUnit; position >= 0 && position < bins {
			t.bins[int(position)].add(point{value, 1})
		} else {
			t.outliers = append(t.outliers, value)
		}
	}
}

func (p *point) add(other point) {
	if p.count == 0 || other.value < p.value {
		p.value = other.value
	}
	p.count += other.count
}

// Merge adds the counts of a fork.
func (t *Tally) Merge(fork *Tally) {
	for i, bin := range fork.bins {
		if bin.count > 0 {
			t.bins[i].add(bin)
		}
	}
	t.outliers = append(t.outliers, fork.outliers...)
}

// Distribution is the law of the values counted.
type Distribution struct {
	values []float64
	// upTo[i] counts the values up to and including values[i].
	upTo []int
}

// Distribution returns the law of what has been counted, which must not be nothing.
func (t *Tally) Distribution() Distribution {
	points := slices.DeleteFunc(slices.Clone(t.bins), func(p point) bool { return p.count == 0 })
	for _, value := range t.outliers {
		points = append(points, point{value, 1})
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.value, b.value) })
	var d Distribution
	total := 0
	for _, p := range points {
		total += p.count
		d.values, d.upTo = append(d.values, p.value), append(d.upTo, total)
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

// TailMean is the mean of the given share of values, from the lowest up.
func (d Distribution) TailMean(share float64) float64 {
	want, taken, sum := share*d.total(), 0.0, 0.0
	for i, value := range d.values {
		upTo := min(float64(d.upTo[i]), want)
		sum, taken = sum+value*(upTo-taken), upTo
	}
	return sum / want
}
