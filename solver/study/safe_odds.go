package study

import (
	"math"
	"slices"
)

// estimateMargin is what odds of a half lose for being an estimate, in a model that interpolates. Its
// policies fall short of their estimate by less. Odds nearer to 0 or 1 lose less.
const estimateMargin = 0.005

// SafeOdds returns, by the map's level and on the finest gains that it has, odds that can be promised: the lower bound, or
// the estimate less a margin where the model interpolates and that bound is wide. It is nil without a map.
func (r *Report) SafeOdds() (gains []float64, odds [][]float64) {
	m := r.Map
	if m == nil {
		return nil, nil
	}
	gains, low, estimate := m.Gains, m.ProbabilityLow, m.ProbabilityEstimate
	if m.FineGains != nil {
		gains, low, estimate = m.FineGains, m.FineLow, m.FineEstimate
	}
	for level, row := range low {
		row = slices.Clone(row)
		for i := 0; i < len(row) && r.Grid.Interpolated && estimate != nil; i++ {
			p := estimate[level][i]
			row[i] = max(row[i], p-2*estimateMargin*math.Sqrt(p*(1-p)))
		}
		odds = append(odds, row)
	}
	return gains, odds
}
