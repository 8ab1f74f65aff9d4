package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/alecthomas/kong"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

const beForebay = "TEST_AS_FOREBAY"

// TestMain lets the test binary stand in for forebay, so that tests can kill a real process.
func TestMain(m *testing.M) {
	if os.Getenv(beForebay) != "" {
		main()
		return
	}
	// A developer's own settings may name a real store.
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "FOREBAY_") {
			_ = os.Unsetenv(name)
		}
	}
	os.Exit(m.Run())
}

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// execute runs a command in this process, and returns its standard output.
func execute(t testing.TB, stdin string, args ...string) (string, error) {
	var out bytes.Buffer
	err := run(t.Context(), args, console{strings.NewReader(stdin), &out, io.Discard})
	return out.String(), err
}

func succeeds(t testing.TB, stdin string, args ...string) string {
	t.Helper()
	out, err := execute(t, stdin, args...)
	noError(t, err)
	return out
}

func failsWith(t testing.TB, words, stdin string, args ...string) {
	t.Helper()
	if _, err := execute(t, stdin, args...); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("forebay %s: got %v, want %q", strings.Join(args, " "), err, words)
	}
}

func waitUntil(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never saw " + what)
		}
	}
}

// process is forebay running as a child, with both its outputs gathered.
type process struct {
	*exec.Cmd
	t     testing.TB
	ended chan struct{}
	mu    sync.Mutex
	said  bytes.Buffer
}

func startProcess(t testing.TB, args ...string) *process {
	t.Helper()
	self, err := os.Executable()
	noError(t, err)
	return startBinary(t, self, args...)
}

func startBinary(t testing.TB, path string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.Command(path, args...), t: t, ended: make(chan struct{})}
	p.Env, p.Stdout, p.Stderr = append(os.Environ(), beForebay+"=1"), p, p
	noError(t, p.Start())
	go func() { _ = p.Wait(); close(p.ended) }()
	t.Cleanup(p.kill)
	return p
}

func startServer(t testing.TB, flags ...string) *process {
	t.Helper()
	return startProcess(t, append([]string{"--addr", "127.0.0.1:0"}, flags...)...)
}

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.said.Write(text)
}

func (p *process) output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.said.String()
}

// kill is kill -9.
func (p *process) kill() {
	_ = p.Process.Kill()
	<-p.ended
}

func (p *process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

var announcement = regexp.MustCompile(`Forebay is at (\S+) `)

// api waits for the server to listen.
func (p *process) api() apiClient {
	p.t.Helper()
	waitUntil(p.t, "the server's address", func() bool { return announcement.MatchString(p.output()) || p.hasEnded() })
	address := announcement.FindStringSubmatch(p.output())
	if address == nil {
		p.t.Fatalf("the server did not start: %s", p.output())
	}
	return apiClient{t: p.t, home: address[1]}
}

type apiClient struct {
	t           testing.TB
	home, token string
}

type apiRun struct {
	ID, Status, Error string
	Result            json.RawMessage
}

// try fills answer from the JSON of a successful request.
func (c apiClient) try(method, path string, body, answer any) error {
	sent, err := json.Marshal(body)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.home+"/api/v1"+path, bytes.NewReader(sent))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+c.token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusBadRequest {
		text, _ := io.ReadAll(response.Body)
		return fmt.Errorf("%s: %s", response.Status, text)
	}
	return json.NewDecoder(response.Body).Decode(answer)
}

func (c apiClient) submit(instance solver.Instance) string {
	c.t.Helper()
	var run apiRun
	noError(c.t, c.try(http.MethodPost, "/runs", instance, &run))
	return run.ID
}

func (c apiClient) await(id, status string) (run apiRun) {
	c.t.Helper()
	waitUntil(c.t, "a run that is "+status, func() bool {
		noError(c.t, c.try(http.MethodGet, "/runs/"+id, nil, &run))
		if run.Status != status && run.Status != "queued" && run.Status != "running" {
			c.t.Fatalf("the run ended as %s: %s", run.Status, run.Error)
		}
		return run.Status == status
	})
	return run
}

const threeStagesFile = "../../solver/testdata/three-stage.json"

// smallStudy takes a time that grows with its years.
func smallStudy(t testing.TB, years int) solver.Instance {
	t.Helper()
	instance, err := readInstance(threeStagesFile, nil)
	noError(t, err)
	instance.Simulation.Years = &years
	return instance
}

func expectTexts(t *testing.T, got string, want ...string) {
	t.Helper()
	for _, text := range want {
		if !strings.Contains(got, text) {
			t.Errorf("no %q in %q", text, got)
		}
	}
}

func writeTemp(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// reportOf leaves out whatever is added to a result after its report.
func reportOf(t *testing.T, run apiRun) []byte {
	t.Helper()
	var report study.Report
	noError(t, json.Unmarshal(run.Result, &report))
	text, err := json.Marshal(report)
	noError(t, err)
	return text
}

func TestTheReferenceNamesEveryCommandAndFlagAndEachFlagHasAVariable(t *testing.T) {
	reference, err := os.ReadFile("../../docs/reference.md")
	noError(t, err)
	parser, err := newParser(console{})
	noError(t, err)
	noError(t, kong.Visit(parser.Model, func(node kong.Visitable, next kong.Next) error {
		var name string
		switch node := node.(type) {
		case *kong.Flag:
			name = "--" + node.Name
			variable := "FOREBAY_" + strings.ToUpper(strings.ReplaceAll(node.Name, "-", "_"))
			if node.Name != "help" && node.Name != "version" && !slices.Contains(node.Envs, variable) {
				t.Errorf("%s is not read from %s", name, variable)
			}
		case *kong.Node:
			name = node.FullPath()
		}
		if !bytes.Contains(reference, []byte(name)) {
			t.Errorf("docs/reference.md does not name %s", name)
		}
		return next(nil)
	}))
}

func TestExitStatuses(t *testing.T) {
	for _, c := range []struct {
		args   []string
		status int
		words  string
	}{
		{[]string{"--version"}, 0, "forebay "},
		{[]string{"solve", "../../solver/testdata/infeasible.json", "--years", "0"}, 0, "%"},
		{[]string{"solve", "no-such-file.json"}, 1, "no-such-file.json"},
		{[]string{"solve", threeStagesFile, "--only", "all"}, 2, "viability"},
	} {
		p := startProcess(t, c.args...)
		<-p.ended
		if p.ProcessState.ExitCode() != c.status || !strings.Contains(p.output(), c.words) {
			t.Errorf("%v exits with %d: %s", c.args, p.ProcessState.ExitCode(), p.output())
		}
	}
}
