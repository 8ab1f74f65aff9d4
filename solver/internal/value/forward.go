package value

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Evaluation holds a policy's exact expectations.
type Evaluation struct {
	// Gain includes the start's. Charge is the expected shortfall cost, which Gain leaves out.
	Gain, Charge float64
	// Probability is that of all guarantees holding, and Probabilities that of each.
	Probability   float64
	Probabilities []float64
	// Success is the probability that a gain target is met too, and 0 for a policy without one.
	Success float64
	// Ledger is nil unless the evaluation was booked.
	Ledger *mdp.Ledger
}

// Net is the money that a policy is chosen for.
func (e *Evaluation) Net() float64 { return e.Gain - e.Charge }

// Evaluate follows the policy from a start, no earlier than its model's. Booking the ledger takes longer.
func (p *Policy) Evaluate(start mdp.Start, booked bool) Evaluation {
	return p.NewForward(start, booked).run(start)
}

func (f *Forward) run(start mdp.Start) Evaluation {
	for _, mass := range f.model.Place(start) {
		f.Put(start.Stage, start.Lost, mass.State, mass.Probability)
	}
	for t := start.Stage; t < len(f.model.Stages); t++ {
		f.Advance(t)
	}
	return f.Finish()
}

// Forward carries the law of the state forward through a policy, which evaluates it exactly.
type Forward struct {
	// Gain and Charge are the expectations of the stages so far.
	Gain, Charge float64
	// Ledger is nil when only the gain and the probabilities are wanted.
	Ledger *mdp.Ledger

	policy     *Policy
	model      *mdp.Model
	gainBefore float64
	// mass[lost][state] is nil for a set of lost guarantees that has no mass.
	mass [][]float64
	// decided[lost] is the mass that has left the pass, its fate known and its gain counted.
	decided []float64
	// toTheEnd keeps all mass in the pass, and trails stand in for the choices of the layers that have one.
	toTheEnd bool
	trails   map[layerKey]*trail
	// Mass leaves the pass uncounted where one of these is set and holds: for a plan, or for a move that is chosen.
	dropsState func(t int, lost promise.Set, state int) bool
	dropsMove  func(t int, lost promise.Set, b *mdp.Branch, s *mdp.Situation, move *mdp.Move) bool
	// In a valley it does so for an end of the stage, by the guarantees that are likely at its root.
	likelyAt func(t int, b *mdp.Branch) []promise.Set
	dropsEnd func(t int, likely promise.Set, regime int, end mdp.End) bool
	// Working space.
	descents                                 []descent
	byRegime, bySituation, following, landed []float64
}

// NewForward returns a pass that stands at the start, without any mass.
func (p *Policy) NewForward(start mdp.Start, booked bool) *Forward {
	m := p.Model
	f := &Forward{
		policy: p, model: m, gainBefore: start.Gain, mass: make([][]float64, m.Promises.Sets()), decided: make([]float64, m.Promises.Sets()),
		byRegime: make([]float64, m.Regimes*m.Starts(start.Stage)), landed: make([]float64, m.Regimes*m.Storages),
	}
	if booked {
		f.Ledger, f.toTheEnd = m.NewLedger(start.Stage), true
	}
	return f
}

// Put adds mass to a state of the date at which the pass stands.
func (f *Forward) Put(date int, lost promise.Set, state int, mass float64) {
	if f.mass[lost] == nil {
		f.mass[lost] = make([]float64, f.model.States(date))
	}
	f.mass[lost][state] += mass
}

// Advance moves all the mass through stage t.
func (f *Forward) Advance(t int) {
	before := f.mass
	f.mass = make([][]float64, len(before))
	for set, mass := range before {
		if mass == nil {
			continue
		}
		lost := promise.Set(set)
		layer := f.policy.Layer(t, lost)
		if !f.toTheEnd && f.policy.valueIsGain(t, lost) {
			for state, value := range layer.Value {
				f.Gain, f.decided[lost] = f.Gain+mass[state]*value, f.decided[lost]+mass[state]
			}
			continue
		}
		if f.model.InTurns {
			f.advanceInTurns(t, lost, mass, layer.Choice)
			continue
		}
		clear(f.landed)
		if f.model.PlansAhead {
			f.followPlans(t, lost, mass, layer.Choice)
		} else {
			f.decide(t, lost, mass, f.trails[layerKey{t, lost & f.model.Stages[t].Open}], layer.Choice, 0)
		}
		f.Land(t, lost, f.landed)
	}
}

// valueIsGain reports whether a layer has nothing left to win or lose but money.
func (p *Policy) valueIsGain(t int, lost promise.Set) bool {
	m := p.Model
	return m.Stages[t].Pending&^lost == 0 && p.Rules == nil && p.Later == nil && !p.Aim.IgnoreGain && !m.Charged() && !m.AnySite(func(s *plant.Spec) bool { return s.MaxSpill > 0 })
}

// followPlans moves the states of one plan at a time.
func (f *Forward) followPlans(t int, lost promise.Set, mass []float64, plans []uint16) {
	following := vec.Resized(&f.following, len(mass))
	for plan := range f.model.Stages[t].Plans {
		clear(following)
		for state, chosen := range plans {
			if int(chosen) == plan && (f.dropsState == nil || !f.dropsState(t, lost, state)) {
				following[state] = mass[state]
			}
		}
		if slices.ContainsFunc(following, func(here float64) bool { return here != 0 }) {
			f.decide(t, lost, following, nil, nil, plan)
		}
	}
}

// decide adds to landed the law of the regime and the storage at the stage's end. The mass
// follows the trail, or else the choice of each row, or else the plan.
func (f *Forward) decide(t int, lost promise.Set, mass []float64, trail *trail, choice []uint16, plan int) {
	st := &f.model.Stages[t]
	starts, storages := len(st.Starts), f.model.Storages
	f.intoRegimes(st, mass)
	pieces := 0
	for i := range st.Branches {
		b := &st.Branches[i]
		byStart, landed := f.byRegime[b.Regime*starts:][:starts], f.landed[b.Regime*storages:][:storages]
		bySituation := f.arrive(b, byStart)
		for _, s := range b.Short {
			f.GoShort(t, lost, b, b.Situations[s], bySituation[s])
			bySituation[s] = 0
		}
		if trail != nil {
			trail.follow(f, b, pieces, bySituation, landed)
			pieces += piecesOf(b)
			continue
		}
		if f.Ledger != nil {
			f.Ledger.BookArrivals(f.model, t, b, byStart)
		}
		for s, here := range bySituation {
			if here == 0 {
				continue
			}
			situation := b.Situations[s]
			if choice == nil {
				move := &situation.Planned(plan)[0]
				f.Gain += here * move.Gain(b.MeanPrice)
				f.take(situation, move, here, landed)
				continue
			}
			// Neighbouring prices often choose the same move, so they are taken in runs.
			row, gain, from := b.Row(choice, s), 0.0, 0
			for to := 1; to <= len(row); to++ {
				if k := row[from]; to == len(row) || row[to] != k {
					probability, price := b.Between(from, to)
					move := &situation.Moves[k]
					if f.dropsMove == nil || !f.dropsMove(t, lost, b, situation, move) {
						f.take(situation, move, here*probability, landed)
					}
					gain, from = gain+price*move.Sold-probability*move.Cost, to
				}
			}
			f.Gain += here * gain
		}
	}
}

// intoRegimes sets the mass of each of the stage's own regimes, by start.
func (f *Forward) intoRegimes(st *mdp.Stage, mass []float64) {
	starts := len(st.Starts)
	clear(f.byRegime)
	for from, row := range st.Transition {
		for regime, probability := range row {
			addShare(f.byRegime[regime*starts:], mass[from*starts:][:starts], probability)
		}
	}
}

// GoShort takes mass through one of a branch's Short situations, to the end of stage t.
func (f *Forward) GoShort(t int, lost promise.Set, b *mdp.Branch, s *mdp.Situation, mass float64) {
	if mass == 0 {
		return
	}
	v, move := f.model.ShortVerdict(t, s), &s.Moves[0]
	f.Gain, f.Charge = f.Gain+mass*move.Gain(b.MeanPrice), f.Charge+mass*v.Charge
	if f.Put(t+1, lost|v.Broken, b.Regime*f.model.Storages+int(move.Next), mass); f.Ledger != nil {
		f.Ledger.BookMove(f.model, s, 0, mass)
	}
}

func (f *Forward) take(s *mdp.Situation, move *mdp.Move, mass float64, landed []float64) {
	if landed[move.Next] += mass; f.Ledger != nil {
		f.Ledger.BookMove(f.model, s, int(move.Outflow), mass)
	}
}

// arrive spreads the mass of the start storages over a branch's situations.
func (f *Forward) arrive(b *mdp.Branch, mass []float64) []float64 {
	bySituation := vec.Resized(&f.bySituation, len(b.Situations))
	clear(bySituation)
	for x, here := range mass {
		if here == 0 {
			continue
		}
		weighted, inflows := here*b.Weight, b.Inflows
		for k, a := range b.ArrivalsFrom(x) {
			share := weighted * inflows[k].Probability
			bySituation[a.Low] += share * (1 - a.UpShare)
			if a.UpShare > 0 {
				bySituation[a.High] += share * a.UpShare
			}
		}
	}
	return bySituation
}

// Land tests the guarantees on mass that ends stage t, by state, and files it under what it has lost.
func (f *Forward) Land(t int, lost promise.Set, landed []float64) {
	verdicts := f.model.Stages[t].Verdicts
	for first := 0; first < len(landed); first += len(verdicts) {
		for x, here := range landed[first:][:len(verdicts)] {
			if here == 0 {
				continue
			}
			now := lost | verdicts[x].Broken
			f.Charge += here * verdicts[x].Charge
			if f.mass[now] == nil {
				f.mass[now] = make([]float64, len(landed))
			}
			f.mass[now][first+x] += here
		}
	}
}

// Finish adds the final value. Probabilities are 1 less the failures, so that certainty is exactly 1.
func (f *Forward) Finish() Evaluation {
	m := f.model
	failures, anyFailure := make([]float64, len(m.Promises)), 0.0
	for lost, mass := range f.mass {
		for state, here := range mass {
			f.Gain += here * m.Final[state]
			if f.Ledger != nil {
				f.Ledger.BookEnd(m, state, here)
			}
		}
		if lost == 0 {
			continue
		}
		total := vec.Sum(mass) + f.decided[lost]
		anyFailure += total
		for i := range failures {
			if promise.Set(lost).Has(i) {
				failures[i] += total
			}
		}
	}
	if f.Ledger != nil {
		f.Ledger.Close(m)
	}
	e := Evaluation{Gain: f.Gain + f.gainBefore, Charge: f.Charge, Ledger: f.Ledger, Probability: law.Complement(anyFailure)}
	for _, failure := range failures {
		e.Probabilities = append(e.Probabilities, law.Complement(failure))
	}
	return e
}
