package plant

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/interp"
)

func TestCurveAgreesWithPlainInterpolation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, rows := range []int{2, 3, 8, 500} {
		storages, values := []float64{3 * rng.Float64()}, []float64{700}
		for i := 1; i < rows; i++ {
			// Widths differ a millionfold, so that many rows share a bucket.
			storages, values = append(storages, storages[i-1]+math.Pow(10, 6*rng.Float64()-3)), append(values, values[i-1]+rng.Float64())
		}
		var want interp.PiecewiseLinear
		if err := want.Fit(storages, values); err != nil {
			t.Fatal(err)
		}
		c := NewCurve(storages, values)
		for i, row := range storages {
			if got := c.At(row); got != values[i] {
				t.Fatalf("row %d of %d reads %v, want %v", i, rows, got, values[i])
			}
			for _, storage := range []float64{-1e300, 0, math.Nextafter(row, 0), math.Nextafter(row, 1e9), row * 2 * rng.Float64(), 1e300} {
				if got := c.At(storage); !(math.Abs(got-want.Predict(storage)) < 1e-9) {
					t.Fatalf("%d rows read %v at %v, want %v", rows, got, storage, want.Predict(storage))
				}
			}
		}
	}
}
