//go:build long

package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestBothAnswersAreReadAndOperated(t *testing.T) {
	in := study.Examples()[1].Instance
	in.Reservoir.Step, in.Viability.GainStep, in.History.Regimes, in.History.PriceClasses = 50, 2e6, 2, 3
	in.Practice, in.History.Inflow.Periods[12*20+5].Value = &solver.Practice{RuleCurve: solver.PerStage{900}}, nil
	instance, err := json.Marshal(in)
	noError(t, err)
	page, home := openDashboard(t)
	page.Open(home + "/new")
	page.Upload("#instance-file", writeTemp(t, "lake.json", string(instance)))
	page.AwaitText("#instance-outcome", "filled from")
	runStudy(page)
	awaitExtras(page)
	classes := shownReport(t, page).Fit.PriceClasses

	openTab(page, "What can be promised")
	expectTexts(t, page.Text(".answer"), "Year after year", "with the lake carried over", "Today's practice earns")
	expectTexts(t, page.Text(".answer + .answer"), "This year, from 700 hm³", "Why two answers?")
	openTab(page, "Inputs and method")
	expectTexts(t, page.Text("#fit"), "Correlation of prices from month to month", "The price classes")
	openTab(page, "On the record")
	expectTexts(t, page.Text("#long-run-replay"), "each of 20 pairings", "restarts from 700 hm³ in 1982", "in later years", "Longest run of failing years")
	if charts := page.Charts(); !slices.Contains(charts, "long-run-replay-storage") || slices.Contains(charts, "replay-storage") {
		t.Errorf("the page opens with %v", charts)
	}
	page.Audit()

	const unfolded = `document.querySelectorAll(".folded > details[open]").length`
	if open := browser.Eval[int](page, `dispatchEvent(new Event("beforeprint")), `+unfolded); open != 1 {
		t.Errorf("%d folded sections are printed", open)
	}
	browser.Eval[chromedp.Void](page, `void dispatchEvent(new Event("afterprint"))`)
	page.ClickText("Each recorded year on its own")
	expectTexts(t, page.Text("#replay"), "in years held out", "in later years")
	if open := browser.Eval[int](page, unfolded); open != 1 || !slices.Contains(page.Charts(), "replay-storage") {
		t.Errorf("%d sections are open, or this year's replay is not drawn", open)
	}

	dearest := classes[len(classes)-1].Name
	openTab(page, "Operate")
	page.AwaitText("#rules", "Year after year")
	page.Choose("[name=price_class]", browser.Eval[string](page, `document.querySelector("[name=price_class]").lastElementChild.text`))
	page.ClickText("Show")
	page.AwaitText("#water-values", "These are the values after a month with a price in")
	page.ClickText("This year, from")
	page.AwaitText("#rules", "This year, from")
	if charts := page.Charts(); page.Value("[name=price_class]") != dearest || strings.Contains(strings.Join(charts, " "), "long-run") {
		t.Errorf("this year's rules lose the class, or are drawn as %v", charts)
	}
	page.Audit()

	page.ClickText("Release now")
	page.Fill("#price", "400")
	page.ClickText("Show the release")
	page.AwaitText("#advice .answer", dearest)
	expectTexts(t, page.Text("#advice .answer"), "Year after year")
	expectTexts(t, page.Text("#advice .answer + .answer"), "This year, from 700 hm³")
	page.Audit()

	page.Open(home + "/runs")
	expectTexts(t, page.Text(".run-table"), "Year after year", "this year")
	page.Audit()
}
