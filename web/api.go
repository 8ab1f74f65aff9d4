package web

import (
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/strictjson"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

// acceptedJSON answers a request that has queued work. URL is its page.
type acceptedJSON struct {
	ID  string `json:"id"`
	URL string `json:"url"`
}

// runHeadJSON is a run without its result.
type runHeadJSON struct {
	ID     string       `json:"id"`
	URL    string       `json:"url"`
	Name   string       `json:"name"`
	Status store.Status `json:"status"`
	// Extras is the status of the curves and tables that join the result after the run is done.
	Extras   store.Status   `json:"extras_status,omitempty"`
	Created  time.Time      `json:"created_at"`
	Finished time.Time      `json:"finished_at,omitzero"`
	Progress *progressJSON  `json:"progress,omitempty"`
	Error    string         `json:"error,omitempty"`
	Summary  *store.Summary `json:"summary,omitempty"`
}

type progressJSON struct {
	Step     string  `json:"step"`
	Fraction float64 `json:"fraction"`
}

type runJSON struct {
	runHeadJSON
	// Result is the stored report, and null until the run is done.
	Result json.RawMessage `json:"result"`
}

type runListJSON struct {
	Runs  []runHeadJSON `json:"runs"`
	Total int           `json:"total"`
}

const maxListed = 1000

var statuses = []store.Status{store.Queued, store.Running, store.Done, store.Failed, store.Cancelled}

func (s *Server) runHead(c echo.Context, run store.Run) runHeadJSON {
	head := runHeadJSON{
		ID: run.ID, URL: s.absolute(c, runPath(run.ID)), Name: run.Name, Status: run.Status, Extras: run.Extras,
		Created: run.Created, Finished: run.Finished, Summary: run.Summary,
	}
	switch {
	case run.Status == store.Running:
		head.Progress = &progressJSON{Step: run.Step, Fraction: run.Fraction}
	case run.Status == store.Failed, run.Extras == store.Failed:
		head.Error = run.Failure
	}
	return head
}

// readJSON fills the struct that into points to from the body, as strictly as an instance is read.
func readJSON(c echo.Context, into any) error {
	body, err := readBody(c)
	if err != nil {
		return err
	}
	return strictjson.Decode(body, into)
}

func readBody(c echo.Context) ([]byte, error) {
	body, err := io.ReadAll(c.Request().Body)
	if err != nil {
		return nil, unreadable(err)
	}
	return body, nil
}

// accepted answers that the work with this page has been queued.
func (s *Server) accepted(c echo.Context, id, page string) error {
	c.Response().Header().Set(echo.HeaderLocation, "/api/v1"+page)
	return c.JSON(http.StatusAccepted, acceptedJSON{ID: id, URL: s.absolute(c, page)})
}

func (s *Server) apiCreateRun(c echo.Context) error {
	body, err := readBody(c)
	if err != nil {
		return err
	}
	instance, err := study.Parse(body)
	if err != nil {
		return err
	}
	id, err := s.submit(c.Request().Context(), instance)
	if err != nil {
		return err
	}
	return s.accepted(c, id, runPath(id))
}

func (s *Server) apiRun(c echo.Context) error {
	run, err := s.run(c, c.Param("id"))
	if err != nil {
		return err
	}
	answer := runJSON{runHeadJSON: s.runHead(c, run)}
	if run.Status == store.Done {
		if answer.Result, err = s.resultJSON(c.Request().Context(), run); err != nil {
			return err
		}
	}
	return c.JSON(http.StatusOK, answer)
}

func (s *Server) apiListRuns(c echo.Context) error {
	var faults solver.FieldErrors
	number := func(name string, usual, most int) int {
		text := c.QueryParam(name)
		if text == "" {
			return usual
		}
		n, err := strconv.Atoi(text)
		if err != nil || n < 0 || n > most {
			faults.Add(name, "Give a whole number from 0 to %d.", most)
		}
		return n
	}
	filter := store.Filter{
		Search: c.QueryParam("q"), Status: store.Status(c.QueryParam("status")),
		Limit: number("limit", runsPerPage, maxListed), Offset: number("offset", 0, 1_000_000_000),
	}
	if filter.Status != "" && !slices.Contains(statuses, filter.Status) {
		faults.Add("status", "Give queued, running, done, failed or cancelled.")
	}
	if faults != nil {
		return faults
	}
	runs, total, err := s.store.Runs(c.Request().Context(), filter)
	if err != nil {
		return err
	}
	list := runListJSON{Runs: make([]runHeadJSON, len(runs)), Total: total}
	for i, run := range runs {
		list.Runs[i] = s.runHead(c, s.queue.WithProgress(run))
	}
	return c.JSON(http.StatusOK, list)
}

// apiCancelRun answers with the run, whose status says whether it had ended already.
func (s *Server) apiCancelRun(c echo.Context) error {
	if err := s.queue.Cancel(c.Request().Context(), c.Param("id")); err != nil {
		return err
	}
	return s.apiRun(c)
}

func (s *Server) apiDeleteRun(c echo.Context) error {
	if err := s.queue.Delete(c.Request().Context(), c.Param("id")); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}
