package target

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// flatness, times the model's scale, is the fall in the aim within which a row counts as flat.
const flatness = 1e-8

// CautiousPass runs the cautious policy's backward pass, for one set of prices after another.
type CautiousPass struct {
	Caution
	// model has the gain grid of the rows.
	model *mdp.Model
	by    Interpolation
	// reachable[t] are the needs of a year whose η lies in the range considered.
	reachable []Span
	// bounding solves every situation, with no knots, and keeps only the first stage. forReplay keeps no decisions.
	bounding, forReplay bool
	// settled[t] is the layer in which no guarantee is left to play for, which prices do not change.
	settled []*cautiousLayer
	knots   [][][]mdp.Arrival
	aim     value.Aim
	// Working space.
	ahead    rowsAhead[float64]
	average  averager[float64]
	choosers []chooser
	starts   []int
	ascent   ascent[float64]
}

// NewCautiousPass prepares passes that choose η within a range.
func NewCautiousPass(m *mdp.Model, c Caution, by Interpolation, etas grid.Range) *CautiousPass {
	m = onGainGrid(m, by.Step)
	g, last := by.Step, len(m.Stages)
	d := &CautiousPass{
		Caution: c, model: m, by: by, settled: make([]*cautiousLayer, last+1), knots: make([][][]mdp.Arrival, last),
		reachable: reachableNeeds(m, Span{g.Below(etas.Low - m.Start.Gain), g.Above(etas.High - m.Start.Gain)}),
		average:   averager[float64]{workers: parallel.Cores(), tolerance: flatness * m.Scale / c.meanWeight(), merges: true},
		choosers:  make([]chooser, parallel.Cores()),
	}
	for t := m.Start.Stage + 1; t <= last; t++ {
		// Real prices can earn more than the model's, and a row is read one point past its need.
		d.reachable[t] = Span{min(0, d.reachable[t].First), d.reachable[t].Last + roundings(m, m.Start.Stage) - roundings(m, t)}
	}
	return d
}

// ForReplay is for policies that only decide in real volumes, from their values.
func (d *CautiousPass) ForReplay() *CautiousPass {
	d.forReplay = true
	return d
}

// Solve returns the policy, and the η, that are best when losing each guarantee costs its price.
func (d *CautiousPass) Solve(ctx context.Context, prices []float64) (*Cautious, error) {
	layers, err := d.run(ctx, prices)
	if err != nil {
		return nil, err
	}
	m := d.model
	eta, _ := d.bestEta(layers)
	p := newCautious(m, d.Caution, d.by, eta, m.Start.Gain+m.GainGrid.At(d.reachable[m.Start.Stage].Last))
	p.Aim, p.layers = d.aim, layers
	return p, nil
}

// CautiousBound is an aim, less the prices of the guarantees lost, that no policy whose η lies in the range beats.
//
// Interpolation solves exactly the problem in which each gain is rounded at random so that its mean is kept. That
// lowers a policy's worst years by no more than the mean of the errors' own worst share, which Hoeffding's lemma bounds.
func CautiousBound(ctx context.Context, m *mdp.Model, c Caution, step grid.Step, etas grid.Range, prices []float64) (float64, error) {
	rounded := 0
	if !GainsOnGrid(onGainGrid(m, step)) {
		rounded = roundings(m, m.Start.Stage)
	}
	if slices.ContainsFunc(m.Final, func(final float64) bool { return step.Below(final) != step.Above(final) }) {
		rounded++
	}
	d := NewCautiousPass(m, c, Interpolation{Step: step}, grid.Range{Low: etas.Low - step.At(rounded), High: etas.High + step.At(rounded)})
	d.bounding, d.forReplay = true, true
	layers, err := d.run(ctx, prices)
	if err != nil {
		return 0, err
	}
	_, best := d.bestEta(layers)
	return best + float64(c.Weight*float64(step)*math.Sqrt(float64(rounded)*math.Log(1/c.Tail)/2)), nil
}

// bestEta reads the row of the model's start.
func (d *CautiousPass) bestEta(layers [][]*cautiousLayer) (eta, aim float64) {
	m, step := d.model, float64(d.by.Step)
	first, needs, masses := &layerAt(m, layers, m.Start.Stage, m.Start.Lost).values, d.reachable[m.Start.Stage], m.Place(m.Start)
	aim = math.Inf(-1)
	// Outside the table a row is flat or straight, so no η there is better than the nearest within.
	for within, need := first.needs.within(needs), 0; need < within.Width(); need++ {
		at, ahead := float64(within.First+need), 0.0
		for _, mass := range masses {
			ahead += float64(mass.Probability * first.straight(mass.State, at, d.slope()*step))
		}
		if here := m.Start.Gain + float64((1-d.meanWeight())*at*step) + float64(d.meanWeight()*ahead); here > aim {
			eta, aim = m.Start.Gain+float64(at*step), here
		}
	}
	return eta, aim
}

func (d *CautiousPass) run(ctx context.Context, prices []float64) ([][]*cautiousLayer, error) {
	m, last := d.model, len(d.model.Stages)
	d.aim = value.Aim{Charged: true, Prices: prices}
	if d.settled[last] == nil {
		d.settled[last] = d.finalLayer()
	}
	layers := make([][]*cautiousLayer, last+1)
	layers[last] = d.settled[last:]
	for t := last - 1; t >= m.Start.Stage; t-- {
		st := &m.Stages[t]
		layers[t] = make([]*cautiousLayer, m.Promises.Sets())
		for set := range layers[t] {
			var err error
			switch lost := promise.Set(set); {
			case lost&^st.Open != 0:
			case st.Pending&^lost != 0:
				layers[t][lost], err = d.step(ctx, layers, t, lost, d.aim)
			default:
				if d.settled[t] == nil {
					d.settled[t], err = d.step(ctx, layers, t, lost, value.Aim{Charged: true})
				}
				layers[t][lost] = d.settled[t]
			}
			if err != nil {
				return nil, err
			}
		}
		if d.bounding {
			layers[t+1], d.settled[t+1] = nil, nil
		}
	}
	return layers, nil
}

func (d *CautiousPass) finalLayer() *cautiousLayer {
	m, g, l := d.model, d.by.Step, &cautiousLayer{}
	finals := finalRange(m)
	l.values.reshape(d.reachable[len(m.Stages)].within(Span{g.Below(finals.Low), g.Above(finals.High) + 1}).tiled(1), 1, len(m.Final))
	for state, final := range m.Final {
		row := l.values.row(state)
		for i := range row {
			row[i] = final - float64(d.slope()*max(0, g.At(l.values.needs.First+i)-final))
		}
		l.values.findBand(state, 0)
	}
	return l
}

// step solves stage t for one set of lost guarantees, given the later stages.
func (d *CautiousPass) step(ctx context.Context, layers [][]*cautiousLayer, t int, lost promise.Set, aim value.Aim) (*cautiousLayer, error) {
	m, st, l := d.model, &d.model.Stages[t], &cautiousLayer{}
	// after gives the table that a verdict leads to, and what it costs.
	after := func(v promise.Verdict) (*valueTable[float64], float64) {
		return &layerAt(m, layers, t+1, lost|v.Broken).values, aim.Cost(v, lost) / d.meanWeight()
	}
	w := d.window(t, layers[t+1])
	for x := range vec.Resized(&d.starts, len(st.Starts)) {
		d.starts[x] = x
	}
	spillCost := d.spillCost(m, aim)
	for i := range d.choosers {
		c := &d.choosers[i]
		c.ahead, c.blends, c.spillCost = &d.ahead, true, spillCost
	}
	if err := d.findKnots(ctx, t); err != nil {
		return nil, err
	}
	if d.average.knots = d.knots[t]; m.InTurns {
		return l, d.stepInTurns(ctx, &w, t, l, after)
	}
	d.lay(&w, after)
	d.average.short = func(b *mdp.Branch, s *mdp.Situation, row []float64) {
		next, cost := after(m.ShortVerdict(t, s))
		d.short(&w, b, &s.Moves[0], next, cost, row)
	}
	if m.PlansAhead {
		if !d.bounding {
			l.plans = make([]uint16, st.States()*w.needs.Width())
		}
		return l, d.average.plan(ctx, &w, d.starts, &l.values, l.plans, spillCost, func(worker int, b *mdp.Branch, move []mdp.Move, row []float64) {
			d.choosers[worker].best(&w, b, move, row, &d.choosers[worker].unused)
		})
	}
	if d.forReplay {
		return l, d.average.expect(ctx, &w, d.starts, &l.values, func(worker, branch, s int, row []float64) {
			b := &st.Branches[branch]
			d.choosers[worker].best(&w, b, b.Situations[s].Moves[b.Wasteful[s]:], row, &d.choosers[worker].unused)
		})
	}
	l.decisions = make([]Decisions, st.Situations)
	err := d.average.expect(ctx, &w, d.starts, &l.values, func(worker, branch, s int, row []float64) {
		b := &st.Branches[branch]
		chosen := &l.decisions[b.FirstSituation+s]
		chosen.FirstMove, chosen.moves = int32(b.Wasteful[s]), b.Situations[s].Moves[b.Wasteful[s]:]
		chosen.Needs = d.choosers[worker].best(&w, b, chosen.moves, row, &chosen.Choice)
	})
	decideAsKnots(st, d.knots[t], l.decisions)
	return l, err
}

func (d *CautiousPass) stepInTurns(ctx context.Context, w *stageWindow, t int, l *cautiousLayer, after func(promise.Verdict) (*valueTable[float64], float64)) error {
	a, choices := &d.ascent, &l.choices
	if a.best, a.charged = choose(d.choosers, 0), d.model.Charged(); a.charged {
		a.best = choose(d.choosers, 1/d.meanWeight())
	}
	a.end = func(regime int, end mdp.End, first int, row []float64) {
		next, cost := after(w.stage.Verdict(end))
		d.spread(row, next, regime*w.Storages+int(end.Storage), first, cost)
	}
	if d.forReplay {
		choices = nil
	}
	return a.solve(ctx, &d.average, w, t, d.starts, &l.values, choices)
}

func (d *CautiousPass) findKnots(ctx context.Context, t int) (err error) {
	if d.knots[t] == nil && !d.bounding && d.model.Plant.ByHead() {
		d.knots[t], err = stageKnots(ctx, &d.model.Stages[t], float64(d.by.Step))
	}
	return err
}

// window covers the reachable needs from where any row ahead can start to fall, to where all are straight.
func (d *CautiousPass) window(t int, next []*cautiousLayer) stageWindow {
	ahead := flat
	for _, l := range next {
		if l != nil {
			ahead = ahead.join(Span{min(l.values.hull().First, l.values.needs.Last), l.values.needs.Last})
		}
	}
	w := newWindow(d.model, t, d.reachable[t], ahead, 1)
	// A loss is never cut short, as rows do not level off on the right.
	w.shifts.First = min(w.shifts.First, w.gains().First)
	return w
}

// lay fills the rows ahead, each from the table that its storage's verdict leads to.
func (d *CautiousPass) lay(w *stageWindow, after func(promise.Verdict) (*valueTable[float64], float64)) {
	a := &d.ahead
	a.stride = w.stride()
	vec.Resized(&a.values, w.Regimes*w.Storages*a.stride)
	for state := range vec.Resized(&a.bands, w.Regimes*w.Storages) {
		next, cost := after(w.stage.Verdicts[state%w.Storages])
		d.spread(a.values[state*a.stride:][:a.stride], next, state, w.firstAhead(), cost)
		a.bands[state] = Span{min(next.bands[state].First, next.needs.Last) - w.firstAhead(), flat.First}
	}
}

// spread writes a table's row, less a cost, over needs that start at a given one.
func (d *CautiousPass) spread(row []float64, next *valueTable[float64], state, need int, cost float64) {
	from, first, last, fall := next.row(state), next.needs.First-need, next.needs.Last-need, d.slope()*float64(d.by.Step)
	columns := Span{0, len(row)}
	left, right := columns.Clamp(first), columns.Clamp(last+1)
	vec.Fill(row[:left], from[0]-cost)
	for i := left; i < right; i++ {
		row[i] = from[i-first] - cost
	}
	for i := right; i < len(row); i++ {
		row[i] = from[len(from)-1] - float64(fall*float64(i-last)) - cost
	}
}

// short fills the row of a situation with a shortage, which has one move and a verdict of its own.
func (d *CautiousPass) short(w *stageWindow, b *mdp.Branch, move *mdp.Move, next *valueTable[float64], cost float64, row []float64) {
	g, state, prices := d.by.Step, b.Regime*w.Storages+int(move.Next), b.Prices
	if move.Sold == 0 {
		prices = anyPrice
	}
	vec.Fill(row, -cost)
	for _, price := range prices {
		gain := move.Gain(price.Value)
		steps := gain / float64(g)
		for i := range row {
			row[i] += float64(price.Probability * (gain + next.straight(state, float64(w.needs.First+i)-steps, d.slope()*float64(g))))
		}
	}
}

var anyPrice = []law.Atom{{Probability: 1}}
