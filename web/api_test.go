package web

import (
	"encoding/json"
	"math"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

// call makes a request to the API, holds the exchange against the OpenAPI description, and decodes
// the answer.
func call[Answer any](ts *testServer, method, pattern, id string, body any, status int) (answer Answer) {
	t := ts.t
	t.Helper()
	description, err := apiDescription()
	check(t, err)
	path, _, _ := strings.Cut(pattern, "?")
	operation := description.Paths[path][strings.ToLower(method)]
	validate := func(ref string, text []byte) {
		t.Helper()
		schema, err := description.Components.Schemas[strings.TrimPrefix(ref, "#/components/schemas/")].Resolve(nil)
		check(t, err)
		var value any
		check(t, json.Unmarshal(text, &value))
		check(t, schema.Validate(value))
	}
	var sent []byte
	if body != nil {
		sent, err = json.Marshal(body)
		check(t, err)
		if status < http.StatusBadRequest {
			validate(operation.RequestBody.Content["application/json"].Schema.Ref, sent)
		}
	}
	got := ts.send(method, strings.Replace(pattern, "{id}", id, 1), string(sent), "Content-Type", "application/json").expect(t, status)
	described, ok := operation.Responses[strconv.Itoa(status)]
	if !ok || (got.Body == "") != (described.Content == nil) {
		t.Fatalf("the answer %d to %s %s is not as described", status, method, pattern)
	}
	if got.Body != "" {
		validate(described.Content["application/json"].Schema.Ref, []byte(got.Body))
		check(t, json.Unmarshal([]byte(got.Body), &answer))
	}
	return answer
}

func TestTheDescriptionListsTheRoutersAPIAndNoMore(t *testing.T) {
	ts := newTestServer(t, idle)
	var served struct {
		Paths map[string]map[string]json.RawMessage
	}
	check(t, json.Unmarshal([]byte(ts.get("/api/v1/openapi.json").expect(t, http.StatusOK, `"mwh_per_hm3"`, `"dual_bound"`).Body), &served))
	for _, route := range ts.router.Routes() {
		path, method := regexp.MustCompile(`:(\w+)`).ReplaceAllString(route.Path, "{$1}"), strings.ToLower(route.Method)
		if served.Paths[path][method] == nil && strings.HasPrefix(path, "/api/") {
			t.Errorf("%s %s is missing from openapi.go", route.Method, path)
		}
		delete(served.Paths[path], method)
	}
	for path, methods := range served.Paths {
		for method := range methods {
			t.Errorf("%s %s is described but not served", method, path)
		}
	}
}

func TestAScriptSolvesListsAndDeletesARun(t *testing.T) {
	ts := newTestServer(t)
	accepted := call[acceptedJSON](ts, http.MethodPost, "/api/v1/runs", "", threeStages(), http.StatusAccepted)
	if accepted.URL != ts.URL+"/runs/"+accepted.ID {
		t.Errorf("got %+v", accepted)
	}
	ts.await(accepted.ID)
	run := call[struct {
		Status store.Status
		Result study.Report
	}](ts, http.MethodGet, "/api/v1/runs/{id}", accepted.ID, nil, http.StatusOK)
	// 45,000 less the cost that SDDP.jl publishes for this problem.
	if gain := run.Result.Unconstrained.ExpectedGain; run.Status != store.Done || math.Abs(gain-(45000-8333.33)) > 0.01 {
		t.Errorf("%s with a gain of %v", run.Status, gain)
	}
	ts.solveNamed("Another")
	list := call[runListJSON](ts, http.MethodGet, "/api/v1/runs?q=three&status=done", "", nil, http.StatusOK)
	if list.Total != 1 || list.Runs[0].ID != accepted.ID || list.Runs[0].Summary.ExpectedGain != run.Result.Chance.ExpectedGain {
		t.Errorf("got %+v", list)
	}
	if refusal := call[problem](ts, http.MethodGet, "/api/v1/runs?limit=-1&status=ok", "", nil, http.StatusUnprocessableEntity); len(refusal.Fields) != 2 {
		t.Errorf("got %+v", refusal)
	}
	call[struct{}](ts, http.MethodDelete, "/api/v1/runs/{id}", accepted.ID, nil, http.StatusNoContent)
	call[problem](ts, http.MethodGet, "/api/v1/runs/{id}", accepted.ID, nil, http.StatusNotFound)
	ts.get(runPath(accepted.ID)).expect(t, http.StatusNotFound)
}

func TestExtrasJoinTheResultAndAScriptAsksWhatToRelease(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(threeStages())
	ts.awaitExtras(id)
	run := call[solvedRunJSON](ts, http.MethodGet, "/api/v1/runs/{id}", id, nil, http.StatusOK)
	if run.Extras != store.Done || run.Result.Chance == nil || run.Result.Prices == nil || run.Result.Operation == nil {
		t.Errorf("got %+v", run)
	}
	// In the last stage water has no other use: all that the turbines take goes, at 150 a unit.
	now := study.Now{Stage: 2, Storage: 150, Inflow: 50, Price: 150, Gain: 1000}
	for range 2 { // built, then kept
		advice := call[study.Advice](ts, http.MethodPost, "/api/v1/runs/{id}/release", id, now, http.StatusOK)
		if first := advice.Decisions[0]; first.Release != 150 || math.Abs(first.ExpectedGain-23500) > 0.01 {
			t.Errorf("got %+v", advice)
		}
	}
	now.Storage = 999
	if got := call[problem](ts, http.MethodPost, "/api/v1/runs/{id}/release", id, now, http.StatusUnprocessableEntity); got.Fields[0].Field != "storage" {
		t.Errorf("got %+v", got)
	}
}

func TestAdviceIsRefusedWhereTheStoredPoliciesCannotBeRebuilt(t *testing.T) {
	ts := newTestServer(t, idle)
	id, err := ts.submit(t.Context(), threeStages())
	check(t, err)
	call[problem](ts, http.MethodPost, "/api/v1/runs/{id}/release", id, study.Now{}, http.StatusConflict)
	checked, err := study.Check(threeStages())
	check(t, err)
	report, err := checked.Run(t.Context(), study.Options{})
	check(t, err)
	report.Chance.ExpectedGain++ // as if another solver had written it
	check(t, ts.store.FinishRun(t.Context(), id, report, nil))
	ts.post("/api/v1/runs/"+id+"/release", "application/json", []byte(`{"stage":0,"storage":0,"inflow":0,"price":1}`)).expect(t, http.StatusConflict, "Duplicate the run")
}

func TestAScriptCancelsARun(t *testing.T) {
	ts := newTestServer(t, idle)
	id := call[acceptedJSON](ts, http.MethodPost, "/api/v1/runs", "", threeStages(), http.StatusAccepted).ID
	ts.get("/api/v1/runs/"+id).expect(t, http.StatusOK, `"status":"queued"`, `"result":null`)
	if run := call[runHeadJSON](ts, http.MethodPost, "/api/v1/runs/{id}/cancel", id, nil, http.StatusOK); run.Status != store.Cancelled {
		t.Errorf("got %+v", run)
	}
}

// endless is a body of unknown length that never ends.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestWhatPassesALimitIsRefusedWithTheReason(t *testing.T) {
	ts := newTestServer(t, idle, func(setup *testSetup) { setup.queue.MaxQueued, setup.queue.Memory = 1, 64<<20 })
	refuse := func(change func(*solver.Instance), status int, words string) {
		t.Helper()
		instance := threeStages()
		change(&instance)
		if got := call[problem](ts, http.MethodPost, "/api/v1/runs", "", instance, status); !strings.Contains(got.Message, words) {
			t.Errorf("no %q in %q", words, got.Message)
		}
	}
	refuse(func(in *solver.Instance) { in.Reservoir.Initial = 999 }, http.StatusUnprocessableEntity, "reservoir.initial")
	refuse(func(in *solver.Instance) { in.Reservoir.Step = 1e-6 }, http.StatusUnprocessableEntity, "reservoir.step")
	refuse(func(in *solver.Instance) { in.Reservoir.Step, in.Viability.GainStep = 1, 10 }, http.StatusUnprocessableEntity, "--memory")

	storetest.FillDisk(t, ts.store)
	refuse(func(in *solver.Instance) {
		in.Stages[0].Price.Values = nil
		for i := range 3000 {
			in.Stages[0].Price.Values = append(in.Stages[0].Price.Values, math.Sqrt(float64(i)))
		}
	}, http.StatusInsufficientStorage, "disk is full")
	storetest.FreeDisk(t, ts.store)

	call[acceptedJSON](ts, http.MethodPost, "/api/v1/runs", "", threeStages(), http.StatusAccepted)
	refuse(func(*solver.Instance) {}, http.StatusTooManyRequests, "at most 1 run")

	ts.post("/api/v1/runs", "application/json", []byte(strings.Repeat("[", 1e6))).expect(t, http.StatusUnprocessableEntity, "nested")
	ts.post("/api/v1/runs", "application/json", []byte(`{"resevoir": {}}`)).expect(t, http.StatusUnprocessableEntity, `"field":"resevoir"`)
	if ts.countRuns() != 1 {
		t.Errorf("%d runs were stored", ts.countRuns())
	}
}

func TestEveryRouteLimitsItsBody(t *testing.T) {
	ts := newTestServer(t, idle)
	answer := func(method, path string, length int64) reply {
		request := httptest.NewRequestWithContext(t.Context(), method, "http://localhost"+path, endless{})
		request.ContentLength = length
		recorder := httptest.NewRecorder()
		ts.ServeHTTP(recorder, request)
		return reply{Status: recorder.Code, Body: recorder.Body.String()}
	}
	for _, route := range ts.router.Routes() {
		if route.Method != http.MethodGet {
			answer(route.Method, fillRoute(route.Path, "", "x"), maxUploadBytes+1).expect(t, http.StatusRequestEntityTooLarge, "larger than the limit")
		}
	}
	answer(http.MethodPost, "/api/v1/runs", -1).expect(t, http.StatusRequestEntityTooLarge, "16 MiB")
}

func TestASweepGivesWhatSingleRunsGive(t *testing.T) {
	ts := newTestServer(t)
	request := sweepRequestJSON{threeStages(), sweep.Grid{
		{Field: "guarantees[0].probability", From: 0.2, To: 1, Count: 3},
		{Field: "reservoir.initial", From: 100, To: 200, Count: 2},
	}}
	id := call[acceptedJSON](ts, http.MethodPost, "/api/v1/sweeps", "", request, http.StatusAccepted).ID
	for _, run := range call[sweepJSON](ts, http.MethodGet, "/api/v1/sweeps/{id}", id, nil, http.StatusOK).Runs {
		ts.await(run.ID)
	}
	done := call[sweepJSON](ts, http.MethodPost, "/api/v1/sweeps/{id}/cancel", id, nil, http.StatusOK)
	if done.Pending != 0 || len(done.Runs) != 6 || ts.countRuns() != 0 {
		t.Fatalf("got %+v, and %d runs in the main list", done, ts.countRuns())
	}
	csv := ts.get(sweepPath(id)+"/table.csv").expect(t, http.StatusOK, "Probability promised (0 to 1),Storage at the start (hm³)", "out of reach")
	for i, want := range [][]float64{{0.2, 100}, {0.6, 100}, {1, 100}, {0.2, 200}, {0.6, 200}, {1, 200}} {
		alone := threeStages()
		alone.Guarantees[0].Probability, alone.Reservoir.Initial = want[0], want[1]
		checked, err := study.Check(alone)
		check(t, err)
		chance, err := checked.Preview(t.Context())
		check(t, err)
		if run := done.Runs[i]; !slices.Equal(run.Values, want) || run.Summary.ExpectedGain != chance.ExpectedGain || run.Summary.Feasible != chance.Feasible {
			t.Errorf("at %v: %v gives %+v, and alone %+v", want, run.Values, run.Summary, chance)
		}
		csv.expect(t, http.StatusOK, strconv.FormatFloat(chance.ExpectedGain, 'g', 12, 64))
	}
	ts.get(sweepPath(id)).expect(t, http.StatusOK, `data-chart="sweep-cost"`, "probability promised from 20% to 100%", "Out of reach")
	ts.get("/runs").expect(t, http.StatusOK, sweepPath(id))

	shared := done.Runs[3]
	if shared.Extras != "" {
		t.Errorf("the extras of a run that nobody has opened are %s", shared.Extras)
	}
	ts.send(http.MethodPost, "/shares", "days=1&run="+shared.ID).expect(t, http.StatusSeeOther)
	ts.awaitExtras(shared.ID)

	request.Parameters[1].To = 500
	if got := call[problem](ts, http.MethodPost, "/api/v1/sweeps", "", request, http.StatusUnprocessableEntity); !strings.Contains(got.Message, "storage at the start 500") {
		t.Errorf("got %q", got.Message)
	}
	call[struct{}](ts, http.MethodDelete, "/api/v1/sweeps/{id}", id, nil, http.StatusNoContent)
	call[problem](ts, http.MethodGet, "/api/v1/sweeps/{id}", id, nil, http.StatusNotFound)
}
