package solver

import (
	"cmp"
	"math"
	"slices"
)

// plant is the physics of the reservoir in real volumes. A stage is supply and then operate: the one
// transition function, from which the solver's tables, the simulation and the replay all come.
type plant struct {
	in   *Instance
	grid grid
	// The volumes are rounded to the grid, on the safe side.
	capacity, dead float64
	// maxSpill is how much a policy may let out beyond the turbines. Only a ceiling gives it a reason to.
	maxSpill float64
	// blocks are the price blocks, best first, for prices above and below 0.
	blocks     [2][]PriceBlock
	meanFactor float64
	fullHead   float64
}

func newPlant(in *Instance, g grid, all promises) *plant {
	r := in.Reservoir
	p := &plant{in: in, grid: g, capacity: g.floor(r.Capacity), meanFactor: 1}
	p.dead = min(g.at(g.above(r.DeadStorage)), p.capacity)
	if slices.ContainsFunc(all, promise.hasCeiling) {
		p.maxSpill = g.floor(r.MaxSpill)
	}
	if tailwater := in.Production.TailwaterLevel; tailwater != nil {
		p.fullHead = r.Table.Level(r.Capacity) - *tailwater
	}
	if blocks := slices.Clone(in.Production.PriceBlocks); len(blocks) > 0 {
		hours, weighted := 0.0, 0.0
		for _, block := range blocks {
			hours, weighted = hours+block.Share, weighted+block.Share*block.Factor
		}
		for i := range blocks {
			blocks[i].Share /= hours
		}
		slices.SortStableFunc(blocks, func(a, b PriceBlock) int { return cmp.Compare(b.Factor, a.Factor) })
		p.blocks, p.meanFactor = [2][]PriceBlock{blocks, slices.Clone(blocks)}, weighted/hours
		slices.Reverse(p.blocks[1])
	}
	return p
}

// signMatters reports whether the plant is run otherwise at a negative price, for the same outflow.
func (p *plant) signMatters() bool { return len(p.blocks[0]) > 0 || p.in.Reservoir.MaxSpill > 0 }

func (p *plant) capacityAt(t int) float64 {
	return p.grid.floor(p.in.Reservoir.Capacities.at(t, p.capacity))
}

func (p *plant) turbinesAt(t int) float64 {
	return p.in.Reservoir.MaxReleases.at(t, p.in.Reservoir.MaxRelease)
}

// energyLimit is the most MWh that stage t can produce.
func (p *plant) energyLimit(t int) float64 {
	if p.in.Production.MaxPower == 0 {
		return math.Inf(1)
	}
	const hoursInYear = 8760.0
	return p.in.Production.MaxPower * p.in.Production.Hours.at(t, hoursInYear/float64(max(12, len(p.in.Stages))))
}

// yield is the MWh from one hm³ at a storage.
func (p *plant) yield(storage float64) float64 {
	production := &p.in.Production
	if p.fullHead == 0 {
		return production.MWhPerHm3
	}
	return production.MWhPerHm3 * max(0, p.in.Reservoir.Table.Level(storage)-*production.TailwaterLevel) / p.fullHead
}

// supply is what a stage leaves for the operator to decide on.
type supply struct {
	// water is the storage and the inflow, less evaporation and the demands served.
	water float64
	// owed is the part of those demands that leaves through the turbines.
	owed float64
	// start is the stage's first storage if the head depends on it, and otherwise 0.
	start float64
	// negative is set if the price is below 0 and that matters.
	negative bool
}

// supply takes evaporation and then the demands in their order, and never water that is not there.
// If served is not nil it receives what each demand got.
func (p *plant) supply(t int, storage, inflow float64, negativePrice bool, served []float64) (s supply, evaporated float64) {
	s.water, s.negative = storage+inflow, negativePrice && p.signMatters()
	if p.fullHead != 0 {
		s.start = storage
	}
	if r := &p.in.Reservoir; len(r.Evaporation) > 0 {
		const hm3PerMmKm2 = 1e-3
		evaporated = min(s.water, r.Evaporation.at(t, 0)*r.Table.byStorage(storage).Area*hm3PerMmKm2)
		s.water -= evaporated
	}
	for i, demand := range p.in.Demands {
		given := max(0, min(demand.Volumes.at(t, 0), s.water-p.dead))
		if s.water -= given; demand.Turbined {
			s.owed += given
		}
		if served != nil {
			served[i] = given
		}
	}
	if s.owed > 0 {
		s.owed = min(s.owed, p.turbinesAt(t))
	}
	return s, evaporated
}

// outlets is a supply, with the limits that the stage puts on its use.
type outlets struct {
	supply
	*plant
	capacity, turbines, energyLimit float64
	// room is what the turbines can take beside what is owed, and most the largest outflow.
	room, most float64
}

func (p *plant) outlets(t int, s supply) outlets {
	o := outlets{supply: s, plant: p, capacity: p.capacityAt(t), turbines: p.turbinesAt(t), energyLimit: p.energyLimit(t)}
	free := max(0, s.water-p.dead)
	o.room = p.grid.floor(o.turbines - s.owed)
	if p.in.Production.MaxPower > 0 {
		// The power limit cuts the release by whole steps, so that it still ends on the grid.
		fits := max(0, p.grid.below(o.energyLimit/p.in.Production.MWhPerHm3-s.owed))
		for u := p.grid.at(fits + 1); u <= o.room && u < free+float64(p.grid); u = p.grid.at(fits + 1) {
			if (s.owed+u)*o.yieldTo(min(s.water-u, o.capacity)) > o.energyLimit*(1+gridSlack) {
				break
			}
			fits++
		}
		o.room = min(o.room, p.grid.at(fits))
	}
	o.most = min(free, o.room+p.maxSpill)
	return o
}

func (o *outlets) yieldTo(next float64) float64 { return o.yield((o.start + next) / 2) }

// flows is what one stage does with its supply.
type flows struct {
	// release goes through the turbines beside what is owed. Of spill, deliberate is by choice and the rest overflows.
	release, spill, deliberate, next float64
	// energy is in MWh; the stage earns price·sold − cost.
	energy, sold, cost float64
}

// operate lets out what it can of the outflow asked for: through the turbines first, or past them
// first when the price is negative.
func (o *outlets) operate(asked float64) flows {
	outflow, owed := lesser(max(0, asked), o.most), o.owed
	f := flows{release: lesser(outflow, o.room), next: lesser(o.water-outflow, o.capacity)}
	if o.negative {
		spillway := o.in.Reservoir.MaxSpill
		f.release = outflow - min(outflow, o.grid.floor(spillway))
		owed -= min(owed, spillway-(outflow-f.release))
	}
	f.deliberate, f.spill = outflow-f.release, o.water-f.release-f.next
	yield := o.yieldTo(f.next)
	f.energy = lesser((owed+f.release)*yield, o.energyLimit)
	f.cost = o.in.Production.QuadraticCost * (owed + f.release) * (owed + f.release)
	if f.sold = f.energy; len(o.blocks[0]) > 0 {
		// What is owed runs round the clock. The release fills the rest of the best hours.
		base := min(owed*yield, o.energyLimit)
		f.sold = base*o.meanFactor + o.inBestHours(f.energy-base, min(o.turbines*yield, o.energyLimit)-base)
	}
	return f
}

// inBestHours weighs energy by the price factors of the hours that it takes, given what all hours could make.
func (o *outlets) inBestHours(energy, possible float64) float64 {
	blocks, sold := o.blocks[0], 0.0
	if o.negative {
		blocks = o.blocks[1]
	}
	for _, block := range blocks {
		made := min(energy, block.Share*possible)
		sold, energy = sold+made*block.Factor, energy-made
	}
	return sold
}

// lesser is min for the inner loops, where the built-in's care for NaN and −0 is a third of the time.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
