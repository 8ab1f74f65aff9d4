package plant

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Options calls try with each way through a real stage that is worth a look, by rising outflow: none,
// each that leaves exactly one of the grid volumes aimed at, and the most that the turbines and the
// outlets take. Aiming at the grid means that a level is never missed through rounding. The aims are
// those of [Outlets.Aims] that the caller has not ruled out, from the highest down.
func (o *Outlets) Options(aims []int, try func(Flows)) {
	try(o.Operate(0))
	turbinesFull := lesser(o.room, o.Most)
	for _, x := range aims {
		outflow := o.Leaving(x)
		if outflow > turbinesFull && turbinesFull > 0 {
			try(o.Operate(turbinesFull))
			turbinesFull = 0
		}
		try(o.Operate(outflow))
	}
	if turbinesFull > 0 && turbinesFull < o.Most {
		try(o.Operate(turbinesFull))
	}
	try(o.Operate(o.Most))
}

// Leaving is the outflow that leaves grid volume x.
func (o *Outlets) Leaving(x int) float64 { return o.Water - o.plant.Grid.At(x) }

// Aims are the grid volumes that a stage can leave, with a quick ceiling on what each earns.
type Aims struct {
	// Hopes[i] is for the volume Highest − i. It is infinite where rounding could end the stage off that volume.
	Highest int
	Hopes   []float64
	// Full is the stage's capacity. The volumes above overflow to it.
	Full int
}

// All lists every volume aimed at, highest first, in the memory of reused.
func (a *Aims) All(reused []int) []int {
	all := reused[:0]
	for i := range a.Hopes {
		all = append(all, a.Highest-i)
	}
	return all
}

// Aims fills aims, whose memory it reuses. A hope is never less than what Operate earns, but for
// rounding error, and is close to it at a price above 0 without price blocks. Physics that can add to
// a stage's earnings must add to the hope.
func (o *Outlets) Aims(aims *Aims, price float64) {
	p, g := o.plant, o.plant.Grid
	highest, full := g.Below(o.Water), g.Below(o.capacity)
	hopes := vec.Resized(&aims.Hopes, max(0, highest-g.Above(o.Water-o.Most)+1))
	if aims.Highest, aims.Full = highest, full; len(hopes) == 0 {
		return
	}
	if price <= 0 {
		clear(hopes)
	} else {
		o.hope(hopes, highest, full, price*p.BestFactor())
	}
	if o.Leaving(highest) < 0 {
		hopes[0] = math.Inf(1)
	}
	if last := len(hopes) - 1; o.Leaving(highest-last) > o.Most {
		hopes[last] = math.Inf(1)
	}
}

// hope sells all the energy at one price, and takes a head a little above that at the mean of the first and the last storage.
func (o *Outlets) hope(hopes []float64, highest, full int, price float64) {
	const perStep = yieldsPerStep / 2
	g, yields := o.plant.Grid, o.plant.yieldsAbove()
	yields = yields[min(g.Above(o.start*perStep), len(yields)-1):]
	flow, most, limit, quadratic := o.owed+o.Leaving(highest), o.owed+o.room, o.energyLimit, o.plant.Given.QuadraticCost
	last := min(full*perStep, len(yields)-1)
	for i := range hopes {
		turbined := lesser(flow, most)
		hopes[i] = price*lesser(turbined*yields[min((highest-i)*perStep, last)], limit) - quadratic*turbined*turbined
		flow += float64(g)
	}
}

const yieldsPerStep = 16

// tabulateYields lists the yield at the top of each fraction of a step. The last is the highest at any storage.
func (p *Plant) tabulateYields() (yields []float64) {
	if p.ByHead() {
		for i := range yieldsPerStep * p.Storages() {
			yields = append(yields, p.Yield(p.Grid.At(i+1)/yieldsPerStep))
		}
	}
	return append(yields, p.Yield(math.MaxFloat64))
}
