// Package change finds a trend or a shift in a river's yearly totals.
//
// It describes the totals by a line (Sen's slope) or by a step, whichever lies closer. The change
// stands if it is large, and if the Mann-Kendall test or Pettitt's finds it beyond chance once the
// persistence that is left around the line or step has been allowed for.
package change

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/history/internal/record"
)

const (
	// fewestYears is the shortest record whose persistence can be told from a change.
	fewestYears = 20
	// fewestAround a step keep one drought at an end of the record from being called a shift.
	fewestAround = 5
	// level is the p-value below which either test speaks.
	level = 0.01
	// leastSize is the smallest change that matters, as a share of the mean.
	leastSize = 0.1
	// stepPenalty is the log-likelihood that a step pays for having chosen its year. With it, planted
	// trends and shifts are mistaken for each other about equally often.
	stepPenalty = 3
	// mostPersistence keeps the allowance finite.
	mostPersistence = 0.9
)

// Change is a trend over the whole record, or a shift within it.
type Change struct {
	// Shift is the place of the first year after a shift, and 0 for a trend.
	Shift int
	// Before and After are a trend's values in the first and last years, or the means on either
	// side of a shift, as shares of the record's mean.
	Before, After float64
}

// Find looks at the totals, none negative, of rising years that may have gaps between them.
func Find(years []int, totals []float64) (Change, bool) {
	// Persistence only weakens the evidence, so most records need no more than this.
	if len(totals) < fewestYears || !isBeyondChance(totals, 1) {
		return Change{}, false
	}
	found, rest := line(years, totals)
	if shift, aroundStep := step(totals); distance(aroundStep)*math.Exp(stepPenalty/float64(len(totals))) < distance(rest) {
		found, rest = shift, aroundStep
	}
	r := persistence(years, rest)
	return found, math.Abs(found.After-found.Before) >= leastSize && isBeyondChance(totals, (1+r)/(1-r))
}

func isBeyondChance(totals []float64, inflation float64) bool {
	return min(trendChance(totals, inflation), shiftChance(totals, inflation)) < level
}

// line describes the totals by a trend, and returns what it leaves unexplained.
func line(years []int, totals []float64) (Change, []float64) {
	slope, rest := senSlope(years, totals), make([]float64, len(totals))
	for i, total := range totals {
		rest[i] = total - slope*float64(years[i]-years[0])
	}
	mean, first := record.Mean(totals), record.Mean(rest)
	return Change{Before: first / mean, After: (first + slope*float64(years[len(years)-1]-years[0])) / mean}, centred(rest)
}

// step describes the totals by a shift, and returns what it leaves unexplained.
func step(totals []float64) (Change, []float64) {
	// Pettitt's own peak is drawn to the middle of the record, so each cut is weighed by its spread.
	u, at := cuts(totals), fewestAround
	score := func(k int) float64 { return u[k] * u[k] / float64(k*(len(totals)-k)) }
	for k := at; k <= len(totals)-fewestAround; k++ {
		if score(k) > score(at) {
			at = k
		}
	}
	before, after, mean := totals[:at], totals[at:], record.Mean(totals)
	return Change{at, record.Mean(before) / mean, record.Mean(after) / mean}, append(centred(before), centred(after)...)
}

func centred(values []float64) []float64 {
	middle, out := median(values), make([]float64, len(values))
	for i, v := range values {
		out[i] = v - middle
	}
	return out
}

// distance sums absolute errors, which one flood does not decide as it would their squares.
func distance(rest []float64) (sum float64) {
	for _, v := range rest {
		sum += math.Abs(v)
	}
	return sum
}

// persistence is the rank correlation of each year with the one before, from 0 to mostPersistence.
func persistence(years []int, rest []float64) float64 {
	var products, pairs, squares float64
	rank, n := ranks(rest), float64(len(rest))
	for i := range rank {
		if squares += rank[i] * rank[i]; i > 0 && years[i] == years[i-1]+1 {
			products, pairs = products+rank[i]*rank[i-1], pairs+1
		}
	}
	if pairs == 0 || squares == 0 {
		return 0
	}
	// Fitting a line or a step takes about (2 + 4r)/n of the correlation with it, which is given back.
	r := (products / pairs) / (squares / n)
	return min(max((n*r+2)/(n-4), 0), mostPersistence)
}
