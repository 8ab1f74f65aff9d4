package history

import (
	"fmt"
	"math"
	"slices"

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
			SiteInflows: f.siteInflows(first + t),
		})
	}
	return year
}

// ring lists the periods of the record's complete years, which open at whichever slot gives the most.
// They need not open with the stages: that would drop a year of prices which the fit has seen.
func (p prices) ring() (periods []int) {
	var years []int
	for slot := range p.record.Step.PerYear() {
		if complete := p.whole.CompleteYears(slot); len(complete) > len(years) {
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

// PairingWarnings say where the prices of the Pairings are not all those on record.
func (f *Fitted) PairingWarnings() (warnings []string) {
	p, ring := f.prices, f.prices.ring()
	if len(ring) == 0 {
		return []string{"The price record has no complete year, so the answer year after year cannot be tested on it."}
	}
	var filled, dropped []int
	for index := ring[0]; index <= ring[len(ring)-1]; index++ {
		_, replayed := slices.BinarySearch(ring, index)
		switch recorded := !math.IsNaN(p.record.At(index)); {
		case replayed && !recorded:
			filled = append(filled, index)
		case recorded && !replayed:
			dropped = append(dropped, index)
		}
	}
	step := p.record.Step
	if filled != nil {
		warnings = append(warnings, fmt.Sprintf("The price record lacks %s, first in %s. The answer year after year is tested with a straight line across each such gap.",
			count(len(filled), step.String()), step.Name(filled[0])))
	}
	if dropped != nil {
		warnings = append(warnings, fmt.Sprintf("Long gaps in the price record keep %s of it out of the test year after year, first %s. The gains there may differ from the model's for that reason.",
			count(len(dropped), step.String()), step.Name(dropped[0])))
	}
	return warnings
}

// levelOf is the yearly level nearest to the mean price of some periods. It is 0 without levels: a class follows from each price.
func (p prices) levelOf(periods []int) (nearest int) {
	values := make([]float64, len(periods))
	for i, period := range periods {
		values[i] = p.whole.At(period)
	}
	mean := record.Mean(values)
	for level, value := range p.levels {
		if math.Abs(value-mean) < math.Abs(p.levels[nearest]-mean) {
			nearest = level
		}
	}
	return nearest
}
