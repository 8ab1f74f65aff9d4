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

func checkEstimate(t *testing.T, estimate, low, high float64) {
	t.Helper()
	t.Logf("estimate %.4f; a very fine grid gives %.4f to %.4f", estimate, low, high)
	if estimate < high-halfAPoint || estimate > low+halfAPoint {
		t.Errorf("the estimate %v may be over half a point from the truth, which is between %v and %v", estimate, low, high)
	}
}

func TestAlpineOddsAreWithinHalfAPoint(t *testing.T) {
	if testing.Short() {
		t.Skip("a large study")
	}
	in := readCase(t, "alpine")
	in.Simulation.Years = new(0)
	r := mustRun(t, in, "")
	checkEstimate(t, *r.Viability.ProbabilityEstimate, 0.452225, 0.455943)
	own := r.Map.ProbabilityEstimate[slices.Index(r.Map.Levels, 890)][slices.Index(r.Map.Gains, r.Viability.Gain)]
	within(t, "the map's estimate", own, *r.Viability.ProbabilityEstimate, 2e-4)
	if len(r.Map.Levels) < 30 {
		t.Errorf("the map has %d levels", len(r.Map.Levels))
	}
}

func TestWeeklyOddsAreWithinHalfAPoint(t *testing.T) {
	if testing.Short() {
		t.Skip("a large study")
	}
	in := readCase(t, "weekly")
	in.Simulation.Years, in.Viability.Gain = new(0), new(1_270_000.0)
	v := mustRun(t, in, study.PartViability).Viability

	// Only the map's passes, at one point, are light enough for a step this fine.
	in.Viability.GainStep, in.Viability.Levels, in.Viability.Gains = 50, []float64{150}, []float64{1_270_000}
	fine := mustRun(t, in, study.PartMap).Map
	checkEstimate(t, *v.ProbabilityEstimate, fine.ProbabilityLow[0][0], fine.ProbabilityHigh[0][0])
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
