package web

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func TestTheOperatingPageDrawsTheRuleChosen(t *testing.T) {
	ts := newTestServer(t)
	instance := threeStages()
	instance.Stages[2].Label = "Autumn"
	id := ts.solve(instance)
	ts.awaitExtras(id)
	ts.get(runPath(id)+"/operate?stage=2").expect(t, http.StatusOK, "Release in Autumn", "guide-curve", "Water values")
	ts.get(runPath(id)+"/operate?stage=3").expect(t, http.StatusBadRequest, "no such period")
}

func TestReleaseNowAnswersOrKeepsWhatWasTyped(t *testing.T) {
	ts := newTestServer(t)
	instance := threeStages()
	instance.Stages[2].Label = "Autumn"
	instance.Reservoir.Table = solver.LevelTable{{Level: 700}, {Level: 720, Storage: instance.Reservoir.Capacity}}
	page := runPath(ts.solve(instance)) + "/release"
	ts.get(page).expect(t, http.StatusOK, "Where does the year stand?")
	ask := func(storage, unit, inflow string) reply {
		return ts.get(page + "?" + url.Values{"stage": {"2"}, "storage": {storage}, "unit": {unit}, "inflow": {inflow}, "price": {"150,0"}, "gain": {"20 000"}}.Encode())
	}
	// Water is worth nothing after the last stage, so all of it goes: 50 stored and 50 flowing in.
	for unit, storage := range map[string]string{"hm3": "50", "m": "705"} {
		ask(storage, unit, "50").expect(t, http.StatusOK, "Release 100\u00a0hm³ in Autumn.")
	}
	ask("900", "hm3", "50").expect(t, http.StatusUnprocessableEntity, `value="900"`, "from 0 to the capacity")
	ask("900", "m", "much").expect(t, http.StatusUnprocessableEntity, "from 700 to 720 m", `value="much"`)
	ask("900", "hm3", "much").expect(t, http.StatusUnprocessableEntity, "from 0 to the capacity", `class="error" id="inflow-note"`)
	ask("half", "hm3", "-5").expect(t, http.StatusUnprocessableEntity, `class="error" id="storage-note"`, "The inflow must be a volume")
	ask("50", "hm3", "").expect(t, http.StatusUnprocessableEntity, "Give the inflow.")
}

func TestTheGridCheckSolvesOnHalfTheStepAndSavesNothing(t *testing.T) {
	ts := newTestServer(t)
	page := runPath(ts.solve(threeStages()))
	ts.postForm(page+"/grid-check", nil).expect(t, http.StatusOK, "steps of 25\u00a0hm³ in place of 50\u00a0hm³", "goes from €35,000", `name="step" value="25"`)
	if runs := ts.countRuns(); runs != 1 {
		t.Errorf("%d runs", runs)
	}
}

func TestAReportWaitsForTheExtras(t *testing.T) {
	ts := newTestServer(t)
	ts.get(runPath(ts.solve(densePaper(t)))+"/report.html").expect(t, http.StatusOK, "price-by-level", "Release rules")
}

func TestReleaseNowTakesTheUsualFiguresOfThePeriodChosen(t *testing.T) {
	ts, instance := newTestServer(t), threeStages()
	for stage := range instance.Stages {
		instance.Stages[stage].Inflow = &solver.Distribution{Values: []float64{50 * float64(stage)}}
		instance.Stages[stage].Price = &solver.Distribution{Values: []float64{11 * float64(stage+1)}}
	}
	id := ts.solve(instance)
	ts.awaitExtras(id)
	page := runPath(id) + "/release"
	ts.get(page).expect(t, http.StatusOK, `name="inflow" value="0"`, `name="price" value="11"`, `name="usual_for" value="0"`)
	for query, want := range map[string][]string{
		"usual_for=0&inflow=0&price=11": {`name="inflow" value="100"`, `name="price" value="33"`, `name="usual_for" value="2"`},
		"usual_for=0&inflow=7&price=11": {`name="inflow" value="7"`, `name="price" value="33"`, `id="inflow-usual">100<`},
		"usual_for=2&inflow=0&price=11": {`name="inflow" value="0"`, `name="price" value="11"`},
		"usual_for=9&inflow=0&price=11": {`name="inflow" value="0"`, `name="price" value="11"`},
		"inflow=0&price=11":             {`name="inflow" value="0"`, `name="price" value="11"`},
	} {
		ts.get(page+"?stage=2&storage=50&"+query).expect(t, http.StatusOK, want...)
	}
	// A change of units converts the usual inflow, so that it goes on following the period. 100 hm³ is 81,071 af.
	for inflow, want := range map[string]string{"100": `name="inflow" value="81\D?070"`, "70": `name="inflow" value="70.hm³"`} {
		body := ts.get(page+"?stage=2&usual_for=2&storage=50&price=33&typed_in=metric&units=us&inflow="+inflow).expect(t, http.StatusOK).Body
		if !regexp.MustCompile(want).MatchString(body) {
			t.Errorf("an inflow of %s hm³ does not give %s", inflow, want)
		}
	}
}

func TestAPromiseMissedBeforeAnOutlookShowsWhereverItCounts(t *testing.T) {
	const ticked, notAllowedFor, same = `value="0" checked disabled`, "These rules do not allow for", "has these releases"
	for _, failed := range [][]int{nil, {0}} {
		ts, in := newTestServer(t), threeStages()
		in.Guarantees[0].At, in.LongRun = []int{1, 3}, new(true)
		in.Now = &solver.Now{Stage: 2, Storage: new(200.0), Failed: failed}
		id := ts.solve(in)
		ts.awaitExtras(id)
		for _, page := range []struct {
			path, text string
			ifMissed   bool
		}{
			{runPath(id) + "/release", ticked, true},
			{runPath(id) + "/operate", notAllowedFor, true},
			{runPath(id) + "/operate", same, false},
			{runPath(id) + "/operate?question=this-year", "The rules allow for that", true},
			{"/runs", "Promise missed", true},
		} {
			if has := strings.Contains(ts.get(page.path).expect(t, http.StatusOK).Body, page.text); has != (page.ifMissed == (failed != nil)) {
				t.Errorf("with the misses %v, %s has %q: %v", failed, page.path, page.text, has)
			}
		}
	}
}
