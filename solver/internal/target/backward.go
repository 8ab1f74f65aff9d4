package target

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// firstMoveBonus makes the first of the moves whose probabilities agree to rounding the winner.
const firstMoveBonus = 1e-12

// Solve runs the backward pass on the state (regime, storage, need). Once a guarantee is lost the
// policy goes on for revenue, with tiePrices on the guarantees that are left.
func Solve(ctx context.Context, m *mdp.Model, aim Aim, tiePrices []float64, progress func(done, total int)) (*Policy, error) {
	fallback, worth := value.Aim{Charged: true, Prices: tiePrices}, func(x int) float64 { return m.Final[x] }
	if aim.FirstMaximum {
		fallback, worth, aim.Price = value.Aim{IgnoreGain: true}, func(int) float64 { return 0 }, 1
	}
	first, stages := m.Start.Stage, len(m.Stages)
	p := &Policy{
		Aim: aim, model: m, covered: covered(m, aim.Threshold), windows: make([]stageWindow, stages),
		values: make([]*valueTable[float64], stages+1), decisions: make([][]Decisions, stages), plans: make([][]uint16, stages),
	}
	var err error
	if p.Fallback, err = value.NewBackward(m, fallback).Solve(ctx, fallback.Prices); err != nil {
		return nil, err
	}
	need := firstNeed(m, aim.Threshold)
	reachable := reachableNeeds(m, Span{need, need})
	for t := first + 1; t <= stages; t++ {
		// Real prices can earn more than the model's, so the policy covers any gain up to the threshold.
		reachable[t].First = min(0, reachable[t].First)
	}
	p.values[stages] = finalTable(m, p.covered, reachable[stages], worth, aim.Price)

	pass := &policyPass{Policy: p, average: averager[float64]{workers: parallel.Cores(), tolerance: 1e-15 * aim.Price}}
	pass.choosers = make([]chooser, pass.average.workers)
	vec.Fill(pass.choosers, chooser{ahead: &pass.ahead, firstMaximum: aim.FirstMaximum, spillCost: fallback.SpillCost(m, aim.Price)})
	for t := stages - 1; t >= first; t-- {
		if err := pass.step(ctx, t, reachable[t]); err != nil {
			return nil, err
		}
		progress(stages-t, stages-first+1)
	}
	return p, nil
}

// policyPass is a policy being solved, with its working space.
type policyPass struct {
	*Policy
	ahead    rowsAhead[float64]
	average  averager[float64]
	choosers []chooser
}

func (p *policyPass) step(ctx context.Context, t int, reachable Span) error {
	m := p.model
	p.windows[t], p.values[t] = newWindow(m, t, reachable, p.values[t+1].hull()), &valueTable[float64]{}
	w := &p.windows[t]
	p.ahead.lay(w, p.values[t+1], w.stage.Broken, func(regime, x int) float64 { return p.Fallback.Ahead(t, 0, regime, x) - p.Aim.Price })
	wanted := wantedStarts(m, t, func(x int) promise.Set { return m.BrokenAt(t, x) })
	if t == m.Start.Stage {
		if m.PlansAhead {
			// A plan cannot be worked out later from the values ahead, so any first storage gets one.
			wanted = make([]int, m.Starts(t))
			for x := range wanted {
				wanted[x] = x
			}
		}
		p.firstStarts = wanted
	}
	if m.PlansAhead {
		p.plans[t] = make([]uint16, w.stage.States()*w.needs.Width())
		return p.average.plan(ctx, w, wanted, p.values[t], p.plans[t], p.choosers[0].spillCost, func(worker int, b *mdp.Branch, move []mdp.Move, row []float64) {
			p.choosers[worker].best(w, b, move, row, &p.choosers[worker].unused)
		})
	}
	p.decisions[t] = make([]Decisions, w.stage.Situations)
	return p.average.expect(ctx, w, wanted, p.values[t], func(worker, branch, s int, row []float64) {
		b := &w.stage.Branches[branch]
		d := &p.decisions[t][b.FirstSituation+s]
		if !p.Aim.FirstMaximum {
			d.FirstMove = int32(b.Wasteful[s])
		}
		d.moves = b.Situations[s].Moves[d.FirstMove:]
		d.Needs = p.choosers[worker].best(w, b, d.moves, row, &d.Choice)
	})
}

// chooser is one worker's part in solving a stage.
type chooser struct {
	ahead        *rowsAhead[float64]
	firstMaximum bool
	spillCost    float64
	// Working space.
	offsets        []int32
	gains, weights []float64
	unused         []uint16
}

// best fills row with the best value among the moves, averaged over prices. It writes the decisions
// to choice, by price and need, and returns the needs that they cover.
func (s *chooser) best(w *stageWindow, b *mdp.Branch, moves []mdp.Move, row []float64, choice *[]uint16) Span {
	ahead, firstMaximum, base := s.ahead, s.firstMaximum, b.Regime*w.Storages
	s.offsets = w.leads(s.offsets[:0], roundDown, moves, b.Prices)
	gains, weights := vec.Resized(&s.gains, len(s.offsets)), vec.Resized(&s.weights, len(b.Prices))
	band := flat
	for c, price := range b.Prices {
		weights[c] = price.Probability
		// The move that is best on the left flat stays best for as long as its own row is flat.
		top, safeUntil := math.Inf(-1), 0
		for k := range moves {
			i, state := c*len(moves)+k, base+int(moves[k].Next)
			if gains[i] = moves[k].Gain(price.Value) - s.spillCost*float64(moves[k].Spill); firstMaximum {
				gains[i] = -firstMoveBonus * float64(k)
			}
			lead := int(s.offsets[i])
			if value := gains[i] + ahead.top(state); value > top {
				top, safeUntil = value, ahead.bands[state].First-lead
			}
			band.Last = max(band.Last, ahead.bands[state].Last-lead)
			s.offsets[i] += moves[k].Next * int32(ahead.stride)
		}
		band.First = min(band.First, safeUntil)
	}
	from, to := w.tiles(band)
	if size := len(b.Prices) * (to - from); cap(*choice) < size {
		*choice = make([]uint16, size)
	}
	kernel.MeanOfBest(row[from:to], ahead.values[base*ahead.stride+from:], s.offsets, gains, weights, *choice)
	if firstMaximum {
		// Take the bonus out again, or it would steer earlier stages too.
		for c, weight := range weights {
			for i, k := range (*choice)[c*(to-from):][:to-from] {
				row[from+i] += weight * firstMoveBonus * float64(k)
			}
		}
	}
	extend(row, from, to)
	return Span{w.needs.First + from, w.needs.First + to - 1}
}
