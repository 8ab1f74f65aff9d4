package size

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
)

// Site is one site of a valley. Below is that of an [mdp.Site], and Step is 0 when left open.
type Site struct {
	Plant                      *plant.Spec
	Below                      int
	Step, Initial, FinalTarget float64
	FinalValue                 func(storage float64) float64
}

func (s Site) isLake() bool { return s.Plant.Capacity > 0 }

// Sites lists the main one and then the Further.
func (s *Spec) Sites() []Site {
	return append([]Site{{s.Plant, s.Below, s.Step, s.Initial, s.FinalTarget, s.FinalValue}}, s.Further...)
}

// SetSites is the reverse of Sites.
func (s *Spec) SetSites(all []Site) {
	main := all[0]
	s.Plant, s.Below, s.Step, s.Initial, s.FinalTarget, s.FinalValue = main.Plant, main.Below, main.Step, main.Initial, main.FinalTarget, main.FinalValue
	s.Further = all[1:]
}

// SignMatters reports whether it does at any site.
func (s *Spec) SignMatters() bool {
	return slices.ContainsFunc(s.Sites(), func(site Site) bool { return site.Plant.SignMatters() })
}

// Plants are the sites, rounded to the plan's grids.
func (p Plan) Plants() (sites []mdp.Site) {
	for i, site := range p.Sites() {
		sites = append(sites, mdp.Site{Plant: plant.New(site.Plant, p.Grids[i]), Below: site.Below})
	}
	return sites
}

// FinalValues returns the worth of the lakes' last storages together.
func (p Plan) FinalValues() func(mdp.Lakes) float64 {
	lakes := slices.DeleteFunc(p.Sites(), func(s Site) bool { return !s.isLake() })
	return func(storage mdp.Lakes) float64 {
		total := p.FinalValue(storage[0])
		for i, lake := range lakes[1:] {
			total += lake.FinalValue(storage[i+1])
		}
		return total
	}
}

// InTurns is that of the model.
func (s *Spec) InTurns() bool { return mdp.InTurns(s.Plant, len(s.Further), s.Promises) }

// Lakes counts the sites with storage.
func (s *Spec) Lakes() int {
	return len(slices.DeleteFunc(s.Sites(), func(s Site) bool { return !s.isLake() }))
}

// passes reports whether a site acts within the turn of the one before it.
func (s *Spec) passes(site int) bool {
	sites := s.Sites()
	return site > 0 && site < len(sites) && mdp.Passes(site, sites[site].Plant, sites[site-1].Below)
}

func (s *Spec) turns() (n int) {
	for site := range len(s.Further) + 1 {
		if !s.passes(site) {
			n++
		}
	}
	return n
}

func (s *Spec) hasGainTargets() bool { return s.Lakes() < mdp.MostLakes }

// measureValley is measure for a model in turns, on a grid for each site.
func (s *Spec) measureValley(grids []grid.Step) Plan {
	p, sites := Plan{Spec: s, Grid: grids[0], Grids: grids, ByInflow: s.byInflow(), storages: 1}, s.Sites()
	// water is what each site can turbine in a year, and reached what comes to it.
	water, reached := make([]float64, len(sites)), make([]float64, len(sites))
	for i, site := range sites {
		p.storages *= float64(grids[i].Below(site.Plant.Capacity) + 1)
	}
	var price, squared float64
	for t, shares := range law.RegimeShares(s.Laws) {
		if t < s.first {
			p.stages = append(p.stages, stageSize{})
			continue
		}
		st := stageSize{values: p.storages * float64(len(shares))}
		parts := s.Laws[t].Parts
		if p.ByInflow {
			parts = law.ByInflow(parts)
		}
		for k := range parts {
			part := &parts[k]
			weight := shares[part.Regime] * part.Weight
			p.releases = max(p.releases, st.addCascade(p, t, part))
			for i, inflow := range part.Inflows {
				for site := range sites {
					reached[site] += weight * inflow.Probability * s.Laws[t].Inflow(part, i, site)
				}
			}
			for _, c := range part.Prices {
				share := weight * c.Probability / float64(len(s.Laws))
				price, squared = price+share*math.Abs(c.Value), squared+share*c.Value*c.Value
			}
		}
		p.stages = append(p.stages, st)
	}
	price = min(2*price, math.Sqrt(squared))
	for i, site := range sites {
		water[i] = reached[i] + site.Initial/2
		// A pump lifts in about every second stage, and earns a part of the price.
		lifted := min(site.Plant.Pump.Most, site.Plant.Capacity) * float64(len(s.Laws)) / 4
		if p.TypicalGain += min(water[i]+lifted, site.Plant.MaxRelease*float64(len(s.Laws))) * site.Plant.Yield * price; site.Below > 0 {
			reached[site.Below] += water[i]
		}
		final := grid.Range{Low: site.FinalValue(0), High: site.FinalValue(site.Plant.Capacity)}
		if worth := 1.5 * price * s.yieldFrom(i); s.Cyclic {
			final = grid.Range{Low: -worth * site.FinalTarget, High: worth * (site.Plant.Capacity - site.FinalTarget)}
		}
		p.final = grid.Range{Low: p.final.Low + final.Low, High: p.final.High + final.High}
	}
	return p.withTypicalGain()
}

// byInflow is set from three plants without storage that have inflows of their own.
func (s *Spec) byInflow() bool {
	if s.year != nil {
		return s.year.ByInflow
	}
	plants := 0
	for i, site := range s.Sites() {
		if !site.isLake() && !s.everyInflow(i, func(inflow float64) bool { return inflow == 0 }) {
			plants++
		}
	}
	return plants >= 3
}

func (s *Spec) everyInflow(site int, holds func(inflow float64) bool) bool {
	for _, stage := range s.Laws {
		for k := range stage.Parts {
			for i := range stage.Parts[k].Inflows {
				if !holds(stage.Inflow(&stage.Parts[k], i, site)) {
					return false
				}
			}
		}
	}
	return true
}

// yieldFrom is the energy that a unit of water makes on its way down from a site.
func (s *Spec) yieldFrom(site int) float64 {
	here := s.Sites()[site]
	if here.Below == 0 {
		return here.Plant.Yield
	}
	return here.Plant.Yield + s.yieldFrom(here.Below)
}

// waters describes the pools of one site. They lie from low to high, in so many kinds that each span a part of that.
// Of their count, those that are wanting are kept as they came.
type waters struct{ low, high, kinds, span, count, wanting float64 }

// addCascade counts one part of a valley's stage, much as package mdp would lay it out. It returns the most moves of any case.
func (st *stageSize) addCascade(p Plan, t int, part *law.Part) (most float64) {
	sites, inflows, prices := p.Sites(), float64(len(part.Inflows)), float64(len(part.Prices))
	pools, corners := make([]waters, len(sites)), inflows
	for i := range sites {
		if pools[i] = p.ownWaters(t, part, i); pools[i].count > 1 {
			corners *= 2
		}
	}
	var gain grid.Range
	before, nodes, edges := 1.0, 0.0, 0.0
	for i, site := range sites {
		r, step, own := site.Plant, float64(p.Grids[i]), pools[i]
		size := before
		for _, later := range pools[i:] {
			size *= later.count
		}
		if !p.passes(i) {
			nodes, edges, st.widest = nodes+size, edges+size*own.options(r, step), max(st.widest, size)
		}
		moves := (min(r.MaxRelease+r.MaxSpill, own.high)+min(r.Pump.Most, r.Capacity))/step + 2
		st.laid, most = st.laid+own.count*moves, max(most, moves)
		if before *= (math.Floor(r.Capacity/step+grid.Slack) + 1) * p.marksAt(t, i); site.Below > 0 {
			below := &pools[site.Below]
			least, largest := max(0, own.low-r.Capacity)-min(r.Pump.Most, r.Capacity), max(min(own.high, r.MaxRelease+r.MaxSpill), own.high-r.Capacity)
			flows, earlier := min((largest-least)/step+1, own.count*own.options(r, step)), below.count
			poured := below.add(least, largest, flows, step/float64(p.Grids[site.Below]), float64(p.Grids[site.Below]), hasTurbinedDemand(r) || p.ByInflow)
			reach := before * poured
			if !sites[site.Below].isLake() {
				reach, below.count = 0, max(below.count, poured) // its water stays off the grid
			}
			for j := i + 1; j < len(pools); j++ {
				if j != site.Below {
					reach *= pools[j].count
				}
			}
			st.laid, st.settled, st.widest = st.laid+4*earlier*flows, st.settled+reach*prices, max(st.widest, reach)
		}
		turbines := min(r.MaxRelease, own.high)
		best := plant.New(r, p.Grids[i]).BestFactor()
		sold, bought := turbines*r.Yield*best, min(r.Pump.Most, r.Capacity)*r.Yield*best/max(r.Pump.Efficiency, 1e-9)
		cheapest, dearest := part.Prices[0].Value, part.Prices[len(part.Prices)-1].Value
		earned := grid.Range{}.With(cheapest * sold).With(dearest * sold).With(-cheapest * bought).With(-dearest * bought)
		gain = grid.Range{Low: gain.Low + earned.Low - r.QuadraticCost*turbines*turbines, High: gain.High + earned.High}
	}
	st.gain = st.gain.With(gain.Low).With(gain.High)
	st.arrivals, st.rows, st.cells = st.arrivals+p.storages*corners/2, st.rows+nodes*prices, st.cells+edges*prices
	return most
}

// ownWaters are a site's pools before anything has come from above.
func (p Plan) ownWaters(t int, part *law.Part, site int) waters {
	r, step := p.Sites()[site].Plant, float64(p.Grids[site])
	driest, wettest := math.Inf(1), 0.0
	for i := range part.Inflows {
		inflow := p.Laws[t].Inflow(part, i, site)
		driest, wettest = min(driest, inflow), max(wettest, inflow)
	}
	storages, each := math.Floor(r.Capacity/step+grid.Slack)+1, 2*float64(len(part.Inflows))
	w := waters{low: driest, high: r.Capacity + wettest, kinds: 1, span: r.Capacity + wettest - driest}
	if r.Tailwater != nil {
		w.kinds, w.span = storages, wettest-driest
	}
	if w.count = min(w.kinds*(w.span/step+2), storages*each); wettest == 0 || p.ByInflow && r.Capacity == 0 {
		w.count = storages
	}
	for _, d := range r.Demands {
		if owed := d.Volumes.At(t, 0); site > 0 && owed > driest {
			w.wanting += math.Ceil((owed+r.DeadStorage-driest)/step) * each / 2
		}
	}
	if w.wanting = min(w.wanting, storages*each/2); wettest == driest {
		w.wanting = min(w.wanting, storages)
	}
	w.count += w.wanting
	return w
}

// add pours so many flows into the pools. It returns how many they make before those off the grid are split, or 0 if none is.
func (w *waters) add(least, most, flows, ratio, step float64, offGrid bool) (poured float64) {
	// Whole steps from above leave this many different fractions of a step here.
	fractions := 1.0
	for fractions < flows && math.Abs(fractions*ratio-math.Round(fractions*ratio)) > 1e-6 {
		fractions = min(fractions+1+math.Floor(fractions/64), flows)
	}
	apart := w.wanting * flows
	poured, w.low, w.high, w.span = w.count*flows, max(0, w.low+least), w.high+most, w.span+most-least
	if w.count = min(w.kinds*(w.span/step+2), 2*poured); fractions == 1 && !offGrid && apart == 0 {
		w.count = min(w.count, poured)
		return 0
	}
	return min(poured, w.count*fractions+apart)
}

// options is the mean number of moves that are worth a look.
func (w waters) options(r *plant.Spec, step float64) (mean float64) {
	const samples = 16
	for i := range samples {
		water := w.low + (w.high-w.low)*(float64(i)+0.5)/samples
		mean += (1 + max(0, min(water+r.Pump.Most, r.Capacity)-max(r.DeadStorage, water-r.MaxRelease-r.MaxSpill))/step) / samples
	}
	return mean
}

// marksAt is about how many different sets of guarantees a site's move can break in stage t.
func (p Plan) marksAt(t, site int) float64 {
	marks := 1.0
	for _, g := range p.Promises {
		if g.Site == site && (g.Demands != 0 || !math.IsInf(g.Cap(site, t), 1)) {
			marks++
		}
	}
	return marks
}

func hasTurbinedDemand(r *plant.Spec) bool {
	return slices.ContainsFunc(r.Demands, func(d plant.Demand) bool { return d.Turbined })
}
