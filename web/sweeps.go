package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/web/internal/sweepview"
	"github.com/forebay-hydro/forebay/web/store"
)

func sweepPath(id string) string { return "/sweeps/" + id }

func (s *Server) sweepForm(c echo.Context) error {
	run, base, err := s.runInstance(c, c.FormValue("from"))
	if err != nil {
		return err
	}
	return render(c, http.StatusOK, components.NewSweep(sweepview.NewForm(run.ID, base).SweepForm))
}

func (s *Server) createSweep(c echo.Context) error {
	run, base, err := s.runInstance(c, c.FormValue("from"))
	if err != nil {
		return err
	}
	form := sweepview.NewForm(run.ID, base)
	grid, err := form.Read(c.Request().PostForm)
	var id string
	if err == nil {
		id, err = s.queue.SubmitSweep(c.Request().Context(), base, grid)
	}
	status, words := explain(err)
	if err == nil || status == http.StatusInternalServerError {
		return redirectAfter(c, err, sweepPath(id))
	}
	form.Reject(words.Message, words.Fields)
	return render(c, status, components.NewSweep(form.SweepForm))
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
	return results, err
}

func (s *Server) sweepPage(c echo.Context) error {
	results, err := s.sweepResults(c)
	if err != nil {
		return err
	}
	view := components.SweepView{SweepHead: sweepHead(results.Sweep), Figures: results.Figures()}
	view.Parameters, view.Ranges = results.Headings()
	for _, run := range results.Runs {
		view.Rows = append(view.Rows, components.SweepRow{RunView: runView(run.Run), Values: results.Values(run)})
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
	return components.SweepHead{ID: sweep.ID, Name: sweep.Name, Runs: sweep.Runs, Pending: sweep.Pending, Created: sweep.Created}
}
