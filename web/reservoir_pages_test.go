package web

import (
	"encoding/json"
	"html"
	"math"
	"net/http"
	"net/url"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/extend"
)

func TestAPlannerSavesARunRenamesItAndRunsItAsAStudy(t *testing.T) {
	ts := newTestServer(t)
	run := ts.solve(threeStages())
	if strings.Contains(ts.get("/").Body, "Saved reservoirs") {
		t.Error("the home page lists reservoirs before there is one")
	}
	ts.get(runPath(run)).expect(t, http.StatusOK, "/reservoirs/new?from="+run)
	ts.get("/reservoirs/new?from="+run).expect(t, http.StatusOK, `value="Three stages"`)
	ts.postForm("/reservoirs/new", url.Values{"from": {run}, "name": {" "}}).expect(t, http.StatusUnprocessableEntity, `id="name-note"`)
	path := ts.postForm("/reservoirs/new", url.Values{"from": {run}, "name": {"Lac"}}).expect(t, http.StatusSeeOther).Header.Get("Location")
	ts.postForm(path+"/name", url.Values{"name": {"<b>Lac & 100%"}}).expect(t, http.StatusSeeOther)
	for _, page := range []string{"/", "/reservoirs", path, path + "/edit", path + "/delete", path + "/replace?from=" + run, "/reservoirs/new?from=" + run} {
		if got := ts.get(page).expect(t, http.StatusOK, "&lt;b&gt;Lac &amp; 100%", path); strings.Contains(got.Body, "<b>Lac") {
			t.Errorf("%s takes the name for markup", page)
		}
	}
	want := threeStages()
	want.Name = "<b>Lac & 100%"
	if got := ts.instanceOf(ts.postForm(path+"/study", nil).runID(t)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestEachExampleHasAReservoirsPage(t *testing.T) {
	ts := newTestServer(t, idle)
	for _, example := range study.Examples() {
		ts.get(reservoirPath(ts.save(example.Instance))).expect(t, http.StatusOK, "New outlook", "apacity</dt>", "Guarantee")
	}
}

func TestTypedAndUploadedMonthsJoinTheRecords(t *testing.T) {
	ts := newTestServer(t, idle)
	id := ts.save(recordedLake())
	path := reservoirPath(id) + "/records"
	blank := func() url.Values { return ts.get(path).controls("append") }
	if !blank().Has("inflow."+monthsAgo(1)) || blank().Has("inflow."+monthsAgo(0)) {
		t.Errorf("the form offers %v", blank())
	}
	upload, err := json.Marshal(oneMonth(2, 51))
	check(t, err)
	for words, typed := range map[string][]string{
		"Give inflows, prices or both":           nil,
		`id="price.` + monthsAgo(1) + `-note" r`: {"price." + monthsAgo(1), "dear"},
		"The file has this month too":            {"history.price", string(upload), "price." + monthsAgo(2), "52"},
		"is on record as":                        {"inflow." + monthsAgo(4), "99", "price." + monthsAgo(3), "52"},
	} {
		sent := with(blank(), typed...)
		if kept := ts.postForm(path, sent).expect(t, http.StatusUnprocessableEntity, words).controls("append"); !reflect.DeepEqual(kept, sent) {
			t.Errorf("%v came back as %v", sent, kept)
		}
	}
	ts.postForm(path, with(blank(), "inflow_unit", "m3/s", "inflow."+monthsAgo(2), "5,5", "history.price", string(upload), "price."+monthsAgo(3), "49")).
		expect(t, http.StatusOK, "1 inflow added and 2 prices added.", "The record has no inflow for", "to "+extend.Name("", monthsAgo(2)))
	saved := ts.saved(id)
	month, err := time.Parse(time.DateOnly, monthsAgo(2))
	check(t, err)
	h, days := saved.Instance.History, float64(month.AddDate(0, 1, -1).Day())
	if got := *h.Inflow.Periods[145].Value; saved.Revision != 2 || math.Abs(got-5.5*0.0864*days) > 1e-9 || *h.Price.Periods[144].Value != 49 || *h.Price.Periods[145].Value != 51 {
		t.Errorf("revision %d has an inflow of %v", saved.Revision, got)
	}
	ts.postForm(path, with(blank(), "inflow."+monthsAgo(4), "20", "replace", "on")).expect(t, http.StatusOK, "1 inflow replaced.")
}

func TestAChangeMadeOnAnOlderCopyWaitsForASecondWord(t *testing.T) {
	ts := newTestServer(t, idle)
	id := ts.save(recordedLake())
	run, err := ts.submit(t.Context(), recordedLake())
	check(t, err)
	action := func(page reply) string {
		return html.UnescapeString(regexp.MustCompile(`<form id="study"[^>]* action="([^"]*)"`).FindStringSubmatch(page.Body)[1])
	}
	opened := ts.get(reservoirPath(id)+"/edit").expect(t, http.StatusOK, "Save the reservoir")
	_, err = ts.extendRecords(t.Context(), id, extend.Addition{Inflow: oneMonth(3, 20)})
	check(t, err)

	replace := url.Values{"from": {run}, "revision": {"1"}}
	ts.postForm(reservoirPath(id)+"/replace", replace).expect(t, http.StatusConflict, "has changed", "later ones would be lost", `name="revision" value="2"`)
	// A form that comes back for a mistake is still as old.
	mistaken := ts.postForm(action(opened), with(opened.controls("study"), "reservoir.max_release", "lots")).expect(t, http.StatusUnprocessableEntity, "Nothing has been saved")
	warned := ts.postForm(action(mistaken), with(mistaken.controls("study"), "reservoir.max_release", "30")).expect(t, http.StatusConflict, "has changed", "later ones would be lost")
	if ts.saved(id).Revision != 2 {
		t.Fatal("a refused change was saved")
	}
	ts.postForm(action(warned), warned.controls("study")).expect(t, http.StatusSeeOther)
	if in := ts.saved(id).Instance; in.Reservoir.MaxRelease != 30 || len(in.History.Inflow.Periods) != 144 {
		t.Errorf("got %+v", in.Reservoir)
	}
	ts.postForm(reservoirPath(id)+"/replace", with(replace, "revision", "3")).expect(t, http.StatusSeeOther)
	if !reflect.DeepEqual(ts.saved(id).Instance, recordedLake()) {
		t.Error("the reservoir does not have the run's inputs")
	}
}
