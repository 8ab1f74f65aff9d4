package law

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestCompactKeepsTheMeanAndMostOfTheVariance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 100 {
		values := make([]float64, 2+random.IntN(150))
		for i := range values {
			values[i] = math.Exp(random.NormFloat64())
		}
		mean, variance := stat.PopMeanVariance(values, nil)
		d := Compact(Equal(values), 12, Linear)
		gotMean, gotVariance := stat.PopMeanVariance(d.Values, d.Weights)
		if len(d.Values) > 12 || !slices.IsSorted(d.Values) || math.Abs(gotMean-mean) > 1e-12 || gotVariance < 0.98*variance {
			t.Fatalf("%d values keep the mean %v of %v and the variance %v of %v", len(d.Values), gotMean, mean, gotVariance, variance)
		}
	}
}

func TestALoneDroughtKeepsItsOwnValue(t *testing.T) {
	values := []float64{3}
	for v := 100.0; v < 1100; v += 10 {
		values = append(values, v)
	}
	if d := Compact(Equal(values), 8, Logarithmic(600)); d.Values[0] != 3 {
		t.Errorf("got %v", d.Values)
	}
}
