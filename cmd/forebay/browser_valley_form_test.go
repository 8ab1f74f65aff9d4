//go:build long

package main

import (
	"fmt"
	"testing"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

// addSite presses the button, and fills in the new site's fields, which are given by the end of their ids.
func addSite(page *browser.Page, slot int, kind string, fields ...string) {
	page.ClickText("Add a site")
	page.Await(fmt.Sprintf(`document.activeElement.name === "sites[%d].kind"`, slot))
	page.Click(fmt.Sprintf(`[name="sites[%d].kind"][value="%s"]`, slot, kind))
	for i := 0; i < len(fields); i += 2 {
		page.Fill(fmt.Sprintf("#f-sites-%d-%s", slot, fields[i]), fields[i+1])
	}
}

func awaitDiagram(page *browser.Page, words string) {
	page.Await(fmt.Sprintf(`document.querySelector("#drawing .valley desc")?.textContent.replaceAll("\u00a0", " ").includes(%q)`, words))
}

func TestAValleyIsBuiltInTheFormAndRun(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	page.Fill("#f-reservoir-step", "100")
	addSite(page, 0, "plant", "name", "Gorge", "reservoir-max-release", "300 m3/s", "production-mwh-per-hm3", "60")
	addSite(page, 1, "", "name", "Pond", "reservoir-capacity", "200", "reservoir-initial", "100", "reservoir-max-release", "900",
		"production-mwh-per-hm3", "90", "inflow-factor", "20 %", "reservoir-step", "50")
	awaitDiagram(page, "Its outflow goes to Pond. Pond: Lake of 200 hm³, turbines 900 hm³ a month, 20% of the main inflow")
	page.Audit()

	page.Choose("#f-guarantees-0-site", "Pond")
	page.Fill("#f-guarantees-0-min-storage", "150")
	page.Fill("#f-sites-1-name", "Lower lake")
	page.Await(`document.querySelector("#f-guarantees-0-site :checked").textContent === "Lower lake"`)

	page.Click("#f-sites-0-remove")
	awaitDiagram(page, "main inflow. Its outflow goes to Lower lake")
	page.Click("#site-removed button")
	awaitDiagram(page, "Its outflow goes to Gorge")

	page.Fill("#f-name", "Three sites")
	awaitKept(page, "name=Three+sites")
	reload(page)
	awaitValue(page, "f-sites-0-reservoir-max-release", "300 m3/s")
	awaitDiagram(page, "Guarantee 1: at least 150 hm³, 90% of years")
	page.AwaitVisible("#preview-gain")

	runStudy(page)
	page.AwaitText("main", "Lower lake")
}

func TestASiteTakesARecordOfItsOwnBesideTheMainOne(t *testing.T) {
	page, home := openDashboard(t)
	inflows, _ := writeRecords(t)
	page.Open(home + "/new")
	page.ClickText("Records that I upload")
	addSite(page, 0, "plant")
	page.Click("#f-sites-0-inflow-recorded")
	page.Upload("#record-site-1-inflow-files", inflows)
	page.Choose("#record-site-1-inflow .record-question select", "l/s: litres a second")
	page.AwaitText("#record-site-1-inflow .record-summary", "240 months with data")
	awaitDiagram(page, "inflow from its own record")

	// The record outlasts the drawing of another site.
	addSite(page, 1, "plant")
	page.AwaitText("#record-site-1-inflow .record-summary", "240 months with data")
	if got := page.Value("[name='history.inflow']"); got != "" {
		t.Errorf("the main record holds %.40s", got)
	}
	page.Audit()
}
