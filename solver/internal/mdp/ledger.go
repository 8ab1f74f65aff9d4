package mdp

// Ledger adds up where the water of an average year goes.
type Ledger struct {
	Energy, Inflow, Release, Spill, DeliberateSpill, Evaporation, LastStorage, FinalValue float64
	Demands                                                                               []DemandLedger
	// Sites is nil unless the model is in turns. The volumes above are then the main site's.
	Sites []SiteLedger
	// first is the stage of its start, and byDate holds the law of the storages from then on, for the Sites.
	first  int
	byDate [][]float64
}

// DemandLedger is what one demand gets: in all, and by stage with the probability of any shortfall.
type DemandLedger struct {
	Owed, Shortfall           float64
	Shortfalls, Probabilities []float64
}

// NewLedger returns an empty ledger for the stages from first on.
func (m *Model) NewLedger(first int) *Ledger {
	l := &Ledger{first: first}
	for _, site := range m.Sites {
		for _, demand := range site.Given.Demands {
			d := DemandLedger{Shortfalls: make([]float64, len(m.Stages)), Probabilities: make([]float64, len(m.Stages))}
			for t := first; t < len(m.Stages); t++ {
				d.Owed += demand.Volumes.At(t, 0)
			}
			l.Demands = append(l.Demands, d)
		}
	}
	if m.InTurns {
		l.openSites(m)
	}
	return l
}

// BookArrivals records what happens before the decision, given the mass of each start storage.
func (l *Ledger) BookArrivals(m *Model, t int, b *Branch, byStart []float64) {
	if b.Cascade != nil {
		l.bookEntries(m, t, b, byStart)
		return
	}
	shorts, flood := make([]float64, len(l.Demands)), m.Grid.At(m.Plant.Flood(t))
	for x, here := range byStart {
		if here == 0 {
			continue
		}
		for i := range l.Demands {
			demand := &m.Plant.Given.Demands[i]
			l.Demands[i].Owed -= here * b.Weight * demand.Volumes.At(t, 0) * (1 - m.Plant.Ration(demand, m.Stages[t].Starts[x][0]))
		}
		for _, inflow := range b.Inflows {
			share := here * b.Weight * inflow.Probability
			s, evaporated := m.Plant.Supply(t, m.Stages[t].Starts[x][0], inflow.Value, b.Negative(), shorts)
			l.Inflow += share * inflow.Value
			l.Evaporation += share * evaporated
			// Situations stop at the flood, so what lies past it is booked here.
			l.Spill += share * max(0, s.Water-flood)
			for i, short := range shorts {
				l.Demands[i].book(t, short, share)
			}
		}
	}
}

func (d *DemandLedger) book(t int, short, share float64) {
	if short > 0 {
		d.Shortfall, d.Shortfalls[t], d.Probabilities[t] = d.Shortfall+share*short, d.Shortfalls[t]+share*short, d.Probabilities[t]+share
	}
}

// BookEnd records the mass that ends the year in a state.
func (l *Ledger) BookEnd(m *Model, state int, mass float64) {
	l.LastStorage += mass * m.Point(state % m.Storages)[0]
	if l.FinalValue += mass * m.Final[state]; l.Sites != nil {
		l.byDate[len(m.Stages)][state%m.Storages] += mass
	}
}

// BookMoves records the mass that takes each of a situation's moves.
func (l *Ledger) BookMoves(m *Model, s *Situation, byMove []float64) {
	for k, share := range byMove {
		if share > 0 {
			l.BookMove(m, s, k, share)
		}
	}
}

// BookMove records the mass that lets out k steps.
func (l *Ledger) BookMove(m *Model, s *Situation, k int, share float64) {
	f := s.Operate(m.Grid.At(k))
	l.Energy += share * f.Energy
	l.Release += share * f.Release
	l.Spill += share * f.Spill
	l.DeliberateSpill += share * f.Deliberate
}
