package solver

// plant is the physics of the reservoir in real volumes. Its operate method is the one transition
// function: the solver's tables, the simulation and the replay all come from it.
type plant struct {
	grid       grid
	capacity   float64
	maxRelease float64
	production Production
}

// flows is what one stage does with its water.
type flows struct {
	release, spill, next float64
	// energy is in MWh; the stage earns price·sold − cost.
	energy, sold, cost float64
}

func newPlant(in *Instance, g grid) plant {
	return plant{
		grid: g, production: in.Production,
		capacity: g.floor(in.Reservoir.Capacity), maxRelease: g.floor(in.Reservoir.MaxRelease),
	}
}

// operate releases what it can of the volume asked for, from water that includes the stage's inflow.
func (p *plant) operate(water, asked float64) flows {
	release := max(0, min(asked, p.maxRelease, water))
	next := min(water-release, p.capacity)
	energy := p.production.MWhPerHm3 * release
	return flows{
		release: release, spill: water - release - next, next: next,
		energy: energy, sold: energy, cost: p.production.QuadraticCost * release * release,
	}
}

// finalValue is the worth of ending the year with the given storage.
func finalValue(in *Instance, storage float64) float64 {
	final := in.FinalValue
	surplus := storage - valueOr(final.Target, in.Reservoir.Initial)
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

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
