package web

import (
	"context"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

// submit queues an instance, and returns the new run's id. Faults in the instance come back as
// solver.FieldErrors.
func (s *Server) submit(ctx context.Context, instance solver.Instance) (string, error) {
	return s.queue.Submit(ctx, instance)
}

func runPath(id string) string { return "/runs/" + id }

// run returns a run that this request may see.
func (s *Server) run(c echo.Context, id string) (store.Run, error) {
	return s.store.Run(c.Request().Context(), id)
}

// report returns a finished run that this request may see, with its report. Callers must not
// change the report.
func (s *Server) report(c echo.Context, id string) (store.Run, *study.Report, error) {
	run, err := s.run(c, id)
	if err != nil {
		return run, nil, err
	}
	report, err := s.store.Report(c.Request().Context(), id)
	return run, report, err
}
