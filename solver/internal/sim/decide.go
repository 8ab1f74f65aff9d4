package sim

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Decide takes the option that is best by the policy's own values, as its tables do on the grid.
func (p Policy) Decide(at mdp.Position, seen Observation) Decision {
	return (&decider{Policy: p}).decide(at, seen)
}

// decider keeps its memory from one decision to the next.
type decider struct {
	Policy
	aims    plant.Aims
	worthy  []int
	rounds  rounds
	corners []mdp.Corner
}

func (d *decider) decide(at mdp.Position, seen Observation) (made Decision) {
	if d.Model().InTurns {
		return d.decideInTurns(at, seen)
	}
	made.Flows = d.decideAlone(at, seen)
	made.After, made.Verdict = After(d.Model(), at, seen, made.Flows)
	return made
}

func (p Policy) spillCost() float64 {
	switch aim := &p.Value.Aim; {
	case p.Cautious != nil:
		return p.Cautious.SpillCost()
	case p.Target != nil:
		return aim.SpillCost(p.Model(), p.Target.Aim.Price)
	default:
		return aim.SpillCost(p.Model(), vec.Sum(aim.Prices))
	}
}

func (d *decider) decideAlone(at mdp.Position, seen Observation) plant.Flows {
	m, aim := d.Model(), &d.Value.Aim
	outlets := outletsAt(m, at.Stage, at.Storage[0], seen)
	switch {
	case d.Value.Rules != nil:
		return outlets.Operate(d.Value.Rules[0].Outflow(at.Stage, &outlets))
	case outlets.Shortage != plant.Shortage{}:
		return outlets.Operate(0)
	case m.PlansAhead:
		return outlets.Operate(m.Grid.At(d.planAt(at)))
	case d.Cautious != nil:
		return d.decideCautiously(at, seen, outlets)
	}
	spillCost, place := d.spillCost(), seen.Place(m, at.Stage)
	worth := func(f plant.Flows) float64 {
		next, v := After(m, at, seen, f)
		total := d.valueAt(&next, place) - aim.Cost(v, at.Lost) - spillCost*f.Deliberate/float64(m.Grid)
		if !aim.IgnoreGain {
			total += next.Gain - at.Gain
		}
		return total
	}
	outlets.Aims(&d.aims, seen.Price)
	bar := math.Inf(-1)
	if d.Target == nil && !aim.IgnoreGain && aim.Faith == nil {
		if x, found := d.addValues(at, place); found {
			// An option must beat the best before it by a tolerance, so a chain of near ties can reach this far down.
			bar = worth(outlets.Operate(outlets.Leaving(x))) - float64(len(d.aims.Hopes)+4)*spillCost/10 - rounding(m, at.Gain)
		}
	}
	d.worthy = vec.Resized(&d.worthy, len(d.aims.Hopes))[:0]
	for i, hope := range d.aims.Hopes {
		if hope >= bar {
			d.worthy = append(d.worthy, d.aims.Highest-i)
		}
	}
	best, chosen, least := math.Inf(-1), plant.Flows{}, value.Standing{math.Inf(1)}
	outlets.Options(d.worthy, func(f plant.Flows) {
		if aim.Faith != nil {
			switch standing := aim.Faith.Standing(m, at.Stage, seen.Regime, mdp.Lakes{f.Next}, 0); standing.Compare(&least) {
			case 1:
				return
			case -1:
				best, least = math.Inf(-1), standing
			}
		}
		if value := worth(f); value > best+spillCost/10 {
			best, chosen = value, f
		}
	})
	return chosen
}

// addValues adds to each aim's hope what an additive policy expects after it, and returns the most hopeful.
func (d *decider) addValues(at mdp.Position, place mdp.Between) (aim int, found bool) {
	best, verdicts := math.Inf(-1), d.Model().Stages[at.Stage].Verdicts
	for i, hope := range d.aims.Hopes {
		x := min(d.aims.Highest-i, d.aims.Full)
		lost := at.Lost | verdicts[x].Broken
		ahead := d.Value.From(at.Stage+1, lost, place.Low, x)
		if place.UpShare > 0 {
			ahead += place.UpShare * (d.Value.From(at.Stage+1, lost, place.High, x) - ahead)
		}
		hope += ahead - d.Value.Aim.Cost(verdicts[x], at.Lost)
		if d.aims.Hopes[i] = hope; hope > best && hope < math.MaxFloat64 {
			best, aim, found = hope, d.aims.Highest-i, true
		}
	}
	return aim, found
}

// planAt is the plan of the storage at or below a position, so that it never counts on water that is not there.
func (p Policy) planAt(at mdp.Position) int {
	m := p.Model()
	x := m.Neighbours(make([]mdp.Corner, 0, 2), at.Stage, at.Lost, at.Storage)[0].Index
	state := at.Regime*m.Starts(at.Stage) + x
	if p.Cautious != nil {
		return p.Cautious.Plan(at.Stage, at.Lost, state, p.Cautious.Need(at.Gain))
	}
	if p.Target != nil && at.Lost == 0 && p.Target.Covers(at.Stage, x) {
		return p.Target.Plan(at.Stage, state, p.Target.Need(at.Gain))
	}
	return int(p.Value.Layer(at.Stage, at.Lost).Choice[state])
}

// valueAt is the aim of a lake alone from a position past the model's start.
func (p Policy) valueAt(at *mdp.Position, place mdp.Between) float64 {
	a := p.Model().Beside(0, at.Stage, at.Lost, at.Storage[0])
	if a.UpShare == 0 {
		return p.valueOn(at, place, int(a.Low))
	}
	return (1-a.UpShare)*p.valueOn(at, place, int(a.Low)) + a.UpShare*p.valueOn(at, place, int(a.High))
}

// valueOn is the aim from such a position at a storage of the grid, where the regime is a place between two.
func (p Policy) valueOn(at *mdp.Position, place mdp.Between, x int) float64 {
	in := func(regime int) float64 {
		if p.Cautious != nil {
			return p.Cautious.From(at.Stage, at.Lost, regime, x, at.Gain)
		}
		if p.Target == nil {
			return p.Value.From(at.Stage, at.Lost, regime, x)
		}
		return p.Target.From(at.Stage, at.Lost, regime, x, p.Target.Need(at.Gain))
	}
	value := in(place.Low)
	if place.UpShare > 0 {
		value += place.UpShare * (in(place.High) - value)
	}
	return value
}

// Following is where a year stands after a decision, as a law over the two regimes around the observation.
func Following(m *mdp.Model, seen Observation, made Decision) mdp.Start {
	next := made.After
	start, place := next.Start(), seen.Place(m, next.Stage-1)
	start.States = []mdp.State{
		{Regime: place.Low, Storage: next.Storage, Probability: 1 - place.UpShare}, {Regime: place.High, Storage: next.Storage, Probability: place.UpShare},
	}
	return start
}
