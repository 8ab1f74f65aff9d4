package target

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// The mean of the worst share α of years is the maximum over η of η − E[(η − gain)⁺]/α. With η less the gain so far
// as the need, that is the recursion of this package with a hinge in place of the step, and the first row answers
// every η. Rows are straight on the right, not flat. A year that loses a guarantee still has its gain to fear for,
// so each set of lost guarantees has rows of its own.

// Caution is the aim Weight × the mean gain of the worst Tail of years + (1 − Weight) × that of all, less the charges.
type Caution struct{ Tail, Weight float64 }

// tieWeight is the least that the mean of all years weighs, so that a year past η is still run for revenue.
const tieWeight = 1e-3

// Of is the aim's value, with ties broken.
func (c Caution) Of(e TailEvaluation) float64 {
	return (1-c.meanWeight())*e.TailGain + c.meanWeight()*e.Gain - e.Charge
}

// Rows count in the mean's money, so that a stage's gain enters them as it does any other recursion.
func (c Caution) meanWeight() float64 { return max(tieWeight, 1-c.Weight) }

// slope is what a row loses for each unit of money that a year ends short of η.
func (c Caution) slope() float64 { return (1 - c.meanWeight()) / c.meanWeight() / c.Tail }

// Etas holds the η of any policy that has the value reached or more, if none has a mean above mostGain.
func (c Caution) Etas(reached, mostGain float64) grid.Range {
	worst := min(mostGain, (reached-c.meanWeight()*mostGain)/(1-c.meanWeight()))
	return grid.Range{Low: worst, High: mostGain + (mostGain-worst)*c.Tail/(1-c.Tail)}
}

// Cautious is a policy that watches how far the year is from η, whatever guarantees it has lost.
type Cautious struct {
	Caution
	// Eta is the gain that its worst years fall short of.
	Eta float64
	// Aim has the guarantees' prices.
	Aim value.Aim

	// model has the gain grid on which a year counts its need, with each stage's gain rounded to the nearest point.
	model *mdp.Model
	by    Interpolation
	// floors[t] is the need at and below which a year is sure to end above every η that was considered.
	floors []int
	// layers[t][lost & open] decides at stage t, and the last date has the final values.
	layers [][]*cautiousLayer
}

// cautiousLayer is one stage of a policy, for one set of lost guarantees.
type cautiousLayer struct {
	values valueTable[float64]
	// decisions is by situation, through all the branches. plans, laid out like the values, stand in their place
	// when the model plans ahead.
	decisions []Decisions
	plans     []uint16
	// choices, by branch and price, do so in a valley.
	choices [][]Choices
}

// newCautious returns a policy without layers, which tells gains apart up to the highest.
func newCautious(m *mdp.Model, c Caution, by Interpolation, eta, highest float64) *Cautious {
	p := &Cautious{Caution: c, Eta: eta, model: onGainGrid(m, by.Step/grid.Step(int(1)<<by.Refinement)), by: by, floors: make([]int, len(m.Stages)+1)}
	g, last := p.model.GainGrid, len(m.Stages)
	p.floors[last] = g.Below(finalRange(m).Low-max(0, highest-eta)) - 1
	for t := last - 1; t >= m.Start.Stage; t-- {
		p.floors[t] = p.floors[t+1] + min(0, inSteps(g, m.Stages[t].Gains).First)
	}
	return p
}

func finalRange(m *mdp.Model) grid.Range {
	r := grid.Range{Low: m.Final[0], High: m.Final[0]}
	for _, final := range m.Final {
		r = r.With(final)
	}
	return r
}

// Watching lays an additive policy out as a cautious one, which can then be evaluated, and no more.
func Watching(additive *value.Policy, c Caution, by Interpolation, highest float64) *Cautious {
	m := additive.Model
	p := newCautious(m, c, by, m.Start.Gain, highest)
	p.layers = make([][]*cautiousLayer, len(m.Stages))
	for t := m.Start.Stage; t < len(m.Stages); t++ {
		p.layers[t] = vec.Map(additive.Layers(t), func(from *value.Layer) *cautiousLayer {
			if from == nil {
				return nil
			} else if m.PlansAhead {
				return &cautiousLayer{plans: from.Choice}
			} else if m.InTurns {
				return &cautiousLayer{choices: FixedChoices(&m.Stages[t], from.Choice)}
			}
			l := &cautiousLayer{decisions: make([]Decisions, 0, m.Stages[t].Situations)}
			for _, b := range m.Stages[t].Branches {
				for s, situation := range b.Situations {
					l.decisions = append(l.decisions, Decisions{moves: situation.Moves, Choice: b.Row(from.Choice, s)})
				}
			}
			return l
		})
	}
	return p
}

func layerAt(m *mdp.Model, layers [][]*cautiousLayer, date int, lost promise.Set) *cautiousLayer {
	if date == len(m.Stages) {
		return layers[date][0]
	}
	return layers[date][lost&m.Stages[date].Open]
}

// Need is that of a year with a real gain so far.
func (p *Cautious) Need(gain float64) int {
	return p.model.GainGrid.Below(p.Eta - gain + p.lift())
}

func (p *Cautious) lift() float64 { return float64(p.model.GainGrid) / 2 }

// NeedGrid is the grid on which a year counts its need, with each stage's gain rounded to the nearest point.
func (p *Cautious) NeedGrid() grid.Step { return p.model.GainGrid }

// Refinement says that 1<<Refinement needs share a decision.
func (p *Cautious) Refinement() uint8 { return p.by.Refinement }

// Needs are those that a year tells apart on a date.
func (p *Cautious) Needs(date int) Span {
	return Span{p.floors[date], math.MaxInt32 - 1<<p.by.Refinement}
}

// Decisions returns those of stage t, by situation through all its branches. Sets that act alike share them.
func (p *Cautious) Decisions(t int, lost promise.Set) []Decisions {
	return layerAt(p.model, p.layers, t, lost).decisions
}

// Choices returns those of a valley's stage t, by branch and price.
func (p *Cautious) Choices(t int, lost promise.Set) [][]Choices {
	return layerAt(p.model, p.layers, t, lost).choices
}

// Trimmed reports whether the policy can only be replayed.
func (p *Cautious) Trimmed() bool {
	l := p.layers[p.model.Start.Stage][0]
	return l.decisions == nil && l.plans == nil && l.choices == nil
}

// Plan is the outflow, in steps, of a model that plans ahead.
func (p *Cautious) Plan(t int, lost promise.Set, state, need int) int {
	l := layerAt(p.model, p.layers, t, lost)
	return int(l.plans[state*l.values.needs.Width()+l.values.column(p.by.column(need))])
}

// From is the aim, less a constant, from a date past the start on, once the guarantees have been tested there.
// It leaves out the mean's share of the gain so far, which is [Cautious.Earned].
func (p *Cautious) From(date int, lost promise.Set, regime, storage int, gain float64) float64 {
	step := float64(p.by.Step)
	return p.meanWeight() * layerAt(p.model, p.layers, date, lost).values.straight(regime*p.model.Storages+storage, (p.Eta-gain)/step, p.slope()*step)
}

// Earned is what a gain adds to the aim through the mean of all years.
func (p *Cautious) Earned(gain float64) float64 { return p.meanWeight() * gain }

// SpillCost is charged per step spilled on purpose, so that a spill never wins a tie.
func (p *Cautious) SpillCost() float64 { return p.meanWeight() * p.spillCost(p.model, p.Aim) }

func (c Caution) spillCost(m *mdp.Model, aim value.Aim) float64 {
	return aim.SpillCost(m, c.slope()*m.Scale+vec.Sum(aim.Prices)/c.meanWeight())
}

// straight reads a row at any need. Past the table it falls by that much a step.
func (s *valueTable[T]) straight(state int, need, fall float64) float64 {
	return s.between(state, 0, need) - float64(fall*max(0, need-float64(s.needs.Last)))
}
