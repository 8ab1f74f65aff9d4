package solver

import (
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// SiteLedger holds where one site's water goes in an average year, exactly. What it starts with, its Inflow, what
// comes FromAbove and what is Pumped up to it equal its Outflow, Withdrawn, Evaporation, Drawn and LastStorage.
type SiteLedger struct {
	// Energy is made and PumpEnergy bought, in MWh. Revenue is what both come to, less the quadratic cost.
	Energy     float64 `json:"energy"`
	PumpEnergy float64 `json:"pump_energy,omitempty"`
	Revenue    float64 `json:"revenue"`
	// Inflow is the site's own.
	Inflow    float64 `json:"inflow"`
	FromAbove float64 `json:"from_above"`
	// Outflow goes down the river: the Release, the Spill, and the demands that are turbined. Spill includes DeliberateSpill.
	Outflow         float64 `json:"outflow"`
	Release         float64 `json:"release"`
	Spill           float64 `json:"spill"`
	DeliberateSpill float64 `json:"deliberate_spill,omitempty"`
	// Withdrawn serves the other demands, and leaves the valley.
	Withdrawn   float64 `json:"withdrawn,omitempty"`
	Evaporation float64 `json:"evaporation,omitempty"`
	// Pumped is lifted into the site, and Drawn out of it by a pump above.
	Pumped      float64 `json:"pumped,omitempty"`
	Drawn       float64 `json:"drawn,omitempty"`
	LastStorage float64 `json:"last_storage"`
	// Outflows has each stage's mean, less what is pumped back. Its first is that of the policy's start.
	Outflows []float64 `json:"outflows"`
	// Storages has the mean on each date from that start on, and Fan[date] the storages that 5, 25, 50, 75 and 95% of
	// the years do not pass. A plant without storage has neither.
	Storages []float64   `json:"storages,omitempty"`
	Fan      [][]float64 `json:"fan,omitempty"`
}

var fanShares = []float64{0.05, 0.25, 0.5, 0.75, 0.95}

func newSiteLedger(s mdp.SiteLedger) SiteLedger {
	l := SiteLedger{
		Energy: s.Energy, PumpEnergy: s.PumpEnergy, Revenue: s.Revenue, Inflow: s.Inflow, FromAbove: s.FromAbove,
		Outflow: s.Outflow, Release: s.Release, Spill: s.Spill, DeliberateSpill: s.DeliberateSpill,
		Withdrawn: s.Withdrawn, Evaporation: s.Evaporation, Pumped: s.Pumped, Drawn: s.Drawn, Outflows: s.Outflows,
		Storages: vec.Map(s.Storages, law.Mean),
	}
	for date, storages := range s.Storages {
		l.LastStorage, l.Fan = l.Storages[date], append(l.Fan, vec.Map(fanShares, func(share float64) float64 { return law.Quantile(storages, share) }))
	}
	return l
}

// meanStorages gives those of each date, or those of a model's start where the policy has none.
func (p *Policy) meanStorages(m *mdp.Model) func(date int) mdp.Lakes {
	return func(date int) mdp.Lakes {
		storage := m.Start.Likeliest().Storage
		if !p.exists() || p.Ledger == nil || len(p.Ledger.Sites) != len(m.Sites) {
			return storage
		}
		for lake, axis := range m.Lattice {
			if means := p.Ledger.Sites[axis.Site].Storages; len(means) > 0 {
				storage[lake] = means[max(0, len(means)-1-(len(m.Stages)-date))]
			}
		}
		return storage
	}
}

// SiteAdvice is what one site does in a stage.
type SiteAdvice struct {
	// Inflow is the site's own, as given or as it follows from the main one. FromAbove is less what a pump there takes back.
	Inflow    float64 `json:"inflow"`
	FromAbove float64 `json:"from_above"`
	// Release goes through the turbines, beside the demands. Storage is at the stage's end.
	Release float64 `json:"release"`
	Spill   float64 `json:"spill"`
	Pumped  float64 `json:"pumped,omitempty"`
	Storage float64 `json:"storage"`
}

func siteAdvice(d sim.Decision) []SiteAdvice {
	return vec.Map(d.Sites, func(s sim.SiteFlows) SiteAdvice {
		return SiteAdvice{Inflow: s.Inflow, FromAbove: s.Arrived, Release: max(0, s.Release), Spill: s.Spill, Pumped: max(0, -s.Release), Storage: s.Next}
	})
}
