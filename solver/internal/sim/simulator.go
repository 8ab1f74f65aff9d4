package sim

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/tally"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// keptPaths is the number of years that a Sample keeps in full.
const keptPaths = 100

// simulator runs a few blocks of years a stage at a time.
type simulator struct {
	*simulation
	passage
	random kernel.Random
	blocks []block
	finals []float64
	// short holds the guarantees that each year of a batch breaks by a shortage in the stage under way.
	short [batchYears]promise.Set
	// By entrant.
	misses  [][]int
	tallies []*tally.Tally
}

// block is the state of the years that share their random streams.
type block struct {
	number int
	// regimes is by batch, and batches by entrant and then by batch.
	regimes [][batchYears]uint32
	batches [][]batch
}

func (s *simulation) newWorker() *simulator {
	w := &simulator{simulation: s}
	for range s.entrants {
		w.misses = append(w.misses, make([]int, len(s.depths)))
	}
	return w
}

// begin puts the years of a block at the start.
func (w *simulator) begin(b *block, number int) {
	n, first := batchCount(blockSize(number, w.Years)), w.masses[0]
	if b.number = number; len(b.regimes) < n {
		b.regimes, b.batches = make([][batchYears]uint32, n), vec.Map(w.entrants, func(Entrant) []batch { return make([]batch, n) })
	}
	b.regimes = b.regimes[:n]
	for k := range b.regimes {
		vec.Fill(b.regimes[k][:], uint32(first.Regime))
	}
	for i, p := range w.entrants {
		var start batch
		vec.Fill(start.storage[:], uint32(first.Storage))
		vec.Fill(start.lost[:], w.start.Lost)
		if p.Target != nil {
			vec.Fill(start.need[:], int32(p.Target.Needs(w.start.Stage).Clamp(p.Target.Need(w.start.Gain))))
		} else if c := p.Cautious; c != nil {
			vec.Fill(start.need[:], int32(c.Needs(w.start.Stage).Clamp(c.Need(w.start.Gain))))
		}
		for k := range vec.Resized(&b.batches[i], n) {
			b.batches[i][k] = start
		}
	}
	if len(w.masses) > 1 {
		w.drawOrigins(b)
	}
}

func (w *simulator) drawOrigins(b *block) {
	seedStream(&w.random, w.Seed, b.number, len(w.Stages), false) // no stage has this stream
	var origins, oneLaw [batchYears]uint32
	for k := range b.regimes {
		w.random.Fill(&w.numbers)
		w.origins.Draw(&origins, &oneLaw, w.numbers.Part(0))
		for i, origin := range &origins {
			b.regimes[k][i] = uint32(w.masses[origin].Regime)
			for _, batches := range b.batches {
				batches[k].storage[i] = uint32(w.masses[origin].Storage)
			}
		}
	}
}

// run takes count blocks, from the first on, to the year's end, unless ctx ends before. If watch is
// not nil it is called with each date that a block's first batch reaches.
func (w *simulator) run(ctx context.Context, first, count int, watch func(date int)) error {
	for i := range vec.Resized(&w.blocks, count) {
		w.begin(&w.blocks[i], first+i)
	}
	if watch != nil {
		watch(w.start.Stage)
	}
	for t := w.start.Stage; t < len(w.Stages); t++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := range w.blocks {
			w.runStage(&w.blocks[i], t, watch)
		}
	}
	return nil
}

func (w *simulator) runStage(b *block, t int, watch func(date int)) {
	seedStream(&w.random, w.Seed, b.number, t, !w.samplers[t].plain)
	for k := range b.regimes {
		w.samplers[t].next(&w.draws, &b.regimes[k], &w.random)
		w.noteCuts(b, k, t)
		w.keepDraws(b, k, t)
		for i, p := range w.entrants {
			if w.InTurns {
				w.descend(b, i, k, t)
			} else {
				w.advance(&b.batches[i][k], p.Policy, w.guides[t][i], t)
			}
		}
		if watch != nil && k == 0 {
			watch(t + 1)
		}
	}
}

// advance takes a batch through stage t.
func (w *simulator) advance(b *batch, p Policy, g *guide, t int) {
	s, watchesNeed := &w.samplers[t], w.watchesNeed(p)
	broken := w.supplies[t].broken
	if broken != nil {
		for i, storage := range &b.storage {
			w.short[i] = broken[s.forks[w.fork[i]+storage].situation(w.split(i))]
		}
	}
	switch {
	case p.Model().PlansAhead:
		w.followPlans(b, s, g, p, t)
	case g.outcomes != nil:
		leap(&w.passage, b, s, g)
	default:
		walk(&w.passage, b, s, g)
	}
	if watchesNeed {
		g.countdown.Take(&b.need, &w.gain)
	} else if w.RoundDown {
		for i, gain := range &b.gain {
			b.gain[i] = w.GainGrid.Floor(gain)
		}
	}
	if verdicts := w.verdicts[t]; verdicts != nil {
		judge(b, verdicts)
	}
	if broken != nil {
		for i, short := range &w.short {
			b.lost[i] |= short
		}
	}
}

// finalGains returns the whole year's gains of a block that has been run, for one entrant.
func (w *simulator) finalGains(of *block, entrant int) []float64 {
	batches, final, storages, before := of.batches[entrant], w.Final, uint32(w.Storages), w.start.Gain
	gains := vec.Resized(&w.finals, len(batches)*batchYears)
	for k := range batches {
		b, regimes, part := &batches[k], &of.regimes[k], (*[batchYears]float64)(gains[k*batchYears:])
		for i := range part {
			part[i] = b.gain[i] + final[regimes[i]*storages+b.storage[i]] + before
		}
	}
	return gains[:blockSize(of.number, w.Years)]
}

// count adds the blocks just run to the summaries.
func (w *simulator) count() {
	for entrant, e := range w.entrants {
		for _, b := range w.blocks {
			total, gains := &w.totals[b.number*len(w.entrants)+entrant], w.finalGains(&b, entrant)
			for k := range b.batches[entrant] {
				part := gains[k*batchYears : min((k+1)*batchYears, len(gains))]
				*total = total.with(&b.batches[entrant][k], part, e.Centre, w.Threshold-w.slack, w.misses[entrant])
			}
			w.tallies[entrant].Add(gains)
			w.keepOutcomes(&b, entrant, gains)
		}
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
func (w *simulator) runKeepingPaths(ctx context.Context) ([][]Path, error) {
	paths := make([][]Path, len(w.entrants))
	for entrant := range paths {
		paths[entrant] = make([]Path, min(w.Years, keptPaths))
	}
	err := w.run(ctx, 0, 1, func(date int) {
		for entrant := range paths {
			for i := range paths[entrant] {
				p, b := &paths[entrant][i], &w.blocks[0].batches[entrant][0]
				p.Gain = append(p.Gain, b.gain[i]+w.start.Gain)
				noteStorages(w.Model, &p.Storage, &p.SiteStorages, w.Storage(date, int(b.storage[i])))
				if date > w.start.Stage {
					inflow, price := w.samplers[date-1].drawn(&w.draws, i)
					p.Inflow, p.Price = append(p.Inflow, inflow), append(p.Price, price)
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for entrant := range paths {
		for i, gain := range w.finalGains(&w.blocks[0], entrant)[:len(paths[entrant])] {
			p := &paths[entrant][i]
			p.Gain[len(p.Gain)-1], p.Held, p.GainMet = gain, w.blocks[0].batches[entrant][0].lost[i] == 0, gain >= w.Threshold-w.slack
		}
	}
	return paths, nil
}
