package solver

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver/internal/law"
)

// sideStreams has two sites: the laws give the first's inflows, and the second's are a quarter of the main one.
func sideStreams(stages ...Law) Instance {
	plant := Site{Reservoir: Reservoir{MaxRelease: 10}, Production: Production{MWhPerHm3: 1}, InflowFactor: 0.25}
	in := Instance{Reservoir: Reservoir{Capacity: 40, Initial: 20, MaxRelease: 20, Step: 1}, Production: plant.Production, Sites: []Site{plant, plant}}
	for _, l := range stages {
		in.Stages = append(in.Stages, Stage{Law: l})
	}
	return in
}

// streamLaw takes pairs of a main inflow and the first site's.
func streamLaw(pairs ...float64) Law {
	l := Law{Inflow: &Distribution{}, Price: &Distribution{Values: []float64{-5, 10}}}
	for pair := range slices.Chunk(pairs, 2) {
		l.Inflow.Values, l.SiteInflows = append(l.Inflow.Values, pair[0]), append(l.SiteInflows, PerSite{pair[1], pair[0] / 4})
	}
	return l
}

// inflowTable gives the probability of each triple of inflows, in a stage of one regime.
func inflowTable(stage law.Stage) map[[3]float64]float64 {
	table := map[[3]float64]float64{}
	for _, part := range stage.Parts {
		for i, a := range part.Inflows {
			table[[3]float64{stage.Inflow(&part, i, 0), stage.Inflow(&part, i, 1), stage.Inflow(&part, i, 2)}] += part.Weight * a.Probability
		}
	}
	return table
}

func wantInflows(t *testing.T, stage law.Stage, want map[[3]float64]float64) {
	t.Helper()
	if got := inflowTable(stage); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestInflowsMergeOnlyIfEqualAtEverySite(t *testing.T) {
	in := sideStreams(streamLaw(8, 3, 4, 1, 8, 5, 8, 3), Law{Outcomes: []Outcome{
		{Inflow: 8, Price: 1, SiteInflows: &PerSite{7, 0}}, {Inflow: 8, Price: 1}, {Inflow: 8, Price: 1, SiteInflows: &PerSite{2, 2}}, {Inflow: 4, Price: 2},
	}}, Law{Outcomes: []Outcome{{Inflow: 12, Price: 1}}})
	for _, bySign := range []bool{false, true} {
		laws := in.laws(bySign)
		wantInflows(t, laws[0], map[[3]float64]float64{{4, 1, 1}: 0.25, {8, 3, 2}: 0.5, {8, 5, 2}: 0.25})
		wantInflows(t, laws[1], map[[3]float64]float64{{8, 7, 0}: 0.25, {8, 2, 2}: 0.5, {4, 1, 1}: 0.25})
		wantInflows(t, laws[2], map[[3]float64]float64{{12, 3, 3}: 1})
	}
}

func TestALinkIsTheBestLineAndKeepsTheMean(t *testing.T) {
	for name, c := range map[string]struct {
		given Law
		want  law.Link
	}{
		"least squares":       {streamLaw(0, 1, 0, 3, 4, 3, 4, 5), law.Link{Base: 2, Factor: 0.5}},
		"lowered, as cut off": {streamLaw(0, 0, 1, 0, 2, 6), law.Link{Base: -1.5, Factor: 3}},
		"a sure main inflow":  {streamLaw(4, 1, 4, 3), law.Link{Factor: 0.5}},
		"no main inflow":      {streamLaw(0, 1, 0, 3), law.Link{Base: 2}},
	} {
		in := sideStreams(c.given)
		links := in.laws(false)[0].Links
		if math.Abs(links[0].Base-c.want.Base)+math.Abs(links[0].Factor-c.want.Factor) > 1e-12 || links[1] != (law.Link{Factor: 0.25}) {
			t.Errorf("%s: got %v, want %v and the factor", name, links, c.want)
		}
	}
}

func TestAStressMovesTheSitesInflowsAndDemands(t *testing.T) {
	in := sideStreams(streamLaw(4, 1, 8, 5), Law{Outcomes: []Outcome{{Inflow: 16, Price: 1, SiteInflows: &PerSite{9, 4}}, {Inflow: 12, Price: 2}}})
	in.Sites[1].Demands = []Demand{{Volumes: PerStage{2}}}
	before := in.Clone()

	scaled := in.under(Stress{InflowScale: new(0.5), DemandScale: new(3.0)})
	wantInflows(t, scaled.laws(false)[0], map[[3]float64]float64{{2, 0.5, 0.5}: 0.5, {4, 2.5, 1}: 0.5})
	wantInflows(t, scaled.laws(false)[1], map[[3]float64]float64{{8, 4.5, 2}: 0.5, {6, 1.5, 1.5}: 0.5})
	if owed := scaled.Sites[1].Demands[0].Volumes[0]; owed != 6 {
		t.Errorf("the site owes %v", owed)
	}

	swapped, halfway := in.under(Stress{ShiftDays: law.StageDays(2)}), in.under(Stress{ShiftDays: law.StageDays(2) / 2})
	for stage := range 2 {
		wantInflows(t, swapped.laws(false)[stage], inflowTable(in.laws(false)[1-stage]))
		wantInflows(t, halfway.laws(false)[stage], map[[3]float64]float64{{8, 2, 2}: 0.5, {12, 7, 3}: 0.5})
	}
	if !reflect.DeepEqual(in, before) {
		t.Error("the stress changed the instance")
	}
}

func TestUnderAForecastTheSitesFollowByTheirLinks(t *testing.T) {
	usual := streamLaw(0, 1, 0, 3, 4, 3, 4, 5)
	in := sideStreams(usual, usual, usual)
	in.Now, in.Forecast = &Now{Stage: 1, Storage: new(20.0)}, &Forecast{Traces: [][]float64{{12}}}
	p, err := Check(in)
	if err != nil {
		t.Fatal(err)
	}
	recorded, course := inflowTable(in.laws(false)[0]), p.today.course
	wantInflows(t, course.Laws()[0], map[[3]float64]float64{{}: 1})
	wantInflows(t, course.Laws()[1], map[[3]float64]float64{{12, 8, 3}: 1})
	wantInflows(t, course.Laws()[2], recorded)
	if wantInflows(t, course.NextYear()[1], recorded); course.NextYear()[1].Links[0] != (law.Link{Base: 2, Factor: 0.5}) {
		t.Errorf("next year has the links %v", course.NextYear()[1].Links)
	}
	halved := in.under(Stress{InflowScale: new(0.5)})
	wantInflows(t, course.Under(halved.record()).Laws()[1], map[[3]float64]float64{{6, 4, 1.5}: 1})
}
