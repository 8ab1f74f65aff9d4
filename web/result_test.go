package web

import (
	"html"
	"mime"
	"net/http"
	"net/url"
	"os"
	"path"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

// densePaper is the paper's case with the map that the solver chooses, far denser than its own.
func densePaper(t testing.TB) solver.Instance {
	t.Helper()
	text, err := os.ReadFile("../solver/testdata/paper.json")
	if err != nil {
		t.Fatal(err)
	}
	instance, err := study.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	instance.Viability.Levels, instance.Viability.Gains, instance.Viability.GainStep = nil, nil, 1000
	instance.Simulation.Years = new(5000)
	return instance
}

// wholePage solves an instance with its extras, and returns the path of its result.
func (ts *testServer) wholePage(instance solver.Instance) string {
	id := ts.solve(instance)
	ts.awaitExtras(id)
	return runPath(id)
}

func (ts *testServer) getCompressed(path string) reply {
	request := ts.request(http.MethodGet, path, nil)
	request.Header.Set("Accept-Encoding", "gzip")
	return ts.do(request).expect(ts.t, http.StatusOK)
}

func TestAResultPageWeighsUnderAMegabyteWithItsAssets(t *testing.T) {
	ts := newTestServer(t)
	page := ts.wholePage(densePaper(t))
	weight := len(ts.getCompressed(page).Body)
	assets := regexp.MustCompile(`"(/static/[^"]+)"`).FindAllStringSubmatch(ts.get(page).expect(t, http.StatusOK, "echarts.min.js").Body, -1)
	for _, asset := range assets {
		weight += len(ts.getCompressed(asset[1]).Body)
	}
	t.Logf("%d bytes with %d assets", weight, len(assets))
	if weight >= 1e6 {
		t.Errorf("the page weighs %d bytes", weight)
	}
}

func BenchmarkResultPage(b *testing.B) {
	ts := newTestServer(b)
	page := ts.wholePage(densePaper(b))
	ts.getCompressed(page)
	b.Run("first view", func(b *testing.B) {
		for b.Loop() {
			b.StopTimer()
			fresh := ts.wholePage(densePaper(b)) // nothing of a new run is cached
			b.StartTimer()
			ts.getCompressed(fresh)
		}
	})
	b.Run("later views", func(b *testing.B) {
		for b.Loop() {
			ts.getCompressed(page)
		}
	})
}

// resultTabs are below a run's address. Operate is not among them, as its rule carries its own data.
var resultTabs = []string{"", "/policies", "/promises", "/year", "/record", "/method"}

func TestEveryChartOnThePageIsServedAsCSV(t *testing.T) {
	ts := newTestServer(t)
	page := ts.wholePage(threeStages())
	var body string
	for _, tab := range resultTabs {
		body += ts.get(page+tab).expect(t, http.StatusOK).Body
	}
	links := regexp.MustCompile(`href="(/[^"]+\.csv[^"]*)"`).FindAllStringSubmatch(body, -1)
	if len(links) < 10 || len(links) != strings.Count(body, "<figure") {
		t.Fatalf("%d links for %d figures", len(links), strings.Count(body, "<figure"))
	}
	for _, link := range links {
		if lines := strings.Count(ts.get(html.UnescapeString(link[1])).expect(t, http.StatusOK).Body, "\n"); lines < 2 {
			t.Errorf("%s has %d lines", link[1], lines)
		}
	}
	ts.get(page+"/charts/other.csv").expect(t, http.StatusNotFound, "no such chart")
}

func TestAPointOfTheMapStartsItsRun(t *testing.T) {
	ts := newTestServer(t)
	vary := runPath(ts.solve(threeStages())) + "/vary"
	started := ts.postForm(vary, url.Values{"level": {"100"}, "gain": {"32500"}}).expect(t, http.StatusSeeOther)
	run := ts.await(path.Base(started.Header.Get("Location")))
	ts.get(runPath(run.ID)).expect(t, http.StatusOK, "at 100\u00a0hm³ or more", "target €32,500")

	ts.postForm(vary, url.Values{"gain": {"NaN"}}).expect(t, http.StatusBadRequest, "must be a number")
	ts.postForm(vary, nil).expect(t, http.StatusBadRequest, "for the new run")
	ts.postForm(vary, url.Values{"level": {"9000"}}).expect(t, http.StatusUnprocessableEntity, "capacity")
}

func TestReportsCarryTheTitleAndComment(t *testing.T) {
	ts := newTestServer(t)
	page := runPath(ts.solve(threeStages()))
	cover := "?" + url.Values{"title": {"Été \"26\"\r\n<b>"}, "comment": {"Decide by May"}, "download": {"1"}}.Encode()
	report := ts.get(page+"/report.html"+cover).expect(t, http.StatusOK, "&lt;b&gt;</h1>", "Decide by May")
	if link := regexp.MustCompile(`<(?:a|link|script|img|form) [^>]*(?:href|src|action)="(?:/|http)[^"]*`).FindString(report.Body); link != "" {
		t.Errorf("the report depends on %s", link)
	}
	for ending, r := range map[string]reply{".html": report, ".xlsx": ts.get(page+"/report.xlsx"+cover).expect(t, http.StatusOK, "xl/workbook.xml")} {
		kind, file, err := mime.ParseMediaType(r.Header.Get("Content-Disposition"))
		if err != nil || kind != "attachment" || file["filename"] != "forebay-été-26-b"+ending {
			t.Errorf("got %q, %v, %v", kind, file, err)
		}
	}
	ts.get(page+"/report.html?comment="+strings.Repeat("a", 1001)).expect(t, http.StatusBadRequest, "at most 1000")
}

func TestTheDownloadedInstanceReadsBackTheSame(t *testing.T) {
	ts := newTestServer(t)
	download := ts.get(runPath(ts.solve(threeStages()))+"/instance.json").expect(t, http.StatusOK)
	if got, err := study.Parse([]byte(download.Body)); err != nil || !reflect.DeepEqual(got, threeStages()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAnUnfinishedRunHasNoReport(t *testing.T) {
	ts := newTestServer(t, idle)
	id, err := ts.submit(t.Context(), threeStages())
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{"/send", "/report.html", "/report.xlsx", "/charts/gain-histogram.csv"} {
		ts.get(runPath(id)+file).expect(t, http.StatusConflict, string(store.Queued))
	}
}

func TestTwoToFourRunsCanBeCompared(t *testing.T) {
	ts := newTestServer(t)
	smaller := threeStages()
	smaller.Reservoir.MaxRelease = 100
	a, b := ts.solve(threeStages()), ts.solve(smaller)
	compare := func(ids ...string) reply { return ts.get("/compare?" + url.Values{"run": ids}.Encode()) }
	if page := compare(a, b).expect(t, http.StatusOK, "Largest release", "main-histogram", "viability-cumulative"); strings.Contains(page.Body, "Capacity") {
		t.Error("an input that is the same in both is listed")
	}
	compare(a, a).expect(t, http.StatusBadRequest, "two to four")
	compare(a, b, "c", "d", "e").expect(t, http.StatusBadRequest, "two to four")
	compare(a, "c").expect(t, http.StatusNotFound)
}
