package main

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func TestServeRefusesAnUnsafeOrWrongSetUp(t *testing.T) {
	data := t.TempDir()
	for words, flags := range map[string][]string{
		"needs a password":           {"--addr", "0.0.0.0:0"},
		"so it needs a password":     {"--base-url", "https://forebay.test"},
		"at least 8 characters":      {"--password", "short"},
		"with no path":               {"--base-url", "https://forebay.test/lake"},
		"--addr must be HOST:PORT":   {"--addr", "8080"},
		"--no-worker needs":          {"--no-worker"},
		"not a size such as 512MB":   {"--memory", "4"},
		"--solves must be from 1 to": {"--solves", "0"},
	} {
		failsWith(t, words, "", append([]string{"serve", "--data", data}, flags...)...)
	}
	home := startServer(t, "--data", data).api().home
	failsWith(t, "another Forebay is using the data folder", "", "--addr", "127.0.0.1:0", "--data", data)
	failsWith(t, "choose another address", "", "--addr", strings.TrimPrefix(home, "http://"), "--data", t.TempDir())
}

func TestAServerStopsCleanlyAndItsLinksOutliveIt(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send a signal to a child")
	}
	data := filepath.Join(t.TempDir(), "made", "at first start")
	first := startServer(t, "--data", data)
	before := first.api().await(first.api().submit(smallStudy(t, 100)), "done")
	long := first.api().await(first.api().submit(smallStudy(t, 50_000_000)), "running")
	noError(t, first.Process.Signal(syscall.SIGTERM))
	if <-first.ended; first.ProcessState.ExitCode() != 0 || strings.Contains(first.output(), "ERROR") {
		t.Errorf("exit status %d: %s", first.ProcessState.ExitCode(), first.output())
	}

	second := startServer(t, "--data", data)
	second.api().await(long.ID, "running")
	if after := second.api().await(before.ID, "done"); !bytes.Equal(reportOf(t, after), reportOf(t, before)) {
		t.Error("the result changed")
	}

	// SIGQUIT makes the runtime write a crash's last words.
	noError(t, second.Process.Signal(syscall.SIGQUIT))
	<-second.ended
	third := startServer(t, "--data", data)
	third.api()
	if strings.Contains(second.output(), "WARN") || !strings.Contains(third.output(), `reason="SIGQUIT: quit"`) {
		t.Errorf("after a clean stop: %.300s\nafter a crash: %s", second.output(), third.output())
	}
}

func TestPasswordsAndTokensTakeEffectWhileServing(t *testing.T) {
	t.Setenv("FOREBAY_DATA", t.TempDir())
	api := startServer(t).api()
	expect := func(admitted bool) {
		t.Helper()
		if err := api.try(http.MethodGet, "/runs", nil, &struct{}{}); (err == nil) != admitted {
			t.Errorf("got %v", err)
		}
	}
	expect(true)
	succeeds(t, "correct horse\r\n", "password")
	expect(false)
	api.token = strings.TrimSpace(succeeds(t, "", "token", "create", "nightly"))
	expect(true)
	if list := succeeds(t, "", "token", "list"); !strings.Contains(list, "nightly") || strings.Contains(list, api.token) {
		t.Errorf("the list is %q", list)
	}
	succeeds(t, "", "token", "revoke", "nightly")
	expect(false)
	failsWith(t, "no token has this name", "", "token", "revoke", "nightly")
	succeeds(t, "", "password", "--remove")
	expect(true)
}

func TestABackupTakenWhileServingRestoresToEitherDatabase(t *testing.T) {
	folder := func(t testing.TB) string { return "--data=" + t.TempDir() }
	database := func(t testing.TB) string { return "--database=" + storetest.NewDatabase(t) }
	for name, stores := range map[string][2]func(testing.TB) string{
		"SQLite to SQLite":     {folder, folder},
		"SQLite to PostgreSQL": {folder, database},
		"PostgreSQL to SQLite": {database, folder},
	} {
		t.Run(name, func(t *testing.T) {
			from, to, file := stores[0](t), stores[1](t), filepath.Join(t.TempDir(), "backup.db")
			old := startServer(t, from, "--password", "correct horse")
			api := old.api()
			api.token = strings.TrimSpace(succeeds(t, "", "token", "create", "script", from))
			done := api.await(api.submit(smallStudy(t, 100)), "done")
			running := api.await(api.submit(smallStudy(t, 50_000_000)), "running")
			succeeds(t, "", "backup", file, from)
			old.kill()
			failsWith(t, "exists already", "", "backup", file, from)

			succeeds(t, "", "restore", file, to)
			failsWith(t, "holds runs already", "", "restore", file, to)
			api.home = startServer(t, to).api().home
			if restored := api.await(done.ID, "done"); !bytes.Equal(reportOf(t, restored), reportOf(t, done)) {
				t.Error("the result changed")
			}
			api.await(running.ID, "running")
			if api.token = ""; api.try(http.MethodGet, "/runs", nil, &struct{}{}) == nil {
				t.Error("the password was lost")
			}
		})
	}
}

func TestOnlyAWholeBackupIsRestored(t *testing.T) {
	data, file := t.TempDir(), filepath.Join(t.TempDir(), "backup.db")
	failsWith(t, "there is no store", "", "backup", file, "--data", data)
	succeeds(t, "", "token", "list", "--data", data)
	succeeds(t, "", "backup", file, "--data", data)
	whole, err := os.ReadFile(file)
	noError(t, err)
	for _, content := range [][]byte{nil, []byte("date,flow\n"), whole[:len(whole)/2]} {
		noError(t, os.WriteFile(file, content, 0o600))
		failsWith(t, "not a whole Forebay backup", "", "restore", file, "--data", data)
	}
}
