//go:build long

package main

import (
	"fmt"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

func TestAnOperatorSavesAReservoirAndComesBackForOutlooks(t *testing.T) {
	page, home := openDashboard(t)
	inflows, prices := writeRecords(t)
	page.Open(home + "/new")
	page.ClickText("Records that I upload")
	page.Upload("#record-price-files", prices)
	page.AwaitText("#record-price .record-summary", "240 months with data")
	page.Upload("#record-inflow-files", inflows)
	page.Choose("#record-inflow .record-question select", "l/s: litres a second")
	page.AwaitText("#record-inflow .record-summary", "240 months with data")
	coarsen(page)
	runStudy(page)
	page.Click(".run-menu > summary")
	page.ClickText("Save as a reservoir…")
	page.Fill("#name", "High lake")
	page.Audit()
	page.Click("main .primary")
	page.AwaitText("#outlook", "New outlook")
	reservoir := page.URL()
	page.Audit()

	// The last September lies after the summer's promise. It is always on offer, and so are the months beside it.
	year, month, _ := time.Now().Date()
	september := time.Date(year, month-(month+3)%12, 1, 0, 0, 0, 0, time.UTC)
	traces := "Date,Member 1 (m3/s),Member 2 (m3/s),Member 3 (m3/s)\n"
	for day := september; day.Month() < time.December; day = day.AddDate(0, 0, 1) {
		traces += fmt.Sprintf("%s,%d,%d,%d\n", day.Format(time.DateOnly), 20+day.Day()%3, 30+day.Day()%5, 45+day.Day()%7)
	}
	page.Choose("#period", september.Format("January 2006"))
	page.Fill("[name='now.storage']", "99 999")
	page.ExpectInConsole("422")
	// One press is enough, although it starts the reading of the text, which moves the button.
	page.Click("#record-forecast .record-paste > summary")
	browser.Eval[bool](page, fmt.Sprintf(`document.getElementById("record-forecast-text").focus(), document.execCommand("insertText", false, %q)`, traces))
	page.Press("#record-forecast ~ .primary", `document.querySelector("#record-forecast .record-summary")`)
	page.Await(`document.activeElement.matches("[name='now.storage'][aria-invalid]")`)
	page.AwaitText("#record-forecast .record-summary", "3 traces of 3 months")
	page.Fill("[name='now.storage']", "400")
	page.ClickText("The year so far")
	page.Click("[name='now.failed']")
	page.Audit()
	page.ClickText("Show the outlook")
	awaitReport(page)
	page.ClickText("Edit and run again")
	page.AwaitText("#record-forecast .record-summary", "3 traces of 3 months")
	if storage := page.Value("[name='now.storage']"); storage != "400" {
		t.Errorf("the form came back with a storage of %q", storage)
	}

	// The missed promise stays ticked from September to its year's end only.
	page.Open(reservoir)
	for _, c := range []struct {
		month  time.Time
		ticked bool
	}{{september.AddDate(0, 1, 0), true}, {september.AddDate(0, -1, 0), false}} {
		page.Choose("#period", c.month.Format("January 2006"))
		page.Await(fmt.Sprint(`document.querySelector("[name='now.failed']").checked === `, c.ticked))
	}
	expectTexts(t, page.Text(".outlook-list"), september.Format("2 Jan 2006"), "400", "Traces", "Missed")

	page.ClickText("Add to the records")
	page.Click("#record-inflow .record-paste > summary")
	page.Fill("#record-inflow-text", "Month\tInflow (hm3)\n2020-01\t70\n2020-02\t65,5\n")
	page.AwaitText("#record-inflow .record-summary", "2 months with data")
	page.Fill("[name='price.2020-01-01']", "61")
	page.Audit()
	page.ClickText("Add them")
	page.AwaitText("#records", "2 inflows added and 1 price added.")
	expectTexts(t, page.Text("#records"), "Jan 2000 to Feb 2020")

	page.ClickText("Change")
	page.Fill("#f-reservoir-max-release", "350")
	page.ClickText("Save the reservoir")
	page.AwaitText("main > section:last-child .facts", "350")
	page.Open(home)
	page.AwaitText("main", "High lake")
	page.Audit()
	page.Open(reservoir)
	page.ClickText("Delete…")
	page.AwaitText(".notice", "also deletes its 1 outlook")
	page.Audit()
	page.Click("main .danger")
	page.AwaitText("main", "To save one")
}
