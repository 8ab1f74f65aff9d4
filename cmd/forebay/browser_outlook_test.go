//go:build long

package main

import (
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// The fullest outlook has six promises, next year's odds, warnings and a last outlook.
func TestTheFullestOutlookPrintsOnOnePage(t *testing.T) {
	page, home := openDashboard(t)
	in := study.Examples()[1].Instance
	in.Reservoir.Step, in.LongRun, in.History.PriceClasses, in.History.Regimes = 103, new(false), 1, 2
	in.Guarantees = append(in.Guarantees,
		solver.Guarantee{Name: "Spring fishing", At: []int{3}, MinStorage: new(100.0), Probability: 0.5},
		solver.Guarantee{Name: "Autumn flood room", At: []int{10}, MaxStorage: new(930.0), Probability: 0.5},
		solver.Guarantee{Name: "Winter reserve", At: []int{12}, MinStorage: new(200.0), Probability: 0.5})
	in.Demands[0].Probability, in.Demands[1].Probability = new(0.5), new(0.5)
	was := slices.Repeat([]float64{0.8}, 6)
	in.Now = &solver.Now{
		Stage: 4, Date: "2027-05-01", Storage: new(700.0), Gain: 2e7, RecentInflows: []float64{90, 200}, Past: []solver.PastStorage{{Stage: 3, Storage: 600}},
		Previous: &solver.PreviousOutlook{Stage: 3, Storage: 650, Inflow: 2000, Gain: 5e7, Probabilities: was, MaxProbabilities: was},
	}
	in.Forecast = &solver.Forecast{Start: "2027-04-01", LastDay: "2027-05-20", Traces: [][]float64{{200, 400}, {220, 500}, {190, 600}}}
	api := apiClient{t: t, home: home}
	page.Open(home + "/runs/" + api.submit(in))
	page.AwaitText(".outlook", "Since the last outlook")
	page.AwaitText(".outlook .cautions", "too short")
	awaitReport(page)
	if charts := page.Charts(); !slices.Equal(charts, []string{"outlook-storage"}) {
		t.Errorf("the page has the charts %v", charts)
	}
	page.Audit()
	expectOneSheet(t, page)
	openTab(page, "Brief")
	expectTexts(t, page.Text("#brief"), "Follow the outlook.")
	openTab(page, "What can be promised")
	page.AwaitText("#answer", "All this counts from the start of May 2027")
}
