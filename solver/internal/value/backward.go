package value

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Backward runs the backward pass, from the year's end to the model's start, for one set of prices after another.
type Backward struct {
	model *mdp.Model
	aim   Aim
	// later is that of its policies.
	later []float64
	// settled[t] is the layer in which no guarantee is left to play for. Prices do not change it.
	settled []*Layer
	// last is the latest policy. trails are its layers', of trailed rows in all, and nil outside a search.
	last    *Policy
	trails  map[layerKey]*trail
	trailed int
	// needed marks, by layer, the pieces that a year can meet. It is nil if all are to be solved.
	needed map[layerKey][]bool
	// valuesOnly is set where nobody follows the choices.
	valuesOnly bool
	// Working space.
	ascents                         []ascent
	choice                          []uint16
	spillCost                       float64
	ahead, expected, worth, planned []float64
	shortages                       []shortage
	pieces                          []piece
	choosers                        []chooser
}

// shortage is the worth of a stage's situation that has no choice, and a verdict of its own.
type shortage struct {
	situation int
	worth     float64
}

// NewBackward prepares passes for an aim, whose prices are given to each.
func NewBackward(m *mdp.Model, aim Aim) *Backward {
	return &Backward{
		model: m, aim: aim, settled: make([]*Layer, len(m.Stages)), choosers: make([]chooser, parallel.Cores()),
		ahead: make([]float64, m.Regimes*m.Storages), expected: make([]float64, m.Regimes*m.Starts(m.Start.Stage)),
	}
}

// ForFigures is for passes that run beside others, and of which only the evaluation by Try is wanted.
// They take one core, skip states that no year can be in, and return policies that cannot be followed.
func (d *Backward) ForFigures() *Backward {
	d.choosers, d.needed = d.choosers[:1], map[layerKey][]bool{}
	return d
}

// ForValues is for passes of which only the values are wanted. Their policies cannot be followed.
func (d *Backward) ForValues() *Backward {
	d.valuesOnly = true
	return d
}

// Vary turns to a variant of the model in which only the guarantees' levels and probabilities differ.
func (d *Backward) Vary(m *mdp.Model) {
	if m == d.model {
		return
	}
	clear(d.needed)
	// Only a shortfall cost makes a level matter once its guarantee is lost.
	if d.model, d.last = m, nil; m.Promises.Charged() {
		clear(d.settled)
	}
}

// InFaith limits the moves of the policies to come.
func (d *Backward) InFaith(f *Faith) { d.aim.Faith, d.last = f, nil }

// Solve returns the policy that is best when losing each guarantee costs its price.
func (d *Backward) Solve(ctx context.Context, prices []float64) (*Policy, error) {
	m := d.model
	p := &Policy{Model: m, Aim: d.aim, Later: d.later, layers: make([][]*Layer, len(m.Stages))}
	p.Aim.Prices, d.last = prices, nil
	for t := len(m.Stages) - 1; t >= m.Start.Stage; t-- {
		st := &m.Stages[t]
		if d.aim.Faith != nil {
			d.spillCost = p.Aim.SpillCost(m, 0)
			l, err := d.step(ctx, p, t, 0)
			if err != nil {
				return nil, err
			}
			p.everyLayer(t, l)
			continue
		}
		p.layers[t] = make([]*Layer, m.Promises.Sets())
		for set := range p.layers[t] {
			var err error
			switch lost := promise.Set(set); {
			case lost&^st.Open != 0:
			case st.Pending&^lost != 0:
				d.spillCost = p.Aim.SpillCost(m, vec.Sum(prices))
				p.layers[t][lost], err = d.step(ctx, p, t, lost)
			default:
				if d.settled[t] == nil {
					d.spillCost = p.Aim.SpillCost(m, 0)
					d.settled[t], err = d.step(ctx, p, t, lost)
				}
				p.layers[t][lost] = d.settled[t]
			}
			if err != nil {
				return nil, err
			}
		}
	}
	d.last = p
	return p, nil
}

// step is the Bellman operator: it solves stage t, given the policy's later stages.
func (d *Backward) step(ctx context.Context, p *Policy, t int, lost promise.Set) (*Layer, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m, st := d.model, &d.model.Stages[t]
	if m.InTurns {
		return d.stepInTurns(ctx, p, t, lost)
	}
	for regime := range m.Regimes {
		for x := range m.Storages {
			d.ahead[regime*m.Storages+x] = p.Ahead(t, lost, regime, x)
		}
	}
	vec.Resized(&d.worth, st.Situations)
	d.shortages = d.shortages[:0]
	for i := range st.Branches {
		b := &st.Branches[i]
		for _, s := range b.Short {
			d.shortages = append(d.shortages, shortage{b.FirstSituation + s, p.Short(t, lost, b, b.Situations[s])})
		}
	}
	if m.PlansAhead {
		return d.plan(t), nil
	}
	l := &Layer{Value: make([]float64, st.States())}
	if err := d.choose(ctx, layerKey{t, lost}, l); err != nil {
		return nil, err
	}
	d.expect(st, l.Value)
	return l, nil
}

func (d *Backward) aheadOf(b *mdp.Branch) []float64 {
	return d.ahead[b.Regime*d.model.Storages:][:d.model.Storages]
}

// plan puts the maximum outside the expectation: it values each outflow before the outcome is seen.
func (d *Backward) plan(t int) *Layer {
	st := &d.model.Stages[t]
	var standings, best []Standing
	if d.aim.Faith != nil {
		standings, best = make([]Standing, st.States()), make([]Standing, st.States())
	}
	l := &Layer{Value: make([]float64, st.States()), Choice: make([]uint16, st.States())}
	values := vec.Resized(&d.planned, st.States())
	for plan := range st.Plans {
		for i := range st.Branches {
			b := &st.Branches[i]
			worth, ahead := d.worth[b.FirstSituation:], d.aheadOf(b)
			for s, situation := range b.Situations {
				move := &situation.Planned(plan)[0]
				if worth[s] = worthAfter(move, ahead, d.spillCost); !d.aim.IgnoreGain {
					worth[s] += move.Gain(b.MeanPrice)
				}
			}
		}
		if d.expect(st, values); standings != nil {
			d.standingsOf(t, plan, standings)
		}
		for state, value := range values {
			order := 0
			if standings != nil {
				order = standings[state].Compare(&best[state])
			}
			if plan == 0 || order < 0 || order == 0 && value > l.Value[state]+d.spillCost/100 {
				if l.Value[state], l.Choice[state] = value, uint16(plan); standings != nil {
					best[state] = standings[state]
				}
			}
		}
	}
	return l
}

// expect gives each state the mean worth of its situations.
func (d *Backward) expect(st *mdp.Stage, value []float64) {
	for _, s := range d.shortages {
		d.worth[s.situation] = s.worth
	}
	d.average(st, d.worth, value)
}

// average takes the mean over inflows and regimes of a figure by situation, into the value of each state.
func (d *Backward) average(st *mdp.Stage, bySituation, value []float64) {
	starts := len(st.Starts)
	clear(d.expected)
	for i := range st.Branches {
		b := &st.Branches[i]
		worth, inflows := bySituation[b.FirstSituation:], b.Inflows
		for x := range starts {
			total := 0.0
			for k, a := range b.ArrivalsFrom(x) {
				total += inflows[k].Probability * (worth[a.Low] + a.UpShare*(worth[a.High]-worth[a.Low]))
			}
			d.expected[b.Regime*starts+x] += b.Weight * total
		}
	}
	d.overRegimes(st, value)
}

// overRegimes gives each state the mean, over the stage's regimes, of what is expected in each.
func (d *Backward) overRegimes(st *mdp.Stage, value []float64) {
	starts := len(st.Starts)
	clear(value)
	for from, row := range st.Transition {
		for regime, probability := range row {
			addShare(value[from*starts:], d.expected[regime*starts:][:starts], probability)
		}
	}
}

// addShare skips the many transitions that cannot happen.
func addShare(dst, src []float64, probability float64) {
	if probability != 0 {
		kernel.AddScaled(dst, src, probability)
	}
}
