package web

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func TestAProtectedDemandIsListedVariedAndCompared(t *testing.T) {
	ts, in := newTestServer(t), threeStages()
	in.Guarantees, in.Viability.Levels = nil, nil
	in.Demands = []solver.Demand{{Name: "Town", Volumes: solver.PerStage{50}, Probability: new(0.9)}}
	first := ts.solve(in)
	run, err := ts.store.Run(t.Context(), first)
	check(t, err)
	if !run.Summary.Guaranteed {
		t.Error("the list of runs sees no guarantee")
	}
	in.Demands[0].Probability = new(0.5)
	ts.get("/compare?run="+first+"&run="+ts.solve(in)).expect(t, http.StatusOK,
		"Protection of Town", "Served in full one year in two", "Town: years served in full", "Cost over the ")
	ts.postForm("/runs/"+first+"/vary", url.Values{"probability": {"0.8"}}).expect(t, http.StatusSeeOther)
}
