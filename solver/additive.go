package solver

import (
	"context"
	"math"
)

// inductor runs the backward induction (15) on the state (regime, storage, guarantees lost), for
// one set of prices after another.
type inductor struct {
	*Model
	ignoreGain bool
	// settled[t] is the layer in which no guarantee is left to play for. Prices do not change it.
	settled []*layer
	// Working space.
	ahead, expected, worth []float64
	lines                  []line
}

func (m *Model) newInductor(ignoreGain bool) *inductor {
	return &inductor{
		Model: m, ignoreGain: ignoreGain, settled: make([]*layer, len(m.stages)),
		ahead: make([]float64, m.regimes*m.storages), expected: make([]float64, m.regimes*(m.storages+1)),
	}
}

// solve returns the policy that is best when losing each guarantee costs its price.
func (d *inductor) solve(ctx context.Context, prices ...float64) (*Policy, error) {
	p := &Policy{model: d.Model, aim: aim{ignoreGain: d.ignoreGain, prices: prices}, layers: make([][]*layer, len(d.stages))}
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
				p.layers[t][gone] = d.step(p, t, gone)
			default:
				if d.settled[t] == nil {
					d.settled[t] = d.step(p, t, gone)
				}
				p.layers[t][gone] = d.settled[t]
			}
		}
	}
	p.Evaluation = p.evaluate()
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
	l := &layer{value: make([]float64, st.states()), choice: make([]uint16, st.rows)}
	d.expect(st, l.value, func(b *branch, index int, ahead []float64) float64 {
		choice := l.choice[b.firstRow+index*len(b.prices):][:len(b.prices)]
		if s := b.situations[index]; s.rising && !d.ignoreGain && len(b.prices) > 2 {
			return d.bestByEnvelope(s.moves, b.prices, ahead, choice)
		}
		return d.bestByScan(b.situations[index].moves, b.prices, ahead, choice)
	})
	return l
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

// bestByScan tries every move at every price, and returns the mean of the best values.
func (d *inductor) bestByScan(moves []move, prices []atom, ahead []float64, choice []uint16) float64 {
	if d.ignoreGain {
		best := 0
		for k := range moves {
			if ahead[moves[k].next] > ahead[moves[best].next] {
				best = k
			}
		}
		for c := range choice {
			choice[c] = uint16(best)
		}
		return ahead[moves[best].next]
	}
	total := 0.0
	for c, price := range prices {
		best, chosen := math.Inf(-1), 0
		for k := range moves {
			if value := moves[k].gain(price.value) + ahead[moves[k].next]; value > best {
				best, chosen = value, k
			}
		}
		choice[c] = uint16(chosen)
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
// product. Each move is a line in the price; when slopes rise, one sweep builds their upper
// envelope and another reads it at the ascending prices.
func (d *inductor) bestByEnvelope(moves []move, prices []atom, ahead []float64, choice []uint16) float64 {
	hull, n := resized(&d.lines, len(moves)), 0
	for k := range moves {
		next := line{moves[k].sold, ahead[moves[k].next] - moves[k].cost, uint16(k)}
		for ; n >= 2; n-- {
			a, b := &hull[n-2], &hull[n-1]
			if (next.intercept-b.intercept)*(b.slope-a.slope) < (b.intercept-a.intercept)*(next.slope-b.slope) {
				break
			}
		}
		hull[n] = next
		n++
	}
	total, at := 0.0, 0
	for c, price := range prices {
		best := price.value*hull[at].slope + hull[at].intercept
		for ; at+1 < n; at++ {
			value := price.value*hull[at+1].slope + hull[at+1].intercept
			if value <= best {
				break
			}
			best = value
		}
		choice[c] = hull[at].move
		total += price.probability * best
	}
	return total
}

// resized gives a reused buffer the length n. Its contents are left over from earlier uses.
func resized[T any](buffer *[]T, n int) []T {
	if cap(*buffer) < n {
		*buffer = make([]T, n, n+n/4)
	}
	*buffer = (*buffer)[:n]
	return *buffer
}
