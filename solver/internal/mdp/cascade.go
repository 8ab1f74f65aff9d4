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
//
// A plant without storage has nothing to weigh, as all its water goes on. If it follows the site above it in the
// list, it takes no turn of its own: it acts within that site's, whose cases hold its own water too.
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
	Site  int
	Cases []Case
	// Through has the cases of each plant that acts within the turn. The last of them, if any, feeds the site below.
	Through                                         [][]Case
	Before, Between, Pools, After, Landings, Poured int
	// Settling splits what lies off the grid below. It has no Arrivals where nothing does.
	Settling Mix
	// Runs[i] is the first pool of a run, and the last entry their number. A move takes a run's pools to places in a row.
	Runs []int
	// FirstNode + node numbers the cascade's nodes.
	FirstNode int
	// pours[pool·flows + flow] is the pool that a flow makes of it, or −1 where a pump finds too little there.
	pours           []int32
	flows, storages int
	// passingMarks counts the marks of the plants together, and passages are those of the cases.
	passingMarks int
	passages     []*passage
	// reached is by landing and poured pool, in a turn that has Settling.
	reached []bool
}

// Case is a situation of one site, with what a valley must know of it too.
type Case struct {
	*Situation
	Intake *plant.Intake
	// A move's flow is flow − Next. Its mark is marks[k], or the only one.
	flow    int
	marks   []uint8
	passage *passage
}

// passage is what a turn's plants make of each of its flows, given their own water.
type passage struct {
	// cases is by flow and plant. onward is the flow that leaves the last, or −1, and marks are theirs together.
	cases, onward, marks []int32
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

// Reaches reports whether any move may lead to a place. Where the steps are uneven, most are never met.
func (u *Turn) Reaches(place int) bool {
	rest := uint32(place) / uint32(u.After)
	return u.reached == nil || u.reached[rest/uint32(u.Poured*u.Between)%uint32(u.Landings)*uint32(u.Poured)+rest%uint32(u.Poured)]
}

func (u *Turn) findReached() {
	u.reached = make([]bool, u.Landings*u.Poured)
	for s := range u.Cases {
		for k := range u.Cases[s].Moves {
			offset, flow := u.exit(&u.Cases[s], k)
			row := u.reached[offset/(u.Between*u.After):]
			for pool := 0; flow >= 0 && pool < u.Pools; pool++ {
				if poured := u.pours[pool*u.flows+flow]; poured >= 0 {
					row[poured] = true
				}
			}
		}
	}
}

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

// Offset is how far past a node's Origin move k leads. The pool must allow it.
func (u *Turn) Offset(c *Case, pool, k int) int {
	landing, flow := u.exit(c, k)
	if u.pours == nil {
		return landing
	}
	return landing + int(u.pours[pool*u.flows+flow])*u.After
}

// exit is the part of an Offset that no pool changes, and the flow that goes on. That is −1 if the plant below has too little to pump.
func (u *Turn) exit(c *Case, k int) (offset, flow int) {
	next := int(c.Moves[k].Next)
	landing, flow := int(c.marks[min(k, len(c.marks)-1)])*u.storages+next, c.flow-next
	if c.passage != nil {
		landing, flow = landing*u.passingMarks+int(c.passage.marks[flow]), int(c.passage.onward[flow])
	}
	return landing * u.Between * u.Poured * u.After, flow
}

// Kin is the same for cases whose moves send the same water down, and so differ only in what they earn.
type Kin struct {
	flow    int
	passage *passage
}

// Kin returns the case's.
func (c *Case) Kin() Kin { return Kin{c.flow, c.passage} }

// alike counts the first moves, which send the same water down: those of a lake that overflows, and all of a plant without storage.
func (c *Case) alike() int {
	n := 1
	for n < len(c.Moves) && c.Moves[n].Next == c.Moves[0].Next {
		n++
	}
	return n
}

// bestAlike is the first of those that earns most at a price. The others are not worth a look.
func (c *Case) bestAlike(price float64) (best int) {
	for k := range c.alike() {
		if c.Moves[k].Gain(price) > c.Moves[best].Gain(price) {
			best = k
		}
	}
	return best
}

// Passing is the move of a plant without storage at one of the branch's prices.
func (b *Branch) Passing(c *Case, price int) int { return c.bestAlike(b.Prices[price].Value) }

// EachMove visits a turn's move k, and then the moves that it brings about at the plants just below.
func (b *Branch) EachMove(u *Turn, c *Case, k, price int, visit func(site int, c *Case, k int)) {
	visit(u.Site, c, k)
	for i := range u.Through {
		own := c.passage.cases[(c.flow-int(c.Moves[k].Next))*len(u.Through)+i]
		visit(u.Site+1+i, &u.Through[i][own], int(b.passing[u.Site+1+i][int(own)*len(b.Prices)+price]))
	}
}

// Gain is what those moves earn together.
func (b *Branch) Gain(u *Turn, c *Case, k, price int) (gain float64) {
	if len(u.Through) == 0 {
		return c.Moves[k].Gain(b.Prices[price].Value)
	}
	b.EachMove(u, c, k, price, func(_ int, c *Case, k int) { gain += c.Moves[k].Gain(b.Prices[price].Value) })
	return gain
}

// Outflow is what a site's move k sends down the river, less what it pumps back.
func (m *Model) Outflow(site int, c *Case, k int) float64 {
	return c.Intake.Passed + c.Water - m.Sites[site].Grid.At(int(c.Moves[k].Next))
}

// Judge is the verdict on those moves in stage t, before the levels are tested.
func (m *Model) Judge(t int, b *Branch, u *Turn, c *Case, k, price int) (v promise.Verdict) {
	b.EachMove(u, c, k, price, func(site int, c *Case, k int) { v = v.With(m.JudgeSite(t, site, c, k)) })
	return v
}

// JudgeSite is the verdict on one site's move.
func (m *Model) JudgeSite(t, site int, c *Case, k int) promise.Verdict {
	if c.marks[min(k, len(c.marks)-1)] == 0 {
		return promise.Verdict{Charge: c.Shortage.Charge}
	}
	return m.WithShortage(m.Promises.TestOutflow(site, m.Sites[site].Grid, t, m.Outflow(site, c, k)), c.Shortage)
}

// EachCase yields every site's cases, with the site.
func (c *Cascade) EachCase(yield func(site int, c *Case) bool) {
	for _, u := range c.Turns {
		for i, cases := range append([][]Case{u.Cases}, u.Through...) {
			for k := range cases {
				if !yield(u.Site+i, &cases[k]) {
					return
				}
			}
		}
	}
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
