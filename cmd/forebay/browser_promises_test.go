//go:build long

package main

import (
	"os"
	"testing"
)

func TestATownIsProtectedAndRationedFromTheForm(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	coarsen(page)
	page.Click("#f-guarantees-0-on")
	page.ClickText("Other water users")
	page.Click("#f-demands-0-on")
	page.Fill("#f-demands-0-name", "Town")
	page.Fill("#f-demands-0-volumes", "100")
	page.ClickText("Protect or ration it")
	page.Fill("#f-demands-0-probability", "99 %")
	page.AwaitText("#preview", "Protecting Town costs")
	page.Fill("#f-demands-0-rationing", "1")
	page.Click("#f-demands-0-shortage-cost")
	page.AwaitVisible("#f-demands-0-rationing-0-below")
	page.Fill("#f-demands-0-rationing-0-below", "200")
	page.Fill("#f-demands-0-rationing-0-share", "120 %")
	page.AwaitText("#preview", "is not a share")
	page.Fill("#f-demands-0-rationing-0-share", "70 %")
	page.ClickText("Caution and stress tests")
	page.Click("#f-cautious")
	page.ClickText("How cautious")
	page.ClickText("Add a test of your own")
	page.AwaitVisible("#f-stress-0-inflow-scale")
	page.Audit()
	page.Click("#f-cautious")
	page.Click("#f-stress-0-on")

	expectTexts(t, runStudy(page), "Serving Town in full 99 years in 100 costs")
	awaitExtras(page)
	openTab(page, "Through the year")
	expectTexts(t, page.Text("#other-users"), "Town: years served in full", "Town: longest shortage", "Town is rationed")
	page.Charts()
	page.Audit()

	openTab(page, "Operate")
	page.ClickText("Release now")
	page.AwaitVisible("#storage")
	page.Choose("#stage", "July")
	page.ClickText("“Town” has already gone short this year")
	page.ClickText("Show the release")
	page.AwaitText("#advice", "no chance left of keeping the supply")
	page.Audit()
}

func TestAnOperatorFindsTheCurveToSignAndWhoGivesThePromiseUp(t *testing.T) {
	page, home := openDashboard(t)
	solveCase(page, home, "paper")
	expectTexts(t, page.Text("#brief"), "follow “Good faith”")
	openTab(page, "What can be promised")
	expectTexts(t, page.Text("#answer"), "fails by choice in", "“Good faith” never gives the level up for money", "(1.6%)")
	openTab(page, "Operate")
	page.AwaitText("#good-faith", "No water is released for revenue")
	table, _ := os.ReadFile(page.Download("CSV"))
	expectTexts(t, string(table), "End of month,Floor (hm³),Rule", "\nAug,50,")

	page.ClickText("Release now")
	page.AwaitVisible("#storage")
	page.Choose("#stage", "July")
	page.Fill("#storage", "56")
	page.Fill("#inflow", "6")
	page.Fill("#price", "90")
	page.ClickText("Show the release")
	page.AwaitText("#advice", "That follows “Good faith”")
	expectTexts(t, page.Text("#advice"), "“Level guaranteed”", "give the level up here", "release 12 hm³")
	page.Audit()
}
