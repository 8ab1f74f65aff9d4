package sim

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Observation is one stage of a real year. Its inflow and price need not be among the model's.
type Observation struct {
	Regime        int
	Inflow, Price float64
}

// Replayed is a real year under one policy.
type Replayed struct {
	// Storage has an entry for the start and one after each stage, and Misses one for each stage.
	Storage, Misses []float64
	// Gain includes the final value once the year is complete.
	Gain float64
	// A guarantee has held only once its last date has passed.
	Held     bool
	HeldEach []bool
}

// Fits reports whether the observations, from a stage on, lie within the model's year and regimes.
func Fits(m *mdp.Model, stage int, year ...Observation) bool {
	for _, seen := range year {
		if total := seen.Inflow + seen.Price; seen.Regime < 0 || seen.Regime >= m.Regimes || math.IsNaN(total) || math.IsInf(total, 0) {
			return false
		}
	}
	return stage >= m.Start.Stage && stage+len(year) <= len(m.Stages)
}

// Replay runs the policy on observations that fit, from the likeliest state of a start.
func (p Policy) Replay(start mdp.Start, year []Observation) Replayed {
	m, at := p.Model(), start.Likeliest()
	r := Replayed{Storage: []float64{at.Storage}}
	for _, seen := range year {
		var v promise.Verdict
		at, v = After(m, at, seen, p.Decide(at, seen))
		r.Storage, r.Misses = append(r.Storage, at.Storage), append(r.Misses, v.Depth)
	}
	pending, _ := m.Promises.After(at.Stage)
	r.Gain, r.Held, r.HeldEach = total(m, at), at.Lost|pending == 0, m.Promises.Members(^(at.Lost | pending))
	return r
}

// total is the gain so far, and the final value if the year is over.
func total(m *mdp.Model, at mdp.Position) float64 {
	if at.Stage < len(m.Stages) {
		return at.Gain
	}
	return at.Gain + m.FinalValue(at.Storage)
}

// After returns the position that a stage's flows lead to, and the guarantees' verdict there.
func After(m *mdp.Model, at mdp.Position, seen Observation, f plant.Flows) (mdp.Position, promise.Verdict) {
	v := m.Promises.Test(m.Grid, at.Stage+1, f.Next)
	return mdp.Position{Stage: at.Stage + 1, Regime: seen.Regime, Storage: f.Next, Gain: at.Gain + seen.Price*f.Sold - f.Cost, Lost: at.Lost | v.Broken}, v
}

// outletsAt lets a net inflow below 0 empty the lake, and no more.
func outletsAt(m *mdp.Model, at mdp.Position, seen Observation) plant.Outlets {
	s, _ := m.Plant.Supply(at.Stage, at.Storage, max(seen.Inflow, -at.Storage), seen.Price < 0, nil)
	return m.Plant.Outlets(at.Stage, s)
}

// Decide takes the option that is best by the policy's own values, as its tables do on the grid.
func (p Policy) Decide(at mdp.Position, seen Observation) plant.Flows {
	m, aim := p.Model(), &p.Value.Aim
	outlets := outletsAt(m, at, seen)
	switch {
	case p.Value.Rule != nil:
		return outlets.Operate(p.Value.Rule.Outflow(at.Stage, &outlets))
	case m.PlansAhead:
		return outlets.Operate(m.Grid.At(p.planAt(at)))
	}
	price := vec.Sum(aim.Prices)
	if p.Target != nil {
		price = p.Target.Aim.Price
	}
	spillCost := aim.SpillCost(m, price)
	best, chosen := math.Inf(-1), plant.Flows{}
	outlets.Options(func(f plant.Flows) {
		next, v := After(m, at, seen, f)
		value := p.valueAt(next) - aim.Cost(v, at.Lost) - spillCost*f.Deliberate/float64(m.Grid)
		if !aim.IgnoreGain {
			value += next.Gain - at.Gain
		}
		if value > best+spillCost/10 {
			best, chosen = value, f
		}
	})
	return chosen
}

// planAt is the plan of the storage at or below a position, so that it never counts on water that is not there.
func (p Policy) planAt(at mdp.Position) int {
	m := p.Model()
	x, _, _ := m.Neighbours(at.Stage, at.Lost, at.Storage)
	state := at.Regime*m.Starts(at.Stage) + x
	if p.Target != nil && at.Lost == 0 && p.Target.Covers(at.Stage, x) {
		return p.Target.Plan(at.Stage, state, p.Target.Need(at.Gain))
	}
	return int(p.Value.Layer(at.Stage, at.Lost).Choice[state])
}

// valueAt is the policy's aim from a position past the model's start.
func (p Policy) valueAt(at mdp.Position) float64 {
	on := func(x int) float64 {
		if p.Target == nil {
			return p.Value.From(at.Stage, at.Lost, at.Regime, x)
		}
		return p.Target.From(at.Stage, at.Lost, at.Regime, x, p.Target.Need(at.Gain))
	}
	low, high, upShare := p.Model().Neighbours(at.Stage, at.Lost, at.Storage)
	return (1-upShare)*on(low) + upShare*on(high)
}
