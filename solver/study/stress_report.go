package study

import (
	"cmp"
	"math"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Stress is what becomes of this year's policies under one of the instance's stresses. All its gains count
// the final value of the stressed instance, so they compare with each other.
type Stress struct {
	Name string `json:"name"`
	// Unchanged is the chance-constrained policy as if nobody had noticed, and Adapted is solved anew.
	Unchanged Unchanged `json:"unchanged"`
	Adapted   Chance    `json:"adapted"`
	// GoodFaith is nil in a report without that policy.
	GoodFaith *StressedFaith `json:"good_faith,omitempty"`
}

// Unchanged is a policy under a stress that it was not solved for.
type Unchanged struct {
	Policy
	// Feasible reports whether it still keeps every promise with the probability asked.
	Feasible bool `json:"feasible"`
}

// StressedFaith is the same pair for good faith.
type StressedFaith struct {
	Unchanged Unchanged `json:"unchanged"`
	Adapted   GoodFaith `json:"adapted"`
}

// StressLimits says how much drier the river may be, in whole percents, before a promise breaks.
type StressLimits struct {
	// Unchanged is for the chance-constrained policy, and GoodFaith for that one, also unchanged. Adapted is
	// for any policy that is solved for the drier river. Each is nil if a promise is not kept on the river as it is.
	Unchanged *WaterLimit `json:"unchanged"`
	GoodFaith *WaterLimit `json:"good_faith,omitempty"`
	Adapted   *WaterLimit `json:"adapted"`
	// MoreWater is the share by which the inflows must rise for promises that are out of reach. It is 0 if twice the water would not do.
	MoreWater float64 `json:"more_water,omitempty"`
}

// WaterLimit is the last of the drier rivers on which every promise is kept.
type WaterLimit struct {
	// LessWater is the share of the inflows that is gone: 1 if the promises hold without any.
	LessWater float64 `json:"less_water"`
	// With one percent less again, an unchanged policy keeps the promise that Guarantee indexes only with Probability.
	Guarantee   *int     `json:"guarantee,omitempty"`
	Probability *float64 `json:"probability,omitempty"`
}

// StressMap holds the unchanged policies on rivers that are drier and earlier. Both lists ascend.
type StressMap struct {
	InflowScales []float64      `json:"inflow_scales"`
	ShiftDays    []float64      `json:"shift_days"`
	Chance       StressSurface  `json:"chance"`
	GoodFaith    *StressSurface `json:"good_faith,omitempty"`
}

// StressSurface is one policy's part of a StressMap, by [shift][scale].
type StressSurface struct {
	// Probability is that of all promises holding.
	Probability [][]float64 `json:"probability"`
	// Margin is the least by which a promise's probability exceeds the one asked. Below 0 that promise is broken.
	Margin [][]float64 `json:"margin"`
}

// StressChanges says what a stress changes, as in "10% less water, 30 days earlier".
func StressChanges(s solver.Stress) string {
	var changes []string
	scaled := func(scale float64, less, more string) {
		percent := units.Significant(100*math.Abs(scale-1), 4)
		if scale < 1 {
			changes = append(changes, percent+"% "+less)
		} else if scale > 1 {
			changes = append(changes, percent+"% "+more)
		}
	}
	inflow, demand, price := s.Scales()
	scaled(inflow, "less water", "more water")
	if s.ShiftDays != 0 {
		days, way := units.Significant(math.Abs(s.ShiftDays), 4), " later"
		if s.ShiftDays < 0 {
			way = " earlier"
		}
		if days == "1" {
			changes = append(changes, "1 day"+way)
		} else {
			changes = append(changes, days+" days"+way)
		}
	}
	scaled(demand, "less demand", "more demand")
	scaled(price, "lower prices", "higher prices")
	return cmp.Or(strings.Join(changes, ", "), "No change")
}
