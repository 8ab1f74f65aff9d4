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
	// Moves[k] lets out k − Lifts steps, so the first Lifts pump. A lake with a pump is always laid out in turns.
	Moves []Move
	Lifts int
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

// Flows are those of move k.
func (s *Situation) Flows(g grid.Step, k int) plant.Flows {
	if k < s.Lifts {
		return s.Lift(g.At(s.Lifts - k))
	}
	return s.Operate(g.At(k - s.Lifts))
}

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

// layout finds the situations of one site in one stage, branch by branch.
type layout struct {
	model *Model
	plant *plant.Plant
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

func (m *Model) newLayout(of *plant.Plant, t int) *layout {
	return &layout{model: m, plant: of, stage: t, met: map[plant.Supply]*meeting{}}
}

// index returns the place of a supply among the branch's situations, once its water is so many steps.
func (l *layout) index(b *Branch, s plant.Supply, water uint) int32 {
	m, member := l.meet(s, water), water%familySize
	if m.branch != b {
		m.branch, m.indices = b, [familySize]int32{}
	}
	if m.indices[member] == 0 {
		b.Situations = append(b.Situations, l.situation(m, water))
		m.indices[member] = int32(len(b.Situations))
	}
	return m.indices[member] - 1
}

func (l *layout) meet(s plant.Supply, water uint) *meeting {
	s.Water = l.plant.Grid.At(int(water - water%familySize))
	slot := &l.recent[water/familySize%uint(len(l.recent))]
	if *slot == nil || (*slot).first != s {
		if *slot = l.met[s]; *slot == nil {
			*slot = &meeting{first: s, family: l.model.catalogue.family(l.plant.Outlets(l.stage, s))}
			l.met[s] = *slot
		}
	}
	return *slot
}

func (l *layout) situation(m *meeting, water uint) *Situation {
	known := &m.family[water%familySize]
	if known.Load() == nil {
		s := m.first
		s.Water = l.plant.Grid.At(int(water))
		known.CompareAndSwap(nil, l.newSituation(s))
	}
	return known.Load()
}

func (l *layout) newSituation(supply plant.Supply) *Situation {
	g, outlets := l.plant.Grid, l.plant.Outlets(l.stage, supply)
	lifts, releases := g.Below(outlets.MostLifted()), g.Below(outlets.Most)
	if l.plant.Given.Capacity == 0 {
		releases = g.Above(outlets.Most) // the last is cut to the turbines' own limit
	}
	moves, perStep := l.cut(lifts+releases+1), 1/float64(g)
	rising, sold, mostCost := true, grid.Range{Low: math.Inf(1), High: math.Inf(-1)}, 0.0
	for k := range moves {
		f, move := outlets.Operate(g.At(k-lifts)), &moves[k]
		if k < lifts {
			f = outlets.Lift(g.At(lifts - k))
		}
		// This is Below without its division, for volumes that are neither negative nor huge.
		move.Next, move.Outflow, move.Spill = int32(f.Next*perStep+grid.Slack), uint16(k), uint16(f.Deliberate*perStep+grid.Slack)
		move.Sold, move.Cost = f.Sold, f.Cost
		if rising, sold = rising && f.Sold >= sold.High, sold.With(f.Sold); math.Abs(f.Cost) > mostCost {
			mostCost = math.Abs(f.Cost)
		}
	}
	return &Situation{Outlets: outlets, Moves: moves, Lifts: lifts, Rising: rising, sold: sold, mostCost: mostCost}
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
