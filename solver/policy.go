package solver

// Policy says what to release in every state of a model, and knows exactly what that achieves.
type Policy struct {
	Evaluation
	model *Model
	// layers[t][lost & open] decides at stage t. With needs, it takes over once a guarantee is lost.
	layers [][]*layer
	aim    aim
	// needs is set for a policy that also watches the gain still needed.
	needs *needPolicy
}

// aim is what an additive policy maximises: the expected gain less a price for each guarantee lost.
type aim struct {
	// ignoreGain leaves only the guarantees.
	ignoreGain bool
	prices     []float64
}

// layer is one stage of a policy, for one set of lost guarantees.
type layer struct {
	// value is the aim from here on, by state.
	value []float64
	// choice is the move to make, by row.
	choice []uint16
}

// Evaluation holds a policy's exact expectations.
type Evaluation struct {
	Gain float64
	// Probability is that of all guarantees holding, and Probabilities that of each.
	Probability   float64
	Probabilities []float64
	// Viability is the probability that the guarantees hold and that the gains, each rounded down
	// to the gain grid, reach the threshold. It is 0 for a policy without a threshold.
	Viability float64
}

func (p *Policy) layer(t int, gone lost) *layer { return p.layers[t][gone&p.model.stages[t].open] }

// cost is the price of losing the given guarantees.
func (a aim) cost(newly lost) float64 {
	total := 0.0
	for i, price := range a.prices {
		if newly.has(i) {
			total += price
		}
	}
	return total
}

// valueFrom is the aim from a date on, once the guarantees have been tested there.
func (p *Policy) valueFrom(date int, gone lost, regime, storage int) float64 {
	m := p.model
	switch {
	case date < len(m.stages):
		return p.layer(date, gone).value[regime*m.storages+storage]
	case p.aim.ignoreGain:
		return 0
	}
	return m.final[storage]
}

// valueAhead is the aim from the end of stage t on, the test at that date included, for a year
// that had lost the given guarantees before the test.
func (p *Policy) valueAhead(t int, gone lost, regime, storage int) float64 {
	broken := p.model.stages[t].broken[storage]
	return p.valueFrom(t+1, gone|broken, regime, storage) - p.aim.cost(broken&^gone)
}
