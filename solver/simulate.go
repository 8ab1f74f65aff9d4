package solver

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/tally"
)

// keptPaths is the number of years that a Sample keeps in full.
const keptPaths = 100

// Trial says which years to simulate, and the gain that counts as success.
type Trial struct {
	Years     int
	Seed      uint64
	Threshold float64
}

// Sample summarises one policy over the simulated years.
type Sample struct {
	Mean, SD float64
	// Held is the share of years in which all guarantees held, and Joint that in which the gain
	// reached the threshold too.
	Held, Joint float64
	// Paths are the first years.
	Paths []Path
	gains tally.Distribution
	slack float64
}

// Quantile is the gain that the given share of years do not exceed, to a ten-thousandth of the gains' range.
func (s *Sample) Quantile(share float64) float64 { return s.gains.Quantile(share) }

// ShareBelow is the share of years that earn less than gain.
func (s *Sample) ShareBelow(gain float64) float64 { return s.gains.ShareBelow(gain - s.slack) }

// Path is one year under one policy.
type Path struct {
	// Storage and Gain have an entry for the start and one after each stage. Gain is cumulated,
	// and its last entry includes the final value.
	Storage []float64 `json:"storage"`
	Gain    []float64 `json:"gain"`
	Held    bool      `json:"held"`
	GainMet bool      `json:"gain_met"`
	// Inflow and Price are as drawn, by stage.
	Inflow []float64 `json:"-"`
	Price  []float64 `json:"-"`
}

// Simulate runs the policies on the same years, which depend on the seed alone. Trial.Years must be positive.
func (m *Model) Simulate(ctx context.Context, trial Trial, policies []*Policy, progress Progress) ([]*Sample, error) {
	s := &simulation{Model: m, Trial: trial, policies: policies, slack: 1e-10 * m.scale}
	for t := range m.stages {
		s.samplers = append(s.samplers, newSampler(&m.stages[t]))
	}
	blocks := (trial.Years + blockYears - 1) / blockYears
	s.totals = make([]blockTotal, blocks*len(policies))

	// The first block keeps its paths, and shows where the tallies' bins should lie.
	first, samples := s.newWorker(), make([]*Sample, len(policies))
	paths := make([][]Path, len(policies))
	first.run(0, paths)
	for i := range policies {
		samples[i] = &Sample{Paths: paths[i], slack: s.slack}
		first.tallies = append(first.tallies, tally.New(first.gains[i], trial.Threshold-s.slack))
	}
	first.count()
	workers := []*simulator{first}
	for len(workers) < min(parallel.Cores(), blocks-1) {
		w := s.newWorker()
		for _, t := range first.tallies {
			w.tallies = append(w.tallies, t.Fork())
		}
		workers = append(workers, w)
	}
	var done atomic.Int64
	err := parallel.For(ctx, len(workers), blocks-1, func(worker, piece int) {
		workers[worker].run(piece+1, nil)
		workers[worker].count()
		if n := done.Add(1); worker == 0 {
			progress.report(int(n), blocks)
		}
	})
	if err != nil {
		return nil, err
	}
	err = parallel.For(ctx, parallel.Cores(), len(samples), func(_, i int) {
		for _, w := range workers[1:] {
			first.tallies[i].Merge(w.tallies[i])
		}
		samples[i].gains = first.tallies[i].Distribution()
		s.summarise(i, samples[i])
	})
	return samples, err
}

type simulation struct {
	*Model
	Trial
	policies []*Policy
	samplers []sampler
	// slack is the rounding error allowed when a gain is compared with a threshold.
	slack float64
	// totals[block·len(policies) + policy] are added up in order, whichever worker made them.
	totals []blockTotal
}

// blockTotal sums gains about the policy's exact mean, which keeps the variance accurate.
type blockTotal struct {
	gain, squares float64
	held, joint   int
}

func (s *simulation) summarise(policy int, sample *Sample) {
	var all blockTotal
	for i := policy; i < len(s.totals); i += len(s.policies) {
		block := s.totals[i]
		all = blockTotal{all.gain + block.gain, all.squares + block.squares, all.held + block.held, all.joint + block.joint}
	}
	years := float64(s.Trial.Years)
	sample.Mean = s.policies[policy].Gain + all.gain/years
	sample.SD = math.Sqrt(max(0, all.squares-all.gain*all.gain/years) / max(1, years-1))
	sample.Held, sample.Joint = float64(all.held)/years, float64(all.joint)/years
}

// year is the state of one simulated year under one policy.
type year struct {
	gain    float64
	need    int32
	storage int32
	gone    lost
}

// simulator runs a block a stage at a time, so that one stage's tables serve many years while in cache.
type simulator struct {
	*simulation
	draws   []draw
	picks   []*move
	years   [][]year
	gains   [][]float64
	tallies []*tally.Tally
}

func (s *simulation) newWorker() *simulator {
	w := &simulator{simulation: s, draws: make([]draw, blockYears), picks: make([]*move, blockYears)}
	for range s.policies {
		w.years, w.gains = append(w.years, make([]year, blockYears)), append(w.gains, nil)
	}
	return w
}

// run simulates one block, and writes its first years to paths unless that is nil.
func (w *simulator) run(block int, paths [][]Path) {
	n := min(blockYears, w.Trial.Years-block*blockYears)
	for i, p := range w.policies {
		start := year{storage: int32(w.start())}
		if p.needs != nil {
			start.need = int32(p.needs.sheets[0].window.clamp(w.gainGrid.above(p.needs.threshold)))
		}
		fill(w.years[i], start)
		if paths != nil {
			paths[i] = w.startPaths(min(n, keptPaths))
		}
	}
	random := newStream(w.Seed, block)
	var before *stage
	for t := range w.stages {
		// A short last block draws in full, so that a year is the same however many follow it.
		w.samplers[t].next(w.draws, before, random)
		before = &w.stages[t]
		for i, p := range w.policies {
			p.advance(t, w.years[i][:n], w.draws, w.picks)
			if paths != nil {
				w.extendPaths(paths[i], t, w.years[i])
			}
		}
	}
	for i := range w.policies {
		w.totals[block*len(w.policies)+i] = w.settle(i, n)
		if paths != nil {
			w.endPaths(paths[i], i)
		}
	}
}

// advance looks up each year's decision at stage t and applies it.
func (p *Policy) advance(t int, years []year, draws []draw, picks []*move) {
	m := p.model
	st, layers := &m.stages[t], p.layers[t]
	draws, picks = draws[:len(years)], picks[:len(years)]
	var tables [][]needTable
	if p.needs != nil {
		tables = p.needs.tables[t]
	}
	// Looking up in a loop of its own lets the processor wait for many cache misses at once.
	for i := range years {
		y, d := &years[i], &draws[i]
		b := &st.branches[d.branch]
		s := b.situation(y.storage, d)
		if tables != nil && y.gone == 0 {
			picks[i] = tables[d.branch][s].move(int(d.price), int(y.need))
		} else {
			picks[i] = &b.situations[s].moves[layers[y.gone&st.open].choice[b.firstRow+int(s)*len(b.prices)+int(d.price)]]
		}
	}
	var window span
	if tables != nil {
		window = p.needs.sheets[t+1].window
	}
	for i, pick := range picks {
		y, d := &years[i], &draws[i]
		gain := pick.gain(st.branches[d.branch].prices[d.price].value)
		y.gain, y.storage, y.gone = y.gain+gain, pick.next, y.gone|st.broken[pick.next]
		if tables != nil {
			y.need = int32(window.clamp(int(y.need) - m.gainGrid.below(gain)))
		}
	}
}

// settle adds the final value to the first n years of a policy, and totals them.
func (w *simulator) settle(policy, n int) blockTotal {
	var total blockTotal
	gains, centre := resized(&w.gains[policy], n), w.policies[policy].Gain
	for i, y := range w.years[policy][:n] {
		gains[i] = y.gain + w.final[y.storage]
		total.gain += gains[i] - centre
		total.squares += (gains[i] - centre) * (gains[i] - centre)
		if y.gone == 0 {
			total.held++
			if gains[i] >= w.Threshold-w.slack {
				total.joint++
			}
		}
	}
	return total
}

func (w *simulator) count() {
	for i, t := range w.tallies {
		t.Add(w.gains[i])
	}
}

func (w *simulator) startPaths(n int) []Path {
	paths := make([]Path, n)
	for i := range paths {
		paths[i] = Path{Storage: []float64{w.in.Reservoir.Initial}, Gain: []float64{0}}
	}
	return paths
}

func (w *simulator) extendPaths(paths []Path, t int, years []year) {
	for i := range paths {
		p, d := &paths[i], w.draws[i]
		b := &w.stages[t].branches[d.branch]
		p.Storage, p.Gain = append(p.Storage, w.grid.at(int(years[i].storage))), append(p.Gain, years[i].gain)
		p.Inflow, p.Price = append(p.Inflow, b.inflows[d.inflow].value), append(p.Price, b.prices[d.price].value)
	}
}

func (w *simulator) endPaths(paths []Path, policy int) {
	for i := range paths {
		p, gain := &paths[i], w.gains[policy][i]
		p.Gain[len(p.Gain)-1], p.Held, p.GainMet = gain, w.years[policy][i].gone == 0, gain >= w.Threshold-w.slack
	}
}
