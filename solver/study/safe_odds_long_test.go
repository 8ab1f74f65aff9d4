//go:build long

package study_test

import (
	"testing"

	"github.com/forebay-hydro/forebay/solver/study"
)

func TestSimulatedYearsKeepWhatAnInterpolatedMapPromises(t *testing.T) {
	if testing.Short() {
		t.Skip("it solves the alpine lake four times")
	}
	in := study.Examples()[1].Instance
	in.LongRun, in.Simulation.Years = new(false), new(400_000)
	r := mustRun(t, in, study.PartMap)
	if !r.Grid.Interpolated {
		t.Fatal("the model rounds")
	}
	for _, wanted := range []float64{0.2, 0.5, 0.85} {
		variant := in.Clone()
		variant.Viability.Gain = new(highestPromise(r, 890, wanted))
		v := mustRun(t, variant, study.PartViability).Viability
		t.Log(wanted, v.Odds(), v.ProbabilityLow, v.Simulation.JointProbability)
		if reached := v.Simulation.JointProbability; v.Odds() < wanted || reached < wanted || reached > wanted+0.02 {
			t.Errorf("the run for %v has odds of %v, and succeeds in %v of years", wanted, v.Odds(), reached)
		}
	}
}
