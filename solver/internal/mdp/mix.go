package mdp

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Mix splits one axis of a table: each of its places is an arrival among From others, with Outer and Inner axes beside it.
type Mix struct {
	Outer, From, Inner int
	Arrivals           []Arrival
}

// Of returns where one place of the table leads.
func (x *Mix) Of(index int) Arrival {
	if x.Arrivals == nil {
		return Arrival{Low: int32(index), High: int32(index)}
	}
	i, inner, places := uint32(index), uint32(x.Inner), uint32(len(x.Arrivals))
	a, origin := x.Arrivals[i/inner%places], int32(i/inner/places*uint32(x.From)*inner+i%inner)
	return Arrival{origin + a.Low*int32(inner), origin + a.High*int32(inner), a.UpShare}
}

// Gather returns the mean of the values that each place leads to, in the memory of buffer.
func (x *Mix) Gather(buffer *[]float64, values []float64) []float64 {
	if x.Arrivals == nil {
		return values
	}
	all := vec.Resized(buffer, x.Outer*len(x.Arrivals)*x.Inner)
	for outer, dst := 0, all; outer < x.Outer; outer++ {
		from := values[outer*x.From*x.Inner:]
		for _, a := range x.Arrivals {
			low, high := from[int(a.Low)*x.Inner:][:x.Inner], from[int(a.High)*x.Inner:][:x.Inner]
			for i := range dst[:x.Inner] {
				dst[i] = low[i] + float64(a.UpShare*(high[i]-low[i]))
			}
			dst = dst[x.Inner:]
		}
	}
	return all
}

// Scatter returns the mass of each place once it has been split, in the memory of buffer.
func (x *Mix) Scatter(buffer *[]float64, mass []float64) []float64 {
	if x.Arrivals == nil {
		return mass
	}
	all := vec.Resized(buffer, x.Outer*x.From*x.Inner)
	clear(all)
	for outer := range x.Outer {
		to := all[outer*x.From*x.Inner:]
		for _, a := range x.Arrivals {
			low, high := to[int(a.Low)*x.Inner:][:x.Inner], to[int(a.High)*x.Inner:][:x.Inner]
			for i, here := range mass[:x.Inner] {
				low[i] += float64(here * (1 - a.UpShare))
				high[i] += float64(here * a.UpShare)
			}
			mass = mass[x.Inner:]
		}
	}
	return all
}

// Mixer is working space for going between a stage's starts and a cascade's roots, one site's axis at a time.
type Mixer struct{ buffers [3][]float64 }

// entry is the mix of one site's axis, where those before it are start storages and those after it pools.
func (c *Cascade) entry(site, inflow int) Mix {
	x := Mix{Outer: 1, From: c.pools[site], Inner: 1, Arrivals: c.entries[site][inflow*c.starts[site]:][:c.starts[site]]}
	for _, n := range c.starts[:site] {
		x.Outer *= n
	}
	for _, n := range c.pools[site+1:] {
		x.Inner *= n
	}
	return x
}

// Average sets, for each of the stage's starts, the mean over the inflows of a figure by root.
func (w *Mixer) Average(c *Cascade, byStart, byRoot []float64) {
	clear(byStart)
	for inflow, probability := range c.inflows {
		values := byRoot
		for site := range c.pools {
			x := c.entry(site, inflow)
			values = x.Gather(&w.buffers[site%2], values)
		}
		for start, origin := range c.origins {
			byStart[start] += float64(probability * values[origin])
		}
	}
}

// Spread sets the mass of each root from that of each start.
func (w *Mixer) Spread(c *Cascade, byRoot, byStart []float64) {
	size := 1
	for _, n := range c.starts {
		size *= n
	}
	own := vec.Resized(&w.buffers[2], size)
	clear(own)
	for start, origin := range c.origins {
		own[origin] += byStart[start]
	}
	clear(byRoot)
	for inflow, probability := range c.inflows {
		mass := own
		for site := range slices.Backward(c.pools) {
			x := c.entry(site, inflow)
			mass = x.Scatter(&w.buffers[site%2], mass)
		}
		vec.AddScaled(byRoot, mass, probability)
	}
}

// Entries calls visit for each site, from the last, with where one start and inflow lead on its axis of the roots.
func (c *Cascade) Entries(start, inflow int, visit func(site int, a Arrival, stride int)) {
	origin, stride := uint32(c.origins[start]), 1
	for site := range slices.Backward(c.pools) {
		n := uint32(c.starts[site])
		visit(site, c.entries[site][inflow*int(n)+int(origin%n)], stride)
		origin, stride = origin/n, stride*c.pools[site]
	}
}

// Roots appends those that one start leads to, with their probabilities within the branch. A root may come more than once.
func (c *Cascade) Roots(dst []Corner, start int) []Corner {
	for inflow, probability := range c.inflows {
		first := len(dst)
		dst = append(dst, Corner{Share: probability})
		c.Entries(start, inflow, func(_ int, a Arrival, stride int) { dst = splitCorners(dst, first, a, stride) })
	}
	return dst
}
