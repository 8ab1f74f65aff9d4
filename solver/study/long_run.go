package study

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
	"github.com/forebay-hydro/forebay/solver/units"
)

// mostLongRunYears fix a spread of gains to about a third of a percent. Each policy draws its own.
const mostLongRunYears = 200_000

func (r *run) longRunStep(only Part) step {
	name := "Running the lake year after year"
	if len(r.given.Sites) > 0 {
		name = "Running the valley year after year"
	}
	return step{name, 20, only.includes(PartChance) && r.staged.WantsLongRun(),
		func(ctx context.Context, progress solver.Progress) error { return r.solveLongRun(ctx, only, progress) }}
}

func (r *run) longRunSimulation(wanted bool) step {
	years, _ := r.problem.Years()
	return step{"Simulating years", 3, wanted && years > 0, func(ctx context.Context, progress solver.Progress) error {
		return r.later.simulateYears(ctx, min(years, mostLongRunYears), progress)
	}}
}

// solveLongRun takes the policies of the list that have a long run through a run of their own, on that model.
func (r *run) solveLongRun(ctx context.Context, only Part, progress solver.Progress) error {
	s := *r.Study
	s.given.Viability, s.given.Now, s.given.Forecast, s.problem = solver.ViabilitySettings{}, nil, nil, s.problem.WholeYear()
	later := &run{Study: &s, model: r.model.YearAfterYear(), report: &Report{Instance: s.given}, carriesOver: true}
	for _, e := range policyList {
		if e.longRun && only.includes(e.part) && e.isFor(s.given) {
			if err := later.add(ctx, e, progress); err != nil {
				return err
			}
		}
	}
	if r.fitted != nil {
		r.report.Warnings = append(r.report.Warnings, r.fitted.PairingWarnings()...)
	}
	for _, warning := range later.report.Warnings {
		r.report.warn(units.Messagef("Year after year: %s", later.report.unworded(warning)))
	}
	if later.chance.Unsettled {
		r.report.warn(units.Messagef("The lake had not quite settled when the repeated years ran out, so the figures year after year are approximate."))
	}
	p := later.chance.Policy
	r.later, r.report.LongRun = later, &LongRun{Start: StorageRange{p.StartStorage(0.1), p.StartStorage(0.5), p.StartStorage(0.9)}}
	r.report.LongRun.take(later.report)
	return nil
}

// take points to the policies of the long run's own report.
func (l *LongRun) take(from *Report) {
	l.Unconstrained, l.Chance, l.Practice, l.GoodFaith, l.MorePolicies = from.Unconstrained, from.Chance, from.Practice, from.GoodFaith, from.MorePolicies
}

// replayLongRun runs each long-run policy through the record, and one fitted on its first half through the second.
func (r *run) replayLongRun(ctx context.Context, half *fold) error {
	pairings := r.fitted.Pairings()
	if r.later == nil || len(pairings) == 0 {
		return nil
	}
	later, record := r.later, &LongRunRecord{Pairings: len(pairings)}
	shown := typicalPairing(replayInTurn(later.chance.Policy, pairings))
	for i, year := range pairings[shown] {
		record.Years = append(record.Years, PairedYear{Name: year.Name, Prices: year.Prices, Inflow: inflowOf(year), Restart: i > 0 && !follows(pairings[shown], i)})
	}
	r.report.LongRun.Record = record
	for _, p := range later.policies {
		p.in(later.report).Replay = later.summarizeReplay(p, pairings[shown], replayInTurn(p.policy, pairings), shown, nil)
	}
	if half == nil {
		return nil
	}
	on, unseen := &refit{model: half.on.model.YearAfterYear(), of: later}, half.fitted.Pairings()
	for _, p := range later.policies {
		policy, err := p.again(ctx, on, p.policy)
		if err != nil {
			return err
		}
		figures := p.in(later.report)
		figures.Replay.LaterYears = newLaterYears(unseen[0], replayInTurn(policy, unseen), figures.Probability)
	}
	return nil
}

// follows reports whether year i comes straight after the one before it.
func follows(years []history.Year, i int) bool { return i > 0 && years[i].Start == years[i-1].Start+1 }

// replayInTurn carries the lake through each pairing's years, and starts again after a gap.
func replayInTurn(policy *solver.Policy, pairings [][]history.Year) [][]solver.Replayed {
	return vec.Map(pairings, func(years []history.Year) (replayed []solver.Replayed) {
		var unbroken [][]solver.Observation
		for i, year := range years {
			if unbroken = append(unbroken, year.Stages); i+1 == len(years) || !follows(years, i+1) {
				replayed, unbroken = append(replayed, policy.ReplayInTurn(unbroken)...), nil
			}
		}
		return replayed
	})
}

// typicalPairing is the one whose share of years held is nearest that of all.
func typicalPairing(runs [][]solver.Replayed) int {
	mean := tally(allHeld, runs...).Probability
	distances := vec.Map(runs, func(run []solver.Replayed) float64 { return math.Abs(tally(allHeld, run).Probability - mean) })
	return slices.Index(distances, slices.Min(distances))
}
