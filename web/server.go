// Package web serves Forebay's pages and API.
package web

import (
	"log/slog"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// Config holds what a Server needs.
type Config struct {
	Store *store.Store
	Queue *jobs.Queue
	Log   *slog.Logger
}

// Server is the dashboard and its API, as an http.Handler.
type Server struct {
	store  *store.Store
	queue  *jobs.Queue
	log    *slog.Logger
	router *echo.Echo
}

// New returns a server with all its routes.
func New(config Config) *Server {
	s := &Server{store: config.Store, queue: config.Queue, log: config.Log, router: echo.New()}
	s.setUpMiddleware()
	for _, r := range s.routes() {
		s.router.Add(r.method, r.path, r.handler)
	}
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.router.ServeHTTP(w, r) }

func (s *Server) health(c echo.Context) error {
	if err := s.store.Ping(c.Request().Context()); err != nil {
		return echo.NewHTTPError(http.StatusServiceUnavailable, "The database does not answer.").WithInternal(err)
	}
	return c.String(http.StatusOK, "ok\n")
}
