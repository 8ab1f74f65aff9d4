//go:build long

package main

import (
	"testing"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

func TestTheFinalValueFollowsTheSourceUntilItIsChosen(t *testing.T) {
	page, home := openDashboard(t)
	const kind, table, records = "#f-final-value-kind", "A table that I type or paste", "Records that I upload"
	switchTo := func(source, want string) {
		t.Helper()
		page.ClickText(source)
		page.Await(`!document.querySelector("#preview.stale")`)
		if got := page.Value(kind); got != want {
			t.Errorf("%s: the final value is %q, want %q", source, got, want)
		}
	}
	page.Open(home + "/new")
	switchTo(records, "sustained")
	switchTo(table, "cyclic")

	// A page that comes back with a mistake still proposes.
	page.ExpectInConsole("422")
	page.Fill("#f-reservoir-capacity", "lots")
	page.ClickText("Run the study")
	page.AwaitVisible("#problems")
	switchTo(records, "sustained")

	page.Choose(kind, "By later years' earnings")
	switchTo(table, "cyclic")
	switchTo(records, "cyclic")

	page.Open(home + "/new?example=alpine-lake")
	loaded := page.Value(kind)
	switchTo(table, loaded)
	switchTo(records, loaded)
}

func TestTheQuickAnswerSaysWhenALongRunWillFollow(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	coarsen(page)
	page.AwaitText("#preview", "a year")
	page.ClickText("Year after year")
	page.Click("#f-long-run")
	page.AwaitText("#preview", "For this year, from the storage at the start")
	page.Audit()

	page.Click("#f-long-run")
	page.ClickText("Records that I upload")
	page.Reach("#f-long-run-records")
	if !browser.Eval[bool](page, `document.querySelector("#f-long-run-records").checked`) {
		t.Error("records start without the long run")
	}
}
