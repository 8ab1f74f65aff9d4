package study

import (
	"context"
	"fmt"
	"math"

	"github.com/forebay-hydro/forebay/solver"
)

// Part names a piece of a study that can be run alone.
type Part string

// The parts. The empty Part is the whole study.
const (
	PartChance    Part = "chance"
	PartViability Part = "viability"
	PartMap       Part = "map"
)

// Options says what to run and who to tell.
type Options struct {
	Only Part
	// Progress, if set, is called from one goroutine at a time.
	Progress func(Progress)
}

// Progress names the step under way, and gives the share of the whole run that is done.
type Progress struct {
	Step     string
	Fraction float64
}

// run is a study being solved.
type run struct {
	*Study
	model  *solver.Model
	report *Report
	chance *solver.Chance
	// policies pairs each policy in the report with the solver's.
	policies []reported
}

type reported struct {
	figures *Policy
	policy  *solver.Policy
}

// step is one piece of a run, with its rough share of the time.
type step struct {
	name   string
	weight float64
	wanted bool
	do     func(context.Context, solver.Progress) error
}

// Run solves the study. It ends early with the context's error when ctx ends.
func (s *Study) Run(ctx context.Context, options Options) (*Report, error) {
	years, seed := s.problem.Years()
	r := &run{Study: s, report: &Report{
		FormatVersion: ReportVersion, SolverVersion: SolverVersion, Instance: s.given, Seed: seed,
		Labels: s.labels(), Grid: s.problem.Grid(), Warnings: s.problem.Warnings(),
	}}
	if s.fitted != nil {
		r.report.Warnings = append(r.report.Warnings, s.fitted.Warnings...)
	}
	only := options.Only
	if only != "" && only != PartChance && only != PartViability && only != PartMap {
		return nil, fmt.Errorf("no part of a study is called %q", only)
	}
	wants := func(part Part) bool { return only == "" || only == part }
	// The chance-constrained policy also gives the others their default thresholds.
	needsChance := wants(PartChance) || s.given.Viability.Gain == nil || wants(PartMap) && len(s.given.Viability.Gains) == 0
	err := runSteps(ctx, options.Progress, []step{
		{"Laying out the grid", 1, true, r.compile},
		{"Pricing the guarantee", 4, needsChance, func(ctx context.Context, progress solver.Progress) error {
			return r.solveChance(ctx, progress, wants(PartChance))
		}},
		{"Finding the viability policy", 20, wants(PartViability), r.solveViability},
		{"Simulating years", 15, only != PartMap && years > 0, r.simulate},
		{"Replaying the recorded years", 60, s.fitted != nil && only != PartMap, r.replay},
		{"Drawing the viability map", 60, wants(PartMap), r.solveMap},
	})
	if err != nil {
		return nil, err
	}
	return r.report, nil
}

func runSteps(ctx context.Context, tell func(Progress), steps []step) error {
	total, done := 0.0, 0.0
	for _, s := range steps {
		if s.wanted {
			total += s.weight
		}
	}
	for _, s := range steps {
		if !s.wanted {
			continue
		}
		progress := func(share float64) {
			if tell != nil {
				tell(Progress{Step: s.name, Fraction: (done + share*s.weight) / total})
			}
		}
		progress(0)
		if err := s.do(ctx, progress); err != nil {
			return err
		}
		done += s.weight
	}
	return nil
}

func (r *run) compile(ctx context.Context, _ solver.Progress) (err error) {
	r.model, err = r.problem.Compile(ctx)
	return err
}

func (r *run) solveChance(ctx context.Context, progress solver.Progress, shown bool) (err error) {
	if r.chance, err = r.model.SolveChance(ctx, progress); err != nil || !shown {
		return err
	}
	r.report.Unconstrained, r.report.Chance = new(newPolicy(r.chance.Unconstrained)), newChance(r.chance, r.problem.Method().Search)
	r.policies = append(r.policies, reported{r.report.Unconstrained, r.chance.Unconstrained}, reported{&r.report.Chance.Policy, r.chance.Policy})
	if r.chance.Status == solver.StatusLimit {
		r.report.Warnings = append(r.report.Warnings,
			"The search for the guarantee's price ran out of iterations. The policy keeps the guarantee, but a better one may exist, by up to the gap.")
	}
	return nil
}

func newPolicy(p *solver.Policy) Policy {
	return Policy{ExpectedGain: p.Gain, Probability: p.Probability}
}

func newChance(c *solver.Chance, search solver.Search) *Chance {
	chance := &Chance{
		Policy: newPolicy(c.Policy), Feasible: c.Feasible, MaxProbability: c.MaxProbability,
		Cost: math.Max(0, c.Unconstrained.Gain-c.Policy.Gain), Multiplier: c.Multiplier, DualBound: c.DualBound, Gap: c.Gap,
		Mixture: c.Mixture, Search: search, Status: c.Status, Iterations: c.Iterations,
	}
	if c.Unconstrained.Gain > 0 {
		chance.CostShare = chance.Cost / c.Unconstrained.Gain
	}
	return chance
}

// threshold is the gain that counts as success.
func (r *run) threshold() float64 {
	if given := r.given.Viability.Gain; given != nil {
		return *given
	}
	return r.chance.Policy.Gain
}

func (r *run) solveViability(ctx context.Context, progress solver.Progress) error {
	v, err := r.model.SolveViability(ctx, r.threshold(), progress)
	if err != nil {
		return err
	}
	r.report.Viability = &Viability{
		Policy: newPolicy(v.Policy), Gain: r.threshold(),
		ProbabilityLow: v.Low, ProbabilityHigh: v.High, TieBreak: r.problem.Method().TieBreak,
	}
	r.policies = append(r.policies, reported{&r.report.Viability.Policy, v.Policy})
	return nil
}

func (r *run) solveMap(ctx context.Context, progress solver.Progress) error {
	var low, high float64
	if len(r.given.Viability.Gains) == 0 {
		// A few years show where gains fall. Their seed is fixed, so the map does not depend on the study's.
		pilot := solver.Trial{Years: 2000, Seed: 1}
		samples, err := r.model.Simulate(ctx, pilot, []*solver.Policy{r.chance.Policy, r.chance.Unconstrained}, nil)
		if err != nil {
			return err
		}
		low, high = min(samples[0].Quantile(0.005), r.threshold()), max(samples[1].Quantile(0.995), r.threshold())
		low, high = low-(high-low)/10, high+(high-low)/20
	}
	var err error
	r.report.Map, err = r.model.SolveMap(ctx, r.threshold(), low, high, progress)
	return err
}
