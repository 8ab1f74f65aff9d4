package mdp

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// Cascade is one branch of a valley's stage. The sites decide in turns, upstream first, each as a lake alone would
// once it knows what has reached it. So the work is the sum of the sites' releases, and not their product.
//
// A node of a turn has an axis for each site: where those before have landed, this site's case, and the pools of water
// that wait at those after. The first turn's nodes are the roots, and the last turn leads to the stage's Ends.
type Cascade struct {
	Turns []Turn
	// Nodes counts those of all turns, and Edges their moves.
	Nodes, Edges int
	// entries[site][inflow·starts + start] leads from one of a site's own start storages into its first pools.
	entries [][]Arrival
	// pools counts those, and starts the start storages, by site.
	pools, starts []int
	// origins places each of the stage's Starts in the product of the sites' own.
	origins []int32
	inflows []float64
}

// Turn is one site's decision. Its nodes have the axes Before × Cases × Between × Pools × After, where Pools is that of
// the site below. A move leads to Before × Landings × Between × Poured × After, and Settling from there to the next turn.
type Turn struct {
	Site                                            int
	Cases                                           []Case
	Before, Between, Pools, After, Landings, Poured int
	// Settling splits what lies off the grid below. It has no Arrivals where nothing does.
	Settling Mix
	// FirstNode + node numbers the cascade's nodes.
	FirstNode int
	// pours[pool·flows + flow] is the pool that a flow makes of it, or −1 where a pump finds too little there.
	pours           []int32
	flows, storages int
}

// Case is a situation of one site, with what a valley must know of it too.
type Case struct {
	*Situation
	Intake *plant.Intake
	// A move's flow is flow − Next. Its mark is marks[k], or the only one.
	flow  int
	marks []uint8
}

// End is a storage of the grid, with the guarantees that the turns have broken by a shortage or a flood on the way there.
type End struct {
	Storage int32
	Marked  promise.Set
}

// Verdict is that on one of the stage's Ends. The charges for what it has Marked are its moves'.
func (st *Stage) Verdict(end End) promise.Verdict {
	return st.Verdicts[end.Storage].With(promise.Verdict{Broken: end.Marked})
}

// Size is the number of the turn's nodes.
func (u *Turn) Size() int { return u.Before * len(u.Cases) * u.Between * u.Pools * u.After }

// Reach is the number of places that its moves lead to.
func (u *Turn) Reach() int { return u.Before * u.Landings * u.Between * u.Poured * u.After }

// Node is one of a turn's, taken apart. Its moves lead to Origin plus their Offset.
type Node struct{ Case, Pool, Origin int }

// Node takes one apart.
func (u *Turn) Node(index int) Node {
	i, after, pools, between, cases := uint32(index), uint32(u.After), uint32(u.Pools), uint32(u.Between), uint32(len(u.Cases))
	rest, i := i%after, i/after
	pool, i := i%pools, i/pools
	middle, i := i%between, i/between
	return Node{int(i % cases), int(pool), (int(i/cases)*u.Landings*u.Between+int(middle))*u.Poured*u.After + int(rest)}
}

// Offset is below 0 for a move that would pump more than the pool has.
func (u *Turn) Offset(c *Case, pool, k int) int {
	next := int(c.Moves[k].Next)
	poured := 0
	if u.pours != nil {
		if poured = int(u.pours[pool*u.flows+c.flow-next]); poured < 0 {
			return -1
		}
	}
	landing := int(c.marks[min(k, len(c.marks)-1)])*u.storages + next
	return (landing*u.Between*u.Poured + poured) * u.After
}

// Offsets sets that of each of some moves, which ascend, and returns the first that the pool allows.
func (u *Turn) Offsets(c *Case, pool int, moves []uint16, offsets []int32) (first int) {
	for i, k := range moves {
		if offsets[i] = int32(u.Offset(c, pool, int(k))); offsets[i] < 0 {
			first = i + 1
		}
	}
	return first
}

// alike counts the first moves, which send the same water down: those of a lake that overflows, and all of a plant without storage.
func (c *Case) alike() int {
	n := 1
	for n < len(c.Moves) && c.Moves[n].Next == c.Moves[0].Next {
		n++
	}
	return n
}

// Worthy appends the moves that are worth a look at a price: of those that are alike, only the first that earns most.
func (c *Case) Worthy(dst []uint16, price float64) []uint16 {
	best, alike := 0, c.alike()
	for k := 1; k < alike; k++ {
		if c.Moves[k].Gain(price) > c.Moves[best].Gain(price) {
			best = k
		}
	}
	dst = append(dst, uint16(best))
	for k := alike; k < len(c.Moves); k++ {
		dst = append(dst, uint16(k))
	}
	return dst
}

// Outflow is what a site's move k sends down the river, less what it pumps back.
func (m *Model) Outflow(site int, c *Case, k int) float64 {
	return c.Intake.Passed + c.Water - m.Sites[site].Grid.At(int(c.Moves[k].Next))
}

// Judge is the verdict on move k of stage t, before the levels are tested.
func (m *Model) Judge(t int, u *Turn, c *Case, k int) promise.Verdict {
	if c.marks[min(k, len(c.marks)-1)] == 0 {
		return promise.Verdict{Charge: c.Shortage.Charge}
	}
	return m.WithShortage(m.Promises.TestOutflow(u.Site, m.Sites[u.Site].Grid, t, m.Outflow(u.Site, c, k)), c.Shortage)
}

// Choices returns a turn's part of a stage's decisions at one of the branch's prices, by node.
func (b *Branch) Choices(choice []uint16, price int, u *Turn) []uint16 {
	return choice[b.FirstRow+price*b.Cascade.Nodes+u.FirstNode:][:u.Size()]
}

func (c *Cascade) sameShape(other *Cascade) bool {
	return c == other || c != nil && other != nil && slices.EqualFunc(c.Turns, other.Turns, func(a, b Turn) bool {
		return a.Size() == b.Size() && slices.Equal(a.pours, b.pours) &&
			slices.EqualFunc(a.Cases, b.Cases, func(a, b Case) bool { return len(a.Moves) == len(b.Moves) && a.flow == b.flow })
	})
}
