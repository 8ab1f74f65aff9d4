package solver

import (
	"context"
	"errors"
	"sync"

	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// Alternative is another version of the lead guarantee, with any others left as they are.
type Alternative struct {
	// Level, in hm³, and Asked take the place of the lead's limit and probability.
	Level, Asked float64
	// The rest describes its chance-constrained policy. Probability is what that reaches for the lead
	// guarantee, and Cost the expected gain that it gives up for all of them.
	Feasible                bool
	Probability, Gain, Cost float64
}

// SolveAlternatives fills in each alternative from its Level and Asked. The figures are those of the exact
// search on a model with that guarantee, but take a fraction of the time. A sustained final value stays this model's.
func (m *Model) SolveAlternatives(ctx context.Context, all []Alternative) error {
	if m.repeats {
		return errOneYear
	}
	for _, a := range all {
		if len(m.promises) == 0 || !finite(a.Level) || !(a.Asked >= 0 && a.Asked <= 1) {
			return errors.New("an alternative needs a model with a guarantee, a level, and a probability from 0 to 1")
		}
	}
	var shared sync.Map
	passes := make([]*value.Backward, parallel.Cores())
	return parallel.Try(ctx, len(passes), len(all), func(worker, i int) error {
		a := &all[i]
		varied := m.varied(a.Level, a.Asked)
		if passes[worker] == nil {
			passes[worker] = value.NewBackward(varied.tables, value.Aim{Charged: true}).ForFigures()
		}
		passes[worker].Vary(varied.tables)
		return alternativeSearch{varied, passes[worker], &shared}.fill(ctx, a)
	})
}

func (m *Model) varied(level, probability float64) *Model {
	varied := *m
	varied.promises, varied.final.longRun = m.promises.WithLevel(level), nil
	varied.promises[m.Lead().Guarantee].Probability = probability
	varied.tables = m.tables.WithPromises(varied.promises, m.tables.Start.Lost)
	varied.method.Search, varied.method.MaxIterations, varied.effort = SearchExact, defaultIterations, dual.PolicyOnly
	return &varied
}

// alternativeSearch takes the very steps of SolveChance: where it ends, among policies that differ by less than
// its tolerance, depends on them. Searches at one level begin alike whatever is asked, and share those steps.
type alternativeSearch struct {
	model    *Model
	backward *value.Backward
	// shared maps each sharedSolve to the function that does it once.
	shared *sync.Map
}

type sharedSolve struct {
	level  float64
	prices [maxGuarantees]float64
	kind   solveKind
}

type solveKind int

const (
	stepOfSearch solveKind = iota
	chosenPolicy
	unchargedPolicy
)

func (s alternativeSearch) fill(ctx context.Context, a *Alternative) error {
	m, free := s.model, chosenPolicy
	if m.tables.Charged() {
		free = unchargedPolicy
	}
	unconstrained, err := s.solve(ctx, free, m.tiePrices())
	if err != nil {
		return err
	}
	// A policy is known by its prices, so no tables are kept.
	found, err := newChanceSearch(m, nil, func(prices []float64) (dual.Solved[[]float64], error) {
		e, err := s.solve(ctx, stepOfSearch, prices)
		return dual.Solved[[]float64]{Policy: prices, Outcome: outcomeOf(e)}, err
	}).Run()
	if err != nil {
		return err
	}
	best, err := s.solve(ctx, chosenPolicy, found.Best.Policy)
	if err != nil {
		return err
	}
	a.Feasible, a.Probability = found.Feasible, best.Probabilities[m.Lead().Guarantee]
	a.Gain, a.Cost = best.Gain, max(0, unconstrained.Gain-best.Gain)
	return nil
}

func (s alternativeSearch) solve(ctx context.Context, kind solveKind, prices []float64) (value.Evaluation, error) {
	key := sharedSolve{level: s.model.Lead().Level, kind: kind}
	copy(key.prices[:], prices)
	// Whichever worker runs it, the one whose Backward it uses is waiting for it.
	stored, _ := s.shared.LoadOrStore(key, sync.OnceValues(func() (value.Evaluation, error) {
		backward := s.backward
		if kind == unchargedPolicy {
			backward = value.NewBackward(s.model.tables, value.Aim{}).ForFigures()
		}
		_, e, err := backward.Try(ctx, prices, kind != stepOfSearch)
		return e, err
	}))
	once, _ := stored.(func() (value.Evaluation, error))
	return once()
}
