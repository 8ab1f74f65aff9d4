//go:build long

package study_test

import (
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

const halfAPoint = 0.005

func TestAlpineOddsAreWithinHalfAPoint(t *testing.T) {
	if testing.Short() {
		t.Skip("a large study")
	}
	in := readCase(t, "alpine")
	in.Simulation.Years = new(0)
	r := mustRun(t, in, "")
	// Rounding on a very fine grid puts the truth between these two.
	for _, bound := range []float64{0.452225, 0.455943} {
		within(t, "the estimate", *r.Viability.ProbabilityEstimate, bound, halfAPoint)
	}
	own := r.Map.ProbabilityEstimate[slices.Index(r.Map.Levels, 890)][slices.Index(r.Map.Gains, r.Viability.Gain)]
	within(t, "the map's estimate", own, *r.Viability.ProbabilityEstimate, 2e-4)
	if len(r.Map.Levels) < 30 {
		t.Errorf("the map has %d levels", len(r.Map.Levels))
	}
}

// The error of interpolation falls with the square of the step, so a quarter of it stands for the truth.
func TestWholeMapsOfOtherLakesAreWithinHalfAPoint(t *testing.T) {
	if testing.Short() {
		t.Skip("large studies")
	}
	for name, change := range map[string]func(*solver.Instance){
		"alpine":         func(*solver.Instance) {},
		"no head":        func(in *solver.Instance) { in.Production.TailwaterLevel = nil },
		"plans ahead":    func(in *solver.Instance) { in.Timing, in.Production.TailwaterLevel = solver.DecisionHazard, nil },
		"lasting prices": func(in *solver.Instance) { in.History.PriceLevels, in.Production.TailwaterLevel = 3, nil },
		"independent":    func(in *solver.Instance) { in.History.Regimes, in.FinalValue.Kind = 1, solver.FinalNone },
		"small turbines": func(in *solver.Instance) { in.Reservoir.MaxRelease = 280 },
		"paper":          func(in *solver.Instance) { *in = readCase(t, "paper"); in.Viability = solver.ViabilitySettings{} },
	} {
		t.Run(name, func(t *testing.T) {
			in := readCase(t, "alpine")
			change(&in)
			coarse := mustRun(t, in, study.PartMap)
			grid := coarse.Grid
			grid.InterpolationStep, grid.GainStep = grid.InterpolationStep/4, min(grid.GainStep, grid.InterpolationStep/4)
			in = grid.Pin(in)
			in.Viability.Levels, in.Viability.Gains = coarse.Map.Levels, coarse.Map.Gains
			worst := 0.0
			for i, row := range mustRun(t, in, study.PartMap).Map.ProbabilityEstimate {
				for j, truth := range row {
					worst = max(worst, math.Abs(coarse.Map.ProbabilityEstimate[i][j]-truth))
				}
			}
			if t.Logf("worst error %.4f on %+v", worst, coarse.Grid); worst > halfAPoint*15/16 {
				t.Error("that is over half a point from the truth")
			}
		})
	}
}
