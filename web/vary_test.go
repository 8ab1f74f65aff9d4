package web

import (
	"context"
	"database/sql"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

func TestAVariantReadsItsNumbersAsTheyWereMeant(t *testing.T) {
	ts := newTestServer(t)
	path := "/runs/" + ts.solve(threeStages()) + "/vary"
	for query, want := range map[string]string{
		"level=12.345":                  "12.35 hm³",
		"level=12,5&typed=1":            "12.5 hm³",
		"level=12.3450&typed=1":         "12.35 hm³",
		"gain=25 000&typed=1":           "target €25,000",
		"shortfall_cost=0,9&typed=1":    "€0.90 per hm³ missed",
		"weight=0.5":                    "cautious at 50%",
		"probability=0.125&gain=1e%2B4": "12.5%, target €10,000",
	} {
		values, err := url.ParseQuery(query)
		check(t, err)
		id := strings.TrimPrefix(ts.postForm(path, values).expect(t, http.StatusSeeOther).Header.Get("Location"), "/runs/")
		if name := ts.await(id).Name; !strings.HasSuffix(name, " · "+want) {
			t.Errorf("%s gives the run %q", query, name)
		}
	}
	ts.postForm(path, url.Values{"gain": {"25.000"}, "typed": {"1"}}).expect(t, http.StatusBadRequest, "two ways")
	ts.postForm(path, url.Values{"gain": {"25,000"}}).expect(t, http.StatusBadRequest, "two ways")
	ts.postForm(path, url.Values{"level": {"201"}}).expect(t, http.StatusUnprocessableEntity, "at most 200 hm³")
}

func TestAGridCheckThatWouldTakeLongOffersARun(t *testing.T) {
	ts, in := newTestServer(t, idle), study.Examples()[0].Instance
	id, err := ts.store.CreateRun(t.Context(), in, func(context.Context, *sql.Tx, []store.Run) error { return nil })
	check(t, err)
	// The step is one whose half can still be solved, but not while a reader waits.
	report := &study.Report{Instance: in, Chance: &study.Chance{Feasible: true}, Grid: study.Grid{Step: 0.07}}
	report.Instance.Timing = solver.DecisionHazard
	check(t, ts.store.FinishRun(t.Context(), id, report, nil))
	ts.postForm("/runs/"+id+"/grid-check", url.Values{}).expect(t, http.StatusOK, "too slow to check here", "Run the whole study")
}
