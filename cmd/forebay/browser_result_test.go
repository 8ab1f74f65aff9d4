//go:build long

package main

import (
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

// solveCase runs one of the solver's reference cases through the form, and leaves its result open.
func solveCase(page *browser.Page, home, name string) (sentence string) {
	page.Open(home + "/new")
	page.Upload("#instance-file", filepath.Join("..", "..", "solver", "testdata", name+".json"))
	page.AwaitText("#instance-outcome", "filled from")
	return runStudy(page)
}

func TestTheMapAnswersAndItsRunsAreCompared(t *testing.T) {
	page, home := openDashboard(t)
	solveCase(page, home, "off-grid")
	openTab(page, "What can be promised")
	awaitExtras(page)
	first := page.URL()
	page.Charts()

	page.Hover("#map .chart-plot")
	page.AwaitText("#map .chart-tip", "Best odds")
	page.Click("#map .chart-plot")
	page.Await(`location.href !== "` + first + `" && document.querySelector(".answer-sentence")`)
	awaitReport(page)

	page.ClickText("More")
	page.Fill("#run-name", "From the map")
	page.ClickText("Rename")
	page.AwaitText("h1", "From the map")
	page.ClickText("Runs")
	page.Click("tbody tr:nth-child(1) .run-tick input")
	page.Click("tbody tr:nth-child(2) .run-tick input")
	page.Audit()
	page.ClickText("Compare")
	page.AwaitVisible("#differences")
	if charts := page.Charts(); len(charts) == 0 {
		t.Error("the comparison has no chart")
	}
	page.Audit()

	page.Open(home + "/runs?q=map")
	page.Click(".run-tick input")
	page.ClickText("Delete…")
	page.AwaitText("form.narrow-page", "From the map")
	page.Audit()
	page.Click("form.narrow-page button")
	page.Await(`document.querySelectorAll(".run-tick input").length === 1 && !document.querySelector("tbody").innerText.includes("From the map")`)
}

func TestAReportOpensFromAFileWithNoNetwork(t *testing.T) {
	const comment = `=1+1 <img src=x onerror="console.error('ran')">`
	page, home := openDashboard(t)
	sentence := solveCase(page, home, "off-grid")
	awaitExtras(page)
	onScreen := chartsOfAllTabs(page)
	page.ClickText("Download")
	page.Fill("#title", "For the board")
	page.Fill("#comment", comment)
	page.Audit()
	report := page.Download("Download the report")

	page.Open((&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(report), "/")}).String())
	expectTexts(t, page.Text("main"), "For the board", comment, sentence)
	inFile := page.Charts()
	for _, id := range onScreen {
		if !slices.Contains(inFile, id) && id != "release-rule" { // the report has the rules as tables
			t.Errorf("the report lacks the chart %s", id)
		}
	}
	if fetched := browser.Eval[[]string](page, `performance.getEntriesByType("resource").map((entry) => entry.name)`); len(fetched) > 0 {
		t.Errorf("the report fetches %v", fetched)
	}
	page.Audit()
	if !browser.Eval[bool](page, `document.querySelector("#brief").offsetTop < document.querySelector(".chapter").offsetTop`) {
		t.Error("the report does not open with the brief")
	}
}

func TestAManagerOpensASharedLinkUntilItIsRevoked(t *testing.T) {
	const password = "a long enough password"
	page, home := openDashboard(t, "--password", password)
	page.ExpectInConsole("401")
	page.Open(home + "/new")
	page.Fill("input[type=password]", password)
	page.Audit()
	page.Click(".sign-in button")
	page.AwaitVisible("#study")
	sentence := solveCase(page, home, "three-stage")
	page.ClickText("Share")
	page.ClickText("Make a link")
	link := page.Text(".share-url")
	page.Audit()

	manager := browser.Start(t)
	manager.Open(link)
	expectTexts(t, manager.Text(".answer-sentence"), sentence)
	manager.Charts()
	for _, address := range browser.Eval[[]string](manager, `[...document.querySelectorAll("a[href], form")].map((e) => e.href ?? e.action)`) {
		if strings.HasPrefix(address, home) && !strings.HasPrefix(address, link) && !strings.HasPrefix(address, home+"/help") {
			t.Errorf("a reader is offered %s, which the link does not reach", address)
		}
	}

	page.ClickText("Revoke")
	page.Await(`!document.querySelector(".share-url")`)
	manager.ExpectInConsole("Failed to load resource")
	manager.Open(link)
	if text := manager.Text("main"); strings.Contains(text, sentence) {
		t.Error("the revoked link still shows the result")
	}
	manager.Audit()
}

func TestALongRunShowsItsProgressAndCanBeCancelled(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home)
	page.Audit()
	page.Click(`a[href="/new?example=tourist-lake"]`)
	page.AwaitVisible("#study")
	page.Fill("#f-simulation-years", "100 000 000")
	page.ClickText("Run the study")
	page.AwaitText("#solving", "%")
	page.ClickText("Cancel")
	page.AwaitText("main", "Run again as it is")
	page.Audit()
	page.ClickText("Edit and run again")
	page.AwaitVisible("#study")
	if got := page.Value("#f-simulation-years"); got != "100 000 000" {
		t.Errorf("the cancelled run comes back with %q years", got)
	}
}

func TestASweepIsStartedFromAResult(t *testing.T) {
	page, home := openDashboard(t)
	solveCase(page, home, "three-stage")
	page.ClickText("More")
	page.ClickText("Sweep over")
	page.AwaitVisible("form.narrow-page")
	page.Audit()
	page.ClickText("Start the sweep")
	page.AwaitVisible("figure.chart")
	page.Charts()
	page.Audit()
}
