package web

import (
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
)

func TestTheSweepFormReadsWhatPeopleTypeAndLosesNothing(t *testing.T) {
	ts := newTestServer(t, idle)
	base, err := ts.submit(t.Context(), threeStages())
	check(t, err)
	ts.get("/sweeps/new?from="+base).expect(t, http.StatusOK, "Probability promised (now 50%)")
	form := url.Values{
		"from":                {base},
		"parameters[0].field": {"guarantees[0].probability"}, "parameters[0].from": {"0,5"}, "parameters[0].to": {"90 %"}, "parameters[0].count": {"5"},
		"parameters[1].field": {"guarantees[0].min_storage"}, "parameters[1].from": {"half"}, "parameters[1].to": {"150"}, "parameters[1].count": {"201"},
	}
	ts.postForm("/sweeps/new", form).expect(t, http.StatusUnprocessableEntity, `id="parameters[1].from-error"`, `value="half"`, `value="90 %"`)
	form.Set("parameters[1].from", "50")
	ts.postForm("/sweeps/new", form).expect(t, http.StatusUnprocessableEntity, "make 1005 runs, and the limit is 1000")
	form.Set("parameters[1].count", "200")
	page := ts.postForm("/sweeps/new", form).expect(t, http.StatusSeeOther).Header.Get("Location")

	stored, err := ts.store.Sweep(t.Context(), strings.TrimPrefix(page, "/sweeps/"))
	check(t, err)
	want := sweep.Grid{{Field: "guarantees[0].probability", From: 0.5, To: 0.9, Count: 5}, {Field: "guarantees[0].min_storage", From: 50, To: 150, Count: 200}}
	if !slices.Equal(stored.Grid, want) {
		t.Errorf("got %+v", stored.Grid)
	}
	ts.get(page).expect(t, http.StatusOK, "0 of 1,000 runs ended", "Cancel the rest")
	ts.postForm(page+"/cancel", nil).expect(t, http.StatusSeeOther)
	if ts.get(page+"/progress").Header.Get("HX-Refresh") != "true" {
		t.Error("a cancelled sweep's page goes on polling")
	}
	ts.postForm(page+"/delete", nil).expect(t, http.StatusSeeOther)
	ts.get(page).expect(t, http.StatusNotFound)
}

func TestTheSweepFormListsAllMistakesAtOnce(t *testing.T) {
	ts := newTestServer(t, idle)
	base, err := ts.submit(t.Context(), threeStages())
	check(t, err)
	send := func(from, to, count string) reply {
		return ts.postForm("/sweeps/new", url.Values{
			"from": {base}, "parameters[0].field": {"guarantees[0].min_storage"},
			"parameters[0].from": {from}, "parameters[0].to": {to}, "parameters[0].count": {count},
		})
	}
	send("half", "900", "1").expect(t, http.StatusUnprocessableEntity, `id="parameters[0].from-error"`, "Give from 2 to 1000 values.", "cannot be solved")
	send("50", "900", "1").expect(t, http.StatusUnprocessableEntity, "Give from 2 to 1000 values.", "cannot be solved")
	own := fmt.Sprint(*threeStages().Guarantees[0].MinStorage)
	if page := send("half", own, "3"); strings.Contains(page.Body, "must end at another value") {
		t.Error("a range is called empty though its start could not be read")
	}
}

func TestASweepOfTodaysStorageCountsTheForecastsTraces(t *testing.T) {
	ts := newTestServer(t)
	in := threeStages()
	in.Guarantees[0].At, in.Now = []int{2}, &solver.Now{Stage: 1, Storage: new(100.0)}
	in.Forecast = &solver.Forecast{Traces: [][]float64{{0, 0}, {50, 0}, {100, 0}, {100, 50}}}
	base := ts.solve(in)
	ts.get("/sweeps/new?from="+base).expect(t, http.StatusOK, `value="now.storage"`)
	page := ts.postForm("/sweeps/new", url.Values{
		"from": {base}, "parameters[0].field": {"now.storage"}, "parameters[0].from": {"0"}, "parameters[0].to": {"150"}, "parameters[0].count": {"4"},
	}).expect(t, http.StatusSeeOther).Header.Get("Location")
	runs := call[sweepJSON](ts, http.MethodGet, "/api/v1/sweeps/{id}", strings.TrimPrefix(page, "/sweeps/"), nil, http.StatusOK).Runs
	// The share of the traces whose first inflow lifts 0, 50, 100 and 150 to the floor of 150.
	for i, want := range []float64{0, 0.5, 0.75, 1} {
		if got := ts.await(runs[i].ID).Summary.MaxProbability; math.Abs(got-want) > 1e-9 {
			t.Errorf("from %v the odds are %g, want %g", runs[i].Values, got, want)
		}
	}
	ts.get(page).expect(t, http.StatusOK, "storage from 0", "in the rest of this year")
}

func TestASweepVariesTheCapOnAValleyOfThreeLakes(t *testing.T) {
	in := threeStages()
	for _, name := range []string{"Middle", "Lower"} {
		in.Sites = append(in.Sites, solver.Site{Name: name, Production: in.Production, Reservoir: solver.Reservoir{Capacity: 50, MaxRelease: 150, Step: 50}})
	}
	in.Viability = solver.ViabilitySettings{}
	in.Guarantees = []solver.Guarantee{{Site: "Lower", At: []int{2, 3}, MaxOutflows: solver.PerStage{100}, Probability: 0.5}}
	ts := newTestServer(t)
	base := ts.solve(in)
	ts.get("/sweeps/new?from="+base).expect(t, http.StatusOK, "Outflow not to pass (Lower)")
	page := ts.postForm("/sweeps/new", url.Values{
		"from": {base}, "parameters[0].field": {"guarantees[0].max_outflows[0]"}, "parameters[0].from": {"100"}, "parameters[0].to": {"1000"}, "parameters[0].count": {"2"},
	}).expect(t, http.StatusSeeOther).Header.Get("Location")
	runs, err := ts.store.SweepRuns(t.Context(), strings.TrimPrefix(page, "/sweeps/"))
	check(t, err)
	// The wider cap is more than all the valley's water.
	if tight, wide := ts.await(runs[0].ID).Summary, ts.await(runs[1].ID).Summary; tight.Cost <= 0 || wide.Cost > 1e-6 {
		t.Errorf("the caps cost %v and %v", tight.Cost, wide.Cost)
	}
	ts.get(page).expect(t, http.StatusOK, "What the guarantee costs")
}
