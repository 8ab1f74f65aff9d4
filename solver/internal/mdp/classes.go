package mdp

// Rivers is the number of regimes within one class of price.
func (m *Model) Rivers() int { return m.Regimes / max(1, m.PriceClasses) }

// Between is a place between two regimes, with the share of the second.
type Between struct {
	Low, High int
	UpShare   float64
}

// Nearest is the regime with the larger share.
func (b Between) Nearest() int {
	if b.UpShare > 0.5 {
		return b.High
	}
	return b.Low
}

// Classify places a real price of stage t between the two classes whose means lie around it, for the river
// of a regime. Beyond the outer classes, and in a model without any, the place is a single regime.
func (m *Model) Classify(t, regime int, price float64) Between {
	if m.PriceClasses <= 1 {
		return Between{Low: regime, High: regime}
	}
	means, rivers := m.Stages[t].meanPrices, m.Rivers()
	low := regime % rivers
	for high := low + rivers; high < m.Regimes && price > means[low]; low, high = high, high+rivers {
		if price < means[high] {
			return Between{low, high, (price - means[low]) / (means[high] - means[low])}
		}
	}
	return Between{Low: low, High: low}
}
