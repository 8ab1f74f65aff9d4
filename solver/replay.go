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
	// regime is that of the stage before, and 0 at the first.
	regime int
}

// Replay runs the policy on a year that has one observation for each stage.
func (p *Policy) Replay(year []Observation) Replayed {
	m := p.model
	at := position{storage: m.in.Reservoir.Initial}
	r := Replayed{Storage: []float64{at.storage}}
	for _, seen := range year {
		var v verdict
		at, v = m.after(at, seen, p.decide(at, seen))
		r.Storage, r.Misses = append(r.Storage, at.storage), append(r.Misses, v.depth)
	}
	r.Gain, r.Held = at.gain+m.finalAt(at.storage), at.gone == 0
	for i := range m.promises {
		r.HeldEach = append(r.HeldEach, !at.gone.has(i))
	}
	return r
}

// after returns the position that a stage's flows lead to, and the guarantees' verdict there.
func (m *Model) after(at position, seen Observation, f flows) (position, verdict) {
	v := m.promises.test(m.grid, at.stage+1, f.next)
	return position{at.stage + 1, f.next, at.gain + seen.Price*f.sold - f.cost, at.gone | v.broken, seen.Regime}, v
}

func (m *Model) outletsAt(at position, seen Observation) outlets {
	s, _ := m.plant.supply(at.stage, at.storage, seen.Inflow, seen.Price < 0, nil)
	return m.plant.outlets(at.stage, s)
}

// options calls try with each way through a stage that is worth a look, by rising outflow: none, each
// that leaves exactly a grid volume, and the most that the turbines and the outlets take. Aiming
// at the grid means that a level is never missed through rounding.
func (o *outlets) options(try func(flows)) {
	try(o.operate(0))
	turbinesFull := min(o.room, o.most)
	for x := o.grid.below(o.water); x >= o.grid.above(o.water-o.most); x-- {
		outflow := o.water - o.grid.at(x)
		if outflow > turbinesFull && turbinesFull > 0 {
			try(o.operate(turbinesFull))
			turbinesFull = 0
		}
		try(o.operate(outflow))
	}
	if turbinesFull > 0 && turbinesFull < o.most {
		try(o.operate(turbinesFull))
	}
	try(o.operate(o.most))
}

// decide takes the option that is best by the policy's own values, as its tables do on the grid.
func (p *Policy) decide(at position, seen Observation) flows {
	m := p.model
	outlets := m.outletsAt(at, seen)
	switch {
	case p.practice != nil:
		return outlets.operate(p.practice.outflow(at.stage, &outlets))
	case m.plansAhead():
		return outlets.operate(m.grid.at(p.planAt(at)))
	}
	price := sum(p.aim.prices)
	if p.needs != nil {
		price = p.needs.price
	}
	spillCost := m.spillCost(&p.aim, price)
	best, chosen := math.Inf(-1), flows{}
	outlets.options(func(f flows) {
		next, v := m.after(at, seen, f)
		value := p.valueAt(next) - p.aim.cost(v, at.gone) - spillCost*f.deliberate/float64(m.grid)
		if !p.aim.ignoreGain {
			value += next.gain - at.gain
		}
		if value > best+spillCost/10 {
			best, chosen = value, f
		}
	})
	return chosen
}

// planAt is the plan of the grid storage at or below a position, so that it never counts on water that is not there.
func (p *Policy) planAt(at position) int {
	m := p.model
	x := min(m.grid.below(at.storage), m.storages-1)
	switch {
	case at.stage == 0 && at.storage == m.in.Reservoir.Initial:
		x = m.start()
	case at.stage > 0:
		x, _, _ = m.neighbours(at)
	}
	state := at.regime*m.storages + x
	if p.needs != nil && at.gone == 0 && p.needs.covers(at.stage, x) {
		return p.needs.plan(at.stage, state, p.needAt(at))
	}
	return int(p.layer(at.stage, at.gone).choice[state])
}

// neighbours returns the grid storages on either side of a position and the share of the upper one.
// It never reaches across a guarantee's level to a storage that would have failed the test just passed.
func (m *Model) neighbours(at position) (low, high int, upShare float64) {
	low, upShare = m.grid.split(min(at.storage, m.plant.capacity))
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

// valueAt is the policy's aim from a position past the first stage.
func (p *Policy) valueAt(at position) float64 {
	m := p.model
	on := func(x int) float64 {
		switch {
		case p.needs == nil:
			return p.valueFrom(at.stage, at.gone, at.regime, x)
		case at.gone != 0 || !p.needs.covers(at.stage, x):
			return p.valueFrom(at.stage, at.gone, at.regime, x) - p.needs.price
		}
		return p.needs.sheets[at.stage].at(at.regime*m.storages+x, p.needAt(at))
	}
	low, high, upShare := m.neighbours(at)
	return (1-upShare)*on(low) + upShare*on(high)
}

// needAt rounds the gain so far once, which loses less than rounding each stage's.
func (p *Policy) needAt(at position) int {
	return p.model.gainGrid.above(p.needs.threshold) - p.model.gainGrid.below(at.gain)
}
