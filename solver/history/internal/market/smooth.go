package market

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/history/internal/law"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// smoothed gives each slot as many ascending prices as the shortest has years. All slots share one shape, and each
// keeps its own mean and spread. The recorded prices themselves would teach a policy the calendar of single years:
// that a certain price in August is followed by a dear September, and one a cent lower is not.
func smoothed(r record.Record) [][]float64 {
	_, years := r.Fewest()
	slots, shift := r.Step.PerYear(), shiftOf(r)
	deviations, shape := make([][]float64, slots), make([]float64, years)
	for slot := range deviations {
		sorted := r.Sorted(slot)
		for rank := range years {
			price := law.Mean(between(sorted, float64(rank)/float64(years), float64(rank+1)/float64(years)))
			deviations[slot] = append(deviations[slot], math.Log(price+shift))
		}
		level := record.Mean(deviations[slot])
		for rank := range shape {
			deviations[slot][rank] -= level
			shape[rank] += deviations[slot][rank] / float64(slots)
		}
	}
	prices := make([][]float64, slots)
	for slot, own := range deviations {
		spread := vec.Dot(own, shape) / max(vec.Dot(shape, shape), math.SmallestNonzeroFloat64)
		for _, common := range shape[:years-1] {
			prices[slot] = append(prices[slot], math.Exp(spread*common))
		}
		// The highest stays as it is: it decides which promises are sold, and no other lies near it.
		prices[slot] = append(prices[slot], math.Exp(own[years-1]))
		slices.Sort(prices[slot])
		factor := (record.Mean(r.Slot(slot)) + shift) / record.Mean(prices[slot])
		for rank, price := range prices[slot] {
			prices[slot][rank] = price*factor - shift
		}
	}
	return prices
}

// shiftOf is what must be added to all prices for the lowest to be a tenth of their mean, so that they have logarithms.
func shiftOf(r record.Record) float64 {
	const least = 0.1
	lowest := slices.Min(slices.DeleteFunc(slices.Clone(r.Values), math.IsNaN))
	return max(0, (least*record.Mean(r.Values)-lowest)/(1-least))
}
