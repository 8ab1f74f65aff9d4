package sim

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/target"
)

// countAs counts stage t's gains as a cautious policy does: to the nearest step.
func (g *guide) countAs(p *target.Cautious, t int) {
	needs := p.Needs(t + 1)
	g.countdown = kernel.Countdown{Step: float64(p.NeedGrid()), Slack: 0.5 + grid.Slack, Least: float64(needs.First), Most: float64(needs.Last)}
	g.shift, g.half = p.Refinement(), 1<<p.Refinement()>>1
}

// pageCautious gives each set of lost guarantees its pages. Sets that act alike share them.
func (g *guide) pageCautious(p Policy, st *mdp.Stage, t int) {
	firsts := map[*target.Decisions]uint32{}
	for lost := range p.Model().Promises.Sets() {
		decisions := p.Cautious.Decisions(t, promise.Set(lost))
		if _, known := firsts[&decisions[0]]; !known {
			firsts[&decisions[0]] = uint32(len(g.pages))
			g.addPages(st, decisions)
		}
		g.first[lost] = firsts[&decisions[0]]
	}
}

func (d *decider) decideCautiously(at mdp.Position, seen Observation, outlets plant.Outlets) plant.Flows {
	m, p := d.Model(), d.Cautious
	spillCost, place := p.SpillCost(), seen.Place(m, at.Stage)
	outlets.Aims(&d.aims, seen.Price)
	d.worthy = d.aims.All(d.worthy)
	best, chosen := math.Inf(-1), plant.Flows{}
	outlets.Options(d.worthy, func(f plant.Flows) {
		next, v := After(m, at, seen, f)
		value := d.valueAt(&next, place) + p.Earned(next.Gain-at.Gain) - p.Aim.Cost(v, at.Lost) - spillCost*f.Deliberate/float64(m.Grid)
		if value > best+spillCost/10 {
			best, chosen = value, f
		}
	})
	return chosen
}
