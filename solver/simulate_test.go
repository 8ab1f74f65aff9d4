package solver_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// everyPolicy solves for each kind of policy, and returns them with the gain threshold.
func everyPolicy(t *testing.T, d dice, in *solver.Instance) (*solver.Model, []*solver.Policy, float64) {
	t.Helper()
	in.Practice = &solver.Practice{RuleCurve: perStage(d, in, func() float64 { return d.quarter(0, 3) })}
	if d.IntN(2) == 0 {
		in.Practice = &solver.Practice{Releases: in.Practice.RuleCurve}
	}
	m := compile(t, *in)
	c, threshold := must(m.SolveChance(t.Context(), nil)), d.threshold(m, t)
	v := must(m.SolveViability(t.Context(), threshold, nil))
	b := must(m.SolveBalanced(t.Context(), threshold, 0.9*v.Low, v.Policy, nil))
	return m, []*solver.Policy{c.Unconstrained, c.Policy, m.FollowPractice(), v.Policy, b.Policy}, threshold
}

func TestSimulationAgreesWithExactValues(t *testing.T) {
	const years, errorsAllowed = 20_000, 5
	forSmallInstances(t, 4, func(t *testing.T, d dice, in solver.Instance) {
		m, policies, threshold := everyPolicy(t, d, &in)
		for i, s := range must(m.Simulate(t.Context(), solver.Trial{Years: years, Seed: d.Uint64(), Threshold: threshold}, policies, nil)) {
			p := policies[i]
			sampling := func(probability float64) float64 {
				return errorsAllowed*math.Sqrt(probability*(1-probability)/years) + 2.0/years
			}
			near(t, "mean gain", s.Mean, p.Gain, errorsAllowed*s.SD/math.Sqrt(years)+1e-3)
			near(t, "probability", s.Held, p.Probability, sampling(p.Probability))
			if s.Joint < p.Viability-sampling(p.Viability) || s.Joint > s.Held {
				t.Errorf("joint probability %v, when %v is sure", s.Joint, p.Viability)
			}
			failing := 0.0
			for _, miss := range s.Misses {
				failing += miss.Share
			}
			near(t, "share of years with a miss", failing, 1-s.Held, 1e-9)
		}
	})
}

// stageGains takes the final value out of what a path added in a stage, for each regime that it may have ended in.
func (w *world) stageGains(stage int, next, added float64) (gains []float64) {
	if stage < len(w.Stages)-1 {
		return []float64{added}
	}
	for regime := range max(1, len(w.Stages[stage].Regimes)) {
		gains = append(gains, added-w.final(regime, next))
	}
	return gains
}

func isAmong(value float64, values []float64) bool {
	return slices.ContainsFunc(values, func(other float64) bool { return math.Abs(other-value) < 1e-9 })
}

// allows reports whether some outflow takes a path through a stage, from one of the two grid volumes around its water.
func (w *world) allows(path solver.Path, stage int) bool {
	storage, next, gain := path.Storage[stage], path.Storage[stage+1], path.Gain[stage+1]-path.Gain[stage]
	gains := w.stageGains(stage, next, gain)
	evaporated, served, owed := w.takings(stage, storage, path.Inflow[stage])
	water := storage + path.Inflow[stage] - evaporated - total(served)
	for _, round := range []func(float64) float64{math.Floor, math.Ceil} {
		for _, a := range w.actions(stage, storage, event{price: path.Price[stage], water: wholeSteps(round)(water), owed: owed}) {
			if a.next == next && isAmong(a.gain, gains) {
				return true
			}
		}
	}
	return false
}

func TestWaterBalancesInEveryYear(t *testing.T) {
	forSmallInstances(t, 4, func(t *testing.T, d dice, in solver.Instance) {
		m, policies, _ := everyPolicy(t, d, &in)
		w := newWorld(in, m)
		for i, sample := range must(m.Simulate(t.Context(), solver.Trial{Years: 100, Seed: 3}, policies, nil)) {
			for _, path := range sample.Paths {
				for stage := range path.Inflow {
					if !w.allows(path, stage) {
						t.Fatalf("no release explains stage %d of %+v", stage, path)
					}
				}
			}
			p := policies[i]
			l := p.Ledger
			out := l.Release + l.Spill + l.Evaporation + l.LastStorage
			for _, demand := range l.Demands {
				out += demand.Owed - demand.Shortfall
			}
			near(t, "water out in an average year", out, in.Reservoir.Initial+l.Inflow, 1e-9)
		}
	})
}

func TestSimulationDependsOnlyOnTheSeed(t *testing.T) {
	forPaperModels(t, 5, func(t *testing.T, d dice, in solver.Instance) {
		run := func(cores, years int, seed uint64) []*solver.Sample {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			m := compile(t, in)
			c := must(m.SolveChance(t.Context(), nil))
			v := must(m.SolveViability(t.Context(), c.Policy.Gain, nil))
			return must(m.Simulate(t.Context(), solver.Trial{Years: years, Seed: seed, Threshold: c.Policy.Gain}, []*solver.Policy{c.Policy, v.Policy}, nil))
		}
		seed := d.Uint64()
		one := run(1, 30_001, seed)
		if !reflect.DeepEqual(one, run(7, 30_001, seed)) {
			t.Error("seven cores give another result than one")
		}
		if !reflect.DeepEqual(one[0].Paths[:10], run(2, 10, seed)[0].Paths) {
			t.Error("the first years depend on how many follow")
		}
		if reflect.DeepEqual(one[0].Paths, run(2, 100, seed+1)[0].Paths) {
			t.Error("another seed gives the same years")
		}
		for i, path := range one[0].Paths {
			if other := one[1].Paths[i]; !slices.Equal(path.Inflow, other.Inflow) || !slices.Equal(path.Price, other.Price) {
				t.Fatal("two policies meet different years")
			}
		}
	})
}

func TestLongWorkStopsWhenCancelled(t *testing.T) {
	forPaperModels(t, 5, func(t *testing.T, _ dice, in solver.Instance) {
		m := compile(t, in)
		policy := must(m.SolveChance(t.Context(), nil)).Policy
		for name, work := range map[string]func(context.Context, solver.Progress) error{
			"viability": func(ctx context.Context, p solver.Progress) error { _, err := m.SolveViability(ctx, 10, p); return err },
			"map": func(ctx context.Context, p solver.Progress) error {
				_, err := m.SolveMap(ctx, 10, 0, 99, p)
				return err
			},
			"simulation": func(ctx context.Context, p solver.Progress) error {
				_, err := m.Simulate(ctx, solver.Trial{Years: 100_000_000}, []*solver.Policy{policy}, p)
				return err
			},
		} {
			ctx, cancel := context.WithCancel(t.Context())
			if err := work(ctx, func(float64) { cancel() }); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled at its first progress, returned %v", name, err)
			}
			cancel()
		}
	})
}
