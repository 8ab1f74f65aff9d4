//go:build long

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/solver/study"
)

// openTouristLake solves the example with few simulated years, and returns its run's address.
func openTouristLake(t *testing.T) (*browser.Page, string) {
	t.Helper()
	page, home := openDashboard(t)
	in := study.Examples()[0].Instance
	in.Simulation.Years = new(2000)
	body, err := json.Marshal(in)
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.Post(home+"/api/v1/runs", "application/json", bytes.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var accepted struct{ ID string }
	if err := json.NewDecoder(response.Body).Decode(&accepted); err != nil {
		t.Fatal(err)
	}
	run := home + "/runs/" + accepted.ID
	page.Open(run + "/promises")
	awaitReport(page)
	awaitExtras(page)
	return page, run
}

func TestAClickOnTheLineOfTheOddsWantedGetsThoseOdds(t *testing.T) {
	page, run := openTouristLake(t)
	// On a row of the map, between two rows, and a little past the line.
	for _, at := range []struct{ level, pixelsRight, spare float64 }{{65, 0, 0.015}, {63, 0, 0.08}, {50, 6, 0.015}} {
		page.Open(run + "/promises")
		page.Charts()
		page.Fill("#map-odds", "85")
		page.AwaitText("#map-promise", "odds of 85% is €16")
		page.Fill("#map-odds", "80")
		page.AwaitText("#map-promise", "odds of 80%")
		point := browser.Eval[[2]float64](page, fmt.Sprintf(`((level) => {
			const plot = document.querySelector("#map .chart-plot"), chart = echarts.getInstanceByDom(plot);
			plot.scrollIntoView({block: "center"});
			const line = chart.getOption().series.find((s) => s.id === "wanted").data;
			const above = line.findIndex((p) => p[1] >= level), [a, b] = line.slice(above - 1);
			const [x, y] = chart.convertToPixel("grid", [a[0] + (b[0] - a[0]) * (level - a[1]) / (b[1] - a[1]), level]);
			const box = plot.getBoundingClientRect();
			return [box.left + x, box.top + y];
		})(%v)`, at.level))
		browser.Run(page, "clicking the line", chromedp.MouseClickXY(point[0]+at.pixelsRight, point[1]))
		page.Await(`!location.href.startsWith("` + run + `")`)
		awaitReport(page)
		if v := shownReport(t, page).Viability; v.ProbabilityLow < 0.8 || v.ProbabilityLow > 0.8+at.spare {
			t.Errorf("a click at %v hm³ runs a target of %v, which is sure of %v", at.level, v.Gain, v.ProbabilityLow)
		}
	}

	image := func(odds string) []byte {
		page.Open(run + "/promises")
		page.Charts()
		page.Fill("#map-odds", odds)
		page.Await(`document.querySelectorAll("figure:not([data-chart=viability-map]) .chart-image").forEach((b) => b.remove()) ?? true`)
		saved, _ := os.ReadFile(page.Download("Image"))
		return saved
	}
	if bytes.Equal(image("80"), image("50")) {
		t.Error("the map's image lacks the line of the odds wanted")
	}
}

func TestAnotherMonthBringsItsUsualFiguresButKeepsThoseTyped(t *testing.T) {
	page, run := openTouristLake(t)
	expect := func(stage int, price string) {
		t.Helper()
		inflows, mean := study.Examples()[0].Instance.Stages[stage].Inflow.Values, 0.0
		for _, inflow := range inflows {
			mean += inflow / float64(len(inflows))
		}
		if got := page.Value("#inflow") + " " + page.Value("#price"); got != fmt.Sprintf("%.4g %s", mean, price) {
			t.Errorf("stage %d has %q, but its mean inflow is %v", stage, got, mean)
		}
	}
	page.Open(run + "/release")
	january := page.Value("#price")
	page.Choose("#stage", "July")
	if expect(6, page.Text("#price-usual")); page.Value("#price") == january {
		t.Error("January's price stays")
	}
	page.Fill("#price", "45")
	page.Choose("#stage", "May")
	expect(4, "45")
	page.ClickText("Show the release")
	page.AwaitText("#advice", "in May")
	page.Choose("#stage", "October")
	expect(9, "45")
	page.Audit()
	expectFitsAPhone(t, page) // with four policies
}
