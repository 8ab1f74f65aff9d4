package web

import (
	"compress/gzip"
	"context"
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/static"
	"github.com/forebay-hydro/forebay/web/store"
)

// startedRun returns the id of the run to which a reply redirects.
func startedRun(t testing.TB, r reply) string {
	t.Helper()
	return strings.TrimPrefix(r.expect(t, http.StatusSeeOther).Header.Get("Location"), "/runs/")
}

func TestAnExampleIsFollowedCancelledAndRunAgain(t *testing.T) {
	ts := newTestServer(t, idle)
	example := study.Examples()[0]
	ts.get("/").expect(t, http.StatusOK, `action="/examples/`+example.Slug+`"`)
	ts.postForm("/examples/unknown", nil).expect(t, http.StatusNotFound)
	id := startedRun(t, ts.postForm("/examples/"+example.Slug, nil))
	ts.get("/").expect(t, http.StatusOK, runPath(id), "Queued")
	ts.get(runPath(id)).expect(t, http.StatusOK, "Waiting for its turn", "Cancel")

	check(t, ts.store.Start(t.Context(), store.PhaseReport, id))
	check(t, ts.store.SaveProgress(t.Context(), id, "Simulating years", 0.42))
	ts.get(runPath(id)+"/progress").expect(t, http.StatusOK, "Simulating years", "42%")
	ts.postForm("/shares", url.Values{"run": {id}, "days": {"1"}}).expect(t, http.StatusConflict)

	ts.postForm(runPath(id)+"/cancel", nil).expect(t, http.StatusSeeOther)
	if ts.get(runPath(id)+"/progress").Header.Get("HX-Refresh") != "true" {
		t.Error("the progress page goes on polling")
	}
	ts.get(runPath(id)).expect(t, http.StatusOK, "was cancelled", "/new?from="+id)

	again := startedRun(t, ts.postForm(runPath(id)+"/duplicate", nil))
	check(t, ts.store.Fail(t.Context(), store.PhaseReport, again, "The <reason>."))
	ts.get(runPath(again)).expect(t, http.StatusOK, "This run failed", "The &lt;reason&gt;.")
	ts.get("/api/v1/runs/"+again).expect(t, http.StatusOK, `"status":"failed"`, `"error":"The `)
}

func TestARunIsRenamedFoundDuplicatedAndDeleted(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(threeStages())
	ts.get(runPath(id)).expect(t, http.StatusOK, "<h1>Three stages")
	ts.postForm(runPath(id)+"/name", url.Values{"name": {"<b>Été</b> " + strings.Repeat("x", 300)}}).expect(t, http.StatusSeeOther)
	const escaped = "&lt;b&gt;Été&lt;/b&gt;"
	ts.get(runPath(id)).expect(t, http.StatusOK, "<h1>"+escaped)
	ts.send(http.MethodGet, runPath(id), "", "Accept-Encoding", "identity").expect(t, http.StatusOK, "<h1>"+escaped)
	ts.get("/runs?q=ete").expect(t, http.StatusOK, escaped, "1 run")
	ts.get("/runs?q=%3Cthree").expect(t, http.StatusOK, "No run has “&lt;three”")

	duplicate := ts.await(startedRun(t, ts.postForm(runPath(id)+"/duplicate", nil)))
	if original := ts.await(id); !strings.HasPrefix(duplicate.Name, "Copy of <b>") || duplicate.Summary.ExpectedGain != original.Summary.ExpectedGain {
		t.Errorf("the copy is %+v", duplicate)
	}
	both := url.Values{"run": {id, duplicate.ID}}
	ts.get("/runs/delete").expect(t, http.StatusBadRequest, "tick the runs")
	ts.get("/runs/delete?"+both.Encode()).expect(t, http.StatusOK, "Delete 2 runs?")
	ts.postForm("/runs/delete", both).expect(t, http.StatusSeeOther)
	ts.get(runPath(id)).expect(t, http.StatusNotFound, "may have been deleted")
	ts.get(runPath(id)+"/report.html").expect(t, http.StatusNotFound)
	ts.get("/runs").expect(t, http.StatusOK, "no runs yet")
}

func TestTheListSaysWhenAPromiseCannotBeTrusted(t *testing.T) {
	ts := newTestServer(t, idle)
	for badge, chance := range map[string]study.Chance{
		"Out of reach":         {},
		"The record disagrees": {Feasible: true, Policy: study.Policy{Replay: &study.Replay{Contradicted: true}}},
	} {
		id, err := ts.submit(t.Context(), threeStages())
		check(t, err)
		check(t, ts.store.FinishRun(t.Context(), id, &study.Report{Instance: threeStages(), Chance: &chance}, nil))
		ts.get("/runs").expect(t, http.StatusOK, badge)
	}
}

// fillStore adds finished runs named "Study 0" and so on.
func fillStore(ts *testServer, count int) {
	ctx, instance := ts.t.Context(), threeStages()
	_, err := ts.store.DB().ExecContext(ctx, "PRAGMA synchronous = OFF")
	check(ts.t, err)
	for i := range count {
		instance.Name = fmt.Sprint("Study ", i)
		id, err := ts.store.CreateRun(ctx, instance, func(context.Context, *sql.Tx, []store.Run) error { return nil })
		check(ts.t, err)
		check(ts.t, ts.store.FinishRun(ctx, id, &study.Report{Instance: instance, Chance: &study.Chance{Feasible: true}}, nil))
	}
}

func TestTheListIsPaged(t *testing.T) {
	ts := newTestServer(t, idle)
	fillStore(ts, runsPerPage+1)
	for query, rows := range map[string]int{"": runsPerPage, "?page=x": runsPerPage, "?page=2&q=study": 1} {
		if got := strings.Count(ts.get("/runs"+query).expect(t, http.StatusOK, "51 runs").Body, `name="run"`); got != rows {
			t.Errorf("%q has %d rows", query, got)
		}
	}
	if last := ts.get("/runs?page=99999999999999999999").Header.Get("Location"); !strings.Contains(last, "page=2") {
		t.Errorf("a page past the end leads to %q", last)
	}
}

func TestPagesAreCompressedAndAssetsCached(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(threeStages())
	ts.awaitExtras(id)
	for _, path := range []string{"/", runPath(id), static.URL(static.ECharts)} {
		got := ts.send(http.MethodGet, path, "", "Accept-Encoding", "gzip").expect(t, http.StatusOK)
		unpacker, err := gzip.NewReader(strings.NewReader(got.Body))
		check(t, err)
		if once, _ := io.ReadAll(unpacker); string(once) != ts.get(path).Body || !utf8.Valid(once) {
			t.Errorf("%s is not compressed exactly once", path)
		}
		if cached := strings.Contains(got.Header.Get("Cache-Control"), "immutable"); cached != strings.HasPrefix(path, static.Prefix) {
			t.Errorf("%s has Cache-Control %q", path, got.Header.Get("Cache-Control"))
		}
		ts.send(http.MethodHead, path, "").expect(t, http.StatusOK)
	}
}
