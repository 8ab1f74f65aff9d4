package web

import (
	"context"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/entry"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/internal/sweepview"
	"github.com/forebay-hydro/forebay/web/store"
)

func sweepPath(id string) string { return "/sweeps/" + id }

// sweepBase returns the run that a sweep starts from, and its instance with the gain target that it was solved for.
func (s *Server) sweepBase(c echo.Context) (store.Run, solver.Instance, error) {
	run, base, err := s.runInstance(c, c.FormValue("from"))
	if err != nil || base.Viability.Gain != nil || run.Status != store.Done {
		return run, base, err
	}
	_, report, err := s.report(c, run.ID)
	if err == nil && report.Viability != nil {
		base.Viability.Gain = new(report.Viability.Gain)
	}
	return run, base, err
}

// submitSweep gives all runs one gain target, or their best odds would not compare. A blank one
// becomes what it would be for base itself. If that cannot be had soon, the sweep's page says so.
func (s *Server) submitSweep(ctx context.Context, base solver.Instance, grid sweep.Grid) (string, error) {
	if base.Viability.Gain == nil && grid.Index(sweep.GainField) < 0 && base.HasGainTargets() {
		soon, cancel := context.WithTimeout(ctx, previewTimeout)
		defer cancel()
		if chance, err := s.quickAnswer(soon, base); err == nil {
			base.Viability.Gain = new(chance.ExpectedGain)
		}
	}
	return s.queue.SubmitSweep(ctx, base, grid)
}

func (s *Server) sweepForm(c echo.Context) error {
	run, base, err := s.sweepBase(c)
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, components.NewSweep(sweepview.NewForm(run.ID, base, unitsFor(c, base)).SweepForm))
}

func (s *Server) createSweep(c echo.Context) error {
	run, base, err := s.sweepBase(c)
	if err != nil {
		return err
	}
	system := entry.TypedIn(c.Request().Form, unitsFor(c, base))
	if system != base.Units.System() {
		base.Units = system.Choice() // the runs are named in the units of their ranges
	}
	form := sweepview.NewForm(run.ID, base, system)
	grid, unread := form.Read(c.Request().PostForm)
	var id string
	if len(unread) == 0 {
		id, err = s.submitSweep(c.Request().Context(), base, grid)
	} else {
		err = s.allSweepFaults(base, grid, unread)
	}
	status, words := explain(err)
	if err == nil || status == http.StatusInternalServerError {
		return redirectAfter(c, err, sweepPath(id))
	}
	form.Reject(words.Message, words.Fields)
	return render(c, status, components.NewSweep(form.SweepForm))
}

// allSweepFaults adds to the faults of reading a form those of the ranges that could be read.
func (s *Server) allSweepFaults(base solver.Instance, grid sweep.Grid, unread solver.FieldErrors) solver.FieldErrors {
	if blames(unread, sweep.FieldPath(0, "field")) {
		return unread // the grid's ranges are not numbered as the form's
	}
	faults := withOtherFields(unread, grid.Check(base, s.queue.Check))
	for i := range grid {
		// A start that was not read may stand where the range ends.
		if to := sweep.FieldPath(i, "to"); blames(unread, sweep.FieldPath(i, "from")) && !blames(unread, to) {
			faults = slices.DeleteFunc(faults, func(f solver.FieldError) bool { return f.Field == to })
		}
	}
	return faults
}

// sweepResults loads the sweep that the address names.
func (s *Server) sweepResults(c echo.Context) (results sweepview.Results, err error) {
	ctx := c.Request().Context()
	if results.Sweep, err = s.store.Sweep(ctx, c.Param("id")); err != nil {
		return results, err
	}
	if results.Runs, err = s.store.SweepRuns(ctx, results.Sweep.ID); err != nil || len(results.Runs) == 0 {
		return results, err
	}
	results.Instance, err = s.store.Instance(ctx, results.Runs[0].ID)
	results.Units = unitsFor(c, results.Instance)
	return results, err
}

func (s *Server) sweepPage(c echo.Context) error {
	results, err := s.sweepResults(c)
	if err != nil {
		return err
	}
	view := components.SweepView{SweepHead: sweepHead(results.Sweep), Figures: results.Figures(), TargetNote: results.TargetNote(), Units: results.Units}
	view.Parameters, view.Ranges = results.Headings()
	for _, run := range results.Runs {
		view.Rows = append(view.Rows, components.SweepRow{RunView: runView(run.Run), Values: results.Values(run), OwnTarget: results.OwnTarget(run)})
	}
	return render(c, http.StatusOK, components.SweepPage(view))
}

func (s *Server) sweepProgress(c echo.Context) error {
	sweep, err := s.store.Sweep(c.Request().Context(), c.Param("id"))
	if err != nil || sweep.Pending == 0 {
		return reload(c, err)
	}
	return render(c, http.StatusOK, components.SweepProgress(sweepHead(sweep)))
}

func (s *Server) sweepCSV(c echo.Context) error {
	results, err := s.sweepResults(c)
	if err != nil {
		return err
	}
	nameFile(c, "attachment", results.Sweep.Name, "-sweep.csv")
	return c.Blob(http.StatusOK, "text/csv; charset=utf-8", results.Table().CSV())
}

func (s *Server) cancelSweep(c echo.Context) error {
	return redirectAfter(c, s.queue.CancelSweep(c.Request().Context(), c.Param("id")), sweepPath(c.Param("id")))
}

func (s *Server) deleteSweep(c echo.Context) error {
	return redirectAfter(c, s.queue.DeleteSweep(c.Request().Context(), c.Param("id")), "/runs")
}

func sweepHead(sweep store.Sweep) components.SweepHead {
	return components.SweepHead{ID: sweep.ID, Name: sweep.Name, Runs: sweep.Runs, Pending: sweep.Pending, Cancelled: sweep.Cancelled, Created: sweep.Created}
}
