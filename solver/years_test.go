package solver_test

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
)

// A few years are looked up in a policy's own tables, and many in tables made for them.
func TestAFewYearsAreTheFirstOfMany(t *testing.T) {
	forSmallInstances(t, 2, func(t *testing.T, d dice, in solver.Instance) {
		m, policies, threshold := everyPolicy(t, d, &in)
		few := must(m.Simulate(t.Context(), solver.Trial{Years: 5, Seed: 4, Threshold: threshold}, policies, nil))
		for i, many := range must(m.Simulate(t.Context(), solver.Trial{Years: 3000, Seed: 4, Threshold: threshold}, policies, nil)) {
			if !reflect.DeepEqual(few[i].Paths, many.Paths[:5]) {
				t.Errorf("policy %d starts with %v of a few years, and %v of many", i, few[i].Paths, many.Paths[:5])
			}
		}
	})
}

func TestBlocksGiveTheSameHoweverTheyAreShared(t *testing.T) {
	forPaperModels(t, 1, func(t *testing.T, d dice, in solver.Instance) {
		m, policies, threshold := everyPolicy(t, d, &in)
		run := func(cores int) []*solver.Sample {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			return must(m.Simulate(t.Context(), solver.Trial{Years: 200_001, Seed: 5, Threshold: threshold}, policies, nil))
		}
		if one := run(1); !reflect.DeepEqual(one, run(3)) || !reflect.DeepEqual(one, run(16)) {
			t.Error("more cores give another result than one")
		}
	})
}

// endingContext is cancelled once it has been asked a number of times.
type endingContext struct {
	context.Context
	left atomic.Int64
}

func (c *endingContext) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestSimulationCanBeCancelledAtAnyPoint(t *testing.T) {
	forPaperModels(t, 1, func(t *testing.T, _ dice, in solver.Instance) {
		// A year that is cut short still stands off the grid, where there is no final value.
		in.Reservoir.Initial = 0.5
		m := compile(t, in)
		policies := []*solver.Policy{must(m.SolveChance(t.Context(), nil)).Policy}
		for asked := int64(0); ; asked++ {
			ctx := &endingContext{Context: t.Context()}
			ctx.left.Store(asked)
			_, err := m.Simulate(ctx, solver.Trial{Years: 3000}, policies, nil)
			if ctx.left.Load() >= 0 && err == nil {
				return
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("cancelled after %d checks, it returned %v", asked, err)
			}
		}
	})
}

// movesAfter lists what a target policy can do in a stage that brought an inflow and a price, whichever way the water was split.
func movesAfter(p sim.Policy, t, storage, need int, lost promise.Set, inflow, price float64) (moves []mdp.Move) {
	for _, b := range p.Model().Stages[t].Branches {
		a := slices.IndexFunc(b.Inflows, func(a law.Atom) bool { return a.Value == inflow })
		c := slices.IndexFunc(b.Prices, func(a law.Atom) bool { return a.Value == price })
		if a < 0 || c < 0 {
			continue
		}
		arrival := b.ArrivalsFrom(storage)[a]
		for _, s := range []int{int(arrival.Low), int(arrival.High)} {
			k := int(b.Row(p.Value.Layer(t, lost).Choice, s)[c])
			if d := p.Target.Decisions(t)[b.FirstSituation+s]; lost == 0 {
				k = int(d.FirstMove) + int(d.Choice[c*d.Needs.Width()+d.Needs.Clamp(p.Target.Column(need))-d.Needs.First])
			}
			moves = append(moves, b.Situations[s].Moves[k])
		}
	}
	return moves
}

func TestYearsFollowATargetPolicysDecisions(t *testing.T) {
	forSmallInstances(t, 2, func(t *testing.T, d dice, in solver.Instance) {
		if in.Timing = solver.HazardDecision; d.IntN(2) == 0 {
			in.Viability.GainStep = 0
		}
		model := compile(t, in)
		policy := must(model.SolveViability(t.Context(), d.threshold(model, t), nil)).Policy
		m, p := model.Tables(), policy.Tables()
		for _, path := range must(model.Simulate(t.Context(), solver.Trial{Years: 100, Seed: 6}, []*solver.Policy{policy}, nil))[0].Paths {
			storage, need, lost := m.Place(m.Start)[0].Storage, p.Target.Need(0), m.Start.Lost
			for stage, price := range path.Price {
				next, gain := m.Grid.Below(path.Storage[stage+1]), path.Gain[stage+1]-path.Gain[stage]
				gains := newWorld(in, model).stageGains(stage, path.Storage[stage+1], gain)
				need = p.Target.Needs(stage).Clamp(need)
				moves := movesAfter(p, stage, storage, need, lost, path.Inflow[stage], price)
				made := slices.IndexFunc(moves, func(move mdp.Move) bool { return int(move.Next) == next && isAmong(move.Gain(price), gains) })
				if made < 0 {
					t.Fatalf("stage %d of %+v is none of %+v", stage, path, moves)
				}
				storage, need, lost = next, need-p.Target.NeedGrid().Below(moves[made].Gain(price)), lost|m.Stages[stage].Broken[next]
			}
		}
	})
}
