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
	// practice is set for a policy that follows a rule, and so has no values.
	practice *Practice
}

// aim is what an additive policy maximises: the expected gain less a price for each guarantee lost.
type aim struct {
	// ignoreGain leaves only the guarantees, and once makes losing any of them cost 1 in all.
	ignoreGain, once bool
	// charged takes off the guarantees' shortfall costs.
	charged bool
	prices  []float64
}

// layer is one stage of a policy, for one set of lost guarantees.
type layer struct {
	// value is the aim from here on, by state.
	value []float64
	// choice is the move to make, by row; or the plan, by state, when the model plans ahead.
	choice []uint16
}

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

func (p *Policy) layer(t int, gone lost) *layer { return p.layers[t][gone&p.model.stages[t].open] }

// cost is what the aim takes off for a verdict, in a year that had already lost some guarantees.
func (a *aim) cost(v verdict, gone lost) float64 {
	if v.broken == 0 {
		return 0
	}
	total := 0.0
	for i, price := range a.prices {
		if (v.broken &^ gone).has(i) {
			total += price
		}
	}
	if a.charged {
		total += v.charge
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
	v := p.model.stages[t].verdicts[storage]
	if p.aim.once && v.broken != 0 {
		return -1
	}
	return p.valueFrom(t+1, gone|v.broken, regime, storage) - p.aim.cost(v, gone)
}

// spillCost, per step spilled on purpose, is far below any real difference in value and well above
// rounding error, so that a spill never wins a tie. price is the largest in the aim.
func (m *Model) spillCost(a *aim, price float64) float64 {
	if a.ignoreGain {
		return 1e-13
	}
	return 1e-11*m.scale + 1e-14*price
}
