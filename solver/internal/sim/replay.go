package sim

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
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
		total := seen.Inflow + seen.Price
		if seen.SiteInflows != nil {
			if total += vec.Sum(*seen.SiteInflows); len(*seen.SiteInflows) != len(m.Sites)-1 {
				return false
			}
		}
		if seen.Regime < 0 || seen.Regime >= m.Regimes || math.IsNaN(total) || math.IsInf(total, 0) {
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
	r := Replayed{Storage: make([]float64, 0, len(year)+1), Misses: slices.Grow([]float64(nil), len(year))}
	noteStorages(m, &r.Storage, &r.SiteStorages, at.Storage)
	service := newYearOfService(m)
	r.Shortages, r.Rationed = service.shortages, service.rationed
	for _, seen := range year {
		seen.Regime = seen.Place(m, at.Stage).Nearest()
		made := d.decide(at, seen)
		if !m.InTurns {
			service.serve(m.Plant, at.Stage, at.Storage[0], seen.Inflow)
		}
		for i, site := range made.Sites {
			storage := m.StorageAt(i, at.Storage)
			service.serve(m.Sites[i].Plant, at.Stage, storage, max(site.Inflow, -storage)+site.Arrived)
		}
		at, r.Misses = made.After, append(r.Misses, made.Verdict.Depth)
		noteStorages(m, &r.Storage, &r.SiteStorages, at.Storage)
	}
	pending, _ := m.Promises.After(at.Stage)
	r.Gain, r.Held, r.HeldEach = total(m, at), at.Lost|pending == 0, m.Promises.Members(^(at.Lost | pending))
	return r, at
}

// noteStorages adds a date to the storages of the main lake, and to those of the further sites that have any.
func noteStorages(m *mdp.Model, main *[]float64, further *[][]float64, storage mdp.Lakes) {
	if *main = append(*main, storage[0]); *further == nil && len(m.Lattice) > 1 {
		*further = make([][]float64, len(m.Further))
	}
	for lake, a := range m.Lattice[1:] {
		(*further)[a.Site-1] = append((*further)[a.Site-1], storage[lake+1])
	}
}

// total is the gain so far, and the final value if the year is over.
func total(m *mdp.Model, at mdp.Position) float64 {
	if at.Stage < len(m.Stages) {
		return at.Gain
	}
	return at.Gain + m.FinalAt(at.Regime, at.Storage)
}

// After returns the position that the flows of a lake alone lead to, and the guarantees' verdict there.
func After(m *mdp.Model, at mdp.Position, seen Observation, f plant.Flows) (mdp.Position, promise.Verdict) {
	v := m.Promises.Test(m.Grid, at.Stage+1, f.Next)
	if f.Release == 0 && m.Plant.Given.MindsShortage() {
		v = m.WithShortage(v, outletsAt(m, at.Stage, at.Storage[0], seen).Shortage)
	}
	return mdp.Position{Stage: at.Stage + 1, Regime: seen.Regime, Storage: mdp.Lakes{f.Next}, Gain: gainAfter(at.Gain, seen, f), Lost: at.Lost | v.Broken}, v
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
