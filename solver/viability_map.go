package solver

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/parallel"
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
	lowGain, highGain = max(lowGain, threshold-m.size.mapRadius()), min(highGain, threshold+m.size.mapRadius())
	lead := m.Lead()
	result := &Map{Guarantee: lead.Guarantee, Ceiling: lead.Ceiling, Levels: m.mapLevelList(highGain - min(0, lowGain)), Gains: m.mapGains(threshold, lowGain, highGain)}
	var variants []promises
	for _, level := range result.Levels {
		variants = append(variants, m.promises.withLevel(level))
	}
	covered, needs, all := m.covered(threshold), make([]span, len(result.Gains)), flat
	for i, gain := range result.Gains {
		// Where the year's end treats this gain otherwise than the threshold, one bound moves a step outwards.
		need, leniency := m.gainGrid.above(gain), slices.Compare(covered, m.covered(gain))
		needs[i] = span{need + min(0, leniency), need + max(0, leniency)}
		all = all.join(needs[i])
	}
	lanes, err := m.sweep(ctx, variants, []rounding{roundDown, roundUp}, covered, all, parallel.Cores(), progress)
	if err != nil {
		return nil, err
	}
	for _, pair := range lanes {
		low, high := make([]float64, len(result.Gains)), make([]float64, len(result.Gains))
		for i, need := range needs {
			low[i] = m.readProbability(pair[0], need.last)
			high[i] = max(low[i], m.readProbability(pair[1], need.first))
		}
		result.ProbabilityLow, result.ProbabilityHigh = append(result.ProbabilityLow, low), append(result.ProbabilityHigh, high)
	}
	return result, nil
}

// readProbability keeps the six decimals that single precision can vouch for.
func (m *Model) readProbability(first *sheet[float32], need int) float64 {
	return min(1, math.Round(float64(first.at(m.start(), need))*1e6)/1e6)
}

func (m *Model) mapGains(threshold, low, high float64) []float64 {
	const most = 300
	if listed := m.in.Viability.Gains; len(listed) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(listed)))
	}
	first, last := m.gainGrid.below(low), m.gainGrid.above(high)+1
	every := (last-first)/most + 1
	gains := []float64{threshold}
	for n := first; n < last+every; n += every {
		gains = append(gains, m.gainGrid.at(n))
	}
	slices.Sort(gains)
	return slices.Compact(gains)
}

// mapLevelList thins the grid's storages where time requires it, and always keeps the guarantee's own level.
func (m *Model) mapLevelList(highGain float64) []float64 {
	if len(m.promises) == 0 {
		return []float64{0}
	}
	if listed := m.in.Viability.Levels; len(listed) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(listed)))
	}
	seconds, bytes := m.mapCost(m.size, m.gainGrid, highGain)
	return m.Levels(int(m.mapLevels(m.size, seconds, bytes)))
}

// Levels returns about the given number of evenly spaced grid storages, from empty to full or to the lead's
// own ceiling. The lead's level stands in for the storage that it is rounded to. The model must have a guarantee.
func (m *Model) Levels(count int) []float64 {
	lead := m.Lead()
	index := m.grid.above(lead.Level)
	if lead.Ceiling {
		index = m.grid.below(lead.Level)
	}
	every, levels := (m.storages+count-1)/count, []float64{lead.Level}
	top := m.storages - 1
	if own := m.promises[lead.Guarantee]; own.hasFloor() && own.hasCeiling() {
		top = m.grid.below(own.ceiling)
	}
	for x := range top + 1 {
		if x != index && ((x-index)%every == 0 || x == 0 || x == top) {
			levels = append(levels, m.grid.at(x))
		}
	}
	slices.Sort(levels)
	return levels
}
