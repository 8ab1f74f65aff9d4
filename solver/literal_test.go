package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/literal"
)

// forPaperModels tests instances that are too large for exhaustive search, with rows of many tiles.
func forPaperModels(t *testing.T, count uint64, test func(*testing.T, dice, solver.Instance)) {
	t.Helper()
	if testing.Short() {
		count /= 5
	}
	for seed := range count {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			d := dice{rand.New(rand.NewPCG(seed, 7))}
			test(t, d, d.paperModel(4+d.IntN(4), 6+d.IntN(9), 2+d.IntN(6)))
		})
	}
}

func TestSearchesAgainstTheLiteralRecursion(t *testing.T) {
	cycles := 0
	forPaperModels(t, 100, func(t *testing.T, _ dice, in solver.Instance) {
		dam := literal.New(in)
		exact := must(compile(t, in).SolveChance(t.Context(), nil))
		in.Method.Search = solver.SearchUzawa
		uzawa := must(compile(t, in).SolveChance(t.Context(), nil))
		for _, iteration := range append(exact.Iterations, uzawa.Iterations[:min(10, len(uzawa.Iterations))]...) {
			dual, _ := dam.Dual(iteration.Multiplier)
			near(t, fmt.Sprint("dual at ", iteration.Multiplier), iteration.Dual, dual, 1e-6)
		}
		if uzawa.Feasible != exact.Feasible || uzawa.DualBound < exact.DualBound-1e-6 {
			t.Errorf("Uzawa's bound %v is below the exact minimum %v", uzawa.DualBound, exact.DualBound)
		}
		if uzawa.Feasible && uzawa.Policy.Probability < in.Guarantees[0].Probability-1e-9 {
			t.Errorf("Uzawa's policy reaches only %v", uzawa.Policy.Probability)
		}
		if uzawa.Status == solver.StatusCycle {
			cycles++
		}
	})
	if cycles == 0 {
		t.Error("Uzawa's steps never cycled")
	}
}

func TestViabilityAgainstTheLiteralRecursion(t *testing.T) {
	forPaperModels(t, 30, func(t *testing.T, d dice, in solver.Instance) {
		in.Viability.GainStep = []float64{0.5, 0.7, 3}[d.IntN(3)]
		m := compile(t, in)
		threshold, level := d.threshold(m, t), *in.Guarantees[0].MinStorage
		v, dense := must(m.SolveViability(t.Context(), threshold, nil)), must(m.SolveMap(t.Context(), threshold, threshold-50, threshold+50, nil))
		// Wide enough that no sum of gains is cut short.
		reach := int(1300 / in.Viability.GainStep)
		grid := func(round func(float64) float64) literal.GainGrid {
			return literal.GainGrid{Step: in.Viability.GainStep, First: -reach, Points: 2 * reach, Round: wholeSteps(round)}
		}
		dam := literal.New(in)
		near(t, "low", v.Low, dam.Viability(level, threshold, grid(math.Floor)), 1e-7)
		near(t, "high", v.High, dam.Viability(level, threshold, grid(math.Ceil)), 2e-6)
		if len(dense.Levels) != int(in.Reservoir.Capacity)+1 {
			t.Errorf("the dense map has levels %v", dense.Levels)
		}
		i := d.IntN(len(dense.Levels))
		for j, gain := range dense.Gains {
			if gain == threshold {
				near(t, "map, low", dense.ProbabilityLow[i][j], dam.Viability(dense.Levels[i], gain, grid(math.Floor)), 2e-6)
				near(t, "map, high", dense.ProbabilityHigh[i][j], dam.Viability(dense.Levels[i], gain, grid(math.Ceil)), 2e-6)
			}
		}
	})
}
