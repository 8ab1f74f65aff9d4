package target

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// rounding takes gains to the gain grid: down for a probability that is sure to be reached, up
// for one that cannot be beaten.
type rounding int

const (
	roundDown rounding = iota
	roundUp
)

// onGainGrid returns the same model with needs counted on another grid.
func onGainGrid(m *mdp.Model, step grid.Step) *mdp.Model {
	other := *m
	other.GainGrid = step
	return &other
}

// firstNeed is the need at the model's start, rounded up.
func firstNeed(m *mdp.Model, threshold float64) int {
	return m.GainGrid.Above(threshold - m.Start.Gain)
}

// covered returns, by state, the largest need that the final value still covers. A year gets back
// here what rounding added to its first need, so that only the stages' gains are ever rounded.
func covered(m *mdp.Model, threshold float64) []int {
	excess := max(0, min(m.GainGrid.At(firstNeed(m, threshold))-(threshold-m.Start.Gain), float64(m.GainGrid)))
	return vec.Map(m.Final, func(value float64) int { return m.GainGrid.Below(value + excess) })
}

// reachableNeeds returns, for each date from the start on, the needs that a year can have if it starts within first.
func reachableNeeds(m *mdp.Model, first Span) []Span {
	needs := make([]Span, len(m.Stages)+1)
	needs[m.Start.Stage] = first
	for t := m.Start.Stage; t < len(m.Stages); t++ {
		gains := inSteps(m.GainGrid, m.Stages[t].Gains)
		needs[t+1] = Span{needs[t].First - gains.Last, needs[t].Last - min(0, gains.First)}
	}
	return needs
}

func finalNeeds(covered []int, reachable Span) Span {
	return reachable.within(Span{slices.Min(covered), slices.Max(covered) + 1}).tiled(1)
}

// smoothFinalTable is finalTable with its step spread over one cell, so that it keeps its place between two needs.
func smoothFinalTable[T kernel.Float](m *mdp.Model, reachable Span, worth func(state int) T, shortBy T) *valueTable[T] {
	g, s := m.GainGrid, &valueTable[T]{}
	s.reshape(reachable.within(Span{g.Below(slices.Min(m.Final)) - 1, g.Above(slices.Max(m.Final)) + 1}).tiled(1), 1, m.Regimes*m.Storages)
	for state := range s.bands {
		for i := range s.row(state) {
			s.row(state)[i] = worth(state) - T(shortBy*T(max(0, min(float64(s.needs.First+i)-m.Final[state]/float64(g)+0.5, 1)))) //nolint:unconvert // it stops fusing
		}
		s.findBand(state, 0)
	}
	return s
}

// exactNeed is the need at the model's start, in steps and not rounded.
func exactNeed(m *mdp.Model, threshold float64) float64 {
	return (threshold - m.Start.Gain) / float64(m.GainGrid)
}

// around holds the needs on either side of that one.
func around(m *mdp.Model, threshold float64) Span {
	need := m.GainGrid.Below(threshold - m.Start.Gain)
	return Span{need - 1, need + 1}
}

// finalTable is worth(state) where the final value covers the need, and shortBy less where it does not.
func finalTable[T kernel.Float](m *mdp.Model, covered []int, reachable Span, worth func(state int) T, shortBy T) *valueTable[T] {
	s := &valueTable[T]{}
	s.reshape(finalNeeds(covered, reachable), 1, m.Regimes*m.Storages)
	for state := range s.bands {
		row := s.row(state)
		met := Span{0, len(row)}.Clamp(covered[state] + 1 - s.needs.First)
		vec.Fill(row[:met], worth(state))
		vec.Fill(row[met:], worth(state)-shortBy)
		s.findBand(state, 0)
	}
	return s
}

// wantedStarts lists the storages that a year can start stage t with and still succeed.
func wantedStarts(m *mdp.Model, t int, broken func(storage int) promise.Set) []int {
	var wanted []int
	if t == m.Start.Stage {
		for _, mass := range m.Place(m.Start) {
			wanted = append(wanted, mass.Storage)
		}
		slices.Sort(wanted)
		return slices.Compact(wanted)
	}
	for x := range m.Storages {
		if broken(x) == 0 {
			wanted = append(wanted, x)
		}
	}
	return wanted
}

// wantedInAny lists the storages that pass the test before stage t under any of the variants.
func wantedInAny(m *mdp.Model, t int, variants []promise.List) []int {
	return wantedStarts(m, t, func(x int) promise.Set {
		least := promise.Set(1)
		for _, variant := range variants {
			least = min(least, m.Test(variant, t, m.Point(x)).Broken)
		}
		return least
	})
}

// roundings counts the gains that are brought to the grid from a stage to the year's end.
func roundings(m *mdp.Model, from int) int { return (len(m.Stages) - from) * m.Turns }

// GainsOnGrid reports whether rounding changes no stage's gain, so that both bounds are the probability itself.
func GainsOnGrid(m *mdp.Model) bool {
	on := func(gain float64) bool { return m.GainGrid.Below(gain) == m.GainGrid.Above(gain) }
	for t := m.Start.Stage; t < len(m.Stages); t++ {
		for _, b := range m.Stages[t].Branches {
			for s := range b.AllSituations() {
				for _, price := range b.Prices {
					for k := range s.Moves {
						if !on(s.Moves[k].Gain(price.Value)) {
							return false
						}
					}
				}
			}
		}
	}
	return true
}
