package web

import (
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
)

type sweepRequestJSON struct {
	Instance   solver.Instance `json:"instance"`
	Parameters sweep.Grid      `json:"parameters"`
}

type sweepJSON struct {
	ID         string     `json:"id"`
	URL        string     `json:"url"`
	Name       string     `json:"name"`
	Created    time.Time  `json:"created_at"`
	Parameters sweep.Grid `json:"parameters"`
	// Pending counts the runs that are queued or running. The sweep has ended when it is 0.
	Pending int            `json:"pending"`
	Runs    []sweepRunJSON `json:"runs"`
}

type sweepRunJSON struct {
	runHeadJSON
	// Values holds the run's value of each parameter.
	Values []float64 `json:"values"`
}

func (s *Server) apiCreateSweep(c echo.Context) error {
	var request sweepRequestJSON
	if err := readJSON(c, &request); err != nil {
		return err
	}
	id, err := s.submitSweep(c.Request().Context(), request.Instance, request.Parameters)
	if err != nil {
		return err
	}
	return s.accepted(c, id, sweepPath(id))
}

func (s *Server) apiSweep(c echo.Context) error {
	ctx := c.Request().Context()
	one, err := s.store.Sweep(ctx, c.Param("id"))
	if err != nil {
		return err
	}
	runs, err := s.store.SweepRuns(ctx, one.ID)
	if err != nil {
		return err
	}
	answer := sweepJSON{
		ID: one.ID, URL: s.absolute(c, sweepPath(one.ID)), Name: one.Name, Created: one.Created,
		Parameters: one.Grid, Pending: one.Pending, Runs: make([]sweepRunJSON, len(runs)),
	}
	for i, run := range runs {
		answer.Runs[i] = sweepRunJSON{s.runHead(c, s.queue.WithProgress(run.Run)), one.Grid.Point(run.Index)}
	}
	return c.JSON(http.StatusOK, answer)
}

func (s *Server) apiCancelSweep(c echo.Context) error {
	if err := s.queue.CancelSweep(c.Request().Context(), c.Param("id")); err != nil {
		return err
	}
	return s.apiSweep(c)
}

func (s *Server) apiDeleteSweep(c echo.Context) error {
	if err := s.queue.DeleteSweep(c.Request().Context(), c.Param("id")); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}
