//go:build long

package compat

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
)

// server is a program that is serving a data folder.
type server struct {
	t           testing.TB
	home, token string
	stop        func()
}

func (p program) serve(t testing.TB, data string) *server {
	t.Helper()
	cmd := command("", string(p), "serve", "--addr", "127.0.0.1:0", "--data", data, "--log-level", "warn")
	cmd.Stderr = t.Output()
	out, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	s := &server{t: t, stop: sync.OnceFunc(func() {
		if cmd.Process.Signal(os.Interrupt) != nil {
			_ = cmd.Process.Kill() // Windows has no such signal
		}
		_ = cmd.Wait()
	})}
	t.Cleanup(s.stop)
	line, _ := bufio.NewReader(out).ReadString('\n')
	if s.home = regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(line); s.home == "" {
		t.Fatalf("%s announced %q", p, line)
	}
	return s
}

type request struct{ Method, Path, Body string }

func get(path string) request        { return request{http.MethodGet, path, ""} }
func post(path, body string) request { return request{http.MethodPost, path, body} }

// answer comes after any redirects, and without the server's own address.
type answer struct {
	Status                  int
	Path, Type, Allow, Body string
}

func (s *server) ask(r request) answer {
	s.t.Helper()
	sent, err := http.NewRequestWithContext(s.t.Context(), r.Method, s.home+r.Path, strings.NewReader(r.Body))
	check(s.t, err)
	if r.Method == http.MethodPost && !strings.HasPrefix(r.Path, "/api/") {
		sent.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if s.token != "" && !strings.HasPrefix(r.Path, "/s/") {
		sent.Header.Set("Authorization", "Bearer "+s.token)
	}
	response, err := http.DefaultClient.Do(sent)
	check(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(s.t, err)
	kind, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
	return answer{response.StatusCode, response.Request.URL.Path, kind, response.Header.Get("Allow"), strings.ReplaceAll(string(text), s.home, "")}
}

func (s *server) must(r request) answer {
	s.t.Helper()
	a := s.ask(r)
	if a.Status >= http.StatusBadRequest {
		s.t.Fatalf("%s %s: %d %.500s", r.Method, r.Path, a.Status, a.Body)
	}
	return a
}

// job is a run or a sweep.
type job struct {
	ID, Status, Error string
	Extras            string `json:"extras_status"`
	Pending           int
	Runs              []job
}

func (s *server) job(r request) (j job) {
	s.t.Helper()
	check(s.t, json.Unmarshal([]byte(s.must(r).Body), &j))
	return j
}

func (s *server) await(path string, ended func(job) bool) job {
	s.t.Helper()
	for deadline := time.Now().Add(10 * time.Minute); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if j := s.job(get(path)); j.Error != "" {
			s.t.Fatalf("%s: %s", path, j.Error)
		} else if ended(j) {
			return j
		}
	}
	s.t.Fatalf("%s never ended", path)
	return job{}
}

var exampleButton = regexp.MustCompile(`action="/examples/([^"]+)"`)

// examples returns the instance behind each example of the home page.
func (s *server) examples() map[string]json.RawMessage {
	instances := map[string]json.RawMessage{}
	for _, match := range exampleButton.FindAllStringSubmatch(s.must(get("/")).Body, -1) {
		run := s.must(post("/examples/"+match[1], "")).Path
		s.await("/api/v1"+run, func(run job) bool { return run.Status == "done" })
		instances[match[1]] = json.RawMessage(s.must(get(run + "/instance.json")).Body)
	}
	if len(instances) == 0 {
		s.t.Fatal("the home page has no example")
	}
	return instances
}

func (s *server) apiFields() Fields {
	fields, err := APIFields([]byte(s.must(get("/api/v1/openapi.json")).Body))
	check(s.t, err)
	return fields
}

// offer is what a new server of a release has.
type offer struct {
	Examples map[string]json.RawMessage
	API      Fields
}

func (b built) offer(t *testing.T) (o offer) {
	// The code that asks is the input.
	input := append(readFile(t, "server_test.go"), readFile(t, "surface.go")...)
	check(t, json.Unmarshal(b.keptFile(t, "offer", input, func() []byte {
		s := b.program.serve(t, t.TempDir())
		defer s.stop()
		return encode(t, offer{s.examples(), s.apiFields()})
	}), &o))
	return o
}

// fieldsOf returns the fields that the release knew in the answers of a route, below a prefix.
func (o offer) fieldsOf(t testing.TB, route, prefix string) Fields {
	t.Helper()
	fields := o.API.Under(route + " 200 ." + prefix)
	if len(fields) == 0 {
		t.Fatalf("the release describes no field of %s", route)
	}
	return fields
}

const runRoute = "get /api/v1/runs/{id}"

func encode(t testing.TB, value any) []byte {
	t.Helper()
	text, err := json.Marshal(value)
	check(t, err)
	return text
}
