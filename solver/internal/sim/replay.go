package sim

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Observation is one stage of a real year. Its inflow and price need not be among the model's.
type Observation struct {
	Regime        int
	Inflow, Price float64
	// SiteInflows are those of the sites after the first. When nil, they follow from the Inflow.
	SiteInflows *[]float64
}

// Place is where the observation puts stage t among the regimes. Its class of price follows from the price alone.
func (o Observation) Place(m *mdp.Model, t int) mdp.Between { return m.Classify(t, o.Regime, o.Price) }

// Replayed is a real year under one policy.
type Replayed struct {
	// Storage has an entry for the start and one after each stage, and Misses one for each stage.
	Storage, Misses []float64
	// Gain includes the final value once the year is complete.
	Gain float64
	// A guarantee has held only once its last date has passed.
	Held     bool
	HeldEach []bool
	// Shortages is by demand and stage, and Rationed by demand.
	Shortages [][]float64
	Rationed  []bool
	// SiteStorages is Storage for the sites after the first, and nil for one without any.
	SiteStorages [][]float64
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
	r, _ := (&decider{Policy: p}).replay(start.Likeliest(), year)
	return r
}

// ReplayInTurn runs it on whole years, each of which starts where the one before has ended.
func (p Policy) ReplayInTurn(start mdp.Start, years [][]Observation) []Replayed {
	d, at := decider{Policy: p}, start.Likeliest()
	return vec.Map(years, func(year []Observation) Replayed {
		r, end := d.replay(at, year)
		at = mdp.Position{Regime: p.Model().RegimeBefore(0, end.Regime), Storage: end.Storage}
		return r
	})
}

func (d *decider) replay(at mdp.Position, year []Observation) (Replayed, mdp.Position) {
	m := d.Model()
	r := Replayed{Storage: append(make([]float64, 0, len(year)+1), at.Storage), Misses: slices.Grow([]float64(nil), len(year))}
	service := newYearOfService(m)
	r.Shortages, r.Rationed = service.shortages, service.rationed
	for _, seen := range year {
		var v promise.Verdict
		service.serve(m, at.Stage, at.Storage, seen.Inflow)
		seen.Regime = seen.Place(m, at.Stage).Nearest()
		at, v = After(m, at, seen, d.decide(at, seen))
		r.Storage, r.Misses = append(r.Storage, at.Storage), append(r.Misses, v.Depth)
	}
	pending, _ := m.Promises.After(at.Stage)
	r.Gain, r.Held, r.HeldEach = total(m, at), at.Lost|pending == 0, m.Promises.Members(^(at.Lost | pending))
	return r, at
}

// total is the gain so far, and the final value if the year is over.
func total(m *mdp.Model, at mdp.Position) float64 {
	if at.Stage < len(m.Stages) {
		return at.Gain
	}
	return at.Gain + m.FinalAt(at.Regime, at.Storage)
}

// After returns the position that a stage's flows lead to, and the guarantees' verdict there.
func After(m *mdp.Model, at mdp.Position, seen Observation, f plant.Flows) (mdp.Position, promise.Verdict) {
	v := m.Promises.Test(m.Grid, at.Stage+1, f.Next)
	if f.Release == 0 && m.Plant.Given.MindsShortage() {
		v = m.WithShortage(v, outletsAt(m, at.Stage, at.Storage, seen).Shortage)
	}
	return mdp.Position{Stage: at.Stage + 1, Regime: seen.Regime, Storage: f.Next, Gain: gainAfter(at.Gain, seen, f), Lost: at.Lost | v.Broken}, v
}

func gainAfter(before float64, seen Observation, f plant.Flows) float64 {
	return before + seen.Price*f.Sold - f.Cost
}

// rounding is far more than the rounding error of a stage's gain, once it is added to the gain before.
func rounding(m *mdp.Model, before float64) float64 { return 1e-9 * (m.Scale + math.Abs(before)) }

// outletsAt lets a net inflow below 0 empty the lake, and no more.
func outletsAt(m *mdp.Model, t int, storage float64, seen Observation) plant.Outlets {
	s, _ := m.Plant.Supply(t, storage, max(seen.Inflow, -storage), seen.Price < 0, nil)
	return m.Plant.Outlets(t, s)
}

// Decide takes the option that is best by the policy's own values, as its tables do on the grid.
func (p Policy) Decide(at mdp.Position, seen Observation) plant.Flows {
	return (&decider{Policy: p}).decide(at, seen)
}

// decider keeps its memory from one decision to the next.
type decider struct {
	Policy
	aims   plant.Aims
	worthy []int
}

func (d *decider) decide(at mdp.Position, seen Observation) plant.Flows {
	m, aim := d.Model(), &d.Value.Aim
	outlets := outletsAt(m, at.Stage, at.Storage, seen)
	switch {
	case d.Value.Rule != nil:
		return outlets.Operate(d.Value.Rule.Outflow(at.Stage, &outlets))
	case outlets.Shortage != plant.Shortage{}:
		return outlets.Operate(0)
	case m.PlansAhead:
		return outlets.Operate(m.Grid.At(d.planAt(at)))
	case d.Cautious != nil:
		return d.decideCautiously(at, seen, outlets)
	}
	price := vec.Sum(aim.Prices)
	if d.Target != nil {
		price = d.Target.Aim.Price
	}
	spillCost, place := aim.SpillCost(m, price), seen.Place(m, at.Stage)
	worth := func(f plant.Flows) float64 {
		next, v := After(m, at, seen, f)
		total := d.valueAt(next, place) - aim.Cost(v, at.Lost) - spillCost*f.Deliberate/float64(m.Grid)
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
			switch standing := aim.Faith.Standing(m, at.Stage, seen.Regime, f.Next); standing.Compare(&least) {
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
	x, _, _ := m.Neighbours(at.Stage, at.Lost, at.Storage)
	state := at.Regime*m.Starts(at.Stage) + x
	if p.Cautious != nil {
		return p.Cautious.Plan(at.Stage, at.Lost, state, p.Cautious.Need(at.Gain))
	}
	if p.Target != nil && at.Lost == 0 && p.Target.Covers(at.Stage, x) {
		return p.Target.Plan(at.Stage, state, p.Target.Need(at.Gain))
	}
	return int(p.Value.Layer(at.Stage, at.Lost).Choice[state])
}

// valueAt is the policy's aim from a position past the model's start, whose regime is a place between two.
func (p Policy) valueAt(at mdp.Position, place mdp.Between) float64 {
	in := func(regime, x int) float64 {
		if p.Cautious != nil {
			return p.Cautious.From(at.Stage, at.Lost, regime, x, at.Gain)
		}
		if p.Target == nil {
			return p.Value.From(at.Stage, at.Lost, regime, x)
		}
		return p.Target.From(at.Stage, at.Lost, regime, x, p.Target.Need(at.Gain))
	}
	on := func(x int) float64 {
		value := in(place.Low, x)
		if place.UpShare > 0 {
			value += place.UpShare * (in(place.High, x) - value)
		}
		return value
	}
	low, high, upShare := p.Model().Neighbours(at.Stage, at.Lost, at.Storage)
	if upShare == 0 {
		return on(low)
	}
	return (1-upShare)*on(low) + upShare*on(high)
}

// Following is where a year stands after a stage's flows, as a law over the two regimes around the observation.
func Following(m *mdp.Model, at mdp.Position, seen Observation, f plant.Flows) mdp.Start {
	next, _ := After(m, at, seen, f)
	start, place := next.Start(), seen.Place(m, at.Stage)
	start.States = []mdp.State{
		{Regime: place.Low, Storage: next.Storage, Probability: 1 - place.UpShare}, {Regime: place.High, Storage: next.Storage, Probability: place.UpShare},
	}
	return start
}
