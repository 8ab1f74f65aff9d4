//go:build long

package web

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/store"
)

var (
	metricUnit = regexp.MustCompile(`.{0,60}(m³|\bhm3|km²|\bm3/s|(?i:metres?\b[^"]|cumec|hectare)|\d[ \x{a0}]mm?\b|\(mm?\)|"mm?"[,}]).{0,30}`)
	// A volume with more digits than anyone measured, or in the notation of a computer.
	falseDigits = regexp.MustCompile(`.{0,60}(\d,\d{3}\.\d\d+|\d\d,\d{3}\.\d|\de\+\d+)[ \x{a0}]af\b`)
	// The study form has tests of its own, and the manual speaks of both systems.
	notCrawled = regexp.MustCompile(`^/(new|help|static)|/(edit|instance\.json)|units=metric`)
)

// everyFeature is the alpine example on a coarse grid, with all that an instance can add to it.
func everyFeature() solver.Instance {
	in := study.Examples()[1].Instance
	in.Units, in.Reservoir.Step, in.Simulation.Years = units.ChooseUS, 51.5, new(500)
	in.Reservoir.DeadStorage, in.Reservoir.MaxSpill, in.Reservoir.Capacities = 60, 100, solver.PerStage{1000}
	in.Production.QuadraticCost, in.Guarantees[0].ShortfallCost = 0.5, 2000
	in.Viability = solver.ViabilitySettings{GainStep: 4e6, Probability: new(0.5)}
	in.Practice, in.Cautious = &solver.Practice{RuleLevels: []solver.DatedLevel{{Month: 3, Day: 1, Level: 760}, {Month: 7, Day: 1, Level: 777}}}, &solver.CautiousSettings{}
	in.History.Regimes, in.History.PriceClasses = 2, 2
	in.Demands[1].Probability, in.Demands[1].ShortageCost = new(0.8), 30000
	in.Demands[1].Rationing = []solver.RationingStep{{Below: 300, Share: 0.5}}
	in.Demands[0].Volumes, in.Demands[0].Flows = nil, solver.PerStage{4}
	in.Stress = []solver.Stress{{Name: "Drier", InflowScale: new(0.8)}}
	return in
}

func TestNoPageOrDownloadOfAUSStudyIsMetric(t *testing.T) {
	ts := newTestServer(t)
	lake, small := everyFeature(), springLake(units.ChooseUS)
	small.FinalValue, small.Guarantees[0].MinStorage = solver.FinalValue{Kind: solver.FinalLinear, Coefficient: 90}, new(140.0)
	reservoir, err := ts.saveReservoir(t.Context(), lake)
	check(t, err)
	inputs := from("2021-04-01", 600)
	inputs.Forecast = &solver.Forecast{Season: &solver.Season{FirstMonth: 4, LastMonth: 7, Exceedance: []solver.Exceedance{
		{Probability: 0.9, Volume: 900}, {Probability: 0.5, Volume: 1300}, {Probability: 0.1, Volume: 1800},
	}}}
	runs := []string{ts.solve(lake), ts.solve(small), ts.lookOut(reservoir, inputs), ts.lookOut(reservoir, from("2021-05-01", 700))}
	swept, err := ts.queue.SubmitSweep(t.Context(), small, sweep.Grid{
		{Field: "guarantees[0].min_storage", From: 50, To: 150, Count: 2}, {Field: "final_value.coefficient", From: 0, To: 100, Count: 2},
	})
	check(t, err)
	points, err := ts.store.SweepRuns(t.Context(), swept)
	check(t, err)
	for _, point := range points {
		ts.await(point.ID)
	}
	start := []string{"/?units=us", "/runs", reservoirPath(reservoir), sweepPath(swept), "/compare?" + runsQuery(runs), runPath(runs[0]) + "/release?stage=6&storage=2540+ft&inflow=3000+cfs&price=80"}
	for _, id := range runs {
		ts.awaitExtras(id)
		start = append(start, runPath(id), runPath(id)+"/report.html", runPath(id)+"/report.xlsx")
	}
	texts := ts.crawl(start, func(address string) bool {
		return !slices.ContainsFunc(points, func(p store.SweepRun) bool { return strings.Contains(address, p.ID) })
	})
	if len(texts) < 100 {
		t.Errorf("only %d addresses were reached", len(texts))
	}
	for address, text := range texts {
		for _, found := range slices.Concat(metricUnit.FindAllString(text, 3), falseDigits.FindAllString(text, 3)) {
			t.Errorf("%s: %q", address, found)
		}
	}
	for address, figures := range map[string][]string{
		// 775 m is 2,542.65 ft, and 890 hm³ is 721,535 af. 1,030 hm³ is 835,035 af, 145 mm is 5.709 in, and 293 MWh/hm³ is 0.36141 MWh/af.
		runPath(runs[0]) + "/report.html": {"2,542.7\u00a0ft", "721,530\u00a0af", "835,030\u00a0af", "5.709", "0.36141\u00a0MWh/af"},
		// 29 km² is 7,166.056 acres.
		runPath(runs[0]) + "/report.xlsx": {"835034.58", "7166.056", "Area (acres)"},
		// 90 a hm³ is 0.11101 an acre-foot. The grid moves 140 hm³, which is 113,500 af.
		runPath(runs[1]) + "/report.html": {"€0.11101 per af", "113,500 af, lies between"},
		sweepPath(swept):                  {"40,536\u00a0af", "121,610\u00a0af"},
		reservoirPath(reservoir):          {"486,000\u00a0af"},
	} {
		for _, figure := range figures {
			if !strings.Contains(texts[address], figure) {
				t.Errorf("%s lacks %q", address, figure)
			}
		}
	}
}

// crawl returns what can be read at each address that the first ones lead to.
func (ts *testServer) crawl(addresses []string, wanted func(string) bool) map[string]string {
	texts := map[string]string{}
	for i := 0; i < len(addresses); i++ {
		address := addresses[i]
		if _, seen := texts[address]; seen || notCrawled.MatchString(address) || !wanted(address) {
			continue
		}
		got := ts.get(address).expect(ts.t, http.StatusOK)
		switch kind := got.Header.Get("Content-Type"); {
		case strings.Contains(kind, "spreadsheet"):
			texts[address] = workbookText(ts.t, got.Body)
		case strings.Contains(kind, "html"):
			var links []string
			texts[address], links = pageText(got.Body)
			addresses = append(addresses, links...)
		default:
			texts[address] = got.Body
		}
	}
	return texts
}

// pageText returns a page's words, with those of its attributes and its charts' data, and its links within the site.
func pageText(page string) (_ string, links []string) {
	var text strings.Builder
	tokens, code := html.NewTokenizer(strings.NewReader(page)), false
	for tokens.Next() != html.ErrorToken {
		token := tokens.Token()
		if token.Type == html.TextToken && !code {
			fmt.Fprintln(&text, token.Data)
		}
		code = token.Type == html.StartTagToken && (token.Data == "style" || token.Data == "script" && len(token.Attr) == 0)
		for _, a := range token.Attr {
			if link, err := url.Parse(a.Val); a.Key == "href" && err == nil && link.Scheme == "" && len(link.Path) > 1 {
				links = append(links, link.RequestURI())
			} else if slices.Contains([]string{"title", "alt", "placeholder", "aria-label"}, a.Key) || strings.HasPrefix(a.Key, "data-") {
				fmt.Fprintln(&text, a.Val)
			}
		}
	}
	return text.String(), links
}

func workbookText(t testing.TB, file string) (text string) {
	book, err := excelize.OpenReader(strings.NewReader(file))
	check(t, err)
	defer book.Close()
	for _, sheet := range book.GetSheetList() {
		rows, err := book.GetRows(sheet, excelize.Options{RawCellValue: true})
		check(t, err)
		text += sheet + "\n" + strings.Join(slices.Concat(rows...), "\n") + "\n"
	}
	return text
}
