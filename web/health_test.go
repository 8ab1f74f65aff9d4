//go:build long

package web

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/web/internal/faulty"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

// behindALink serves a PostgreSQL store that the test can take away.
func behindALink(t *testing.T) (*testServer, *faulty.Link) {
	link := faulty.NewLink(t, storetest.NewDatabase(t))
	runs, log := storetest.OpenPostgres(t, link.URL), slog.New(slog.NewTextHandler(t.Output(), nil))
	queue, err := jobs.Open(t.Context(), runs, jobs.Config{Log: log})
	check(t, err)
	server := New(Config{Store: runs, Queue: queue, Log: log})
	listener := httptest.NewServer(server)
	t.Cleanup(listener.Close)
	t.Cleanup(link.Mend)
	return &testServer{Server: server, t: t, URL: listener.URL}, link
}

func TestWhileTheDatabaseIsAwayRequestsSaySo(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(*faulty.Link){"stopped": (*faulty.Link).Cut, "frozen": (*faulty.Link).Freeze} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ts, link := behindALink(t)
			paths := []string{"/healthz", "/runs", "/sign-in", "/api/v1/runs"}
			ts.get("/healthz").expect(t, http.StatusOK)
			fail(link)
			// A request that hangs gets through then, with the wrong status.
			defer time.AfterFunc(30*time.Second, link.Mend).Stop()
			replies := make([]reply, len(paths))
			var asking sync.WaitGroup
			for i, path := range paths {
				asking.Go(func() { replies[i] = ts.get(path) })
			}
			asking.Wait()
			for _, got := range replies {
				got.expect(t, http.StatusServiceUnavailable, "The database does not answer")
			}
			link.Mend()
			ts.get("/healthz").expect(t, http.StatusOK)
			ts.get("/runs").expect(t, http.StatusOK)
		})
	}
}

func TestNeitherABusyPoolNorASlowRequestIsTakenForAnOutage(t *testing.T) {
	t.Parallel()
	ts, _ := behindALink(t)
	ts.router.GET("/slow", func(c echo.Context) error {
		for range ts.store.Pool().Config().MaxConns {
			conn, err := ts.store.Pool().Acquire(c.Request().Context())
			if err != nil {
				return err
			}
			defer conn.Release()
		}
		time.Sleep(2500 * time.Millisecond)
		return c.String(http.StatusOK, fmt.Sprint(ts.get("/healthz").Status, c.Request().Context().Err()))
	})
	ts.get("/slow").expect(t, http.StatusOK, "200 <nil>")
}
