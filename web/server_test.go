package web

import (
	"bytes"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// testServer is the real server, with its store in a temporary folder, listening on loopback.
type testServer struct {
	*Server
	t   testing.TB
	URL string
}

// reply is a response that has been read. Redirects are not followed.
type reply struct {
	Status int
	Header http.Header
	Body   string
}

// testSetup is what options of newTestServer may change.
type testSetup struct {
	server Config
	queue  jobs.Config
	dir    string
	// idle leaves runs in the queue.
	idle bool
}

func newTestServer(t testing.TB, options ...func(*testSetup)) *testServer {
	t.Helper()
	setup := testSetup{dir: t.TempDir()}
	setup.server.Log = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	for _, option := range options {
		option(&setup)
	}
	runs, err := store.Open(t.Context(), setup.dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = runs.Close() })
	setup.queue.Log = setup.server.Log
	queue, err := jobs.Open(t.Context(), runs, setup.queue)
	if err != nil {
		t.Fatal(err)
	}
	if !setup.idle {
		var working sync.WaitGroup
		working.Go(func() { queue.Work(t.Context()) })
		t.Cleanup(working.Wait)
	}
	setup.server.Store, setup.server.Queue = runs, queue
	server := New(setup.server)
	listener := httptest.NewServer(server)
	t.Cleanup(listener.Close)
	return &testServer{Server: server, t: t, URL: listener.URL}
}

func idle(setup *testSetup) { setup.idle = true }

// await returns a run once it has ended.
func (ts *testServer) await(id string) store.Run {
	ts.t.Helper()
	return ts.awaitPhase(store.PhaseReport, id)
}

func (ts *testServer) awaitPhase(phase store.Phase, id string) store.Run {
	ts.t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); ; time.Sleep(5 * time.Millisecond) {
		run, err := ts.store.Run(ts.t.Context(), id)
		if err != nil || time.Now().After(deadline) {
			ts.t.Fatalf("waiting for run %+v: %v", run, err)
		}
		if !phase.Of(run).Pending() {
			return run
		}
	}
}

// awaitExtras waits for a finished run's price curves, frontier and operating tables.
func (ts *testServer) awaitExtras(id string) {
	ts.t.Helper()
	if run := ts.awaitPhase(store.PhaseExtras, id); run.Extras != store.Done {
		ts.t.Fatalf("the extras ended as %q: %s", run.Extras, run.Failure)
	}
}

// solve returns the id of a finished run of the instance.
func (ts *testServer) solve(instance solver.Instance) string {
	ts.t.Helper()
	id, err := ts.submit(ts.t.Context(), instance)
	if err != nil {
		ts.t.Fatal(err)
	}
	if run := ts.await(id); run.Status != store.Done {
		ts.t.Fatalf("the run ended as %s: %s", run.Status, run.Failure)
	}
	return id
}

// threeStages is SDDP.jl's first tutorial seen as revenue, with a guarantee. It solves at once.
func threeStages() solver.Instance {
	instance := solver.Instance{
		Name: "Three stages", Currency: "EUR",
		Reservoir:  solver.Reservoir{Capacity: 200, Initial: 200, MaxRelease: 150, Step: 50},
		Production: solver.Production{MWhPerHm3: 1},
		Guarantees: []solver.Guarantee{{Name: "Lake", At: []int{1, 2}, MinStorage: new(150.0), Probability: 0.5}},
		Viability:  solver.ViabilitySettings{Gain: new(35000.0), GainStep: 1250},
		Simulation: solver.SimulationSettings{Years: new(200)},
	}
	for _, price := range []float64{50, 100, 150} {
		instance.Stages = append(instance.Stages, solver.Stage{Law: solver.Law{
			Inflow: &solver.Distribution{Values: []float64{0, 50, 100}}, Price: &solver.Distribution{Values: []float64{price}},
		}})
	}
	return instance
}

func (ts *testServer) request(method, path string, body io.Reader) *http.Request {
	ts.t.Helper()
	request, err := http.NewRequestWithContext(ts.t.Context(), method, ts.URL+path, body)
	if err != nil {
		ts.t.Fatal(err)
	}
	return request
}

func (ts *testServer) do(request *http.Request) reply {
	ts.t.Helper()
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		ts.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		ts.t.Fatal(err)
	}
	return reply{Status: response.StatusCode, Header: response.Header, Body: string(body)}
}

func (ts *testServer) get(path string) reply {
	ts.t.Helper()
	return ts.do(ts.request(http.MethodGet, path, nil))
}

func (ts *testServer) post(path, contentType string, body []byte) reply {
	ts.t.Helper()
	request := ts.request(http.MethodPost, path, bytes.NewReader(body))
	request.Header.Set("Content-Type", contentType)
	return ts.do(request)
}

func (ts *testServer) postForm(path string, values url.Values) reply {
	ts.t.Helper()
	return ts.post(path, "application/x-www-form-urlencoded", []byte(values.Encode()))
}

// expect fails the test unless the reply has this status and holds each of the texts.
func (r reply) expect(t testing.TB, status int, texts ...string) reply {
	t.Helper()
	if r.Status != status {
		t.Fatalf("status %d, want %d: %.600s", r.Status, status, r.Body)
	}
	for _, text := range texts {
		if !strings.Contains(r.Body, text) {
			t.Fatalf("no %q in: %.3000s", text, r.Body)
		}
	}
	return r
}

func TestHealthAnswersUnderAStrictPolicy(t *testing.T) {
	policy := newTestServer(t).get("/healthz").expect(t, http.StatusOK, "ok").Header.Get("Content-Security-Policy")
	if !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("policy is %q", policy)
	}
}
