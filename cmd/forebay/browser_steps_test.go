//go:build long

package main

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

// awaitSteps waits until just these steps are in sight.
func awaitSteps(page *browser.Page, ids string) {
	page.Await(fmt.Sprintf(`[...document.querySelectorAll(".step")].filter((step) => step.checkVisibility()).map((step) => step.id).join(" ") === %q`, ids))
}

func awaitDrawn(page *browser.Page, words string) {
	page.Await(fmt.Sprintf(`document.getElementById("lake-words").textContent.replaceAll("\u00a0", " ").includes(%q)`, words))
}

func goBack(page *browser.Page) { browser.Eval[chromedp.Void](page, `history.back()`) }

func TestAFirstStudyGoesThroughFourSteps(t *testing.T) {
	page, home := openDashboard(t)
	inflows, _ := writeRecords(t)
	page.Open(home + "/new")
	awaitSteps(page, "records")
	page.ClickText("Records that I upload")
	page.Upload("#record-inflow-files", inflows)
	page.Choose("#record-inflow .record-question select", "l/s: litres a second")
	page.AwaitText("#record-inflow .record-summary", "240 months with data")
	page.Fill("#f-history-typed-price", "60")
	page.Audit()

	page.ClickText("Next: Plant")
	for id, text := range map[string]string{"reservoir-capacity": "800", "reservoir-initial": "900", "reservoir-max-release": "400", "production-mwh-per-hm3": "250"} {
		page.Fill("#f-"+id, text)
	}
	page.Audit()
	page.ClickText("Next: Promises")
	page.Fill("#f-guarantees-0-min-storage", "700")
	page.ClickText("Sep")
	awaitDrawn(page, "Capacity: 800 hm³. Guarantee 1: at least 700 hm³, Jul–Sep, 90% of years.")
	page.Audit()
	goBack(page)
	awaitSteps(page, "plant")
	page.Open(home + "/new#run")
	awaitSteps(page, "run")

	// The fault marks its step, and its link leads there.
	page.AwaitVisible(`.steps a[href="#plant"] .step-fault`)
	page.Click("#preview .problems a")
	page.Await(`document.activeElement.id === "f-reservoir-initial" && location.hash === "#plant"`)
	page.Fill("#f-reservoir-initial", "500")
	page.Await(`!document.querySelector(".step-fault:not([hidden])")`)

	// So does that of a refused form, into a fold that has been closed.
	page.Fill("#f-simulation-seed", "lucky")
	page.ExpectInConsole("422")
	page.ClickText("Run the study")
	page.AwaitVisible("#problems")
	page.ClickText("Method settings")
	page.Click(`.steps a[href="#records"]`)
	page.Audit()
	page.Click("#problems a")
	page.Await(`document.activeElement.id === "f-simulation-seed"`)
	page.Fill("#f-simulation-seed", "2")
	coarsen(page)
	runStudy(page)
	expectTexts(t, page.Text("main"), "700 hm³")
}

func TestWithoutScriptsTheStepsAreOneForm(t *testing.T) {
	page, home := openDashboard(t)
	page.AllowScripts(false)
	page.Open(home + "/new")
	awaitSteps(page, "records plant promises run")
	page.ExpectInConsole("422")
	browser.Eval[chromedp.Void](page, `document.getElementById("f-guarantees-1-on").click()`)
	page.AwaitVisible("#f-guarantees-1-max-storage")
	browser.Eval[chromedp.Void](page, `{ document.getElementById("f-reservoir-capacity").value = "1200"; document.querySelector("#run [type=submit]").click(); }`)
	page.AwaitText("#problems", "Dates of guarantee 2")
	awaitDrawn(page, "Capacity: 1,200 hm³")
}

func TestReplacingEveryValueUnticksMadeUp(t *testing.T) {
	page, home := openDashboard(t)
	const year = "2001\t10\t20\t30\t40\t50\t60\t70\t80\t90\t100\t110\t120\r\n"
	page.Open(home + "/new")
	page.AwaitText("#periods .holds", "Made-up values")
	page.Paste("#f-stages-0-inflow-values", year)
	awaitValue(page, "f-stages-11-inflow-values", "120")
	page.Await(`!document.querySelector("#preview.stale") && document.getElementById("f-synthetic").checked`)
	page.Paste("#f-stages-0-price-values", year)
	page.Await(`!document.getElementById("f-synthetic").checked`)
}
