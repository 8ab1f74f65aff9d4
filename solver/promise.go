package solver

import (
	"math"
	"slices"
)

// lost is a set of guarantees, one bit each: those that have failed so far this year.
type lost uint8

func (l lost) has(guarantee int) bool { return l>>guarantee&1 != 0 }

// promise is a guarantee in the form that the solver tests.
type promise struct {
	dates                      []int
	floor, ceiling             float64
	probability, shortfallCost float64
}

func (p promise) hasFloor() bool   { return !math.IsInf(p.floor, 0) }
func (p promise) hasCeiling() bool { return !math.IsInf(p.ceiling, 0) }

type promises []promise

func newPromises(in *Instance) promises {
	all := make(promises, len(in.Guarantees))
	for i, g := range in.Guarantees {
		floor, ceiling := g.Limits(in.Reservoir.Table)
		all[i] = promise{
			dates: slices.Sorted(slices.Values(g.At)), probability: g.Probability, shortfallCost: g.ShortfallCost,
			floor: valueOr(floor, math.Inf(-1)), ceiling: valueOr(ceiling, math.Inf(1)),
		}
	}
	return all
}

// verdict is the result of testing one storage at one date.
type verdict struct {
	broken lost
	// depth is the largest miss in hm³, and charge the shortfall cost of all misses.
	depth, charge float64
}

// test is the one test of the guarantees.
func (all promises) test(g grid, date int, storage float64) verdict {
	var v verdict
	for i := range all {
		p := &all[i]
		if miss := max(p.floor-storage, storage-p.ceiling); miss > gridSlack*float64(g) && slices.Contains(p.dates, date) {
			v = verdict{v.broken | 1<<i, max(v.depth, miss), v.charge + miss*p.shortfallCost}
		}
	}
	return v
}

// brokenBy tests each storage of the grid.
func (all promises) brokenBy(g grid, date, storages int) []lost {
	broken := make([]lost, storages)
	for x := range broken {
		broken[x] = all.test(g, date, g.at(x)).broken
	}
	return broken
}

// after returns the guarantees that are still to be tested after the date, and those of them that
// have been tested already. Only the latter need a place in the state.
func (all promises) after(date int) (pending, open lost) {
	for i, p := range all {
		if p.dates[len(p.dates)-1] > date {
			pending |= 1 << i
			if p.dates[0] <= date {
				open |= 1 << i
			}
		}
	}
	return pending, open
}

// sets is the number of different values of lost.
func (all promises) sets() int { return 1 << len(all) }

func (all promises) charged() bool {
	return slices.ContainsFunc(all, func(p promise) bool { return p.shortfallCost > 0 })
}

// Lead names the limit that maps and price curves vary: the first floor, or else the first ceiling.
type Lead struct {
	Guarantee int
	Ceiling   bool
	// Level is the limit in hm³.
	Level float64
}

func (all promises) lead() Lead {
	if i := slices.IndexFunc(all, promise.hasFloor); i >= 0 {
		return Lead{Guarantee: i, Level: all[i].floor}
	}
	if len(all) > 0 {
		return Lead{Ceiling: true, Level: all[0].ceiling}
	}
	return Lead{}
}

// withLevel returns the guarantees with the lead's limit moved.
func (all promises) withLevel(level float64) promises {
	moved := slices.Clone(all)
	switch lead := all.lead(); {
	case len(all) == 0:
	case lead.Ceiling:
		moved[lead.Guarantee].ceiling = level
	default:
		moved[lead.Guarantee].floor = level
	}
	return moved
}
