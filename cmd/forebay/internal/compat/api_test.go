//go:build long

package compat

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// apidiff is on the PATH, or where .ci/tools puts it.
func apidiff(t *testing.T) string {
	cache, _ := os.UserCacheDir()
	for _, name := range []string{"apidiff", filepath.Join(cache, "forebay-ci", "bin", "apidiff")} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	unavailable(t, "apidiff is not installed: run bash .ci/tools")
	return ""
}

// exportAPI writes the API of a module's packages to a file in dir.
func exportAPI(t *testing.T, source, dir string) string {
	file := filepath.Join(dir, "api")
	output(t, command(source, apidiff(t), "-m", "-w", file, module))
	return file
}

func breaksBetween(t *testing.T, released, tree string) []string {
	return Breaks(string(output(t, command("", apidiff(t), "-m", "-incompatible", released, tree))))
}

func TestReleasedGoProgramsStillCompile(t *testing.T) {
	eachRelease(t, func(t *testing.T, b built) {
		tree(t)
		released := filepath.Join(b.kept(t, "api", readFile(t, apidiff(t)), func(dir string) { exportAPI(t, b.source, dir) }), "api")
		if breaks := breaksBetween(t, released, exportAPI(t, checkout, t.TempDir())); len(breaks) > 0 {
			t.Errorf("the exported API has broken:\n%s", strings.Join(breaks, "\n"))
		}
	})
}

func TestOnlyVersionsAndComparabilityMayChange(t *testing.T) {
	if testing.Short() {
		t.Skip("runs apidiff")
	}
	export := func(packages map[string]string) string {
		dir := t.TempDir()
		check(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module "+module+"\n\ngo 1.26.0\n"), 0o600))
		for name, code := range packages {
			check(t, os.MkdirAll(filepath.Join(dir, name), 0o700))
			check(t, os.WriteFile(filepath.Join(dir, name, "code.go"), []byte("package "+filepath.Base(name)+"\n"+code), 0o600))
		}
		return exportAPI(t, dir, t.TempDir())
	}
	breaks := breaksBetween(t, export(map[string]string{
		"lake":          `const FormatVersion, Limit = 1, 1; type Plant struct{ Head int }; type Dam struct{ Crest int }; func Gone() {}; func Solve(int) {}`,
		"river":         `func Flow() {}`,
		"internal/pump": `func Lift() {}`,
	}), export(map[string]string{
		"lake": `const FormatVersion, Limit = 2, 2; type Plant struct{ Head int; More []int }; type Dam struct{}; func New() {}; func Solve(int, int) {}`,
	}))
	want := []string{"Limit", "Dam.Crest", "Gone", "Solve", "river"}
	for _, name := range want {
		if len(breaks) != len(want) || !slices.ContainsFunc(breaks, func(line string) bool { return strings.Contains(line, name) }) {
			t.Fatalf("want breaks of %v, got:\n%s", want, strings.Join(breaks, "\n"))
		}
	}
}

func (p program) commandLine(t *testing.T) Fields {
	return CommandLine(func(command ...string) string { return string(p.run(t, nil, append(command, "--help")...)) })
}

func TestReleasedCommandsAndFlagsRemain(t *testing.T) {
	eachRelease(t, func(t *testing.T, b built) {
		released := b.program.commandLine(t)
		if unread := Missing(Fields{"solve --extras": true, "report -o": true, "token create --data": true, "serve $FOREBAY_ADDR": true}, released); len(unread) > 0 {
			t.Fatalf("the release's help was misread: no %q", unread)
		}
		if gone := Missing(released, tree(t).commandLine(t)); len(gone) > 0 {
			t.Errorf("gone from the command line: %q", gone)
		}
	})
}

var (
	routeLine = regexp.MustCompile(`\{(get|post|remove), "(/[^"]*)"`)
	methods   = map[string]string{"get": http.MethodGet, "post": http.MethodPost, "remove": http.MethodDelete}
)

func (s *server) routes(method, pattern string) bool {
	allowed := s.ask(request{Method: http.MethodOptions, Path: strings.ReplaceAll(pattern, ":", "")}).Allow
	return slices.Contains(strings.Split(allowed, ", "), method)
}

func TestReleasedRoutesFieldsAndExamplesRemain(t *testing.T) {
	eachRelease(t, func(t *testing.T, b built) {
		s, released := tree(t).serve(t, t.TempDir()), b.offer(t)
		routes := routeLine.FindAllStringSubmatch(string(readFile(t, b.source, "web/routes.go")), -1)
		if len(routes) < 50 || s.routes(http.MethodPut, "/runs/:id") || s.routes(http.MethodGet, "/runs/:id/never") {
			t.Fatalf("the check is blind: it read %d routes, or finds some that never were", len(routes))
		}
		for _, route := range routes {
			if !s.routes(methods[route[1]], route[2]) {
				t.Errorf("%s %s is gone", methods[route[1]], route[2])
			}
		}
		if gone := Missing(released.API, s.apiFields()); len(gone) > 0 {
			t.Errorf("gone from the API's description:\n%s", strings.Join(gone, "\n"))
		}
		examples := s.examples()
		for slug, was := range released.Examples {
			if examples[slug] == nil {
				t.Errorf("the example %s is gone", slug)
				continue
			}
			differences, err := Diff(was, examples[slug], released.fieldsOf(t, runRoute, "result.instance."))
			check(t, err)
			// Nothing is solved from a description, so it may be reworded.
			differences = slices.DeleteFunc(differences, func(d Difference) bool { return d.Path == "description" })
			if left := b.Unexcused("example "+slug, differences); len(left) > 0 {
				t.Errorf("example %s has changed:%s", slug, Summary(left))
			}
		}
	})
}
