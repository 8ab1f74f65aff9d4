package web

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/static"
)

type route struct {
	method, path string
	access       access
	handler      echo.HandlerFunc
}

func (s *Server) routes() []route {
	const get, post, remove = http.MethodGet, http.MethodPost, http.MethodDelete
	return []route{
		{get, "/healthz", anyone, s.health},
		{get, static.Prefix + "*", anyone, echo.WrapHandler(static.Handler())},
		{get, "/help", anyone, s.help},
		{get, "/help/:page", anyone, s.help},
		{get, "/sign-in", anyone, s.signInPage},
		{post, "/sign-in", anyone, s.signIn},
		{post, "/sign-out", planners, s.signOut},

		{get, "/", planners, s.home},
		{post, "/examples/:slug", planners, s.runExample},
		{get, "/new", planners, s.newStudy},
		{post, "/new", planners, s.runStudy},
		{post, "/new/layout", planners, s.layOutStudy},
		{post, "/new/charts", planners, s.chartStudy},
		{post, "/new/sketch", planners, s.sketchStudy},
		{post, "/new/preview", planners, s.previewStudy},
		{post, "/new/instance", planners, s.loadStudy},
		{post, "/records/:kind", planners, s.readRecord},

		{get, "/runs", planners, s.runList},
		{get, "/runs/names", planners, s.runNames},
		{get, "/runs/delete", planners, s.confirmDelete},
		{post, "/runs/delete", planners, s.deleteRuns},
		{get, "/runs/:id", readers, s.runPage(plainly(components.RunPage))},
		{get, "/runs/:id/result", readers, s.runPage(plainly(components.ResultPage))},
		{get, "/runs/:id/policies", readers, s.runPage(drawTab)},
		{get, "/runs/:id/promises", readers, s.runPage(drawTab)},
		{get, "/runs/:id/year", readers, s.runPage(drawTab)},
		{get, "/runs/:id/record", readers, s.runPage(drawTab)},
		{get, "/runs/:id/method", readers, s.runPage(drawTab)},
		{get, "/runs/:id/progress", planners, s.runProgress},
		{post, "/runs/:id/cancel", planners, s.cancelRun},
		{post, "/runs/:id/name", planners, s.renameRun},
		{post, "/runs/:id/duplicate", planners, s.duplicateRun},

		{get, "/runs/:id/operate", readers, s.runPage(drawOperate)},
		{get, "/runs/:id/release", planners, s.releasePage},
		{post, "/runs/:id/grid-check", planners, s.gridCheck},
		{get, "/runs/:id/send", readers, s.viewPage(components.SendPage)},
		{get, "/runs/:id/report.html", readers, s.reportHTML},
		{get, "/runs/:id/report.xlsx", readers, s.reportXLSX},
		{get, "/runs/:id/instance.json", readers, s.instanceJSON},
		{get, "/runs/:id/charts/:file", readers, s.chartCSV},
		{post, "/runs/:id/vary", planners, s.vary},
		{get, "/compare", readers, s.comparePage},

		{get, "/shares", planners, s.sharesPage},
		{post, "/shares", planners, s.createShare},
		{post, "/shares/revoke", planners, s.revokeShare},

		{get, "/sweeps/new", planners, s.sweepForm},
		{post, "/sweeps/new", planners, s.createSweep},
		{get, "/sweeps/:id", planners, s.sweepPage},
		{get, "/sweeps/:id/progress", planners, s.sweepProgress},
		{get, "/sweeps/:id/table.csv", planners, s.sweepCSV},
		{post, "/sweeps/:id/cancel", planners, s.cancelSweep},
		{post, "/sweeps/:id/delete", planners, s.deleteSweep},

		{get, "/reservoirs", planners, s.reservoirList},
		{get, "/reservoirs/new", planners, s.saveRun},
		{post, "/reservoirs/new", planners, s.saveRun},
		{get, "/reservoirs/:id", planners, s.showReservoir},
		{post, "/reservoirs/:id", planners, s.askForOutlook},
		{get, "/reservoirs/:id/records", planners, s.showReservoir},
		{post, "/reservoirs/:id/records", planners, s.addRecords},
		{post, "/reservoirs/:id/name", planners, s.renameReservoir},
		{get, "/reservoirs/:id/edit", planners, s.editReservoir},
		{post, "/reservoirs/:id/edit", planners, s.saveEdit},
		{get, "/reservoirs/:id/replace", planners, s.replaceReservoir},
		{post, "/reservoirs/:id/replace", planners, s.replaceReservoir},
		{post, "/reservoirs/:id/study", planners, s.studyReservoir},
		{get, "/reservoirs/:id/delete", planners, s.confirmDeleteReservoir},
		{post, "/reservoirs/:id/delete", planners, s.deleteReservoir},

		// Each of these has its entry in openapi.go.
		{get, "/api/v1/openapi.json", planners, s.openAPI},
		{post, "/api/v1/runs", planners, s.apiCreateRun},
		{get, "/api/v1/runs", planners, s.apiListRuns},
		{get, "/api/v1/runs/:id", planners, s.apiRun},
		{remove, "/api/v1/runs/:id", planners, s.apiDeleteRun},
		{post, "/api/v1/runs/:id/cancel", planners, s.apiCancelRun},
		{post, "/api/v1/runs/:id/release", planners, s.apiRelease},
		{post, "/api/v1/sweeps", planners, s.apiCreateSweep},
		{get, "/api/v1/sweeps/:id", planners, s.apiSweep},
		{remove, "/api/v1/sweeps/:id", planners, s.apiDeleteSweep},
		{post, "/api/v1/sweeps/:id/cancel", planners, s.apiCancelSweep},
		{post, "/api/v1/reservoirs", planners, s.apiCreateReservoir},
		{get, "/api/v1/reservoirs", planners, s.apiListReservoirs},
		{get, "/api/v1/reservoirs/:id", planners, s.apiReservoir},
		{http.MethodPut, "/api/v1/reservoirs/:id", planners, s.apiChangeReservoir},
		{http.MethodPatch, "/api/v1/reservoirs/:id", planners, s.apiChangeReservoir},
		{remove, "/api/v1/reservoirs/:id", planners, s.apiDeleteReservoir},
		{post, "/api/v1/reservoirs/:id/records", planners, s.apiExtendRecords},
		{post, "/api/v1/reservoirs/:id/outlooks", planners, s.apiCreateOutlook},
	}
}

// addRoutes fills the router. Routes for readers appear again under a share link's prefix.
func (s *Server) addRoutes() {
	s.accessByRoute = map[string]access{}
	add := func(r route) {
		s.router.Add(r.method, r.path, r.handler)
		s.accessByRoute[routeKey(r.method, r.path)] = r.access
	}
	add(route{http.MethodGet, sharePrefix + ":token", linkHolders, s.openShare})
	for _, r := range s.routes() {
		add(r)
		if r.access == readers {
			add(route{r.method, sharePrefix + ":token" + r.path, linkHolders, r.handler})
		}
	}
}

func routeKey(method, path string) string { return method + " " + path }
