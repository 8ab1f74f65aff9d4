package solver

// flow carries the law of the state forward through a policy, which evaluates it exactly.
type flow struct {
	*Policy
	// mass[lost][state] is nil for a set of lost guarantees that has no mass.
	mass [][]float64
	gain float64
	// Working space.
	byRegime, bySituation, landed []float64
}

func (p *Policy) newFlow() *flow {
	m := p.model
	return &flow{
		Policy: p, mass: make([][]float64, m.promises.sets()),
		byRegime: make([]float64, m.regimes*(m.storages+1)), landed: make([]float64, m.regimes*m.storages),
	}
}

// evaluate follows an additive policy from the initial storage.
func (p *Policy) evaluate() Evaluation {
	f := p.newFlow()
	f.mass[0] = make([]float64, p.model.stages[0].states())
	f.mass[0][p.model.start()] = 1
	for t := range p.model.stages {
		f.advance(t)
	}
	return f.finish()
}

// advance moves all the mass through stage t.
func (f *flow) advance(t int) {
	before := f.mass
	f.mass = make([][]float64, len(before))
	for gone, mass := range before {
		if mass != nil {
			f.decide(&f.model.stages[t], mass, f.layer(t, lost(gone)).choice)
			f.land(t, lost(gone), f.landed)
		}
	}
}

// decide fills landed with the law of the regime and the storage at the stage's end.
func (f *flow) decide(st *stage, mass []float64, choice []uint16) {
	starts, storages := len(st.starts), f.model.storages
	clear(f.byRegime)
	clear(f.landed)
	for from, row := range st.transition {
		for regime, probability := range row {
			addScaled(f.byRegime[regime*starts:], mass[from*starts:][:starts], probability)
		}
	}
	for i := range st.branches {
		b := &st.branches[i]
		landed, gain := f.landed[b.regime*storages:][:storages], 0.0
		for s, here := range f.arrive(b, f.byRegime[b.regime*starts:][:starts]) {
			if here == 0 {
				continue
			}
			moves, chosen := b.situations[s].moves, choice[b.firstRow+s*len(b.prices):][:len(b.prices)]
			for c, price := range b.prices {
				move, share := &moves[chosen[c]], here*price.probability
				landed[move.next] += share
				gain += share * move.gain(price.value)
			}
		}
		f.gain += gain
	}
}

// arrive spreads the mass of the start storages over a branch's situations.
func (f *flow) arrive(b *branch, mass []float64) []float64 {
	bySituation := resized(&f.bySituation, len(b.situations))
	clear(bySituation)
	for x, here := range mass {
		if here == 0 {
			continue
		}
		for k, a := range b.arrivalsFrom(x) {
			share := here * b.weight * b.inflows[k].probability
			bySituation[a.low] += share * (1 - a.upShare)
			if a.upShare > 0 {
				bySituation[a.high] += share * a.upShare
			}
		}
	}
	return bySituation
}

// land tests the guarantees on mass that ends stage t, and files it under what it has lost.
func (f *flow) land(t int, gone lost, landed []float64) {
	broken := f.model.stages[t].broken
	for first := 0; first < len(landed); first += len(broken) {
		for x, here := range landed[first:][:len(broken)] {
			if here == 0 {
				continue
			}
			now := gone | broken[x]
			if f.mass[now] == nil {
				f.mass[now] = make([]float64, len(landed))
			}
			f.mass[now][first+x] += here
		}
	}
}

// finish adds the final value. Probabilities are 1 less the failures, so that certainty is exactly 1.
func (f *flow) finish() Evaluation {
	m := f.model
	failures, anyFailure := make([]float64, len(m.promises)), 0.0
	for gone, mass := range f.mass {
		for state, here := range mass {
			f.gain += here * m.final[state%m.storages]
		}
		if gone == 0 {
			continue
		}
		total := sum(mass)
		anyFailure += total
		for i := range failures {
			if lost(gone).has(i) {
				failures[i] += total
			}
		}
	}
	e := Evaluation{Gain: f.gain, Probability: complement(anyFailure)}
	for _, failure := range failures {
		e.Probabilities = append(e.Probabilities, complement(failure))
	}
	return e
}

// complement is 1 − probability, with rounding error around 0 removed.
func complement(probability float64) float64 {
	if probability > 1-1e-13 {
		return 0
	}
	return 1 - probability
}
