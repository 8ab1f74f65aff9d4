package web

import (
	"bytes"
	"context"
	"encoding/json"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

// extras returns the status of a finished run's extras, and the extras once that is store.Done.
// Callers must not change them. A sweep's run gets its extras when a planner first looks at it.
func (s *Server) extras(c echo.Context, id string) (*study.Extras, store.Status, error) {
	ctx := c.Request().Context()
	run, err := s.run(c, id)
	switch {
	case err != nil:
		return nil, "", err
	case run.Extras == "" && visitorOf(c).planner:
		// A full disk must not keep the report from being read. The next look asks again.
		if err := s.queue.AskForExtras(ctx, id); err != nil {
			s.log.Error("cannot queue a run's extras", "run", id, "error", err)
		}
		fallthrough
	case run.Extras == "":
		return nil, store.Queued, nil
	case run.Extras != store.Done:
		return nil, run.Extras, nil
	}
	extras, err := s.storedExtras.Get(id, func() (*study.Extras, error) { return s.store.Extras(context.WithoutCancel(ctx), id) })
	return extras, store.Done, err
}

// extrasAreComing is for a finished run. A sweep's run has none on the way until a planner looks at it.
func extrasAreComing(c echo.Context, run store.Run) bool {
	return run.Extras.Pending() || run.Extras == "" && visitorOf(c).planner
}

// resultJSON returns a finished run's report as it was stored, joined by its extras once they are done.
func (s *Server) resultJSON(ctx context.Context, run store.Run) (json.RawMessage, error) {
	report, err := s.store.JSON(ctx, run.ID, store.KindReport)
	if err != nil || run.Extras != store.Done {
		return report, err
	}
	extras, err := s.store.JSON(ctx, run.ID, store.KindExtras)
	if err != nil {
		return nil, err
	}
	// Both are objects as encoding/json writes them, so their fields can be joined without being read.
	fields := bytes.TrimPrefix(extras, []byte("{"))
	if bytes.HasPrefix(fields, []byte("}")) {
		return report, nil
	}
	return append(append(bytes.TrimSuffix(report, []byte("}\n")), ','), fields...), nil
}
