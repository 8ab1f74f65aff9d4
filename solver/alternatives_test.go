package solver_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func TestAlternativesAreTheVeryPoliciesOfTheirOwnSearches(t *testing.T) {
	forSmallInstances(t, 3, func(t *testing.T, _ dice, in solver.Instance) {
		unsustained(&in)
		m := compile(t, in)
		var all []solver.Alternative
		for _, level := range m.Levels(3) {
			for _, asked := range []float64{0.3, 0.6, 0.95} {
				all = append(all, solver.Alternative{Level: level, Asked: asked})
			}
		}
		if err := m.SolveAlternatives(t.Context(), all); err != nil {
			t.Fatal(err)
		}
		lead := m.Lead()
		for _, got := range all {
			edited := in.Clone()
			g := &edited.Guarantees[lead.Guarantee]
			if g.Probability = got.Asked; lead.Ceiling {
				g.MaxStorage, g.MaxLevel = &got.Level, nil
			} else {
				g.MinStorage, g.MinLevel = &got.Level, nil
			}
			c := must(compile(t, edited).SolveChance(t.Context(), nil))
			want := solver.Alternative{
				Level: got.Level, Asked: got.Asked, Feasible: c.Feasible, Probability: c.Policy.Probabilities[lead.Guarantee],
				Gain: c.Policy.Gain, Cost: max(0, c.Unconstrained.Gain-c.Policy.Gain),
			}
			if got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	})
}

func TestARefitReplaysAsAModelOfItsOwn(t *testing.T) {
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		unsustained(&in)
		other := in.Clone()
		for i := range other.Stages {
			if stage := &other.Stages[i]; in.Regimes == nil {
				stage.Law = d.law(4)
			} else {
				stage.Regimes = []solver.Law{d.law(4), d.law(3)}
			}
		}
		parent := compile(t, in)
		before := must(parent.SolveChance(t.Context(), nil))
		got := must(must(parent.Refit(t.Context(), other.Stages, other.Regimes)).SolveChance(t.Context(), nil))
		want := must(compile(t, other).ForReplay().SolveChance(t.Context(), nil))
		if got.Feasible != want.Feasible || !reflect.DeepEqual(got.Iterations, want.Iterations) {
			t.Errorf("the refit searched %+v, want %+v", got.Iterations, want.Iterations)
		}
		year := make([]solver.Observation, len(in.Stages))
		for i := range year {
			year[i] = solver.Observation{Inflow: d.quarter(0, 4), Price: d.quarter(-2, 9)}
		}
		if got, want := got.Policy.Replay(year), want.Policy.Replay(year); !reflect.DeepEqual(got, want) {
			t.Errorf("the refit replays %+v, want %+v", got, want)
		}
		if after := must(parent.SolveChance(t.Context(), nil)); !reflect.DeepEqual(after.Policy.Evaluation, before.Policy.Evaluation) {
			t.Errorf("the refit changed its parent from %+v to %+v", before.Policy.Evaluation, after.Policy.Evaluation)
		}
	})
}

func TestAlternativesAndRefitsCheckTheirInput(t *testing.T) {
	in := reference(t, "three-stage")
	m := compile(t, in)
	for _, bad := range []solver.Alternative{{Level: math.NaN(), Asked: 0.5}, {Level: math.Inf(-1), Asked: 0.5}, {Asked: 1.5}, {Asked: math.NaN()}} {
		if m.SolveAlternatives(t.Context(), []solver.Alternative{bad}) == nil {
			t.Errorf("%+v was solved", bad)
		}
	}
	ended, end := context.WithCancel(t.Context())
	end()
	if err := m.SolveAlternatives(ended, []solver.Alternative{{Asked: 0.5}}); !errors.Is(err, context.Canceled) {
		t.Errorf("after the context ended: %v", err)
	}
	for _, stages := range [][]solver.Stage{nil, in.Stages[1:], make([]solver.Stage, len(in.Stages))} {
		if _, err := m.Refit(t.Context(), stages, nil); !errors.As(err, new(solver.FieldErrors)) {
			t.Errorf("a refit on %+v: %v", stages, err)
		}
	}
	in.Guarantees = nil
	if compile(t, in).SolveAlternatives(t.Context(), []solver.Alternative{{Asked: 0.5}}) == nil {
		t.Error("an alternative to no guarantee was solved")
	}
}

func TestARefitFindsTheSameBoundFromAnyMultiplier(t *testing.T) {
	searched := 0
	forSmallInstances(t, 2, func(t *testing.T, d dice, in solver.Instance) {
		makeBinding(t, d, &in)
		in = d.interpolating(in)
		refit := must(compile(t, in).Refit(t.Context(), in.Stages, in.Regimes))
		want := must(refit.SolveChance(t.Context(), nil))
		for _, factor := range []float64{0.01, 1, 100} {
			like := &solver.Chance{Guarantees: []solver.PricedGuarantee{{Multiplier: factor * want.Guarantees[0].Multiplier}}}
			got := must(refit.SolveChanceNear(t.Context(), like))
			if near(t, "dual bound", got.DualBound, want.DualBound, 1e-3); got.Feasible != want.Feasible {
				t.Errorf("from %v times the multiplier, feasible is %v", factor, got.Feasible)
			}
			searched += int(indicator(!reflect.DeepEqual(got.Iterations, want.Iterations)))
		}
	})
	if searched == 0 {
		t.Error("no search started from the multiplier")
	}
}
