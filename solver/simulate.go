package solver

import (
	"context"
	"math"
	"slices"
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
	// RoundDown counts an additive policy's gains as the viability recursion does, for figures that compare with its own.
	RoundDown bool
}

// Sample summarises one policy over the simulated years.
type Sample struct {
	Mean, SD float64
	// Held is the share of years in which all guarantees held, and Joint that in which the gain
	// reached the threshold too.
	Held, Joint float64
	// Paths are the first years.
	Paths []Path
	// Misses is the law of a year's deepest miss, by rising depth, without the years that miss nothing.
	Misses []Miss
	gains  tally.Distribution
	slack  float64
}

// Miss is the share of all years whose deepest miss of a guarantee is Depth hm³.
type Miss struct {
	Depth float64 `json:"depth"`
	Share float64 `json:"share"`
}

// TailMean is the mean gain of the given share of years, from the worst up.
func (s *Sample) TailMean(share float64) float64 { return s.gains.TailMean(share) }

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
	s := m.newSimulation(trial, policies)
	blocks := blockCount(trial.Years)

	// The first block keeps its paths, and shows where the tallies' bins should lie.
	first, samples := s.newWorker(), make([]*Sample, len(policies))
	paths := first.runKeepingPaths()
	for i := range policies {
		samples[i] = &Sample{Paths: paths[i], slack: s.slack}
		first.tallies = append(first.tallies, tally.New(first.finalGains(i), trial.Threshold-s.slack))
	}
	first.count(0)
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
		workers[worker].count(piece + 1)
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
		for rank, depth := range s.depths {
			years := 0
			for _, w := range workers {
				years += w.misses[i][rank]
			}
			if depth > 0 && years > 0 {
				samples[i].Misses = append(samples[i].Misses, Miss{depth, float64(years) / float64(trial.Years)})
			}
		}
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
	// depths lists the possible misses from 0 up. ranks[t][storage] indexes it, and is nil at a stage without a test.
	depths []float64
	ranks  [][]int32
}

func (m *Model) newSimulation(trial Trial, policies []*Policy) *simulation {
	s := &simulation{Model: m, Trial: trial, policies: policies, slack: 1e-10 * m.scale}
	for t := range m.stages {
		s.samplers = append(s.samplers, newSampler(&m.stages[t]))
	}
	s.totals = make([]blockTotal, blockCount(trial.Years)*len(policies))
	s.rankDepths()
	return s
}

func (s *simulation) rankDepths() {
	s.depths, s.ranks = []float64{0}, make([][]int32, len(s.stages))
	for t := range s.stages {
		for _, v := range s.stages[t].verdicts {
			s.depths = append(s.depths, v.depth)
		}
	}
	slices.Sort(s.depths)
	s.depths = slices.Compact(s.depths)
	for t := range s.stages {
		if slices.Max(s.stages[t].broken) == 0 {
			continue
		}
		for _, v := range s.stages[t].verdicts {
			rank, _ := slices.BinarySearch(s.depths, v.depth)
			s.ranks[t] = append(s.ranks[t], int32(rank))
		}
	}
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
