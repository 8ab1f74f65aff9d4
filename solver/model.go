package solver

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

// Model is a problem laid out on its grid: for each stage, where every storage and inflow lead and
// what can be done there. It does not change, so goroutines may share it.
type Model struct {
	Problem
	plant    *plant
	storages int
	regimes  int
	stages   []stage
	// final is the final value of each storage; unsettled is set if a cyclic one did not converge.
	final     []float64
	unsettled bool
	// scale is the order of the differences in gain between policies.
	scale  float64
	effort effort
}

// stage is one step of the recursion. Its states are pairs of the regime before and a start storage.
type stage struct {
	// starts are the grid's storages. The first stage adds the initial storage, which may be off the grid.
	starts     []float64
	transition [][]float64
	branches   []branch
	// situations counts those of all branches, rows their pairs with a price, and plans the moves of the longest.
	situations, rows, plans int
	// gains is the range of what the stage can earn.
	gains extent

	// verdicts holds the guarantees' test at the stage's end, by storage. broken repeats a part of it, densely.
	verdicts []verdict
	broken   []lost
	// pending and open are those of promises.after at the stage's start.
	pending, open lost
}

// branch is a part of a stage's law, with the situations that it can bring about.
type branch struct {
	factors
	meanPrice float64
	// below[c] sums, over the prices before c, their probabilities and their values weighted by them.
	below []atom
	// arrivals[start·len(inflows) + inflow] leads into situations.
	arrivals   []arrival
	situations []*situation
	// wasteful counts, by situation, the first moves that a later one beats at every price.
	wasteful []int
	// firstSituation + situation numbers the stage's situations, and firstRow + situation·len(prices) + price its rows.
	firstSituation, firstRow int
}

// arrival splits water between two situations so that its mean is kept.
type arrival struct {
	low, high int32
	upShare   float64
}

// situation is all that matters to a decision but the price: a supply whose water is on the grid.
// Many pairs of storage and inflow share one.
type situation struct {
	supply
	// moves[k] lets out k steps.
	moves []move
	// rising is set when no move sells less than the one before.
	rising bool
}

// move is one thing that can be done in a situation.
type move struct {
	sold, cost float64
	next       int32
	// outflow and its deliberate spill are in steps.
	outflow, spill uint16
}

// gain is written so that it rounds the same wherever it is inlined.
func (m *move) gain(price float64) float64 { return float64(price*m.sold) - m.cost }

// planned is the move that a plan comes to, once it is cut to the water available.
func (s *situation) planned(plan int) []move { return s.moves[min(plan, len(s.moves)-1):][:1] }

func (st *stage) states() int { return len(st.transition) * len(st.starts) }

// Compile builds the tables that every solve shares.
func (p *Problem) Compile(ctx context.Context) (*Model, error) {
	m := &Model{Problem: *p, stages: make([]stage, len(p.laws))}
	m.plant = newPlant(&m.in, m.grid, m.promises)
	m.storages, m.regimes = m.grid.below(m.plant.capacity)+1, len(m.laws[0].transition[0])
	points := make([]float64, m.storages)
	for x := range points {
		points[x] = m.grid.at(x)
		m.final = append(m.final, finalFormula(&m.in, points[x]))
	}
	m.scale = 2 * m.size.typicalGain
	if err := parallel.For(ctx, parallel.Cores(), len(m.stages), func(_, t int) { m.stages[t] = m.newStage(t, points) }); err != nil {
		return nil, err
	}
	m.testStages()
	if m.in.FinalValue.Kind == FinalCyclic {
		if err := m.settleFinal(ctx); err != nil {
			return nil, err
		}
	}
	m.scale += slices.Max(m.final) - slices.Min(m.final)
	for _, promise := range m.promises {
		m.scale += promise.shortfallCost * m.plant.capacity * float64(len(promise.dates))
	}
	return m, nil
}

// withPromises returns the same plant under other guarantees, sharing its tables.
func (m *Model) withPromises(all promises) *Model {
	other := *m
	other.promises, other.stages = all, slices.Clone(m.stages)
	other.testStages()
	return &other
}

func (m *Model) testStages() {
	for t := range m.stages {
		st := &m.stages[t]
		st.pending, st.open = m.promises.after(t)
		st.verdicts, st.broken = make([]verdict, m.storages), make([]lost, m.storages)
		for x := range st.verdicts {
			st.verdicts[x] = m.promises.test(m.grid, t+1, m.grid.at(x))
			st.broken[x] = st.verdicts[x].broken
		}
	}
}

// start is the index of the initial state among the first stage's.
func (m *Model) start() int { return m.storages }

// plansAhead reports whether a release is chosen by state, before the stage's outcome, rather than by row.
func (p *Problem) plansAhead() bool { return p.in.Timing == DecisionHazard }

func (m *Model) newStage(t int, points []float64) stage {
	st := stage{starts: points, transition: m.laws[t].transition, gains: extent{math.Inf(1), math.Inf(-1)}}
	if t == 0 {
		st.starts = append(slices.Clone(points), m.in.Reservoir.Initial)
	}
	known := map[supply]*situation{}
	for _, part := range m.laws[t].parts {
		b := m.newBranch(t, part, st.starts, known)
		b.firstSituation, b.firstRow = st.situations, st.rows
		st.situations += len(b.situations)
		st.rows += len(b.situations) * len(b.prices)
		cheapest, dearest := b.prices[0].value, b.prices[len(b.prices)-1].value
		for _, s := range b.situations {
			b.wasteful, st.plans = append(b.wasteful, wasteful(s.moves, cheapest, dearest)), max(st.plans, len(s.moves))
			for i := range s.moves {
				st.gains = st.gains.with(s.moves[i].gain(cheapest)).with(s.moves[i].gain(dearest))
			}
		}
		st.branches = append(st.branches, b)
	}
	return st
}

// wasteful counts the first moves that spill water which the next move sells at a profit.
func wasteful(moves []move, cheapest, dearest float64) int {
	k := 0
	for ; k+1 < len(moves) && moves[k].next == moves[k+1].next; k++ {
		if moves[k+1].gain(cheapest) <= moves[k].gain(cheapest) || moves[k+1].gain(dearest) <= moves[k].gain(dearest) {
			break
		}
	}
	return k
}

// flood is the water, in steps, past which every outflow ends with a full lake.
func (m *Model) flood(t int) int {
	return m.grid.below(m.plant.capacityAt(t) + m.plant.turbinesAt(t) + m.plant.maxSpill)
}

// newBranch shares situations with the stage's other branches through known.
func (m *Model) newBranch(t int, part factors, starts []float64, known map[supply]*situation) branch {
	b := branch{factors: part, meanPrice: mean(part.prices), arrivals: make([]arrival, 0, len(starts)*len(part.inflows))}
	b.below = make([]atom, len(part.prices)+1)
	for c, price := range part.prices {
		b.below[c+1] = atom{b.below[c].value + price.probability*price.value, b.below[c].probability + price.probability}
	}
	local, flood := map[*situation]int32{}, m.flood(t)
	// recent remembers an index for each remainder of the water, which saves nearly every look-up.
	var recent [256]int32
	find := func(s supply, water int) int32 {
		water = min(water, flood)
		s.water = m.grid.at(water)
		slot := &recent[water%len(recent)]
		if len(b.situations) > 0 && b.situations[*slot].supply == s {
			return *slot
		}
		found := known[s]
		if found == nil {
			found = m.newSituation(t, s)
			known[s] = found
		}
		if _, ok := local[found]; !ok {
			local[found], b.situations = int32(len(b.situations)), append(b.situations, found)
		}
		*slot = local[found]
		return *slot
	}
	for _, storage := range starts {
		for _, inflow := range part.inflows {
			s, _ := m.plant.supply(t, storage, inflow.value, part.negative(), nil)
			water, upShare := m.grid.split(s.water)
			a := arrival{low: find(s, water), upShare: upShare}
			if a.high = a.low; upShare > 0 {
				a.high = find(s, water+1)
			}
			b.arrivals = append(b.arrivals, a)
		}
	}
	return b
}

func (m *Model) newSituation(t int, supply supply) *situation {
	outlets := m.plant.outlets(t, supply)
	s := &situation{supply: supply, moves: make([]move, m.grid.below(outlets.most)+1), rising: true}
	for k := range s.moves {
		f := outlets.operate(m.grid.at(k))
		s.moves[k] = move{sold: f.sold, cost: f.cost, next: int32(m.grid.below(f.next)), outflow: uint16(k), spill: uint16(m.grid.below(f.deliberate))}
		s.rising = s.rising && (k == 0 || f.sold >= s.moves[k-1].sold)
	}
	return s
}

// arrivalsFrom returns the arrivals of one start storage, in the order of the inflows.
func (b *branch) arrivalsFrom(start int) []arrival {
	return b.arrivals[start*len(b.inflows):][:len(b.inflows)]
}

// between returns the probability of prices[from:to], and their sum weighted by it.
func (b *branch) between(from, to int) (probability, price float64) {
	return b.below[to].probability - b.below[from].probability, b.below[to].value - b.below[from].value
}
