package sim

import (
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/tally"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// keptPaths is the number of years that a Sample keeps in full.
const keptPaths = 100

// simulator runs a block of years a stage at a time.
type simulator struct {
	*simulation
	passage
	random kernel.Random
	// regimes is by batch.
	regimes [][batchYears]uint32
	finals  []float64
	// By entrant.
	batches [][]batch
	misses  [][]int
	tallies []*tally.Tally
}

func (s *simulation) newWorker() *simulator {
	w := &simulator{simulation: s, batches: make([][]batch, len(s.entrants))}
	for i := range s.entrants {
		w.misses = append(w.misses, make([]int, len(s.depths)))
		w.batches[i] = make([]batch, 0, batchCount(min(s.Years, blockYears)))
	}
	return w
}

// begin puts a block's years at the start.
func (w *simulator) begin(block int) {
	n, first := batchCount(blockSize(block, w.Years)), w.masses[0]
	for i, p := range w.entrants {
		var start batch
		vec.Fill(start.storage[:], uint32(first.Storage))
		vec.Fill(start.lost[:], w.start.Lost)
		if p.Target != nil {
			vec.Fill(start.need[:], int32(p.Target.Needs(w.start.Stage).Clamp(p.Target.Need(w.start.Gain))))
		}
		vec.Fill(vec.Resized(&w.batches[i], n), start)
	}
	for k := range vec.Resized(&w.regimes, n) {
		vec.Fill(w.regimes[k][:], uint32(first.Regime))
	}
	if len(w.masses) > 1 {
		w.drawOrigins(block)
	}
}

func (w *simulator) drawOrigins(block int) {
	seedStream(&w.random, w.Seed, block, len(w.Stages), false) // no stage has this stream
	var origins, oneLaw [batchYears]uint32
	for k := range w.regimes {
		w.random.Fill(&w.numbers)
		w.origins.Draw(&origins, &oneLaw, w.numbers.Part(0))
		for i, origin := range &origins {
			w.regimes[k][i] = uint32(w.masses[origin].Regime)
			for _, batches := range w.batches {
				batches[k].storage[i] = uint32(w.masses[origin].Storage)
			}
		}
	}
}

// run takes one block to the year's end. If watch is not nil it is called with each date that the first batch reaches.
func (w *simulator) run(block int, watch func(date int)) {
	if w.begin(block); watch != nil {
		watch(w.start.Stage)
	}
	for t := w.start.Stage; t < len(w.Stages); t++ {
		seedStream(&w.random, w.Seed, block, t, !w.samplers[t].plain)
		for k := range w.regimes {
			w.samplers[t].next(&w.draws, &w.regimes[k], &w.random)
			for i, p := range w.entrants {
				w.advance(&w.batches[i][k], p.Policy, w.guides[t][i], t)
			}
			if watch != nil && k == 0 {
				watch(t + 1)
			}
		}
	}
}

// advance takes a batch through stage t.
func (w *simulator) advance(b *batch, p Policy, g *guide, t int) {
	s, watchesNeed := &w.samplers[t], w.watchesNeed(p)
	if g.outcomes != nil {
		w.leap(b, s.forks, g)
	} else {
		switch {
		case p.Model().PlansAhead:
			w.followPlans(b, s, g, p, t)
		default:
			w.locate(b, s.forks, g)
			w.choose(g.pages)
		}
		w.apply(b, g.pages, s.priceValues)
	}
	if watchesNeed {
		g.countdown.Take(&b.need, &w.gain)
	} else if w.RoundDown {
		for i, gain := range &b.gain {
			b.gain[i] = w.GainGrid.Floor(gain)
		}
	}
	if verdicts := w.verdicts[t]; verdicts != nil {
		b.test(verdicts)
	}
}

// finalGains returns the whole year's gains of the block just run by one entrant.
func (w *simulator) finalGains(entrant, block int) []float64 {
	batches, final, before := w.batches[entrant], w.Final, w.start.Gain
	gains := vec.Resized(&w.finals, len(batches)*batchYears)
	for k := range batches {
		b, part := &batches[k], (*[batchYears]float64)(gains[k*batchYears:])
		for i := range part {
			part[i] = b.gain[i] + final[b.storage[i]] + before
		}
	}
	return gains[:blockSize(block, w.Years)]
}

// count adds the block just run to the summaries.
func (w *simulator) count(block int) {
	for entrant, batches := range w.batches {
		total, gains := &w.totals[block*len(w.entrants)+entrant], w.finalGains(entrant, block)
		for k := range batches {
			part := gains[k*batchYears : min((k+1)*batchYears, len(gains))]
			*total = total.with(&batches[k], part, w.entrants[entrant].Centre, w.Threshold-w.slack, w.misses[entrant])
		}
		w.tallies[entrant].Add(gains)
	}
}

// with adds the first years of a batch, whose whole gains are given, and counts their misses by rank.
func (total blockTotal) with(b *batch, gains []float64, centre, enough float64, misses []int) blockTotal {
	for i, gain := range gains {
		held, met := int(below(uint32(b.lost[i]), 1)), 0
		if gain >= enough {
			met = 1
		}
		misses[b.deepest[i]]++
		total = blockTotal{total.gain + (gain - centre), total.squares + (gain-centre)*(gain-centre), total.held + held, total.joint + held&met}
	}
	return total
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
				p, b := &paths[entrant][i], &w.batches[entrant][0]
				p.Storage, p.Gain = append(p.Storage, w.Storage(date, int(b.storage[i]))), append(p.Gain, b.gain[i]+w.start.Gain)
				if date > w.start.Stage {
					inflow, price := w.samplers[date-1].drawn(&w.draws, i)
					p.Inflow, p.Price = append(p.Inflow, inflow), append(p.Price, price)
				}
			}
		}
	})
	for entrant := range paths {
		for i, gain := range w.finalGains(entrant, 0)[:len(paths[entrant])] {
			p := &paths[entrant][i]
			p.Gain[len(p.Gain)-1], p.Held, p.GainMet = gain, w.batches[entrant][0].lost[i] == 0, gain >= w.Threshold-w.slack
		}
	}
	return paths
}
