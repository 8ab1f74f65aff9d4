package web

import (
	"encoding/csv"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/store"
)

var probabilities = sweep.Grid{{Field: "guarantees[0].probability", From: 0.1, To: 0.6, Count: 3}}

func (ts *testServer) sweptRuns(id string) []store.SweepRun {
	ts.t.Helper()
	runs, err := ts.store.SweepRuns(ts.t.Context(), id)
	check(ts.t, err)
	return runs
}

func (r reply) lacks(t testing.TB, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if strings.Contains(r.Body, text) {
			t.Errorf("the page has %q", text)
		}
	}
}

func TestASweepWithABlankGainTargetUsesOneForAllRows(t *testing.T) {
	ts, in := newTestServer(t), threeStages()
	in.Viability.Gain = nil
	base := ts.solve(in)
	own := ts.await(base).Summary
	byForm := strings.TrimPrefix(ts.postForm("/sweeps/new", url.Values{
		"from": {base}, "parameters[0].field": {probabilities[0].Field}, "parameters[0].from": {"10%"}, "parameters[0].to": {"60%"}, "parameters[0].count": {"3"},
	}).expect(t, http.StatusSeeOther).Header.Get("Location"), "/sweeps/")
	byAPI := call[struct{ ID string }](ts, http.MethodPost, "/api/v1/sweeps", "", sweepRequestJSON{in, probabilities}, http.StatusAccepted).ID

	for _, id := range []string{byForm, byAPI} {
		// The best odds do not depend on the probability that is promised.
		for _, run := range ts.sweptRuns(id) {
			if got := *ts.await(run.ID).Summary.ViabilityProbability; math.Abs(got-*own.ViabilityProbability) > 1e-9 {
				t.Errorf("%s has odds of %v, and the study %v", run.Name, got, *own.ViabilityProbability)
			}
		}
		ts.get(sweepPath(id)).expect(t, http.StatusOK, "against one gain target, "+format.Money(own.ExpectedGain, "EUR"))
		rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(ts.get(sweepPath(id)+"/table.csv").Body, "\ufeff"))).ReadAll()
		check(t, err)
		for _, row := range rows[1:] {
			if target, _ := strconv.ParseFloat(row[len(row)-1], 64); math.Abs(target-own.ExpectedGain) > 0.01 {
				t.Errorf("the file gives the target as %v", target)
			}
		}
	}

	// A sweep of an earlier release has a target in each row, and says so.
	old, err := ts.queue.SubmitSweep(t.Context(), in, probabilities)
	check(t, err)
	var targets []string
	for _, run := range ts.sweptRuns(old) {
		targets = append(targets, "of "+format.Money(ts.await(run.ID).Summary.ExpectedGain, "EUR"))
	}
	if ts.get(sweepPath(old)).expect(t, http.StatusOK, append(targets, "do not compare from row to row")...); targets[0] == targets[2] {
		t.Error("the case does not tell one target from several")
	}
}

func TestASweepNamesTheCauseOfEachGap(t *testing.T) {
	ts := newTestServer(t, idle)
	id, err := ts.queue.SubmitSweep(t.Context(), threeStages(), sweep.Grid{{Field: "guarantees[0].probability", From: 0.1, To: 0.6, Count: 6}})
	check(t, err)
	runs := ts.sweptRuns(id)
	finish := func(i int, feasible bool) {
		check(t, ts.store.FinishRun(t.Context(), runs[i].ID, &study.Report{Instance: threeStages(), Chance: &study.Chance{Feasible: feasible}}, nil))
	}
	finish(0, true)
	ts.get(sweepPath(id)).expect(t, http.StatusOK, "no point for 5 runs that have yet to end.").lacks(t, "out of reach", "Cancelled")
	finish(1, false)
	check(t, ts.store.Fail(t.Context(), store.PhaseReport, runs[2].ID, "No water."))
	ts.postForm(sweepPath(id)+"/cancel", nil).expect(t, http.StatusSeeOther)
	ts.get(sweepPath(id)).expect(t, http.StatusOK, "Cancelled after 3 of 6 runs",
		"no point for 1 run whose guarantee is out of reach, 3 runs that were cancelled and 1 run that failed.").lacks(t, "data-pending")
	ts.get("/runs").expect(t, http.StatusOK, "Cancelled after 3 of 6 runs")
	check(t, ts.store.DeleteRun(t.Context(), runs[1].ID))
	ts.get(sweepPath(id)).expect(t, http.StatusOK, "and 1 deleted run.").lacks(t, "out of reach")
}

func TestASweepsRunsAreFoundTickedAndTracedBack(t *testing.T) {
	ts := newTestServer(t)
	id, err := ts.queue.SubmitSweep(t.Context(), threeStages(), probabilities)
	check(t, err)
	runs, back := ts.sweptRuns(id), `href="`+sweepPath(id)+`">Part of a sweep`
	ts.await(runs[1].ID)
	tick := `name="run" value="` + runs[1].ID
	ts.get("/runs").expect(t, http.StatusOK, sweepPath(id)).lacks(t, tick)
	ts.get("/runs?q=three+35%25").expect(t, http.StatusOK, tick, back).lacks(t, runs[0].ID)
	ts.get(sweepPath(id)).expect(t, http.StatusOK, tick, `action="/compare"`)
	ts.get(runPath(runs[1].ID)).expect(t, http.StatusOK, back)
	ts.get(ts.shareLink(runs[1].ID)+runPath(runs[1].ID)).expect(t, http.StatusOK).lacks(t, id)
}
