package solver_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// faithful is good faith as the docs state it, on the tree of all histories.
type faithful struct {
	*world
	least []float64
}

// odds is the best probability that a promise passes its tests from a history's date on, that date's included.
func (w faithful) odds(promise int, before history, e event, a action) float64 {
	before.failed = [6]bool{}
	return math.Round(1e9*w.bestFrom(w.follow(before, e.regime, a, nil), nil, func(h history) score { return score{indicator(!h.failed[promise])} })[0]) / 1e9
}

func (w faithful) exposure(promise int, storage float64) float64 {
	if promise < len(w.Guarantees) && w.Guarantees[promise].MaxStorage != nil {
		return storage
	}
	return -storage
}

// allowed narrows the choices down, promise by promise, given each one's odds and exposure.
func (w faithful) allowed(choices int, judge func(promise, choice int) (odds, exposure float64)) (left []int) {
	for choice := range choices {
		left = append(left, choice)
	}
	for promise, least := range w.least {
		odds, exposure := make([]float64, choices), make([]float64, choices)
		for _, choice := range left {
			odds[choice], exposure[choice] = judge(promise, choice)
		}
		order := func(a, b int) int {
			return cmp.Or(cmp.Compare(math.Round(odds[b]*1e7), math.Round(odds[a]*1e7)), cmp.Compare(math.Round(exposure[a]*1e7), math.Round(exposure[b]*1e7)))
		}
		safest := slices.MinFunc(left, order)
		left = slices.DeleteFunc(left, func(choice int) bool { return odds[choice] < least-1e-8 && order(choice, safest) != 0 })
	}
	return left
}

// net is the best expected gain, less charges, over allowed moves.
func (w faithful) net(h history, known map[history]float64) float64 {
	h.gain, h.charge, h.failed = 0, 0, [6]bool{}
	if h.stage == len(w.Stages) {
		return w.final(h.regime, h.storage)
	}
	if value, met := known[h]; met {
		return value
	}
	worth := func(e event, a action) float64 {
		next := w.follow(h, e.regime, a, nil)
		return next.gain - next.charge + w.net(next, known)
	}
	events, best := w.events(h.stage, h.regime, h.storage), 0.0
	if w.Timing == solver.DecisionHazard {
		mean := func(plan int, of func(event, action) float64) (total float64) {
			for _, e := range events {
				actions := w.actions(h.stage, h.storage, e)
				total += e.probability * of(e, actions[min(plan, len(actions)-1)])
			}
			return total
		}
		best = math.Inf(-1)
		for _, plan := range w.allowed(6, func(promise, plan int) (float64, float64) {
			return mean(plan, func(e event, a action) float64 { return w.odds(promise, h, e, a) }), mean(plan, func(_ event, a action) float64 { return w.exposure(promise, a.next) })
		}) {
			best = max(best, mean(plan, worth))
		}
	} else {
		for _, e := range events {
			actions, highest := w.actions(h.stage, h.storage, e), math.Inf(-1)
			for _, k := range w.allowed(len(actions), func(promise, k int) (float64, float64) {
				return w.odds(promise, h, e, actions[k]), w.exposure(promise, actions[k].next)
			}) {
				highest = max(highest, worth(e, actions[k]))
			}
			best += e.probability * highest
		}
	}
	known[h] = best
	return best
}

func TestGoodFaithAgainstExhaustiveSearch(t *testing.T) {
	costly := 0
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		m := compile(t, in)
		w := faithful{newWorld(in, m), d.list(len(in.Promises()), func() float64 { return d.whole(1, 10) / 10 })}
		g := must(m.SolveGoodFaith(t.Context(), w.least))
		near(t, "net gain", g.Policy.Net(), w.net(history{storage: in.Reservoir.Initial}, map[history]float64{}), 1e-6)
		costly += int(indicator(g.Policy.Gain < must(m.SolveChance(t.Context(), nil)).Unconstrained.Gain-1e-6))
	})
	if costly < 5 {
		t.Errorf("good faith cost something in only %d instances", costly)
	}
}

func TestGoodFaithTakesTheLowestOddsThatKeepThePromises(t *testing.T) {
	seen := loopsSeen(t, "none needed", "some needed", "none suffice")
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		if d.IntN(4) > 0 {
			makeBinding(t, d, &in)
		}
		for _, m := range []*solver.Model{compile(t, in), compile(t, in).YearAfterYear()} {
			g, c := must(m.SolveGoodFaith(t.Context(), nil)), must(m.SolveChance(t.Context(), nil))
			if again := must(m.SolveGoodFaith(t.Context(), g.Odds)); math.Abs(again.Policy.Net()-g.Policy.Net()) > 1e-6 {
				t.Errorf("the odds %v give %v, and when they are asked for %v", g.Odds, g.Policy.Net(), again.Policy.Net())
			}
			if g.Feasible && (c.Status == solver.StatusInfeasible || g.Policy.Net() > c.DualBound+1e-6) {
				t.Errorf("good faith earns %v, past the bound of %+v", g.Policy.Net(), c)
			}
			if len(g.Odds) > 1 {
				continue
			}
			switch {
			case !g.Feasible:
				seen["none suffice"]++
			case g.Odds[0] == 0:
				seen["none needed"]++
			default:
				seen["some needed"]++
				if lower := must(m.SolveGoodFaith(t.Context(), []float64{max(0, g.Odds[0]-0.0011)})); lower.Feasible {
					t.Errorf("odds of %v were taken, and %v keep the promise too", g.Odds[0], lower.Odds[0])
				}
			}
			// With one promise and its outcomes seen, the highest odds are the safest policy.
			if !g.Feasible && c.Feasible && in.Timing == "" && g.Policy.Tables().Value.Later == nil {
				t.Errorf("no odds keep a promise that can be kept: %+v", g)
			}
		}
	})
}

func TestGoodFaithIsReplayedAsEvaluatedAndNeverGivesUp(t *testing.T) {
	givenUp := 0
	forSmallInstances(t, 2, func(t *testing.T, d dice, in solver.Instance) {
		keepOnGrid(&in)
		in.Guarantees, in.Timing = in.Guarantees[:1], ""
		in.Demands = slices.DeleteFunc(in.Demands, func(d solver.Demand) bool { return d.Probability != nil })
		m := compile(t, in)
		g, free := must(m.SolveGoodFaith(t.Context(), []float64{d.whole(5, 10) / 10})), must(m.SolveChance(t.Context(), nil)).Unconstrained
		w, gain := faithful{newWorld(in, m), g.Odds}, 0.0
		w.everyYear(nil, 1, func(year []solver.Observation, probability float64) { gain += probability * g.Policy.Replay(year).Gain })
		if !charged(in) {
			near(t, "replayed gain", gain, g.Policy.Gain, 1e-6)
		}
		w.outcomes(0, 0, func(seen solver.Observation, _ float64) {
			now := solver.Moment{Storage: in.Reservoir.Initial, Observation: seen}
			if up := g.Judge(now, must(g.Policy.Advise(t.Context(), now))); up != nil {
				t.Errorf("good faith gives up with %+v: %+v", seen, up)
			}
			advice := must(free.Advise(t.Context(), now))
			if up := g.Judge(now, advice); up != nil {
				givenUp++
				near(t, "the odds left", up.Odds, w.odds(0, history{}, event{regime: seen.Regime}, action{next: advice.Storage}), 1e-8)
				if up.KeptOdds <= up.Odds || up.Release+up.Spill == advice.Release+advice.Spill {
					t.Errorf("%+v is no better than %+v", up, advice)
				}
			}
		})
	})
	if givenUp == 0 {
		t.Error("the unconstrained policy never gave a promise up")
	}
}

func TestChosenFailuresAreThoseThatMoneyBought(t *testing.T) {
	// One year in ten is too dry for the level whatever is done. Of the others, a quarter have a price that buys it.
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 1, MaxRelease: 1, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Stages: []solver.Stage{{Law: solver.Law{
			Inflow: &solver.Distribution{Values: []float64{0, 1}, Weights: []float64{1, 9}}, Price: &solver.Distribution{Values: []float64{1, 100}, Weights: []float64{3, 1}},
		}}},
		Guarantees: []solver.Guarantee{{At: []int{1}, MinStorage: new(1.0), Probability: 0.675}},
	}
	m := compile(t, in)
	near(t, "chosen failures", must(m.ChosenFailures(t.Context(), must(m.SolveChance(t.Context(), nil)).Policy)), 0.225/0.325, 1e-9)
	// A plan that sells does so in every year, but its best odds were no more than 90%.
	in.Timing, in.Guarantees[0].Probability = solver.DecisionHazard, 0
	for wet, want := range map[float64]float64{9: 0, 19: 1} {
		in.Stages[0].Inflow.Weights[1] = wet
		m = compile(t, in)
		near(t, "chosen failures of a plan", must(m.ChosenFailures(t.Context(), must(m.SolveChance(t.Context(), nil)).Policy)), want, 1e-9)
	}
}

func TestInTheLongRunGoodFaithLooksToTheNextYear(t *testing.T) {
	// The level is tested before the year's only inflow, so only last year's restraint can keep it.
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 4, Initial: 3, MaxRelease: 4, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Stages:     []solver.Stage{surely(0, 1), surely(1, 10)},
		Guarantees: []solver.Guarantee{{At: []int{1}, MinStorage: new(3.0), Probability: 0.9}},
	}
	m := compile(t, in)
	for model, want := range map[*solver.Model]float64{m: 0, m.YearAfterYear(): 3} {
		g := must(model.SolveGoodFaith(t.Context(), []float64{0.9}))
		if floor, _ := g.Curve(0, 0); !g.Feasible || *floor[0] != 3 || *floor[1] != want {
			t.Errorf("%+v has the curve %v, %v", g, *floor[0], *floor[1])
		}
	}
}
