package tally

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestSummariesAgreeWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		draw      func() float64
		tolerance float64
	}{
		"normal":            {func() float64 { return 1000 + 100*rng.NormFloat64() }, 0.05},
		"few values":        {func() float64 { return float64(rng.IntN(7)) * 500 }, 0},
		"one value":         {func() float64 { return 1000 }, 0},
		"rare huge penalty": {func() float64 { return 2000*rng.Float64() - 1e12*math.Floor(1.003*rng.Float64()) }, 0.2},
	} {
		values := make([]float64, 50_000)
		for i := range values {
			values[i] = c.draw()
		}
		whole := New(values[:2000], 1000)
		fork := whole.Fork()
		whole.Add(values[:20_000])
		fork.Add(values[20_000:])
		whole.Merge(fork)
		d := whole.Distribution()
		slices.Sort(values)
		for _, share := range []float64{0, 0.001, 0.05, 0.5, 1} {
			if got, want := d.Quantile(share), stat.Quantile(share, stat.Empirical, values, nil); math.Abs(got-want) > c.tolerance {
				t.Errorf("%s: quantile %v = %v, want %v", name, share, got, want)
			}
		}
		if got, want := d.TailMean(0.05), stat.Mean(values[:2500], nil); math.Abs(got-want) > c.tolerance+1e-12*math.Abs(want) {
			t.Errorf("%s: mean of the worst = %v, want %v", name, got, want)
		}
		if under, _ := slices.BinarySearch(values, 1000); d.ShareBelow(1000) != float64(under)/50_000 {
			t.Errorf("%s: share below the edge = %v, want %d values", name, d.ShareBelow(1000), under)
		}
	}
}
