package solver_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// now is at any stage and storage, with a gain so far and perhaps a promise missed.
func (d dice) now(in solver.Instance) *solver.Now {
	now := &solver.Now{Stage: d.IntN(len(in.Stages)), Storage: new(d.quarter(0, int(in.Reservoir.Capacity))), Gain: d.quarter(-5, 20)}
	for i, g := range in.Guarantees {
		if slices.Min(g.At) <= now.Stage && d.IntN(5) == 0 {
			now.Failed = append(now.Failed, i)
		}
	}
	return now
}

func (d dice) traces(count, stages int) (all [][]float64) {
	for range count {
		all = append(all, d.list(stages, func() float64 { return d.quarter(0, 3) }))
	}
	return all
}

func TestNowAgainstExhaustiveSearch(t *testing.T) {
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		if in.Regimes != nil {
			in.Timing = solver.HazardDecision // the search is told the regime before, and a plan from now is not
		}
		whole := compile(t, in)
		w := newWorld(in, whole)
		in.Now = d.now(in)
		m := compile(t, in)
		start := mdp.Start{Stage: in.Now.Stage, Gain: in.Now.Gain}
		for i, lost := range whole.Missed(in.Now.Stage, *in.Now.Storage) {
			if lost || slices.Contains(in.Now.Failed, i) {
				start.Lost |= 1 << i
			}
		}
		before := []float64{1}
		if start.Stage > 0 {
			before = law.RegimeShares(whole.Tables().Laws)[start.Stage-1]
		}
		for regime, share := range before {
			start.States = append(start.States, mdp.State{Regime: regime, Storage: mdp.Lakes{*in.Now.Storage}, Probability: share})
		}
		c := must(m.SolveChance(t.Context(), nil))
		near(t, "unconstrained gain", c.Unconstrained.Gain, w.bestFromStart(start, nil, func(h history) float64 { return h.gain }), 1e-7)
		for i, highest := range must(m.HighestProbabilities(t.Context())) {
			near(t, "highest probability", highest, w.bestFromStart(start, nil, func(h history) float64 { return indicator(!h.failed[i]) }), 1e-10)
			if asked := in.Promises()[i].Probability; c.Feasible && !start.Lost.Has(i) && c.Policy.Probabilities[i] < asked-1e-9 {
				t.Errorf("promise %d is still in play, and holds with %g of %g", i, c.Policy.Probabilities[i], asked)
			}
		}
	})
}

// Every policy's exact figures must be those of its own simulated years, whatever a forecast makes of the regimes.
func TestPoliciesUnderAForecastAgainstSimulation(t *testing.T) {
	forSmallInstances(t, 2, func(t *testing.T, d dice, in solver.Instance) {
		in.Now = d.now(in)
		in.Now.RecentInflows = d.list(d.IntN(4), func() float64 { return d.quarter(0, 4) })
		in.Forecast = &solver.Forecast{Traces: d.traces(1+d.IntN(9), 1+d.IntN(4))}
		m := compile(t, in)
		c, faith := must(m.SolveChance(t.Context(), nil)), must(m.SolveGoodFaith(t.Context(), nil))
		policies := []*solver.Policy{faith.Policy, c.Policy, must(m.SolveViability(t.Context(), math.Round(c.Policy.Gain), nil)).Policy}
		const years = 10_000
		for i, s := range must(m.Simulate(t.Context(), solver.Trial{Years: years, Seed: 1, Threshold: math.Round(c.Policy.Gain)}, policies, nil)) {
			p := policies[i]
			near(t, "simulated gain", s.Mean, p.Gain, 5*s.SD/math.Sqrt(years)+0.02)
			near(t, "simulated probability", s.Held, p.Probability, 5*math.Sqrt(p.Probability*(1-p.Probability)/years)+2.0/years)
		}
		for k, mean := range m.Coming().Inflows[:min(len(in.Forecast.Traces[0]), len(in.Stages)-in.Now.Stage)] {
			near(t, "mean inflow", mean, total(vec.Map(in.Forecast.Traces, func(trace []float64) float64 { return trace[k] }))/float64(len(in.Forecast.Traces)), 1e-9)
		}
		prospect := must(m.Prospect(t.Context(), faith.Policy, []float64{0.5}))
		near(t, "first storage", prospect.Storages[0][0], *in.Now.Storage, 1e-12)
		near(t, "last storage", prospect.MeanStorages[len(prospect.MeanStorages)-1], faith.Policy.Ledger.LastStorage, 1e-9)

		same := must(m.Under(t.Context(), solver.Stress{InflowScale: new(1.0)}))
		near(t, "gain under no stress", must(same.SolveChance(t.Context(), nil)).Unconstrained.Gain, c.Unconstrained.Gain, 1e-6)
		if _, err := must(m.Under(t.Context(), solver.Stress{InflowScale: new(0.5)})).Unchanged(t.Context(), c.Policy, nil); err != nil {
			t.Error(err)
		}
	})
}

func sure(inflow, price float64) solver.Law {
	return solver.Law{Inflow: &solver.Distribution{Values: []float64{inflow}}, Price: &solver.Distribution{Values: []float64{price}}}
}

// A dear first stage, after which the lake must hold 6 at the end of the third.
func forked(traces ...[]float64) solver.Instance {
	return solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 20, Initial: 6, MaxRelease: 6, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Stages:     []solver.Stage{{Law: sure(2, 100)}, {Law: sure(2, 1)}, {Law: sure(2, 1)}},
		Guarantees: []solver.Guarantee{{At: []int{3}, MinStorage: new(6.0), Probability: 1}},
		Forecast:   &solver.Forecast{Traces: traces},
	}
}

func TestThePolicyLearnsOnlyFromTheInflowsSoFar(t *testing.T) {
	for name, c := range map[string]struct {
		traces [][]float64
		gain   float64
	}{
		// Both must allow for the dry end, and sell 1. The wet one then sells 8 cheaply.
		"the same start":           {[][]float64{{1, 0, 0}, {1, 4, 4}}, 100 + 8.0/2},
		"a start that only hints":  {[][]float64{{1, 0, 0}, {1 + 1e-7, 4, 4}}, 100 + 8.0/2},
		"a start that tells apart": {[][]float64{{1, 0, 0}, {3, 4, 4}}, (100 + 600 + 5) / 2.0},
	} {
		near(t, name, must(compile(t, forked(c.traces...)).SolveChance(t.Context(), nil)).Policy.Gain, c.gain, 1e-3)
	}
}

func twoRivers() solver.Instance {
	in := forked()
	in.Forecast, in.Regimes = nil, &solver.Regimes{Names: []string{"dry", "wet"}, Initial: []float64{1, 3}}
	for t := range in.Stages {
		dry, wet := sure(0, 10), sure(0, 10)
		dry.Inflow, wet.Inflow = &solver.Distribution{Values: []float64{0, 2}, Weights: []float64{1, 3}}, &solver.Distribution{Values: []float64{2, 8}}
		if in.Stages[t] = (solver.Stage{Regimes: []solver.Law{dry, wet}}); t > 0 {
			in.Stages[t].Transition = [][]float64{{9, 1}, {2, 8}}
		}
	}
	return in
}

func TestTheRegimeFollowsBayesRule(t *testing.T) {
	in := twoRivers()
	// After an inflow of 2, dry has 1/4 × 3/4 against 3/4 × 1/2.
	for _, c := range []struct{ inflow, dry float64 }{{0, 1}, {-3, 1}, {2, 1.0 / 3}, {8, 0}, {500, 0}, {math.NaN(), 0.25}} {
		in.Now = &solver.Now{Stage: 1, Storage: new(5.0), RecentInflows: []float64{c.inflow}}
		near(t, "probability of a dry stage", must(solver.Check(in)).Coming().Rivers[0], 0.9*c.dry+0.2*(1-c.dry), 1e-4)
	}
}

func TestTheRecordTakesOverInTheRegimeThatTheTracesEndIn(t *testing.T) {
	in := twoRivers()
	for last, mean := range map[float64]float64{0: 0.9*1.5 + 0.1*5, 8: 0.2*1.5 + 0.8*5} {
		in.Forecast = &solver.Forecast{Traces: [][]float64{{2, last}}}
		near(t, "mean inflow after the forecast", must(solver.Check(in)).Coming().Inflows[2], mean, 1e-3)
	}
}

func TestAForecastKeepsThePricesThatGoWithItsInflows(t *testing.T) {
	in := forked([]float64{9})
	in.Stages[0].Law = solver.Law{Outcomes: []solver.Outcome{{Inflow: 1, Price: 80}, {Inflow: 9, Price: 20}}}
	near(t, "price in a flood", must(solver.Check(in)).Coming().Price(0.99), 20, 0)
}

func TestNextYearsOddsAgainstTwoYearsAsOne(t *testing.T) {
	forSmallInstances(t, 2, func(t *testing.T, d dice, in solver.Instance) {
		if keepOnGrid(&in); in.Regimes != nil || len(in.Demands) > 0 || len(in.Guarantees) != 1 || in.Practice != nil {
			return
		}
		stages := len(in.Stages)
		in.Guarantees[0].At = []int{1}
		in.Now = &solver.Now{Stage: 1, Storage: new(d.whole(0, int(in.Reservoir.Capacity)))}
		in.Forecast = &solver.Forecast{Traces: vec.Map(d.traces(6, stages), func(trace []float64) []float64 { return vec.Map(trace, math.Round) })}
		m := compile(t, in)
		next := must(m.Prospect(t.Context(), must(m.SolveChance(t.Context(), nil)).Policy, nil)).NextYear[0]

		both := in.Clone()
		both.Stages, both.Guarantees[0].At, both.FinalValue = slices.Repeat(both.Stages, 2), []int{stages + 1}, solver.FinalValue{}
		for _, values := range []*solver.PerStage{&both.Reservoir.Capacities, &both.Reservoir.MaxReleases, &both.Reservoir.Evaporation, &both.Production.Hours} {
			if len(*values) > 1 {
				*values = slices.Repeat(*values, 2)
			}
		}
		near(t, "highest odds next year", next.MaxProbability, must(compile(t, both).HighestProbabilities(t.Context()))[0], 1e-9)
		if next.Probability > next.MaxProbability {
			t.Errorf("%+v", next)
		}
	})
	// The advice empties the lake this year, and only the wettest of next year's three first inflows refills it.
	in := forked()
	in.Forecast, in.Guarantees[0].At, in.Now = nil, []int{1}, &solver.Now{Stage: 1, Storage: new(6.0)}
	in.Stages[0].Inflow.Values = []float64{0, 2, 6}
	m := compile(t, in)
	if next := must(m.Prospect(t.Context(), must(m.SolveChance(t.Context(), nil)).Policy, nil)).NextYear[0]; math.Abs(next.Probability-1.0/3) > 1e-9 || next.MaxProbability != 1 {
		t.Errorf("next year has %+v", next)
	}
	// The turbines take 6 of a last flood, and the rest is left for next year.
	prospect := must(m.Prospect(t.Context(), must(m.SolveChance(t.Context(), nil)).Policy, nil))
	for inflow, odds := range map[float64]float64{8: 1.0 / 3, 10: 2.0 / 3, 12: 1} {
		near(t, "odds after a flood", prospect.NextYearAfter(solver.Moment{Stage: 2, Observation: solver.Observation{Inflow: inflow, Price: 1}})[0], odds, 1e-9)
	}
}

func TestASeasonsTracesHaveItsExceedances(t *testing.T) {
	in := reference(t, "paper")
	levels := []solver.Exceedance{{Probability: 0.5, Volume: 60}, {Probability: 0.9, Volume: 56}, {Probability: 0.1, Volume: 68}}
	in.Forecast = &solver.Forecast{Season: &solver.Season{From: new(3), To: new(6), Exceedance: levels}}
	for _, now := range []solver.Now{{Stage: 1}, {Stage: 3}, {Stage: 5, RecentInflows: []float64{99, 4, 7}}} {
		now.Storage = new(40.0)
		in.Now = &now
		volumes := vec.Map(must(solver.Check(in)).Traces(), func(trace []float64) float64 {
			if len(trace) != 7-now.Stage {
				t.Fatalf("a trace from stage %d has %d stages", now.Stage, len(trace))
			}
			return total(trace[max(0, 3-now.Stage):]) + total(now.RecentInflows[min(1, len(now.RecentInflows)):])
		})
		for _, e := range levels {
			above := len(slices.DeleteFunc(slices.Clone(volumes), func(volume float64) bool { return volume <= e.Volume }))
			near(t, "share above", float64(above)/float64(len(volumes)), e.Probability, 1e-9)
		}
	}
}

func TestADoubtfulForecastIsSaidToBe(t *testing.T) {
	level := func(count, stages int, inflow float64) *solver.Forecast {
		return &solver.Forecast{Traces: slices.Repeat([][]float64{slices.Repeat([]float64{inflow}, stages)}, count)}
	}
	varied := level(30, 6, 16)
	for i := range varied.Traces {
		varied.Traces[i] = slices.Repeat([]float64{10 + float64(i)/3}, 6)
	}
	season := &solver.Forecast{Season: &solver.Season{From: new(1), To: new(7), Exceedance: []solver.Exceedance{{Probability: 0.9, Volume: 90}, {Probability: 0.1, Volume: 150}}}}
	for words, forecast := range map[string]*solver.Forecast{
		"": varied, "narrow beside the grid": level(30, 6, 16), "too short": level(30, 1, 16), "far outside the record": level(30, 6, 500), "single trace": level(1, 6, 16),
		"only 5 traces": level(5, 6, 16), "below 0": level(30, 6, -1), "season has begun": season,
	} {
		in := reference(t, "paper")
		in.Now, in.Forecast = &solver.Now{Stage: 2, Storage: new(40.0)}, forecast
		if said := strings.Join(must(solver.Check(in)).Warnings(), " "); !strings.Contains(said, words) || words == "" && said != "" {
			t.Errorf("%q is not %q", said, words)
		}
	}
}

func TestFaultsOfNowAndOfAForecastAreNamed(t *testing.T) {
	levels := func(probabilities ...float64) (all []solver.Exceedance) {
		for i, p := range probabilities {
			all = append(all, solver.Exceedance{Probability: p, Volume: float64(10 + i)})
		}
		return all
	}
	season := func(from, to int, e []solver.Exceedance) func(*solver.Instance) {
		return func(in *solver.Instance) {
			in.Forecast = &solver.Forecast{Season: &solver.Season{From: &from, To: &to, Exceedance: e}}
		}
	}
	for _, c := range []struct {
		field  string
		change func(*solver.Instance)
	}{
		{"now.stage", func(in *solver.Instance) { in.Now.Stage = 5 }},
		{"now.storage", func(in *solver.Instance) { in.Now.Storage = nil }},
		{"now.storage", func(in *solver.Instance) { in.Now.Storage = new(11.0) }},
		{"now.level", func(in *solver.Instance) { in.Now.Storage, in.Now.Level = nil, new(700.0) }},
		{"now.failed", func(in *solver.Instance) { in.Now.Failed = []int{0} }},
		{"now.failed", func(in *solver.Instance) { in.Now.Failed = []int{1} }},
		{"now.date", func(in *solver.Instance) { in.Now.Date = "1 April" }},
		{"now.recent_inflows[0]", func(in *solver.Instance) { in.Now.RecentInflows = []float64{math.Inf(1)} }},
		{"now.past[0].stage", func(in *solver.Instance) { in.Now.Past = []solver.PastStorage{{Stage: 1}} }},
		{"now.previous.stage", func(in *solver.Instance) { in.Now.Previous = &solver.PreviousOutlook{Stage: 2} }},
		{"forecast", func(in *solver.Instance) { in.Forecast = &solver.Forecast{} }},
		{"forecast.unit", func(in *solver.Instance) { in.Forecast = &solver.Forecast{Unit: "cfs", Traces: [][]float64{{1}}} }},
		{"forecast.traces[1]", func(in *solver.Instance) { in.Forecast = &solver.Forecast{Traces: [][]float64{{1}, {1, 2}}} }},
		{"forecast.traces[0]", func(in *solver.Instance) { in.Forecast = &solver.Forecast{Traces: [][]float64{{}}} }},
		{"forecast.season.to", season(0, 0, levels(0.9, 0.1))},
		{"forecast.season.to", season(3, 2, levels(0.9, 0.1))},
		{"forecast.season.exceedance", season(1, 3, levels(0.5))},
		{"forecast.season.exceedance", season(1, 3, levels(0.1, 0.9))},
		{"forecast.season.exceedance[0].probability", season(1, 3, levels(90, 0.1))},
	} {
		in := reference(t, "next-now")
		c.change(&in)
		_, err := solver.Check(in)
		if faults, _ := errors.AsType[solver.FieldErrors](err); len(faults) != 1 || faults[0].Field != c.field {
			t.Errorf("want a fault at %s, got %v", c.field, err)
		}
	}
}

func TestALakeJustShortOfItsFloorHasNoOdds(t *testing.T) {
	for _, floor := range []float64{6, 6.5} {
		for short, odds := range map[float64]float64{0.05: 0, 0: 1, -0.05: 1} {
			in := forked([]float64{0.25})
			in.Guarantees[0].MinStorage, in.Now = &floor, &solver.Now{Stage: 2, Storage: new(floor - 0.25 - short)}
			near(t, "highest probability", must(compile(t, in).HighestProbabilities(t.Context()))[0], odds, 0)
		}
	}
}

// The first inflow says nothing of the last, which fills the lake in half the traces.
func TestThePolicyLearnsLittleFromNoise(t *testing.T) {
	d, claimed, honest := dice{rand.New(rand.NewPCG(1, 2))}, 0.0, 0.0
	for range 20 {
		in, paired := forked(), forked()
		for range 50 {
			first, last := 2+0.9*d.Float64(), 14*d.whole(0, 1)
			in.Forecast.Traces = append(in.Forecast.Traces, []float64{first, 0, last})
		}
		for _, start := range in.Forecast.Traces {
			for _, end := range in.Forecast.Traces[:40] {
				paired.Forecast.Traces = append(paired.Forecast.Traces, []float64{start[0], 0, end[2]})
			}
		}
		in.Forecast.Traces, in.Guarantees[0].Probability, paired.Guarantees[0].Probability = in.Forecast.Traces[:40], 0.75, 0.75
		claimed += must(compile(t, in).SolveChance(t.Context(), nil)).DualBound
		honest += must(compile(t, paired).SolveChance(t.Context(), nil)).DualBound
	}
	near(t, "the claim over that with every start before every end", claimed/honest, 1, 0.01)
}

func TestAWetterStartToAStaleSeasonDoesNotDryItsEnd(t *testing.T) {
	in := twoRivers()
	shapes := [][]float64{{6, 3}, {8, 5}, {10, 4}, {12, 7}, {14, 6}, {16, 9}}
	in.Forecast = &solver.Forecast{Season: &solver.Season{
		From: new(0), To: new(1), Shapes: shapes, Exceedance: []solver.Exceedance{{Probability: 0.9, Volume: 9}, {Probability: 0.1, Volume: 25}},
	}}
	before := 0.0
	for _, arrived := range []float64{4, 8, 12, 16} {
		in.Now = &solver.Now{Stage: 1, Storage: new(5.0), RecentInflows: []float64{arrived}}
		problem := must(solver.Check(in))
		rest := problem.Coming().Inflows[0]
		if rest <= before || !strings.Contains(strings.Join(problem.Warnings(), ""), "looks stale") {
			t.Errorf("after %g, %g is to come, against %g after less: %v", arrived, rest, before, problem.Warnings())
		}
		before = rest
	}
}
