//go:build long

package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

var (
	runTabs     = []string{"Compare policies", "What can be promised", "Through the year", "On the record", "Operate", "Inputs and method"}
	printedPage = regexp.MustCompile(`/Type /Page\b`)
)

// openTab clicks a tab of the run in sight, and waits for its page.
func openTab(page *browser.Page, name string) {
	browser.Eval[chromedp.Void](page, `[...document.querySelectorAll(".tabs a")].find((a) => a.textContent === "`+name+`").id = "wanted-tab"`)
	page.Click("#wanted-tab")
	page.Await(`!document.querySelector("#wanted-tab") && document.readyState === "complete"`)
	page.AwaitText(".tabs [aria-current]", name)
}

// chartsOfAllTabs ends on the last tab.
func chartsOfAllTabs(page *browser.Page) (ids []string) {
	for _, name := range append([]string{"Brief"}, runTabs...) {
		openTab(page, name)
		awaitExtras(page)
		ids = append(ids, page.Charts()...)
	}
	return ids
}

func expectOneSheet(t *testing.T, page *browser.Page) {
	t.Helper()
	for name, paper := range map[string]chromedp.PaperSize{"A4": chromedp.PaperA4, "Letter": chromedp.PaperLetter} {
		if sheets := len(printedPage.FindAll(browser.Run(page, "printing", chromedp.PrintToPDF(chromedp.PDFPaper(paper))), -1)); sheets != 1 {
			t.Errorf("%s prints on %d sheets of %s", page.Text("h1"), sheets, name)
		}
	}
}

// wordsOnPage has all text, hidden text and the charts' own too, but for menus and closed details.
const wordsOnPage = `(() => {
	const body = document.body.cloneNode(true), texts = [];
	body.querySelectorAll("nav, script, details:not([open]) > :not(summary)").forEach((part) => part.remove());
	for (const walk = document.createTreeWalker(body, NodeFilter.SHOW_TEXT); walk.nextNode(); ) texts.push(walk.currentNode.data);
	return texts.join(" ");
})()`

// outOfSight lists the cells of tables about a few policies or promises that a phone does not show.
const outOfSight = `[...document.querySelectorAll(":is(.side-by-side, .stacks, .brief) tbody td")]
	.filter((cell) => cell.checkVisibility() && cell.getBoundingClientRect().right > innerWidth).map((cell) => cell.textContent)`

func fullestStudy() solver.Instance {
	in := study.Examples()[1].Instance
	in.Name, in.Synthetic = strings.Repeat("Upper valley lake ", 8), false
	in.Reservoir.Step, in.History.PriceClasses, in.History.Regimes, in.Simulation.Years = 103, 1, 2, new(2000)
	in.Viability = solver.ViabilitySettings{GainStep: 4e6, Levels: []float64{824}}
	in.Practice = &solver.Practice{RuleCurve: solver.PerStage{900}}
	in.Guarantees = append(in.Guarantees,
		solver.Guarantee{Name: "Spring fishing on the upper lake", At: []int{2, 3}, MinStorage: new(100.0), Probability: 0.55},
		solver.Guarantee{Name: "Autumn flood room for the town", At: []int{10}, MinStorage: new(200.0), MaxStorage: new(930.0), Probability: 0.5})
	in.Demands[0].Probability, in.Demands[1].Probability = new(0.5), new(0.5)
	return in
}

func TestABriefIsShortAndPrintsOnOneSheet(t *testing.T) {
	page, home := openDashboard(t)
	api := apiClient{t: t, home: home}
	alpine := study.Examples()[1].Instance
	alpine.Reservoir.Step, alpine.Viability.GainStep, alpine.Simulation.Years = 50, 2e6, new(2000)
	for _, in := range []solver.Instance{smallStudy(t, 100), alpine, fullestStudy()} {
		id := api.submit(in)
		api.await(id, "done")
		for _, query := range []string{"?units=us", "?units=metric"} {
			page.Open(home + "/runs/" + id + query)
			awaitExtras(page)
			page.Charts()
			text := browser.Eval[string](page, wordsOnPage)
			pictures := browser.Eval[int](page, `document.querySelectorAll("main :is(svg, img, canvas)").length`)
			words, term := len(strings.Fields(text)), regexp.MustCompile(`(?i)multiplier|\bdual|regime`).FindString(text)
			if t.Logf("%d words, %d pictures", words, pictures); words > 450 || pictures > 3 || pictures == 0 || term != "" {
				t.Errorf("the brief has %d words, %d pictures and the term %q: %s", words, pictures, term, text)
			}
			expectOneSheet(t, page)
		}
		page.Audit()
	}

	// The fullest has five policies and five promises.
	for _, name := range runTabs {
		openTab(page, name)
		page.Charts()
		page.Audit()
		page.Resize(375, 740)
		if cells := browser.Eval[[]string](page, outOfSight); len(cells) > 0 {
			t.Errorf("%s: these lie off a phone's screen: %q", name, cells)
		}
		page.Resize(1280, 900)
	}
}

func TestAnAddressOfTheOnePageResultLeadsToItsTab(t *testing.T) {
	page, home := openDashboard(t)
	api := apiClient{t: t, home: home}
	id := api.submit(smallStudy(t, 100))
	api.await(id, "done")
	for section, tab := range map[string]string{"gains": "/policies", "map": "/promises", "paths": "/year", "method": "/method"} {
		page.Open(home + "/runs")
		page.Open(home + "/runs/" + id + "#" + section)
		page.AwaitVisible("#" + section)
		if !strings.HasSuffix(page.URL(), tab+"#"+section) {
			t.Errorf("#%s leads to %s", section, page.URL())
		}
	}
	if charts := chartsOfAllTabs(page); len(slices.Compact(slices.Sorted(slices.Values(charts)))) != len(charts) {
		t.Errorf("a chart stands on two tabs: %v", charts)
	}
}
