package web

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/gzhttp"
	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
)

// Pages may use only the server's own scripts and style sheets: nothing inline, and no eval.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; " +
	"connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

const (
	maxBodyBytes   = 16 << 20
	maxUploadBytes = 64 << 20
	// maxOpenBodyBytes is for the routes that need no password.
	maxOpenBodyBytes = 16 << 10
)

// setUpMiddleware installs everything that surrounds the handlers, outermost first.
func (s *Server) setUpMiddleware() {
	s.handler = gzhttp.GzipHandler(s.router)
	s.router.HTTPErrorHandler = s.answerError
	s.router.Use(
		s.logRequests,
		middleware.RecoverWithConfig(middleware.RecoverConfig{
			DisableErrorHandler: true,
			DisableStackAll:     true,
			LogErrorFunc:        func(_ echo.Context, err error, stack []byte) error { return fmt.Errorf("panic: %w\n%s", err, stack) },
		}),
		s.secureHeaders,
		s.refuseOtherSites(),
		s.watchDatabase,
		s.admit,
		keepOutOfHistory,
		s.rememberUnits,
		s.limitBody,
		s.oncePerClick(),
	)
}

// logRequests logs a route's pattern and never the address itself, which may hold a share's token.
func (s *Server) logRequests(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		began := time.Now()
		if err := next(c); err != nil {
			c.Error(err)
		}
		level := slog.LevelDebug
		if c.Response().Status >= http.StatusBadRequest && c.Path() != "" && c.Response().Status != statusClientLeft {
			level = slog.LevelInfo
		}
		s.log.Log(c.Request().Context(), level, "request", "method", c.Request().Method, "route", c.Path(),
			"status", c.Response().Status, "ms", time.Since(began).Milliseconds(), "client", s.client(c.Request()))
		return nil
	}
}

func (s *Server) secureHeaders(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		header := c.Response().Header()
		header.Set(echo.HeaderContentSecurityPolicy, contentSecurityPolicy)
		header.Set(echo.HeaderXContentTypeOptions, "nosniff")
		header.Set(echo.HeaderReferrerPolicy, "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("X-Robots-Tag", "noindex")
		// Not no-store, with which Back would lose what was typed in a form.
		header.Set(echo.HeaderCacheControl, "private, no-cache")
		if s.behindTLS() {
			header.Set(echo.HeaderStrictTransportSecurity, "max-age=31536000")
		}
		return next(c)
	}
}

// lists are the routes whose pages go stale by themselves, as runs come and end.
var lists = []string{"/", "/runs", "/sweeps/:id"}

// keepOutOfHistory makes Back ask again for a list, and for whatever was opened with a session or a
// share link, which may have ended since. static/js/door.js sees to pages that are kept in memory.
func keepOutOfHistory(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if v := visitorOf(c); v.signedIn || v.share.Token != "" || slices.Contains(lists, c.Path()) {
			c.Response().Header().Set(echo.HeaderCacheControl, "private, no-store")
		}
		return next(c)
	}
}

func (s *Server) behindTLS() bool { return s.baseURL != nil && s.baseURL.Scheme == "https" }

// refuseOtherSites keeps out pages of other sites that are open in a planner's browser. They can
// post a form here, or point a name of their own at this machine.
func (s *Server) refuseOtherSites() echo.MiddlewareFunc {
	origins := http.NewCrossOriginProtection()
	if s.baseURL != nil {
		_ = origins.AddTrustedOrigin(s.baseURL.String()) // a scheme and a host, as it requires
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			if !s.knownHost(c.Request().Host) {
				return echo.NewHTTPError(http.StatusForbidden, "Forebay does not answer to this host name. To serve it under a name, start it with --base-url.")
			}
			if origins.Check(c.Request()) != nil {
				return echo.NewHTTPError(http.StatusForbidden, "This request came from another site, and was refused.")
			}
			return next(c)
		}
	}
}

func (s *Server) knownHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	if address, err := netip.ParseAddr(host); err == nil {
		return address.IsLoopback() || s.public
	}
	switch {
	case strings.EqualFold(host, "localhost"):
		return true
	case s.baseURL != nil:
		return strings.EqualFold(host, s.baseURL.Hostname())
	}
	// Under any name the password is asked for, and a browser keeps each name's cookies apart.
	return s.public
}

// client returns the address that a request came from. Behind a proxy that is the last one in
// X-Forwarded-For, which the proxy itself wrote.
func (s *Server) client(r *http.Request) netip.Addr {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	if s.baseURL != nil && (peer.Addr().IsLoopback() || peer.Addr().IsPrivate()) {
		hops := strings.Join(r.Header.Values(echo.HeaderXForwardedFor), ",")
		if last, ok := parseHop(hops[strings.LastIndexByte(hops, ',')+1:]); ok {
			return last
		}
	}
	return peer.Addr()
}

// parseHop reads an address as proxies write it: with or without a port, and IPv6 with or without brackets.
func parseHop(hop string) (netip.Addr, bool) {
	hop = strings.Trim(hop, " \t\"")
	withoutPort := hop[:max(0, strings.LastIndexByte(hop, ':'))]
	for _, text := range []string{hop, withoutPort} {
		if address, err := netip.ParseAddr(strings.Trim(text, "[]")); err == nil {
			return address.Unmap(), true
		}
	}
	return netip.Addr{}, false
}

func (s *Server) limitBody(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		var limit int64 = maxBodyBytes
		switch {
		case s.accessTo(c) != planners:
			limit = maxOpenBodyBytes
		case strings.HasPrefix(c.Path(), "/records/"):
			limit = maxUploadBytes
		}
		request := c.Request()
		if request.ContentLength > limit {
			return &http.MaxBytesError{Limit: limit}
		}
		request.Body = http.MaxBytesReader(c.Response().Writer, request.Body, limit)
		return next(c)
	}
}
