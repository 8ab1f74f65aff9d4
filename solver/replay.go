package solver

import (
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Observation is one stage of a real year. Its inflow and price need not be among the model's.
// A net inflow below 0 takes water from the lake, until it is empty.
type Observation struct {
	Regime        int
	Inflow, Price float64
	// SiteInflows are the sites' own. When nil, they follow from the Inflow.
	SiteInflows *PerSite
}

func observed(year []Observation) []sim.Observation {
	return vec.Map(year, func(o Observation) sim.Observation { return o.seen() })
}

func (o Observation) seen() sim.Observation {
	return sim.Observation{Regime: o.Regime, Inflow: o.Inflow, Price: o.Price, SiteInflows: (*[]float64)(o.SiteInflows)}
}

// Replayed is one real year under one policy, in real volumes.
type Replayed struct {
	// Storage has an entry for the start and one after each stage. Misses has one for each stage:
	// the hm³ by which the guarantees were missed at its end.
	Storage, Misses []float64
	// Gain includes the final value, once the year is complete.
	Gain float64
	// Held reports whether all guarantees held, and HeldEach whether each did. None has held before its last date.
	Held     bool
	HeldEach []bool
	// Shortages holds, by demand and stage, the hm³ that were owed and not served. Rationed says of each demand whether less was ever owed.
	Shortages [][]float64
	Rationed  []bool
	// SiteStorages is Storage for each of the instance's Sites, and nil for one without any.
	SiteStorages [][]float64
}

// Replay runs the policy on a year, or on its first stages. It returns the zero Replayed for more
// observations than stages, a regime that the model lacks, or a number that is not finite.
func (p *Policy) Replay(year []Observation) Replayed {
	if !p.exists() {
		return Replayed{}
	}
	m, seen := p.tables.Model(), observed(year)
	if !sim.Fits(m, m.Start.Stage, seen...) {
		return Replayed{}
	}
	return Replayed(p.tables.Replay(m.Start, seen))
}

// Foresight is what an operator would have earned who knew a whole year in advance.
type Foresight struct {
	// Gain ignores the guarantees.
	Gain float64
	// CanKeep reports whether any operation kept them all. KeptGain is the best of those, or Gain if none did.
	CanKeep  bool
	KeptGain float64
}

// Foresight searches the same real-volume releases that a replayed policy chooses from, so every figure
// is that of an operation that could have been carried out. It takes a year as [Policy.Replay] does.
func (m *Model) Foresight(year []Observation) Foresight {
	start, seen := m.tables.Start, observed(year)
	if !sim.Fits(m.tables, start.Stage, seen...) {
		return Foresight{}
	}
	return Foresight(sim.Foresee(m.tables, start, seen))
}
