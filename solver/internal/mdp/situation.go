package mdp

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
)

// Situation is all that matters to a decision but the price: a supply whose water is on the grid.
// Many pairs of storage and inflow share one, and so do stages with the same limits.
type Situation struct {
	plant.Outlets
	// Moves[k] lets out k steps.
	Moves []Move
	// Rising is set when no move sells less than the one before.
	Rising bool
	// sold is the range of what the moves sell, and mostCost the size of their largest cost.
	sold     grid.Range
	mostCost float64
}

// Move is one thing that can be done in a situation.
type Move = kernel.Move

// Planned is the one move that a plan comes to, once it is cut to the water available.
func (s *Situation) Planned(plan int) []Move { return s.Moves[min(plan, len(s.Moves)-1):][:1] }

// catalogue holds the situations of a plant, for all the stages of all its models. Their moves are most of
// a model's memory, and of the time that it takes to lay out.
type catalogue struct {
	lock sync.Mutex
	// A family is known by its first member's outlets, which hold all the limits of its stage.
	families map[plant.Outlets]*family
}

// family holds situations that differ only in their water, a step apart. It takes one look-up to find them all.
type family [familySize]atomic.Pointer[Situation]

const familySize = 8

func (c *catalogue) family(first plant.Outlets) *family {
	c.lock.Lock()
	defer c.lock.Unlock()
	f := c.families[first]
	if f == nil {
		f = &family{}
		c.families[first] = f
	}
	return f
}

// layout finds the situations of one stage, branch by branch.
type layout struct {
	model *Model
	stage int
	// met is by each family's first supply, and recent saves most look-ups in it.
	met    map[plant.Supply]*meeting
	recent [64]*meeting
	// Moves are cut from blocks, so that a pass reads them nearly in order.
	block []Move
	made  int
}

// meeting is a family in one stage. It holds each member's index, plus 1, in the last branch that met any.
type meeting struct {
	first   plant.Supply
	family  *family
	branch  *Branch
	indices [familySize]int32
}

// index returns the place of a supply among the branch's situations, once its water is so many steps.
func (l *layout) index(b *Branch, s plant.Supply, water uint) int32 {
	g, member := l.model.Grid, water%familySize
	s.Water = g.At(int(water - member))
	slot := &l.recent[water/familySize%uint(len(l.recent))]
	if *slot == nil || (*slot).first != s {
		if *slot = l.met[s]; *slot == nil {
			*slot = &meeting{first: s, family: l.model.catalogue.family(l.model.Plant.Outlets(l.stage, s))}
			l.met[s] = *slot
		}
	}
	m := *slot
	if m.branch != b {
		m.branch, m.indices = b, [familySize]int32{}
	}
	if m.indices[member] == 0 {
		known := &m.family[member]
		if s.Water = g.At(int(water)); known.Load() == nil {
			known.CompareAndSwap(nil, l.newSituation(s))
		}
		b.Situations = append(b.Situations, known.Load())
		m.indices[member] = int32(len(b.Situations))
	}
	return m.indices[member] - 1
}

func (l *layout) newSituation(supply plant.Supply) *Situation {
	g, outlets := l.model.Grid, l.model.Plant.Outlets(l.stage, supply)
	moves, perStep := l.cut(g.Below(outlets.Most)+1), 1/float64(g)
	rising, sold, mostCost := true, grid.Range{Low: math.Inf(1), High: math.Inf(-1)}, 0.0
	for k := range moves {
		// This is Below without its division, for volumes that are neither negative nor huge.
		f, move := outlets.Operate(g.At(k)), &moves[k]
		move.Next, move.Outflow, move.Spill = int32(f.Next*perStep+grid.Slack), uint16(k), uint16(f.Deliberate*perStep+grid.Slack)
		move.Sold, move.Cost = f.Sold, f.Cost
		if rising, sold = rising && f.Sold >= sold.High, sold.With(f.Sold); math.Abs(f.Cost) > mostCost {
			mostCost = math.Abs(f.Cost)
		}
	}
	return &Situation{Outlets: outlets, Moves: moves, Rising: rising, sold: sold, mostCost: mostCost}
}

// cut returns room for n moves. Blocks grow with the stage, so that little of the last is wasted.
func (l *layout) cut(n int) []Move {
	if len(l.block) < n {
		l.block = make([]Move, max(n, min(l.made/4, 8192)))
	}
	moves := l.block[:n:n]
	l.block, l.made = l.block[n:], l.made+n
	return moves
}
