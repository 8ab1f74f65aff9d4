package history_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func changeWarning(t *testing.T, h solver.History) string {
	t.Helper()
	h.Price = market()
	return strings.Join(slices.DeleteFunc(mustFit(t, h).Warnings, func(w string) bool {
		return !strings.Contains(w, "trend") && !strings.Contains(w, "shift")
	}), " ")
}

func TestAChangeInTheRiverIsNamedWithItsYearAndSize(t *testing.T) {
	// Eighty years from 1901, which go a little up and down.
	around := func(mean func(year int) float64) solver.Series {
		return monthly(80, func(year, _ int) float64 { return mean(year) * (1 + 0.01*float64(year%2)) })
	}
	stepped := func(before, after float64) solver.Series {
		return around(func(year int) float64 { return []float64{before, after}[year/50] })
	}
	sloped := func(slope float64) solver.Series {
		return around(func(year int) float64 { return 100 + slope*(float64(year)-39.5) })
	}
	gapped := sloped(-0.5)
	gapped.Periods = slices.Delete(gapped.Periods, 12*30, 12*50)
	for name, c := range map[string]struct {
		solver.History
		says, year string
	}{
		"a fall":         {solver.History{Inflow: stepped(100, 70)}, "a shift around 1951: the years since then brought 30% less water than those before.", "1951"},
		"a rise":         {solver.History{Inflow: stepped(100, 140)}, "brought 40% more water than", "1951"},
		"from nothing":   {solver.History{Inflow: stepped(0, 100)}, "brought over ten times as much water as", "1951"},
		"from October":   {solver.History{Inflow: stepped(100, 70), StartMonth: 10}, "a shift around 1950", "1950"},
		"a falling line": {solver.History{Inflow: sloped(-0.5)}, "a trend: from 1901 to 1980 the yearly inflow fell by 39% of its mean, or 5.0% a decade.", "1951"},
		"a rising line":  {solver.History{Inflow: sloped(0.5)}, "rose by 40% of its mean, or 5.0% a decade.", "1951"},
		"across a gap":   {solver.History{Inflow: gapped}, "5.0% a decade.", "1951"},
		"in what counts": {solver.History{Inflow: sloped(-0.5), LastYear: 1940}, "from 1901 to 1940", "1921"},
	} {
		if got := changeWarning(t, c.History); !strings.Contains(got, c.says) || !strings.HasSuffix(got, "(history.first_year) to "+c.year+".") {
			t.Errorf("%s: %q", name, got)
		}
	}
	if got := changeWarning(t, solver.History{Inflow: stepped(100, 70), FirstYear: 1951}); got != "" {
		t.Errorf("with the advice taken: %q", got)
	}
}
