package solver

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/target"
)

// Map gives the best viability probability by storage level and gain threshold, both ascending.
// Without a guarantee it has the one level 0.
type Map struct {
	// Guarantee indexes the guarantee whose level varies. That level is its floor, or its
	// ceiling when Ceiling is set.
	Guarantee int       `json:"guarantee"`
	Ceiling   bool      `json:"ceiling,omitempty"`
	Levels    []float64 `json:"levels"`
	Gains     []float64 `json:"gains"`
	// ProbabilityLow[level][gain] is reached by some policy, and no policy beats ProbabilityHigh.
	ProbabilityLow  [][]float64 `json:"probability_low"`
	ProbabilityHigh [][]float64 `json:"probability_high"`
}

// SolveMap computes the map at the instance's levels and gains. Where the instance lists none, it
// takes the grid's storages, and about 300 gains from lowGain to highGain. At the threshold its
// bounds are those of SolveViability; at other gains they may be one gain step wider.
func (m *Model) SolveMap(ctx context.Context, threshold, lowGain, highGain float64, progress Progress) (*Map, error) {
	lowGain, highGain = max(lowGain, threshold-m.plan.MapRadius()), min(highGain, threshold+m.plan.MapRadius())
	if !finite(threshold + lowGain + highGain) {
		return nil, errThreshold
	}
	lead := m.Lead()
	result := &Map{Guarantee: lead.Guarantee, Ceiling: lead.Ceiling, Levels: m.mapLevels(highGain - min(0, lowGain)), Gains: m.mapGains(threshold, lowGain, highGain)}
	var err error
	if result.ProbabilityLow, result.ProbabilityHigh, err = target.Map(ctx, m.tables, threshold, result.Levels, result.Gains, progress.report); err != nil {
		return nil, err
	}
	return result, nil
}

func (m *Model) mapGains(threshold, low, high float64) []float64 {
	const most = 300
	if listed := m.plan.Gains; len(listed) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(listed)))
	}
	g := m.plan.GainGrid
	first, last := g.Below(low), g.Above(high)+1
	every := (last-first)/most + 1
	gains := []float64{threshold}
	for n := first; n < last+every; n += every {
		gains = append(gains, g.At(n))
	}
	slices.Sort(gains)
	return slices.Compact(gains)
}

// mapLevels thins the grid's storages where time requires it, and always keeps the guarantee's own level.
func (m *Model) mapLevels(highGain float64) []float64 {
	if len(m.promises) == 0 {
		return []float64{0}
	}
	if listed := m.plan.Levels; len(listed) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(listed)))
	}
	return m.levels(int(m.plan.MapLevels(highGain)))
}

// levels are about count evenly spaced grid storages, from empty to full or to the lead's own ceiling.
// The lead's level stands in for the storage that it is rounded to.
func (m *Model) levels(count int) []float64 {
	g, lead, storages := m.plan.Grid, m.Lead(), m.tables.Storages
	index := g.Above(lead.Level)
	if lead.Ceiling {
		index = g.Below(lead.Level)
	}
	every, top, levels := (storages-1)/count+1, storages-1, []float64{lead.Level}
	if own := m.promises[lead.Guarantee]; own.HasFloor() && own.HasCeiling() {
		top = g.Below(own.Ceiling)
	}
	for x := range top + 1 {
		if x != index && ((x-index)%every == 0 || x == 0 || x == top) {
			levels = append(levels, g.At(x))
		}
	}
	slices.Sort(levels)
	return levels
}
