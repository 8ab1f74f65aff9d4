package target

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// negligibleMass, at either end of a row, joins the cell within. The tails would be much of the work.
const negligibleMass = 1e-13

// TailEvaluation adds the mean of the worst years to a policy's exact expectations.
type TailEvaluation struct {
	value.Evaluation
	// TailGain counts each stage's gain to the nearest point of the need's grid, and so is off by Doubt at the very most.
	TailGain, Doubt float64
	// Edge is the gain of the best of those years.
	Edge float64
}

// cautiousForward carries the law of (guarantees lost, regime, storage, need).
type cautiousForward struct {
	*Cautious
	carrier
	// alive is the mass at a stage's start, by set of lost guarantees and over needs. It is nil for a set without any.
	alive []*massRows
	needs Span
	// landed is that at the stage's end, before the levels are tested, and laid out like the rows ahead.
	landed []*massRows
	spare  []*massRows
}

// Evaluate follows the policy from a start, no earlier than its model's.
func (p *Cautious) Evaluate(ctx context.Context, start mdp.Start, booked bool) (TailEvaluation, error) {
	if p.Trimmed() {
		return TailEvaluation{}, errTrimmed
	}
	m, need := p.model, p.Needs(start.Stage).Clamp(p.Need(start.Gain))
	f := &cautiousForward{
		Cautious: p, carrier: carrier{by: p.by, lift: p.lift(), sums: (&value.Policy{Model: m}).NewForward(start, booked)},
		alive: make([]*massRows, m.Promises.Sets()), landed: make([]*massRows, m.Promises.Sets()), needs: Span{need, need}.tiled(1),
	}
	for _, mass := range m.Place(start) {
		f.rows(f.alive, start.Lost, m.States(start.Stage), f.needs.Width()).put(mass.State, 0, mass.Probability)
	}
	for t := start.Stage; t < len(m.Stages); t++ {
		w := stageWindow{Model: m, stage: &m.Stages[t], needs: f.needs, lanes: 1}
		// A larger gain reaches the floor from any need.
		w.shifts = w.gains()
		w.shifts.Last = w.shifts.Clamp(f.needs.Last - p.floors[t+1])
		for lost, mass := range f.alive {
			if err := ctx.Err(); err != nil {
				return TailEvaluation{}, err
			} else if mass != nil {
				f.advance(&w, t, promise.Set(lost))
			}
		}
		f.land(&w, t)
	}
	return f.finish(start), nil
}

// rows returns a set's mass, which it makes empty if there is none yet.
func (f *cautiousForward) rows(bySet []*massRows, lost promise.Set, states, width int) *massRows {
	if bySet[lost] == nil {
		if bySet[lost] = (&massRows{}); len(f.spare) > 0 {
			bySet[lost], f.spare = f.spare[len(f.spare)-1], f.spare[:len(f.spare)-1]
		}
		bySet[lost].reset(states, width)
	}
	return bySet[lost]
}

func (f *cautiousForward) release(bySet []*massRows, lost promise.Set) {
	bySet[lost], f.spare = nil, append(f.spare, bySet[lost])
}

// advance takes one set's mass to the end of stage t.
func (f *cautiousForward) advance(w *stageWindow, t int, lost promise.Set) {
	decide := func(mass *massRows, decisions decisionsOf) {
		f.through(w, t, mass, func(b *mdp.Branch, s int, mass []float64, support Span, byMove []float64) {
			short := b.Situations[s].Shortage
			if short.Charge > 0 {
				f.sums.Charge += short.Charge * vec.Sum(mass)
			}
			into := f.rows(f.landed, lost|w.Promises.Short(short.Demands), w.Regimes*w.Storages, w.stride())
			f.scatterRuns(into, w, b, decisions(b, s), mass, support, byMove)
		})
	}
	if w.InTurns {
		f.throughTurns(w, t, f.alive[lost], f.Choices(t, lost), func(_ int, end mdp.End, _ float64) *massRows {
			return f.rows(f.landed, lost|end.Marked, w.Regimes*w.Storages, w.stride())
		})
	} else if w.PlansAhead {
		f.byPlan(w.stage, f.alive[lost], func(state, column int) int { return f.Plan(t, lost, state, f.needs.First+column) }, decide)
	} else {
		decisions := f.Decisions(t, lost)
		decide(f.alive[lost], func(b *mdp.Branch, s int) *Decisions { return &decisions[b.FirstSituation+s] })
	}
	f.release(f.alive, lost)
}

// land tests the levels, and files the mass under what it has lost, over the needs that hold any.
func (f *cautiousForward) land(w *stageWindow, t int) {
	held := flat
	for _, rows := range f.landed {
		for state := 0; rows != nil && state < len(rows.support); state++ {
			held = held.join(rows.trim(state, negligibleMass))
		}
	}
	f.needs = Span{held.First + w.firstAhead(), held.Last + w.firstAhead()}.within(f.Needs(t + 1)).tiled(1)
	for lost, rows := range f.landed {
		if rows == nil {
			continue
		}
		for state, support := range rows.support {
			if support == flat {
				continue
			}
			v, mass, first := w.stage.Verdicts[state%w.Storages], rows.held(state), w.firstAhead()+support.First-f.needs.First
			if v.Charge > 0 {
				f.sums.Charge += v.Charge * vec.Sum(mass)
			}
			into, floored := f.rows(f.alive, promise.Set(lost)|v.Broken, len(rows.support), f.needs.Width()), Span{0, len(mass)}.Clamp(-first)
			if floored > 0 {
				into.put(state, 0, vec.Sum(mass[:floored]))
			}
			if floored < len(mass) {
				into.support[state] = into.support[state].join(Span{first + floored, first + len(mass) - 1})
				kernel.AddScaled(into.values[state*into.width+first+floored:], mass[floored:], 1)
			}
		}
		f.release(f.landed, promise.Set(lost))
	}
}

// trim narrows a row's support by its negligible tails, and returns it.
func (r *massRows) trim(i int, negligible float64) Span {
	row, s := r.values[i*r.width:], &r.support[i]
	for ; s.First < s.Last && row[s.First] <= negligible; s.First++ {
		row[s.First], row[s.First+1] = 0, row[s.First]+row[s.First+1]
	}
	for ; s.First < s.Last && row[s.Last] <= negligible; s.Last-- {
		row[s.Last], row[s.Last-1] = 0, row[s.Last]+row[s.Last-1]
	}
	if s.First == s.Last && row[s.First] == 0 {
		*s = flat
	}
	return *s
}

func (f *cautiousForward) finish(start mdp.Start) TailEvaluation {
	m, g := f.model, f.model.GainGrid
	law := gainLaw{step: float64(g)}
	for lost, rows := range f.alive {
		for state := 0; rows != nil && state < len(rows.support); state++ {
			if row := rows.held(state); row != nil {
				f.sums.Put(len(m.Stages), promise.Set(lost), state, vec.Sum(row))
				// A year's gain is η less its last need, plus the final value.
				slices.Reverse(row)
				law.add(f.Eta-g.At(f.needs.First+rows.support[state].Last)+m.Final[state], row)
			}
		}
	}
	mean, edge := law.tailMean(f.Tail)
	return TailEvaluation{Evaluation: f.sums.Finish(), TailGain: mean, Edge: edge, Doubt: g.At(roundings(m, start.Stage)+1) / 2}
}
