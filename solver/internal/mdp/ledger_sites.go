package mdp

import "github.com/forebay-hydro/forebay/solver/internal/law"

// SiteLedger adds up where one site's water goes.
type SiteLedger struct {
	Energy, PumpEnergy, Revenue                                 float64
	Inflow, FromAbove, Outflow, Release, Spill, DeliberateSpill float64
	Withdrawn, Evaporation, Pumped, Drawn                       float64
	// Outflows is by stage, from the ledger's first.
	Outflows []float64
	// Storages has the law on each date from then on, and is nil for a plant without any.
	Storages [][]law.Atom
}

func (l *Ledger) openSites(m *Model) {
	l.Sites, l.byDate = make([]SiteLedger, len(m.Sites)), make([][]float64, len(m.Stages)+1)
	for i := range l.Sites {
		l.Sites[i].Outflows = make([]float64, len(m.Stages)-l.first)
	}
	for date := l.first; date < len(l.byDate); date++ {
		l.byDate[date] = make([]float64, m.Starts(date))
	}
}

// bookEntries is BookArrivals for a valley. What is owed or evaporates follows from the storages, once the year is closed.
func (l *Ledger) bookEntries(m *Model, t int, b *Branch, byStart []float64) {
	total := 0.0
	for x, here := range byStart {
		total, l.byDate[t][x] = total+here*b.Weight, l.byDate[t][x]+here*b.Weight
	}
	for site := range l.Sites {
		for i, inflow := range b.Inflows {
			l.Sites[site].Inflow += total * inflow.Probability * m.Laws[t].Inflow(&b.Part, i, site)
		}
	}
}

// BookTurn records the mass that takes a turn's move k at one of a branch's prices.
func (l *Ledger) BookTurn(m *Model, t int, b *Branch, u *Turn, c *Case, k, price int, share float64) {
	b.EachMove(u, c, k, price, func(site int, c *Case, k int) {
		l.bookSite(m.Sites[site], &l.Sites[site], t, c, k, b.Prices[price].Value, share)
	})
}

func (l *Ledger) bookSite(site Site, s *SiteLedger, t int, c *Case, k int, price, share float64) {
	f := c.Flows(site.Grid, k)
	released, pumped := max(0, f.Release), max(0, -f.Release)
	outflow := c.Intake.Passed + released + f.Spill
	s.Energy, s.PumpEnergy, s.Revenue = s.Energy+share*f.Energy, s.PumpEnergy+share*c.Bought(f), s.Revenue+share*c.Moves[k].Gain(price)
	s.Release, s.Spill, s.DeliberateSpill = s.Release+share*released, s.Spill+share*f.Spill, s.DeliberateSpill+share*f.Deliberate
	s.Outflow, s.Pumped, s.Evaporation = s.Outflow+share*outflow, s.Pumped+share*pumped, s.Evaporation-share*c.Intake.Unevaporated
	if s.Outflows[t-l.first] += share * (outflow - pumped); site.Below > 0 {
		below := &l.Sites[site.Below]
		below.FromAbove, below.Drawn = below.FromAbove+share*outflow, below.Drawn+share*pumped
	}
	for i, demand := range site.Given.Demands {
		if l.Demands[site.Given.FirstDemand+i].book(t, c.Intake.Lacks[i], share); !demand.Turbined {
			s.Withdrawn -= share * c.Intake.Lacks[i]
		}
	}
}

// Close adds what follows from the storages, and the figures of the whole, once every year has ended.
func (l *Ledger) Close(m *Model) {
	if l.Sites == nil {
		return
	}
	for i, site := range m.Sites {
		s := &l.Sites[i]
		for date := l.first; date < len(l.byDate); date++ {
			storages := l.lawAt(m, i, date)
			if m.LakeAt(i) >= 0 {
				s.Storages = append(s.Storages, storages)
			}
			for k := 0; k < len(storages) && date < len(m.Stages); k++ {
				l.bookStart(site, s, date, storages[k])
			}
		}
		s.Evaporation, s.Withdrawn = max(0, s.Evaporation), max(0, s.Withdrawn)
		l.Energy += s.Energy
	}
	main := &l.Sites[0]
	l.Inflow, l.Release, l.Spill, l.DeliberateSpill, l.Evaporation = main.Inflow, main.Release, main.Spill, main.DeliberateSpill, main.Evaporation
	l.byDate = nil
}

func (l *Ledger) bookStart(site Site, s *SiteLedger, t int, storage law.Atom) {
	s.Evaporation += storage.Probability * site.Evaporation(t, storage.Value)
	for i := range site.Given.Demands {
		demand := &site.Given.Demands[i]
		owed := site.Owed(t, demand, storage.Value)
		if l.Demands[site.Given.FirstDemand+i].Owed -= storage.Probability * (demand.Volumes.At(t, 0) - owed); !demand.Turbined {
			s.Withdrawn += storage.Probability * owed
		}
	}
}

func (l *Ledger) lawAt(m *Model, site, date int) (storages []law.Atom) {
	for x, mass := range l.byDate[date] {
		if mass > 0 {
			storages = append(storages, law.Atom{Value: m.StorageAt(site, m.Storage(date, x)), Probability: mass})
		}
	}
	return law.Merged(storages)
}
