//go:build long

package compat

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

const (
	checkout = "../../../.."
	module   = "github.com/forebay-hydro/forebay"
)

// scratch lasts for all tests.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "forebay-compat"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// unavailable skips a test on a user's machine, and fails it in CI.
func unavailable(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}

func readFile(t testing.TB, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return content
}

// command leaves out a developer's own settings, which may name a real store.
func command(dir, name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir = dir
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(v string) bool { return strings.HasPrefix(v, "FOREBAY_") })
	return cmd
}

func tryOutput(cmd *exec.Cmd) ([]byte, error) {
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", cmd, err, &complaints)
	}
	return out, nil
}

func output(t testing.TB, cmd *exec.Cmd) []byte {
	t.Helper()
	out, err := tryOutput(cmd)
	check(t, err)
	return out
}

// program is the path of a forebay binary.
type program string

func (p program) run(t testing.TB, stdin []byte, args ...string) []byte {
	t.Helper()
	cmd := command("", string(p), args...)
	cmd.Stdin = bytes.NewReader(stdin)
	return output(t, cmd)
}

// binary has the ending that Windows needs, which does no harm elsewhere.
const binary = "forebay.exe"

func build(source, into string) *exec.Cmd {
	return command(source, "go", "build", "-buildvcs=false", "-o", filepath.Join(into, binary), "./cmd/forebay")
}

var buildTree = sync.OnceValues(func() ([]byte, error) {
	// go test keeps a pass until a file that the test itself looked at changes.
	err := filepath.WalkDir(checkout, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		_, err = os.Lstat(path)
		return err
	})
	if err != nil {
		return nil, err
	}
	return tryOutput(build(checkout, scratch))
})

func tree(t testing.TB) program {
	t.Helper()
	_, err := buildTree()
	check(t, err)
	return program(filepath.Join(scratch, binary))
}

// built is a release on this machine. What it gave is kept in the user's cache.
type built struct {
	Release
	cache, source string
	program       program
}

func eachRelease(t *testing.T, test func(*testing.T, built)) {
	if testing.Short() {
		t.Skip("builds and runs other programs")
	}
	for _, release := range Releases {
		t.Run(release.Commit, func(t *testing.T) { test(t, obtain(t, release)) })
	}
}

func obtain(t testing.TB, release Release) built {
	commit, err := tryOutput(command(checkout, "git", "rev-parse", "--verify", release.Commit+"^{commit}"))
	if err != nil {
		unavailable(t, fmt.Sprintf("release %s is not in this clone's history: run git fetch --unshallow, or clone the whole repository\n%v", release.Commit, err))
	}
	cache, err := os.UserCacheDir()
	check(t, err)
	// Another compiler or processor may round otherwise.
	name := fmt.Sprintf("%.12s-%s-%s-%d", commit, runtime.Version(), runtime.GOARCH, runtime.GOMAXPROCS(0))
	b := built{Release: release, cache: filepath.Join(cache, "forebay-ci", "releases", name)}
	b.source = b.kept(t, "source", nil, func(dir string) {
		unpack := command(dir, "tar", "-xf", "-")
		unpack.Stdin = bytes.NewReader(output(t, command(checkout, "git", "archive", release.Commit)))
		output(t, unpack)
	})
	b.program = program(filepath.Join(b.kept(t, "program", nil, func(dir string) { output(t, build(b.source, dir)) }), binary))
	return b
}

// kept returns the folder that fill made from this input, now or on an earlier day.
func (b built) kept(t testing.TB, kind string, input []byte, fill func(dir string)) string {
	t.Helper()
	dir := filepath.Join(b.cache, fmt.Sprintf("%s-%.8x", kind, sha256.Sum256(input)))
	if _, err := os.Stat(dir); err == nil {
		return dir
	}
	check(t, os.MkdirAll(b.cache, 0o700))
	draft, err := os.MkdirTemp(b.cache, "draft")
	check(t, err)
	defer os.RemoveAll(draft)
	fill(draft)
	if err := os.Rename(draft, dir); err != nil {
		_, err = os.Stat(dir) // another run may have come first
		check(t, err)
	}
	return dir
}

// keptFile is kept, for one file.
func (b built) keptFile(t *testing.T, kind string, input []byte, produce func() []byte) []byte {
	t.Helper()
	return readFile(t, b.kept(t, kind, input, func(dir string) {
		check(t, os.WriteFile(filepath.Join(dir, kind), produce(), 0o600))
	}), kind)
}
