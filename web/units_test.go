package web

import (
	"encoding/json"
	"html"
	"math"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	hm3PerAcreFoot = 0.00123348183754752
	hm3PerCfsDay   = 0.028316846592 * 86400 / 1e6
	usCookie       = unitsCookie + "=us"
)

// springLake is threeStages from March to May, with levels from 700 to 720 m.
func springLake(choice units.Choice) solver.Instance {
	in := threeStages()
	in.Units, in.Reservoir.Table = choice, solver.LevelTable{{Level: 700}, {Level: 720, Storage: 200}}
	for i, month := range []string{"Mar", "Apr", "May"} {
		in.Stages[i].Label = month
	}
	return in
}

// switchTo returns the address of a page's link to other units.
func (r reply) switchTo(t *testing.T, name string) string {
	t.Helper()
	link := regexp.MustCompile(`<a href="(\?[^"]*)"[^>]*>` + name + `</a>`).FindStringSubmatch(r.Body)
	if link == nil {
		t.Fatalf("the page has no switch to %s", name)
	}
	return html.UnescapeString(link[1])
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if math.Abs(got-want) > 1e-9*math.Abs(want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestEachReaderGetsTheirOwnUnitsFromThePageCache(t *testing.T) {
	ts := newTestServer(t)
	const metric, us = "150\u00a0hm³", "121,610\u00a0af" // 150 / 0.00123348
	for choice, own := range map[units.Choice]string{"": metric, units.ChooseUS: us} {
		id := ts.solve(springLake(choice))
		ts.awaitExtras(id)
		for range 2 {
			for _, c := range [][3]string{
				{"?units=us&secret=1", "", us}, {"", "", own}, {"?units=metric", usCookie, metric}, {"", usCookie, us},
				{"", unitsCookie + "=metric", metric}, {"", unitsCookie + "=cubits", own},
			} {
				page := ts.send(http.MethodGet, runPath(id)+c[0], "", "Cookie", c[1]).expect(t, http.StatusOK, c[2])
				if strings.Contains(page.Body, metric) == strings.Contains(page.Body, us) || c[0] == "" && strings.Contains(page.Body, "secret") {
					t.Errorf("%q with the cookie %q gets a part of another reader's page", c[0], c[1])
				}
			}
		}
	}
	ts.get("/runs?units=cubits").expect(t, http.StatusBadRequest, "“metric” or “us”")
}

func TestTheSwitchWorksOnAShareLinkAndKeepsTheAddress(t *testing.T) {
	ts := newTestServer(t)
	first, second := ts.solve(springLake("")), ts.solve(springLake(units.ChooseUS))
	ts.postForm("/shares", url.Values{"run": {first, second}, "days": {"7"}})
	shares, err := ts.store.Shares(t.Context())
	if err != nil || len(shares) != 1 {
		t.Fatalf("links %v: %v", shares, err)
	}
	address := ts.get(sharePrefix+shares[0].Token).expect(t, http.StatusFound).Header.Get("Location")
	page := ts.get(address).expect(t, http.StatusOK)
	if strings.Contains(page.Body, "hm³") == strings.Contains(page.Body, "\u00a0af") {
		t.Error("a comparison mixes units")
	}
	path, _, _ := strings.Cut(address, "?")
	switched := ts.get(path+page.switchTo(t, "US")).expect(t, http.StatusOK, "Comparison of 2 runs", "121,610\u00a0af")
	cookie, _, _ := strings.Cut(switched.Header.Get("Set-Cookie"), ";")
	// 150 hm³ stand at 715 m.
	ts.send(http.MethodGet, sharePrefix+shares[0].Token+runPath(first), "", "Cookie", cookie).expect(t, http.StatusOK, "2,345.8\u00a0ft")
}

func TestJSONStaysMetric(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(springLake(units.ChooseUS))
	ts.get(runPath(id)+"/instance.json?units=us").expect(t, http.StatusOK, `"units": "us"`, `"capacity": 200`)
	ts.get("/api/v1/openapi.json").expect(t, http.StatusOK, "the units of pages and reports")
	unknown, err := json.Marshal(springLake("imperial"))
	check(t, err)
	ts.post("/api/v1/runs", "application/json", unknown).expect(t, http.StatusUnprocessableEntity, `"field":"units"`)
}

func TestReleaseNowTakesAnyUnit(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(springLake(units.ChooseUS))
	report, err := ts.store.Report(t.Context(), id)
	check(t, err)
	v := result.View{Report: report, Units: units.US}
	for query, want := range map[string][2]float64{
		"storage=100,000&inflow=1,200":                 {1e5 * hm3PerAcreFoot, 1200 * hm3PerAcreFoot},
		"storage=0.1 maf&inflow=1,200 cfs":             {1e5 * hm3PerAcreFoot, 1200 * 30 * hm3PerCfsDay},
		"storage=2325 ft&inflow=50 hm3":                {10 * (2325*0.3048 - 700), 50},
		"storage=2325&unit=m&inflow=0":                 {10 * (2325*0.3048 - 700), 0},
		"storage=710&unit=m&inflow=50&typed_in=metric": {100, 50},
		"storage=162,140&inflow=0":                     {200, 0}, // the capacity, as pages show it
		"storage=2296.59 ft&inflow=0":                  {0, 0},
	} {
		values, _ := url.ParseQuery("stage=1&price=50&" + query)
		now, faults := readMoment(v, values)
		check(t, faults.Err())
		near(t, query+": the storage", now.Storage, want[0])
		near(t, query+": the inflow", now.Inflow, want[1])
	}
	path := runPath(id) + "/release"
	page := ts.get(path+"?stage=1&price=50&storage=0.1+maf&inflow=40000").expect(t, http.StatusOK, `value="0.1 maf"`, `value="40000"`)
	ts.get(path+page.switchTo(t, "Metric")).expect(t, http.StatusOK, `value="0.1 maf"`, `value="40000 af"`, "hm³")
	ts.get(path+"?stage=1&price=50&storage=1+maf&inflow=3+ft").expect(t, http.StatusUnprocessableEntity, "the capacity, 162,140 af", "is a level. Enter a volume in af or a flow in cfs")
}

func TestAVariantIsReadInTheUnitsOfItsPage(t *testing.T) {
	ts := newTestServer(t)
	path := runPath(ts.solve(springLake(""))) + "/vary"
	for form, want := range map[string]float64{
		"level=81071&typed_in=us":   100, // a point of the grid, as the map shows it
		"level=80,000&typed=1":      80000 * hm3PerAcreFoot,
		"level=100&typed_in=metric": 100,
		"level=2325+ft&typed=1":     10 * (2325*0.3048 - 700),
	} {
		in := ts.instanceOf(ts.send(http.MethodPost, path, form, "Cookie", usCookie).runID(t))
		if near(t, form, *in.Guarantees[0].MinStorage, want); !strings.Contains(in.Name, " af)") {
			t.Errorf("%s gives the run %q", form, in.Name)
		}
	}
	in := ts.instanceOf(ts.send(http.MethodPost, path, "shortfall_cost=0.004", "Cookie", usCookie).runID(t))
	if near(t, "the cost", in.Guarantees[0].ShortfallCost, 0.004/hm3PerAcreFoot); !strings.Contains(in.Name, "€0.004 per af") {
		t.Errorf("the run is named %q", in.Name)
	}
	ts.send(http.MethodPost, path, "level=200000", "Cookie", usCookie).expect(t, http.StatusUnprocessableEntity, "at most 162,140 af")
}

func TestAReservoirsFormsTakeAnyUnit(t *testing.T) {
	ts := newTestServer(t)
	id, err := ts.saveReservoir(t.Context(), springLake(units.ChooseUS))
	check(t, err)
	path := reservoirPath(id)
	ask := func(lake, inflows string) reply {
		form := ts.get(path).controls("outlook")
		date, _, _ := strings.Cut(form.Get("period"), "/")
		form["period"], form["now.storage"], form["now.recent_inflows"] = []string{date + "/2"}, []string{lake}, []string{inflows}
		return ts.postForm(path, form)
	}
	byLevel := ask("2,325", "200 cfs; 100").runID(t)
	now := ts.instanceOf(byLevel).Now
	near(t, "the level", *now.Level, 708.66)
	near(t, "March's inflow", now.RecentInflows[0], 200*31*hm3PerCfsDay)
	near(t, "April's inflow", now.RecentInflows[1], 100*hm3PerAcreFoot)
	byStorage := ask("0.1 maf", "").runID(t)
	near(t, "the storage", *ts.instanceOf(byStorage).Now.Storage, 1e5*hm3PerAcreFoot)
	ask("0.2 maf", "").expect(t, http.StatusUnprocessableEntity, `value="0.2 maf"`, "(200,000 af) is above the capacity (162,140 af)")

	ts.await(byLevel)
	ts.await(byStorage)
	ts.get(path+"?from="+byLevel).expect(t, http.StatusOK, `value="2325"`, "2,325\u00a0ft", "70,200\u00a0af", "100,000\u00a0af")
	ts.get(path+"?from="+byStorage).expect(t, http.StatusOK, `value="0.1 maf"`)
	ts.get(path+"?units=metric&from="+byLevel).expect(t, http.StatusOK, `value="708.66"`, `value="200 cfs; 100 af"`)
	ts.get(path+"?units=metric").expect(t, http.StatusOK, "708.66\u00a0m", "86.6\u00a0hm³", "123.3\u00a0hm³")
}

func TestAnUploadIsShownInThePagesUnitsAndKeptInMetric(t *testing.T) {
	ts := newTestServer(t)
	const table = "Elevation (ft),Storage (af),Area (acres)\n3370,0,20000\n3500,5000000,60000\n3700,24322000,160000\n"
	us, metric := ts.upload("levels?typed_in=us", "lake.csv", table), ts.upload("levels", "lake.csv", table)
	us.expect(t, http.StatusOK, "to 24,322,000\u00a0af at 3,700.0\u00a0ft", "160,000\u00a0acres", `"unit":"ft"`)
	if metric.expect(t, http.StatusOK, "30,001\u00a0hm³ at 1,127.8\u00a0m"); hiddenResult(us) != hiddenResult(metric) {
		t.Error("the table that the form is given depends on the reader's units")
	}
	asked := ts.upload("inflow?typed_in=us", "flows.csv", "Month,Flow\n2020-01,5\n2020-02,6\n").expect(t, http.StatusOK, "does not state the unit")
	if strings.Index(asked.Body, `value="af"`) > strings.Index(asked.Body, `value="m3/s"`) {
		t.Error("the question does not offer US units first")
	}
}

func TestASweepIsTypedAndNamedInTheReadersUnits(t *testing.T) {
	ts := newTestServer(t, idle)
	base, err := ts.submit(t.Context(), springLake(""))
	check(t, err)
	form := url.Values{
		"from": {base}, "typed_in": {"us"}, "parameters[0].field": {"guarantees[0].min_storage"},
		"parameters[0].from": {"40,000"}, "parameters[0].to": {"0.2 maf"}, "parameters[0].count": {"3"},
	}
	ts.postForm("/sweeps/new", form).expect(t, http.StatusUnprocessableEntity, `value="0.2 maf"`, "(200,000 af) is above the capacity (162,140 af)")
	form.Set("parameters[0].to", "0.1 maf")
	path := ts.postForm("/sweeps/new", form).expect(t, http.StatusSeeOther).Header.Get("Location")
	runs, err := ts.store.SweepRuns(t.Context(), strings.TrimPrefix(path, "/sweeps/"))
	check(t, err)
	if near(t, "the middle", *ts.instanceOf(runs[1].ID).Guarantees[0].MinStorage, 70000*hm3PerAcreFoot); !strings.HasSuffix(runs[1].Name, "70,000 af") {
		t.Errorf("the run is named %q", runs[1].Name)
	}
	ts.get(path+"/table.csv").expect(t, http.StatusOK, "Storage to keep (af)", "70000")
	ts.get(path+"?units=metric").expect(t, http.StatusOK, "86.34\u00a0hm³")
}

func TestRecordsAreTypedInAnyUnit(t *testing.T) {
	ts := newTestServer(t, idle)
	in := study.Examples()[1].Instance
	in.Units = units.ChooseUS
	id, err := ts.saveReservoir(t.Context(), in)
	check(t, err)
	path := reservoirPath(id) + "/records"
	ts.postForm(path, url.Values{"inflow.2021-01-01": {"80,000"}, "inflow.2021-02-01": {"1,200 cfs"}}).expect(t, http.StatusOK, "2 inflows added")
	ts.postForm(path, url.Values{"inflow.2021-03-01": {"40"}, "inflow_unit": {"m3/s"}, "typed_in": {"metric"}}).expect(t, http.StatusOK, "1 inflow added")
	ts.postForm(path, url.Values{"inflow.2021-01-01": {"81 taf"}}).expect(t, http.StatusUnprocessableEntity, "on record as 80,000 af, not 81,000 af")
	_, saved, err := ts.store.ReservoirInstance(t.Context(), id)
	check(t, err)
	added := saved.History.Inflow.Periods[len(in.History.Inflow.Periods):]
	for i, want := range []float64{80000 * hm3PerAcreFoot, 1200 * 28 * hm3PerCfsDay, 40 * 31 * 0.0864} {
		near(t, added[i].Start, *added[i].Value, want)
	}
}

func TestTheSwitchKeepsWhatWasTypedForAReservoir(t *testing.T) {
	ts := newTestServer(t, idle)
	in := study.Examples()[1].Instance
	in.Units = units.ChooseUS
	id, err := ts.saveReservoir(t.Context(), in)
	check(t, err)
	form := ts.get(reservoirPath(id)).controls("outlook")
	for name, text := range map[string]string{redrawField: "on", "unit": "hm3", "now.storage": "500,000", "season.50": "0.9 maf", "inflow.2021-01-01": "80,000"} {
		form.Set(name, text)
	}
	page := ts.postForm(reservoirPath(id)+"?units=metric", form)
	page.expect(t, http.StatusOK, `value="500,000 af"`, `value="0.9 maf"`, `value="80,000 af"`)
	if got := page.controls("outlook").Get("typed_in"); got != "metric" {
		t.Errorf("the form is in %q", got)
	}
}
