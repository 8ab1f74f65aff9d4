//go:build long

package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

// madeUpTraces are daily flows from April to August 2027, with no unit in the file.
func madeUpTraces() string {
	const members = 12
	var text strings.Builder
	text.WriteString("Date")
	for m := range members {
		fmt.Fprintf(&text, ",Member %d", m+1)
	}
	for day := time.Date(2027, 4, 1, 0, 0, 0, 0, time.UTC); day.Month() < time.September; day = day.AddDate(0, 0, 1) {
		text.WriteString("\n" + day.Format(time.DateOnly))
		for m := range members {
			fmt.Fprintf(&text, ",%d", (8+m)*max(2, 9-max(day.YearDay()-150, 150-day.YearDay())/10))
		}
	}
	return text.String()
}

func TestAStudyStartsFromNowWithAForecast(t *testing.T) {
	const panel, held = "#record-forecast", `document.querySelector("[name=forecast]").value`
	page, home := openDashboard(t)
	inflows, prices := writeRecords(t)
	page.Open(home + "/new")
	page.ClickText("Records that I upload")
	page.Upload("#record-price-files", prices)
	page.Upload("#record-inflow-files", inflows)
	page.Choose("#record-inflow .record-question select", "l/s: litres a second")
	page.AwaitText("#record-inflow .record-summary", "240 months with data")
	coarsen(page)

	page.ClickText("Start from now")
	page.ClickText("Start within the year")
	page.Choose("#f-now-stage", "Apr")
	page.Fill("#f-now-date", "2027")
	page.Fill("#f-now-storage", "400")
	page.AwaitText("#preview-scope", "From now to the year's end.")
	page.Fill("#f-guarantees-0-name", "Boats")
	page.AwaitText("#now-missed", "Guarantee 1: Boats")

	// A dropped file that is still asked about holds the form back.
	page.Reach(panel)
	browser.Eval[bool](page, fmt.Sprintf(`{
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([%q], "traces.csv"));
		document.querySelector(%q).dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
	}`, madeUpTraces(), panel))
	page.AwaitVisible(panel + " .record-question")
	page.Click(`.steps a[href="#plant"]`)
	page.ClickText("Run the study")
	page.AwaitText(panel+" .record-busy", "has not been read yet")
	page.Await(`document.activeElement.matches(".record-question select")`)
	page.ClickText("Remove the inflow forecast")
	page.Await(held + ` === "" && document.activeElement.id === "record-forecast-files"`)

	page.Click(panel + " .record-paste summary")
	page.Fill(panel+"-text", madeUpTraces())
	page.Choose(panel+" .record-question select", "m3/s: cubic metres a second")
	page.AwaitText(panel+" .record-summary", "12 traces of 5 months, from Apr 2027 to Aug 2027")
	page.AwaitText("#preview-scope", "with the forecast")

	// The forecast follows the record's step, and keeps its answer.
	page.Choose("#record-inflow-step-0", "Weeks")
	page.AwaitText(panel+" .record-summary", "weeks, from 26 Mar 2027")
	page.Choose("#record-inflow-step-0", "Months")
	page.AwaitText(panel+" .record-summary", "12 traces of 5 months")

	page.ClickText("Price outlook")
	page.Upload("#record-forward-files", writeTemp(t, "quotes.csv", "Month,Price (EUR/MWh)\n2027-04,61\n2027-05,48\n2027-06,52\n"))
	page.AwaitText("#record-forward .record-summary", "3 months with a price")
	page.Audit()

	forecast := browser.Eval[string](page, held)
	page.ClickText("Run the study")
	page.Await(`location.pathname.startsWith("/runs/")`)
	page.Open(home + "/new?from=" + strings.TrimPrefix(browser.Eval[string](page, "location.pathname"), "/runs/"))
	page.AwaitText(panel+" .record-summary", "12 traces of 5 months")
	page.AwaitText("#record-forward .record-summary", "3 months with a price")
	if page.Value("#f-now-date") != "2027-04-01" || page.Value("#f-now-stage") != "3" || browser.Eval[string](page, held) != forecast {
		t.Errorf("the form came back with %s, period %s and %s", page.Value("#f-now-date"), page.Value("#f-now-stage"), browser.Eval[string](page, held))
	}

	// A season that its file does not name is typed, and a stale one is refused beside the panel.
	page.Upload(panel+"-files", writeTemp(t, "bulletin.csv", "Exceedance,Volume (hm3)\n90%,500\n50%,800\n10%,1200\n"))
	page.Fill(panel+" .record-question input", "Apr-Jul 2026")
	page.AwaitText(panel+" .record-summary", "A volume for April to July 2026")
	page.ExpectInConsole("422")
	page.ClickText("Run the study")
	page.AwaitText(panel+" .notice.error", "The forecast is stale")
	page.Audit()

	page.ClickText("A season's volume that I type")
	page.Choose("#f-forecast-season-from", "Apr")
	page.Choose("#f-forecast-season-to", "Jul")
	page.Fill("#f-forecast-season-exceedance-volume", "500; 800; 1200")
	page.AwaitText("#preview-scope", "with the forecast")

	page.Upload("#instance-file", "../../web/internal/form/testdata/outlook.json")
	page.AwaitText(panel+" .record-summary", "2 traces of 3 months")
	page.ClickText("Remove the inflow forecast")
	page.AwaitText("#preview-scope", "From now to the year's end.")
}
