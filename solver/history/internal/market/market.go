// Package market fits a Markov chain of cheap and dear spells to a record of prices.
//
// A class is a band of ranks among the prices of one slot in the year, once those are smoothed.
// Transitions come from a normal law, as the river's do.
package market

import (
	"math"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/law"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
	"github.com/forebay-hydro/forebay/solver/history/internal/regime"
)

// Model is a chain of classes, from the cheapest to the dearest.
type Model struct {
	// Shares is the probability of each class, and Transition leads from one period to the next, all the year round.
	Shares     []float64
	Transition [][]float64
	// Prices is indexed by slot and class.
	Prices [][]*solver.Distribution
}

// Fit makes at most count classes, with about size prices between them in each slot. It returns nil if prices follow the seasons alone.
func Fit(r record.Record, count, size int) *Model {
	if _, known := Persistence(r); !known {
		return nil
	}
	bySlot := smoothed(r)
	m := &Model{Shares: bands(bySlot, count), Prices: make([][]*solver.Distribution, len(bySlot))}
	if len(m.Shares) < 2 {
		return nil
	}
	size = (size + len(m.Shares) - 1) / len(m.Shares)
	for slot, sorted := range bySlot {
		from := 0.0
		for _, share := range m.Shares {
			m.Prices[slot], from = append(m.Prices[slot], law.Compact(between(sorted, from, from+share), size, law.Linear)), from+share
		}
	}
	// A lake moves water over months, so the chain is to make a whole year as dear or as cheap as on record.
	const halvings, strongest = 14, 0.9995
	low, high, recorded := 0.0, strongest, lasting(recordedCorrelations(r))
	for range halvings {
		rho := (low + high) / 2
		if m.Transition = regime.Chain(m.Shares, rho); lasting(m.correlations()) < recorded {
			low = rho
		} else {
			high = rho
		}
	}
	return m
}

// bands groups the ranks whose prices are most alike over the year, and returns each group's share of them.
// The dear years of a crisis are far from all others, and so keep classes of their own.
func bands(bySlot [][]float64, count int) []float64 {
	byRank := make([]float64, len(bySlot[0]))
	for _, sorted := range bySlot {
		for rank, price := range sorted {
			byRank[rank] += price
		}
	}
	return law.Compact(law.Equal(byRank), count, law.Linear).Weights
}

// between returns the part of a sorted sample that lies between two shares of it.
func between(sorted []float64, from, to float64) (atoms []law.Atom) {
	n := float64(len(sorted))
	for i, value := range sorted {
		if weight := min(to*n, float64(i+1)) - max(from*n, float64(i)); weight > 1e-9 {
			atoms = append(atoms, law.Atom{Value: value, Weight: weight})
		}
	}
	return atoms
}

// lasting weighs correlations by lag, from 1, as the variance of a year's mean does.
func lasting(correlations []float64) (total float64) {
	for i, correlation := range correlations {
		total += float64(len(correlations)-i) * correlation
	}
	return total
}

// anomalies are the prices less their slot's mean, with their variance.
func anomalies(r record.Record) (_ record.Record, variance float64) {
	means := make([]float64, r.Step.PerYear())
	for slot := range means {
		means[slot] = record.Mean(r.Slot(slot))
	}
	a := r.Map(func(index int, v float64) float64 { return v - means[index%len(means)] })
	return a, record.Mean(a.Map(func(_ int, v float64) float64 { return v * v }).Values)
}

// correlation goes by the changes over a lag, which a record's ends disturb less than products would. It is NaN without a pair.
func correlation(a record.Record, variance float64, lag int) float64 {
	changes := a.Map(func(index int, v float64) float64 { change := v - a.At(index-lag); return change * change })
	return max(-1, 1-record.Mean(changes.Values)/(2*variance))
}

func recordedCorrelations(r record.Record) []float64 {
	a, variance := anomalies(r)
	byLag := make([]float64, r.Step.PerYear()-1)
	for i := range byLag {
		if found := correlation(a, variance, i+1); !math.IsNaN(found) {
			byLag[i] = found
		}
	}
	return byLag
}

// Persistence correlates a price with that of a month before, once the seasons are taken out.
// It is not known where that leaves nothing.
func Persistence(r record.Record) (_ float64, known bool) {
	a, variance := anomalies(r)
	size := record.Mean(r.Map(func(_ int, v float64) float64 { return v * v }).Values)
	found := correlation(a, variance, int(math.Round(float64(r.Step.PerYear())/12)))
	if variance <= 1e-20*size || math.IsNaN(found) {
		return 0, false
	}
	return found, true
}

// correlations are the model's own, by lag from 1.
func (m *Model) correlations() []float64 {
	slots, variance := len(m.Prices), 0.0
	byClass := make([][]float64, slots)
	for slot, laws := range m.Prices {
		mean := 0.0
		for class, prices := range laws {
			mean += m.Shares[class] * law.Mean(law.Atoms(prices))
		}
		for class, prices := range laws {
			byClass[slot] = append(byClass[slot], law.Mean(law.Atoms(prices))-mean)
			for i, price := range prices.Values {
				variance += m.Shares[class] * prices.Weights[i] * (price - mean) * (price - mean)
			}
		}
	}
	byLag := make([]float64, slots-1)
	for slot, expected := range byClass {
		for i := range byLag {
			expected = m.before(expected)
			for class, anomaly := range byClass[(slot-i-1+slots)%slots] {
				byLag[i] += m.Shares[class] * anomaly * expected[class] / variance
			}
		}
	}
	return byLag
}

// before is the expectation of a value by class, given the class a period earlier.
func (m *Model) before(values []float64) []float64 {
	expected := make([]float64, len(values))
	for from, row := range m.Transition {
		for to, p := range row {
			expected[from] += p * values[to]
		}
	}
	return expected
}
