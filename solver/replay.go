package solver

import "math"

// Observation is one stage of a real year. Its inflow and price need not be among the model's.
type Observation struct {
	Regime        int
	Inflow, Price float64
}

// Replayed is one real year under one policy, in real volumes.
type Replayed struct {
	// Storage has an entry for the start and one after each stage. Misses has one for each stage:
	// the hm³ by which the guarantees were missed at its end.
	Storage, Misses []float64
	// Gain includes the final value.
	Gain float64
	// Held reports whether all guarantees held, and HeldEach whether each did.
	Held     bool
	HeldEach []bool
}

// position is where a real year stands at the start of a stage.
type position struct {
	stage         int
	storage, gain float64
	gone          lost
}

// Replay runs the policy on a year that has one observation for each stage.
func (p *Policy) Replay(year []Observation) Replayed {
	m := p.model
	at := position{storage: m.in.Reservoir.Initial}
	r := Replayed{Storage: []float64{at.storage}}
	for _, seen := range year {
		var depth float64
		at, depth = m.after(at, p.decide(at, seen), seen.Price)
		r.Storage, r.Misses = append(r.Storage, at.storage), append(r.Misses, depth)
	}
	r.Gain, r.Held = at.gain+m.finalAt(at.storage), at.gone == 0
	for i := range m.promises {
		r.HeldEach = append(r.HeldEach, !at.gone.has(i))
	}
	return r
}

// after returns the position that a stage's flows lead to, and how far it misses the guarantees.
func (m *Model) after(at position, f flows, price float64) (next position, depth float64) {
	broken, depth := m.promises.test(m.grid, at.stage+1, f.next)
	return position{stage: at.stage + 1, storage: f.next, gain: at.gain + price*f.sold - f.cost, gone: at.gone | broken}, depth
}

func (m *Model) finalAt(storage float64) float64 { return finalValue(&m.in, storage) }

// options calls try with each way through a stage that is worth a look, by rising release: none,
// all that the turbines take, and between them each release that ends exactly on a grid storage.
// Aiming at the grid means that a level is never missed through rounding.
func (m *Model) options(at position, inflow float64, try func(flows)) {
	water := at.storage + inflow
	try(m.plant.operate(water, 0))
	lowest := max(0, m.grid.above(water-m.plant.maxRelease))
	for x := min(m.grid.below(water), m.storages-1); x >= lowest; x-- {
		try(m.plant.operate(water, water-m.grid.at(x)))
	}
	try(m.plant.operate(water, m.plant.maxRelease))
}

// decide takes the option that is best by the policy's own values, as its tables do on the grid.
func (p *Policy) decide(at position, seen Observation) flows {
	m := p.model
	margin := 1e-12 * m.scale
	if p.aim.ignoreGain {
		margin = firstMoveBonus
	}
	best, chosen := math.Inf(-1), flows{}
	m.options(at, seen.Inflow, func(f flows) {
		next, _ := m.after(at, f, seen.Price)
		value := p.valueAt(next, seen.Regime) - p.aim.cost(next.gone&^at.gone)
		if !p.aim.ignoreGain {
			value += next.gain - at.gain
		}
		if value > best+margin {
			best, chosen = value, f
		}
	})
	return chosen
}

// neighbours returns the grid storages on either side of a position and the share of the upper one.
// It never reaches across a guarantee's level to a storage that would have failed the test just passed.
func (m *Model) neighbours(at position) (low, high int, upShare float64) {
	low, upShare = m.grid.split(at.storage)
	high = min(low+1, m.storages-1)
	broken := m.stages[at.stage-1].broken
	switch lowFails, highFails := broken[low]&^at.gone != 0, broken[high]&^at.gone != 0; {
	case upShare == 0 || highFails && !lowFails:
		return low, low, 0
	case lowFails && !highFails:
		return high, high, 0
	}
	return low, high, upShare
}

// valueAt is the policy's aim from a position past the first stage, given the regime just seen.
func (p *Policy) valueAt(at position, regime int) float64 {
	m := p.model
	on := func(x int) float64 {
		switch {
		case p.needs == nil:
			return p.valueFrom(at.stage, at.gone, regime, x)
		case at.gone|m.stages[at.stage-1].broken[x] != 0:
			return p.valueFrom(at.stage, at.gone, regime, x) - p.needs.price
		}
		return p.needs.sheets[at.stage].at(regime*m.storages+x, p.needAt(at))
	}
	low, high, upShare := m.neighbours(at)
	return (1-upShare)*on(low) + upShare*on(high)
}

// needAt rounds the gain so far once, which loses less than rounding each stage's.
func (p *Policy) needAt(at position) int {
	return p.model.gainGrid.above(p.needs.threshold) - p.model.gainGrid.below(at.gain)
}
