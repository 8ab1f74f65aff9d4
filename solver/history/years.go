package history

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/law"
)

// Year is one complete year of the inflow record, ready for a policy to be replayed on.
type Year struct {
	// Name is "1977", or "1976/77" for a year that does not start in January.
	Name string
	// Start is the calendar year in which it starts.
	Start  int
	Stages []solver.Observation
	// Prices names the year of the price record that it was given. It is empty where prices are drawn.
	Prices string
}

// Years returns the recorded years with their real inflows: with a starting regime only those that
// started in it, and from a HoldOut only those held out.
//
// Prices are drawn from their laws, since records of prices are far shorter than those of rivers.
// The same draw gives a year the same prices in every fit, and spreads each stage's prices evenly
// over the years.
func (f *Fitted) Years(draw int) []Year {
	random := rand.New(rand.NewPCG(uint64(draw), 0))
	spread := func() []float64 {
		shares := make([]float64, len(f.years))
		for i, place := range random.Perm(len(shares)) {
			shares[i] = (float64(place) + random.Float64()) / float64(len(shares))
		}
		return shares
	}
	levels, years := make([]int, len(f.years)), make([]Year, len(f.years))
	for i, u := range spread() {
		levels[i] = law.Pick(f.prices.shares, u)
	}
	for t := range f.Stages {
		if t > 0 && f.prices.chain != nil {
			for i, u := range spread() {
				levels[i] = law.Pick(f.prices.chain[levels[i]], u)
			}
		}
		for i, u := range spread() {
			index, level := f.years[i]+t, levels[i]
			price := f.prices.laws[f.slot(t)][level]
			years[i].Stages = append(years[i].Stages, solver.Observation{
				Regime: level*len(f.shares) + int(f.classes.At(index)),
				Inflow: f.inflow.At(index), Price: price.Values[law.Pick(price.Weights, u)],
				SiteInflows: f.siteInflows(index),
			})
		}
	}
	var wanted []Year
	for i, year := range years {
		if year.Start, year.Name = f.years[i]/len(f.Stages), f.yearName(f.years[i]); f.replays(f.years[i]) {
			wanted = append(wanted, year)
		}
	}
	return wanted
}

func (f *Fitted) replays(year int) bool { return f.heldOut == nil || slices.Contains(f.heldOut, year) }

// yearName names the year that opens at a period.
func (f *Fitted) yearName(first int) string {
	year := first / len(f.Stages)
	if first%len(f.Stages) == 0 {
		return strconv.Itoa(year)
	}
	return fmt.Sprintf("%d/%02d", year, (year+1)%100)
}

// HoldOut fits the inflows again without every n-th year of Years, starting at the one numbered
// fold from 0. Together the n folds hold each year out once. It needs 2 ≤ n ≤ len(Years):
// where there is no such fold, or it would leave a time of year with no record, no year is held out.
func (f *Fitted) HoldOut(fold, n int) *Fitted {
	var years []int
	for i := fold; i >= 0 && i < len(f.years) && n > 0; i += n {
		years = append(years, f.years[i])
	}
	return f.refit(years, func(index int) bool {
		_, found := slices.BinarySearch(years, index-(index-f.firstSlot)%len(f.Stages))
		return found
	})
}

// FirstHalf fits the inflows again on the first half of their complete years, and holds out all that follow.
// It returns nil if a half would be too short to fit regimes on.
func (f *Fitted) FirstHalf() *Fitted {
	years := f.inflow.CompleteYears(f.firstSlot)
	if len(years) < 2*fewestForClasses {
		return nil
	}
	later := years[len(years)/2:]
	return f.refit(later, func(index int) bool { return index >= later[0] })
}

func (f *Fitted) refit(heldOut []int, unseen func(index int) bool) *Fitted {
	refit, seen := *f, f.inflow.Without(unseen)
	refit.heldOut = append([]int{}, heldOut...)
	if _, years := seen.Fewest(); years == 0 {
		refit.heldOut, seen = []int{}, f.inflow
	}
	if refit.fitInflows(seen, len(f.shares)); f.Regimes != nil {
		refit.Regimes = new(*f.Regimes)
		refit.Regimes.YearEnd = refit.yearEnd
	}
	return &refit
}
