package sim

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Decision is a stage in real volumes.
type Decision struct {
	// Flows are the main lake's. Sites is nil unless the model is in turns.
	plant.Flows
	Sites []SiteFlows
	// After is the position that it leads to, and Verdict that of the guarantees on the way.
	After   mdp.Position
	Verdict promise.Verdict
}

// SiteFlows is what one site does. A Release below 0 is pumped up.
type SiteFlows struct {
	plant.Flows
	// Inflow is its own, and Arrived what the sites above have sent, less what they have pumped back.
	Inflow, Arrived float64
}

// inflowOf is a site's own inflow in stage t.
func (o Observation) inflowOf(m *mdp.Model, t, site int) float64 {
	switch {
	case site == 0:
		return o.Inflow
	case o.SiteInflows != nil:
		return (*o.SiteInflows)[site-1]
	}
	return m.Laws[t].Links[site-1].At(o.Inflow)
}

// rounds goes through the ways in which a valley's sites can take their turns in a real stage.
type rounds struct {
	*mdp.Model
	at   mdp.Position
	seen Observation
	// rules, if set, leave each lake one way.
	rules []*plant.Rule
	// visit is called with each way, which the fields below then describe.
	visit func(gain, spilled float64, v promise.Verdict)
	sites []SiteFlows
	next  mdp.Lakes
	cell  mdp.Cell
	// Working space, by site.
	options [mdp.MostSites][]plant.Flows
	aims    plant.Aims
	all     []int
}

func (r *rounds) run(m *mdp.Model, at mdp.Position, seen Observation, visit func(gain, spilled float64, v promise.Verdict)) {
	r.Model, r.at, r.seen, r.visit = m, at, seen, visit
	for site := range vec.Resized(&r.sites, len(m.Sites)) {
		r.sites[site] = SiteFlows{Inflow: seen.inflowOf(m, at.Stage, site)}
	}
	r.turn(0, 0, 0, promise.Verdict{})
}

// intake lets a net inflow below 0 empty a lake, and no more.
func (r *rounds) intake(site int) plant.Intake {
	storage, s := r.StorageAt(site, r.at.Storage), &r.sites[site]
	return r.Sites[site].Intake(r.at.Stage, storage, max(s.Inflow, -storage)+s.Arrived, r.seen.Price < 0)
}

// turn tries each option of a site, after those that have earned a gain and spilled so many steps on purpose.
func (r *rounds) turn(i int, gain, spilled float64, before promise.Verdict) {
	if i == len(r.Sites) {
		r.visit(gain, spilled, before)
		return
	}
	site, in, t, lake := r.Sites[i], r.intake(i), r.at.Stage, r.LakeAt(i)
	before = r.WithShortage(before, in.Shortage)
	arrived := r.sites[site.Below].Arrived
	for _, f := range r.optionsOf(i, site.Outlets(t, in.Supply)) {
		v := before.With(r.Promises.TestOutflow(i, site.Grid, t, in.Outflow(f)))
		if r.sites[i].Flows = f; lake >= 0 {
			v = v.With(r.Promises.TestLake(lake, site.Grid, t+1, f.Next))
			r.next[lake], r.cell[lake] = f.Next, r.Beside(lake, t+1, r.at.Lost|v.Broken, f.Next)
		}
		if site.Below > 0 {
			r.sites[site.Below].Arrived = arrived + in.Outflow(f)
		}
		r.turn(i+1, gain+r.seen.Price*f.Sold-f.Cost, spilled+f.Deliberate/float64(site.Grid), v)
	}
	r.sites[site.Below].Arrived = arrived
}

// optionsOf lists a site's by rising outflow. Of those that send the same water down, it keeps the one that earns most.
func (r *rounds) optionsOf(i int, o plant.Outlets) []plant.Flows {
	site, options, price := r.Sites[i], r.options[i][:0], r.seen.Price
	add := func(f plant.Flows) {
		if last := len(options) - 1; last < 0 || math.Abs(options[last].Next-f.Next) > site.Grid.Noise() {
			options = append(options, f)
		} else if price*f.Sold-f.Cost > price*options[last].Sold-options[last].Cost {
			options[last] = f
		}
	}
	if r.rules != nil && r.rules[i] != nil {
		add(o.Operate(r.rules[i].Outflow(r.at.Stage, &o)))
	} else {
		if site.Given.Pump.Most > 0 {
			o.Lifts(r.spareBelow(site), add)
		}
		o.Aims(&r.aims, 0)
		r.all = r.aims.All(r.all)
		o.Options(r.all, add)
	}
	r.options[i] = options
	return options
}

func (r *rounds) spareBelow(site mdp.Site) float64 {
	if site.Below == 0 {
		return math.Inf(1)
	}
	return r.Sites[site.Below].Spare(r.intake(site.Below).Supply)
}

// describe writes the way that is being visited into a decision.
func (r *rounds) describe(d *Decision, gain float64, v promise.Verdict) {
	*d = Decision{Flows: r.sites[0].Flows, Sites: append(d.Sites[:0], r.sites...), After: r.after(gain, v), Verdict: v}
}

func (r *rounds) after(gain float64, v promise.Verdict) mdp.Position {
	return mdp.Position{Stage: r.at.Stage + 1, Regime: r.seen.Regime, Storage: r.next, Gain: r.at.Gain + gain, Lost: r.at.Lost | v.Broken}
}

// marked is what a verdict has broken by a shortage or a flood, and not by a level.
func (r *rounds) marked(v promise.Verdict) (marked promise.Set) {
	for i := 0; v.Broken>>i != 0; i++ {
		if v.Broken.Has(i) && !r.Promises[i].HasLevel() {
			marked |= 1 << i
		}
	}
	return marked
}

// decideInTurns is decide for a valley. It tries the sites' options together, as their water is on no grid.
func (d *decider) decideInTurns(at mdp.Position, seen Observation) (chosen Decision) {
	m, aim, r := d.Model(), &d.Value.Aim, &d.rounds
	spillCost, place, earned := d.spillCost(), seen.Place(m, at.Stage), 1.0
	if d.Cautious != nil {
		aim, earned = &d.Cautious.Aim, d.Cautious.Earned(1)
	} else if aim.IgnoreGain {
		earned = 0
	}
	best, least := math.Inf(-1), value.Standing{math.Inf(1)}
	r.rules = d.Value.Rules
	r.run(m, at, seen, func(gain, spilled float64, v promise.Verdict) {
		if r.rules != nil {
			r.describe(&chosen, gain, v)
			return
		}
		if aim.Faith != nil {
			switch standing := aim.Faith.Standing(m, at.Stage, seen.Regime, r.next, r.marked(v)); standing.Compare(&least) {
			case 1:
				return
			case -1:
				best, least = math.Inf(-1), standing
			}
		}
		next, total := r.after(gain, v), earned*gain-aim.Cost(v, at.Lost)-spillCost*spilled
		d.corners = m.Corners(d.corners[:0], &r.cell)
		for _, c := range d.corners {
			total += c.Share * d.valueOn(&next, place, c.Index)
		}
		if total > best+spillCost/10 {
			best = total
			r.describe(&chosen, gain, v)
		}
	})
	return chosen
}
