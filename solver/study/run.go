package study

import (
	"context"
	"fmt"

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
	// viability is kept for the balanced policy's search.
	viability *solver.Policy
	// policies are those of policyList that have been solved.
	policies []reported
}

// step is one piece of a run, with its rough share of the time.
type step struct {
	name   string
	weight float64
	wanted bool
	do     func(context.Context, solver.Progress) error
}

func (s *Study) newRun() *run {
	_, seed := s.problem.Years()
	return &run{Study: s, report: &Report{
		FormatVersion: ReportVersion, SolverVersion: SolverVersion, Instance: s.Instance(), Seed: seed,
		Labels: s.labels(), Grid: s.problem.Grid(),
	}}
}

// Run solves the study. It ends early with the context's error when ctx ends.
func (s *Study) Run(ctx context.Context, options Options) (*Report, error) {
	only := options.Only
	if only != "" && only != PartChance && only != PartViability && only != PartMap {
		return nil, fmt.Errorf("no part of a study is called %q", only)
	}
	r := s.newRun()
	years, _ := s.problem.Years()
	err := runSteps(ctx, options.Progress, append(r.policySteps(only), []step{
		{"Simulating years", 15, only != PartMap && years > 0, r.simulate},
		{"Replaying the recorded years", 60, s.fitted != nil && only != PartMap, r.replay},
		{"Drawing the viability map", 60, only.includes(PartMap), r.solveMap},
	}...))
	if err != nil {
		return nil, err
	}
	return r.report, nil
}

func (p Part) includes(part Part) bool { return p == "" || p == part }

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
	if r.model, err = r.problem.Compile(ctx); err != nil {
		return err
	}
	for _, warning := range r.model.Messages() {
		r.report.warn(warning)
	}
	if r.fitted != nil {
		r.report.Warnings = append(r.report.Warnings, r.fitted.Warnings...)
	}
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
