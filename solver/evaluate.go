package solver

// flow carries the law of the state forward through a policy, which evaluates it exactly.
type flow struct {
	*Policy
	// mass[lost][state] is nil for a set of lost guarantees that has no mass.
	mass         [][]float64
	gain, charge float64
	// decided[lost] is the mass that has left the flow, its fate known and its gain counted.
	decided []float64
	// ledger is nil when only the gain and the probabilities are wanted.
	ledger *Ledger
	// Working space.
	byRegime, bySituation, byMove, following, landed []float64
}

func (p *Policy) newFlow(ledger *Ledger) *flow {
	m := p.model
	return &flow{
		Policy: p, ledger: ledger, mass: make([][]float64, m.promises.sets()), decided: make([]float64, m.promises.sets()),
		byRegime: make([]float64, m.regimes*(m.storages+1)), landed: make([]float64, m.regimes*m.storages),
	}
}

// evaluate follows an additive policy from the initial storage.
func (p *Policy) evaluate(ledger *Ledger) Evaluation {
	f := p.newFlow(ledger)
	f.mass[0] = make([]float64, p.model.stages[0].states())
	f.mass[0][p.model.start()] = 1
	for t := range p.model.stages {
		f.advance(t)
	}
	return f.finish()
}

// accounted adds the ledger to an additive policy's evaluation.
func (p *Policy) accounted() *Policy {
	if p.Ledger == nil {
		p.Evaluation = p.evaluate(p.model.newLedger())
	}
	return p
}

// advance moves all the mass through stage t.
func (f *flow) advance(t int) {
	before := f.mass
	f.mass = make([][]float64, len(before))
	for gone, mass := range before {
		if mass == nil {
			continue
		}
		if f.ledger == nil && f.valueIsGain(t, lost(gone)) {
			for state, value := range f.layer(t, lost(gone)).value {
				f.gain, f.decided[gone] = f.gain+mass[state]*value, f.decided[gone]+mass[state]
			}
			continue
		}
		clear(f.landed)
		if choice := f.layer(t, lost(gone)).choice; f.model.plansAhead() {
			f.followPlans(t, mass, choice)
		} else {
			f.decide(t, mass, choice, 0)
		}
		f.land(t, lost(gone), f.landed)
	}
}

// valueIsGain reports whether a layer has nothing left to win or lose but money.
func (p *Policy) valueIsGain(t int, gone lost) bool {
	m := p.model
	return m.stages[t].pending&^gone == 0 && p.practice == nil && !p.aim.ignoreGain && !m.promises.charged() && m.in.Reservoir.MaxSpill == 0
}

// followPlans moves the states of one plan at a time.
func (f *flow) followPlans(t int, mass []float64, plans []uint16) {
	following := resized(&f.following, len(mass))
	for plan := range f.model.stages[t].plans {
		clear(following)
		for state, chosen := range plans {
			if int(chosen) == plan {
				following[state] = mass[state]
			}
		}
		if sum(following) > 0 {
			f.decide(t, following, nil, plan)
		}
	}
}

// decide adds to landed the law of the regime and the storage at the stage's end. The mass
// follows the choice of each row, or the plan if choice is nil.
func (f *flow) decide(t int, mass []float64, choice []uint16, plan int) {
	st := &f.model.stages[t]
	starts, storages := len(st.starts), f.model.storages
	clear(f.byRegime)
	for from, row := range st.transition {
		for regime, probability := range row {
			addScaled(f.byRegime[regime*starts:], mass[from*starts:][:starts], probability)
		}
	}
	for i := range st.branches {
		b := &st.branches[i]
		byStart, landed := f.byRegime[b.regime*starts:][:starts], f.landed[b.regime*storages:][:storages]
		if f.ledger != nil {
			f.ledger.bookArrivals(f.model, t, b, byStart)
		}
		for s, here := range f.arrive(b, byStart) {
			if here == 0 {
				continue
			}
			moves := b.situations[s].moves
			byMove := resized(&f.byMove, len(moves))
			clear(byMove)
			if choice == nil {
				move := &b.situations[s].planned(plan)[0]
				byMove[move.outflow], f.gain = here, f.gain+here*move.gain(b.meanPrice)
			} else {
				f.gain += here * spreadByPrice(byMove, moves, b, choice[b.firstRow+s*len(b.prices):], here)
			}
			for k, share := range byMove {
				landed[moves[k].next] += share
			}
			if f.ledger != nil {
				f.ledger.bookMoves(f.model, t, b.situations[s], byMove)
			}
		}
	}
}

// spreadByPrice shares mass among the moves chosen at each price, and returns their mean gain.
// Neighbouring prices often choose the same move, so they are taken in runs.
func spreadByPrice(byMove []float64, moves []move, b *branch, choice []uint16, mass float64) float64 {
	gain, from := 0.0, 0
	choice = choice[:len(b.prices)]
	for to := 1; to <= len(choice); to++ {
		if k := choice[from]; to == len(choice) || choice[to] != k {
			probability, price := b.between(from, to)
			byMove[k] += mass * probability
			gain, from = gain+price*moves[k].sold-probability*moves[k].cost, to
		}
	}
	return gain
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
	verdicts := f.model.stages[t].verdicts
	for first := 0; first < len(landed); first += len(verdicts) {
		for x, here := range landed[first:][:len(verdicts)] {
			if here == 0 {
				continue
			}
			now := gone | verdicts[x].broken
			f.charge += here * verdicts[x].charge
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
			if f.ledger != nil {
				f.ledger.LastStorage += here * m.grid.at(state%m.storages)
				f.ledger.FinalValue += here * m.final[state%m.storages]
			}
		}
		if gone == 0 {
			continue
		}
		total := sum(mass) + f.decided[gone]
		anyFailure += total
		for i := range failures {
			if lost(gone).has(i) {
				failures[i] += total
			}
		}
	}
	e := Evaluation{Gain: f.gain, Charge: f.charge, Ledger: f.ledger, Probability: complement(anyFailure)}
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
