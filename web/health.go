package web

import (
	"context"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"
)

func databaseAway(cause error) error {
	return echo.NewHTTPError(http.StatusServiceUnavailable, "The database does not answer. Try again in a minute.").WithInternal(cause)
}

func (s *Server) health(c echo.Context) error {
	if err := s.store.Ping(c.Request().Context()); err != nil {
		return databaseAway(err)
	}
	return c.String(http.StatusOK, "ok\n")
}

// watchDatabase answers 503 for a request that fails or hangs because PostgreSQL is away. A time
// limit would not do, as some requests are rightly slow.
func (s *Server) watchDatabase(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if !s.store.Shared() {
			return next(c)
		}
		client := c.Request().Context()
		ctx, abandon := context.WithCancelCause(client)
		defer abandon(nil)
		defer time.AfterFunc(time.Second, func() { abandon(s.awaitSilence(ctx)) }).Stop()
		c.SetRequest(c.Request().WithContext(ctx))

		err := next(c)
		if err == nil || client.Err() != nil {
			return err
		}
		if status, _ := explain(err); ctx.Err() != nil || status == http.StatusInternalServerError && s.store.Ping(ctx) != nil {
			return databaseAway(err)
		}
		return err
	}
}

// awaitSilence returns when ctx ends, or when two pings in a row have failed.
func (s *Server) awaitSilence(ctx context.Context) error {
	for failedBefore := false; ; {
		// A ping that is cut short costs its connection.
		err := s.store.Ping(context.WithoutCancel(ctx))
		if err != nil && failedBefore {
			return err
		}
		failedBefore = err != nil
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
