package solver_test

import (
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

func TestTheEstimateCountsTheSetsOfLostGuarantees(t *testing.T) {
	// secondsPerLayer divides the estimate by the layers that the search's passes really solve.
	secondsPerLayer := func(dates ...[]int) float64 {
		in := reference(t, "paper")
		in.Guarantees = nil
		for i, at := range dates {
			in.Guarantees = append(in.Guarantees, solver.Guarantee{At: at, MinStorage: new(float64(44 - 2*i)), Probability: 0.7 + 0.04*float64(i)})
		}
		m, passes := compile(t, in), 0
		policy := must(m.SolveChance(t.Context(), func(float64) { passes++ })).Policy.Tables().Value
		layers := 0
		for stage := range in.Stages {
			if m.Tables().Stages[stage].Pending != 0 {
				layers += len(policy.Layers(stage)) - len(slices.DeleteFunc(slices.Clone(policy.Layers(stage)), isSolved))
			}
		}
		return m.ChanceEstimate().Seconds / float64(passes*layers)
	}
	apart, overlapping := secondsPerLayer([]int{8}, []int{6}, []int{4}, []int{10}), secondsPerLayer([]int{1, 7}, []int{2, 8}, []int{3, 9}, []int{4, 10})
	if overlapping < apart/3 || overlapping > 3*apart {
		t.Errorf("four guarantees are estimated at %.2g s a layer when their dates overlap, and at %.2g s when not", overlapping, apart)
	}
}

func isSolved(l *value.Layer) bool { return l != nil }
