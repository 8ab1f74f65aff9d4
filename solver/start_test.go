package solver_test

import (
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// start is at any stage, with up to three states on or off the grid, a gain so far and perhaps a guarantee lost.
func (d dice) start(in solver.Instance, m *mdp.Model, storage func(low, high int) float64) mdp.Start {
	s := mdp.Start{Stage: d.IntN(len(in.Stages)), Gain: d.quarter(-5, 20)}
	weights := d.weights(1 + d.IntN(3))
	for _, weight := range weights {
		regime := d.IntN(len(m.Stages[s.Stage].Transition))
		s.States = append(s.States, mdp.State{Regime: regime, Storage: mdp.Lakes{storage(0, int(in.Reservoir.Capacity))}, Probability: weight / total(weights)})
	}
	for i, g := range m.Promises {
		if slices.Min(g.Dates) <= s.Stage && d.IntN(4) == 0 {
			s.Lost |= 1 << i
		}
	}
	return s
}

// bestFromStart averages the exhaustive search over a start's states.
func (w *world) bestFromStart(s mdp.Start, count func(float64) float64, judge func(history) float64) (best float64) {
	for _, state := range s.States {
		h := history{stage: s.Stage, regime: state.Regime, storage: state.Storage[0], gain: s.Gain, counted: s.Gain}
		for i := range h.failed {
			h.failed[i] = s.Lost.Has(i)
		}
		best += state.Probability * w.bestFrom(h, count, func(h history) score { return score{judge(h)} })[0]
	}
	return best
}

func TestSolvingFromAnyStartAgainstExhaustiveSearch(t *testing.T) {
	later, lost := 0, 0
	forSmallInstances(t, 6, func(t *testing.T, d dice, in solver.Instance) {
		in.Viability.Levels = []float64{compile(t, in).Lead().Level}
		whole := compile(t, in)
		w, start := newWorld(in, whole), d.start(in, whole.Tables(), d.quarter)
		later, lost = later+min(1, start.Stage), lost+min(1, int(start.Lost))
		m := must(whole.From(start))
		c := must(m.SolveChance(t.Context(), nil))
		near(t, "unconstrained gain", c.Unconstrained.Gain, w.bestFromStart(start, nil, func(h history) float64 { return h.gain }), 1e-7)
		near(t, "highest probability", c.MaxProbability, w.bestFromStart(start, nil, func(h history) float64 { return indicator(h.held()) }), 1e-10)
		if c.Status != solver.StatusInfeasible {
			near(t, "dual bound", c.DualBound, w.bestFromStart(start, nil, func(h history) float64 {
				value := h.gain - h.charge
				for i, g := range in.Promises() {
					value += c.Guarantees[i].Multiplier * (indicator(!h.failed[i]) - g.Probability)
				}
				return value
			}), 1e-5)
		}

		threshold := math.Round(c.Policy.Gain) + d.quarter(-5, 3)
		odds := func(round func(float64) float64) float64 {
			return w.bestFromStart(start, counting(in.Viability.GainStep, round), func(h history) float64 { return indicator(h.held() && h.counted >= threshold-1e-9) })
		}
		v, dense := must(m.SolveViability(t.Context(), threshold, nil)), must(m.SolveMap(t.Context(), threshold, threshold, threshold, nil))
		near(t, "low probability", v.Low, odds(math.Floor), 1e-7)
		near(t, "high probability", v.High, odds(math.Ceil), 2e-6)
		near(t, "the map's", dense.ProbabilityLow[0][slices.Index(dense.Gains, threshold)], v.Low, 2e-6)

		const years = 10_000
		policies := []*solver.Policy{c.Policy, v.Policy}
		for i, s := range must(m.Simulate(t.Context(), solver.Trial{Years: years, Seed: 1, Threshold: threshold}, policies, nil)) {
			p := policies[i]
			near(t, "simulated gain", s.Mean, p.Gain, 5*s.SD/math.Sqrt(years)+1e-3)
			near(t, "simulated probability", s.Held, p.Probability, 5*math.Sqrt(p.Probability*(1-p.Probability)/years)+2.0/years)
			path := s.Paths[0]
			if len(path.Storage) != len(in.Stages)-start.Stage+1 || path.Gain[0] != start.Gain ||
				!slices.ContainsFunc(start.States, func(s mdp.State) bool { return s.Storage[0] == path.Storage[0] }) {
				t.Errorf("%+v does not begin at %+v", path, start)
			}
		}
	})
	if later == 0 || lost == 0 {
		t.Errorf("%d starts were within the year, and %d had lost a guarantee", later, lost)
	}
}

// A policy solved for the whole year is evaluated, simulated and replayed from a later start.
func TestFollowingAPolicyFromAnyStartAgainstExhaustiveSearch(t *testing.T) {
	forSmallInstances(t, 4, func(t *testing.T, d dice, in solver.Instance) {
		keepOnGrid(&in)
		model := compile(t, in)
		m, w := model.Tables(), newWorld(in, model)
		start, free := d.start(in, m, d.whole), must(model.SolveChance(t.Context(), nil)).Unconstrained.Tables()
		best := w.bestFromStart(start, nil, func(h history) float64 { return h.gain })
		near(t, "exact gain", must(free.Evaluate(t.Context(), start, true)).Gain, best, 1e-6)

		const years = 10_000
		s := must(sim.Simulate(t.Context(), m, start, sim.Trial{Years: years, Seed: 2}, []sim.Entrant{{Policy: free}}, func(int, int) {}))[0]
		near(t, "simulated gain", s.Mean, best, 5*s.SD/math.Sqrt(years)+1e-3)

		replayed := 0.0
		for _, state := range start.States {
			at := mdp.Position{Stage: start.Stage, Regime: state.Regime, Storage: state.Storage, Gain: start.Gain, Lost: start.Lost}
			past := slices.Repeat([]solver.Observation{{Regime: state.Regime}}, start.Stage)
			w.everyYear(past, state.Probability, func(year []solver.Observation, probability float64) {
				r := free.Replay(at.Start(), vec.Map(year[start.Stage:], func(o solver.Observation) sim.Observation {
					return sim.Observation{Regime: o.Regime, Inflow: o.Inflow, Price: o.Price}
				}))
				if replayed += probability * r.Gain; r.Held && start.Lost != 0 {
					t.Error("a guarantee lost before the start was held")
				}
			})
		}
		near(t, "replayed gain", replayed, best, 1e-6)
	})
}

func TestAStartWithinTheYearHasItsKnownAnswers(t *testing.T) {
	m := must(compile(t, reference(t, "surplus-bonus")).From(mdp.Position{Stage: 1, Storage: mdp.Lakes{7}}.Start()))
	c := must(m.SolveChance(t.Context(), nil))
	near(t, "unconstrained gain", c.Unconstrained.Gain, 590.902778, 1e-6)
	near(t, "dual bound", c.DualBound, 435.9875, 1e-6)
}

func TestAStartOutsideTheModelIsRefused(t *testing.T) {
	m := compile(t, soundInstance())
	for _, start := range []mdp.Start{
		{}, mdp.Position{Stage: 4}.Start(), mdp.Position{Stage: 1, Regime: 1}.Start(), mdp.Position{Storage: mdp.Lakes{81}}.Start(),
		{States: []mdp.State{{Probability: 0.6}, {Probability: 0.6}}},
	} {
		if _, err := m.From(start); err == nil {
			t.Errorf("%+v was accepted", start)
		}
	}
}
