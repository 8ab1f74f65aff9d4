package change

import (
	"cmp"
	"math"
	"slices"
)

// ranks numbers values from the lowest, centred on 0. Equal values share their mean rank.
func ranks(values []float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		for _, other := range values {
			out[i] += float64(cmp.Compare(v, other)) / 2
		}
	}
	return out
}

// mannKendall is the number of pairs that rise less those that fall, with its variance for independent values.
func mannKendall(values []float64) (s, variance float64) {
	spread := func(n int) float64 { return float64(n) * float64(n-1) * float64(2*n+5) / 18 }
	ties := map[float64]int{}
	variance = spread(len(values))
	for i, v := range values {
		for _, earlier := range values[:i] {
			s += float64(cmp.Compare(v, earlier))
		}
		variance -= spread(ties[v]+1) - spread(ties[v])
		ties[v]++
	}
	return s, variance
}

// trendChance is the two-sided p-value of the Mann-Kendall test, with its variance multiplied by inflation.
func trendChance(values []float64, inflation float64) float64 {
	s, variance := mannKendall(values)
	if variance <= 0 {
		return 1
	}
	return math.Erfc(max(math.Abs(s)-1, 0) / math.Sqrt(2*variance*inflation))
}

// senSlope is the median of the slopes between all pairs of years.
func senSlope(years []int, values []float64) float64 {
	var slopes []float64
	for i := range values {
		for j := range i {
			slopes = append(slopes, (values[i]-values[j])/float64(years[i]-years[j]))
		}
	}
	return median(slopes)
}

// cuts holds at k the pairs that rise from the first k values to the rest, less those that fall.
func cuts(values []float64) []float64 {
	u := make([]float64, len(values)+1)
	for k, rank := range ranks(values) {
		u[k+1] = u[k] - 2*rank
	}
	return u
}

// pettitt is the largest of the cuts, without its sign.
func pettitt(values []float64) float64 {
	u := cuts(values)
	return max(slices.Max(u), -slices.Min(u))
}

// shiftChance is the approximate p-value of Pettitt's test, with its variance multiplied by inflation.
func shiftChance(values []float64, inflation float64) float64 {
	k, n := pettitt(values), float64(len(values))
	return min(2*math.Exp(-6*k*k/(n*n*(n+1)*inflation)), 1)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
