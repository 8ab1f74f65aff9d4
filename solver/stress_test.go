package solver_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/literal"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

func (d dice) stress(stages int) solver.Stress {
	s := solver.Stress{InflowScale: new(d.whole(2, 6) / 4), DemandScale: new(d.whole(0, 4) / 2), PriceScale: new(d.whole(1, 4) / 2)}
	if d.IntN(2) == 0 {
		s.ShiftDays = d.whole(-3, 3) / 4 * 365 / float64(stages)
	}
	return s
}

// unchangedYears follows a policy of the old world through every year of the stressed one. Its values are those of an
// exhaustive search of the old world. It returns the least and the most that a figure can be, over the ways to break ties.
type unchangedYears struct {
	old, stressed *world
	aim, figure   func(history) float64
	// wetness[real][seen] is the same in all stages.
	wetness [][]float64
	// faith, if set, gives the allowed moves and the values in place of that search.
	faith *value.Policy
}

func (u unchangedYears) worths(next []history, seen int) (worths []float64) {
	standing := func(h history) *value.Standing {
		return new(u.faith.Aim.Faith.Standing(u.faith.Model, h.stage-1, seen, mdp.Lakes{h.storage}, 0))
	}
	for _, h := range next {
		switch {
		case u.faith == nil:
			worths = append(worths, u.worth(h, seen))
		case slices.ContainsFunc(next, func(other history) bool { return standing(other).Compare(standing(h)) < 0 }):
			worths = append(worths, -1e300)
		default:
			worths = append(worths, h.gain-h.charge+u.faith.From(h.stage, 0, seen, int(h.storage)))
		}
	}
	return worths
}

func (u unchangedYears) worth(h history, seen int) float64 {
	h.regime = seen
	return u.old.bestFrom(h, nil, func(h history) score { return score{u.aim(h)} })[0]
}

type span struct{ low, high float64 }

func (s *span) add(other span, probability float64) {
	s.low, s.high = s.low+probability*other.low, s.high+probability*other.high
}

// overTies joins the spans of the choices whose worth is the highest.
func overTies(worths []float64, of func(choice int) span) span {
	s := span{math.Inf(1), math.Inf(-1)}
	for choice, worth := range worths {
		if worth >= slices.Max(worths)-1e-5-1e-12*math.Abs(worth) {
			one := of(choice)
			s = span{min(s.low, one.low), max(s.high, one.high)}
		}
	}
	return s
}

func (u unchangedYears) from(h history, seenBefore int) (total span) {
	w := u.stressed
	if h.stage == len(w.Stages) {
		h.gain += w.final(h.regime, h.storage)
		return span{u.figure(h), u.figure(h)}
	}
	each := func(visit func(e event, seen int, next []history, probability float64)) {
		for _, e := range w.events(h.stage, h.regime, h.storage) {
			for seen, share := range u.wetness[e.regime] {
				if share > 0 {
					visit(e, seen, w.nextHistories(h, e), share*e.probability)
				}
			}
		}
	}
	if w.Timing != solver.DecisionHazard {
		each(func(_ event, seen int, next []history, probability float64) {
			total.add(overTies(u.worths(next, seen), func(k int) span { return u.from(next[k], seen) }), probability)
		})
		return total
	}
	worths := make([]float64, 8)
	for _, e := range u.old.events(h.stage, seenBefore, h.storage) {
		next := u.old.nextHistories(h, e)
		for plan := range worths {
			worths[plan] += e.probability * u.worth(next[min(plan, len(next)-1)], e.regime)
		}
	}
	return overTies(worths[:int(w.Reservoir.MaxRelease+w.Reservoir.MaxSpill)+1], func(plan int) (s span) {
		each(func(_ event, seen int, next []history, probability float64) {
			s.add(u.from(next[min(plan, len(next)-1)], seen), probability)
		})
		return s
	})
}

func (w *world) nextHistories(h history, e event) (next []history) {
	for _, a := range w.actions(h.stage, h.storage, e) {
		next = append(next, w.follow(h, e.regime, a, nil))
	}
	return next
}

func TestUnchangedPolicyMatchesExhaustiveSearch(t *testing.T) {
	decisive, all := 0, 0
	forSmallInstances(t, 2, func(t *testing.T, d dice, in solver.Instance) {
		m, s := compile(t, in), d.stress(len(in.Stages))
		s.ShiftDays = max(-180, min(s.ShiftDays, 180))
		policy, stressed := must(m.SolveChance(t.Context(), nil)).Policy, must(m.Under(t.Context(), s))
		u := unchangedYears{old: newWorld(in, m), stressed: newWorld(in.Under(s), stressed), wetness: [][]float64{{1}}}
		var wetness [][][]float64
		if in.Regimes != nil {
			u.wetness = [][]float64{{1, 0}, {0.25, 0.75}}
			wetness = slices.Repeat([][][]float64{u.wetness}, len(in.Stages))
		}
		u.aim = func(h history) float64 {
			aim := h.gain - h.charge
			for i, price := range policy.Tables().Value.Aim.Prices {
				aim -= price * indicator(h.failed[i])
			}
			return aim
		}
		within := func(what string, got float64, figure func(history) float64) {
			u.figure = figure
			want := u.from(history{storage: in.Reservoir.Initial}, 0)
			if all++; want.high-want.low < 1e-9 {
				decisive++
			}
			near(t, what, got, (want.low+want.high)/2, (want.high-want.low)/2+1e-8)
		}
		check := func(name string, policy *solver.Policy) {
			got := must(stressed.Unchanged(t.Context(), policy, wetness))
			within(name+" gain", got.Gain, func(h history) float64 { return h.gain })
			last := len(got.Probabilities) - 1
			within(name+" probability", got.Probabilities[last], func(h history) float64 { return indicator(!h.failed[last]) })
		}
		if check("chance", policy); in.Timing != solver.DecisionHazard {
			faith := must(m.SolveGoodFaith(t.Context(), nil)).Policy
			u.faith = faith.Tables().Value
			check("good faith", faith)
		}
	})
	if 2*decisive < all {
		t.Errorf("ties left only %d of %d figures decided", decisive, all)
	}
}

func TestNoStressGivesTheRunsOwnFigures(t *testing.T) {
	forSmallInstances(t, 2, func(t *testing.T, _ dice, in solver.Instance) {
		m := compile(t, in)
		own, same := must(m.SolveChance(t.Context(), nil)).Policy, must(m.Under(t.Context(), solver.Stress{InflowScale: new(1.0)}))
		if got := must(same.Unchanged(t.Context(), own, nil)); !reflect.DeepEqual(got, own.Evaluation) {
			t.Errorf("unchanged: %+v, want %+v", got, own.Evaluation)
		}
		if got := must(same.SolveChance(t.Context(), nil)).Policy.Evaluation; !reflect.DeepEqual(got, own.Evaluation) {
			t.Errorf("adapted: %+v, want %+v", got, own.Evaluation)
		}
		faith := must(m.SolveGoodFaith(t.Context(), nil)).Policy
		if got := must(same.Unchanged(t.Context(), faith, nil)); !reflect.DeepEqual(got, faith.Evaluation) {
			t.Errorf("good faith: %+v, want %+v", got, faith.Evaluation)
		}
	})
}

func TestAnotherRiverIsTheStressedModelInItsProbabilities(t *testing.T) {
	forSmallInstances(t, 1, func(t *testing.T, _ dice, in solver.Instance) {
		m := compile(t, in)
		policy := must(m.SolveChance(t.Context(), nil)).Policy
		whole, quick := must(m.Under(t.Context(), solver.Stress{InflowScale: new(0.75), ShiftDays: -40})), must(m.OnRiver(t.Context(), 0.75, -40))
		near(t, "probability", must(quick.Unchanged(t.Context(), policy, nil)).Probability, must(whole.Unchanged(t.Context(), policy, nil)).Probability, 1e-12)
		if c := must(whole.SolveChance(t.Context(), nil)); c.Status != solver.StatusMixtureOnly && must(quick.CanKeep(t.Context())) != c.Feasible {
			t.Errorf("CanKeep differs from the search, whose status is %s", c.Status)
		}
	})
}

// meanFlows is the mean inflow of each stage, and the year's sum of mean prices.
func meanFlows(in solver.Instance) (inflows []float64, prices float64) {
	for _, stage := range must(solver.Check(in)).Climates() {
		inflow := 0.0
		for _, c := range stage {
			inflow, prices = inflow+c.Share*c.MeanInflow, prices+c.Share*c.MeanPrice
		}
		inflows = append(inflows, inflow)
	}
	return inflows, prices
}

func TestShiftKeepsTheYearsVolumeAndThePrices(t *testing.T) {
	forSmallInstances(t, 1, func(t *testing.T, d dice, in solver.Instance) {
		inflows, prices := meanFlows(in)
		shifted, samePrices := meanFlows(in.Under(solver.Stress{ShiftDays: d.whole(-180, 180), InflowScale: new(0.5)}))
		near(t, "volume", total(shifted), total(inflows)/2, 1e-9)
		near(t, "prices", samePrices, prices, 1e-9)
	})
}

func TestShiftMovesWholeStagesExactlyAndPartsByRank(t *testing.T) {
	for stages, days := range map[int]float64{12: 30, 52: 7, 5: 73} {
		var in solver.Instance
		for k := range stages {
			low := float64(k)
			in.Stages = append(in.Stages, solver.Stage{Law: solver.Law{
				Inflow: &solver.Distribution{Values: []float64{2*low + 100, low}}, Price: &solver.Distribution{Values: []float64{low}},
			}})
		}
		last := float64(stages - 1)
		for shift, want := range map[float64][]float64{-days: {1, 102}, days: {last, 2*last + 100}, -days / 4: {0.25, 100.5}, -1.5 * days: {1.5, 103}} {
			if got := in.Under(solver.Stress{ShiftDays: shift}).Stages[0]; !slices.Equal(got.Inflow.Values, want) || got.Price.Values[0] != 0 {
				t.Errorf("%d stages, %g days: the first has inflows %v and prices %v, want %v and its own", stages, shift, got.Inflow.Values, got.Price.Values, want)
			}
		}
	}
}

func TestShiftLeavesEachPriceTheRankOfItsInflow(t *testing.T) {
	in := solver.Instance{Stages: slices.Repeat([]solver.Stage{{Law: solver.Law{Outcomes: []solver.Outcome{{Inflow: 30, Price: 1}, {Inflow: 10, Price: 1}}}}}, 12)}
	in.Stages[0].Outcomes = []solver.Outcome{{Inflow: 1, Price: 9}, {Inflow: 2, Price: 5}}
	got := literal.Outcomes(in.Under(solver.Stress{ShiftDays: -30}).Stages[0].Law)
	if want := []solver.Outcome{{Inflow: 10, Price: 9, Weight: new(0.5)}, {Inflow: 30, Price: 5, Weight: new(0.5)}}; !reflect.DeepEqual(got, want) {
		t.Errorf("outcomes %+v, want %+v", got, want)
	}
}

// The dear class lasts, so a policy that sees it keeps its water for the last stage, and in the cheap one sells at once.
func TestUnchangedPolicyTakesADearerPriceForADearerClass(t *testing.T) {
	at := func(prices ...float64) (laws []solver.Law) {
		for _, price := range prices {
			laws = append(laws, solver.Law{Outcomes: []solver.Outcome{{Price: price}}})
		}
		return laws
	}
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 1, Initial: 1, MaxRelease: 1, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Regimes: &solver.Regimes{Names: []string{"cheap", "dear"}, Initial: []float64{1, 0}, PriceClasses: 2},
		Stages:  []solver.Stage{{Regimes: at(10, 20)}, {Regimes: at(5, 100), Transition: [][]float64{{1, 0}, {0, 1}}}},
	}
	m := compile(t, in)
	policy := must(m.SolveChance(t.Context(), nil)).Policy
	for scale, want := range map[float64]float64{1: 10, 1.5: (15 + 7.5) / 2, 2: 10, 0.75: 7.5, 0.25: 1.25} {
		stressed := must(m.Under(t.Context(), solver.Stress{PriceScale: &scale}))
		near(t, "gain", must(stressed.Unchanged(t.Context(), policy, nil)).Gain, want, 1e-12)
	}
}

func TestAStressThatCannotBeSolvedIsRefusedAtItsField(t *testing.T) {
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 4, MaxRelease: 2, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Stages: []solver.Stage{{Law: solver.Law{Outcomes: []solver.Outcome{{Inflow: 1, Price: 1e14}}}}},
		Stress: []solver.Stress{{InflowScale: new(2.0)}, {InflowScale: new(2.0), PriceScale: new(100.0)}},
	}
	var faults solver.FieldErrors
	if _, err := solver.Check(in); !errors.As(err, &faults) || len(faults) != 1 || faults[0].Field != "stress[1].price_scale" {
		t.Errorf("error %v, want one at stress[1].price_scale", err)
	}
}
