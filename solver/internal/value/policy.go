// Package value is the additive recursion: the best expected gain less a price for each guarantee lost,
// on the state (regime, storage, guarantees lost). It also evaluates such policies exactly.
package value

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Policy says what to release in every state of a model, from its start on.
type Policy struct {
	Model *mdp.Model
	Aim   Aim
	// Rules are set, by site, for a policy that follows them and so has no values. A plant without storage has none.
	Rules []*plant.Rule
	// Later is set for a policy that is followed year after year. It holds, by state at the year's end, what the
	// years after add to the aim, less a constant. That steers the policy, and is no part of its gain.
	Later []float64
	// layers[t][lost & open] decides at stage t.
	layers  [][]*Layer
	trimmed bool
}

// Aim is what a policy maximises: the expected gain less a price for each guarantee lost.
type Aim struct {
	// IgnoreGain leaves only the guarantees, and Once makes losing any of them cost 1 in all.
	IgnoreGain, Once bool
	// Charged takes off the costs of shortfall and of shortage.
	Charged bool
	Prices  []float64
	// Faith, if set, limits the moves. It takes the place of prices, so the policy has no memory.
	Faith *Faith
}

// Layer is one stage of a policy, for one set of lost guarantees.
type Layer struct {
	// Value is the aim from here on, by state.
	Value []float64
	// Choice is the move to make, by row or by price and node; or the plan, by state, when the model plans ahead.
	Choice []uint16
}

// Layer returns the layer that decides at stage t.
func (p *Policy) Layer(t int, lost promise.Set) *Layer {
	return p.layers[t][lost&p.Model.Stages[t].Open]
}

// ForReplay returns a valley's policy without its choices, which are most of its memory. A replay reads only the values.
func (p *Policy) ForReplay() *Policy {
	if !p.Model.InTurns {
		return p
	}
	light := *p
	light.trimmed, light.layers = true, vec.Map(p.layers, func(layers []*Layer) []*Layer {
		return vec.Map(layers, func(l *Layer) *Layer {
			if l == nil {
				return nil
			}
			return &Layer{Value: l.Value}
		})
	})
	return &light
}

// Trimmed reports whether the policy can only be replayed.
func (p *Policy) Trimmed() bool { return p.trimmed }

// everyLayer has one layer decide stage t, whatever has been lost.
func (p *Policy) everyLayer(t int, l *Layer) {
	p.layers[t] = slices.Repeat([]*Layer{l}, p.Model.Promises.Sets())
}

// Layers returns all layers of stage t, by the open guarantees that are lost.
func (p *Policy) Layers(t int) []*Layer { return p.layers[t] }

// Cost is what the aim takes off for a verdict, in a year that had already lost some guarantees.
func (a *Aim) Cost(v promise.Verdict, lost promise.Set) float64 {
	if v.Broken == 0 && v.Charge == 0 {
		return 0
	}
	total := 0.0
	for i, price := range a.Prices {
		if (v.Broken &^ lost).Has(i) {
			total += price
		}
	}
	if a.Charged {
		total += v.Charge
	}
	return total
}

// SpillCost is charged per step spilled on purpose. It is far below any real difference in value and well above
// rounding error, so that a spill never wins a tie. price is the largest in play.
func (a *Aim) SpillCost(m *mdp.Model, price float64) float64 {
	if a.IgnoreGain {
		return 1e-13
	}
	return 1e-11*m.Scale + 1e-14*price
}

// From is the aim from a date past the start on, once the guarantees have been tested there.
func (p *Policy) From(date int, lost promise.Set, regime, storage int) float64 {
	m := p.Model
	switch {
	case date < len(m.Stages):
		return p.Layer(date, lost).Value[regime*m.Storages+storage]
	case p.Later != nil:
		return p.Later[regime*m.Storages+storage]
	case p.Aim.IgnoreGain:
		return 0
	}
	return m.Final[regime*m.Storages+storage]
}

// Ahead is the aim from the end of stage t on, the test at that date included, for a year
// that had lost the given guarantees before the test.
func (p *Policy) Ahead(t int, lost promise.Set, regime, storage int) float64 {
	return p.judged(t, lost, regime, storage, p.Model.Stages[t].Verdicts[storage])
}

// AheadOf is Ahead for one of the ends of a valley's stage.
func (p *Policy) AheadOf(t int, lost promise.Set, regime int, end mdp.End) float64 {
	return p.judged(t, lost, regime, int(end.Storage), p.Model.Stages[t].Verdict(end))
}

// Short is the aim from one of a branch's Short situations on, its gain included.
func (p *Policy) Short(t int, lost promise.Set, b *mdp.Branch, s *mdp.Situation) float64 {
	worth := p.judged(t, lost, b.Regime, int(s.Moves[0].Next), p.Model.ShortVerdict(t, s))
	if p.Aim.IgnoreGain {
		return worth
	}
	return worth + s.Moves[0].Gain(b.MeanPrice)
}

func (p *Policy) judged(t int, lost promise.Set, regime, storage int, v promise.Verdict) float64 {
	if p.Aim.Once && v.Broken != 0 {
		return -1
	}
	return p.From(t+1, lost|v.Broken, regime, storage) - p.Aim.Cost(v, lost)
}
