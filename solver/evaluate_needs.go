package solver

import "context"

// needFlow carries the law of (regime, storage, need) forward while no guarantee is lost, and hands
// the mass that loses one to the additive flow.
type needFlow struct {
	*flow
	// alive is the mass at a stage's start, and landed that at its end, laid out like the rows ahead.
	alive, byRegime, bySituation, landedRows massRows
	offsets                                  []int32
	gains                                    []float64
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

// evaluateNeeds follows a policy with needs from the initial storage.
func (p *Policy) evaluateNeeds(ctx context.Context) (Evaluation, error) {
	m := p.model
	f := &needFlow{flow: p.newFlow()}
	f.startAt(0, m.start(), m.gainGrid.above(p.needs.threshold))
	return f.run(ctx, 0)
}

// startAt puts all the mass in one state at date t.
func (f *needFlow) startAt(t, state, need int) {
	window := f.needs.sheets[t].window
	f.alive.reset(len(f.needs.sheets[t].bands), window.width())
	column := window.clamp(need) - window.first
	f.alive.support[state] = span{column, column}
	f.alive.held(state)[0] = 1
}

// run moves the mass from date first to the year's end.
func (f *needFlow) run(ctx context.Context, first int) (Evaluation, error) {
	m := f.model
	for t := first; t < len(m.stages); t++ {
		if err := ctx.Err(); err != nil {
			return Evaluation{}, err
		}
		f.advance(t)
		f.decideAlive(t)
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

func (f *needFlow) decideAlive(t int) {
	frame := &f.needs.frames[t]
	st, width := frame.stage, frame.window.width()
	starts := len(st.starts)
	f.byRegime.reset(frame.regimes*starts, width)
	for from, row := range st.transition {
		for regime, probability := range row {
			for x := range starts {
				f.byRegime.add(regime*starts+x, &f.alive, from*starts+x, probability)
			}
		}
	}
	f.landedRows.reset(frame.regimes*frame.storages, frame.stride())
	for i := range st.branches {
		b := &st.branches[i]
		f.bySituation.reset(len(b.situations), width)
		for x := range starts {
			for k, a := range b.arrivalsFrom(x) {
				weight := b.weight * b.inflows[k].probability
				f.bySituation.add(int(a.low), &f.byRegime, b.regime*starts+x, weight*(1-a.upShare))
				f.bySituation.add(int(a.high), &f.byRegime, b.regime*starts+x, weight*a.upShare)
			}
		}
		for s, support := range f.bySituation.support {
			if support != flat {
				f.scatter(frame, b, &f.needs.tables[t][i][s], f.bySituation.held(s), support)
			}
		}
	}
}

// scatter sends one situation's mass where its decisions lead.
func (f *needFlow) scatter(frame *frame, b *branch, table *needTable, mass []float64, support span) {
	moves, rows := table.moves, &f.landedRows
	gains := resized(&f.gains, len(moves))
	// mass[from:to] lies in the band where decisions vary.
	columns, skew := span{0, len(mass)}, table.needs.first-frame.window.first-support.first
	from, to := columns.clamp(skew), columns.clamp(skew+table.needs.width())
	for c, price := range b.prices {
		f.offsets = frame.leads(f.offsets[:0], roundDown, moves, b.prices[c:c+1])
		offsets := f.offsets
		for k := range moves {
			state, lead := b.regime*frame.storages+int(moves[k].next), int(offsets[k])
			rows.support[state] = rows.support[state].join(span{support.first + lead, support.last + lead})
			offsets[k], gains[k] = int32(state*rows.width+support.first+lead), moves[k].gain(price.value)
		}
		choice := table.choice[c*table.needs.width():][:table.needs.width()]
		left, right := choice[0], choice[len(choice)-1]
		addScaled(rows.values[offsets[left]:], mass[:from], price.probability)
		addScaled(rows.values[int(offsets[right])+to:], mass[to:], price.probability)
		gain := gains[left]*sum(mass[:from]) + gains[right]*sum(mass[to:])
		if from < to {
			gain += scatterBand(rows.values[from:], mass[from:to], choice[from-skew:], offsets, gains, price.probability)
		}
		f.gain += price.probability * gain
	}
}

// scatterBand adds each mass to the row that its choice leads to, and returns the sum of the gains.
func scatterBand(dst, mass []float64, choice []uint16, offsets []int32, gains []float64, probability float64) float64 {
	gain := 0.0
	choice, gains = choice[:len(mass)], gains[:len(offsets)]
	for i, here := range mass {
		k := choice[i]
		dst[int(offsets[k])+i] += probability * here
		gain += here * gains[k]
	}
	return gain
}

// landAlive tests the guarantees, and brings needs into the next window as the policy itself does.
func (f *needFlow) landAlive(t int) {
	frame, window := &f.needs.frames[t], f.needs.sheets[t+1].window
	f.alive.reset(len(f.landedRows.support), window.width())
	clear(f.landed)
	for state, support := range f.landedRows.support {
		row := f.landedRows.held(state)
		if frame.stage.broken[state%frame.storages] != 0 {
			f.landed[state] = sum(row)
			continue
		}
		for i, here := range row {
			if here > 0 {
				column := window.clamp(frame.firstAhead()+support.first+i) - window.first
				f.alive.support[state] = f.alive.support[state].join(span{column, column})
				f.alive.values[state*f.alive.width+column] += here
			}
		}
	}
	f.land(t, 0, f.landed)
}
