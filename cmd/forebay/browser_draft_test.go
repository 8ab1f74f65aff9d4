//go:build long

package main

import (
	"fmt"
	"os"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

// awaitKept waits until the browser has written a draft that holds this text.
func awaitKept(page *browser.Page, text string) {
	page.Await(fmt.Sprintf(`(forebayKept.newestFirst("drafts").then((drafts) => (window.newest = JSON.stringify(drafts[0]))), window.newest?.includes(%q))`, text))
}

func reload(page *browser.Page) {
	browser.Eval[chromedp.Void](page, `window.outdated = true, location.reload()`)
	page.Await(`!window.outdated`)
}

// changeHowItIsRead scales the inflows, which takes the file and the unit that was given for it.
func changeHowItIsRead(page *browser.Page, scale string) {
	page.Click("#record-inflow .record-reread > summary")
	page.Fill("#record-inflow-scale-0", scale)
	page.Await(fmt.Sprintf(`document.querySelector("[name='history.inflow']").value.includes("river.csv (Q, read in l/s), times %s")`, scale))
}

func TestADraftAndItsUploadsSurviveReloadBackAndANewSession(t *testing.T) {
	page, home := openDashboard(t)
	inflows, prices := writeRecords(t)
	page.Open(home + "/new")
	page.ClickText("Records that I upload")
	page.Upload("#record-price-files", prices)
	page.AwaitText("#record-price .record-summary", "240 months with data")
	page.Upload("#record-inflow-files", inflows)
	awaitKept(page, `"record-inflow"`)

	// The question is asked again, about the browser's own copy of the file.
	if err := os.Remove(inflows); err != nil {
		t.Fatal(err)
	}
	reload(page)
	page.Choose("#record-inflow .record-question select", "l/s: litres a second")
	page.AwaitText("#record-inflow .record-summary", "240 months with data")
	page.Fill("#f-reservoir-capacity", "1 050,5")
	coarsen(page)
	page.Fill("#f-name", "Kept")
	awaitKept(page, "name=Kept")

	// A restarted browser has forgotten all about its tabs.
	browser.Eval[chromedp.Void](page, `sessionStorage.clear()`)
	page.Open(home)
	page.ClickText("New study")
	page.AwaitText("#draft-restored:not([hidden])", "has been restored")
	awaitValue(page, "f-reservoir-capacity", "1 050,5")
	awaitSteps(page, "run")
	page.Audit()
	changeHowItIsRead(page, "1.1")

	runStudy(page)
	run := page.URL()
	goBack(page)
	awaitValue(page, "f-reservoir-capacity", "1 050,5")
	reload(page)
	awaitValue(page, "f-reservoir-capacity", "1 050,5")

	// A run's own form is another draft, and finds the files by what was read from them.
	page.Open(run)
	page.ClickText("Edit and run again")
	awaitValue(page, "f-name", "Kept")
	changeHowItIsRead(page, "1.2")
	page.Fill("#f-name", "Again")
	awaitKept(page, "name=Again")
	reload(page)
	awaitValue(page, "f-name", "Again")
	page.ClickText("Start afresh")
	awaitValue(page, "f-name", "Kept")

	// A new study does not open on one that has been run, but can have it back.
	page.Open(home + "/new")
	page.AwaitVisible("#draft-offered")
	awaitValue(page, "f-name", "")
	page.ClickText("Bring it back")
	awaitValue(page, "f-name", "Kept")
}

func TestTwoTabsKeepTheirOwnDrafts(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	page.Fill("#f-name", "First")
	awaitKept(page, "name=First")
	browser.Eval[bool](page, `Boolean(window.other = open("/new"))`)
	page.Await(`other.document.getElementById("draft-restored")?.hidden === false`)
	browser.Eval[bool](page, `{ const name = other.document.getElementById("f-name"); name.value = "Second"; name.dispatchEvent(new other.Event("input", { bubbles: true })) }`)
	awaitKept(page, "name=Second")
	browser.Eval[chromedp.Void](page, `other.close()`)
	reload(page)
	awaitValue(page, "f-name", "First")
}

func TestAReservoirsDraftDoesNotUndoALaterChange(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	coarsen(page)
	runStudy(page)
	page.Click(".run-menu > summary")
	page.ClickText("Save as a reservoir…")
	page.Fill("#name", "High lake")
	page.Click("main .primary")
	page.AwaitVisible("#outlook")
	reservoir := page.URL()
	page.Open(reservoir + "/edit")
	page.Fill("#f-reservoir-max-release", "350")
	awaitKept(page, "max_release=350")

	browser.Eval[bool](page, fmt.Sprintf(`fetch(%q, { method: "POST", body: new URLSearchParams({ name: "Renamed" }) }).then((answer) => answer.ok)`, reservoir+"/name"))
	page.Open(reservoir)
	page.Open(reservoir + "/edit")
	awaitValue(page, "f-reservoir-max-release", "350")
	page.ExpectInConsole("409")
	page.ClickText("Save the reservoir")
	page.AwaitText("#problems", "The reservoir has changed")
	page.ClickText("Save the reservoir")
	page.AwaitVisible("#outlook")
	page.Open(reservoir + "/edit")
	page.AwaitVisible("#draft-offered") // and not restored, now that it has been saved
}

func TestSigningOutErasesDrafts(t *testing.T) {
	const password = "a long team password"
	page, home := openDashboard(t, "--password", password)
	signIn := func() {
		page.Open(home + "/new")
		page.Fill("[name=password]", password)
		page.Click(".sign-in button")
		page.AwaitVisible("#study")
	}
	signIn()
	page.Fill("#f-name", "Private")
	awaitKept(page, "name=Private")
	page.Open(home + "/runs")
	goBack(page)
	awaitValue(page, "f-name", "Private")
	page.ClickText("Sign out")
	page.AwaitVisible(".sign-in")
	signIn()
	if left := browser.Eval[int](page, `forebayKept.newestFirst("drafts").then((drafts) => drafts.length)`); left > 0 || page.Value("#f-name") != "" {
		t.Errorf("%d drafts are left", left)
	}
}
