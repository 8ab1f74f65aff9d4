package mdp

import (
	"math"
	"sync"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
)

// Situation is all that matters to a decision but the price: a supply whose water is on the grid.
// Many pairs of storage and inflow share one, and so do stages with the same limits.
type Situation struct {
	plant.Supply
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
	all  map[plant.Outlets]*Situation
}

func (c *catalogue) find(outlets *plant.Outlets) *Situation {
	c.lock.Lock()
	defer c.lock.Unlock()
	return c.all[*outlets]
}

// add may replace what another stage has just made, which is then the same.
func (c *catalogue) add(outlets *plant.Outlets, s *Situation) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.all[*outlets] = s
}

// layout finds the situations of one stage, branch by branch.
type layout struct {
	model *Model
	stage int
	met   map[plant.Supply]*meeting
	// recent remembers an index for each remainder of the water, which saves most look-ups.
	recent [256]int32
	// Moves are cut from blocks, so that a pass reads them nearly in order.
	block []Move
	made  int
}

// meeting is a situation, with its index in the last branch that met it. Branches differ in their FirstSituation.
type meeting struct {
	situation *Situation
	branch    int
	index     int32
}

// index returns the place of a supply among the branch's situations, once its water is put at a grid point.
func (l *layout) index(b *Branch, s plant.Supply, water int) int32 {
	s.Water = l.model.Grid.At(water)
	slot := &l.recent[water%len(l.recent)]
	if int(*slot) < len(b.Situations) && b.Situations[*slot].Supply == s {
		return *slot
	}
	m := l.met[s]
	if m == nil {
		m = &meeting{situation: l.situation(s), branch: -1}
		l.met[s] = m
	}
	if m.branch != b.FirstSituation {
		m.branch, m.index, b.Situations = b.FirstSituation, int32(len(b.Situations)), append(b.Situations, m.situation)
	}
	*slot = m.index
	return m.index
}

func (l *layout) situation(supply plant.Supply) *Situation {
	m := l.model
	g, outlets := m.Grid, m.Plant.Outlets(l.stage, supply)
	if s := m.catalogue.find(&outlets); s != nil {
		return s
	}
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
	s := &Situation{Supply: supply, Moves: moves, Rising: rising, sold: sold, mostCost: mostCost}
	m.catalogue.add(&outlets, s)
	return s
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
