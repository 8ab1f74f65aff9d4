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
	levels, years := spread(), make([]Year, len(f.years))
	for t := range f.Stages {
		for i, u := range spread() {
			index, level := f.years[i]+t, law.Pick(f.prices.shares, levels[i])
			price := f.prices.laws[f.slot(t)][level]
			years[i].Stages = append(years[i].Stages, solver.Observation{
				Regime: level*len(f.shares) + int(f.classes.At(index)),
				Inflow: f.inflow.At(index), Price: price.Values[law.Pick(price.Weights, u)],
			})
		}
	}
	var wanted []Year
	for i, year := range years {
		year.Start = f.years[i] / len(f.Stages)
		if year.Name = strconv.Itoa(year.Start); f.firstSlot != 0 {
			year.Name += fmt.Sprintf("/%02d", (year.Start+1)%100)
		}
		if f.heldOut == nil || slices.Contains(f.heldOut, f.years[i]) {
			wanted = append(wanted, year)
		}
	}
	return wanted
}

// HoldOut fits the inflows again without every n-th year of Years, starting at the one numbered
// fold from 0. Together the n folds hold each year out once. It needs 2 ≤ n ≤ len(Years):
// where there is no such fold, or it would leave a time of year with no record, no year is held out.
func (f *Fitted) HoldOut(fold, n int) *Fitted {
	refit := *f
	refit.heldOut = []int{}
	unseen := map[int]bool{}
	for i := fold; i >= 0 && i < len(f.years) && n > 0; i += n {
		refit.heldOut = append(refit.heldOut, f.years[i])
		for t := range f.Stages {
			unseen[f.years[i]+t] = true
		}
	}
	seen := f.inflow.Without(func(index int) bool { return unseen[index] })
	if _, years := seen.Fewest(); years == 0 {
		refit.heldOut, seen = []int{}, f.inflow
	}
	refit.fitInflows(seen, len(f.shares))
	return &refit
}
