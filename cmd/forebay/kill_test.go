//go:build long

package main

import (
	"bytes"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func TestEveryAcceptedRunFinishesThroughFiftyKills(t *testing.T) {
	if testing.Short() {
		t.Skip("starts fifty servers")
	}
	data, instance := t.TempDir(), smallStudy(t, 300_000)

	// Kills are spread over a few times what a start and a run take here, so that they land in every
	// phase on a machine of any speed.
	began := time.Now()
	server := startServer(t, "--data", data)
	accepted := []string{server.api().submit(instance)}
	undisturbed := server.api().await(accepted[0], "done")
	span := 3 * time.Since(began)
	server.kill()

	random, interrupted := rand.New(rand.NewPCG(1, 2)), 0
	for range 50 {
		server := startServer(t, "--data", data)
		time.AfterFunc(time.Duration(random.Float64()*float64(span)), server.kill)
		for ; !server.hasEnded(); time.Sleep(2 * time.Millisecond) {
			address := announcement.FindStringSubmatch(server.output())
			if address == nil {
				continue
			}
			// Errors are to be expected: only a run whose id came back was accepted.
			api := apiClient{t: t, home: address[1]}
			var (
				waiting struct{ Total int }
				run     apiRun
			)
			if api.try(http.MethodGet, "/runs?status=queued&limit=0", nil, &waiting) == nil && waiting.Total == 0 && api.try(http.MethodPost, "/runs", instance, &run) == nil {
				accepted = append(accepted, run.ID)
			}
		}
		if strings.Contains(server.output(), "forebay:") || strings.Contains(server.output(), "ERROR") {
			t.Fatal(server.output())
		}
		interrupted += strings.Count(server.output(), "resuming an interrupted run")
	}

	api := startServer(t, "--data", data).api()
	for _, id := range accepted {
		if !bytes.Equal(reportOf(t, api.await(id, "done")), reportOf(t, undisturbed)) {
			t.Errorf("run %s differs from one that was left in peace", id)
		}
	}
	t.Logf("%d runs were accepted, and solving was interrupted %d times", len(accepted), interrupted)
	if interrupted < 10 {
		t.Errorf("only %d solves were interrupted, which shows little", interrupted)
	}
}

func TestAKilledWorkersRunIsTakenOverWithinAMinute(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for a worker's lease to end")
	}
	t.Parallel()
	database := "--database=" + storetest.NewDatabase(t)
	front, back := startServer(t, database, "--no-worker").api(), startServer(t, database, "--no-worker").api()
	doomed := startProcess(t, "worker", database)
	id := front.await(front.submit(smallStudy(t, 30_000_000)), "running").ID
	doomed.kill()
	killed := time.Now()

	heir := startProcess(t, "worker", database)
	waitUntil(t, "the takeover", func() bool { return strings.Contains(heir.output(), "freed the jobs of a silent worker") })
	if waited := time.Since(killed); waited > time.Minute {
		t.Errorf("the takeover took %v", waited)
	} else {
		t.Logf("taken over after %v", waited.Round(time.Second))
	}
	back.await(id, "done")
}
