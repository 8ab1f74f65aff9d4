package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
)

// access says who may use a route.
type access int

const (
	// planners are those who signed in, or anyone on this machine when there is no password.
	planners access = iota
	// readers are planners and holders of a share link. Such a route is also served under
	// /s/TOKEN, changes nothing, and loads runs only through Server.run and Server.report.
	readers
	anyone
)

type route struct {
	method, path string
	access       access
	handler      echo.HandlerFunc
}

func (s *Server) routes() []route {
	const get = http.MethodGet
	return []route{
		{get, "/healthz", anyone, s.health},
		{get, "/runs/:id/send", readers, s.viewPage(components.SendPage)},
		{get, "/runs/:id/report.html", readers, s.reportHTML},
		{get, "/runs/:id/report.xlsx", readers, s.reportXLSX},
		{get, "/runs/:id/instance.json", readers, s.instanceJSON},
		{get, "/runs/:id/charts/:file", readers, s.chartCSV},
		{http.MethodPost, "/runs/:id/vary", planners, s.vary},
		{get, "/compare", readers, s.comparePage},
		{http.MethodPost, "/records/:kind", planners, s.readRecord},
	}
}
