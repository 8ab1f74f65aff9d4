package result

import (
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// withTown puts a protected demand in the place of the guarantee of twoAnswers.
func withTown(r *study.Report) {
	r.Instance.Guarantees = nil
	r.Instance.Demands = []solver.Demand{{
		Name: "Town", Volumes: solver.PerStage{5}, Probability: new(0.9), ShortageCost: 40,
		Rationing: []solver.RationingStep{{Below: 400, Share: 0.7}, {Below: 200, Share: 0.4}},
	}}
	for _, p := range []*study.Policy{r.Unconstrained, &r.Chance.Policy, r.LongRun.Unconstrained, &r.LongRun.Chance.Policy} {
		p.Water.Demands = []solver.DemandLedger{{Owed: 10, Shortfall: 1, Shortfalls: []float64{0, 1}, Probabilities: []float64{0, 0.1}}}
		p.Simulation = &study.Simulation{Demands: []study.Supply{{Years: 1000, Reliability: 0.897, Rationed: 0.25, WorstYear: 8, LongestShortage: 2}}}
	}
}

func TestAProtectedDemandIsWordedAsADemand(t *testing.T) {
	unkept := func(best float64) func(*study.Report) {
		return func(r *study.Report) {
			for _, c := range []*study.Chance{r.Chance, r.LongRun.Chance} {
				c.Feasible, c.Status, c.MaxProbability = false, solver.StatusInfeasible, best
			}
		}
	}
	v := twoAnswers(withTown)
	expectWords(t, v.Answers(), "Serving Town in full nine years in ten costs €4,000 a year", "keeps the supply in 20% of years")
	expectWords(t, rowOf(t, v.PolicyTable(), "Supply holds"), "90.0%")
	expectWords(t, v.InputFacts(), "Protection of Town Served in full nine years in ten; each hm³ short counts as €40; rationed to 70% below 400 hm³ and 40% below 200 hm³")
	expectWords(t, v.AlreadyFailed(0), "“Town” has already gone short this year")
	expectWords(t, twoAnswers(withTown, unkept(0.8)).Answers(),
		"Town cannot be served in full nine years in ten: the highest share that can be sustained is 80%.", "any policy reaches is 80% of years.")
	expectWords(t, twoAnswers(withTown, unkept(0)).Answer(), "Town cannot be served in full in any year")

	v.Instance.Guarantees = []solver.Guarantee{{Name: "Town", At: []int{1}, MinStorage: new(5.0), Probability: 0.5}}
	expectWords(t, v.eachPromise(), "Town: the lake at 5 hm³ or more at the end of June, one year in two. Town (supply): served in full nine years in ten.")
	expectWords(t, []string{v.holdsRow(0), v.holdsRow(1), v.heldRow(1)}, "Town holds Town (supply) is served in full Town (supply) was served in full")
}

func TestADemandsSupplyIsGivenByTheModelAndOnTheRecord(t *testing.T) {
	v := twoAnswers(withTown, func(r *study.Report) {
		r.Chance.Replay = &study.Replay{Demands: []study.Supply{{Years: 20, Reliability: 0.85, Rationed: 0.3, WorstYear: 6, WorstName: "1976", LongestShortage: 1}}}
		r.LongRun.Chance.Replay = &study.Replay{Demands: []study.Supply{{Years: 20, LongestShortage: 5}}}
	})
	s := v.OtherUsers()
	expectWords(t, s.Lead, "Town is rationed in 25% of years.")
	if !s.Folded || v.LongRunUsers().Folded {
		t.Error("a protected demand's supply should lead with year after year")
	}
	for row, want := range map[string]string{
		"years served in full": "90.0% recorded 85.0%", "worst year": "8.0 hm³ recorded 6.0 hm³ in 1976",
		"longest shortage": "2 months recorded 1 month", "years rationed": "25.0% recorded 30.0%",
	} {
		expectWords(t, rowOf(t, s.Tables[0], "Town: "+row)[1], want)
	}
	expectWords(t, rowOf(t, v.LongRunUsers().Tables[0], "Town: longest shortage")[1], "recorded 5 months")
	expectWords(t, string(v.supplyData().CSV()), ",Model,1000,0.9,0.25,8,,2\n", ",Record,20,0.85,0.3,6,1976,1\n")
}
