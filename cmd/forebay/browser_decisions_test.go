//go:build long

package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// shownReport fetches the result of the run whose page is open.
func shownReport(t *testing.T, page *browser.Page) *study.Report {
	t.Helper()
	response, err := http.Get(regexp.MustCompile(`/runs/(\w+).*`).ReplaceAllString(page.URL(), "/api/v1/runs/$1"))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var run struct{ Result *study.Report }
	if err := json.NewDecoder(response.Body).Decode(&run); err != nil {
		t.Fatal(err)
	}
	return run.Result
}

func TestAManagersQuestionsAreAnsweredOnThePage(t *testing.T) {
	page, home := openDashboard(t)
	solveCase(page, home, "paper")
	openTab(page, "What can be promised")
	first, report := page.URL(), shownReport(t, page)
	page.AwaitText("#prices", "One more point of probability")
	if charts := page.Charts(); !slices.Contains(charts, "frontier") || !slices.Contains(charts, "price-by-level") {
		t.Errorf("the curves solved after the answer are not among %v", charts)
	}

	gains, safe := report.SafeOdds()
	odds := safe[slices.Index(report.Map.Levels, 50)]
	for _, percent := range []int{30, 55, 90} {
		highest := slices.IndexFunc(odds, func(p float64) bool { return p < float64(percent)/100 }) - 1
		page.Fill("#map-odds", strconv.Itoa(percent))
		page.AwaitText("#map-promise", fmt.Sprintf("odds of %d%% is %s.", percent, format.Money(gains[highest], "EUR")))
	}

	openTab(page, "Inputs and method")
	page.ClickText("Is the grid fine enough?")
	page.AwaitText("#grid-check", "goes from €249,513")
	page.Audit()

	openTab(page, "What can be promised")
	page.Charts()
	if image, _ := os.ReadFile(page.Download("Image")); !strings.HasPrefix(string(image), "\x89PNG") || len(image) < 20_000 {
		t.Errorf("the chart's image has %d bytes", len(image))
	}

	const curve = `document.querySelector('[data-chart="price-by-probability"]')`
	point := browser.Eval[struct {
		X, Y  float64
		Label string
	}](page, `(() => {
		const plot = `+curve+`.querySelector(".chart-plot"), chart = echarts.getInstanceByDom(plot);
		plot.scrollIntoView({block: "center"});
		const option = [...`+curve+`.querySelectorAll("option")].find((o) => o.value === "0.8");
		const [x, y] = chart.convertToPixel("grid", chart.getOption().series[0].data[option.index]);
		const box = plot.getBoundingClientRect();
		return {X: box.left + x, Y: box.top + y, Label: option.textContent};
	})()`)
	browser.Run(page, "clicking a price", chromedp.MouseClickXY(point.X, point.Y))
	page.Await(`location.href !== "` + first + `" && document.querySelector(".answer-sentence")`)
	awaitReport(page)
	expectTexts(t, page.Text(".answer-sentence"), "eight years in ten", strings.TrimPrefix(point.Label, "80% "))
}

func TestAnOperatorReadsTheRulesAndAsksForARelease(t *testing.T) {
	page, home := openDashboard(t)
	solveCase(page, home, "paper")
	openTab(page, "Operate")
	page.AwaitVisible("#water-values")
	page.Choose("#stage", "June")
	page.ClickText("Show")
	page.AwaitText("#rules", "Release in June")
	if charts := page.Charts(); len(charts) != 5 {
		t.Errorf("the page draws %v", charts)
	}
	page.Audit()

	page.ClickText("Release now")
	page.AwaitVisible("#storage")
	page.Choose("#stage", "July")
	page.Fill("#storage", "500")
	page.Fill("#inflow", "6,0")
	page.Fill("#price", "30")
	page.ExpectInConsole("422")
	page.ClickText("Show the release")
	page.AwaitText("#storage-note", "capacity")
	page.Audit()
	page.Fill("#storage", "56")
	page.ClickText("Show the release")
	// At a good price the policy sells down to the level, and no further.
	page.AwaitText("#advice", "Release 12")
	expectTexts(t, page.Text("#advice"), "leaves the lake at 50 hm³")
	expectFitsAPhone(t, page)
	page.Audit()
}

func TestLongNamesFitAPhoneAndLeaveRoomForThePlots(t *testing.T) {
	page, home := openDashboard(t)
	long := strings.Repeat("Lake", 15)
	stage := `{"label": "` + long + `%d", "inflow": {"values": [0, 2]}, "price": {"values": [10, 30]}}`
	page.Open(home + "/new")
	page.Upload("#instance-file", writeTemp(t, "long.json", fmt.Sprintf(`{"currency": "NOK",
		"reservoir": {"capacity": 10, "initial": 6, "max_release": 4, "step": 1}, "production": {"mwh_per_hm3": 1},
		"stages": [`+stage+`, `+stage+`], "simulation": {"years": 1000},
		"guarantees": [{"name": %q, "at": [1], "min_storage": 5, "probability": 0.5}]}`, 1, 2, long)))
	page.AwaitText("#instance-outcome", "filled from")
	runStudy(page)
	awaitExtras(page)
	openTab(page, "What can be promised")
	page.AwaitText("#map-promise", "is NOK")
	page.Audit()
	chartsOfAllTabs(page)
	if ticks := page.Text(`[data-chart="sample-inflows"] .chart-plot`); strings.Contains(ticks, long) || !strings.Contains(ticks, "LakeLakeLak…") {
		t.Errorf("the axis reads %q", ticks)
	}
	page.Audit()
	for _, tab := range [][2]string{{"Operate", "#water-values"}, {"Release now", "#storage"}, {"Download", "#comment"}} {
		page.ClickText(tab[0])
		page.AwaitVisible(tab[1])
		page.Audit()
	}
}
