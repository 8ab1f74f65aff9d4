// Package study turns one instance into one report that holds every number a page shows.
package study

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

// SolverVersion changes whenever the same instance may give other figures.
const SolverVersion = "4"

// Study is an instance that has passed every check and can be run.
type Study struct {
	given solver.Instance
	// staged is the instance with its history, if any, fitted into stages.
	staged  solver.Instance
	fitted  *history.Fitted
	problem *solver.Problem
	// placed is set for a study that starts from now.
	placed *placing
}

// Check fits the instance's history, validates it and estimates its size, before anything large is
// allocated. It keeps a copy of the instance. The error is a solver.FieldErrors.
//
// It refuses only what no release of Forebay would run, so a study that has been run can always be
// opened again. A new study should pass [CheckWithin].
func Check(in solver.Instance) (*Study, error) { return check(in, nil) }

// CheckWithin is Check for a study that is about to be run. Its Estimate, refits included, must keep
// to fifteen minutes and 4 GiB, and to that many bytes if they are above 0. If it does not, the error
// names a step that would.
func CheckWithin(in solver.Instance, bytes int64) (*Study, error) { return check(in, &bytes) }

// CheckPreview is Check for a study of which only the Preview is wanted. That of a valley can fit where the whole does not.
func CheckPreview(in solver.Instance) (*Study, error) {
	s, err := Check(in)
	if err == nil || len(in.Sites) == 0 {
		return s, err
	}
	s = &Study{given: in.Clone()}
	if _, unconverted := InVolumes(s.given); len(s.stage(s.given)) > 0 || unconverted != nil {
		return nil, err
	}
	var refused error
	if s.problem, refused = previewBudget.Check(s.staged); refused != nil {
		return nil, err // it names the fields as they were given, and steps on which the whole would fit
	}
	return s, nil
}

var previewBudget = solver.Budget{ChanceOnly: true}

func check(in solver.Instance, bytes *int64) (*Study, error) {
	s := &Study{given: in.Clone()}
	_, unconverted := InVolumes(s.given)
	faults := s.stage(s.given)
	if len(faults) == 0 && unconverted == nil && s.fitted != nil {
		// A refusal goes by the study with all its defaults, which come back at the step that it offers.
		if lighter := s.lighter(); lighter != nil && (bytes == nil || lighter.fits(*bytes)) {
			s = lighter
		}
	}
	var err error
	if bytes != nil {
		s.problem, err = s.budget(*bytes).Check(s.staged)
	} else if s.problem, err = solver.Check(s.staged); err != nil && s.fitted != nil {
		// A step that is offered must leave room for the refits.
		_, err = s.budget(0).Check(s.staged)
	}
	var more solver.FieldErrors
	if errors.As(err, &more) && len(faults) > 0 {
		// Stages are missing if the history is at fault, which has been said.
		more = slices.DeleteFunc(more, func(e solver.FieldError) bool { return e.Field == "history" })
	}
	if faults = slices.Concat(faults, unconverted, atGivenFields(s.given, more, unconverted)); len(faults) > 0 {
		return nil, faults
	}
	return s, nil
}

// stage sets the instance that is solved: with its history, if any, fitted, and its forecast placed.
func (s *Study) stage(in solver.Instance) solver.FieldErrors {
	in, _ = InVolumes(in) // check reports the faults
	in, stale := withForwardFromNow(in)
	faults := slices.Concat(stale, s.fit(in))
	switch {
	case !in.StartsNow():
	case len(faults) > 0:
		s.staged.Forecast = nil
	default:
		return s.place()
	}
	return faults
}

func (s *Study) fit(in solver.Instance) (faults solver.FieldErrors) {
	in.LongRun = new(in.WantsLongRun())
	if s.staged = in; in.History == nil {
		return nil
	}
	if len(in.Stages) > 0 || in.Regimes != nil {
		faults.Add("history", "Give either a history, or stages and their regimes, but not both.")
		return faults
	}
	fitted, err := history.FitValley(in)
	if err != nil {
		if !errors.As(err, &faults) {
			faults.Add("history", "%v", err)
		}
		return faults
	}
	s.fitted = fitted
	s.staged.History, s.staged.Stages, s.staged.Regimes = nil, fitted.Stages, fitted.Regimes
	if code, _, named := strings.Cut(s.given.History.Price.Unit, "/"); named && len(code) == 3 && s.given.Currency != "" && !strings.EqualFold(code, s.given.Currency) {
		fitted.Warnings = append(fitted.Warnings, fmt.Sprintf("The price record is in %s, but the study counts in %s. No rate of exchange was applied, unless the record was scaled on import.", code, s.given.Currency))
	}
	setHours := func(p *solver.Production) {
		if p.MaxPower > 0 && len(p.Hours) == 0 {
			p.Hours = fitted.Hours()
		}
	}
	setHours(&s.staged.Production)
	s.staged.Sites = slices.Clone(in.Sites)
	for i := range s.staged.Sites {
		site := &s.staged.Sites[i]
		if setHours(&site.Production); site.InflowFactor == 0 {
			site.Inflow = nil // it is in the laws now; beside a factor it is left for the check to refuse
		}
	}
	return nil
}

// Instance returns a copy of the instance as it was given.
func (s *Study) Instance() solver.Instance { return s.given.Clone() }

// Estimate returns the rough cost of running the whole study.
func (s *Study) Estimate() solver.Estimate { return s.budget(0).Estimate(s.problem) }

func (s *Study) budget(bytes int64) solver.Budget {
	if s.fitted == nil || s.given.StartsNow() && !s.staged.WantsLongRun() {
		return solver.Budget{Bytes: bytes}
	}
	return solver.Budget{Bytes: bytes, Refits: maxFolds + 1} // and the first half
}

// PreviewEstimate returns the rough cost of Preview.
func (s *Study) PreviewEstimate() solver.Estimate { return s.problem.ChanceEstimate() }

// Preview solves for the chance-constrained policy alone, by the exact search and without simulation.
func (s *Study) Preview(ctx context.Context) (*Chance, error) {
	quick := s.staged
	quick.Method.Search, quick.Method.MaxIterations = solver.SearchExact, 0
	check := solver.Check
	if len(quick.Sites) > 0 {
		check = previewBudget.Check
	}
	problem, err := check(quick)
	if err != nil {
		return nil, err
	}
	model, err := problem.Compile(ctx)
	if err != nil {
		return nil, err
	}
	solution, err := model.SolveChance(ctx, nil)
	if err != nil {
		return nil, err
	}
	return s.newChance(solution, solver.SearchExact), nil
}

func (s *Study) labels() []string {
	labels := make([]string, len(s.staged.Stages))
	for t, stage := range s.staged.Stages {
		if labels[t] = stage.Label; stage.Label == "" {
			labels[t] = fmt.Sprintf("Stage %d", t+1)
		}
	}
	return labels
}

// Regimes names the study's regimes, given or fitted, and is empty when stages are independent. Where prices
// remember, they are those of the river alone: the class of a price follows from the price.
func (s *Study) Regimes() []string {
	switch {
	case s.staged.Regimes == nil:
		return nil
	case s.priceClasses() != nil:
		return s.fitted.Rivers()
	}
	return slices.Clone(s.staged.Regimes.Names)
}

func (s *Study) regimeName(regime int) string {
	if names := s.Regimes(); names != nil {
		return names[regime]
	}
	return ""
}

func (s *Study) priceClasses() []string {
	if s.fitted == nil {
		return nil
	}
	return s.fitted.PriceClasses()
}
