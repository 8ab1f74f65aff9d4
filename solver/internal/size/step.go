package size

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
)

// Mark is a volume of the instance that the grid should hold.
type Mark struct {
	// Name starts a sentence.
	Name  string
	Site  int
	Value float64
	// up is set where safety means rounding up, as for a level to keep.
	up bool
	// size is the volume against which a rounding error counts.
	size float64
}

// On is the volume that the mark is taken as.
func (k Mark) On(g grid.Step) float64 {
	if k.up {
		return g.Ceil(k.Value)
	}
	return g.Floor(k.Value)
}

func (s *Spec) marks(site int) []Mark {
	r := s.Sites()[site].Plant
	all := []Mark{
		{Name: "The capacity", Value: r.Capacity, size: r.Capacity},
		{Name: "The largest release", Value: r.MaxRelease, size: 2 * r.MaxRelease},
	}
	if r.DeadStorage > 0 {
		all = append(all, Mark{Name: "The dead storage", Value: r.DeadStorage, up: true, size: r.Capacity})
	}
	for _, capacity := range slices.Compact(slices.Sorted(slices.Values(r.Capacities))) {
		if capacity != r.Capacity {
			all = append(all, Mark{Name: "A period's capacity", Value: capacity, size: 4 * r.Capacity})
		}
	}
	if r.Pump.Most > 0 && r.Pump.Most < r.Capacity {
		all = append(all, Mark{Name: "The pump's limit", Value: r.Pump.Most, size: 4 * r.Pump.Most})
	}
	if most := s.tightestCap(site); most < r.MaxRelease {
		all = append(all, Mark{Name: "The release under a cap", Value: most, size: 4 * most})
	}
	for _, p := range s.Promises {
		if p.Site == site && p.HasFloor() {
			all = append(all, Mark{Name: "The level to keep", Value: p.Floor, up: true, size: r.Capacity})
		}
		if p.Site == site && p.HasCeiling() {
			all = append(all, Mark{Name: "The ceiling", Value: p.Ceiling, size: r.Capacity})
		}
	}
	return all
}

// tightestCap is the lowest above 0 on what a lake sends down, at its own site or at a plant below. It is infinite without any.
func (s *Spec) tightestCap(site int) float64 {
	least := math.Inf(1)
	for _, p := range s.Promises {
		for t := 0; t < len(s.Laws) && (p.Site == site || !s.Sites()[p.Site].isLake() && s.feeds(site, p.Site)); t++ {
			if most := p.Cap(p.Site, t); most > 0 {
				least = min(least, most)
			}
		}
	}
	return least
}

// Moved lists the marks that the plan's grid moves by enough to matter.
func (p Plan) Moved() (moved []Mark) {
	const noticeable = 0.004
	for i, site := range p.Sites() {
		for _, k := range p.marks(i) {
			if k.Site = i; site.isLake() && math.Abs(k.On(p.Grids[i])-k.Value) > noticeable*k.size {
				moved = append(moved, k)
			}
		}
	}
	return moved
}

const fewestReleases = 10

// chooseStep returns a step that makes about the given number of storage points and loses the least to rounding.
func (s *Spec) chooseStep(points float64) grid.Step {
	return s.stepNear(0, min(s.Plant.Capacity/points, s.Plant.MaxRelease/fewestReleases), 0)
}

// stepNear returns a step for a lake. Those are best that lose little, are round, and are a multiple or a part of a neighbour's.
func (s *Spec) stepNear(site int, ideal, neighbour float64) grid.Step {
	const (
		fittingBonus, mostFractions = 0.05, 4
		oddStepCost                 = 0.004 // a round step is worth this much rounding
		distanceCost                = 0.02  // and so is a step e times the ideal
	)
	r := s.Sites()[site].Plant
	best, lowest, marks := grid.Step(ideal), math.Inf(1), s.marks(site)
	consider := func(step, cost float64) {
		cost += distanceCost * math.Abs(math.Log(step/ideal))
		for _, k := range marks {
			rounded := k.On(grid.Step(step))
			cost += math.Abs(rounded-k.Value) / k.size
			if k.up && rounded > r.Capacity*(1+grid.Slack) {
				cost++ // the level would be out of reach
			}
		}
		if cost < lowest {
			best, lowest = grid.Step(step), cost
		}
	}
	for step := grid.RoundAbove(ideal / 1.3); step <= ideal*1.3; step = grid.NextRound(step) {
		consider(step, 0)
	}
	for ratio := 0.8; ratio < 1.25; ratio += 0.01 {
		consider(r.Capacity/math.Round(ratio*r.Capacity/ideal), oddStepCost)
	}
	// Water from a neighbour lands on so many different fractions of a step, and each beyond the first is work.
	for parts := 1.0; neighbour > 0 && parts <= mostFractions; parts++ {
		for _, step := range []float64{
			neighbour * math.Floor(parts*ideal/neighbour) / parts, neighbour * math.Ceil(parts*ideal/neighbour) / parts,
			neighbour * parts / math.Floor(parts*neighbour/ideal), neighbour * parts / math.Ceil(parts*neighbour/ideal),
		} {
			if step > ideal/1.3 && step <= min(1.3*ideal, r.Capacity, r.MaxRelease) {
				consider(step, -fittingBonus/parts)
			}
		}
	}
	return best
}
