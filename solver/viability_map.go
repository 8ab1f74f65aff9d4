package solver

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Map gives the best viability probability by storage level and gain threshold, both ascending.
// Without a guarantee of a level it has the one level 0.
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
	// ProbabilityEstimate is the best probability itself, found by interpolation. It lies between the two.
	ProbabilityEstimate [][]float64 `json:"probability_estimate,omitempty"`
	// Where the instance lists few gains, FineGains adds about 300 between them. FineLow is the lower bound at those, and
	// FineEstimate the estimate, which only a model that interpolates gives.
	FineGains    []float64   `json:"fine_gains,omitempty"`
	FineLow      [][]float64 `json:"fine_low,omitempty"`
	FineEstimate [][]float64 `json:"fine_estimate,omitempty"`
}

// denseGains is about how many gains a map has, unless they are listed.
const denseGains = 300

// SolveMap computes the map at the instance's levels and gains. Where the instance lists none, it
// takes the grid's storages, and about 300 gains from lowGain to highGain. Where the model
// rounds, the bounds at the threshold are those of SolveViability, and at other gains they may be one
// gain step wider. Where it interpolates they follow from the estimates, and are much wider.
func (m *Model) SolveMap(ctx context.Context, threshold, lowGain, highGain float64, progress Progress) (*Map, error) {
	lowGain, highGain = max(lowGain, threshold-m.plan.MapRadius()), min(highGain, threshold+m.plan.MapRadius())
	if err := m.takesGainTargets(); err != nil {
		return nil, err
	}
	if !finite(threshold + lowGain + highGain) {
		return nil, errThreshold
	}
	lead := m.Lead()
	result := &Map{Guarantee: lead.Guarantee, Ceiling: lead.Ceiling, Levels: m.mapLevels(highGain - min(m.start().Gain, lowGain)), Gains: m.mapGains(threshold, lowGain, highGain)}
	fine := m.withGainsBetween(result.Gains)
	e, err := m.mapOdds(ctx, threshold, result.Levels, fine, progress)
	if err != nil {
		return nil, err
	}
	for i, row := range e.Best {
		for j := range row {
			// Rounding must not let a stricter level look likelier.
			if i > 0 && lead.Ceiling {
				row[j] = max(row[j], e.Best[i-1][j])
			} else if i > 0 {
				row[j] = min(row[j], e.Best[i-1][j])
			}
			row[j] = max(e.Low[i][j], min(row[j], e.High[i][j]))
		}
	}
	listed := func(row []float64) []float64 {
		return vec.Map(result.Gains, func(gain float64) float64 { i, _ := slices.BinarySearch(fine, gain); return row[i] })
	}
	result.ProbabilityLow, result.ProbabilityHigh, result.ProbabilityEstimate = vec.Map(e.Low, listed), vec.Map(e.High, listed), vec.Map(e.Best, listed)
	if len(fine) > len(result.Gains) {
		if result.FineGains, result.FineLow = fine, e.Low; m.coarse.Policies {
			result.FineEstimate = e.Best
		}
	}
	return result, nil
}

// withGainsBetween adds points of the gain grid between gains that the instance lists. They cost next to nothing,
// as a pass covers the whole range.
func (m *Model) withGainsBetween(gains []float64) []float64 {
	if len(m.plan.Gains) == 0 || len(gains) >= denseGains {
		return gains
	}
	g, low, high, fine := m.plan.GainGrid, gains[0], gains[len(gains)-1], slices.Clone(gains)
	first, last := g.Above(low), g.Below(high)
	for n := first; n <= last; n += (last-first)/denseGains + 1 {
		if !slices.ContainsFunc(gains, func(gain float64) bool { return math.Abs(gain-g.At(n)) <= g.Noise() }) {
			fine = append(fine, g.At(n))
		}
	}
	slices.Sort(fine)
	return fine
}

// mapOdds gives the estimates with their own bounds, or with those of rounding where the model rounds.
func (m *Model) mapOdds(ctx context.Context, threshold float64, levels, gains []float64, progress Progress) (e target.Estimates, err error) {
	if m.coarse.Policies {
		return target.Estimate(ctx, m.tables, m.spacing(), levels, gains, progress.report)
	}
	var low, high [][]float64
	err = sideBySide(ctx,
		func() (err error) {
			e, err = target.Estimate(ctx, m.tables, m.spacing(), levels, gains, func(int, int) {}) // the bounds take far longer
			return err
		},
		func() (err error) {
			low, high, err = target.Map(ctx, m.tables, threshold, levels, gains, progress.report)
			return err
		})
	e.Low, e.High = low, high
	return e, err
}

func (m *Model) mapGains(threshold, low, high float64) []float64 {
	if listed := m.plan.Gains; len(listed) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(listed)))
	}
	g := m.plan.GainGrid
	first, last := g.Below(low), g.Above(high)+1
	every := (last-first)/denseGains + 1
	gains := []float64{threshold}
	for n := first; n < last+every; n += every {
		gains = append(gains, g.At(n))
	}
	slices.Sort(gains)
	return slices.Compact(gains)
}

// mapLevels thins the grid's storages where time requires it, and always keeps the guarantee's own level.
func (m *Model) mapLevels(highGain float64) []float64 {
	if !m.promises.HasLevel() {
		return []float64{0}
	}
	if listed := m.plan.Levels; len(listed) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(listed)))
	}
	if m.tables.InTurns {
		return m.spreadLevels(int(m.plan.MapLevels(highGain)))
	}
	if m.coarse.Policies {
		return m.spreadLevels(target.MapLanes)
	}
	return m.levels(int(m.plan.MapLevels(highGain)))
}

// leadAxis is the grid of the lead's lake.
func (m *Model) leadAxis() mdp.Axis { return m.tables.Lattice[m.promises[m.Lead().Guarantee].Lake] }

// leadRange returns the grid storage that the lead's level is rounded to, and the highest that it may be moved to.
func (m *Model) leadRange() (own, top int) {
	g, lead := m.leadAxis().Grid, m.Lead()
	if lead.Ceiling {
		return g.Below(lead.Level), m.leadAxis().Length - 1
	}
	if p := m.promises[lead.Guarantee]; p.HasCeiling() {
		return g.Above(lead.Level), g.Below(p.Ceiling)
	}
	return g.Above(lead.Level), m.leadAxis().Length - 1
}

// spreadLevels are count grid storages, as evenly spaced as can be from the dead storage up, or all of
// them if there are fewer. The lead's level takes the place of the nearest.
func (m *Model) spreadLevels(count int) []float64 {
	own, top := m.leadRange()
	g := m.leadAxis().Grid
	bottom := min(g.Below(m.tables.Sites[m.leadAxis().Site].Given.DeadStorage), own, top)
	count = min(count, top-bottom+1)
	levels, nearest := make([]float64, count), 0
	for i := range levels {
		levels[i] = g.At(bottom + (i*(top-bottom)+(count-1)/2)/max(1, count-1))
		if math.Abs(levels[i]-g.At(own)) < math.Abs(levels[nearest]-g.At(own)) {
			nearest = i
		}
	}
	levels[nearest] = m.Lead().Level
	return levels
}

// levels are about count evenly spaced grid storages, from empty to full or to the lead's own ceiling.
// The lead's level stands in for the storage that it is rounded to.
func (m *Model) levels(count int) []float64 {
	index, top := m.leadRange()
	g, every, levels := m.leadAxis().Grid, (m.leadAxis().Length-1)/count+1, []float64{m.Lead().Level}
	for x := range top + 1 {
		if x != index && ((x-index)%every == 0 || x == 0 || x == top) {
			levels = append(levels, g.At(x))
		}
	}
	slices.Sort(levels)
	return levels
}
