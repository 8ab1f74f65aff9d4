package history

import (
	"fmt"
	"math"

	"github.com/forebay-hydro/forebay/solver/history/internal/change"
)

// warnOfChange says where the years that count are not all of one river, as the fit takes them to be.
func (f *Fitted) warnOfChange() {
	var years []int
	for _, start := range f.inflow.CompleteYears(f.firstSlot) {
		years = append(years, start/f.inflow.Step.PerYear())
	}
	c, found := change.Find(years, yearlyTotals(f.inflow, f.firstSlot))
	if !found {
		return
	}
	first, last, from := years[0], years[len(years)-1], years[c.Shift]
	what := fmt.Sprintf("a shift around %d: the years since then brought %s those before", from, compared(c.After, c.Before))
	if c.Shift == 0 {
		verb, size := "rose", 100*math.Abs(c.After-c.Before)
		if c.After < c.Before {
			verb = "fell"
		}
		what = fmt.Sprintf("a trend: from %d to %d the yearly inflow %s by %.0f%% of its mean, or %.1f%% a decade", first, last, verb, size, 10*size/float64(last-first))
		// The later half, or as much of it as makes a record that is not short.
		from = years[max(len(years)/2, len(years)-shortInflows)]
	}
	f.warnf("The inflow record has %s. The fit weighs all years alike. If the later ones are the better guide, set the first year that counts (history.first_year) to %d.", what, from)
}

// compared words one mean beside another, which may be 0.
func compared(after, before float64) string {
	switch {
	case after < before:
		return fmt.Sprintf("%.0f%% less water than", 100*(1-after/before))
	case after > 10*before:
		return "over ten times as much water as"
	}
	return fmt.Sprintf("%.0f%% more water than", 100*(after/before-1))
}
