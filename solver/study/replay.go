package study

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

const (
	maxFolds = 4
	// priceDraws sets of prices are tried, of which the most typical is reported. Each of a valley's takes far longer.
	priceDraws, valleyDraws = 24, 6
)

// fold is a fit, with the leading policy solved on it. That of the whole record has no refit.
type fold struct {
	fitted  *history.Fitted
	on      *refit
	leading *solver.Policy
}

// replay tests this year's policies and the long run's on the record.
func (r *run) replay(ctx context.Context, progress solver.Progress) error {
	var half *fold
	if fitted := r.fitted.FirstHalf(); fitted != nil && len(r.policies) > 0 && (r.placed == nil || r.later != nil) {
		model, err := r.model.WholeYear().Refit(ctx, fitted.Stages, fitted.Regimes)
		if err != nil {
			return err
		}
		half = &fold{fitted: fitted, on: &refit{model: model, of: r}}
	}
	return sideBySide(ctx,
		func(ctx context.Context) error { return r.replayThisYear(ctx, half, progress) },
		func(ctx context.Context) error { return r.replayLongRun(ctx, half) },
	)
}

// replayThisYear runs every policy on the recorded years, again with each year held out of the fit, and again on the later half.
func (r *run) replayThisYear(ctx context.Context, half *fold, progress solver.Progress) error {
	count := len(r.fitted.Years(0))
	// Recorded years are no test of odds that hold for one state of the river, or for one forecast.
	if count == 0 || len(r.policies) == 0 || r.placed != nil {
		r.report.Fit = r.fitted.Compare()
		return nil
	}
	leading := r.policies[max(slices.IndexFunc(r.policies, func(p reported) bool { return p.key == PolicyChance }), 0)]
	var folds []fold
	if count > 1 {
		folds = make([]fold, min(count, maxFolds))
	}
	tasks := []task{func(context.Context) error { r.report.Fit = r.fitted.Compare(); return nil }}
	for i := range folds {
		tasks = append(tasks, func(ctx context.Context) (err error) {
			folds[i], err = r.refit(ctx, r.fitted.HoldOut(i, len(folds)), leading)
			return err
		})
	}
	if err := sideBySide(ctx, tasks...); err != nil {
		return err
	}
	const refitting = 0.3
	progress(refitting)
	draws := priceDraws
	if len(r.given.Lakes()) > 1 {
		draws = valleyDraws
	}
	draw, err := typicalDraw(ctx, draws, fold{fitted: r.fitted, leading: leading.policy}, folds)
	if err != nil {
		return err
	}
	years := r.fitted.Years(draw)
	n := len(r.policies)
	byPolicy, heldOut, later := make([][]solver.Replayed, n), make([][]solver.Replayed, n), make([][]solver.Replayed, n)
	err = sideBySide(ctx,
		func(ctx context.Context) error {
			// Solves for a gain target are large and use every core, so the folds go in turn, and none is kept.
			for i := range folds {
				if err := r.replayHeldOut(ctx, folds[i], draw, heldOut); err != nil {
					return err
				}
				folds[i] = fold{}
				progress(refitting + (1-refitting)*float64(i+1)/float64(len(folds)+1))
			}
			return nil
		},
		func(ctx context.Context) (err error) {
			for i, p := range r.policies {
				byPolicy[i] = replayOn(p.policy, years)
			}
			if r.report.Record, err = r.foresee(ctx, years, byPolicy); err != nil || half == nil {
				return err
			}
			return r.replayHeldOut(ctx, *half, draw, later)
		},
	)
	if err != nil {
		return err
	}
	r.report.Record.Folds = len(folds)
	for i, p := range r.policies {
		summary := r.summarizeReplay(p, years, byPolicy[i:i+1], 0, heldOut[i])
		if len(later[i]) > 0 {
			summary.LaterYears = newLaterYears(half.fitted.Years(draw), later[i:i+1], p.in(r.report).Probability)
		}
		summary.ForesightGain, p.in(r.report).Replay = r.report.Record.ForesightGain, summary
	}
	return nil
}

// refit solves the leading policy on other laws, with the same grids and gain threshold.
func (r *run) refit(ctx context.Context, fitted *history.Fitted, leading reported) (fold, error) {
	model, err := r.model.Refit(ctx, fitted.Stages, fitted.Regimes)
	if err != nil {
		return fold{}, err
	}
	f := fold{fitted: fitted, on: &refit{model: model, of: r}}
	f.leading, err = leading.again(ctx, f.on, leading.policy)
	return f, err
}

// replayHeldOut solves each policy on a fold, and appends the fold's years to that policy's.
func (r *run) replayHeldOut(ctx context.Context, f fold, draw int, byPolicy [][]solver.Replayed) error {
	years := f.fitted.Years(draw)
	for i, p := range r.policies {
		policy, err := p.again(ctx, f.on, p.policy)
		if err != nil {
			return err
		}
		byPolicy[i] = append(byPolicy[i], replayOn(policy, years)...)
	}
	return nil
}

func replayOn(policy *solver.Policy, years []history.Year) []solver.Replayed {
	replayed := make([]solver.Replayed, len(years))
	for i, year := range years {
		replayed[i] = policy.Replay(year.Stages)
	}
	return replayed
}

// typicalDraw picks the set of prices under which the leading policy's counts are nearest their
// means over many sets. The luck of one draw would otherwise move them by several years.
func typicalDraw(ctx context.Context, draws int, whole fold, folds []fold) (int, error) {
	shares := make([][2]float64, draws)
	err := parallel.For(ctx, parallel.Cores(), draws, func(_, draw int) {
		shares[draw][0] = tally(allHeld, replayOn(whole.leading, whole.fitted.Years(draw))).Probability
		var heldOut []solver.Replayed
		for _, f := range folds {
			heldOut = append(heldOut, replayOn(f.leading, f.fitted.Years(draw))...)
		}
		if len(heldOut) > 0 {
			shares[draw][1] = tally(allHeld, heldOut).Probability
		}
	})
	var mean [2]float64
	for _, s := range shares {
		mean[0], mean[1] = mean[0]+s[0]/float64(draws), mean[1]+s[1]/float64(draws)
	}
	distance := func(draw int) float64 { return math.Hypot(shares[draw][0]-mean[0], shares[draw][1]-mean[1]) }
	best := 0
	for draw := range shares {
		if distance(draw) < distance(best) {
			best = draw
		}
	}
	return best, err
}

// foresee finds what each year would have allowed. The search is not exhaustive, so a policy's own
// year counts too wherever it did better.
func (r *run) foresee(ctx context.Context, years []history.Year, byPolicy [][]solver.Replayed) (*Record, error) {
	best := make([]solver.Foresight, len(years))
	if err := parallel.For(ctx, parallel.Cores(), len(years), func(_, i int) { best[i] = r.model.Foresight(years[i].Stages) }); err != nil {
		return nil, err
	}
	record := &Record{}
	for i, f := range best {
		for _, replayed := range byPolicy {
			year := replayed[i]
			if f.Gain = max(f.Gain, year.Gain); year.Held && (!f.CanKeep || year.Gain > f.KeptGain) {
				f.CanKeep, f.KeptGain = true, year.Gain
			}
		}
		record.Years = append(record.Years, RecordedYear{Name: years[i].Name, Inflow: inflowOf(years[i]), Keepable: f.CanKeep})
		record.ForesightGain += f.Gain / float64(len(years))
		record.ForesightKeptGain += f.KeptGain / float64(len(years))
	}
	return record, nil
}

func inflowOf(year history.Year) (total float64) {
	for _, stage := range year.Stages {
		total += stage.Inflow
	}
	return total
}
