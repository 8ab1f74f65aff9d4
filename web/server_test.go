package web

import (
	"bytes"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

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

func newTestServer(t testing.TB) *testServer {
	t.Helper()
	log := slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	runs, err := store.Open(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = runs.Close() })
	queue, err := jobs.Open(t.Context(), runs, jobs.Config{Log: log})
	if err != nil {
		t.Fatal(err)
	}
	server := New(Config{Store: runs, Queue: queue, Log: log})
	listener := httptest.NewServer(server)
	t.Cleanup(listener.Close)
	return &testServer{Server: server, t: t, URL: listener.URL}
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
