package web

import (
	"net/http"
	"net/url"
	"os"
	"path"
	"regexp"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// These three guarantees can be kept together, but two iterations do not find how.
func TestASearchThatRanOutIsNotCalledAConflict(t *testing.T) {
	text, err := os.ReadFile("../solver/testdata/paper.json")
	check(t, err)
	in, err := study.Parse(text)
	check(t, err)
	in.Guarantees = []solver.Guarantee{
		{At: []int{7, 8}, MinStorage: new(50.0), Probability: 0.9},
		{At: []int{6}, MaxStorage: new(40.0), Probability: 0.1},
		{At: []int{11}, MinStorage: new(60.0), Probability: 0.6},
	}
	// The gain target is one that no policy reaches, which spares the frontier's solves.
	in.Method.MaxIterations, in.Simulation.Years, in.Viability = 2, new(0), solver.ViabilitySettings{Gain: new(1e9), GainStep: 1e6, Levels: []float64{50}}
	checked, err := study.Check(in)
	check(t, err)
	if unhurried, err := checked.Preview(t.Context()); err != nil || !unhurried.Feasible {
		t.Fatalf("with the usual iterations: %+v, %v", unhurried, err)
	}
	ts := newTestServer(t)
	id, other := ts.solve(in), ts.solve(threeStages())
	ts.awaitExtras(id)

	ts.postForm("/runs/"+id+"/grid-check", url.Values{}).expect(t, http.StatusOK, "ran out of iterations")
	verdict := regexp.MustCompile(`(?i).{0,60}(conflict|cannot (all )?be kept|out of reach|no policy meets|keeps the guarantee,).{0,30}`)
	for _, page := range []string{"/", "/runs", "/runs/" + id, "/runs/" + id + "/report.html", "/compare?run=" + id + "&run=" + other} {
		if said := verdict.FindString(ts.get(page).expect(t, http.StatusOK, "an out of iterations").Body); said != "" {
			t.Errorf("%s says %q", page, said)
		}
	}
	picked := ts.postForm("/runs/"+id+"/vary", url.Values{"probability": {"0.8"}}).expect(t, http.StatusSeeOther).Header.Get("Location")
	if summary := ts.await(path.Base(picked)).Summary; summary == nil || !summary.Feasible {
		t.Errorf("a point of the price curve opens as %+v", summary)
	}
	ts.get("/api/v1/runs/"+id).expect(t, http.StatusOK, `"status":"iteration_limit"`, `"feasible":false`, "One may well exist")
}
