package mdp

import (
	"iter"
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
	Starts     []Lakes
	Transition [][]float64
	Branches   []Branch
	// Situations counts those of all branches, Rows their pairs with a price, Moves all their moves, and Plans those of the longest.
	Situations, Rows, Moves, Plans int
	// Gains is the range of what each turn of the stage can earn. A lake alone has one.
	Gains []grid.Range

	// Verdicts holds the guarantees' test at the stage's end, by storage. Broken repeats a part of it, densely.
	Verdicts []promise.Verdict
	Broken   []promise.Set
	// Pending and Open are those of [promise.List.After] at the stage's start.
	Pending, Open promise.Set

	// Ends are where the turns of a valley lead, and marks, by site, what they can break on the way.
	Ends  []End
	marks [][]mark

	// meanPrices is by regime.
	meanPrices []float64
}

// Branch is a part of a stage's law, with the situations that it can bring about. In a valley they are in its Cascade.
type Branch struct {
	law.Part
	Cascade *Cascade
	// passing[site][case·len(Prices) + price] is the move of a plant that acts within a turn.
	passing   [][]uint16
	MeanPrice float64
	// below[c] sums, over the prices before c, their probabilities and their values weighted by them.
	below []law.Atom
	// arrivals[start·len(Inflows) + inflow] leads into Situations.
	arrivals   []Arrival
	Situations []*Situation
	// Short lists the situations with a shortage. They have one move, and are judged by [Model.ShortVerdict].
	Short []int
	// Wasteful counts, by situation, the first moves that a later one beats at every price.
	Wasteful []int
	// Candidates holds, by situation, the moves after those where it is Rising, and otherwise all.
	// Mixed is set if any is not Rising.
	Candidates [][]Move
	Mixed      bool
	// Stake bounds the size of a move's takings and of its cost, at any price.
	Stake float64
	// FirstSituation + situation numbers the stage's situations, and FirstRow + situation·len(Prices) + price its rows.
	FirstSituation, FirstRow int
}

// Arrival splits water between two situations so that its mean is kept.
type Arrival struct {
	Low, High int32
	UpShare   float64
}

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

// Size is the number of its situations, or of its cascade's nodes.
func (b *Branch) Size() int {
	if b.Cascade != nil {
		return b.Cascade.Nodes
	}
	return len(b.Situations)
}

// Entrances counts the situations that a start can lead to straight away: all, or its cascade's roots.
func (b *Branch) Entrances() int {
	if b.Cascade != nil {
		return b.Cascade.Turns[0].Size()
	}
	return len(b.Situations)
}

// AllSituations yields its situations, or those of every turn of its cascade.
func (b *Branch) AllSituations() iter.Seq[*Situation] {
	if b.Cascade == nil {
		return slices.Values(b.Situations)
	}
	return func(yield func(*Situation) bool) {
		b.Cascade.EachCase(func(_ int, c *Case) bool { return yield(c.Situation) })
	}
}

// Row returns a situation's part of a stage's decisions, by price.
func (b *Branch) Row(choice []uint16, situation int) []uint16 {
	return choice[b.FirstRow+situation*len(b.Prices):][:len(b.Prices)]
}

func (m *Model) layStage(t int) {
	st := Stage{
		Starts: m.startStorages(t), Transition: m.Laws[t].Transition,
		Gains: slices.Repeat([]grid.Range{{Low: math.Inf(1), High: math.Inf(-1)}}, m.Turns),
	}
	l, valley := m.newLayout(m.Plant, t), m.newValleyLayout(t, &st)
	parts := m.Laws[t].Parts
	if m.ByInflow {
		parts = law.ByInflow(parts)
	}
	st.Branches, st.meanPrices = make([]Branch, len(parts)), make([]float64, m.Regimes)
	for i, part := range parts {
		b := &st.Branches[i]
		*b = Branch{Part: part, MeanPrice: law.Mean(part.Prices)}
		st.meanPrices[b.Regime] += b.Weight * b.MeanPrice
		b.sumPrices()
		if twin := m.twin(st.Branches[:i], b); twin != nil {
			b.arrivals, b.Situations, b.Cascade = twin.arrivals, twin.Situations, twin.Cascade
		} else if valley != nil {
			valley.fill(b)
		} else {
			l.fill(b, st.Starts)
		}
	}
	for i := range st.Branches {
		b := &st.Branches[i]
		if valley != nil {
			valley.survey(b)
		} else {
			st.survey(b)
		}
		b.FirstSituation, b.FirstRow = st.Situations, st.Rows
		st.Situations, st.Rows = st.Situations+b.Size(), st.Rows+b.Size()*len(b.Prices)
	}
	m.Stages[t] = st
	m.testStage(t)
}

// twin finds an earlier branch that leads to the same situations, as one river does in every class of price.
func (m *Model) twin(earlier []Branch, b *Branch) *Branch {
	for i := 0; i < len(earlier) && m.PriceClasses > 1; i++ {
		other := &earlier[i]
		sameRiver := slices.Equal(other.Inflows, b.Inflows) && slices.EqualFunc(other.Sites, b.Sites, slices.Equal)
		if sameRiver && (other.Negative() == b.Negative() || !m.AnySite((*plant.Spec).SignMatters)) {
			return other
		}
	}
	return nil
}

// survey notes what the branch's prices make of its moves.
func (st *Stage) survey(b *Branch) {
	cheapest, dearest := b.Prices[0].Value, b.Prices[len(b.Prices)-1].Value
	b.Wasteful, b.Candidates = make([]int, len(b.Situations)), make([][]Move, len(b.Situations))
	gains, sold, cost := st.Gains[0], 0.0, 0.0
	for i, s := range b.Situations {
		b.Wasteful[i], st.Moves, st.Plans = wasteful(s.Moves, cheapest, dearest), st.Moves+len(s.Moves), max(st.Plans, len(s.Moves))
		if b.Candidates[i], b.Mixed = s.Moves, b.Mixed || !s.Rising; s.Rising {
			b.Candidates[i] = s.Moves[b.Wasteful[i]:]
		}
		if s.Shortage != (plant.Shortage{}) {
			b.Short = append(b.Short, i)
		}
		sold, cost = max(sold, -s.sold.Low, s.sold.High), max(cost, s.mostCost)
		gains = s.widen(gains, cheapest, dearest)
	}
	st.Gains[0], b.Stake = gains, sold*max(-cheapest, dearest)+cost
}

// widen makes a range hold what the situation's moves earn between two prices.
func (s *Situation) widen(gains grid.Range, cheapest, dearest float64) grid.Range {
	if s.mostCost == 0 {
		return gains.With(cheapest * s.sold.Low).With(cheapest * s.sold.High).With(dearest * s.sold.Low).With(dearest * s.sold.High)
	}
	for k := range s.Moves {
		gains = gains.With(s.Moves[k].Gain(cheapest)).With(s.Moves[k].Gain(dearest))
	}
	return gains
}

func (m *Model) testStage(t int) {
	st := &m.Stages[t]
	st.Pending, st.Open = m.Promises.After(t)
	st.Verdicts, st.Broken = make([]promise.Verdict, m.Storages), make([]promise.Set, m.Storages)
	for x := range st.Verdicts {
		st.Verdicts[x] = m.Lattice.Test(m.Promises, t+1, m.Point(x))
		st.Broken[x] = st.Verdicts[x].Broken
	}
	st.Ends = m.ends(t)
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

func (b *Branch) sumPrices() {
	b.below = make([]law.Atom, len(b.Prices)+1)
	for c, price := range b.Prices {
		b.below[c+1] = law.Atom{Value: b.below[c].Value + price.Probability*price.Value, Probability: b.below[c].Probability + price.Probability}
	}
}

// fill adds a branch's arrivals and its situations.
func (l *layout) fill(b *Branch, starts []Lakes) {
	m, flood, negative := l.model, l.model.Plant.Flood(l.stage), b.Negative()
	b.arrivals = make([]Arrival, 0, len(starts)*len(b.Inflows))
	for _, storage := range starts {
		for _, inflow := range b.Inflows {
			s, _ := m.Plant.Supply(l.stage, storage[0], inflow.Value, negative, nil)
			water, upShare := m.Grid.Split(s.Water)
			if m.Sharp.Date == l.stage+1 && upShare > 0 {
				water, upShare = m.Sharp.round(m.Grid, s.Water), 0
			}
			a := Arrival{Low: l.index(b, s, uint(min(water, flood))), UpShare: upShare}
			if a.High = a.Low; upShare > 0 {
				a.High = l.index(b, s, uint(min(water+1, flood)))
			}
			b.arrivals = append(b.arrivals, a)
		}
	}
}

func (st Stage) sameShape(other Stage) bool {
	return st.States() == other.States() && st.Open == other.Open && slices.EqualFunc(st.Branches, other.Branches, func(a, b Branch) bool {
		return len(a.Prices) == len(b.Prices) && a.Cascade.sameShape(b.Cascade) && slices.EqualFunc(a.Situations, b.Situations, func(a, b *Situation) bool {
			return len(a.Moves) == len(b.Moves) && a.Shortage.Demands == b.Shortage.Demands
		})
	})
}

func (st Stage) staysWithin(other Stage) bool {
	passes := func(here, there promise.Set) bool { return here != 0 || there == 0 }
	return slices.EqualFunc(st.Broken, other.Broken, passes) && slices.EqualFunc(st.Branches, other.Branches, func(a, b Branch) bool {
		return slices.Equal(a.arrivals, b.arrivals) && a.Cascade == b.Cascade
	})
}
