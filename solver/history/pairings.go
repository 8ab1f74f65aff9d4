package history

import (
	"math"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
)

// Pairings returns the complete years of inflow with recorded prices, once for each offset between the two records.
// The years of prices follow in their order, and start again when they run out, so every year of inflow meets
// every year of prices once. A starting regime is ignored, and a refit gives only the years that it has not seen.
// There is no pairing if either record lacks a complete year.
func (f *Fitted) Pairings() [][]Year {
	var years []int
	for _, year := range f.inflow.CompleteYears(f.firstSlot) {
		if f.replays(year) {
			years = append(years, year)
		}
	}
	if len(years) == 0 {
		return nil
	}
	perYear, ring := len(f.Stages), f.prices.ring()
	pairings := make([][]Year, len(ring)/perYear)
	for offset := range pairings {
		for i, first := range years {
			at := (i+offset)*perYear + (f.firstSlot-ring[0]%perYear+perYear)%perYear
			periods := make([]int, perYear)
			for t := range periods {
				periods[t] = ring[(at+t)%len(ring)]
			}
			pairings[offset] = append(pairings[offset], f.paired(first, periods))
		}
	}
	return pairings
}

// paired gives the year of inflows that opens at a period the prices of the given periods.
func (f *Fitted) paired(first int, periods []int) Year {
	year, level := Year{Name: f.yearName(first), Start: first / len(f.Stages), Prices: f.yearName(periods[0])}, f.prices.levelOf(periods)
	for t, period := range periods {
		year.Stages = append(year.Stages, solver.Observation{
			Regime: level*len(f.shares) + int(f.classes.At(first+t)), Inflow: f.inflow.At(first + t), Price: f.prices.rescaled.At(period),
		})
	}
	return year
}

// ring lists the periods of the record's complete years, which open at whichever slot gives the most.
// They need not open with the stages: that would drop a year of prices which the fit has seen.
func (p prices) ring() (periods []int) {
	var years []int
	for slot := range p.record.Step.PerYear() {
		if complete := p.record.CompleteYears(slot); len(complete) > len(years) {
			years = complete
		}
	}
	for _, first := range years {
		for t := range p.record.Step.PerYear() {
			periods = append(periods, first+t)
		}
	}
	return periods
}

// levelOf is the yearly level nearest to the mean price of some periods. It is 0 without levels: a class follows from each price.
func (p prices) levelOf(periods []int) (nearest int) {
	values := make([]float64, len(periods))
	for i, period := range periods {
		values[i] = p.record.At(period)
	}
	mean := record.Mean(values)
	for level, value := range p.levels {
		if math.Abs(value-mean) < math.Abs(p.levels[nearest]-mean) {
			nearest = level
		}
	}
	return nearest
}
