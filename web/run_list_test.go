package web

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// shareLink returns the prefix of a new link to the runs.
func (ts *testServer) shareLink(runIDs ...string) string {
	ts.t.Helper()
	token, err := ts.store.CreateShare(ts.t.Context(), runIDs, time.Time{})
	check(ts.t, err)
	return sharePrefix + token
}

func TestHomeLeadsWithOnesOwnWorkOnceThereIsAny(t *testing.T) {
	ts := newTestServer(t, idle)
	first := ts.get("/").expect(t, http.StatusOK, "What does a full lake cost?", "775\u00a0m in 90% of years")
	if first.lacks(t, "Recent runs", "echarts"); strings.Count(first.Body, `role="img"`) != len(study.Examples()) || ts.countRuns() != 0 {
		t.Error("an example has no picture, or was solved to get one")
	}
	_, err := ts.submit(t.Context(), threeStages())
	check(t, err)
	_, err = ts.store.CreateReservoir(t.Context(), threeStages())
	check(t, err)
	if !regexp.MustCompile(`(?s)Saved reservoirs.*Recent runs.*Examples`).MatchString(ts.get("/").Body) {
		t.Error("the examples come before the visitor's own work")
	}
}

func TestAnyRunOfAComparisonCanBeItsBaseline(t *testing.T) {
	ts, rich := newTestServer(t), threeStages()
	rich.Name, rich.Production.MWhPerHm3 = "Twice the yield", 2
	a, b := ts.solveNamed("Plain"), ts.solve(rich)
	gain := format.Money(ts.await(a).Summary.ExpectedGain, "EUR")
	for _, prefix := range []string{"", ts.shareLink(a, b)} {
		swapped := prefix + "/compare?run=" + b + "&run=" + a
		ts.get(prefix+"/compare?run="+a+"&run="+b).expect(t, http.StatusOK, "B earns "+gain+" more", `href="`+strings.ReplaceAll(swapped, "&", "&amp;"))
		ts.get(swapped).expect(t, http.StatusOK, "B earns "+gain+" less", "A: Twice the yield")
	}
	ts.get("/runs/names?run=gone&run="+a).expect(t, http.StatusOK, `{"`+a+`":"Plain"}`)
}

func TestOutlooksAreComparedByReleaseAndOddsAndAReplacedOneIsMarked(t *testing.T) {
	ts, in := newTestServer(t), threeStages()
	in.Guarantees[0].At = []int{2}
	reservoir, err := ts.store.CreateReservoir(t.Context(), in)
	check(t, err)
	lookOut := func(stage int, storage float64) string {
		return ts.lookOut(reservoir, study.OutlookInputs{Now: solver.Now{Stage: stage, Storage: &storage}})
	}
	earlier, replaced, latest := lookOut(0, 200), lookOut(1, 100), lookOut(1, 200)
	for _, page := range []string{"/", "/runs", reservoirPath(reservoir)} {
		for row := range strings.SplitSeq(ts.get(page).expect(t, http.StatusOK, earlier, replaced, latest).Body, "<tr") {
			if row, _, _ = strings.Cut(row, "</tr>"); strings.Contains(row, "Superseded") != strings.Contains(row, runPath(replaced)) {
				t.Errorf("%s has the row %s", page, row)
			}
		}
	}

	page := ts.get("/compare?"+runsQuery([]string{replaced, latest})).expect(t, http.StatusOK, "A releases ", " and B releases ").Body
	const apart = "They start in different periods"
	if ts.get("/compare?"+runsQuery([]string{earlier, latest})).expect(t, http.StatusOK, apart); strings.Contains(page, apart) {
		t.Error("outlooks of one period are said to start apart")
	}
	values := func(name string) (cells []string) {
		_, row, _ := strings.Cut(page, `<span class="name">`+name)
		row, _, _ = strings.Cut(row, "</tr>")
		for _, match := range regexp.MustCompile(`class="value">([^<]*)`).FindAllStringSubmatch(row, -1) {
			cells = append(cells, match[1])
		}
		return cells
	}
	for i, id := range []string{replaced, latest} {
		stored := ts.await(id).Summary.Outlook
		if releases, odds := values("Release<"), values("Odds this year"); len(releases) != 2 || len(odds) != 2 ||
			releases[i] != format.Volume(stored.Release) || odds[i] != format.Probability(stored.Promises[0].Probability) {
			t.Errorf("the page has releases %q and odds %q, and outlook %d is %+v", releases, odds, i, stored)
		}
	}
}

func TestNoBrowserIsToKeepWhatASessionOrALinkOpened(t *testing.T) {
	ts := newTestServer(t, public)
	id := ts.solveNamed("Confidential")
	link := ts.shareLink(id)
	check(t, ts.store.SetPassword(t.Context(), teamPassword))
	cookie, _, _ := strings.Cut(ts.signInWith(teamPassword).Header.Get("Set-Cookie"), ";")
	for _, path := range []string{"/", "/new", runPath(id), runPath(id) + "/instance.json", link + runPath(id), link + runPath(id) + "/report.html"} {
		if got := ts.send(http.MethodGet, path, "", "Cookie", cookie).expect(t, http.StatusOK).Header.Get("Cache-Control"); !strings.Contains(got, "no-store") {
			t.Errorf("%s has Cache-Control %q", path, got)
		}
	}
	// One planner alone has no session to end, and Back keeps what was typed in a form.
	alone := newTestServer(t, idle).get("/new")
	if alone.lacks(t, "door.js"); strings.Contains(alone.Header.Get("Cache-Control"), "no-store") {
		t.Error("a form is not kept, though anybody may open it")
	}
}
