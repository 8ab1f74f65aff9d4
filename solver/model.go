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
	*Problem
	plant    plant
	storages int
	regimes  int
	stages   []stage
	// final is the final value of each storage.
	final []float64
	// scale is the order of the differences in gain between policies.
	scale float64
}

// stage is one step of the recursion. Its states are pairs of the regime before and a start storage.
type stage struct {
	// starts are the grid's storages. The first stage adds the initial storage, which may be off the grid.
	starts     []float64
	transition [][]float64
	branches   []branch
	// rows counts the pairs of a situation and a price, over all branches.
	rows int
	// broken and depth give the guarantees' test at the stage's end, by storage.
	broken []lost
	depth  []float64
	// pending and open are those of promises.after at the stage's start.
	pending, open lost
	// gains is the range of what the stage can earn.
	gains extent
}

// branch is a part of a stage's law, with the situations that it can bring about.
type branch struct {
	factors
	// arrivals[start·len(inflows) + inflow] leads into situations.
	arrivals   []arrival
	situations []*situation
	// wasteful counts, by situation, the first moves that a later one beats at every price.
	wasteful []int
	// firstRow + situation·len(prices) + price numbers the stage's rows.
	firstRow int
}

// arrival splits water between two situations so that its mean is kept.
type arrival struct {
	low, high int32
	upShare   float64
}

// situation is all that matters to a decision but the price. Many pairs of storage and inflow share one.
type situation struct {
	// water is the grid index of the storage plus the inflow.
	water int
	moves []move
	// rising is set when each move sells more than the one before.
	rising bool
}

// move is one thing that can be done in a situation.
type move struct {
	sold, cost float64
	next       int32
}

// gain is written so that it rounds the same wherever it is inlined.
func (m *move) gain(price float64) float64 { return float64(price*m.sold) - m.cost }

func (st *stage) states() int { return len(st.transition) * len(st.starts) }

// Compile builds the tables that every solve shares.
func (p *Problem) Compile(ctx context.Context) (*Model, error) {
	m := &Model{Problem: p, plant: newPlant(&p.in, p.grid), stages: make([]stage, len(p.laws))}
	m.storages, m.regimes = p.grid.below(m.plant.capacity)+1, len(p.laws[0].transition[0])
	points := make([]float64, m.storages)
	for x := range points {
		points[x] = p.grid.at(x)
		m.final = append(m.final, finalValue(&p.in, points[x]))
	}
	m.scale = 2*p.size.typicalGain + slices.Max(m.final) - slices.Min(m.final)
	err := parallel.For(ctx, parallel.Cores(), len(m.stages), func(_, t int) { m.stages[t] = m.newStage(t, points) })
	return m, err
}

// start is the index of the initial state among the first stage's.
func (m *Model) start() int { return m.storages }

func (m *Model) newStage(t int, points []float64) stage {
	st := stage{starts: points, transition: m.laws[t].transition, gains: extent{math.Inf(1), math.Inf(-1)}}
	if t == 0 {
		st.starts = append(slices.Clone(points), m.in.Reservoir.Initial)
	}
	st.pending, st.open = m.promises.after(t)
	st.broken, st.depth = m.promises.testAll(m.grid, t+1, m.storages)
	known := map[int]*situation{}
	for _, part := range m.laws[t].parts {
		b := m.newBranch(part, st.starts, known)
		b.firstRow = st.rows
		st.rows += len(b.situations) * len(b.prices)
		cheapest, dearest := b.prices[0].value, b.prices[len(b.prices)-1].value
		for _, s := range b.situations {
			b.wasteful = append(b.wasteful, wasteful(s.moves, cheapest, dearest))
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

func (e extent) with(value float64) extent {
	if value < e.low {
		e.low = value
	}
	if value > e.high {
		e.high = value
	}
	return e
}

// newBranch shares situations with the stage's other branches through known.
func (m *Model) newBranch(part factors, starts []float64, known map[int]*situation) branch {
	b := branch{factors: part, arrivals: make([]arrival, 0, len(starts)*len(part.inflows))}
	local := map[int]int32{}
	// Past this much water every release ends with a full lake.
	flood := m.grid.below(m.plant.capacity + m.plant.maxRelease)
	find := func(water int) int32 {
		water = min(water, flood)
		index, ok := local[water]
		if !ok {
			if known[water] == nil {
				known[water] = m.newSituation(water)
			}
			index = int32(len(b.situations))
			local[water], b.situations = index, append(b.situations, known[water])
		}
		return index
	}
	for _, storage := range starts {
		for _, inflow := range part.inflows {
			water, upShare := m.grid.split(storage + inflow.value)
			a := arrival{low: find(water), upShare: upShare}
			if a.high = a.low; upShare > 0 {
				a.high = find(water + 1)
			}
			b.arrivals = append(b.arrivals, a)
		}
	}
	return b
}

func (m *Model) newSituation(water int) *situation {
	releases := min(water, m.grid.below(m.plant.maxRelease)) + 1
	s := &situation{water: water, moves: make([]move, releases), rising: true}
	for u := range s.moves {
		f := m.plant.operate(m.grid.at(water), m.grid.at(u))
		s.moves[u] = move{sold: f.sold, cost: f.cost, next: int32(m.grid.below(f.next))}
		s.rising = s.rising && (u == 0 || f.sold > s.moves[u-1].sold)
	}
	return s
}

// arrivalsFrom returns the arrivals of one start storage, in the order of the inflows.
func (b *branch) arrivalsFrom(start int) []arrival {
	return b.arrivals[start*len(b.inflows):][:len(b.inflows)]
}
