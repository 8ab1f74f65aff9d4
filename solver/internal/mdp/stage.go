package mdp

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// Stage is one step of the recursion. Its states are pairs of the regime before and a start storage.
type Stage struct {
	// Starts are the grid's storages. The stage of the model's Start adds those of its storages that are off the grid.
	Starts     []float64
	Transition [][]float64
	Branches   []Branch
	// Situations counts those of all branches, Rows their pairs with a price, and Plans the moves of the longest.
	Situations, Rows, Plans int
	// Gains is the range of what the stage can earn.
	Gains grid.Range

	// Verdicts holds the guarantees' test at the stage's end, by storage. Broken repeats a part of it, densely.
	Verdicts []promise.Verdict
	Broken   []promise.Set
	// Pending and Open are those of [promise.List.After] at the stage's start.
	Pending, Open promise.Set
}

// Branch is a part of a stage's law, with the situations that it can bring about.
type Branch struct {
	law.Part
	MeanPrice float64
	// below[c] sums, over the prices before c, their probabilities and their values weighted by them.
	below []law.Atom
	// arrivals[start·len(Inflows) + inflow] leads into Situations.
	arrivals   []Arrival
	Situations []*Situation
	// Wasteful counts, by situation, the first moves that a later one beats at every price.
	Wasteful []int
	// FirstSituation + situation numbers the stage's situations, and FirstRow + situation·len(Prices) + price its rows.
	FirstSituation, FirstRow int
}

// Arrival splits water between two situations so that its mean is kept.
type Arrival struct {
	Low, High int32
	UpShare   float64
}

// Situation is all that matters to a decision but the price: a supply whose water is on the grid.
// Many pairs of storage and inflow share one.
type Situation struct {
	plant.Supply
	// Moves[k] lets out k steps.
	Moves []Move
	// Rising is set when no move sells less than the one before.
	Rising bool
}

// Move is one thing that can be done in a situation.
type Move struct {
	Sold, Cost float64
	Next       int32
	// Outflow and its deliberate Spill are in steps.
	Outflow, Spill uint16
}

// Gain is written so that it rounds the same wherever it is inlined.
func (m *Move) Gain(price float64) float64 { return float64(price*m.Sold) - m.Cost }

// Planned is the one move that a plan comes to, once it is cut to the water available.
func (s *Situation) Planned(plan int) []Move { return s.Moves[min(plan, len(s.Moves)-1):][:1] }

// States is the number of the stage's states.
func (st *Stage) States() int { return len(st.Transition) * len(st.Starts) }

// ArrivalsFrom returns the arrivals of one start storage, in the order of the inflows.
func (b *Branch) ArrivalsFrom(start int) []Arrival {
	return b.arrivals[start*len(b.Inflows):][:len(b.Inflows)]
}

// Between returns the probability of Prices[from:to], and their sum weighted by it.
func (b *Branch) Between(from, to int) (probability, price float64) {
	return b.below[to].Probability - b.below[from].Probability, b.below[to].Value - b.below[from].Value
}

// Row returns a situation's part of a stage's decisions, by price.
func (b *Branch) Row(choice []uint16, situation int) []uint16 {
	return choice[b.FirstRow+situation*len(b.Prices):][:len(b.Prices)]
}

func (m *Model) layStage(t int) {
	st := Stage{Starts: m.startStorages(t), Transition: m.Laws[t].Transition, Gains: grid.Range{Low: math.Inf(1), High: math.Inf(-1)}}
	known := map[plant.Supply]*Situation{}
	for _, part := range m.Laws[t].Parts {
		b := m.newBranch(t, part, st.Starts, known)
		b.FirstSituation, b.FirstRow = st.Situations, st.Rows
		st.Situations += len(b.Situations)
		st.Rows += len(b.Situations) * len(b.Prices)
		cheapest, dearest := b.Prices[0].Value, b.Prices[len(b.Prices)-1].Value
		for _, s := range b.Situations {
			b.Wasteful, st.Plans = append(b.Wasteful, wasteful(s.Moves, cheapest, dearest)), max(st.Plans, len(s.Moves))
			for i := range s.Moves {
				st.Gains = st.Gains.With(s.Moves[i].Gain(cheapest)).With(s.Moves[i].Gain(dearest))
			}
		}
		st.Branches = append(st.Branches, b)
	}
	m.Stages[t] = st
	m.testStage(t)
}

func (m *Model) testStage(t int) {
	st := &m.Stages[t]
	st.Pending, st.Open = m.Promises.After(t)
	st.Verdicts, st.Broken = make([]promise.Verdict, m.Storages), make([]promise.Set, m.Storages)
	for x := range st.Verdicts {
		st.Verdicts[x] = m.Promises.Test(m.Grid, t+1, m.Grid.At(x))
		st.Broken[x] = st.Verdicts[x].Broken
	}
}

// wasteful counts the first moves that spill water which the next move sells at a profit.
func wasteful(moves []Move, cheapest, dearest float64) int {
	k := 0
	for ; k+1 < len(moves) && moves[k].Next == moves[k+1].Next; k++ {
		if moves[k+1].Gain(cheapest) <= moves[k].Gain(cheapest) || moves[k+1].Gain(dearest) <= moves[k].Gain(dearest) {
			break
		}
	}
	return k
}

// newBranch shares situations with the stage's other branches through known.
func (m *Model) newBranch(t int, part law.Part, starts []float64, known map[plant.Supply]*Situation) Branch {
	b := Branch{Part: part, MeanPrice: law.Mean(part.Prices), arrivals: make([]Arrival, 0, len(starts)*len(part.Inflows))}
	b.below = make([]law.Atom, len(part.Prices)+1)
	for c, price := range part.Prices {
		b.below[c+1] = law.Atom{Value: b.below[c].Value + price.Probability*price.Value, Probability: b.below[c].Probability + price.Probability}
	}
	local, flood := map[*Situation]int32{}, m.Plant.Flood(t)
	// recent remembers an index for each remainder of the water, which saves nearly every look-up.
	var recent [256]int32
	find := func(s plant.Supply, water int) int32 {
		water = min(water, flood)
		s.Water = m.Grid.At(water)
		slot := &recent[water%len(recent)]
		if len(b.Situations) > 0 && b.Situations[*slot].Supply == s {
			return *slot
		}
		found := known[s]
		if found == nil {
			found = m.newSituation(t, s)
			known[s] = found
		}
		if _, ok := local[found]; !ok {
			local[found], b.Situations = int32(len(b.Situations)), append(b.Situations, found)
		}
		*slot = local[found]
		return *slot
	}
	for _, storage := range starts {
		for _, inflow := range part.Inflows {
			s, _ := m.Plant.Supply(t, storage, inflow.Value, part.Negative(), nil)
			water, upShare := m.Grid.Split(s.Water)
			a := Arrival{Low: find(s, water), UpShare: upShare}
			if a.High = a.Low; upShare > 0 {
				a.High = find(s, water+1)
			}
			b.arrivals = append(b.arrivals, a)
		}
	}
	return b
}

func (m *Model) newSituation(t int, supply plant.Supply) *Situation {
	g, outlets := m.Grid, m.Plant.Outlets(t, supply)
	s := &Situation{Supply: supply, Moves: make([]Move, g.Below(outlets.Most)+1), Rising: true}
	for k := range s.Moves {
		f := outlets.Operate(g.At(k))
		s.Moves[k] = Move{Sold: f.Sold, Cost: f.Cost, Next: int32(g.Below(f.Next)), Outflow: uint16(k), Spill: uint16(g.Below(f.Deliberate))}
		s.Rising = s.Rising && (k == 0 || f.Sold >= s.Moves[k-1].Sold)
	}
	return s
}

func (st Stage) sameShape(other Stage) bool {
	return st.States() == other.States() && st.Open == other.Open && slices.EqualFunc(st.Branches, other.Branches, func(a, b Branch) bool {
		return len(a.Prices) == len(b.Prices) && slices.EqualFunc(a.Situations, b.Situations, func(a, b *Situation) bool {
			return len(a.Moves) == len(b.Moves)
		})
	})
}

func (st Stage) staysWithin(other Stage) bool {
	passes := func(here, there promise.Set) bool { return here != 0 || there == 0 }
	return slices.EqualFunc(st.Broken, other.Broken, passes) && slices.EqualFunc(st.Branches, other.Branches, func(a, b Branch) bool {
		return slices.Equal(a.arrivals, b.arrivals)
	})
}
