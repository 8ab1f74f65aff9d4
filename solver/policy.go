package solver

import (
	"errors"
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Policy says what to release in every state of a model, and knows exactly what that achieves.
// The methods of a nil Policy return zero values, or an error if they have one.
type Policy struct {
	Evaluation
	tables sim.Policy
	// settled is where years start in the long run, and nil for a policy of one year.
	settled *mdp.Start
}

var errNoPolicy = errors.New("there is no policy")

// exists is false for the nil that stands for no practice.
func (p *Policy) exists() bool { return p != nil && p.tables.Value != nil }

// Evaluation holds a policy's exact expectations.
type Evaluation struct {
	Gain float64
	// Charge is the expected shortfall cost, which Gain leaves out.
	Charge float64
	// Probability is that of all guarantees holding, and Probabilities that of each.
	Probability   float64
	Probabilities []float64
	// Viability is the probability that the guarantees hold and that the gains, each rounded down
	// to the gain grid, reach the threshold. It is 0 for a policy without a threshold.
	Viability float64
	// Ledger is set on the policies that a solve returns.
	Ledger *Ledger
}

// net is the money that a policy is chosen for.
func (e *Evaluation) net() float64 { return e.Gain - e.Charge }

func newEvaluation(e value.Evaluation) Evaluation {
	return Evaluation{Gain: e.Gain, Charge: e.Charge, Probability: e.Probability, Probabilities: e.Probabilities, Viability: e.Success, Ledger: newLedger(e.Ledger)}
}

func additivePolicy(p *value.Policy) *Policy {
	return &Policy{Evaluation: newEvaluation(p.Evaluate(p.Model.Start, true)), tables: sim.Policy{Value: p}}
}

// Ledger holds where a policy's water goes in an average year, exactly. Volumes are in hm³, and the main lake's.
type Ledger struct {
	// Energy is that of all plants, in MWh.
	Energy float64 `json:"energy"`
	Inflow float64 `json:"inflow"`
	// Release is turbined for revenue, beside the demands. Spill includes DeliberateSpill.
	Release         float64 `json:"release"`
	Spill           float64 `json:"spill"`
	DeliberateSpill float64 `json:"deliberate_spill,omitempty"`
	Evaporation     float64 `json:"evaporation,omitempty"`
	LastStorage     float64 `json:"last_storage"`
	// FinalValue is the part of the expected gain that values the last storage.
	FinalValue float64        `json:"final_value"`
	Demands    []DemandLedger `json:"demands,omitempty"`
	// Sites follows the instance's Valley. It is nil for a lake alone that has no pump and no cap on its outflow.
	Sites []SiteLedger `json:"sites,omitempty"`
}

// DemandLedger is what one of the instance's demands gets.
type DemandLedger struct {
	Owed      float64 `json:"owed"`
	Shortfall float64 `json:"shortfall"`
	// By stage: the expected shortfall, and the probability that there is any.
	Shortfalls    []float64 `json:"shortfalls"`
	Probabilities []float64 `json:"probabilities"`
}

func newLedger(l *mdp.Ledger) *Ledger {
	if l == nil {
		return nil
	}
	return &Ledger{
		Energy: l.Energy, Inflow: l.Inflow, Release: l.Release, Spill: l.Spill, DeliberateSpill: l.DeliberateSpill,
		Evaporation: l.Evaporation, LastStorage: l.LastStorage, FinalValue: l.FinalValue,
		Demands: vec.Map(l.Demands, func(d mdp.DemandLedger) DemandLedger { return DemandLedger(d) }),
		Sites:   vec.Map(l.Sites, newSiteLedger),
	}
}

// WaterValues returns what one more hm³ is worth to an additive policy, by stage and by the given
// storages at its start, in a year whose guarantees held before that date. It includes the guarantees'
// prices, and is nil in the stages before the model's start. It is nil for a practice, which has no values, and for a policy whose values all depend on the gain so far.
func (p *Policy) WaterValues(storages []float64) [][]float64 {
	return p.SiteWaterValues(0, value.AnyClass, storages, p)
}

// WaterValuesAfter is WaterValues after a stage in one class of price, from 0. It is nil if there is no such class.
func (p *Policy) WaterValuesAfter(class int, storages []float64) [][]float64 {
	if class < 0 {
		return nil
	}
	return p.SiteWaterValues(0, class, storages, p)
}

// SiteWaterValues is WaterValuesAfter for a lake of the Valley, while the others stand at the mean storages of the policy
// beside it. A class of −1 stands for all. It is nil for a site without storage.
func (p *Policy) SiteWaterValues(site, class int, storages []float64, beside *Policy) [][]float64 {
	if !p.exists() || p.tables.Value.Rules != nil || p.tables.Cautious != nil {
		return nil
	}
	m := p.tables.Model()
	lake := m.LakeAt(site)
	if lake < 0 || class < value.AnyClass || class >= m.PriceClasses {
		return nil
	}
	return vec.Map(p.tables.Value.Slopes(class, value.Slice{Lake: lake, Others: beside.meanStorages(m)}), func(onGrid []float64) []float64 {
		if onGrid == nil {
			return nil
		}
		values := make([]float64, len(storages))
		for i, storage := range storages {
			if values[i] = storage; !math.IsNaN(storage) {
				values[i] = m.Lattice[lake].Split(storage).Read(onGrid)
			}
		}
		return values
	})
}
