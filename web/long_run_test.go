package web

import (
	"net/http"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
)

// yearAfterYear starts full, which later years do not, so that its two answers differ.
func yearAfterYear() solver.Instance {
	in := threeStages()
	in.LongRun, in.Guarantees[0].Probability = new(true), 0.7
	return in
}

func TestARunWithALongRunSaysWhichQuestionEachPageAnswers(t *testing.T) {
	ts := newTestServer(t)
	id, plain := ts.solve(yearAfterYear()), ts.solve(threeStages())
	ts.awaitExtras(id)
	summary := ts.await(id).Summary
	if summary.LongRun == nil || !summary.LongRun.Feasible || summary.LongRun.Cost == summary.Cost {
		t.Fatalf("the summary is %+v, with %+v", summary, summary.LongRun)
	}
	const thisYear = "This year, from 200\u00a0hm³"
	run, cost, longCost := runPath(id), format.Money(summary.Cost, "EUR"), format.Money(summary.LongRun.Cost, "EUR")
	ts.get(run).expect(t, http.StatusOK, longCost+" a year", thisYear+", the promise costs "+cost)
	for _, path := range []string{run + "/promises", run + "/report.html"} {
		page := ts.get(path).expect(t, http.StatusOK, longCost+" a year", cost+" this year", thisYear).Body
		if strings.Index(page, longCost+" a year") > strings.Index(page, cost+" this year") {
			t.Errorf("%s leads with this year", path)
		}
	}
	ts.get("/runs").expect(t, http.StatusOK, "Year after year", longCost, cost+" this year", ">This year<")
	ts.get("/compare?run="+id+"&run="+plain).expect(t, http.StatusOK, "Not all of these runs answer year after year", longCost)
	ts.get(run+"/operate?stage=1").expect(t, http.StatusOK, `data-chart="long-run-release-rule"`, "question=this-year&amp;stage=1")
	ts.get(run+"/operate?question=this-year").expect(t, http.StatusOK, `data-chart="release-rule"`, `name="question"`)
	ts.get(run+"/charts/long-run-water-values.csv").expect(t, http.StatusOK, ",Year after year\n")
	ts.get(run+"/charts/water-values.csv").expect(t, http.StatusOK, thisYear)
	ts.get(run+"/release?stage=0&storage=200&inflow=50&price=50").expect(t, http.StatusOK, "Year after year", thisYear)
}

func TestASweepShowsWhatItsPromisesCostYearAfterYear(t *testing.T) {
	ts := newTestServer(t)
	request := sweepRequestJSON{yearAfterYear(), sweep.Grid{{Field: "guarantees[0].probability", From: 0.6, To: 0.7, Count: 2}}}
	id := call[acceptedJSON](ts, http.MethodPost, "/api/v1/sweeps", "", request, http.StatusAccepted).ID
	page := []string{`data-chart="long-run-sweep-cost"`, `data-chart="sweep-cost"`}
	for _, run := range call[sweepJSON](ts, http.MethodGet, "/api/v1/sweeps/{id}", id, nil, http.StatusOK).Runs {
		page = append(page, format.Money(ts.await(run.ID).Summary.LongRun.Cost, "EUR"))
	}
	ts.get(sweepPath(id)).expect(t, http.StatusOK, page...)
	ts.get(sweepPath(id)+"/table.csv").expect(t, http.StatusOK, "Cost of the guarantee, this year (EUR)", "Cost of the guarantee, year after year (EUR)")
}
