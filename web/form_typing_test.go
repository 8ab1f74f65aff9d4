package web

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestAnUnclearNumberIsAskedAboutWhereItWasTyped(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(threeStages())
	moment := url.Values{"stage": {"1"}, "storage": {"50"}, "inflow": {"50"}, "price": {"1,030"}}
	sweep := url.Values{"from": {id}, "parameters[0].field": {"guarantees[0].min_storage"},
		"parameters[0].from": {"1.000"}, "parameters[0].to": {"150"}, "parameters[0].count": {"2"}}
	for _, r := range []reply{
		ts.get(runPath(id)+"/release?"+moment.Encode()).expect(t, http.StatusUnprocessableEntity, "Write 1030 or 1,03.", `value="1,030"`),
		ts.postForm("/sweeps/new", sweep).expect(t, http.StatusUnprocessableEntity, "Write 1000 or 1.", `value="1.000"`),
	} {
		if strings.Contains(r.Body, "decimal mark") {
			t.Errorf("the page points to a control that it lacks: %s", r.Body)
		}
	}
	ts.postForm("/new", typedStudy(url.Values{"reservoir.capacity": {"1,030"}})).
		expect(t, http.StatusUnprocessableEntity, "Write 1030 or 1,03. Or choose your decimal mark")

	const flows = "Month,Inflow (hm3)\n2020-01,2\n2020-02,3\n"
	asked := ts.upload("inflow", "flows.csv", flows, "scale", "1,000").expect(t, http.StatusOK, "record-question", `<option value="1000"`, `<option value="1"`)
	answered := ts.upload("inflow", "flows.csv", flows, "scale", "1000")
	if hiddenResult(asked) != "" || !strings.Contains(hiddenResult(answered), `"value":2000}`) {
		t.Errorf("the form gets %q, and then %q", hiddenResult(asked), hiddenResult(answered))
	}
}

func TestFourMistakesAreListedAtOnce(t *testing.T) {
	ts := newTestServer(t)
	mistakes := typedStudy(url.Values{
		"reservoir.max_release": {"lots"}, "guarantees[0].probability": {"often"}, "reservoir.initial": {"250"}, "stages[1].inflow.values": {"0; -50"},
	})
	ts.postForm("/new", mistakes).expect(t, http.StatusUnprocessableEntity, "4 things to correct", `href="#f-reservoir-max-release"`,
		`href="#f-guarantees-0-probability"`, `href="#f-reservoir-initial"`, `href="#f-stages-1-inflow-values"`)
}

func TestTypedUnitsComeBackFromARunAndFromItsReservoir(t *testing.T) {
	ts := newTestServer(t)
	study := typedStudy(url.Values{
		"units": {"us"}, "levels.source": {"table"}, "levels.rows": {"3370; 0\n3700; 200,000"}, "reservoir.capacity": {"0.2 maf"}, "reservoir.initial": {"1127.76 m"},
		"reservoir.max_release": {"500 cfs"}, "reservoir.step": {"50,000"}, "guarantees[0].min_storage": {"250,000"},
	})
	ts.postForm("/new", study).expect(t, http.StatusUnprocessableEntity, "(250,000 af) is above the capacity (200,000 af)")
	study.Set("guarantees[0].min_storage", "3525 feet")
	id := strings.TrimPrefix(ts.postForm("/new", study).expect(t, http.StatusSeeOther).Header.Get("Location"), "/runs/")
	ts.await(id)
	ts.get(runPath(id)+"/method").expect(t, http.StatusOK, "500\u00a0cfs")
	for _, page := range []string{"/new?from=" + id, reservoirPath(ts.save(ts.instanceOf(id))) + "/edit"} {
		ts.get(page).expect(t, http.StatusOK, `value="0.2 maf"`, `value="1127.76 m"`, `value="500 cfs"`, `value="3525 feet"`, `value="50 000"`, `value="us" selected`)
	}
}
