package sim

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/tally"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Trial says which years to simulate, and the gain that counts as success.
type Trial struct {
	Years     int
	Seed      uint64
	Threshold float64
	// RoundDown counts an additive policy's gains as the recursion on the need does.
	RoundDown bool
	// Keep is the number of first years that a Sample lists. Its Gains then mark the years that break a guarantee.
	Keep int
}

// Entrant is a policy with about its mean gain. Summing about that keeps the variance accurate.
type Entrant struct {
	Policy
	Centre float64
}

// Sample summarises one policy over the simulated years.
type Sample struct {
	Mean, SD, Held, Joint float64
	Paths                 []Path
	Misses                []Miss
	// Services is by demand, over the ServedYears.
	Services []Service
	Gains    tally.Distribution
	Kept     Kept
	// Slack is the rounding error allowed when a gain is compared with a threshold.
	Slack float64
}

// Miss is the share of all years whose deepest miss is Depth.
type Miss struct{ Depth, Share float64 }

// Path is one year under one policy, from the start on.
type Path struct {
	Storage, Gain []float64
	Held, GainMet bool
	Inflow, Price []float64
	SiteStorages  [][]float64
}

type simulation struct {
	*mdp.Model
	Trial
	start    mdp.Start
	entrants []Entrant
	// masses are the start's states, and origins draws among them.
	masses   []mdp.Mass
	origins  kernel.Laws
	samplers []sampler
	supplies []supplies
	// kept is by entrant. Workers write to the years of their own blocks.
	kept []Kept
	// cuts, or in a valley lacks, are by entrant and block.
	cuts    [][servedBlocks][]cut
	lacks   [][servedBlocks][]lack
	demands int
	// guides[t][entrant] hold the decisions.
	guides [][]*guide
	slack  float64
	// totals[block·len(entrants) + entrant] are added up in order, whichever worker made them.
	totals []blockTotal
	// depths lists the possible misses from 0 up. verdicts[t] is by storage, and nil at a stage without a test.
	depths   []float64
	verdicts [][]verdict
}

// verdict gives the depth of a miss by its rank.
type verdict struct {
	rank   int32
	broken promise.Set
}

// Simulate runs the policies from a start on the same years, which depend on the seed alone.
func Simulate(ctx context.Context, m *mdp.Model, start mdp.Start, trial Trial, entrants []Entrant, progress func(done, total int)) ([]Sample, error) {
	s, err := newSimulation(ctx, m, start, trial, entrants)
	if err != nil {
		return nil, err
	}
	blocks := blockCount(trial.Years)

	// The first block keeps its paths, and shows where the tallies' bins should lie.
	first, samples := s.newWorker(), make([]Sample, len(entrants))
	paths, err := first.runKeepingPaths(ctx)
	if err != nil {
		return nil, err
	}
	for i := range entrants {
		samples[i] = Sample{Paths: paths[i], Kept: s.kept[i], Slack: s.slack}
		first.tallies = append(first.tallies, tally.New(first.finalGains(&first.blocks[0], i), trial.Threshold-s.slack))
	}
	first.count()
	workers := []*simulator{first}
	for len(workers) < min(parallel.Cores(), blocks-1) {
		w := s.newWorker()
		w.tallies = vec.Map(first.tallies, (*tally.Tally).Fork)
		workers = append(workers, w)
	}
	var done atomic.Int64
	together := max(1, min(blocksTogether, (blocks-1)/len(workers)))
	err = parallel.For(ctx, len(workers), (blocks-1+together-1)/together, func(worker, piece int) {
		from := 1 + piece*together
		count := min(together, blocks-from)
		if workers[worker].run(ctx, from, count, nil) != nil {
			return // For gives the error
		}
		workers[worker].count()
		if n := done.Add(int64(count)); worker == 0 {
			progress(int(n), blocks)
		}
	})
	if err != nil {
		return nil, err
	}
	return samples, parallel.For(ctx, parallel.Cores(), len(samples), func(_, i int) { s.summarise(i, workers, &samples[i]) })
}

func newSimulation(ctx context.Context, m *mdp.Model, start mdp.Start, trial Trial, entrants []Entrant) (*simulation, error) {
	if trial.Years <= 0 {
		return nil, errors.New("a simulation needs at least one year")
	}
	s := &simulation{
		Model: m, Trial: trial, start: start, entrants: entrants, masses: m.Place(start), slack: 1e-10 * m.Scale,
		samplers: make([]sampler, len(m.Stages)), guides: make([][]*guide, len(m.Stages)),
		supplies: make([]supplies, len(m.Stages)), cuts: make([][servedBlocks][]cut, len(entrants)),
		lacks: make([][servedBlocks][]lack, len(entrants)), demands: m.Demands(),
		totals: make([]blockTotal, blockCount(trial.Years)*len(entrants)), kept: newKept(min(trial.Keep, trial.Years), len(entrants)),
	}
	for _, e := range entrants {
		if err := s.admit(e.Policy); err != nil {
			return nil, err
		}
	}
	s.origins.Add(vec.Map(s.masses, func(mass mdp.Mass) float64 { return mass.Probability }), 0, 1)
	s.rankDepths()
	return s, parallel.For(ctx, parallel.Cores(), len(m.Stages)-start.Stage, func(_, piece int) {
		t := start.Stage + piece
		s.samplers[t] = newSampler(&m.Stages[t])
		s.supplies[t] = newSupplies(m, t, &s.samplers[t])
		s.guides[t] = vec.Map(entrants, func(e Entrant) *guide { return s.newGuide(e.Policy, t) })
	})
}

func (s *simulation) watchesNeed(p Policy) bool {
	return p.Cautious != nil || p.Target != nil && s.start.Lost == 0
}

// admit makes sure that the policy's tables hold every state that the years can reach.
func (s *simulation) admit(p Policy) error {
	if !s.SameShape(p.Model()) {
		return errors.New("the policy was solved on another model")
	}
	if p.Value.Trimmed() {
		return errTrimmed
	}
	if p.Cautious != nil && (p.Cautious.Trimmed() || !s.StaysWithin(p.Model())) {
		return errors.New("the policy was solved for replay only, or for other states than these years reach")
	}
	if p.Target == nil {
		return nil
	}
	if err := p.Target.Accepts(s.start); err != nil || s.start.Lost != 0 {
		return err
	}
	if !s.StaysWithin(p.Model()) || slices.ContainsFunc(s.masses, func(at mdp.Mass) bool { return !p.Target.Covers(s.start.Stage, at.Storage) }) {
		return errors.New("the policy was solved for other states than these years reach")
	}
	return nil
}

func (s *simulation) rankDepths() {
	s.depths, s.verdicts = []float64{0}, make([][]verdict, len(s.Stages))
	for t := range s.Stages {
		for _, v := range s.Stages[t].Verdicts {
			s.depths = append(s.depths, v.Depth)
		}
		s.depths = append(s.depths, s.floodDepths(t)...)
	}
	slices.Sort(s.depths)
	s.depths = slices.Compact(s.depths)
	for t := range s.Stages {
		if slices.Max(s.Stages[t].Broken) == 0 {
			continue
		}
		for _, v := range s.Stages[t].Verdicts {
			rank, _ := slices.BinarySearch(s.depths, v.Depth)
			s.verdicts[t] = append(s.verdicts[t], verdict{int32(rank), v.Broken})
		}
	}
}

// blockTotal sums gains about the entrant's centre.
type blockTotal struct {
	gain, squares float64
	held, joint   int
}

func (s *simulation) summarise(entrant int, workers []*simulator, sample *Sample) {
	var all blockTotal
	for i := entrant; i < len(s.totals); i += len(s.entrants) {
		block := s.totals[i]
		all = blockTotal{all.gain + block.gain, all.squares + block.squares, all.held + block.held, all.joint + block.joint}
	}
	years := float64(s.Years)
	sample.Mean = s.entrants[entrant].Centre + all.gain/years
	sample.SD = math.Sqrt(max(0, all.squares-all.gain*all.gain/years) / max(1, years-1))
	sample.Held, sample.Joint = float64(all.held)/years, float64(all.joint)/years

	gains := workers[0].tallies[entrant]
	for _, w := range workers[1:] {
		gains.Merge(w.tallies[entrant])
	}
	sample.Gains, sample.Services = gains.Distribution(), s.services(entrant)
	for rank, depth := range s.depths {
		missed := 0
		for _, w := range workers {
			missed += w.misses[entrant][rank]
		}
		if depth > 0 && missed > 0 {
			sample.Misses = append(sample.Misses, Miss{depth, float64(missed) / years})
		}
	}
}
