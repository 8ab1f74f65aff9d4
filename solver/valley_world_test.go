package solver_test

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/literal"
)

// bySite has a volume for each site of a valley, the main one first.
type bySite [5]float64

// valley is a valley's stage as the docs state it, written again without the solver's code. It lists every
// combination of the sites' releases, and every way in which water off the grids can be split.
type valley struct {
	solver.Instance
	sites []site
	final func(regime int, storages bySite) float64
	// ruled leaves each lake only the release of its practice.
	ruled  bool
	stages map[situation][]draw
}

// site has the tables, limits and price blocks of a lake alone.
type site struct {
	*world
	step  float64
	below int
	// fed is set if another site's outflow arrives here, and spills if the outflow may exceed the turbines.
	fed, spills bool
}

// alone is an instance with one site as its only lake.
func alone(in solver.Instance, s solver.Site) solver.Instance {
	return solver.Instance{
		Reservoir: s.Reservoir, Production: s.Production, FinalValue: s.FinalValue, Demands: s.Demands, Pump: s.Pump, Practice: s.Practice,
		Stages: in.Stages,
	}
}

func newValley(in solver.Instance) *valley {
	v := &valley{Instance: in, stages: map[situation][]draw{}}
	spills := len(in.Sites) > 0 || in.Pump != nil || slices.ContainsFunc(in.Guarantees, func(g solver.Guarantee) bool { return g.MaxStorage != nil || g.CapsOutflow() })
	for i, s := range in.Valley() {
		v.sites = append(v.sites, site{&world{Instance: alone(in, s)}, s.Reservoir.Step, in.Below()[i], slices.Contains(in.Below(), i), spills})
	}
	v.final = func(_ int, storages bySite) (value float64) {
		for i, s := range v.sites {
			value += literal.FinalValue(s.Instance, storages[i])
		}
		return value
	}
	return v
}

func (v *valley) initial() (storages bySite) {
	for i, s := range v.sites {
		storages[i] = s.Reservoir.Initial
	}
	return storages
}

func (s site) down(volume float64) float64 { return s.step * wholeSteps(math.Floor)(volume/s.step) }
func (s site) up(volume float64) float64   { return s.step * wholeSteps(math.Ceil)(volume/s.step) }
func (s site) dead() float64               { return s.up(s.Reservoir.DeadStorage) }
func (s site) full(t int) float64 {
	return s.down(inStage(s.Reservoir.Capacities, t, s.Reservoir.Capacity))
}

// head is the share of a full lake's yield in a stage that goes from one storage to another.
func (s site) head(from, to float64) float64 {
	if s.Production.TailwaterLevel == nil {
		return 1
	}
	above := func(x float64) float64 { return s.lookUp(x, rowStorage, rowLevel) - *s.Production.TailwaterLevel }
	return above((from+to)/2) / above(s.Reservoir.Capacity)
}

// energy is what a volume makes at full head.
func (s site) energy(turbined float64) float64 {
	if len(s.Production.Curve) == 0 {
		return s.Production.MWhPerHm3 * turbined
	}
	var before solver.CurvePoint
	for _, point := range s.Production.Curve {
		if turbined <= point.Release {
			return before.MWh + (point.MWh-before.MWh)*(turbined-before.Release)/(point.Release-before.Release)
		}
		before = point
	}
	return before.MWh
}

func (s site) powerLimit(t int) float64 {
	if s.Production.MaxPower == 0 {
		return math.Inf(1)
	}
	return s.Production.MaxPower * inStage(s.Production.Hours, t, 730)
}

// sale is what turbining earns and makes, when part of the volume is owed round the clock.
func (s site) sale(t int, price, head, owed, release float64) (revenue, energy float64) {
	made := func(volume float64) float64 { return min(s.powerLimit(t), head*s.energy(volume)) }
	turbined, possible := owed+release, made(s.turbines(t))
	for _, point := range s.Production.Curve {
		possible = max(possible, made(min(point.Release, s.turbines(t))))
	}
	return s.revenue(price, made(owed), made(turbined), possible) - s.Production.QuadraticCost*turbined*turbined, made(turbined)
}

// lift is what pumping a volume costs and takes.
func (s site) lift(price, head, volume float64) (cost, energy float64) {
	yield := s.Production.MWhPerHm3
	if len(s.Production.Curve) > 0 {
		yield = 0
		for _, point := range s.Production.Curve {
			yield = max(yield, point.MWh/point.Release)
		}
	}
	each, blocks := head*yield/s.Pump.Efficiency, slices.Clone(s.Production.PriceBlocks)
	if len(blocks) == 0 {
		blocks = []solver.PriceBlock{{Share: 1, Factor: 1}}
	}
	slices.SortFunc(blocks, func(a, b solver.PriceBlock) int { return cmp.Compare(price*a.Factor, price*b.Factor) })
	left := volume
	for _, block := range blocks {
		part := min(left, block.Share*s.Pump.MaxVolume)
		cost, left = cost+price*block.Factor*each*part, left-part
	}
	return cost, each * volume
}

// evaporation is what a stage takes, if there is that much.
func (s site) evaporation(t int, storage float64) float64 {
	if len(s.Reservoir.Evaporation) == 0 {
		return 0
	}
	return inStage(s.Reservoir.Evaporation, t, 0) / 1000 * s.lookUp(storage, rowStorage, rowArea)
}

// service is what a site's demands get.
type service struct {
	turbined, withdrawn float64
	shortage
}

func (s site) serve(t int, storage, water float64) (given service) {
	left := max(0, water-s.dead())
	for i, demand := range s.Demands {
		owed := due(demand, t, storage)
		got := min(left, owed)
		left, given.short[i], given.charge = left-got, owed-got > 1e-9, given.charge+(owed-got)*demand.ShortageCost
		if demand.Turbined {
			given.turbined += got
		} else {
			given.withdrawn += got
		}
	}
	return given
}

// passage is what one site does in a stage.
type passage struct {
	service
	next, release, spill, pumped, energy, pumpEnergy, revenue float64
	// unusual is set if it pumps, or lets out more than the turbines take.
	unusual bool
	// before is that of the site listed before.
	before *passage
}

func (p *passage) outflow() float64 { return p.release + p.spill + p.turbined }

// passages lists what a site can do with the water that its demands leave, if its pump can reach a volume below.
func (s site) passages(t int, storage, price, water, reach float64, given service) (all []passage) {
	owed, full, spillway := min(given.turbined, s.turbines(t)), s.full(t), s.Reservoir.MaxSpill
	head := func(outflow float64) float64 { return s.head(storage, min(water-outflow, full)) }
	room := 0.0
	for more := s.step; owed+more <= s.turbines(t)+1e-9 && head(more)*s.energy(owed+more) <= s.powerLimit(t)+1e-9; more += s.step {
		room = more
	}
	most := min(room+indicator(s.spills)*s.down(spillway), max(0, water-s.dead()))
	// run shares an outflow between the turbines and the spillway. One below 0 is pumped.
	run := func(outflow float64) passage {
		p, out := passage{service: given, next: min(water-outflow, full)}, max(0, outflow)
		spill, kept := max(0, out-room), owed
		// At a negative price the spillway comes first, and takes the demands if the release leaves it room.
		if price < 0 {
			if spill = min(out, s.down(spillway)); spill > out-1e-9 {
				kept = max(0, owed-(spillway-spill))
			}
		}
		p.release = out - spill
		p.revenue, p.energy = s.sale(t, price, head(outflow), kept, p.release)
		p.spill, p.unusual = max(0, water-p.next)-p.release, outflow < 0 || outflow > room+1e-9
		return p
	}
	for outflow := 0.0; outflow <= most+1e-9; outflow += s.step {
		all = append(all, run(outflow))
	}
	for lifted := s.step; s.Pump != nil && lifted <= min(s.Pump.MaxVolume, reach, full-water)+1e-9; lifted += s.step {
		p := run(-lifted)
		cost, energy := s.lift(price, head(-lifted), lifted)
		p.pumped, p.pumpEnergy, p.revenue = lifted, energy, p.revenue-cost
		all = append(all, p)
	}
	return all
}

// passOn is the passage of a plant without storage. It turbines whole steps or all that it can, whichever earns most.
func (s site) passOn(t int, price, water float64, given service) passage {
	owed := min(given.turbined, s.turbines(t))
	most := min(water, s.turbines(t)-owed)
	for _, point := range s.Production.Curve {
		if point.MWh >= s.powerLimit(t) {
			most = min(most, max(0, point.Release-owed))
		}
	}
	if s.energy(owed+most) >= s.powerLimit(t) {
		low := 0.0
		for range 50 {
			if middle := (low + most) / 2; s.energy(owed+middle) >= s.powerLimit(t) {
				most = middle
			} else {
				low = middle
			}
		}
	}
	best := passage{service: given, revenue: math.Inf(-1)}
	for steps := 0.0; steps < most+s.step; steps += s.step {
		release := min(steps, most)
		if revenue, energy := s.sale(t, price, 1, owed, release); revenue > best.revenue {
			best.revenue, best.energy, best.release, best.spill = revenue, energy, release, water-release
		}
	}
	return best
}

// byRule picks the passage of a lake's practice, whose volumes must lie on its grid.
func (s site) byRule(t int, water float64, all []passage) passage {
	all = slices.DeleteFunc(all, func(p passage) bool { return p.unusual })
	wanted := water - min(s.full(t), s.up(s.Reservoir.Initial))
	if p := s.Practice; p != nil {
		wanted = inStage(p.Releases, t, water-min(s.full(t), inStage(p.RuleCurve, t, 0)))
	}
	return all[max(0, min(len(all)-1, int(math.Round(wanted/s.step))))]
}

// move is what all the sites do in a stage.
type move struct {
	next         bySite
	gain, charge float64
	// broken has a bit for each promise.
	broken uint8
	last   *passage
}

// at is the passage of one of so many sites.
func (m *move) at(site, sites int) *passage {
	p := m.last
	for range sites - 1 - site {
		p = p.before
	}
	return p
}

// miss is by how much a site's passage through a stage misses a guarantee.
func (s site) miss(g solver.Guarantee, t int, p *passage) float64 {
	switch {
	case !slices.Contains(g.At, t+1):
		return 0
	case len(g.MaxOutflows) > 0:
		return p.outflow() - p.pumped - inStage(g.MaxOutflows, t, 0)
	case g.MinStorage != nil:
		return *g.MinStorage - p.next
	case g.MinLevel != nil:
		return s.lookUp(*g.MinLevel, rowLevel, rowStorage) - p.next
	}
	return p.next - *g.MaxStorage
}

func (v *valley) judge(t int, last *passage) *move {
	m, promise := &move{last: last}, len(v.Guarantees)
	for i, s := range v.sites {
		p := m.at(i, len(v.sites))
		m.next[i], m.gain, m.charge = p.next, m.gain+p.revenue, m.charge+p.charge
		for k, demand := range s.Demands {
			if demand.Probability != nil {
				m.broken, promise = m.broken|uint8(indicator(p.short[k]))<<promise, promise+1
			}
		}
	}
	for k, g := range v.Guarantees {
		i := v.SiteNamed(g.Site)
		if miss := v.sites[i].miss(g, t, m.at(i, len(v.sites))); miss > 1e-9 {
			m.broken, m.charge = m.broken|1<<k, m.charge+miss*g.ShortfallCost
		}
	}
	return m
}

// fork is a point within a stage. Chance takes one of its ways if they have odds, and otherwise the operator does.
type fork struct {
	ways []*fork
	odds []float64
	// move is set where the stage ends.
	move *move
}

// moves lists all the ends of a fork.
func (f *fork) moves() (all []*move) {
	if f.move != nil {
		return []*move{f.move}
	}
	for _, way := range f.ways {
		all = append(all, way.moves()...)
	}
	return all
}

// split takes a site's water to one of the two grid volumes around it, so that its mean is kept.
func (v *valley) split(i int, waters bySite, then func(bySite) *fork) *fork {
	s, low, high := v.sites[i], waters, waters
	if low[i], high[i] = s.down(waters[i]), s.up(waters[i]); low[i] == high[i] {
		return then(low)
	}
	up := (waters[i] - low[i]) / s.step
	return &fork{ways: []*fork{then(low), then(high)}, odds: []float64{1 - up, up}}
}

// stage unfolds a stage whose inflows and price are known. A plant without storage splits only its own water.
func (v *valley) stage(t int, storages, inflows bySite, price float64) *fork {
	// A site's water is net of all that it owes. While that leaves it short, it waits unsplit for what may yet arrive.
	var own, owed bySite
	served := make([]service, len(v.sites))
	for i, s := range v.sites {
		own[i], served[i] = storages[i]+inflows[i]-s.evaporation(t, storages[i]), s.serve(t, storages[i], math.Inf(1))
		if !s.fed {
			own[i] = max(0, own[i])
			served[i] = s.serve(t, storages[i], own[i])
		}
		owed[i] = served[i].turbined + served[i].withdrawn
		own[i] -= owed[i]
	}
	gather := func(i int, waters bySite, then func(bySite) *fork) *fork {
		if s := v.sites[i]; s.fed && waters[i] < indicator(owed[i] > 0)*s.dead()-1e-9 {
			return then(waters)
		}
		return v.split(i, waters, then)
	}
	var decide func(i int, waters bySite, before *passage) *fork
	choose := func(i int, waters bySite, given service, before *passage) *fork {
		s, water, reach := v.sites[i], waters[i], math.Inf(1)
		if s.below >= 0 {
			reach = waters[s.below] - v.sites[s.below].dead()
		}
		var all []passage
		if s.Reservoir.Capacity == 0 {
			all = []passage{s.passOn(t, price, water, given)}
		} else if all = s.passages(t, storages[i], price, water, reach, given); v.ruled {
			all = []passage{s.byRule(t, water, all)}
		}
		choice := &fork{}
		for _, p := range all {
			p.before = before
			rest := func(waters bySite) *fork { return decide(i+1, waters, &p) }
			after := waters
			if s.below >= 0 {
				after[s.below] += p.outflow() - p.pumped
			}
			if s.below < 0 || v.sites[s.below].Reservoir.Capacity == 0 {
				choice.ways = append(choice.ways, rest(after))
			} else {
				choice.ways = append(choice.ways, gather(s.below, after, rest))
			}
		}
		return choice
	}
	decide = func(i int, waters bySite, before *passage) *fork {
		if i == len(v.sites) {
			return &fork{move: v.judge(t, before)}
		}
		given := served[i]
		if s, water := v.sites[i], max(0, waters[i]+owed[i]); s.fed {
			given = s.serve(t, storages[i], water)
			waters[i] = water - given.turbined - given.withdrawn
		}
		if v.sites[i].Reservoir.Capacity == 0 {
			return choose(i, waters, given, before)
		}
		return v.split(i, waters, func(waters bySite) *fork { return choose(i, waters, given, before) })
	}
	var splitOwn func(i int, waters bySite) *fork
	splitOwn = func(i int, waters bySite) *fork {
		if i == len(v.sites) {
			return decide(0, waters, nil)
		}
		return gather(i, waters, func(waters bySite) *fork { return splitOwn(i+1, waters) })
	}
	return splitOwn(0, own)
}

// weather is one outcome of a stage, with its probability within its regime.
type weather struct {
	regime             int
	inflows            bySite
	price, probability float64
	// typed is set if the sites' inflows are given, and do not follow from their factors.
	typed bool
}

func (v *valley) weathers(t int) (all []weather) {
	laws := v.Stages[t].Regimes
	if v.Regimes == nil {
		laws = []solver.Law{v.Stages[t].Law}
	}
	for regime, law := range laws {
		for k, o := range literal.Outcomes(law) {
			if law.SiteInflows != nil {
				o.SiteInflows = &law.SiteInflows[k/len(law.Price.Values)]
			}
			w := weather{regime, bySite{o.Inflow}, o.Price, *o.Weight, o.SiteInflows != nil}
			for i, s := range v.Sites {
				if w.inflows[i+1] = s.InflowFactor * o.Inflow; w.typed {
					w.inflows[i+1] = (*o.SiteInflows)[i]
				}
			}
			if w.probability > 0 {
				all = append(all, w)
			}
		}
	}
	return all
}

// chance is the probability of a stage's weather after a regime.
func (v *valley) chance(t, regimeBefore int, w weather) float64 {
	if v.Regimes == nil {
		return w.probability
	}
	weights := v.Regimes.Initial
	if t > 0 {
		weights = v.Stages[t].Transition[regimeBefore]
	}
	return w.probability * weights[w.regime] / total(weights)
}

type situation struct {
	stage    int
	storages bySite
}

// draw is a weather, and all that can follow from it.
type draw struct {
	weather
	*fork
}

func (v *valley) draws(t int, storages bySite) []draw {
	at := situation{t, storages}
	if v.stages[at] == nil {
		for _, w := range v.weathers(t) {
			v.stages[at] = append(v.stages[at], draw{w, v.stage(t, storages, w.inflows, w.price)})
		}
	}
	return v.stages[at]
}
