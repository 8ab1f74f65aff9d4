package mdp

import "slices"

// Reading holds, by stage and real regime, the regimes that a policy of another model takes it for.
type Reading [][][]Seen

// Seen is one of those, with its probability.
type Seen struct {
	Regime      int
	Probability float64
}

// NewReading is for regimes that list so many rivers for each class of price. wetness[stage][real][seen] reads
// the river, and is nil if it is read rightly. A class of price is placed by its mean among those of the old model.
func NewReading(m, old *Model, rivers int, wetness [][][]float64) Reading {
	classed := *old
	classed.PriceClasses = m.Regimes / rivers
	reading := make(Reading, len(m.Stages))
	for t := range reading {
		reading[t] = make([][]Seen, m.Regimes)
		for regime, price := range m.Stages[t].meanPrices {
			place, river := Between{Low: regime, High: regime}, regime%rivers
			if price != old.Stages[t].meanPrices[regime] {
				place = classed.Classify(t, regime, price)
			}
			shares := make([]float64, rivers)
			if shares[river] = 1; wetness != nil {
				shares = wetness[t][river]
			}
			for seen, share := range shares {
				reading[t][regime] = append(reading[t][regime],
					Seen{place.Low - river + seen, share * (1 - place.UpShare)}, Seen{place.High - river + seen, share * place.UpShare})
			}
			reading[t][regime] = slices.DeleteFunc(reading[t][regime], func(s Seen) bool { return s.Probability == 0 })
		}
	}
	return reading
}

// SameStates reports whether the other model's values can be looked up in this one's states.
func (m *Model) SameStates(other *Model) bool {
	return slices.Equal(m.Lattice, other.Lattice) && m.PlansAhead == other.PlansAhead && m.Start.Stage == other.Start.Stage && len(m.Promises) == len(other.Promises) &&
		m.Regimes == other.Regimes && slices.EqualFunc(m.Stages, other.Stages, func(a, b Stage) bool { return a.States() == b.States() })
}

// ReadAs repeats each branch for each way of reading its regime, and returns two models whose rows match: in
// the first a branch has its real regime, and in the second the one that it is taken for.
func (m *Model) ReadAs(reading Reading) (actual, seen *Model) {
	actual, seen = m.variant(), m.variant()
	for t, st := range m.Stages {
		var misread []Branch
		st.Branches, st.Situations, st.Rows = nil, 0, 0
		for _, b := range m.Stages[t].Branches {
			for _, as := range reading[t][b.Regime] {
				part := b
				part.Weight, part.FirstSituation, part.FirstRow = b.Weight*as.Probability, st.Situations, st.Rows
				st.Branches, st.Situations, st.Rows = append(st.Branches, part), st.Situations+b.Size(), st.Rows+b.Size()*len(b.Prices)
				part.Regime = as.Regime
				misread = append(misread, part)
			}
		}
		actual.Stages[t], seen.Stages[t] = st, st
		seen.Stages[t].Branches = misread
	}
	return actual, seen
}
