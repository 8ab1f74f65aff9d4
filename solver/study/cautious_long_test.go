//go:build long

package study_test

import (
	"math/rand/v2"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestEveryPointOfTheCautiousFrontierIsAPolicyThatARunGives(t *testing.T) {
	in := paperCase(t)
	in.Reservoir.Step, in.Stages, in.Viability = 10, in.Stages[:8], solver.ViabilitySettings{GainStep: 4000, Levels: []float64{50}}
	in.Cautious, in.Simulation.Years = &solver.CautiousSettings{Tail: new(0.25), Weight: new(0.9)}, new(0)
	r := mustRun(t, in, "")
	extras, err := mustCheck(t, in).Extras(t.Context(), nil)
	if err != nil || len(extras.CautiousFrontier) < 3 {
		t.Fatal(err, extras)
	}
	for i, p := range extras.CautiousFrontier {
		variant, err := r.Variant(study.Change{Weight: &p.Weight})
		if err != nil {
			t.Fatal(err)
		}
		if c := mustRun(t, variant, "").Cautious; c.TailGain != p.TailGain || c.ExpectedGain != p.ExpectedGain || c.Tail != 0.25 || p.Current != (p.Weight == 0.9) {
			t.Errorf("the point %+v opens as %v and %v", p, c.TailGain, c.ExpectedGain)
		}
		if before := extras.CautiousFrontier[max(0, i-1)]; p.TailGain < before.TailGain || p.ExpectedGain > before.ExpectedGain {
			t.Errorf("%+v follows %+v", p, before)
		}
	}
	if *r.Instance.Cautious.Weight != 0.9 {
		t.Error("a variant changed the report's instance")
	}
}

func TestExtremeCautionIsRefusedOrSolved(t *testing.T) {
	solveExtremes(t, func(rng *rand.Rand, in *solver.Instance) {
		in.Cautious = &solver.CautiousSettings{
			Tail: new([]float64{0.001, 0.1, 0.5, 1 - 1e-12, 1}[rng.IntN(5)]), Weight: new([]float64{0, 1e-300, 1e-6, 0.5, 1, 1}[rng.IntN(6)]),
		}
	})
}
