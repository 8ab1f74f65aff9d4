package study

import (
	"context"
	"errors"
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
	// wholeOnly is the part of what no single part includes.
	wholeOnly Part = "whole"
)

// Options says what to run and who to tell.
type Options struct {
	Only Part
	// Progress, if set, is called from one goroutine at a time.
	Progress func(Progress)
	// Snapshot, if set, is given a whole study as far as it has got: once the chance-constrained policy
	// is solved, and again after each further piece. It is called from one goroutine at a time, and
	// holds the solve up until it returns.
	Snapshot func(Snapshot)
	// Memory, if set, spares an outlook what an earlier study of the same reservoir has solved. The figures are the same.
	Memory *Memory
}

// Progress names the first of the steps under way, and gives the share of the whole run that is done.
type Progress struct {
	Step     string
	Fraction float64
}

// run is a study being solved.
type run struct {
	*Study
	memory *Memory
	model  *solver.Model
	report *Report
	chance *solver.Chance
	// viability is kept for the balanced policy's search.
	viability *solver.Policy
	// faith judges advice, and gives refits their odds.
	faith *solver.GoodFaith
	// policies are those of policyList that have been solved.
	policies []reported
	// later is the run of the long run, once that is solved, and carriesOver is set in that one.
	later       *run
	carriesOver bool
}

func (s *Study) newRun() *run {
	_, seed := s.problem.Years()
	return &run{Study: s, report: &Report{
		FormatVersion: ReportVersion, SolverVersion: SolverVersion, Instance: s.Instance(), Seed: seed,
		Labels: s.labels(),
	}}
}

// Run solves the study. It ends early with the context's error when ctx ends.
func (s *Study) Run(ctx context.Context, options Options) (*Report, error) {
	only := options.Only
	if only != "" && only != PartChance && only != PartViability && only != PartMap {
		return nil, fmt.Errorf("no part of a study is called %q", only)
	}
	if (only == PartViability || only == PartMap) && !s.given.HasGainTargets() {
		return nil, errors.New("viability and its map are solved for up to two lakes, and this valley has three")
	}
	r := s.newRun()
	r.memory = options.Memory
	years, _ := s.problem.Years()
	// The map waits outside the report, which is copied while it is drawn.
	var drawn *Map
	opening, policies := r.policySteps(only)
	opening = append(opening, r.outlookStep(only))
	simulation := step{"Simulating years", 15, only != PartMap && years > 0, r.simulate}
	replay := step{"Replaying the recorded years", 60, s.fitted != nil && only != PartMap, r.replay}
	mapping := step{"Drawing the viability map", 60, only.includes(PartMap) && s.given.HasGainTargets(), func(ctx context.Context, progress solver.Progress) (err error) {
		drawn, err = r.solveMap(ctx, progress)
		return err
	}}
	m := newMeter(options.Progress)
	longRun := r.longRunStep(only)
	first, yearAfterYear, laterPolicies := m.task(opening...), m.task(longRun, r.longRunSimulation(longRun.wanted)), m.task(policies...)
	simulate, replayYears, drawMap := m.task(simulation), m.task(replay), m.task(mapping)
	var tried stressed
	stressing := r.stressSteps(only, &tried)
	stress := m.task(stressing...)

	// The first answer has the cores to itself.
	if err := first(ctx); err != nil {
		return nil, err
	}
	out := &outlet{}
	if only == "" && options.Snapshot != nil {
		out = r.openOutlet(options.Snapshot, map[Pieces]bool{
			PieceSimulation: simulation.wanted, PieceReplay: replay.wanted, PieceLongRun: longRun.wanted, PieceStress: stressing[0].wanted,
			PieceMap: mapping.wanted,
		})
	}
	err := sideBySide(ctx,
		func(ctx context.Context) error {
			if err := out.after(yearAfterYear, PieceLongRun, r.takePolicies)(ctx); err != nil {
				return err
			}
			if err := out.after(laterPolicies, PiecePolicies, r.takePolicies)(ctx); err != nil {
				return err
			}
			return sideBySide(ctx,
				out.after(simulate, PieceSimulation, r.takeSimulation), out.after(replayYears, PieceReplay, r.takeReplay),
				out.after(stress, PieceStress, tried.take),
			)
		},
		out.after(drawMap, PieceMap, func(into *Report) { into.Map = drawn }),
	)
	if err != nil {
		return nil, err
	}
	r.report.Map = drawn
	tried.take(r.report)
	return r.report, nil
}

func (p Part) includes(part Part) bool { return p == "" || p == part }

func (r *run) compile(ctx context.Context, _ solver.Progress) (err error) {
	if r.model, err = r.memory.compile(ctx, r.Study); err != nil {
		return err
	}
	r.report.Grid = r.model.Grid()
	for _, warning := range r.model.Messages() {
		r.report.warn(warning)
	}
	if r.fitted != nil {
		r.report.Warnings = append(r.report.Warnings, r.fitted.Warnings...)
	}
	if r.placed != nil {
		r.report.Warnings = append(r.report.Warnings, r.placed.warnings...)
	}
	return nil
}

func (r *run) solveMap(ctx context.Context, progress solver.Progress) (*Map, error) {
	var low, high float64
	if len(r.given.Viability.Gains) == 0 {
		// A few years show where gains fall. Their seed is fixed, so the map does not depend on the study's.
		pilot := solver.Trial{Years: 2000, Seed: 1}
		samples, err := r.model.Simulate(ctx, pilot, []*solver.Policy{r.chance.Policy, r.chance.Unconstrained}, nil)
		if err != nil {
			return nil, err
		}
		low, high = min(samples[0].Quantile(0.005), r.threshold()), max(samples[1].Quantile(0.995), r.threshold())
		low, high = low-(high-low)/10, high+(high-low)/20
	}
	return r.model.SolveMap(ctx, r.threshold(), low, high, progress)
}
