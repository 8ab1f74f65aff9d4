// Package promise holds the one test of the guarantees.
package promise

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
)

// Most is the number of guarantees that a list may have.
const Most = 6

// Set is a set of guarantees, one bit each, such as those that have been lost so far this year.
type Set uint8

// Has reports whether the set holds a guarantee.
func (s Set) Has(guarantee int) bool { return s>>guarantee&1 != 0 }

// Guarantee keeps the storage within limits at its dates, which ascend. A limit that is not set is infinite.
type Guarantee struct {
	Dates                      []int
	Floor, Ceiling             float64
	Probability, ShortfallCost float64
	// Demands has a bit for each demand that is to be served in full. The guarantee then has every date.
	Demands uint8
	// Outflows, by stage or one for all, cap what its Site sends down the river in the stages that end on its dates.
	Outflows []float64
	// Lake is the one whose storage it limits, or else the nearest that can help it: at its Site or above. It is −1 if there is none.
	Site, Lake int
}

// CapsOutflow reports whether the guarantee is against floods below.
func (g Guarantee) CapsOutflow() bool { return len(g.Outflows) > 0 }

// Cap is the most that a site may send down in stage t, and infinite where the guarantee does not say.
func (g *Guarantee) Cap(site, t int) float64 {
	if len(g.Outflows) == 0 || g.Site != site || !slices.Contains(g.Dates, t+1) {
		return math.Inf(1)
	}
	return g.Outflows[min(t, len(g.Outflows)-1)]
}

// HasLevel reports whether the guarantee limits the storage.
func (g Guarantee) HasLevel() bool { return g.HasFloor() || g.HasCeiling() }

// HasFloor reports whether the guarantee sets a lowest storage.
func (g Guarantee) HasFloor() bool { return !math.IsInf(g.Floor, 0) }

// HasCeiling reports whether the guarantee sets a highest storage.
func (g Guarantee) HasCeiling() bool { return !math.IsInf(g.Ceiling, 0) }

// Exposure is larger the farther a storage lies on the guarantee's unsafe side. A demand is safest in a full lake,
// and a cap in an empty one.
func (g Guarantee) Exposure(storage float64) float64 {
	switch {
	case g.CapsOutflow():
		return storage
	case !g.HasCeiling():
		return -storage
	case !g.HasFloor():
		return storage
	}
	return math.Abs(storage - (g.Floor+g.Ceiling)/2)
}

// LastDate is the date after which the guarantee cannot be lost.
func (g Guarantee) LastDate() int { return g.Dates[len(g.Dates)-1] }

// List is a study's guarantees, in the order of their bits in a Set.
type List []Guarantee

// Verdict is the result of testing one storage at one date.
type Verdict struct {
	Broken Set
	// Depth is the largest miss, and Charge the shortfall cost of all misses.
	Depth, Charge float64
}

// With joins the verdicts on two parts of one stage.
func (v Verdict) With(other Verdict) Verdict {
	return Verdict{v.Broken | other.Broken, max(v.Depth, other.Depth), v.Charge + other.Charge}
}

// Test is TestLake for the main lake.
func (all List) Test(g grid.Step, date int, storage float64) Verdict {
	return all.TestLake(0, g, date, storage)
}

// TestLake is the one test of a lake's levels. The grid only says what counts as rounding error.
func (all List) TestLake(lake int, g grid.Step, date int, storage float64) Verdict {
	var v Verdict
	for i := range all {
		p := &all[i]
		if miss := max(p.Floor-storage, storage-p.Ceiling); miss > g.Noise() && p.Lake == lake && slices.Contains(p.Dates, date) {
			v = Verdict{v.Broken | 1<<i, max(v.Depth, miss), v.Charge + miss*p.ShortfallCost}
		}
	}
	return v
}

// TestOutflow is the one test of the caps on what a site sends down in stage t.
func (all List) TestOutflow(site int, g grid.Step, t int, outflow float64) Verdict {
	var v Verdict
	for i := range all {
		if miss := outflow - all[i].Cap(site, t); miss > g.Noise() {
			v = v.With(Verdict{1 << i, miss, miss * all[i].ShortfallCost})
		}
	}
	return v
}

// CapsOutflow reports whether any guarantee does.
func (all List) CapsOutflow() bool { return slices.ContainsFunc(all, Guarantee.CapsOutflow) }

// Short returns the guarantees that are broken when the given demands go short.
func (all List) Short(demands uint8) (broken Set) {
	for i := range all {
		if all[i].Demands&demands != 0 {
			broken |= 1 << i
		}
	}
	return broken
}

// HasLevel reports whether any guarantee limits the storage.
func (all List) HasLevel() bool { return slices.ContainsFunc(all, Guarantee.HasLevel) }

// After returns the guarantees that are still to be tested after the date, and those of them that
// have been tested already. Only the latter need a place in the state.
func (all List) After(date int) (pending, open Set) {
	for i, p := range all {
		if p.LastDate() > date {
			pending |= 1 << i
			if p.Dates[0] <= date {
				open |= 1 << i
			}
		}
	}
	return pending, open
}

// Sets is the number of different values of a Set.
func (all List) Sets() int { return 1 << len(all) }

// Members says of each guarantee whether it is in the set.
func (all List) Members(s Set) []bool {
	var members []bool
	for i := range all {
		members = append(members, s.Has(i))
	}
	return members
}

// Charged reports whether any guarantee has a shortfall cost.
func (all List) Charged() bool {
	return slices.ContainsFunc(all, func(p Guarantee) bool { return p.ShortfallCost > 0 })
}

// HasCeiling reports whether any guarantee gives a reason to spill.
func (all List) HasCeiling() bool { return slices.ContainsFunc(all, Guarantee.HasCeiling) }

// Lead names the limit that maps and price curves vary: the first floor, or else the first ceiling.
type Lead struct {
	Guarantee int
	Ceiling   bool
	Level     float64
}

// Lead is the zero Lead for a list without a level.
func (all List) Lead() Lead {
	if i := slices.IndexFunc(all, Guarantee.HasFloor); i >= 0 {
		return Lead{Guarantee: i, Level: all[i].Floor}
	}
	if i := slices.IndexFunc(all, Guarantee.HasCeiling); i >= 0 {
		return Lead{Guarantee: i, Ceiling: true, Level: all[i].Ceiling}
	}
	return Lead{}
}

// WithLevel returns the guarantees with the lead's limit moved.
func (all List) WithLevel(level float64) List {
	moved := slices.Clone(all)
	switch lead := all.Lead(); {
	case !all.HasLevel():
	case lead.Ceiling:
		moved[lead.Guarantee].Ceiling = level
	default:
		moved[lead.Guarantee].Floor = level
	}
	return moved
}
