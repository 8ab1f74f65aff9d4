package solver

// Ledger holds where a policy's water goes in an average year, exactly. Volumes are in hm³.
type Ledger struct {
	// Energy is in MWh.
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
}

// DemandLedger is what one of the instance's demands gets.
type DemandLedger struct {
	Owed      float64 `json:"owed"`
	Shortfall float64 `json:"shortfall"`
	// By stage: the expected shortfall, and the probability that there is any.
	Shortfalls    []float64 `json:"shortfalls"`
	Probabilities []float64 `json:"probabilities"`
}

func (m *Model) newLedger() *Ledger {
	l := &Ledger{}
	for _, demand := range m.in.Demands {
		d := DemandLedger{Shortfalls: make([]float64, len(m.stages)), Probabilities: make([]float64, len(m.stages))}
		for t := range m.stages {
			d.Owed += demand.Volumes.at(t, 0)
		}
		l.Demands = append(l.Demands, d)
	}
	return l
}

// bookArrivals records what happens before the decision, given the mass of each start storage.
func (l *Ledger) bookArrivals(m *Model, t int, b *branch, byStart []float64) {
	served, flood := make([]float64, len(l.Demands)), m.grid.at(m.flood(t))
	for x, here := range byStart {
		if here == 0 {
			continue
		}
		for _, inflow := range b.inflows {
			share := here * b.weight * inflow.probability
			s, evaporated := m.plant.supply(t, m.stages[t].starts[x], inflow.value, b.negative(), served)
			l.Inflow += share * inflow.value
			l.Evaporation += share * evaporated
			// Situations stop at the flood, so what lies past it is booked here.
			l.Spill += share * max(0, s.water-flood)
			for i := range l.Demands {
				if d, short := &l.Demands[i], m.in.Demands[i].Volumes.at(t, 0)-served[i]; short > gridSlack*float64(m.grid) {
					d.Shortfall, d.Shortfalls[t], d.Probabilities[t] = d.Shortfall+share*short, d.Shortfalls[t]+share*short, d.Probabilities[t]+share
				}
			}
		}
	}
}

// bookMoves records the mass that takes each of a situation's moves.
func (l *Ledger) bookMoves(m *Model, t int, s *situation, byMove []float64) {
	outlets := m.plant.outlets(t, s.supply)
	for k, share := range byMove {
		if share > 0 {
			f := outlets.operate(m.grid.at(k))
			l.Energy += share * f.energy
			l.Release += share * f.release
			l.Spill += share * f.spill
			l.DeliberateSpill += share * f.deliberate
		}
	}
}
