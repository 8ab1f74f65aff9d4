package web

import (
	"net/http"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/web/store"
)

// besideLongSolves returns a finished run whose extras are queued behind 26 long solves.
func besideLongSolves(t *testing.T) (ts *testServer, id string) {
	ts = newTestServer(t)
	long := threeStages()
	long.Simulation.Years = new(100_000_000)
	submit := func() string {
		id, err := ts.submit(t.Context(), long)
		check(t, err)
		return id
	}
	for first := submit(); ; time.Sleep(time.Millisecond) {
		run, err := ts.store.Run(t.Context(), first)
		check(t, err)
		if run.Status != store.Queued {
			break
		}
	}
	id = ts.solve(threeStages())
	for range 25 {
		submit()
	}
	if extras := ts.await(id).Extras; extras != store.Queued {
		t.Fatalf("the extras are %s", extras)
	}
	return ts, id
}

func (ts *testServer) expectRunsWaiting() {
	ts.t.Helper()
	if _, waiting, err := ts.store.Runs(ts.t.Context(), store.Filter{Status: store.Queued}); waiting == 0 {
		ts.t.Errorf("the other runs went first: %v", err)
	}
}

func TestAFileDoesNotWaitForOtherRuns(t *testing.T) {
	ts, id := besideLongSolves(t)
	token, err := ts.store.CreateShare(t.Context(), []string{id}, time.Time{})
	check(t, err)
	ts.get(sharePrefix+token+runPath(id)+"/report.html").expect(t, http.StatusOK, "Three stages")
	ts.awaitExtras(id)
	ts.expectRunsWaiting()
}

func TestAnOpenPageDoesNotWaitForOtherRuns(t *testing.T) {
	for _, page := range []string{"", "/operate"} {
		t.Run("page"+page, func(t *testing.T) {
			ts, id := besideLongSolves(t)
			ts.get(runPath(id)+page+"?gaps="+gapsIn(t, ts.get(runPath(id)+page).Body)).expect(t, http.StatusOK)
			ts.awaitExtras(id)
			ts.expectRunsWaiting()
		})
	}
}
