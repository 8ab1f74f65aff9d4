package solver

import (
	"context"
	"math"
	"slices"
)

// finalFormula is the worth of the last storage, for every kind but the cyclic.
func finalFormula(in *Instance, storage float64) float64 {
	final := in.FinalValue
	surplus := storage - finalTarget(in)
	switch {
	case final.Kind == FinalLinear:
		return final.Coefficient * surplus
	case final.Kind == FinalShortfallPenalty && surplus < 0:
		return -final.Coefficient * surplus * surplus
	case final.Kind == FinalSurplusBonus && surplus > 0:
		return final.Coefficient * surplus * surplus
	}
	return 0
}

func finalTarget(in *Instance) float64 { return valueOr(in.FinalValue.Target, in.Reservoir.Initial) }

// finalAt is the final value of any storage, on the grid or not.
func (m *Model) finalAt(storage float64) float64 {
	if m.in.FinalValue.Kind == FinalCyclic {
		return m.interpolate(m.final, storage)
	}
	return finalFormula(&m.in, storage)
}

func (m *Model) interpolate(byStorage []float64, storage float64) float64 {
	x, upShare := m.grid.split(min(storage, m.plant.capacity))
	return byStorage[x] + upShare*(byStorage[min(x+1, m.storages-1)]-byStorage[x])
}

// maxCycles bounds the years repeated for a cyclic final value.
const maxCycles = 400

// settleFinal finds the cyclic final value by relative value iteration: each year ends with the values
// that the year after starts with, less a constant. Later years are run for revenue alone, so that
// every policy and every price of a guarantee is judged against the same final value.
func (m *Model) settleFinal(ctx context.Context) error {
	later := m.withPromises(nil)
	if regimes := m.in.Regimes; regimes != nil && len(regimes.NextYear) > 0 {
		later.stages[0].transition = [][]float64{normalised(regimes.NextYear, m.regimes)}
	}
	later.final = m.final
	for cycle := range maxCycles {
		p, err := later.newInductor(aim{}).induct(ctx, nil)
		if err != nil {
			return err
		}
		start := slices.Clone(p.layers[0][0].value[:m.storages])
		offset, moved := m.interpolate(start, finalTarget(&m.in)), 0.0
		// Half steps reach the same values, also where whole ones would swing from year to year.
		pace := 1.0
		if cycle >= 20 {
			pace = 0.5
		}
		for x, value := range start {
			change := value - offset - m.final[x]
			m.final[x], moved = m.final[x]+pace*change, max(moved, math.Abs(change))
		}
		if moved <= 1e-9*m.size.typicalGain {
			return nil
		}
	}
	m.unsettled = true
	return nil
}

// Warnings adds to the problem's what only the compiled model knows.
func (m *Model) Warnings() []string {
	warnings := m.Problem.Warnings()
	if m.unsettled {
		warnings = append(warnings, "The cyclic final value had not quite settled when the repeated years ran out: the lake holds many years of inflow.")
	}
	return warnings
}
