package plant

// Pump lifts up to Most in a stage. Efficiency is that of the round trip.
type Pump struct{ Most, Efficiency float64 }

// MostLifted is what the pump can lift into the lake, if the site below has it.
func (o *Outlets) MostLifted() float64 {
	return positive(lesser(o.plant.Given.Pump.Most, o.capacity-o.Water))
}

// Spare is what a pump above can take of a supply.
func (p *Plant) Spare(s Supply) float64 { return positive(s.Water - p.dead) }

// Lift pumps a volume up, which the Release gives as less than 0. The demands are turbined all the same.
func (o *Outlets) Lift(volume float64) Flows {
	raised := *o
	raised.Water += volume
	f := raised.Operate(0)
	f.Release = -volume
	f.Sold -= o.inCheapestHours(o.Bought(f), o.lifting(o.plant.Given.Pump.Most, f.Next))
	return f
}

// Bought is the energy that a stage's pumping takes.
func (o *Outlets) Bought(f Flows) float64 {
	if f.Release >= 0 {
		return 0
	}
	return o.lifting(-f.Release, f.Next)
}

func (o *Outlets) lifting(volume, next float64) float64 {
	return volume * o.yieldTo(next) / o.plant.Given.Pump.Efficiency
}

// inCheapestHours is inBestHours for a buyer, to whom the best hours are the seller's worst.
func (o *Outlets) inCheapestHours(energy, possible float64) float64 {
	if len(o.plant.blocks[0]) == 0 {
		return energy
	}
	buyer := *o
	buyer.negative = !o.negative
	return buyer.inBestHours(energy, possible)
}

// Lifts is Options for the pump, by falling volume: the most that it can lift of what is spare below, and each
// smaller volume that fills the lake to a point of the grid.
func (o *Outlets) Lifts(spare float64, try func(Flows)) {
	g, most := o.plant.Grid, lesser(o.MostLifted(), spare)
	if most <= g.Noise() {
		return
	}
	try(o.Lift(most))
	for x := g.Above(o.Water+most) - 1; x > g.Below(o.Water); x-- {
		try(o.Lift(-o.Leaving(x)))
	}
}
