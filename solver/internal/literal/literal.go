// Package literal holds the paper's recursions as they are printed, with no shortcut. It is the
// reference for the solver's tests and the baseline of its benchmarks, and shares no code with it.
// It knows the paper's model only: independent stages, one guarantee and an initial storage on the grid.
package literal

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
)

// Dam is an instance on its grid. Storages, inflows and releases are counted in steps.
type Dam struct {
	in                            solver.Instance
	step                          float64
	capacity, initial, maxRelease int
	noise                         [][]outcome
}

type outcome struct {
	inflow             int
	price, probability float64
}

// New lists every outcome of every stage, splitting each inflow between the grid volumes around it.
func New(in solver.Instance) *Dam {
	r := in.Reservoir
	steps := func(volume float64) int { return int(volume/r.Step + 1e-9) }
	d := &Dam{in: in, step: r.Step, capacity: steps(r.Capacity), initial: steps(r.Initial), maxRelease: steps(r.MaxRelease)}
	for _, stage := range in.Stages {
		var outcomes []outcome
		for _, o := range Outcomes(stage.Law) {
			whole := steps(o.Inflow)
			up := o.Inflow/r.Step - float64(whole)
			outcomes = append(outcomes, outcome{whole, o.Price, *o.Weight * (1 - up)})
			if up > 0 {
				outcomes = append(outcomes, outcome{whole + 1, o.Price, *o.Weight * up})
			}
		}
		d.noise = append(d.noise, outcomes)
	}
	return d
}

// Outcomes spells a law out as joint outcomes whose weights are probabilities.
func Outcomes(law solver.Law) []solver.Outcome {
	weight := func(d *solver.Distribution, i int) float64 {
		if len(d.Weights) == 0 {
			return 1
		}
		return d.Weights[i]
	}
	outcomes := slices.Clone(law.Outcomes)
	if len(outcomes) == 0 {
		for i, inflow := range law.Inflow.Values {
			for j, price := range law.Price.Values {
				outcomes = append(outcomes, solver.Outcome{Inflow: inflow, Price: price, Weight: new(weight(law.Inflow, i) * weight(law.Price, j))})
			}
		}
	}
	total := 0.0
	for i := range outcomes {
		if outcomes[i].Weight == nil {
			outcomes[i].Weight = new(1.0)
		}
		total += *outcomes[i].Weight
	}
	for i := range outcomes {
		outcomes[i].Weight = new(*outcomes[i].Weight / total)
	}
	return outcomes
}

// FinalValue is v_f of a storage in hm³, for every kind but the cyclic.
func FinalValue(in solver.Instance, storage float64) float64 {
	target := in.Reservoir.Initial
	if in.FinalValue.Target != nil {
		target = *in.FinalValue.Target
	}
	switch k, d := in.FinalValue.Coefficient, storage-target; in.FinalValue.Kind {
	case solver.FinalLinear:
		return k * d
	case solver.FinalShortfallPenalty:
		return -k * min(d, 0) * min(d, 0)
	case solver.FinalSurplusBonus:
		return k * max(d, 0) * max(d, 0)
	default:
		return 0
	}
}

func (d *Dam) gain(price float64, release int) float64 {
	u := float64(release) * d.step
	return price*d.in.Production.MWhPerHm3*u - d.in.Production.QuadraticCost*u*u
}

// passes tells, for each storage, whether it meets the level at the date: 1 if so, and otherwise 0.
func (d *Dam) passes(date int, level float64) []int {
	passes := make([]int, d.capacity+1)
	for x := range passes {
		if !slices.Contains(d.in.Guarantees[0].At, date) || float64(x)*d.step >= level-1e-9 {
			passes[x] = 1
		}
	}
	return passes
}

// Dual solves (15) at one multiplier, and returns the dual function (12) and the policy's probability (16).
func (d *Dam) Dual(multiplier float64) (dual, probability float64) {
	guarantee := d.in.Guarantees[0]
	value, chance := make([][2]float64, d.capacity+1), make([][2]float64, d.capacity+1)
	for x := range value {
		for pi := range 2 {
			value[x][pi] = multiplier*(float64(pi)-guarantee.Probability) + FinalValue(d.in, float64(x)*d.step)
			chance[x][pi] = float64(pi)
		}
	}
	for t := len(d.noise) - 1; t >= 0; t-- {
		passes, nextValue, nextChance := d.passes(t+1, *guarantee.MinStorage), value, chance
		value, chance = make([][2]float64, d.capacity+1), make([][2]float64, d.capacity+1)
		for x := range value {
			for pi := range 2 {
				for _, w := range d.noise[t] {
					best, bestChance := math.Inf(-1), 0.0
					for u := 0; u <= min(x+w.inflow, d.maxRelease); u++ {
						next := min(x+w.inflow-u, d.capacity)
						if v := d.gain(w.price, u) + nextValue[next][pi*passes[next]]; v > best {
							best, bestChance = v, nextChance[next][pi*passes[next]]
						}
					}
					value[x][pi] += w.probability * best
					chance[x][pi] += w.probability * bestChance
				}
			}
		}
	}
	return value[d.initial][1], chance[d.initial][1]
}

// GainGrid is the grid of cumulated gains: Points multiples of Step, from First·Step up.
// A sum that leaves it is held at its end.
type GainGrid struct {
	Step          float64
	First, Points int
	// Round takes a stage's gain, in steps, to a whole number.
	Round func(float64) float64
}

// Viability solves (24) for one level and one gain threshold.
func (d *Dam) Viability(level, threshold float64, grid GainGrid) float64 {
	newTable := func() [][]float64 {
		table := make([][]float64, d.capacity+1)
		for x := range table {
			table[x] = make([]float64, grid.Points)
		}
		return table
	}
	value, best := newTable(), make([]float64, grid.Points)
	for x := range value {
		for s := range value[x] {
			if float64(grid.First+s)*grid.Step+FinalValue(d.in, float64(x)*d.step) >= threshold-1e-9*grid.Step {
				value[x][s] = 1
			}
		}
	}
	for t := len(d.noise) - 1; t >= 0; t-- {
		passes, nextValue := d.passes(t+1, level), value
		value = newTable()
		for x := range value {
			for _, w := range d.noise[t] {
				clear(best)
				for u := 0; u <= min(x+w.inflow, d.maxRelease); u++ {
					if next := min(x+w.inflow-u, d.capacity); passes[next] == 1 {
						raise(best, nextValue[next], int(grid.Round(d.gain(w.price, u)/grid.Step)))
					}
				}
				for s, v := range best {
					value[x][s] += w.probability * v
				}
			}
		}
	}
	return value[d.initial][-grid.First]
}

// raise lifts best[s] to the row's value at s + shift.
func raise(best, row []float64, shift int) {
	for s := range best {
		at := s + shift
		if uint(at) >= uint(len(row)) {
			at = max(0, min(at, len(row)-1))
		}
		if row[at] > best[s] {
			best[s] = row[at]
		}
	}
}
