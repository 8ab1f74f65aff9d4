package solver

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

// needPolicy is the part of a policy that decides while no guarantee is lost. It maximises the
// expected gain less price times the probability of missing the guarantees or the threshold.
type needPolicy struct {
	threshold, price float64
	covered          []int
	// firstMaximum leaves the gain out, and takes the smallest of the best releases.
	firstMaximum bool
	// frames[t].window bounds the need at the start of stage t.
	frames []frame
	// sheets[t] holds the values at date t, the year's end included.
	sheets []*sheet[float64]
	// tables[t] holds the decisions, by situation through all the branches.
	tables [][]needTable
	// plans[t][state·width + column] stands in their place when the model plans ahead.
	plans [][]uint16
}

// covers reports whether a year can stand at a storage on a date with every guarantee intact.
func (n *needPolicy) covers(date, storage int) bool {
	return date == 0 || n.frames[date-1].stage.broken[storage] == 0
}

func (n *needPolicy) plan(t, state, need int) int {
	window := n.sheets[t].window
	return int(n.plans[t][state*window.width()+window.clamp(need)-window.first])
}

// needTable holds the decisions of one situation, by price and need.
type needTable struct {
	// needs is the band in which decisions vary.
	needs span
	// moves are the situation's moves, from firstMove on, that the choices index.
	moves     []move
	firstMove int32
	choice    []uint16
}

// solveNeeds runs the recursion on the state (regime, storage, need), without evaluating the policy.
func (m *Model) solveNeeds(ctx context.Context, threshold, price float64, firstMaximum bool, progress Progress) (*Policy, error) {
	fallback, worth := aim{charged: true, prices: m.pricedAt(tiePrice)}, func(x int) float64 { return m.final[x] }
	if firstMaximum {
		fallback, worth, price = aim{ignoreGain: true}, func(int) float64 { return 0 }, 1
	}
	p, err := m.newInductor(fallback).induct(ctx, fallback.prices)
	if err != nil {
		return nil, err
	}
	stages := len(m.stages)
	n := &needPolicy{
		threshold: threshold, covered: m.covered(threshold), price: price, firstMaximum: firstMaximum,
		frames: make([]frame, stages), sheets: make([]*sheet[float64], stages+1), tables: make([][]needTable, stages), plans: make([][]uint16, stages),
	}
	p.needs = n
	need := m.gainGrid.above(threshold)
	reachable := m.reachableNeeds(span{need, need})
	for t := 1; t <= stages; t++ {
		// Real prices can earn more than the model's, so the policy covers any gain up to the threshold.
		reachable[t].first = min(0, reachable[t].first)
	}
	n.sheets[stages] = finalSheet(m, n.covered, reachable[stages], worth, price)

	var rows ahead[float64]
	average := averager[float64]{workers: parallel.Cores(), tolerance: 1e-15 * price}
	scratch := make([]needScratch, average.workers)
	fill(scratch, needScratch{ahead: &rows, firstMaximum: firstMaximum, spillCost: m.spillCost(&fallback, price)})
	for t := stages - 1; t >= 0; t-- {
		n.frames[t], n.sheets[t] = m.newFrame(t, reachable[t], n.sheets[t+1].hull()), &sheet[float64]{}
		f := &n.frames[t]
		rows.lay(f, n.sheets[t+1], f.stage.broken, func(regime, x int) float64 { return p.valueAhead(t, 0, regime, x) - price })
		wanted := m.wantedStarts(t, m.stages[max(0, t-1)].broken)
		if m.plansAhead() {
			if t == 0 {
				// A plan cannot be worked out later from the values ahead, so any first storage gets one.
				wanted = append(m.wantedStarts(1, make([]lost, m.storages)), m.start())
			}
			n.plans[t] = make([]uint16, f.stage.states()*f.window.width())
			err = average.plan(ctx, f, wanted, n.sheets[t], n.plans[t], scratch[0].spillCost, func(worker int, b *branch, move []move, row []float64) {
				scratch[worker].best(f, b, move, row, &scratch[worker].unused)
			})
		} else {
			n.tables[t] = make([]needTable, f.stage.situations)
			err = average.expect(ctx, f, wanted, n.sheets[t], func(worker, branch, s int, row []float64) {
				b := &f.stage.branches[branch]
				table := &n.tables[t][b.firstSituation+s]
				if !firstMaximum {
					table.firstMove = int32(b.wasteful[s])
				}
				table.moves = b.situations[s].moves[table.firstMove:]
				table.needs = scratch[worker].best(f, b, table.moves, row, &table.choice)
			})
		}
		if err != nil {
			return nil, err
		}
		progress.report(stages-t, stages+1)
	}
	return p, nil
}

// needScratch is one worker's part in solving a stage.
type needScratch struct {
	ahead        *ahead[float64]
	firstMaximum bool
	spillCost    float64
	// Working space.
	offsets        []int32
	gains, weights []float64
	unused         []uint16
}

// best fills row with the best value among the moves, averaged over prices. It writes the decisions
// to choice, by price and need, and returns the needs that they cover.
func (w *needScratch) best(f *frame, b *branch, moves []move, row []float64, choice *[]uint16) span {
	ahead, firstMaximum, base := w.ahead, w.firstMaximum, b.regime*f.storages
	w.offsets = f.leads(w.offsets[:0], roundDown, moves, b.prices)
	gains, weights := resized(&w.gains, len(w.offsets)), resized(&w.weights, len(b.prices))
	band := flat
	for c, price := range b.prices {
		weights[c] = price.probability
		// The move that is best on the left flat stays best for as long as its own row is flat.
		top, safeUntil := math.Inf(-1), 0
		for k := range moves {
			i, state := c*len(moves)+k, base+int(moves[k].next)
			if gains[i] = moves[k].gain(price.value) - w.spillCost*float64(moves[k].spill); firstMaximum {
				gains[i] = -firstMoveBonus * float64(k)
			}
			lead := int(w.offsets[i])
			if value := gains[i] + ahead.top(state); value > top {
				top, safeUntil = value, ahead.bands[state].first-lead
			}
			band.last = max(band.last, ahead.bands[state].last-lead)
			w.offsets[i] += moves[k].next * int32(ahead.stride)
		}
		band.first = min(band.first, safeUntil)
	}
	from, to := f.tiles(band)
	if size := len(b.prices) * (to - from); cap(*choice) < size {
		*choice = make([]uint16, size)
	}
	kernel.MeanOfBest(row[from:to], ahead.values[base*ahead.stride+from:], w.offsets, gains, weights, *choice)
	if firstMaximum {
		// Take the bonus out again, or it would steer earlier stages too.
		for c, weight := range weights {
			for i, k := range (*choice)[c*(to-from):][:to-from] {
				row[from+i] += weight * firstMoveBonus * float64(k)
			}
		}
	}
	extend(row, from, to)
	return span{f.window.first + from, f.window.first + to - 1}
}
