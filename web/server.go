// Package web serves Forebay's pages and API.
package web

import (
	"log/slog"
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/memo"
	"github.com/forebay-hydro/forebay/web/internal/throttle"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// Config holds what a Server needs.
type Config struct {
	Store *store.Store
	Queue *jobs.Queue
	Log   *slog.Logger
	// Public says that other machines can reach the server, which then asks everybody to sign in.
	// Otherwise it asks only while the store holds a password.
	Public bool
	// BaseURL is the scheme and host at which people reach the server through a proxy, or nil.
	BaseURL *url.URL
}

// Server is the dashboard and its API, as an http.Handler.
type Server struct {
	store   *store.Store
	queue   *jobs.Queue
	log     *slog.Logger
	public  bool
	baseURL *url.URL

	router  *echo.Echo
	handler http.Handler
	// accessByRoute is keyed by routeKey.
	accessByRoute map[string]access
	signIns       *throttle.Throttle
	reports       *memo.Cache[string, *study.Report]
	storedExtras  *memo.Cache[string, *study.Extras]
	operator      keptOperator
	pages         *memo.Cache[pageKey, packedPage]
}

// New returns a server with all its routes.
func New(config Config) *Server {
	s := &Server{
		store: config.Store, queue: config.Queue, log: config.Log, public: config.Public, baseURL: config.BaseURL,
		router:       echo.New(),
		signIns:      throttle.New(),
		reports:      memo.New[string, *study.Report](8),
		storedExtras: memo.New[string, *study.Extras](8),
		pages:        memo.New[pageKey, packedPage](128),
	}
	s.addRoutes()
	s.setUpMiddleware()
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method == http.MethodHead {
		// Monitors and mail scanners ask this way. net/http drops the body.
		r = r.Clone(r.Context())
		r.Method = http.MethodGet
	}
	s.handler.ServeHTTP(w, r)
}

// absolute returns the address that other people would use for a path.
func (s *Server) absolute(c echo.Context, path string) string {
	if s.baseURL != nil {
		return s.baseURL.String() + path
	}
	return "http://" + c.Request().Host + path
}
