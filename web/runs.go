package web

import (
	"context"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

// submit checks and queues an instance, and returns the new run's id. Faults in the instance come
// back as solver.FieldErrors.
func (s *Server) submit(ctx context.Context, instance solver.Instance) (string, error) {
	return s.queue.Accept(ctx, instance)
}

func runPath(id string) string { return "/runs/" + id }

// run returns a run that this request may see.
func (s *Server) run(c echo.Context, id string) (store.Run, error) {
	if !visitorOf(c).maySee(id) {
		return store.Run{}, store.ErrNotFound
	}
	run, err := s.store.Run(c.Request().Context(), id)
	return s.queue.WithProgress(run), err
}

// runInstance returns a run that this request may see, and its instance under the run's name.
func (s *Server) runInstance(c echo.Context, id string) (store.Run, solver.Instance, error) {
	run, err := s.run(c, id)
	if err != nil {
		return run, solver.Instance{}, err
	}
	instance, err := s.store.Instance(c.Request().Context(), id)
	instance.Name = run.Name
	return run, instance, err
}

// chosenRuns returns the runs that a form or a query names in its fields "run", each once.
func (s *Server) chosenRuns(c echo.Context) ([]store.Run, error) {
	form, err := c.FormParams()
	if err != nil {
		return nil, unreadable(err)
	}
	var runs []store.Run
	seen := map[string]bool{}
	for _, id := range form["run"] {
		if seen[id] {
			continue
		}
		seen[id] = true
		run, err := s.run(c, id)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// report returns a finished run that this request may see, with its report. Callers must not
// change the report.
func (s *Server) report(c echo.Context, id string) (store.Run, *study.Report, error) {
	run, err := s.run(c, id)
	if err != nil {
		return run, nil, err
	}
	report, err := s.reports.Get(id, func() (*study.Report, error) {
		return s.store.Report(context.WithoutCancel(c.Request().Context()), id)
	})
	return run, report, err
}
