package solver

import (
	"context"
	"math"
)

// inductor runs the backward induction (15) on the state (regime, storage, guarantees lost), for
// one set of prices after another.
type inductor struct {
	*Model
	aim aim
	// settled[t] is the layer in which no guarantee is left to play for. Prices do not change it.
	settled []*layer
	// Working space.
	spillCost                       float64
	ahead, expected, worth, planned []float64
	lines                           []line
}

func (m *Model) newInductor(a aim) *inductor {
	return &inductor{
		Model: m, aim: a, settled: make([]*layer, len(m.stages)),
		ahead: make([]float64, m.regimes*m.storages), expected: make([]float64, m.regimes*(m.storages+1)),
	}
}

// solve returns the policy that is best when losing each guarantee costs its price, evaluated.
func (d *inductor) solve(ctx context.Context, prices ...float64) (*Policy, error) {
	p, err := d.induct(ctx, prices)
	if err == nil {
		p.Evaluation = p.evaluate(nil)
	}
	return p, err
}

func (d *inductor) induct(ctx context.Context, prices []float64) (*Policy, error) {
	p := &Policy{model: d.Model, aim: d.aim, layers: make([][]*layer, len(d.stages))}
	p.aim.prices = prices
	for t := len(d.stages) - 1; t >= 0; t-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		st := &d.stages[t]
		p.layers[t] = make([]*layer, d.promises.sets())
		for gone := range lost(d.promises.sets()) {
			switch {
			case gone&^st.open != 0:
			case st.pending&^gone != 0:
				d.spillCost = d.Model.spillCost(&p.aim, sum(prices))
				p.layers[t][gone] = d.step(p, t, gone)
			default:
				if d.settled[t] == nil {
					d.spillCost = d.Model.spillCost(&p.aim, 0)
					d.settled[t] = d.step(p, t, gone)
				}
				p.layers[t][gone] = d.settled[t]
			}
		}
	}
	return p, nil
}

// step is the Bellman operator: it solves stage t, given the policy's later stages.
func (d *inductor) step(p *Policy, t int, gone lost) *layer {
	st := &d.stages[t]
	for regime := range d.regimes {
		for x := range d.storages {
			d.ahead[regime*d.storages+x] = p.valueAhead(t, gone, regime, x)
		}
	}
	if d.plansAhead() {
		return d.plan(st)
	}
	l := &layer{value: make([]float64, st.states()), choice: make([]uint16, st.rows)}
	d.expect(st, l.value, func(b *branch, index int, ahead []float64) float64 {
		s, choice := b.situations[index], l.choice[b.firstRow+index*len(b.prices):][:len(b.prices)]
		switch {
		case d.aim.ignoreGain:
			return d.safest(s.moves, ahead, choice)
		case s.rising && len(b.prices) > 2:
			return d.bestByEnvelope(s.moves[b.wasteful[index]:], b, ahead, choice)
		}
		return d.bestByScan(s.moves, b.prices, ahead, choice)
	})
	return l
}

// plan puts the maximum outside the expectation: it values each outflow before the outcome is seen.
func (d *inductor) plan(st *stage) *layer {
	l := &layer{value: make([]float64, st.states()), choice: make([]uint16, st.states())}
	values := resized(&d.planned, st.states())
	for plan := range st.plans {
		d.expect(st, values, func(b *branch, index int, ahead []float64) float64 {
			move := &b.situations[index].planned(plan)[0]
			if d.aim.ignoreGain {
				return d.worthAfter(move, ahead)
			}
			return d.worthAfter(move, ahead) + move.gain(b.meanPrice)
		})
		for state, value := range values {
			if plan == 0 || value > l.value[state]+d.spillCost/100 {
				l.value[state], l.choice[state] = value, uint16(plan)
			}
		}
	}
	return l
}

func (d *inductor) worthAfter(m *move, ahead []float64) float64 {
	return ahead[m.next] - d.spillCost*float64(m.spill)
}

// expect averages the worth of the situations over inflows and regimes, into the value of each state.
func (d *inductor) expect(st *stage, value []float64, worthOf func(b *branch, situation int, ahead []float64) float64) {
	starts := len(st.starts)
	clear(d.expected)
	for i := range st.branches {
		b := &st.branches[i]
		worth := resized(&d.worth, len(b.situations))
		for s := range worth {
			worth[s] = worthOf(b, s, d.ahead[b.regime*d.storages:][:d.storages])
		}
		for x := range starts {
			total := 0.0
			for k, a := range b.arrivalsFrom(x) {
				total += b.inflows[k].probability * (worth[a.low] + a.upShare*(worth[a.high]-worth[a.low]))
			}
			d.expected[b.regime*starts+x] += b.weight * total
		}
	}
	clear(value)
	for from, row := range st.transition {
		for regime, probability := range row {
			addScaled(value[from*starts:], d.expected[regime*starts:][:starts], probability)
		}
	}
}

// safest takes the first move with the best value ahead, whatever the price.
func (d *inductor) safest(moves []move, ahead []float64, choice []uint16) float64 {
	best := &moves[0]
	for k := range moves {
		if d.worthAfter(&moves[k], ahead) > d.worthAfter(best, ahead) {
			best = &moves[k]
		}
	}
	fill(choice, best.outflow)
	return ahead[best.next]
}

// bestByScan tries every move at every price, and returns the mean of the best values.
func (d *inductor) bestByScan(moves []move, prices []atom, ahead []float64, choice []uint16) float64 {
	total := 0.0
	for c, price := range prices {
		best := math.Inf(-1)
		for k := range moves {
			if value := moves[k].gain(price.value) + d.worthAfter(&moves[k], ahead); value > best {
				best, choice[c] = value, moves[k].outflow
			}
		}
		total += price.probability * best
	}
	return total
}

// line is a move's value as a function of the price.
type line struct {
	slope, intercept float64
	move             uint16
}

// bestByEnvelope gives bestByScan's result in time that grows with moves plus prices, not their
// product. Each move is a line in the price; when slopes never fall, one sweep builds their upper
// envelope and another reads it at the ascending prices.
func (d *inductor) bestByEnvelope(moves []move, b *branch, ahead []float64, choice []uint16) float64 {
	hull, prices := d.envelope(moves, ahead), b.prices
	choice = choice[:len(prices)]
	total, c := 0.0, 0
	for i := 0; c < len(prices); i++ {
		// A line is best until the price at which the next one overtakes it.
		best, lead, steeper := hull[i], math.Inf(1), 0.0
		if i+1 < len(hull) {
			lead, steeper = best.intercept-hull[i+1].intercept, hull[i+1].slope-best.slope
		}
		from := c
		for ; c < len(prices) && prices[c].value*steeper <= lead; c++ {
			choice[c] = best.move
		}
		probability, price := b.between(from, c)
		total += price*best.slope + probability*best.intercept
	}
	return total
}

// envelope returns the moves that are best at some price, by rising slope.
func (d *inductor) envelope(moves []move, ahead []float64) []line {
	hull, n, spillCost := resized(&d.lines, len(moves)), 0, d.spillCost
	for k := range moves {
		m := &moves[k]
		slope, intercept := m.sold, ahead[m.next]-m.cost
		if m.spill > 0 {
			intercept -= spillCost * float64(m.spill)
		}
		if n > 0 && slope == hull[n-1].slope {
			if intercept <= hull[n-1].intercept {
				continue
			}
			n--
		}
		for ; n >= 2; n-- {
			a, b := &hull[n-2], &hull[n-1]
			if (intercept-b.intercept)*(b.slope-a.slope) < (b.intercept-a.intercept)*(slope-b.slope) {
				break
			}
		}
		hull[n] = line{slope, intercept, m.outflow}
		n++
	}
	return hull[:n]
}

// resized gives a reused buffer the length n. Its contents are left over from earlier uses.
func resized[T any](buffer *[]T, n int) []T {
	if cap(*buffer) < n {
		*buffer = make([]T, n, n+n/4)
	}
	*buffer = (*buffer)[:n]
	return *buffer
}
