package solver

import "context"

// needFlow carries the law of (regime, storage, need) forward while no guarantee is lost, and hands
// the mass that loses one to the additive flow.
type needFlow struct {
	*flow
	// alive is the mass at a stage's start, and landed that at its end, laid out like the rows ahead.
	alive, following, byRegime, bySituation, landedRows massRows
	offsets                                             []int32
	atPrice, byStart                                    []float64
}

// massRows holds rows of mass over needs. Only each row's support is ever other than 0.
type massRows struct {
	width   int
	values  []float64
	support []span
}

func (r *massRows) reset(rows, width int) {
	for i := range r.support {
		clear(r.held(i))
	}
	r.width = width
	resized(&r.values, rows*width)
	fill(resized(&r.support, rows), flat)
}

// held is the supported part of a row.
func (r *massRows) held(i int) []float64 {
	if r.support[i] == flat {
		return nil
	}
	return r.values[i*r.width+r.support[i].first:][:r.support[i].width()]
}

// add adds a multiple of a row of src to row i.
func (r *massRows) add(i int, src *massRows, from int, factor float64) {
	if support := src.support[from]; support != flat && factor > 0 {
		r.support[i] = r.support[i].join(support)
		addScaled(r.values[i*r.width+support.first:], src.held(from), factor)
	}
}

// put adds mass to one cell.
func (r *massRows) put(i, column int, mass float64) {
	r.support[i] = r.support[i].join(span{column, column})
	r.values[i*r.width+column] += mass
}

// evaluateNeeds follows a policy with needs from the initial storage.
func (p *Policy) evaluateNeeds(ctx context.Context) (Evaluation, error) {
	m := p.model
	f := p.newNeedFlow(0, m.newLedger())
	f.put(0, m.start(), m.gainGrid.above(p.needs.threshold), 1)
	return f.run(ctx, 0)
}

// newNeedFlow returns a flow that stands at a date, without any mass.
func (p *Policy) newNeedFlow(date int, ledger *Ledger) *needFlow {
	f := &needFlow{flow: p.newFlow(ledger)}
	f.alive.reset(len(p.needs.sheets[date].bands), p.needs.sheets[date].window.width())
	return f
}

// put adds mass at a date, with its need brought into the window as the policy itself does.
func (f *needFlow) put(date, state, need int, mass float64) {
	window := f.needs.sheets[date].window
	f.alive.put(state, window.clamp(need)-window.first, mass)
}

// run moves the mass from date first to the year's end.
func (f *needFlow) run(ctx context.Context, first int) (Evaluation, error) {
	m := f.model
	for t := first; t < len(m.stages); t++ {
		if err := ctx.Err(); err != nil {
			return Evaluation{}, err
		}
		f.advance(t)
		frame := &f.needs.frames[t]
		f.landedRows.reset(m.regimes*m.storages, frame.stride())
		if m.plansAhead() {
			f.followPlansAlive(t)
		} else {
			f.decideAlive(t, &f.alive, func(b *branch, s int) *needTable { return &f.needs.tables[t][b.firstSituation+s] })
		}
		f.landAlive(t)
	}
	success, firstNeed := 0.0, f.needs.sheets[len(m.stages)].window.first
	f.mass[0] = make([]float64, len(f.alive.support))
	for state, support := range f.alive.support {
		row := f.alive.held(state)
		met := span{0, len(row)}.clamp(f.needs.covered[state%m.storages] + 1 - firstNeed - support.first)
		success += sum(row[:met])
		f.mass[0][state] = sum(row)
	}
	e := f.finish()
	e.Viability = min(success, e.Probability)
	return e, nil
}

// followPlansAlive moves the states and needs of one plan at a time.
func (f *needFlow) followPlansAlive(t int) {
	st := &f.model.stages[t]
	var table needTable
	for plan := range st.plans {
		f.following.reset(len(f.alive.support), f.alive.width)
		followed := false
		for state, support := range f.alive.support {
			for i, here := range f.alive.held(state) {
				if here > 0 && int(f.needs.plans[t][state*f.alive.width+support.first+i]) == plan {
					f.following.put(state, support.first+i, here)
					followed = true
				}
			}
		}
		if !followed {
			continue
		}
		f.decideAlive(t, &f.following, func(b *branch, s int) *needTable {
			table.moves = b.situations[s].planned(plan)
			resized(&table.choice, len(b.prices))
			return &table
		})
	}
}

// decideAlive adds to landedRows where the mass ends the stage.
func (f *needFlow) decideAlive(t int, mass *massRows, tableOf func(b *branch, situation int) *needTable) {
	frame := &f.needs.frames[t]
	st, width := frame.stage, frame.window.width()
	starts := len(st.starts)
	f.byRegime.reset(frame.regimes*starts, width)
	for from, row := range st.transition {
		for regime, probability := range row {
			for x := range starts {
				f.byRegime.add(regime*starts+x, mass, from*starts+x, probability)
			}
		}
	}
	for i := range st.branches {
		b := &st.branches[i]
		f.bySituation.reset(len(b.situations), width)
		byStart := resized(&f.byStart, starts)
		for x := range starts {
			byStart[x] = sum(f.byRegime.held(b.regime*starts + x))
			for k, a := range b.arrivalsFrom(x) {
				weight := b.weight * b.inflows[k].probability
				f.bySituation.add(int(a.low), &f.byRegime, b.regime*starts+x, weight*(1-a.upShare))
				f.bySituation.add(int(a.high), &f.byRegime, b.regime*starts+x, weight*a.upShare)
			}
		}
		for s, support := range f.bySituation.support {
			if support != flat {
				byMove := resized(&f.byMove, len(b.situations[s].moves))
				clear(byMove)
				f.scatter(frame, b, tableOf(b, s), f.bySituation.held(s), support, byMove)
				f.ledger.bookMoves(f.model, t, b.situations[s], byMove)
			}
		}
		f.ledger.bookArrivals(f.model, t, b, byStart)
	}
}

// scatter sends one situation's mass where its decisions lead, and adds up in byMove how much takes each.
func (f *needFlow) scatter(frame *frame, b *branch, table *needTable, mass []float64, support span, byMove []float64) {
	moves, rows := table.moves, &f.landedRows
	atPrice := resized(&f.atPrice, len(moves))
	// mass[from:to] lies in the band where decisions vary.
	columns, skew := span{0, len(mass)}, table.needs.first-frame.window.first-support.first
	from, to := columns.clamp(skew), columns.clamp(skew+table.needs.width())
	before, after := sum(mass[:from]), sum(mass[to:])
	for c, price := range b.prices {
		f.offsets = frame.leads(f.offsets[:0], roundDown, moves, b.prices[c:c+1])
		offsets := f.offsets
		for k := range moves {
			state, lead := b.regime*frame.storages+int(moves[k].next), int(offsets[k])
			rows.support[state] = rows.support[state].join(span{support.first + lead, support.last + lead})
			offsets[k] = int32(state*rows.width + support.first + lead)
		}
		choice := table.choice[c*table.needs.width():][:table.needs.width()]
		left, right := choice[0], choice[len(choice)-1]
		addScaled(rows.values[offsets[left]:], mass[:from], price.probability)
		addScaled(rows.values[int(offsets[right])+to:], mass[to:], price.probability)
		clear(atPrice)
		atPrice[left] += before
		atPrice[right] += after
		if from < to {
			scatterBand(rows.values[from:], mass[from:to], choice[from-skew:], offsets, atPrice, price.probability)
		}
		for k, share := range atPrice {
			f.gain += price.probability * share * moves[k].gain(price.value)
			byMove[moves[k].outflow] += price.probability * share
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

// landAlive tests the guarantees, and carries the mass that passes into the next stage's window.
func (f *needFlow) landAlive(t int) {
	frame := &f.needs.frames[t]
	f.alive.reset(len(f.landedRows.support), f.needs.sheets[t+1].window.width())
	clear(f.landed)
	for state, support := range f.landedRows.support {
		row := f.landedRows.held(state)
		if frame.stage.broken[state%frame.storages] != 0 {
			f.landed[state] = sum(row)
			continue
		}
		for i, here := range row {
			if here > 0 {
				f.put(t+1, state, frame.firstAhead()+support.first+i, here)
			}
		}
	}
	f.land(t, 0, f.landed)
}
