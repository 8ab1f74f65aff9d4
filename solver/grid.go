package solver

import (
	"fmt"
	"math"
	"slices"
)

// gridSlack, in steps, absorbs the error of decimal fractions: 0.3 is three steps of 0.1.
const gridSlack = 1e-9

// grid is the spacing of a set of evenly spaced volumes or gains that starts at 0.
type grid float64

// below is the index of the last point at or below value.
func (g grid) below(value float64) int { return toIndex(math.Floor(value/float64(g) + gridSlack)) }

// above is the index of the first point at or above value.
func (g grid) above(value float64) int { return toIndex(math.Ceil(value/float64(g) - gridSlack)) }

func (g grid) at(index int) float64 { return float64(index) * float64(g) }

func (g grid) floor(value float64) float64 { return g.at(g.below(value)) }

// split shares value between the point at or below it and the next, so that its mean is kept.
func (g grid) split(value float64) (index int, upShare float64) {
	index = g.below(value)
	if upShare = value/float64(g) - float64(index); upShare < gridSlack {
		upShare = 0
	}
	return index, upShare
}

// toIndex saturates, so that absurd inputs reach the size check as large numbers, not wrapped ones.
func toIndex(value float64) int {
	const limit = 1 << 50
	if value > limit {
		return limit
	}
	if value < -limit {
		return -limit
	}
	return int(value)
}

// roundSteps are the leading digits of steps that a person would choose.
var roundSteps = []float64{1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8}

// roundAbove is the smallest round number at or above a positive value.
func roundAbove(value float64) float64 {
	exponent := int(math.Floor(math.Log10(value)))
	for _, digits := range roundSteps {
		if round := scaled(digits, exponent); round >= value*(1-gridSlack) {
			return round
		}
	}
	return scaled(1, exponent+1)
}

// nextRound is the smallest round number above value.
func nextRound(value float64) float64 { return roundAbove(value * 1.01) }

// scaled is digits·10^exponent, divided rather than multiplied so that 3·10⁻¹ is the number written 0.3.
func scaled(digits float64, exponent int) float64 {
	if exponent < 0 {
		return digits / math.Pow10(-exponent)
	}
	return digits * math.Pow10(exponent)
}

// mark is a volume of the instance that the grid should hold.
type mark struct {
	name  string
	value float64
	// up is set where safety means rounding up, as for a level to keep.
	up bool
	// size is the volume against which a rounding error counts.
	size float64
}

func (k mark) on(g grid) float64 {
	if k.up {
		return g.at(g.above(k.value))
	}
	return g.floor(k.value)
}

func marks(in *Instance) []mark {
	r := in.Reservoir
	all := []mark{
		{name: "The capacity", value: r.Capacity, size: r.Capacity},
		{name: "The largest release", value: r.MaxRelease, size: 2 * r.MaxRelease},
	}
	if r.DeadStorage > 0 {
		all = append(all, mark{name: "The dead storage", value: r.DeadStorage, up: true, size: r.Capacity})
	}
	for _, capacity := range slices.Compact(slices.Sorted(slices.Values(r.Capacities))) {
		if capacity != r.Capacity {
			all = append(all, mark{name: "A period's capacity", value: capacity, size: 4 * r.Capacity})
		}
	}
	for _, p := range newPromises(in) {
		if p.hasFloor() {
			all = append(all, mark{name: "The level to keep", value: p.floor, up: true, size: r.Capacity})
		}
		if p.hasCeiling() {
			all = append(all, mark{name: "The ceiling", value: p.ceiling, size: r.Capacity})
		}
	}
	return all
}

// chooseStep returns a step that makes about the given number of storage points and loses the least to rounding.
func chooseStep(in *Instance, points float64) grid {
	const (
		fewestReleases = 10
		oddStepCost    = 0.004 // a round step is worth this much rounding
		distanceCost   = 0.02  // and so is a step e times the ideal
	)
	r := in.Reservoir
	ideal := min(r.Capacity/points, r.MaxRelease/fewestReleases)
	best, lowest, volumes := grid(ideal), math.Inf(1), marks(in)
	consider := func(step, cost float64) {
		cost += distanceCost * math.Abs(math.Log(step/ideal))
		for _, k := range volumes {
			rounded := k.on(grid(step))
			cost += math.Abs(rounded-k.value) / k.size
			if k.up && rounded > r.Capacity*(1+gridSlack) {
				cost++ // the level would be out of reach
			}
		}
		if cost < lowest {
			best, lowest = grid(step), cost
		}
	}
	for step := roundAbove(ideal / 1.3); step <= ideal*1.3; step = nextRound(step) {
		consider(step, 0)
	}
	for ratio := 0.8; ratio < 1.25; ratio += 0.01 {
		consider(r.Capacity/math.Round(ratio*r.Capacity/ideal), oddStepCost)
	}
	return best
}

// roundingWarnings names the volumes that the grid moves by enough to matter.
func roundingWarnings(in *Instance, g grid) []string {
	const noticeable = 0.004
	var warnings []string
	for _, k := range marks(in) {
		if rounded := k.on(g); math.Abs(rounded-k.value) > noticeable*k.size {
			warnings = append(warnings, fmt.Sprintf(
				"%s, %.6g hm³, lies between two points of the %.4g hm³ grid and is taken as %.5g hm³, on the safe side.",
				k.name, k.value, float64(g), rounded))
		}
	}
	return warnings
}
