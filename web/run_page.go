package web

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// runPage serves one of a run's pages, and answers that page when it asks for what it lacks.
func (s *Server) runPage(draw drawing) echo.HandlerFunc {
	return func(c echo.Context) error {
		if c.QueryParams().Has("gaps") {
			return s.fill(c, draw)
		}
		return s.pageSoFar(c, draw)
	}
}

// pageSoFar shows a run as far as it has got. A new run's first answer is worth a short wait.
func (s *Server) pageSoFar(c echo.Context, draw drawing) error {
	seen, err := s.watch(c, newsPatience, func(seen jobs.Sighting) bool {
		return !seen.Status.Pending() || seen.Snapshot != nil || time.Since(seen.Created) > newsPatience
	})
	run := seen.Run
	switch {
	case err != nil:
		return err
	case run.Status == store.Done:
		return s.cachedResultPage(c, run, draw)
	case seen.Snapshot != nil:
		v, err := s.solvingPageView(c, seen)
		if err != nil {
			return err
		}
		return draw.render(c, v)
	case run.Status.Pending():
		return render(c, http.StatusOK, components.ProgressPage(runView(run)))
	}
	return render(c, http.StatusOK, components.StoppedPage(runView(run)))
}

// runProgress says how far a run has got, and has htmx reload its page once it has ended.
func (s *Server) runProgress(c echo.Context) error {
	run, err := s.run(c, c.Param("id"))
	if err != nil || !run.Status.Pending() {
		return reload(c, err)
	}
	return render(c, http.StatusOK, components.RunProgress(runView(run)))
}

// reload ends a page's polling, unless err is a fault that may pass.
func reload(c echo.Context, err error) error {
	if status, _ := explain(err); err != nil && status != http.StatusNotFound {
		return err
	}
	c.Response().Header().Set("HX-Refresh", "true")
	return c.NoContent(http.StatusNoContent)
}

func (s *Server) cancelRun(c echo.Context) error {
	return redirectAfter(c, s.queue.Cancel(c.Request().Context(), c.Param("id")), runPath(c.Param("id")))
}

func (s *Server) renameRun(c echo.Context) error {
	form, err := c.FormParams()
	if err != nil {
		return unreadable(err)
	}
	return redirectAfter(c, s.store.RenameRun(c.Request().Context(), c.Param("id"), form.Get("name")), runPath(c.Param("id")))
}

// duplicateRun solves a run's instance again, as a new run.
func (s *Server) duplicateRun(c echo.Context) error {
	run, instance, err := s.runInstance(c, c.Param("id"))
	if err != nil {
		return err
	}
	savedAs, err := s.savedAs(c, run.ID)
	if err != nil {
		return err
	}
	if run.Status != store.Done && savedAs.ID != "" { // an outlook that stopped is tried again
		id, err := s.queue.AcceptOutlook(c.Request().Context(), savedAs.ID, instance)
		return redirectAfter(c, inUnits(c, instance, err), runPath(id))
	}
	if run.Status == store.Done {
		instance.Name = fmt.Sprintf("%.*s", store.MaxNameLength, "Copy of "+run.Name)
	}
	id, err := s.submit(c.Request().Context(), instance)
	return redirectAfter(c, inUnits(c, instance, err), runPath(id))
}

// redirectAfter sends the browser to path, unless the change before it failed.
func redirectAfter(c echo.Context, err error, path string) error {
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, path)
}

func runView(run store.Run) components.RunView {
	view := components.RunView{
		ID: run.ID, Name: run.Name, Status: string(run.Status), Failure: run.Failure,
		Step: run.Step, Fraction: run.Fraction, Created: run.Created, SweepID: run.SweepID,
	}
	view.Figures, view.LongRun = runFigures(run.Summary), runFigures(run.Summary.YearAfterYear())
	if s := run.Summary; s != nil && s.Outlook != nil {
		view.Missed = slices.ContainsFunc(s.Outlook.Promises, func(p store.PromiseSummary) bool { return p.Missed })
	}
	return view
}

func runFigures(s *store.Summary) *components.RunFigures {
	if s == nil {
		return nil
	}
	return &components.RunFigures{
		Currency: s.Currency, Synthetic: s.Synthetic, Guaranteed: s.Guaranteed, Feasible: s.Feasible, Contradicted: s.Contradicted,
		ExpectedGain: s.ExpectedGain, Probability: s.Probability, MaxProbability: s.MaxProbability, Cost: s.Cost,
		ViabilityProbability: s.ViabilityProbability, Undecided: s.Undecided,
	}
}

func runViews(runs []store.Run) []components.RunView {
	views := make([]components.RunView, len(runs))
	for i, run := range runs {
		views[i] = runView(run)
	}
	return views
}
