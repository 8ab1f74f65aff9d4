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

// simulator runs a block a stage at a time, so that one stage's tables serve many years while in
// cache. Its loops are short and have no branch that depends on a draw, so that the processor can
// work on many years at once.
type simulator struct {
	*simulation
	draws []draw
	// By policy.
	years   [][]year
	gains   [][]float64
	misses  [][]int
	tallies []*tally.Tally
}

func (s *simulation) newWorker() *simulator {
	w := &simulator{simulation: s, draws: make([]draw, blockYears), gains: make([][]float64, len(s.policies))}
	for range s.policies {
		w.years, w.misses = append(w.years, make([]year, blockYears)), append(w.misses, make([]int, len(s.depths)))
	}
	return w
}

// run simulates one block. If watch is not nil it is called after each stage.
func (w *simulator) run(block int, watch func(t int)) {
	n := min(blockYears, w.Trial.Years-block*blockYears)
	for i, p := range w.policies {
		start := year{storage: int32(w.start())}
		if p.needs != nil {
			start.need = int32(p.needs.sheets[0].window.clamp(w.gainGrid.above(p.needs.threshold)))
		}
		fill(w.years[i], start)
	}
	random := newStream(w.Seed, block)
	clear(w.draws)
	for t := range w.stages {
		// A short last block draws in full, so that a year is the same however many follow it.
		w.samplers[t].next(w.draws, random)
		for i, p := range w.policies {
			w.advance(p, t, w.years[i][:n])
		}
		if watch != nil {
			watch(t)
		}
	}
	for i := range w.policies {
		w.totals[block*len(w.policies)+i] = w.settle(i, n)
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
	if p.needs != nil {
		s.applyWithNeeds(years, draws, w.gainGrid, p.needs.sheets[t+1].window)
	} else {
		s.apply(years, draws)
	}
	if ranks := w.ranks[t]; ranks != nil {
		for i := range years {
			y := &years[i]
			y.gone, y.deepest = y.gone|s.broken[y.storage], max(y.deepest, ranks[y.storage])
		}
	}
}

func (s *sampler) arrive(years []year, draws []draw) {
	forks, draws := s.forks, draws[:len(years)]
	for i := range years {
		f := &forks[draws[i].fork+years[i].storage]
		years[i].situation = f.to[below(draws[i].split, f.up)&1]
	}
}

func (s *sampler) lookUp(layers []*layer, years []year, draws []draw) {
	rows, open, draws := s.rows, s.open, draws[:len(years)]
	for i := range years {
		y := &years[i]
		y.outflow = int32(layers[y.gone&open].choice[rows[y.situation]+draws[i].priceIndex])
	}
}

func (s *sampler) lookUpNeeds(p *Policy, t int, years []year, draws []draw) {
	tables, draws := p.needs.tables[t], draws[:len(years)]
	// The tables are large. Finding every cell first lets the reads that miss the cache overlap.
	for i := range years {
		y := &years[i]
		needs := tables[y.situation].needs
		y.outflow = int32(int(draws[i].priceIndex)*needs.width() + needs.clamp(int(y.need)) - needs.first)
	}
	for i := range years {
		if y := &years[i]; y.gone == 0 {
			table := &tables[y.situation]
			y.outflow = int32(table.moves[0].outflow + table.choice[y.outflow])
		} else {
			y.outflow = int32(p.layer(t, y.gone).choice[s.rows[y.situation]+draws[i].priceIndex])
		}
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

// settle adds the final value to the first n years of a policy, and totals them.
func (w *simulator) settle(policy, n int) blockTotal {
	var total blockTotal
	gains, misses, centre, enough := resized(&w.gains[policy], n), w.misses[policy], w.policies[policy].Gain, w.Threshold-w.slack
	for i, y := range w.years[policy][:n] {
		gain := y.gain + w.final[y.storage]
		held, met := int(below(uint32(y.gone), 1)), 0
		if gain >= enough {
			met = 1
		}
		gains[i] = gain
		misses[y.deepest]++
		total = blockTotal{total.gain + (gain - centre), total.squares + (gain-centre)*(gain-centre), total.held + held, total.joint + held&met}
	}
	return total
}

func (w *simulator) count() {
	for i, t := range w.tallies {
		t.Add(w.gains[i])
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
		for i := range paths[policy] {
			p, gain := &paths[policy][i], w.gains[policy][i]
			p.Gain[len(p.Gain)-1], p.Held, p.GainMet = gain, w.years[policy][i].gone == 0, gain >= w.Threshold-w.slack
		}
	}
	return paths
}
