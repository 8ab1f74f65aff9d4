package mdp

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// flow is what a move sends down: what it lets out, or less than 0 if it pumps, and what passes whatever it does.
// One that no move makes has a NaN.
type flow struct{ out, passed float64 }

// numberFlows gives each case its place in a list of the turn's flows.
func (v *valleyLayout) numberFlows(u *Turn) (flows []flow) {
	g := v.sites[u.Site].plant.Grid
	// Cases that pass the same water differ by whole steps.
	type block struct{ least, most, first int }
	blocks := map[float64]*block{}
	split := func(c *Case) (steps int, passed float64) {
		if steps, upShare := g.Split(c.Water); upShare == 0 {
			return steps, c.Intake.Passed
		}
		return g.Below(c.Water), c.Intake.Passed + (c.Water - g.Floor(c.Water))
	}
	for i := range u.Cases {
		c := &u.Cases[i]
		water, passed := split(c)
		least, most := water-int(c.Moves[0].Next), water-int(c.Moves[len(c.Moves)-1].Next)
		if b := blocks[inParts(g, passed)]; b == nil {
			blocks[inParts(g, passed)] = &block{least, most, -1}
		} else {
			b.least, b.most = min(b.least, least), max(b.most, most)
		}
	}
	for i := range u.Cases {
		c := &u.Cases[i]
		water, passed := split(c)
		b := blocks[inParts(g, passed)]
		if b.first < 0 {
			b.first, flows = len(flows), append(flows, slices.Repeat([]flow{{math.NaN(), passed}}, b.most-b.least+1)...)
		}
		c.flow = b.first - b.least + water
		for _, move := range c.Moves {
			flows[c.flow-int(move.Next)].out = g.At(water - int(move.Next))
		}
	}
	return flows
}

// receive adds a flow to a pool, unless no move makes it or a pump would find too little.
func (s *siteLayout) receive(p pool, f flow, negative, last bool) (next pool, possible bool) {
	spare := 0.0
	if p.kind != nil {
		spare = s.plant.Spare(plant.Supply{Water: p.water})
	}
	if !(-f.out <= spare+s.plant.Grid.Noise()) {
		return next, false
	}
	next = s.supplied(pool{p.kind, p.storage, p.water + f.out + f.passed}, negative, last)
	next.water = max(0, next.water)
	return next, true
}

// passThrough takes a turn's flows through the plants that act within it, and returns those that leave the last.
// Each of its cases becomes one for each combination of their own pools.
func (v *valleyLayout) passThrough(u *Turn, flows []flow, own []pools, negative bool) (onward []flow) {
	combinations := 1
	for _, p := range own {
		combinations *= len(p.all)
	}
	u.Through = make([][]Case, len(own))
	reached, leaving := make([]pools, len(own)), map[flow]int32{}
	for combination := range combinations {
		p := &passage{cases: make([]int32, len(flows)*len(own)), onward: slices.Repeat([]int32{-1}, len(flows))}
		for n, f := range flows {
			possible, stride := true, combinations
			for i := 0; i < len(own) && possible; i++ {
				var water pool
				site := u.Site + 1 + i
				stride /= len(own[i].all)
				if water, possible = v.sites[site].receive(own[i].all[combination/stride%len(own[i].all)], f, negative, true); possible {
					index := reached[i].index(v.sites[site].plant.Grid, water)
					if int(index) == len(u.Through[i]) {
						u.Through[i] = append(u.Through[i], v.newCase(site, water))
					}
					p.cases[n*len(own)+i], f = index, flow{passed: v.model.Outflow(site, &u.Through[i][index], 0)}
				}
			}
			if _, known := leaving[f]; possible && !known {
				leaving[f], onward = int32(len(onward)), append(onward, f)
			}
			if possible {
				p.onward[n] = leaving[f]
			}
		}
		u.passages = append(u.passages, p)
	}
	alone := u.Cases
	u.Cases = make([]Case, 0, len(alone)*combinations)
	for _, c := range alone {
		for _, c.passage = range u.passages {
			u.Cases = append(u.Cases, c)
		}
	}
	return onward
}

// pour sends a turn's flows into the pools below, which it replaces by those that they make.
func (v *valleyLayout) pour(u *Turn, flows []flow, below int, last bool, waiting *pools, negative bool) {
	u.Pools, u.flows, u.pours = len(waiting.all), len(flows), make([]int32, 0, len(waiting.all)*len(flows))
	var poured, settled pools
	for _, p := range waiting.all {
		for _, f := range flows {
			if next, possible := v.sites[below].receive(p, f, negative, last); possible {
				u.pours = append(u.pours, poured.index(v.sites[below].plant.Grid, next))
			} else {
				u.pours = append(u.pours, -1)
			}
		}
	}
	site := v.sites[below].plant
	u.redirect(poured.sort(site.Grid, nil))
	// A plant stores nothing, so its water needs no grid.
	if u.Poured, *waiting = len(poured.all), poured; site.Given.Capacity > 0 {
		arrivals := vec.Map(poured.all, func(p pool) Arrival { return v.settle(below, p, &settled, last) })
		settled.sort(site.Grid, arrivals)
		if *waiting = settled; slices.ContainsFunc(arrivals, func(a Arrival) bool { return a.UpShare > 0 }) {
			u.Settling = Mix{From: len(settled.all), Inner: u.After, Arrivals: arrivals}
		} else {
			u.Poured = len(settled.all)
			u.redirect(vec.Map(arrivals, func(a Arrival) int32 { return a.Low }))
		}
	}
	u.findRuns()
}

func (u *Turn) redirect(to []int32) {
	for i, poured := range u.pours {
		if poured >= 0 {
			u.pours[i] = to[poured]
		}
	}
}

// findRuns joins each pool to the one before if every flow leads the two to neighbours.
func (u *Turn) findRuns() {
	u.Runs = []int{0}
	for pool := 1; pool < u.Pools; pool++ {
		if !slices.EqualFunc(u.pours[(pool-1)*u.flows:][:u.flows], u.pours[pool*u.flows:][:u.flows], func(before, here int32) bool {
			return before < 0 && here < 0 || before >= 0 && here == before+1
		}) {
			u.Runs = append(u.Runs, pool)
		}
	}
	u.Runs = append(u.Runs, u.Pools)
}

// inParts counts water in parts of a step that are only just above rounding error.
func inParts(g grid.Step, water float64) float64 { return math.Round(water / float64(g) * (1 << 34)) }
