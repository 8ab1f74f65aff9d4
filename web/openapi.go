package web

import (
	"net/http"
	"reflect"
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/extend"
	"github.com/forebay-hydro/forebay/web/internal/openapi"
)

// solvedRunJSON describes runJSON, whose result is passed on from the store without being decoded.
type solvedRunJSON struct {
	runHeadJSON
	Result *struct {
		study.Report
		study.Extras
	} `json:"result"`
}

// operations describes the routes that scripts use. A test holds it against the router.
func operations() []openapi.Operation {
	const get, post, remove = http.MethodGet, http.MethodPost, http.MethodDelete
	run := openapi.Body[solvedRunJSON]("Run").MayLack("longest_failure", "sd_gain").
		Nesting(reflect.TypeFor[[]study.Operation](), "The tables of a further lake, with the fields of the operation that holds them.")
	refusals := []int{http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity, http.StatusTooManyRequests, http.StatusInsufficientStorage}
	toReservoir, reservoir := openapi.Body[reservoirRequestJSON]("ReservoirRequest"), openapi.Body[reservoirJSON]("Reservoir")
	unsaved := []int{http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity, http.StatusInsufficientStorage}
	change := func(id, method string) openapi.Operation {
		return openapi.Operation{ID: id, Method: method, Path: "/api/v1/reservoirs/{id}", Summary: "Give a reservoir a new name, a new instance, or both. With a revision, it is refused if the reservoir has changed since",
			Takes: toReservoir, Status: http.StatusOK, Gives: reservoir, Errors: append([]int{http.StatusConflict}, unsaved...)}
	}
	return []openapi.Operation{
		{ID: "health", Method: get, Path: "/healthz", Summary: "Answers once the server is ready", Open: true,
			Status: http.StatusOK, File: "text/plain", Errors: []int{http.StatusServiceUnavailable}},
		{ID: "describeAPI", Method: get, Path: "/api/v1/openapi.json", Summary: "This description",
			Status: http.StatusOK, File: "application/json"},
		{ID: "createRun", Method: post, Path: "/api/v1/runs", Summary: "Check an instance and queue a run. One with a history also answers year after year, unless long_run is false",
			Takes: openapi.Body[solver.Instance]("Instance"), Status: http.StatusAccepted, Gives: openapi.Body[acceptedJSON]("Accepted"), Errors: refusals},
		{ID: "listRuns", Method: get, Path: "/api/v1/runs", Summary: "List runs, newest first, without those of sweeps",
			Query: []openapi.Parameter{
				{Name: "q", Type: "string", Description: "Words that must all be in the name"},
				{Name: "status", Type: "string", Description: "queued, running, done, failed or cancelled"},
				{Name: "limit", Type: "integer", Description: "50 when left out, and at most 1,000"},
				{Name: "offset", Type: "integer", Description: "Runs to skip"},
			},
			Status: http.StatusOK, Gives: openapi.Body[runListJSON]("RunList"), Errors: []int{http.StatusUnprocessableEntity}},
		{ID: "getRun", Method: get, Path: "/api/v1/runs/{id}", Summary: "A run's status (queued, running, done, failed or cancelled), and its result once it is done. The long_run of the result and of the summary answers year after year; all else is for this year, from the initial storage",
			Status: http.StatusOK, Gives: run},
		{ID: "cancelRun", Method: post, Path: "/api/v1/runs/{id}/cancel", Summary: "Cancel a run, unless it has ended",
			Status: http.StatusOK, Gives: run},
		{ID: "deleteRun", Method: remove, Path: "/api/v1/runs/{id}", Summary: "Delete a run and its share links",
			Status: http.StatusNoContent},
		{ID: "adviseRelease", Method: post, Path: "/api/v1/runs/{id}/release", Summary: "What each of a finished run's policies releases now, and the outlook from here: this year's policies in decisions, and those year after year in long_run. A valley of several lakes needs site_storages, and each decision then has sites, the main one first",
			Takes: openapi.Body[study.Now]("Now"), Status: http.StatusOK, Gives: openapi.Body[study.Advice]("Advice"), Errors: []int{http.StatusConflict, http.StatusUnprocessableEntity}},
		{ID: "createSweep", Method: post, Path: "/api/v1/sweeps", Summary: "Queue a run for each point of one or two ranges",
			Takes: openapi.Body[sweepRequestJSON]("SweepRequest"), Status: http.StatusAccepted, Gives: openapi.Body[acceptedJSON]("Accepted"), Errors: refusals},
		{ID: "getSweep", Method: get, Path: "/api/v1/sweeps/{id}", Summary: "A sweep's runs with their main figures; it has ended when pending is 0",
			Status: http.StatusOK, Gives: openapi.Body[sweepJSON]("Sweep")},
		{ID: "cancelSweep", Method: post, Path: "/api/v1/sweeps/{id}/cancel", Summary: "Cancel those of a sweep's runs that have yet to end",
			Status: http.StatusOK, Gives: openapi.Body[sweepJSON]("Sweep")},
		{ID: "deleteSweep", Method: remove, Path: "/api/v1/sweeps/{id}", Summary: "Delete a sweep and its runs",
			Status: http.StatusNoContent},
		{ID: "createReservoir", Method: post, Path: "/api/v1/reservoirs", Summary: "Save an instance, or that of a run, under a name, without its now and forecast. A bare instance is taken too",
			Takes: toReservoir, Status: http.StatusCreated, Gives: reservoir, Errors: unsaved},
		{ID: "listReservoirs", Method: get, Path: "/api/v1/reservoirs", Summary: "List the saved reservoirs by name",
			Status: http.StatusOK, Gives: openapi.Body[reservoirListJSON]("ReservoirList")},
		{ID: "getReservoir", Method: get, Path: "/api/v1/reservoirs/{id}", Summary: "A reservoir's instance, and its outlooks with the latest date first",
			Status: http.StatusOK, Gives: reservoir},
		change("putReservoir", http.MethodPut),
		change("patchReservoir", http.MethodPatch),
		{ID: "deleteReservoir", Method: remove, Path: "/api/v1/reservoirs/{id}", Summary: "Delete a reservoir, its outlooks and their share links",
			Status: http.StatusNoContent},
		{ID: "appendRecords", Method: post, Path: "/api/v1/reservoirs/{id}/records", Summary: "Append periods to a reservoir's records. One that differs from a recorded value is refused unless replace is true",
			Takes: openapi.Body[extend.Addition]("Records"), Status: http.StatusOK, Gives: openapi.Body[extend.Outcome]("Appended"), Errors: unsaved},
		{ID: "createOutlook", Method: post, Path: "/api/v1/reservoirs/{id}/outlooks", Summary: "Queue a run of a reservoir from now on. It is read as any run is, and its result has an outlook",
			Takes: openapi.Body[study.OutlookInputs]("OutlookRequest"), Status: http.StatusAccepted, Gives: openapi.Body[acceptedJSON]("Accepted"), Errors: refusals},
		{ID: "getReportPage", Method: get, Path: "/runs/{id}/report.html", Summary: "The result as one self-contained page",
			Status: http.StatusOK, File: "text/html"},
		{ID: "getReportWorkbook", Method: get, Path: "/runs/{id}/report.xlsx", Summary: "The result as a workbook",
			Status: http.StatusOK, File: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"},
	}
}

var apiDescription = sync.OnceValues(func() (*openapi.Document, error) {
	return openapi.Describe("Forebay", "1", operations(), openapi.Body[problem]("Problem"))
})

func (s *Server) openAPI(c echo.Context) error {
	description, err := apiDescription()
	if err != nil {
		return err
	}
	return c.JSONPretty(http.StatusOK, description, "  ")
}
