//go:build long

package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestTheValleyExampleIsReadOnEveryPage(t *testing.T) {
	page, home := openDashboard(t)
	api, examples := apiClient{t: t, home: home}, study.Examples()
	in := examples[slices.IndexFunc(examples, func(e study.Example) bool { return len(e.Instance.Sites) > 0 })].Instance
	in.Simulation.Years, in.Reservoir.Step = new(2000), in.Reservoir.Capacity/10
	for i := range in.Sites {
		if lake := &in.Sites[i].Reservoir; lake.Capacity > 0 {
			lake.Step = lake.Capacity / 6
		}
	}
	id, promised := api.submit(in), in.SiteLabel(in.Promises()[0].Site)
	api.await(id, "done")
	for _, query := range []string{"?units=us", "?units=metric"} {
		page.Open(home + "/runs/" + id + query)
		awaitExtras(page)
		page.Charts()
		text := browser.Eval[string](page, wordsOnPage)
		pictures := browser.Eval[int](page, `document.querySelectorAll("main :is(svg, img, canvas)").length`)
		if words := len(strings.Fields(text)); words > 450 || pictures > 3 || !strings.Contains(text, promised) {
			t.Errorf("the brief has %d words and %d pictures, and should name %s: %s", words, pictures, promised, text)
		}
		expectOneSheet(t, page)
	}
	inspect := func(name string) {
		page.Audit()
		page.Resize(375, 740)
		if cells := browser.Eval[[]string](page, outOfSight); len(cells) > 0 {
			t.Errorf("%s: these lie off a phone's screen: %q", name, cells)
		}
		page.Resize(1280, 900)
	}
	inspect("Brief")
	for _, name := range runTabs {
		openTab(page, name)
		page.Charts()
		inspect(name)
	}

	openTab(page, "Through the year")
	page.AwaitVisible(".valley-plants svg")
	page.AwaitText("main", "Whose water keeps the promise")
	openTab(page, "Operate")
	second := in.SiteLabel(in.Lakes()[1])
	page.ClickText(second)
	page.AwaitText("main", "Release rules of “"+second+"”")
	page.ClickText("Release now")
	page.AwaitText("main", second+": storage")
	page.ClickText("Show the release")
	for site := range in.Valley() {
		page.AwaitText("#advice .answer-sentence", in.SiteLabel(site))
	}
	inspect("Release now")
}
