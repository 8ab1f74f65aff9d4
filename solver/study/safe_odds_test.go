package study_test

import (
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver/study"
)

// highestPromise is the highest gain that the map lets one promise at a level, as its page finds it.
func highestPromise(r *study.Report, level, wanted float64) float64 {
	gains, odds := r.SafeOdds()
	return gains[slices.IndexFunc(odds[slices.Index(r.Map.Levels, level)], func(p float64) bool { return p < wanted })-1]
}

func TestTheHighestGainPromisedIsSafeAndNotCutToTheListedOnes(t *testing.T) {
	in := study.Examples()[0].Instance
	in.Viability.Levels, in.Simulation.Years = []float64{50, 65}, new(0)
	r := mustRun(t, in, "")
	if gain := highestPromise(r, 50, 0.85); gain < 164_000 {
		t.Errorf("85%% promises only %v", gain)
	}
	if !slices.Equal(r.Map.Gains, in.Viability.Gains) || len(r.Map.ProbabilityLow[0]) != len(r.Map.Gains) {
		t.Errorf("the map itself has the gains %v", r.Map.Gains)
	}
	for level, wanted := range map[float64]float64{50: 0.85, 65: 0.8} {
		variant, err := r.Variant(study.Change{Level: &level, Gain: new(highestPromise(r, level, wanted))})
		if err != nil {
			t.Fatal(err)
		}
		if sure := mustRun(t, variant, study.PartViability).Viability.ProbabilityLow; sure < wanted || sure > wanted+0.01 {
			t.Errorf("the run for %v at %v hm³ is sure of %v", wanted, level, sure)
		}
	}
}
