package value

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Backward runs the backward pass, from the year's end to the model's start, for one set of prices after another.
type Backward struct {
	model *mdp.Model
	aim   Aim
	// settled[t] is the layer in which no guarantee is left to play for. Prices do not change it.
	settled []*Layer
	// Working space.
	spillCost                       float64
	ahead, expected, worth, planned []float64
	lines                           []line
}

// NewBackward prepares passes for an aim, whose prices are given to each.
func NewBackward(m *mdp.Model, aim Aim) *Backward {
	return &Backward{
		model: m, aim: aim, settled: make([]*Layer, len(m.Stages)),
		ahead: make([]float64, m.Regimes*m.Storages), expected: make([]float64, m.Regimes*m.Starts(m.Start.Stage)),
	}
}

// Solve returns the policy that is best when losing each guarantee costs its price.
func (d *Backward) Solve(ctx context.Context, prices []float64) (*Policy, error) {
	m := d.model
	p := &Policy{Model: m, Aim: d.aim, layers: make([][]*Layer, len(m.Stages))}
	p.Aim.Prices = prices
	for t := len(m.Stages) - 1; t >= m.Start.Stage; t-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		st := &m.Stages[t]
		p.layers[t] = make([]*Layer, m.Promises.Sets())
		for set := range p.layers[t] {
			switch lost := promise.Set(set); {
			case lost&^st.Open != 0:
			case st.Pending&^lost != 0:
				d.spillCost = p.Aim.SpillCost(m, vec.Sum(prices))
				p.layers[t][lost] = d.step(p, t, lost)
			default:
				if d.settled[t] == nil {
					d.spillCost = p.Aim.SpillCost(m, 0)
					d.settled[t] = d.step(p, t, lost)
				}
				p.layers[t][lost] = d.settled[t]
			}
		}
	}
	return p, nil
}

// step is the Bellman operator: it solves stage t, given the policy's later stages.
func (d *Backward) step(p *Policy, t int, lost promise.Set) *Layer {
	m, st := d.model, &d.model.Stages[t]
	for regime := range m.Regimes {
		for x := range m.Storages {
			d.ahead[regime*m.Storages+x] = p.Ahead(t, lost, regime, x)
		}
	}
	if m.PlansAhead {
		return d.plan(st)
	}
	l := &Layer{Value: make([]float64, st.States()), Choice: make([]uint16, st.Rows)}
	d.expect(st, l.Value, func(b *mdp.Branch, index int, ahead []float64) float64 {
		s, choice := b.Situations[index], b.Row(l.Choice, index)
		switch {
		case d.aim.IgnoreGain:
			return d.safest(s.Moves, ahead, choice)
		case s.Rising && len(b.Prices) > 2:
			return d.bestByEnvelope(s.Moves[b.Wasteful[index]:], b, ahead, choice)
		}
		return d.bestByScan(s.Moves, b.Prices, ahead, choice)
	})
	return l
}

// plan puts the maximum outside the expectation: it values each outflow before the outcome is seen.
func (d *Backward) plan(st *mdp.Stage) *Layer {
	l := &Layer{Value: make([]float64, st.States()), Choice: make([]uint16, st.States())}
	values := vec.Resized(&d.planned, st.States())
	for plan := range st.Plans {
		d.expect(st, values, func(b *mdp.Branch, index int, ahead []float64) float64 {
			move := &b.Situations[index].Planned(plan)[0]
			if d.aim.IgnoreGain {
				return d.worthAfter(move, ahead)
			}
			return d.worthAfter(move, ahead) + move.Gain(b.MeanPrice)
		})
		for state, value := range values {
			if plan == 0 || value > l.Value[state]+d.spillCost/100 {
				l.Value[state], l.Choice[state] = value, uint16(plan)
			}
		}
	}
	return l
}

// expect averages the worth of the situations over inflows and regimes, into the value of each state.
func (d *Backward) expect(st *mdp.Stage, value []float64, worthOf func(b *mdp.Branch, situation int, ahead []float64) float64) {
	starts, storages := len(st.Starts), d.model.Storages
	clear(d.expected)
	for i := range st.Branches {
		b := &st.Branches[i]
		worth := vec.Resized(&d.worth, len(b.Situations))
		for s := range worth {
			worth[s] = worthOf(b, s, d.ahead[b.Regime*storages:][:storages])
		}
		for x := range starts {
			total := 0.0
			for k, a := range b.ArrivalsFrom(x) {
				total += b.Inflows[k].Probability * (worth[a.Low] + a.UpShare*(worth[a.High]-worth[a.Low]))
			}
			d.expected[b.Regime*starts+x] += b.Weight * total
		}
	}
	clear(value)
	for from, row := range st.Transition {
		for regime, probability := range row {
			vec.AddScaled(value[from*starts:], d.expected[regime*starts:][:starts], probability)
		}
	}
}
