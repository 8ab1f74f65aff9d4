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
	dates          []int
	floor, ceiling float64
	probability    float64
}

type promises []promise

func newPromises(guarantees []Guarantee) promises {
	all := make(promises, len(guarantees))
	for i, g := range guarantees {
		all[i] = promise{
			dates: slices.Sorted(slices.Values(g.At)), probability: g.Probability,
			floor: valueOr(g.MinStorage, math.Inf(-1)), ceiling: valueOr(g.MaxStorage, math.Inf(1)),
		}
	}
	return all
}

// test is the one test of the guarantees. It returns those that the storage breaks at the date,
// and by how many hm³ in all.
func (all promises) test(g grid, date int, storage float64) (broken lost, depth float64) {
	for i, p := range all {
		if miss := max(p.floor-storage, storage-p.ceiling); miss > gridSlack*float64(g) && slices.Contains(p.dates, date) {
			broken |= 1 << i
			depth += miss
		}
	}
	return broken, depth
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

// testAll tests each storage of the grid.
func (all promises) testAll(g grid, date, storages int) (broken []lost, depth []float64) {
	broken, depth = make([]lost, storages), make([]float64, storages)
	for x := range storages {
		broken[x], depth[x] = all.test(g, date, g.at(x))
	}
	return broken, depth
}

// withLevel returns the guarantees with the floor or the ceiling of one moved.
func (all promises) withLevel(guarantee int, ceiling bool, level float64) promises {
	moved := slices.Clone(all)
	switch {
	case len(all) == 0:
	case ceiling:
		moved[guarantee].ceiling = level
	default:
		moved[guarantee].floor = level
	}
	return moved
}
