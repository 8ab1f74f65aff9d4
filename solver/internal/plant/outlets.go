package plant

import "github.com/forebay-hydro/forebay/solver/internal/grid"

// Outlets is a supply, with the limits that the stage puts on its use.
type Outlets struct {
	Supply
	plant                           *Plant
	capacity, turbines, energyLimit float64
	// room is what the turbines can take beside what is owed, and Most the largest outflow.
	room, Most float64
}

// Outlets returns the limits of stage t on a supply.
func (p *Plant) Outlets(t int, s Supply) Outlets {
	g := p.Grid
	o := Outlets{Supply: s, plant: p, capacity: p.capacityAt(t), turbines: p.turbinesAt(t), energyLimit: p.energyLimit(t)}
	free := max(0, s.Water-p.dead)
	if p.Given.Capacity == 0 {
		// What is not turbined passes all the same, so the release need not be whole steps.
		o.room = positive(min(o.turbines, p.turbinedFor(o.energyLimit/p.Given.Yield)) - s.owed)
		o.Most = min(free, o.room)
		return o
	}
	o.room = g.Floor(o.turbines - s.owed)
	if p.Given.MaxPower > 0 {
		// The power limit cuts the release by whole steps, so that it still ends on the grid.
		fits := max(0, g.Below(o.energyLimit/p.Given.Yield-s.owed))
		for u := g.At(fits + 1); u <= o.room && u < free+float64(g); u = g.At(fits + 1) {
			if p.usefulOf(s.owed+u)*o.yieldTo(min(s.Water-u, o.capacity)) > o.energyLimit*(1+grid.Slack) {
				break
			}
			fits++
		}
		o.room = min(o.room, g.At(fits))
	}
	o.Most = min(free, o.room+p.MaxSpill)
	return o
}

func (o *Outlets) yieldTo(next float64) float64 { return o.plant.Yield((o.start + next) / 2) }

// Flows is what one stage does with its supply.
type Flows struct {
	// Release goes through the turbines beside what is owed. Of Spill, Deliberate is by choice and the rest overflows.
	Release, Spill, Deliberate, Next float64
	// The stage earns price·Sold − Cost.
	Energy, Sold, Cost float64
}

// Operate lets out what it can of the outflow asked for: through the turbines first, or past them
// first when the price is negative.
func (o *Outlets) Operate(asked float64) Flows {
	p, outflow, owed := o.plant, lesser(positive(asked), o.Most), o.owed
	f := Flows{Release: lesser(outflow, o.room), Next: lesser(o.Water-outflow, o.capacity)}
	if o.negative && p.Given.Capacity > 0 {
		spillway := p.Given.MaxSpill
		f.Release = outflow - min(outflow, p.Grid.Floor(spillway))
		owed -= min(owed, spillway-(outflow-f.Release))
	}
	f.Deliberate, f.Spill = outflow-f.Release, o.Water-f.Release-f.Next
	yield := o.yieldTo(f.Next)
	f.Energy = lesser(p.usefulOf(owed+f.Release)*yield, o.energyLimit)
	f.Cost = p.Given.QuadraticCost * (owed + f.Release) * (owed + f.Release)
	if f.Sold = f.Energy; len(p.blocks[0]) > 0 {
		// What is owed runs round the clock. The release fills the rest of the best hours.
		base := min(p.usefulOf(owed)*yield, f.Energy)
		f.Sold = base*p.MeanFactor + o.inBestHours(f.Energy-base, min(p.mostUseful(o.turbines)*yield, o.energyLimit)-base)
	}
	return f
}

// inBestHours weighs energy by the price factors of the hours that it takes, given what all hours could make.
func (o *Outlets) inBestHours(energy, possible float64) float64 {
	blocks, sold := o.plant.blocks[0], 0.0
	if o.negative {
		blocks = o.plant.blocks[1]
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

// positive is max(0, value) for the same loops.
func positive(value float64) float64 {
	if value > 0 {
		return value
	}
	return 0
}
