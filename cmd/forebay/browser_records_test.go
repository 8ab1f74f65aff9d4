//go:build long

package main

import (
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

func TestAnUploadIsCorrectedAndItsYearsReplayed(t *testing.T) {
	page, home := openDashboard(t)
	inflows, prices := writeRecords(t)
	page.Open(home + "/new")
	page.ClickText("Records that I upload")

	page.ExpectInConsole("413")
	page.Upload("#record-price-files", writeTemp(t, "wide.csv", "2020-01,"+strings.Repeat("1,", 3000)))
	page.AwaitText("#record-price .notice", "more than 2000 columns")
	page.Upload("#record-price-files", prices)
	page.AwaitText("#record-price .record-summary", "240 months with data")
	page.Upload("#record-price-files", writeTemp(t, "huge.csv", strings.Repeat(" ", 61<<20)))
	page.AwaitText("#record-price .record-busy", "limit of 60 MB")

	// Each correction keeps the earlier ones, also one that is still being read.
	page.Upload("#record-inflow-files", inflows)
	page.Choose("#record-inflow .record-question select", "l/s: litres a second")
	page.AwaitText("#record-inflow .record-summary", "240 months with data")
	browser.Eval[bool](page, `[["step", "week"], ["scale", "1,1"]].every(([option, value]) => {
		const control = document.querySelector("#record-inflow-" + option + "-0");
		control.value = value;
		return control.dispatchEvent(new Event("change", { bubbles: true }));
	})`)
	page.AwaitText("#record-inflow .record-summary", "1,040 weeks with data")
	page.Await(`document.querySelector("[name='history.inflow']").value.includes("read in l/s), times 1.1")`)
	page.Choose("#record-inflow-step-0", "Months")
	page.AwaitText("#record-inflow .record-summary", "240 months with data")

	runStudy(page)
	expectTexts(t, page.Text("#brief"), "of 20 recorded years", "The inflow record is short")
	openTab(page, "On the record")
	expectTexts(t, page.Text("#long-run-replay"), "20 complete years from 2000 to 2019", "each of 20 pairings")
	page.ClickText("Each recorded year on its own")
	expectTexts(t, page.Text("#replay"), "20 complete years from 2000 to 2019", "in years held out", "With perfect foresight")
	expectTexts(t, strings.Join(page.Charts(), " "), "replay-years", "replay-storage")
	openTab(page, "Inputs and method")
	expectTexts(t, page.Text("#fit"), "river.csv (Q, read in l/s), times 1.1", "prices.csv")
	expectTexts(t, strings.Join(page.Charts(), " "), "fit-inflow", "fit-correlation", "fit-totals", "fit-price")
}
