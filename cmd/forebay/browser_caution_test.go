//go:build long

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/components/format"
)

func TestAPointOfTheCautiousFrontierOpensAsARun(t *testing.T) {
	page, home := openDashboard(t)
	paper, err := os.ReadFile("../../solver/testdata/paper.json")
	noError(t, err)
	file := filepath.Join(t.TempDir(), "cautious.json")
	noError(t, os.WriteFile(file, bytes.Replace(paper, []byte("{"), []byte(`{"cautious": {},`), 1), 0o600))
	page.Open(home + "/new")
	page.Upload("#instance-file", file)
	page.AwaitText("#instance-outcome", "filled from")
	runStudy(page)
	awaitExtras(page)
	openTab(page, "Compare policies")
	expectTexts(t, page.Text("#caution"), "A cautious policy lifts", format.Money(shownReport(t, page).Cautious.TailGain, "EUR"))
	if charts := page.Charts(); !slices.Contains(charts, "cautious-frontier") {
		t.Errorf("the frontier is not among %v", charts)
	}
	page.Audit()

	first, offered := page.URL(), browser.Eval[string](page, `document.querySelector("#caution option:checked").textContent`)
	page.Click("#caution .chart-picks button")
	page.Await(`location.href !== "` + first + `" && document.querySelector(".answer-sentence")`)
	awaitReport(page)
	c := shownReport(t, page).Cautious
	expectTexts(t, offered, "Weight "+format.Percent(c.Weight), format.Money(c.TailGain, "EUR"), format.Money(c.ExpectedGain, "EUR"))
}
