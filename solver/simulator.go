package solver

import "github.com/forebay-hydro/forebay/solver/internal/tally"

// year is the state of one simulated year under one policy.
type year struct {
	gain    float64
	storage int32
	need    int32
	// situation and outflow are those of the stage under way, and deepest ranks the worst miss so far.
	situation, outflow, deepest int32
	gone                        lost
}

// simulator runs a block a stage at a time.
// Its loops are short and have no branch that depends on a draw, so that the processor can
// work on many years at once. They are kept out of line, where their variables fit the registers.
type simulator struct {
	*simulation
	draws   []draw
	regimes []int32
	gains   []float64
	// By policy.
	years   [][]year
	misses  [][]int
	tallies []*tally.Tally
}

func (s *simulation) newWorker() *simulator {
	w := &simulator{simulation: s, draws: make([]draw, batchYears), years: make([][]year, len(s.policies))}
	for range s.policies {
		w.misses = append(w.misses, make([]int, len(s.depths)))
	}
	return w
}

// run takes one block to the year's end. If watch is not nil it is called after each stage of the first batch.
func (w *simulator) run(block int, watch func(t int)) {
	n := blockSize(block, w.Trial.Years)
	for i, p := range w.policies {
		start := year{storage: int32(w.start())}
		if p.needs != nil {
			start.need = int32(p.needs.sheets[0].window.clamp(w.gainGrid.above(p.needs.threshold)))
		}
		fill(resized(&w.years[i], n), start)
	}
	clear(resized(&w.regimes, n))
	for t := range w.stages {
		random := newStream(w.Seed, block, t)
		for from := 0; from < n; from += batchYears {
			to := min(n, from+batchYears)
			w.samplers[t].next(w.draws[:to-from], w.regimes[from:to], random)
			for i, p := range w.policies {
				w.advance(p, t, w.years[i][from:to])
			}
			if watch != nil && from == 0 {
				watch(t)
			}
		}
	}
}

// advance looks up each year's decision at stage t and applies it.
func (w *simulator) advance(p *Policy, t int, years []year) {
	s, draws := &w.samplers[t], w.draws[:len(years)]
	s.arrive(years, draws)
	switch {
	case p.model.plansAhead():
		s.followPlans(p, t, years, draws)
	case p.needs != nil:
		s.lookUpNeeds(p, t, years, draws)
	default:
		s.lookUp(p.layers[t], years, draws)
	}
	switch {
	case p.needs != nil:
		s.applyWithNeeds(years, draws, w.gainGrid, p.needs.sheets[t+1].window)
	case w.RoundDown:
		s.apply(years, draws)
		for i := range years {
			years[i].gain = w.gainGrid.floor(years[i].gain)
		}
	default:
		s.apply(years, draws)
	}
	if ranks := w.ranks[t]; ranks != nil {
		for i := range years {
			y := &years[i]
			y.gone, y.deepest = y.gone|s.broken[y.storage], max(y.deepest, ranks[y.storage])
		}
	}
}

//go:noinline
func (s *sampler) arrive(years []year, draws []draw) {
	forks, draws := s.forks, draws[:len(years)]
	for i := range years {
		f := &forks[draws[i].fork+years[i].storage]
		years[i].situation = f.to[below(draws[i].split, f.up)&1]
	}
}

//go:noinline
func (s *sampler) lookUp(layers []*layer, years []year, draws []draw) {
	rows, open, draws := s.rows, s.open, draws[:len(years)]
	for i := range years {
		y := &years[i]
		y.outflow = int32(layers[y.gone&open].choice[rows[y.situation]+draws[i].priceIndex])
	}
}

func (s *sampler) lookUpNeeds(p *Policy, t int, years []year, draws []draw) {
	tables, draws := p.needs.tables[t], draws[:len(years)]
	var (
		cells  [batchYears]*uint16
		chosen [batchYears]uint16
	)
	for i := range years {
		y := &years[i]
		if y.gone != 0 {
			cells[i], y.outflow = &p.layer(t, y.gone).choice[s.rows[y.situation]+draws[i].priceIndex], 0
			continue
		}
		table := &tables[y.situation]
		cells[i] = &table.choice[int(draws[i].priceIndex)*table.needs.width()+table.needs.clamp(int(y.need))-table.needs.first]
		y.outflow = table.firstMove
	}
	// The tables are large. In a loop of their own, the reads that miss the cache overlap.
	for i, cell := range cells[:len(years)] {
		chosen[i] = *cell
	}
	for i := range years {
		years[i].outflow += int32(chosen[i])
	}
}

func (s *sampler) followPlans(p *Policy, t int, years []year, draws []draw) {
	for i := range years {
		y := &years[i]
		state := int(draws[i].regimeBefore)*len(s.starts) + int(y.storage)
		plan := int(p.layer(t, y.gone).choice[state])
		if p.needs != nil && y.gone == 0 {
			plan = p.needs.plan(t, state, int(y.need))
		}
		y.outflow = int32(min(plan, len(s.moves[y.situation])-1))
	}
}

//go:noinline
func (s *sampler) apply(years []year, draws []draw) {
	moves, draws := s.moves, draws[:len(years)]
	for i := range years {
		y := &years[i]
		move := &moves[y.situation][y.outflow]
		y.gain, y.storage = y.gain+move.gain(draws[i].price), move.next
	}
}

func (s *sampler) applyWithNeeds(years []year, draws []draw, gains grid, window span) {
	moves, draws := s.moves, draws[:len(years)]
	for i := range years {
		y := &years[i]
		move := &moves[y.situation][y.outflow]
		gain := move.gain(draws[i].price)
		y.gain, y.storage, y.need = y.gain+gain, move.next, int32(window.clamp(int(y.need)-gains.below(gain)))
	}
}

// finalGains returns the gains of the block just run under one policy, final value included.
func (w *simulator) finalGains(policy int) []float64 {
	gains := resized(&w.gains, len(w.years[policy]))
	for i := range gains {
		y := &w.years[policy][i]
		gains[i] = y.gain + w.final[y.storage]
	}
	return gains
}

// count adds the block just run to the summaries.
func (w *simulator) count(block int) {
	for policy, years := range w.years {
		var total blockTotal
		gains, misses, centre, enough := w.finalGains(policy), w.misses[policy], w.policies[policy].Gain, w.Threshold-w.slack
		for i, gain := range gains {
			held, met := int(below(uint32(years[i].gone), 1)), 0
			if gain >= enough {
				met = 1
			}
			misses[years[i].deepest]++
			total = blockTotal{total.gain + (gain - centre), total.squares + (gain-centre)*(gain-centre), total.held + held, total.joint + held&met}
		}
		w.totals[block*len(w.policies)+policy] = total
		w.tallies[policy].Add(gains)
	}
}

// runKeepingPaths simulates the first block, and returns its first years by policy.
func (w *simulator) runKeepingPaths() [][]Path {
	paths := make([][]Path, len(w.policies))
	for policy := range paths {
		for range min(w.Trial.Years, keptPaths) {
			paths[policy] = append(paths[policy], Path{Storage: []float64{w.in.Reservoir.Initial}, Gain: []float64{0}})
		}
	}
	w.run(0, func(t int) {
		for policy := range paths {
			for i := range paths[policy] {
				p, y, d := &paths[policy][i], w.years[policy][i], w.draws[i]
				p.Storage, p.Gain = append(p.Storage, w.grid.at(int(y.storage))), append(p.Gain, y.gain)
				p.Inflow, p.Price = append(p.Inflow, w.samplers[t].inflow(d)), append(p.Price, d.price)
			}
		}
	})
	for policy := range paths {
		for i, gain := range w.finalGains(policy)[:len(paths[policy])] {
			p := &paths[policy][i]
			p.Gain[len(p.Gain)-1], p.Held, p.GainMet = gain, w.years[policy][i].gone == 0, gain >= w.Threshold-w.slack
		}
	}
	return paths
}
