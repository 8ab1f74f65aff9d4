package valley

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

func fork() solver.Instance {
	return solver.Instance{
		MainName:  "Upper lake",
		Reservoir: solver.Reservoir{Capacity: 123.348183754752, Initial: 80, MaxFlow: 28.316846592},
		Pump:      &solver.Pump{MaxVolume: 5, Efficiency: 0.75},
		Sites: []solver.Site{
			{Name: "Side <b>lake", From: []string{}, InflowFactor: 0.3, Reservoir: solver.Reservoir{Capacity: 30, Initial: 10, MaxRelease: 12}},
			{Name: "Gorge", From: []string{"main"}, Reservoir: solver.Reservoir{MaxRelease: 40}},
			{
				Name: "Lower lake", From: []string{"Side <b>lake", "Gorge"}, InflowFactor: 0.1,
				Reservoir: solver.Reservoir{Capacity: 50, Initial: 45, MaxRelease: 60}, Demands: []solver.Demand{{Name: "Irrigation", Probability: new(0.95)}},
			},
		},
		Guarantees: []solver.Guarantee{
			{Name: "Summer level", Site: "Lower lake", MinStorage: new(30.0), Probability: 0.9},
			{Name: "Floods", Site: "Gorge", MaxFlows: solver.PerStage{56.633693184}, Probability: 0.98},
		},
	}
}

func drawn(t *testing.T, in solver.Instance, system units.System, captions [][]string) string {
	t.Helper()
	var out strings.Builder
	if err := Diagram(in, system, captions).Render(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(out.String(), "\u00a0", " ")
}

func TestTheDiagramSaysWhatItShows(t *testing.T) {
	svg := drawn(t, fork(), units.US, [][]string{nil, nil, {"12 GWh a year"}})
	for _, want := range []string{
		"Upper lake: Lake of 100,000 af, turbines 1,000 cfs, main inflow, pump",
		"Floods: outflow at most 2,000 cfs, 98% of years. 12 GWh a year. Its outflow goes to Lower lake.",
		"Gorge: No storage, turbines 32,429 af a period", "30% of the main inflow", "Side &lt;b&gt;lake",
		"Irrigation: served in full, 95% of years. Its outflow leaves the valley.",
	} {
		if !strings.Contains(svg, want) {
			t.Errorf("no %q in %s", want, svg)
		}
	}
	if strings.Contains(svg, "hm³") || strings.Contains(svg, "<b>") {
		t.Errorf("metric units or markup in %s", svg)
	}
}

func TestAHalfTypedValleyIsDrawn(t *testing.T) {
	in, nan := fork(), math.NaN()
	in.Reservoir = solver.Reservoir{Capacity: nan, Initial: nan, MaxFlow: math.Inf(1), Table: solver.LevelTable{{Level: nan}, {Storage: nan}}}
	in.Sites[0] = solver.Site{From: []string{"nowhere", "Lower lake"}, InflowFactor: nan, Reservoir: solver.Reservoir{Capacity: nan}}
	in.Guarantees = []solver.Guarantee{{MinLevel: new(3.0), MaxStorage: &nan, Probability: nan}, {Site: "gone", MaxOutflows: solver.PerStage{nan}}}
	svg := drawn(t, in, units.Metric, nil)
	if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") || !strings.Contains(svg, "Site 2: Lake. Its outflow leaves") {
		t.Error(svg)
	}
}

func TestNoRiverRunsThroughAnotherSite(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 7))
	for range 500 {
		sites := make([]site, 1+random.IntN(8))
		for i := range sites {
			sites[i] = site{name: strconv.Itoa(i), below: i + 1 + random.IntN(len(sites)-i)}
			if sites[i].below == len(sites) {
				sites[i].below = -1
			}
		}
		d := mapOf(sites)
		for i, r := range d.rows {
			if r.into == nil {
				continue
			}
			if r.into.name != strconv.Itoa(r.below) || r.into.top < r.bottom || r.x != r.into.x && r.x != r.into.x+laneWidth {
				t.Fatalf("%+v does not reach %+v", r, *r.into)
			}
			for _, passed := range d.rows[i+1:] {
				if passed.top < r.into.top && passed.x <= r.into.x {
					t.Fatalf("the river from %s meets %s in %+v", r.name, passed.name, sites)
				}
			}
		}
	}
}
