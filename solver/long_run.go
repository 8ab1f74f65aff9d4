package solver

import (
	"context"
	"errors"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

var errOneYear = errors.New("this is solved for one year, and not for the long run")

// YearAfterYear returns the model of the long run, in which each year starts where the one before has ended.
// Its SolveChance and FollowPractice give policies whose gains are money earned in an average year, with no
// final value, and whose probabilities are shares of all years. It solves nothing that has a gain target, and knows nothing of Now.
func (m *Model) YearAfterYear() *Model {
	if m.repeats {
		return m
	}
	if m.year != nil {
		return m.year.YearAfterYear()
	}
	later := *m
	later.tables, later.repeats = m.tables.LaterYear(m.in.yearEnd(true)), true
	// Each step of a search is many years' work, so it takes the few of the exact one.
	later.method.Search = SearchExact
	return &later
}

// precision is where the long run's iterations end, and gap its search, as shares of a year's gain.
// A large model of laws that were fitted to a record stops sooner: those laws are far less sure than either.
func (m *Model) precision() (iterations, gap float64) {
	const fewStates = 100
	if m.in.Regimes != nil && len(m.in.Regimes.YearEnd) > 0 && len(m.tables.Final) > fewStates {
		return 1e-6, 2e-5
	}
	return 1e-10, 0
}

// years starts from the values that the final value came from, if they are for as many guarantees.
func (m *Model) years(aim value.Aim) *value.Years {
	precision, _ := m.precision()
	if guess := m.final.guess; guess.Later != nil && len(guess.Prices) == len(m.tables.Promises) {
		return value.NewYears(m.tables, aim, precision, guess)
	}
	return value.NewYears(m.tables, aim, precision)
}

// settled evaluates a policy from the law of states that it settles in.
func (m *Model) settled(ctx context.Context, p *value.Policy) (*Policy, error) {
	precision, _ := m.precision()
	s, err := p.Settle(ctx, precision)
	if err != nil {
		return nil, err
	}
	s.Ledger = p.Evaluate(s.Start, true).Ledger
	return &Policy{Evaluation: newEvaluation(s.Evaluation), tables: sim.Policy{Value: p}, settled: &s.Start}, nil
}

// highestShare is the highest share of years in which all of a model's guarantees hold.
func (m *Model) highestShare(ctx context.Context, tables *mdp.Model) (float64, error) {
	precision, _ := m.precision()
	together := tables.Together()
	_, s, err := value.NewYears(together, value.Aim{}, precision).Try(ctx, []float64{dual.OverridingPrice * together.Scale})
	return s.Probability, err
}

// StartStorage is the main lake's storage that the given share of years do not start above. For a policy of one year it is the initial storage.
func (p *Policy) StartStorage(share float64) float64 {
	if !p.exists() {
		return 0
	}
	return law.Quantile(law.Merged(vec.Map(p.start().States, func(s mdp.State) law.Atom { return law.Atom{Value: s.Storage[0], Probability: s.Probability} })), share)
}

// start is the law of the states in which the policy's years start.
func (p *Policy) start() mdp.Start {
	if p.settled != nil {
		return *p.settled
	}
	return p.tables.Model().Start
}

// ReplayInTurn runs the policy on whole years: the first from the initial storage, and each other from where the
// one before has ended. It returns nil if a year is not whole, or is one that [Policy.Replay] refuses.
func (p *Policy) ReplayInTurn(years [][]Observation) []Replayed {
	if !p.exists() {
		return nil
	}
	m, seen := p.tables.Model(), vec.Map(years, observed)
	if slices.ContainsFunc(seen, func(year []sim.Observation) bool { return len(year) != len(m.Stages) || !sim.Fits(m, 0, year...) }) {
		return nil
	}
	return vec.Map(p.tables.ReplayInTurn(m.Start, seen), func(r sim.Replayed) Replayed { return Replayed(r) })
}
