//go:build long

package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

func TestFromRecordsToAResultAndBack(t *testing.T) {
	page, home := openDashboard(t)
	inflows, prices := writeRecords(t)
	page.Open(home)
	page.ClickText("New study")
	page.Fill("#f-name", "Lac </script> & co")
	page.ClickText("Records that I upload")
	page.Upload("#record-inflow-files", inflows)
	page.AwaitVisible("#record-inflow .record-question")
	page.Audit()
	page.Choose("#record-inflow .record-question select", "l/s: litres a second")
	page.AwaitVisible("#record-inflow .record-summary")
	page.Upload("#record-price-files", prices)
	page.AwaitVisible("#record-price .record-summary")
	if charts := page.Charts(); len(charts) != 2 {
		t.Errorf("the uploads show the charts %v", charts)
	}

	// A mistake comes back at its field, with the uploads and all else as they were.
	page.ExpectInConsole("422")
	page.Fill("#f-reservoir-capacity", "1 050")
	page.Fill("#f-guarantees-0-min-storage", "8900")
	page.Fill("#f-guarantees-0-probability", "0,9")
	page.ClickText("Run the study")
	page.AwaitVisible("#problems")
	page.Audit()
	page.Click("#problems a")
	page.Await(`document.activeElement.id === "f-guarantees-0-min-storage"`)
	expectTexts(t, page.Text("#f-guarantees-0-min-storage-error"), "above the capacity")
	page.Reach("#record-inflow .record-summary")
	if got := page.Value("#f-guarantees-0-probability"); got != "0,9" {
		t.Errorf("the probability came back as %q", got)
	}

	page.Fill("#f-guarantees-0-min-storage", "890")
	coarsen(page)
	page.ClickText("The year and the river")
	page.Choose("#f-history-start-month", "October")
	page.AwaitText("#f-guarantees-0-at label", "Oct")
	page.Await(`!document.querySelector("#preview.stale")`)
	cost := page.Text("#preview-cost")
	expectTexts(t, runStudy(page), "890 hm³", "July and August", "nine years in ten")
	expectTexts(t, page.Text("main"), cost) // the quick answer is this year's
	expectTexts(t, page.Text("h1"), "Lac </script> & co")
	charts := chartsOfAllTabs(page)
	for _, want := range []string{"frontier", "fit-inflow", "fit-price"} {
		if !slices.Contains(charts, want) {
			t.Errorf("no chart %s among %v", want, charts)
		}
	}
	page.Audit()

	page.ClickText("Edit and run again")
	page.AwaitVisible("#record-price .record-summary")
	page.AwaitText("#preview-cost", cost)
}

func TestTheTableTakesPastedCellsAndTheDatesFollowIt(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	page.AwaitVisible("#period-charts figure")
	if charts := page.Charts(); len(charts) != 2 {
		t.Errorf("the table shows the charts %v", charts)
	}
	page.ClickText("Aug")
	page.ClickText("Jul")
	page.Fill("#f-stages-count", "3")
	page.Await(`!document.getElementById("f-stages-3-label")`)
	page.Fill("#f-stages-2-label", "Summer")
	page.AwaitText("#f-guarantees-0-at", "Summer")
	page.ClickText("Summer")

	page.Paste("#f-stages-1-inflow-values", "Year\tJan\tFeb\tSummer\r\n2001\t0\t0\t0\r\n2002\t50\t50,0\t50\r\n2003\t100\t100\t100\r\n")
	page.Await(`document.getElementById("f-stages-1-inflow-values").value === "0; 50; 100"`)
	page.Paste("#f-stages-0-price-values", "50\n100\n150\n")
	page.Await(`document.getElementById("f-stages-2-price-values").value === "150"`)
	page.Paste("#f-stages-1-price-values", "100\t100")
	if got := page.Value("#f-stages-1-price-values"); got != "100; 100" {
		t.Errorf("a row pasted into a cell gave %q", got)
	}
	page.Paste("#f-stages-0-price-values", "1\t2\n3\t4\n")
	page.AwaitText("#paste", "the table needs 3")
	page.Fill("#f-paste-price", "")

	// SDDP.jl's first tutorial, which earns 45,000 less its published cost of 8,333.33.
	for id, text := range map[string]string{"reservoir-capacity": "200", "reservoir-initial": "200", "reservoir-max-release": "150", "production-mwh-per-hm3": "1"} {
		page.Fill("#f-"+id, text)
	}
	page.Choose("#f-final-value-kind", "Worth nothing")
	page.AwaitText("#preview", "above the capacity")
	page.ClickText("Guarantee a level")
	page.AwaitText("#preview-gain", "€36,667")

	// The first of two edits is held up on its way, and must be dropped for the second.
	browser.Eval[bool](page, `{ const send = fetch; fetch = (path, request) => {
		if (path !== "/new/preview" || request.signal.aborted) return send(path, request);
		fetch = send; window.held = request.signal; return new Promise(() => {});
	}; true }`)
	page.Fill("#f-production-mwh-per-hm3", "2")
	page.Await(`window.held && !held.aborted && document.querySelector("#preview.stale")`)
	page.Fill("#f-production-mwh-per-hm3", "3")
	page.AwaitText("#preview-gain", "€110,000")
	page.Await(`held.aborted`)
}

func TestASavedStudyFillsTheForm(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	page.Fill("#f-name", "Typed by hand")
	page.Upload("#instance-file", writeTemp(t, "broken.json", `{"reservoir": {"capcity": 1}}`))
	page.AwaitText("#instance-outcome", "capcity")
	if got := page.Value("#f-name"); got != "Typed by hand" {
		t.Errorf("a broken file changed the name to %q", got)
	}
	page.Upload("#instance-file", "../../solver/testdata/infeasible.json")
	page.AwaitText("#preview", "Out of reach")
	reachable := strings.TrimSuffix(page.Text("#preview-reachable"), ".0%")
	expectTexts(t, runStudy(page), reachable)
	page.Audit()
}

func TestAMultiUseDamIsDescribedInMetresAndRun(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	page.ClickText("Levels, head")
	page.ClickText("Typed or pasted")
	page.Fill("#f-levels-rows", "720; 0\n770; 1000")
	page.AwaitText("#f-levels-rows-help", "770 m with 1,000 hm³")
	page.ClickText("From a file")
	page.Upload("#record-levels-files", writeTemp(t, "survey.csv", "Cote (m);Volume (hm3);Surface (ha)\r\n720;0;900\r\n760;500,5;2000\r\n780;1000;2820\r\n"))
	page.AwaitText("#record-levels .record-summary", "780.0 m")
	page.Fill("#f-production-tailwater-level", "650")
	page.Paste("#f-reservoir-evaporation", "10\t10\t30\t50\t80\t110\t130\t120\t80\t40\t\t15\r\n")
	if got := page.Value("#f-reservoir-evaporation-11"); got != "15" {
		t.Errorf("December's pasted evaporation is %q", got)
	}
	page.Fill("#f-guarantees-0-min-storage", "785 m")
	page.AwaitText("#preview", "above the crest")
	page.Fill("#f-guarantees-0-min-storage", "772 m")

	page.ClickText("Add a second guarantee")
	page.Fill("#f-guarantees-1-name", "Flood space")
	page.Fill("#f-guarantees-1-max-storage", "600")
	page.Click("#f-guarantees-1-at-4")
	page.ClickText("Other water users")
	page.ClickText("Add user 1")
	page.Fill("#f-demands-0-name", "River flow")
	page.Choose("#f-demands-0-unit", "A flow, in m³/s")
	page.AwaitText("#demands-0-volumes-cells", "m³/s")
	page.Fill("#f-demands-0-volumes", "4")
	page.ClickText("Today's practice")
	page.Choose("#f-practice-kind", "A rule curve")
	page.Fill("#f-practice-rule-curve", "760 m")
	page.Fill("#f-viability-probability", "20 %")
	coarsen(page)
	page.AwaitText("#preview", "Flood space alone")
	page.Audit()

	expectTexts(t, runStudy(page), "both guarantees")
	chartsOfAllTabs(page)
	expectTexts(t, page.Text("main"), "772 m", "Flood space", "River flow")
	openTab(page, "Compare policies")
	expectTexts(t, page.Text("main"), "practice")
	page.Audit()
}
