package sim

import (
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/tally"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// keptPaths is the number of years that a Sample keeps in full.
const keptPaths = 100

// year is the state of one simulated year under one policy.
type year struct {
	// gain counts from the start.
	gain    float64
	storage int32
	need    int32
	// situation and outflow are those of the stage under way, and deepest ranks the worst miss so far.
	situation, outflow, deepest int32
	lost                        promise.Set
}

// simulator runs a block of years a stage at a time.
type simulator struct {
	*simulation
	draws   []draw
	regimes []int32
	gains   []float64
	// By entrant.
	years   [][]year
	misses  [][]int
	tallies []*tally.Tally
}

func (s *simulation) newWorker() *simulator {
	w := &simulator{simulation: s, draws: make([]draw, batchYears), years: make([][]year, len(s.entrants))}
	for range s.entrants {
		w.misses = append(w.misses, make([]int, len(s.depths)))
	}
	return w
}

// begin puts a block's years at the start.
func (w *simulator) begin(block int) {
	n, first := blockSize(block, w.Years), w.masses[0]
	for i, p := range w.entrants {
		start := year{storage: int32(first.Storage), lost: w.start.Lost}
		if p.Target != nil {
			start.need = int32(p.Target.Needs(w.start.Stage).Clamp(p.Target.Need(w.start.Gain)))
		}
		vec.Fill(vec.Resized(&w.years[i], n), start)
	}
	if vec.Fill(vec.Resized(&w.regimes, n), int32(first.Regime)); len(w.masses) == 1 {
		return
	}
	random := newStream(w.Seed, block, len(w.Stages)) // no stage has this stream
	for k := range n {
		origin := w.masses[w.origins.draw(uint32(random.Uint64()))]
		w.regimes[k] = int32(origin.Regime)
		for _, years := range w.years {
			years[k].storage = int32(origin.Storage)
		}
	}
}

// run takes one block to the year's end. If watch is not nil it is called with each date that the first batch reaches.
func (w *simulator) run(block int, watch func(date int)) {
	if w.begin(block); watch != nil {
		watch(w.start.Stage)
	}
	for t := w.start.Stage; t < len(w.Stages); t++ {
		random := newStream(w.Seed, block, t)
		for from := 0; from < len(w.regimes); from += batchYears {
			to := min(len(w.regimes), from+batchYears)
			w.samplers[t].next(w.draws[:to-from], w.regimes[from:to], random)
			for i, p := range w.entrants {
				w.advance(p.Policy, t, w.years[i][from:to])
			}
			if watch != nil && from == 0 {
				watch(t + 1)
			}
		}
	}
}

// advance looks up each year's decision at stage t and applies it.
func (w *simulator) advance(p Policy, t int, years []year) {
	s, draws := &w.samplers[t], w.draws[:len(years)]
	s.arrive(years, draws)
	watchesNeed := p.Target != nil && w.start.Lost == 0
	switch {
	case p.Model().PlansAhead:
		s.followPlans(p, t, years, draws)
	case watchesNeed:
		s.lookUpNeeds(p, t, years, draws)
	default:
		s.lookUp(p.Value.Layers(t), years, draws)
	}
	switch {
	case watchesNeed:
		s.applyWithNeeds(years, draws, p.Target.NeedGrid(), p.Target.Needs(t+1))
	case w.RoundDown:
		s.apply(years, draws)
		for i := range years {
			years[i].gain = w.GainGrid.Floor(years[i].gain)
		}
	default:
		s.apply(years, draws)
	}
	if ranks := w.ranks[t]; ranks != nil {
		for i := range years {
			y := &years[i]
			y.lost, y.deepest = y.lost|s.Broken[y.storage], max(y.deepest, ranks[y.storage])
		}
	}
}

// finalGains returns the whole year's gains of the block just run by one entrant.
func (w *simulator) finalGains(entrant int) []float64 {
	years, final, before := w.years[entrant], w.Final, w.start.Gain
	gains := vec.Resized(&w.gains, len(years))
	for i := range gains {
		gains[i] = years[i].gain + final[years[i].storage] + before
	}
	return gains
}

// count adds the block just run to the summaries.
func (w *simulator) count(block int) {
	for entrant, years := range w.years {
		var total blockTotal
		gains, misses, centre, enough := w.finalGains(entrant), w.misses[entrant], w.entrants[entrant].Centre, w.Threshold-w.slack
		for i, gain := range gains {
			held, met := int(below(uint32(years[i].lost), 1)), 0
			if gain >= enough {
				met = 1
			}
			misses[years[i].deepest]++
			total = blockTotal{total.gain + (gain - centre), total.squares + (gain-centre)*(gain-centre), total.held + held, total.joint + held&met}
		}
		w.totals[block*len(w.entrants)+entrant] = total
		w.tallies[entrant].Add(gains)
	}
}

// runKeepingPaths simulates the first block, and returns its first years by entrant.
func (w *simulator) runKeepingPaths() [][]Path {
	paths := make([][]Path, len(w.entrants))
	for entrant := range paths {
		paths[entrant] = make([]Path, min(w.Years, keptPaths))
	}
	w.run(0, func(date int) {
		for entrant := range paths {
			for i := range paths[entrant] {
				p, y, d := &paths[entrant][i], w.years[entrant][i], w.draws[i]
				p.Storage, p.Gain = append(p.Storage, w.Storage(date, int(y.storage))), append(p.Gain, y.gain+w.start.Gain)
				if date > w.start.Stage {
					p.Inflow, p.Price = append(p.Inflow, w.samplers[date-1].inflow(d)), append(p.Price, d.price)
				}
			}
		}
	})
	for entrant := range paths {
		for i, gain := range w.finalGains(entrant)[:len(paths[entrant])] {
			p := &paths[entrant][i]
			p.Gain[len(p.Gain)-1], p.Held, p.GainMet = gain, w.years[entrant][i].lost == 0, gain >= w.Threshold-w.slack
		}
	}
	return paths
}
