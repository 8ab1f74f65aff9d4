package solver_test

import (
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// everyYear calls visit with each year that the model can draw, and its probability.
func (w *world) everyYear(year []solver.Observation, probability float64, visit func([]solver.Observation, float64)) {
	if len(year) == len(w.Stages) {
		visit(year, probability)
		return
	}
	before := 0
	if len(year) > 0 {
		before = year[len(year)-1].Regime
	}
	w.outcomes(len(year), before, func(o solver.Observation, p float64) {
		w.everyYear(append(slices.Clone(year), o), probability*p, visit)
	})
}

// keepOnGrid rounds every volume, so that real years and the model's are the same.
func keepOnGrid(in *solver.Instance) {
	round := func(values []float64) {
		for i := range values {
			values[i] = math.Round(values[i])
		}
	}
	for _, stage := range in.Stages {
		for _, law := range append(slices.Clone(stage.Regimes), stage.Law) {
			for i := range law.Outcomes {
				law.Outcomes[i].Inflow = math.Round(law.Outcomes[i].Inflow)
			}
			if law.Inflow != nil {
				round(law.Inflow.Values)
			}
		}
	}
	for _, demand := range in.Demands {
		round(demand.Volumes)
		for i, step := range demand.Rationing {
			demand.Rationing[i].Share = math.Round(step.Share)
		}
	}
	in.Reservoir.Initial, in.Reservoir.Evaporation = math.Round(in.Reservoir.Initial), nil
}

func TestReplayOfEveryPossibleYearGivesTheExactFigures(t *testing.T) {
	forSmallInstances(t, 4, func(t *testing.T, d dice, in solver.Instance) {
		keepOnGrid(&in)
		in.Practice = &solver.Practice{RuleCurve: solver.PerStage{d.whole(0, 3)}}
		if d.IntN(2) == 0 {
			in.Practice = &solver.Practice{Releases: d.list(len(in.Stages), func() float64 { return d.whole(0, 2) })}
		}
		m := compile(t, in)
		w, threshold := newWorld(in, m), d.threshold(m, t)
		free, practice, v := must(m.SolveChance(t.Context(), nil)).Unconstrained, m.FollowPractice(), must(m.SolveViability(t.Context(), threshold, nil))
		var freeGain, practiceGain, practiceHeld, success float64
		w.everyYear(nil, 1, func(year []solver.Observation, probability float64) {
			freeGain += probability * free.Replay(year).Gain
			practiceGain += probability * practice.Replay(year).Gain
			practiceHeld += probability * indicator(practice.Replay(year).Held)
			r := v.Policy.Replay(year)
			success += probability * indicator(r.Held && r.Gain >= threshold-1e-9)
		})
		near(t, "unconstrained gain", freeGain, free.Gain, 1e-6)
		near(t, "the practice's gain", practiceGain, practice.Gain, 1e-6)
		near(t, "the practice's probability", practiceHeld, practice.Probability, 1e-9)
		if success < v.Low-1e-7 || success > v.High+2e-6 {
			t.Errorf("replayed success %v is outside [%v, %v]", success, v.Low, v.High)
		}
	})
}

func TestReplayNeverMissesALevelThroughRounding(t *testing.T) {
	in := soundInstance()
	in.Guarantees[0].At, in.Guarantees[0].MinStorage, in.Guarantees[0].Probability = []int{1}, new(44.0), 1
	policy := must(compile(t, in).SolveChance(t.Context(), nil)).Policy
	for _, c := range []struct {
		inflow, storage float64
		held            bool
	}{{3.9, 3.9, false}, {4, 44, true}, {4.01, 44, true}, {5.99, 44, true}, {43.3, 44, true}, {44.7, 44.7, true}, {500, 80, true}} {
		// At this price, far above any in the model, only the level holds water back.
		year := slices.Repeat([]solver.Observation{{Inflow: c.inflow, Price: 900}}, 4)
		if r := policy.Replay(year); r.Held != c.held || math.Abs(r.Storage[1]-c.storage) > 1e-9 {
			t.Errorf("inflow %v: storage %v, held %v; want %v, %v", c.inflow, r.Storage[1], r.Held, c.storage, c.held)
		}
	}
}

func TestForesightAgainstExhaustiveSearch(t *testing.T) {
	forSmallInstances(t, 4, func(t *testing.T, d dice, in solver.Instance) {
		keepOnGrid(&in)
		var year []solver.Observation
		in.Regimes, in.Timing = nil, ""
		for stage := range in.Stages {
			year = append(year, solver.Observation{Inflow: d.whole(0, 4), Price: d.whole(-3, 9)})
			in.Stages[stage] = solver.Stage{Law: solver.Law{Outcomes: []solver.Outcome{{Inflow: year[stage].Inflow, Price: year[stage].Price}}}}
		}
		m := compile(t, in)
		w, got := newWorld(in, m), m.Foresight(year)
		near(t, "gain", got.Gain, w.best(nil, func(h history) score { return score{h.gain} })[0], 1e-6)
		kept := w.best(nil, func(h history) score { return score{indicator(h.held()), h.gain} })
		near(t, "can keep", indicator(got.CanKeep), kept[0], 0)
		near(t, "gain when kept", got.KeptGain, kept[1], 1e-6)
	})
}

// Advice at the first stage, averaged over that stage's outcomes, must come to the policy's own figures.
func TestAdviceAveragesToThePolicy(t *testing.T) {
	forSmallInstances(t, 4, func(t *testing.T, d dice, in solver.Instance) {
		keepOnGrid(&in)
		m := compile(t, in)
		w, threshold := newWorld(in, m), d.threshold(m, t)
		free, v := must(m.SolveChance(t.Context(), nil)).Unconstrained, must(m.SolveViability(t.Context(), threshold, nil))
		var gain, success float64
		w.outcomes(0, 0, func(o solver.Observation, probability float64) {
			now := solver.Moment{Storage: in.Reservoir.Initial, Observation: o}
			gain += probability * must(free.Advise(t.Context(), now)).Outlook.Gain
			success += probability * must(v.Policy.Advise(t.Context(), now)).Outlook.Viability
		})
		near(t, "gain", gain, free.Gain, 1e-6)
		near(t, "probability of success", success, v.Low, 1e-7)
	})
}

func TestWaterValuesAndGuideCurveAgainstExhaustiveSearch(t *testing.T) {
	forSmallInstances(t, 3, func(t *testing.T, _ dice, in solver.Instance) {
		m := compile(t, in)
		w := newWorld(in, m)
		from := func(storage float64, judge func(history) float64) float64 {
			return w.bestFrom(history{storage: storage}, nil, func(h history) score { return score{judge(h)} })[0]
		}
		gain := func(h history) float64 { return h.gain }
		values := must(m.SolveChance(t.Context(), nil)).Unconstrained.WaterValues([]float64{1})
		near(t, "water value", values[0][0], (from(2, gain)-from(0, gain))/2, 1e-6)

		least := math.NaN()
		for storage := in.Reservoir.Capacity; storage >= 0; storage-- {
			if from(storage, func(h history) float64 { return indicator(!h.failed[0]) }) >= in.Guarantees[0].Probability-1e-9 {
				least = storage
			}
		}
		if got := must(m.GuideCurve(t.Context(), 0))[0]; got == nil && !math.IsNaN(least) || got != nil && *got != least {
			t.Errorf("the guide curve starts at %v, want %v", got, least)
		}
	})
}

func TestSpillNeverWinsATie(t *testing.T) {
	// The last water is worth nothing and the ceiling has passed, so every spill in the later stages ties.
	in := soundInstance()
	in.Reservoir.MaxRelease, in.Reservoir.MaxSpill = 2, 40
	in.Guarantees = []solver.Guarantee{{At: []int{1}, MaxStorage: new(60.0), Probability: 1}}
	for _, timing := range []solver.Timing{solver.HazardDecision, solver.DecisionHazard} {
		// The wettest first stage ends at 40 + 30 − 2, which is 8 too many. A plan must cover it every year.
		in.Timing = timing
		want := map[solver.Timing]float64{solver.HazardDecision: 8.0 / 3, solver.DecisionHazard: 8}[timing]
		m := compile(t, in)
		near(t, "spill of the chance policy", must(m.SolveChance(t.Context(), nil)).Policy.Ledger.DeliberateSpill, want, 1e-9)
		near(t, "spill of the viability policy", must(m.SolveViability(t.Context(), 0, nil)).Policy.Ledger.DeliberateSpill, want, 1e-9)
	}
}

func TestDemandsAreServedInTheirOrder(t *testing.T) {
	in := soundInstance()
	in.Stages, in.Guarantees, in.Reservoir.Initial, in.Reservoir.DeadStorage = in.Stages[:1], nil, 4, 2
	in.Demands = []solver.Demand{{Volumes: solver.PerStage{8}}, {Volumes: solver.PerStage{10}, Turbined: true}}
	// Above the dead storage there are 6, 12 or 32 hm³.
	l := must(compile(t, in).SolveChance(t.Context(), nil)).Policy.Ledger
	near(t, "first shortfall", l.Demands[0].Shortfall, 2.0/3, 1e-12)
	near(t, "second shortfall", l.Demands[1].Shortfall, (10+6)/3.0, 1e-12)
	near(t, "its probability", l.Demands[1].Probabilities[0], 2.0/3, 1e-12)
	near(t, "energy", l.Energy, 66*(0+4+24)/3.0, 1e-9)
}
