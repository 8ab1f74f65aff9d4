package value

import (
	"cmp"
	"slices"
	"sort"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Faith allows only the moves that leave each guarantee its Least odds, or else the safest that there is.
// Where guarantees pull apart, the earlier one decides.
type Faith struct {
	Odds  []Odds
	Least []float64
	// ranks orders each stage's last states by their Standing, from 0. It is nil for a stage that allows all.
	ranks [][]int32
	// ofEnds stands in their place in a valley, by river and end.
	ofEnds [][]float64
}

// Standing says, for each guarantee in turn, by how much a move misses its odds and then how far it ends on the
// unsafe side. Of a situation's moves, those with the least standing are allowed.
type Standing [2 * promise.Most]float64

// Compare orders standings.
func (s *Standing) Compare(other *Standing) int { return slices.Compare(s[:], other[:]) }

// NewFaith ranks the states of a model.
func NewFaith(m *mdp.Model, odds []Odds, least []float64) *Faith {
	f := &Faith{Odds: odds, Least: least, ranks: make([][]int32, len(m.Stages)), ofEnds: make([][]float64, len(m.Stages))}
	var standings []Standing
	var order []int
	for t := m.Start.Stage; t < len(m.Stages); t++ {
		ends := m.Stages[t].Ends
		n := cmp.Or(len(ends), m.Storages)
		ranks := make([]int32, m.Rivers()*n)
		for river := range m.Rivers() {
			order = order[:0]
			for x := range vec.Resized(&standings, n) {
				end := mdp.End{Storage: int32(x)}
				if m.InTurns {
					end = ends[x]
				}
				standings[x] = f.standing(m, end.Marked, m.Point(int(end.Storage)), func(i int) float64 { return odds[i].Of(m, t, river, i, end) })
				if standings[x] != (Standing{}) {
					order = append(order, x)
				}
			}
			rank(ranks[river*n:][:n], order, standings)
		}
		if slices.Max(ranks) == 0 {
			continue
		} else if m.InTurns {
			f.ofEnds[t] = vec.Map(ranks, func(rank int32) float64 { return float64(rank) })
		} else {
			f.ranks[t] = slices.Repeat(ranks, m.Regimes/m.Rivers()) // the odds do not depend on the price
		}
	}
	return f
}

// rank numbers the standings that miss some odds, which are listed. The others keep rank 0.
func rank(ranks []int32, missing []int, standings []Standing) {
	slices.SortFunc(missing, func(a, b int) int { return standings[a].Compare(&standings[b]) })
	for i, x := range missing {
		if i > 0 {
			ranks[x] = ranks[missing[i-1]] + int32(standings[x].Compare(&standings[missing[i-1]]))
		} else if len(missing) < len(ranks) {
			ranks[x] = 1
		}
	}
}

// Standing is that of releases which end stage t at real storages, and have broken some guarantees on the way.
func (f *Faith) Standing(m *mdp.Model, t, regime int, storage mdp.Lakes, marked promise.Set) Standing {
	return f.standing(m, marked, storage, func(i int) float64 {
		if marked.Has(i) {
			return 0
		}
		return f.Odds[i].At(m, t, regime%m.Rivers(), storage)
	})
}

func (f *Faith) standing(m *mdp.Model, marked promise.Set, storage mdp.Lakes, odds func(guarantee int) float64) (s Standing) {
	for i := range f.Odds {
		if left := odds(i); !f.Leaves(i, left) {
			f.judge(&s, i, left, exposure(m, &m.Promises[i], storage, marked.Has(i)))
		}
	}
	return s
}

// exposure orders ends that leave a guarantee equal odds. A flood or a shortage that is under way comes after any end without
// one. The water held back at its site and above says how bad it is: the more, the less flood and the more shortage.
func exposure(m *mdp.Model, g *promise.Guarantee, storage mdp.Lakes, underWay bool) float64 {
	switch held, most := m.HeldAbove(g.Site, storage); {
	case underWay && g.CapsOutflow():
		return 3*most - held
	case underWay:
		return 3*most + held
	case g.CapsOutflow():
		return g.Exposure(held)
	case g.Lake >= 0:
		return g.Exposure(storage[g.Lake])
	}
	return 0
}

// Leaves reports whether odds are enough for a guarantee.
func (f *Faith) Leaves(guarantee int, odds float64) bool { return odds >= f.Least[guarantee]-1e-11 }

func (f *Faith) judge(s *Standing, guarantee int, odds, exposure float64) {
	if !f.Leaves(guarantee, odds) {
		s[2*guarantee], s[2*guarantee+1] = f.Least[guarantee]-odds, exposure
	}
}

// ranksAt is nil where every move is allowed, as it is without a Faith.
func (f *Faith) ranksAt(t int) []int32 {
	if f == nil {
		return nil
	}
	return f.ranks[t]
}

// ranksOfEnds is ranksAt for a valley.
func (f *Faith) ranksOfEnds(t int) []float64 {
	if f == nil {
		return nil
	}
	return f.ofEnds[t]
}

// allowed returns the moves of the best rank, in the chooser's memory.
func (d *chooser) allowed(moves []mdp.Move) []mdp.Move {
	best, kept := d.ranks[moves[0].Next], d.kept[:0]
	for k := range moves {
		rank := d.ranks[moves[k].Next]
		if rank < best {
			best, kept = rank, kept[:0]
		}
		if rank == best {
			kept = append(kept, moves[k])
		}
	}
	d.kept = kept
	return kept
}

// firstAllowed is allowed where a fuller lake never ranks worse, as under a floor. Each list then keeps its first moves.
func (d *chooser) firstAllowed(lists [][]mdp.Move) [][]mdp.Move {
	for i, moves := range lists {
		best := d.ranks[moves[0].Next]
		d.lists[i] = moves[:sort.Search(len(moves), func(k int) bool { return d.ranks[moves[k].Next] > best })]
	}
	return d.lists[:len(lists)]
}

// standingsOf judges a plan in each state by what it leaves on average, as it is made before the outcome.
func (d *Backward) standingsOf(t, plan int, standings []Standing) {
	m, f := d.model, d.aim.Faith
	clear(standings)
	for i, odds := range f.Odds {
		left := d.afterPlan(t, plan, i, func(state int) float64 { return odds[t][state] })
		exposure := d.afterPlan(t, plan, -1, func(state int) float64 { return m.Promises[i].Exposure(m.Grid.At(state%m.Storages)) / m.Plant.Capacity })
		for state := range standings {
			f.judge(&standings[state], i, oddsDigits(left[state]), oddsDigits(exposure[state]))
		}
	}
}

// Limits returns the lowest and the highest storage that leave a guarantee its odds at the end of stage t, if any does.
// Where rationing breaks them into several ranges, it is the highest, or under a ceiling or a cap the widest. They are
// those of its lake, while the others stand as given.
func (f *Faith) Limits(m *mdp.Model, guarantee, t, regime int, others mdp.Lakes) (low, high float64, found bool) {
	g, row := m.Promises[guarantee], f.Odds[guarantee][t][regime*m.Storages:]
	lake := max(0, g.Lake)
	enough := vec.Map(m.Along(lake, others), func(x int) bool { return f.Leaves(guarantee, row[x]) })
	var ranges [][2]int
	for x, is := range enough {
		if is && (x == 0 || !enough[x-1]) {
			ranges = append(ranges, [2]int{x, x})
		} else if is {
			ranges[len(ranges)-1][1] = x
		}
	}
	if ranges == nil {
		return 0, 0, false
	}
	chosen := ranges[len(ranges)-1]
	if g.HasCeiling() || g.CapsOutflow() {
		chosen = slices.MaxFunc(ranges, func(a, b [2]int) int { return cmp.Compare(a[1]-a[0], b[1]-b[0]) })
	}
	return m.Lattice[lake].Grid.At(chosen[0]), m.Lattice[lake].Grid.At(chosen[1]), true
}
