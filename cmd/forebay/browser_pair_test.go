//go:build long

package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// openPair opens the tab that compares the policies of the tourist lake.
func openPair(t *testing.T) (*browser.Page, *study.Report) {
	page, home := openDashboard(t)
	page.Open(home + "/")
	paper, err := os.ReadFile("../../solver/testdata/paper.json")
	noError(t, err)
	id := browser.Eval[string](page, `fetch("/api/v1/runs", {
		method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ ...`+string(paper)+`, simulation: { years: 50000 } }),
	}).then((response) => response.json()).then((run) => run.id)`)
	page.Open(home + "/runs/" + id + "/policies")
	awaitReport(page)
	awaitExtras(page)
	page.Charts()
	return page, shownReport(t, page)
}

// pointAt brings a figure into sight, and gives the place of a gain on it.
func pointAt(page *browser.Page, figure string, gain float64) (x, y float64) {
	at := browser.Eval[[2]float64](page, fmt.Sprintf(`{
		const plot = document.querySelector("[data-chart=%s] .chart-plot");
		plot.scrollIntoView({ block: "center", behavior: "instant" });
		const box = plot.getBoundingClientRect();
		[box.x + echarts.getInstanceByDom(plot).convertToPixel({ xAxisIndex: 0 }, %v), box.y + box.height / 3];
	}`, figure, gain))
	return at[0], at[1]
}

func TestAGainTargetIsTypedOrDraggedAndThePairChosen(t *testing.T) {
	page, report := openPair(t)
	expectOdds := func(gain float64, policies ...*study.Simulation) {
		t.Helper()
		for i, s := range policies {
			reached, joint := s.Exceedance.At(gain)
			got := browser.Eval[[]string](page, fmt.Sprintf(`[...document.querySelectorAll("#pair-odds tbody tr:nth-child(%d) .value")].map((value) => value.textContent)`, i+1))
			if got[0] != format.Probability(reached) || got[2] != format.Probability(joint) {
				t.Errorf("at %v the page reads %q for %v and %v", gain, got, reached, joint)
			}
		}
	}
	chance, viability, atOwn := report.Chance.Simulation, report.Viability.Simulation, page.Text("#pair-odds")
	page.Audit()

	for text, gain := range map[string]float64{
		"180 000": 180e3, "€300k": 300e3, "0.2 million": 200e3, "210,000": 210e3, "220.000": 220e3, "0,275M EUR": 275e3, "1.234,5": 1234.5, "−€5": -5, "€84M": 84e6,
	} {
		page.Fill("#pair-gain", text)
		if got := page.Value("#pair-run [name=gain]"); got != fmt.Sprintf("%.10g", gain) {
			t.Errorf("%q is read as %s", text, got)
		}
		expectOdds(gain, chance, viability)
	}
	for _, text := range []string{"much", "25 00", "$200000", "2 constructor"} {
		if page.Fill("#pair-gain", text); !strings.Contains(page.Text("#pair-gain-error"), "not an amount in €") || page.Value("#pair-gain") != text {
			t.Errorf("%q is not refused, or is lost", text)
		}
	}
	page.Audit()
	if page.Fill("#pair-gain", "250 000"); page.Text("#pair-odds") != atOwn {
		t.Errorf("the study's own target reads %q, and first read %q", page.Text("#pair-odds"), atOwn)
	}
	if strings.Contains(page.URL(), "target=") {
		t.Errorf("back at the study's own target, the address is %s", page.URL())
	}

	x, y := pointAt(page, "pair-histograms", 150e3)
	browser.Run(page, "clicking a gain", chromedp.MouseClickXY(x, y))
	dragged := browser.Eval[float64](page, `Number(new URLSearchParams(location.search).get("target"))`)
	if math.Abs(dragged-150e3) > 2000 {
		t.Fatalf("a click on 150,000 sets %v", dragged)
	}
	page.AwaitText("[data-chart=pair-exceedance] .chart-plot", "Target "+format.Money(dragged, "EUR"))

	page.Choose("#pair-choice [name=first]", "No guarantee (unconstrained)")
	page.AwaitText(".pair-sentence", "“No guarantee”")
	expectOdds(dragged, report.Unconstrained.Simulation, viability)
	page.Open(browser.Eval[string](page, `document.querySelector(".unit-switch a:not([aria-current])").href`))
	expectOdds(dragged, report.Unconstrained.Simulation, viability)
	if charts := page.Charts(); !slices.Contains(charts, "pair-differences") {
		t.Errorf("the charts are %v", charts)
	}
	expectTexts(t, browser.Eval[string](page, `fetch(document.querySelector("#same-years .chart-tools a").href).then((csv) => csv.text())`), "No guarantee earns more")

	page.ClickText("Run with this target")
	page.Await(`!location.search && document.querySelector("#run-line")`)
	awaitReport(page)
	if gain := shownReport(t, page).Viability.Gain; gain != dragged {
		t.Errorf("the new run aims at %v", gain)
	}
}

func TestHoveringAHistogramReadsTheBinUnderThePointer(t *testing.T) {
	page, report := openPair(t)
	page.Click("#gains summary")
	page.Charts()
	h := report.Chance.Simulation.Histogram
	// The dot of the average lies in this bin, and in its right half the next bin's start is the nearest point.
	bin := int((report.Chance.ExpectedGain - h.Start) / h.Width)
	for _, figure := range []string{"gain-histogram", "pair-histograms"} {
		x, y := pointAt(page, figure, h.Start+(float64(bin)+0.7)*h.Width)
		browser.Run(page, "hovering", chromedp.MouseEvent(chromedp.MouseMoved, x, y))
		tip := "[data-chart=" + figure + "] .chart-tip"
		page.AwaitText(tip, format.Money(h.Start+float64(bin)*h.Width, "EUR")+" to ")
		share := browser.Eval[float64](page, `parseFloat([...document.querySelectorAll("`+tip+` > div")].find((row) => row.firstChild.textContent === "Level guaranteed").lastChild.textContent)`)
		if math.Abs(share-100*h.Shares[bin]) > 0.0051 {
			t.Errorf("%s reads %v%% for %v", figure, share, h.Shares[bin])
		}
	}
}
