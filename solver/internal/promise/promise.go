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
}

// HasLevel reports whether the guarantee limits the storage.
func (g Guarantee) HasLevel() bool { return g.HasFloor() || g.HasCeiling() }

// HasFloor reports whether the guarantee sets a lowest storage.
func (g Guarantee) HasFloor() bool { return !math.IsInf(g.Floor, 0) }

// HasCeiling reports whether the guarantee sets a highest storage.
func (g Guarantee) HasCeiling() bool { return !math.IsInf(g.Ceiling, 0) }

// Exposure is larger the farther a storage lies on the guarantee's unsafe side. A demand is safest in a full lake.
func (g Guarantee) Exposure(storage float64) float64 {
	switch {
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

// Test is the one test of the guarantees. The grid only says what counts as rounding error.
func (all List) Test(g grid.Step, date int, storage float64) Verdict {
	var v Verdict
	for i := range all {
		p := &all[i]
		if miss := max(p.Floor-storage, storage-p.Ceiling); miss > g.Noise() && slices.Contains(p.Dates, date) {
			v = Verdict{v.Broken | 1<<i, max(v.Depth, miss), v.Charge + miss*p.ShortfallCost}
		}
	}
	return v
}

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

// BrokenBy tests each storage of the grid.
func (all List) BrokenBy(g grid.Step, date, storages int) []Set {
	broken := make([]Set, storages)
	for x := range broken {
		broken[x] = all.Test(g, date, g.At(x)).Broken
	}
	return broken
}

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

// Lead is the zero Lead for a list without a level. Guarantees of a level come first in any list.
func (all List) Lead() Lead {
	if i := slices.IndexFunc(all, Guarantee.HasFloor); i >= 0 {
		return Lead{Guarantee: i, Level: all[i].Floor}
	}
	if all.HasLevel() {
		return Lead{Ceiling: true, Level: all[0].Ceiling}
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
