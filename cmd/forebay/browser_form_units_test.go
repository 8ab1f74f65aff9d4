//go:build long

package main

import "testing"

func TestChangingTheFormsUnitsKeepsTheStudyAndItsUploads(t *testing.T) {
	page, home := openDashboard(t)
	inflows, _ := writeRecords(t)
	page.Open(home + "/new")
	page.AwaitText("#preview", "Average gain")
	cost := page.Text("#preview-cost")

	page.Choose("#f-units", "US")
	page.Await(`document.getElementById("f-reservoir-capacity").value === "810 713" && !document.querySelector("#preview.stale")`)
	page.Await(`document.activeElement.id === "f-units"`)
	if got := page.Text("#preview-cost"); got != cost {
		t.Errorf("the guarantee cost %s, and now %s", cost, got)
	}
	page.Audit()

	page.ClickText("Records that I upload")
	page.Upload("#record-inflow-files", inflows)
	page.Choose("#record-inflow .record-question select", "l/s: litres a second")
	page.AwaitText("#record-inflow .record-summary", "af a year")
	page.Choose("#f-units", "Metric")
	page.AwaitText("#record-inflow .record-summary", "hm³ a year")
	if got := page.Value("#f-reservoir-capacity"); got != "1000" {
		t.Errorf("the capacity is back as %s", got)
	}
}
