package target

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// forward carries the law of (regime, storage, need) while no guarantee is lost, and hands the mass
// that loses one to the fallback's pass.
type forward struct {
	*Policy
	carrier
	lost *value.Forward
	// alive is the mass at a stage's start, and landed that at its end, laid out like the rows ahead.
	alive, landed    massRows
	placer           placer
	atPrice, failing []float64
}

// Evaluate follows the policy from a start. Success counts each stage's gain rounded down, so it is sure to be reached.
func (p *Policy) Evaluate(ctx context.Context, start mdp.Start, booked bool) (value.Evaluation, error) {
	m := p.model
	if start.Lost != 0 {
		return p.Fallback.Evaluate(start, booked), nil
	}
	if err := p.Accepts(start); err != nil {
		return value.Evaluation{}, err
	}
	f := &forward{Policy: p, lost: p.Fallback.NewForward(start, true), failing: make([]float64, m.Regimes*m.Storages)}
	f.carrier = carrier{by: p.interpolation, sums: f.lost}
	if m.InTurns {
		f.reserve(start.Stage)
	}
	f.place(start)
	for t := start.Stage; t < len(m.Stages); t++ {
		if err := ctx.Err(); err != nil {
			return value.Evaluation{}, err
		}
		f.lost.Advance(t)
		f.landed.reset(m.Regimes*m.Storages, p.windows[t].stride())
		if m.InTurns {
			f.throughTurns(&p.windows[t], t, &f.alive, p.choices[t], func(regime int, end mdp.End, mass float64) *massRows {
				if end.Marked != 0 {
					f.lost.End(t, 0, regime, end, mass)
					return nil
				}
				return &f.landed
			})
		} else if m.PlansAhead {
			f.followPlans(t)
		} else {
			f.decide(t, &f.alive, func(b *mdp.Branch, s int) *Decisions { return &p.decisions[t][b.FirstSituation+s] })
		}
		f.land(t)
	}
	e := f.finish()
	if !booked {
		e.Ledger = nil
	}
	return e, nil
}

// reserve makes room for the widest rows at once. A valley's are too large to be outgrown stage after stage.
func (f *forward) reserve(first int) {
	most := 0
	for t := first; t < len(f.windows); t++ {
		most = max(most, f.model.Regimes*f.model.Starts(t)*max(f.windows[t].stride(), f.Needs(t+1).Width()))
	}
	for _, rows := range []*massRows{&f.alive, &f.landed, &f.byRegime} {
		rows.values = make([]float64, 0, most)
	}
}

// place counts a real storage as failed where a floor and a ceiling leave no grid storage to stand for it.
func (f *forward) place(start mdp.Start) {
	needs := f.Needs(start.Stage)
	f.alive.reset(f.model.States(start.Stage), needs.Width())
	for _, mass := range f.model.Place(start) {
		if f.Covers(start.Stage, mass.Storage) {
			f.alive.put(mass.State, needs.Clamp(f.Need(start.Gain))-needs.First, mass.Probability)
		} else {
			f.failing[mass.State] += mass.Probability
		}
	}
	if start.Stage > f.model.Start.Stage {
		f.lost.Land(start.Stage-1, 0, f.failing)
	}
}

func (f *forward) finish() value.Evaluation {
	m, success := f.model, 0.0
	for state, support := range f.alive.support {
		row := f.alive.held(state)
		met := Span{0, len(row)}.Clamp(f.covered[state] + 1 - f.Needs(len(m.Stages)).First - support.First)
		success += vec.Sum(row[:met])
		f.lost.Put(len(m.Stages), 0, state, vec.Sum(row))
	}
	e := f.lost.Finish()
	e.Success = min(success, e.Probability)
	return e
}

func (f *forward) followPlans(t int) {
	planOf := func(state, column int) int { return f.Plan(t, state, f.Needs(t).First+column) }
	f.byPlan(&f.model.Stages[t], &f.alive, planOf, func(mass *massRows, only decisionsOf) { f.decide(t, mass, only) })
}

// decide adds to landed where the mass ends the stage.
func (f *forward) decide(t int, mass *massRows, decisions decisionsOf) {
	w := &f.windows[t]
	f.through(w, t, mass, func(b *mdp.Branch, s int, mass []float64, support Span, byMove []float64) {
		if short := b.Situations[s].Shortage; f.model.Promises.Short(short.Demands) != 0 {
			f.lost.GoShort(t, 0, b, b.Situations[s], vec.Sum(mass))
			return
		} else if short.Charge > 0 {
			f.lost.Charge += short.Charge * vec.Sum(mass)
		}
		if d := decisions(b, s); f.Interpolated() {
			f.scatterRuns(&f.landed, w, b, d, mass, support, byMove)
		} else {
			f.scatter(w, b, d, mass, support, byMove)
		}
	})
}

// scatter sends one situation's mass where its decisions lead, and adds up in byMove how much takes each.
func (f *forward) scatter(w *stageWindow, b *mdp.Branch, d *Decisions, mass []float64, support Span, byMove []float64) {
	moves, rows := d.moves, &f.landed
	atPrice := vec.Resized(&f.atPrice, len(moves))
	// mass[from:to] lies in the band where decisions vary.
	columns, skew := Span{0, len(mass)}, d.Needs.First-w.needs.First-support.First
	from, to := columns.Clamp(skew), columns.Clamp(skew+d.Needs.Width())
	before, after := vec.Sum(mass[:from]), vec.Sum(mass[to:])
	f.offsets = f.placer.rounded(f.offsets[:0], w, roundDown, moves, b.Prices)
	for c, price := range b.Prices {
		offsets := f.offsets[c*len(moves):][:len(moves)]
		for k := range moves {
			state, lead := b.Regime*w.Storages+int(moves[k].Next), int(offsets[k])-int(moves[k].Next)*rows.width
			rows.support[state] = rows.support[state].join(Span{support.First + lead, support.Last + lead})
			offsets[k] = int32(state*rows.width + support.First + lead)
		}
		choice := d.Choice[c*d.Needs.Width():][:d.Needs.Width()]
		left, right := choice[0], choice[len(choice)-1]
		kernel.AddScaled(rows.values[offsets[left]:], mass[:from], price.Probability)
		kernel.AddScaled(rows.values[int(offsets[right])+to:], mass[to:], price.Probability)
		clear(atPrice)
		atPrice[left] += before
		atPrice[right] += after
		if from < to {
			scatterBand(rows.values[from:], mass[from:to], choice[from-skew:], offsets, atPrice, price.Probability)
		}
		for k, share := range atPrice {
			f.lost.Gain += price.Probability * share * moves[k].Gain(price.Value)
			byMove[moves[k].Outflow] += price.Probability * share
		}
	}
}

// scatterBand adds each mass to the row that its choice leads to, and to that choice's total.
func scatterBand(dst, mass []float64, choice []uint16, offsets []int32, totals []float64, probability float64) {
	choice, totals = choice[:len(mass)], totals[:len(offsets)]
	for i, here := range mass {
		k := choice[i]
		dst[int(offsets[k])+i] += probability * here
		totals[k] += here
	}
}

// land tests the guarantees, and carries the mass that passes into the next date's table.
func (f *forward) land(t int) {
	w, next := &f.windows[t], f.Needs(t+1)
	f.alive.reset(len(f.landed.support), next.Width())
	clear(f.failing)
	negligible := 0.0
	if f.Interpolated() {
		negligible = 1e-12 // on its fine grid, the tails would be much of the work
	}
	for state, support := range f.landed.support {
		row := f.landed.held(state)
		if w.stage.Broken[state%w.Storages] != 0 {
			f.failing[state] = vec.Sum(row)
			continue
		}
		f.alive.take(state, row, w.firstAhead()+support.First-next.First, negligible)
	}
	f.lost.Land(t, 0, f.failing)
}
