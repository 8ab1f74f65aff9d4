package web

import (
	"net/http"
	"net/url"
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
}
