package solver_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/forebay-hydro/forebay/solver"
)

// frequencies is the long run over randomised policies, as a linear programme: its variables are the shares of
// years in which each action is taken in each state, and as many years start in a state as end in it.
type frequencies struct {
	gains []float64
	// rows are all 0, but the first, which says that the shares of a year's first stage add up to 1.
	rows []map[int]float64
	kept []map[int]float64
	// together sums the variables of the years that keep every guarantee.
	together map[int]float64
}

func laterWorld(in solver.Instance, m *solver.Model) *world {
	w := newWorld(in, m)
	w.carried = in.Regimes != nil && in.Regimes.YearEnd != nil
	return w
}

func (w *world) frequencies() *frequencies {
	f := &frequencies{rows: []map[int]float64{{}}, together: map[int]float64{}}
	for range w.Promises() {
		f.kept = append(f.kept, map[int]float64{})
	}
	// balance[state] is what leaves a state less what enters it.
	balance, queue := map[history]map[int]float64{}, []history{}
	row := func(h history) map[int]float64 {
		if balance[h] == nil {
			balance[h], queue = map[int]float64{}, append(queue, h)
			f.rows = append(f.rows, balance[h])
		}
		return balance[h]
	}
	variable := func() int { f.gains = append(f.gains, 0); return len(f.gains) - 1 }
	take := func(v int, share float64, from history, e event, a action) {
		h := w.follow(from, e.regime, a, nil)
		f.gains[v], h.gain, h.charge = f.gains[v]+share*(h.gain-h.charge), 0, 0
		if h.stage == len(w.Stages) {
			for i := range f.kept {
				f.kept[i][v] += share * indicator(!h.failed[i])
			}
			f.together[v] += share * indicator(h.held())
			h = history{regime: h.regime * int(indicator(w.carried)), storage: h.storage}
		}
		row(h)[v] -= share
	}
	for row(history{storage: w.Reservoir.Initial}); len(queue) > 0; queue = queue[1:] {
		h, events := queue[0], w.events(queue[0].stage, queue[0].regime, queue[0].storage)
		visit := func() int {
			v := variable()
			balance[h][v], f.rows[0][v] = 1, indicator(h.stage == 0)
			return v
		}
		if w.Timing == solver.DecisionHazard {
			for plan := range int(w.Reservoir.MaxRelease+w.Reservoir.MaxSpill) + 1 {
				v := visit()
				for _, e := range events {
					actions := w.actions(h.stage, h.storage, e)
					take(v, e.probability, h, e, actions[min(plan, len(actions)-1)])
				}
			}
			continue
		}
		visits := visit()
		for _, e := range events {
			met := map[int]float64{visits: -e.probability}
			for _, a := range w.actions(h.stage, h.storage, e) {
				v := variable()
				met[v] = 1
				take(v, 1, h, e, a)
			}
			f.rows = append(f.rows, met)
		}
	}
	return f
}

// best maximises an objective with the guarantees kept as asked, by the two phases of the simplex method. It is NaN if they cannot be.
func (f *frequencies) best(objective map[int]float64, asked []float64) float64 {
	rows := slices.Concat(f.rows, f.kept[:len(asked)])
	real := len(f.gains) + len(asked)
	tableau, basis := make([][]float64, len(rows)+2), make([]int, len(rows))
	for i := range tableau {
		tableau[i] = make([]float64, real+1)
	}
	costs, deficits := tableau[len(rows)], tableau[len(rows)+1]
	for i, row := range rows {
		for v, coefficient := range row {
			tableau[i][v] = coefficient
		}
		if g := i - len(f.rows); g >= 0 {
			tableau[i][len(f.gains)+g], tableau[i][real] = -1, asked[g]
		}
		tableau[0][real], basis[i] = 1, -1-i // an artificial variable, which needs no column
		floats.Sub(deficits, tableau[i])
	}
	for v, coefficient := range objective {
		costs[v] = -coefficient
	}
	pivot := func(row, v int) {
		floats.Scale(1/tableau[row][v], tableau[row])
		for i, other := range tableau {
			if i != row && other[v] != 0 {
				floats.AddScaled(other, -other[v], tableau[row])
			}
		}
		basis[row] = v
	}
	const tiny = 1e-9
	improve := func(by []float64) {
		for steps := 0; ; steps++ {
			entering := floats.MinIdx(by[:real])
			if steps > 5000 { // Bland's rule, which cannot cycle
				entering = max(0, slices.IndexFunc(by[:real], func(cost float64) bool { return cost < -tiny }))
			}
			if by[entering] >= -tiny {
				return
			}
			leaving, least := -1, math.Inf(1)
			for i := range basis {
				if a := tableau[i][entering]; a > 1e-7 {
					ratio := max(0, tableau[i][real]) / a
					if ratio < least-1e-13 || ratio < least+1e-13 && (steps > 5000 && basis[i] < basis[leaving] || steps <= 5000 && a > tableau[leaving][entering]) {
						leaving, least = i, ratio
					}
				}
			}
			pivot(leaving, entering)
		}
	}
	if improve(deficits); deficits[real] < -1e-8 {
		return math.NaN()
	}
	for i, v := range basis {
		if largest := floats.MaxIdx(absolute(tableau[i][:real])); v < 0 && math.Abs(tableau[i][largest]) > 1e-7 {
			pivot(i, largest)
		}
	}
	improve(costs)
	return costs[real]
}

func absolute(values []float64) []float64 {
	sizes := slices.Clone(values)
	for i, value := range sizes {
		sizes[i] = math.Abs(value)
	}
	return sizes
}

// refilling lets the lake rise in every year, so that no start rules out what the programme may choose.
func refilling(in *solver.Instance) {
	in.Stages = slices.Clone(in.Stages)
	flood := solver.Law{Inflow: &solver.Distribution{Values: []float64{0, 1, 12}, Weights: []float64{8, 3, 1}}, Price: &solver.Distribution{Values: []float64{2, 7}}}
	if in.Regimes == nil {
		in.Stages[0].Law = flood
	} else {
		in.Stages[0].Regimes = []solver.Law{flood, flood}
	}
}

func TestTheLongRunAgainstALinearProgramme(t *testing.T) {
	statuses := map[solver.Status]int{}
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		refilling(&in)
		in.Guarantees, in.FinalValue = in.Guarantees[:min(2, len(in.Guarantees))], solver.FinalValue{}
		if d.IntN(4) > 0 {
			c := must(compile(t, in).YearAfterYear().SolveChance(t.Context(), nil))
			for i, free := range c.Unconstrained.Probabilities {
				ask(&in, i, min(1, max(0.01, free+d.whole(1, 7)/8/float64(len(in.Promises()))*(c.Guarantees[i].MaxProbability-free))))
			}
		}
		m := compile(t, in)
		c, f := must(m.YearAfterYear().SolveChance(t.Context(), nil)), laterWorld(in, m).frequencies()
		statuses[c.Status]++
		money, asked := maps.Collect(slices.All(f.gains)), []float64{}
		for i, g := range in.Promises() {
			asked = append(asked, g.Probability)
			near(t, "a guarantee's highest share", c.Guarantees[i].MaxProbability, f.best(f.kept[i], nil), 1e-7)
			if c.Feasible && c.Policy.Probabilities[i] < g.Probability-1e-9 {
				t.Errorf("guarantee %d holds in %v of years, not %v", i, c.Policy.Probabilities[i], g.Probability)
			}
		}
		near(t, "the highest share of all together", c.MaxProbability, f.best(f.together, nil), 1e-7)
		if !charged(in) {
			near(t, "unconstrained gain", c.Unconstrained.Gain, f.best(money, nil), 1e-6)
		}
		best := f.best(money, asked)
		if c.Unsettled || math.IsNaN(best) != (c.Status == solver.StatusInfeasible) {
			t.Fatalf("the status is %s, unsettled is %v, and the programme earns %v", c.Status, c.Unsettled, best)
		}
		if !math.IsNaN(best) {
			near(t, "dual bound", c.DualBound, best, 1e-5)
		}
		l := c.Policy.Ledger
		served := 0.0
		for _, demand := range l.Demands {
			served += demand.Owed - demand.Shortfall
		}
		near(t, "the water of an average year, which leaves the lake as it was", l.Release+l.Spill+l.Evaporation+served, l.Inflow, 1e-7)
	})
	for _, status := range []solver.Status{solver.StatusSlack, solver.StatusOptimal, solver.StatusInfeasible} {
		if statuses[status] == 0 && !testing.Short() {
			t.Errorf("no instance ended as %s", status)
		}
	}
	t.Log(statuses)
}

func TestSustainedValueRepeatsItself(t *testing.T) {
	priced := 0
	forSmallInstances(t, 3, func(t *testing.T, _ dice, in solver.Instance) {
		refilling(&in)
		in.FinalValue.Kind = solver.FinalSustained
		m := compile(t, in)
		c, w := must(m.YearAfterYear().SolveChance(t.Context(), nil)), laterWorld(in, m)
		if warned := slices.ContainsFunc(m.Warnings(), func(s string) bool { return strings.Contains(s, "revenue alone") }); warned != (c.Status == solver.StatusInfeasible) {
			t.Errorf("the long run is %s, and the warnings are %q", c.Status, m.Warnings())
		}
		yearFrom := func(regime int, storage float64) float64 {
			return w.bestFrom(history{regime: regime, storage: storage}, nil, func(h history) score {
				value := h.gain - h.charge
				for i, g := range c.Guarantees {
					value += g.Multiplier * indicator(!h.failed[i])
				}
				return score{value}
			})[0]
		}
		priced += int(indicator(c.Status == solver.StatusOptimal))
		for state, value := range m.Tables().Final {
			regime, x := state/m.Tables().Storages, state%m.Tables().Storages
			near(t, "final value", value, yearFrom(regime, float64(x))-yearFrom(regime, *in.FinalValue.Target), 1e-5)
		}
	})
	if priced == 0 {
		t.Error("no guarantee had a price")
	}
}

func surely(inflow, price float64) solver.Stage {
	return solver.Stage{Law: solver.Law{Outcomes: []solver.Outcome{{Inflow: inflow, Price: price}}}}
}

func TestALakeThatTakesYearsToFill(t *testing.T) {
	for _, capacity := range []float64{2, 7, 60} {
		in := solver.Instance{
			Reservoir: solver.Reservoir{Capacity: capacity, MaxRelease: capacity, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
			Stages:   []solver.Stage{surely(1, 10)},
			Practice: &solver.Practice{Releases: solver.PerStage{0}},
		}
		later := compile(t, in).YearAfterYear()
		near(t, "gain of selling each year's inflow", must(later.SolveChance(t.Context(), nil)).Policy.Gain, 10, 1e-8)
		// A schedule that releases nothing takes as many years to fill the lake, and then spills for ever.
		if idle := later.FollowPractice(); idle.StartStorage(0.01) != capacity || math.Abs(idle.Ledger.Spill-1) > 1e-8 {
			t.Errorf("capacity %v: an idle lake starts at %v and spills %v", capacity, idle.StartStorage(0.01), idle.Ledger.Spill)
		}
	}
}

func TestALakeThatGoesRoundInACycle(t *testing.T) {
	// The floor can only be met after a year that sold nothing, and the ceiling only by selling both years' water.
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 2, MaxRelease: 2, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Stages: []solver.Stage{surely(1, 0), surely(0, 10)},
		Guarantees: []solver.Guarantee{
			{At: []int{1}, MinStorage: new(2.0), Probability: 0.5}, {At: []int{2}, MaxStorage: new(0.0), Probability: 0.5},
		},
	}
	c := must(compile(t, in).YearAfterYear().SolveChance(t.Context(), nil))
	if near(t, "bound of a two-year round", c.DualBound, 10, 1e-6); c.Unsettled || c.Status == solver.StatusInfeasible || math.Abs(c.MaxProbability-0.5) > 1e-9 {
		t.Errorf("got %+v", c)
	}
}

func TestALakeThatNeverRefillsSettlesWhereItsStartAllows(t *testing.T) {
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 10, MaxRelease: 3, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Stages:     []solver.Stage{surely(0, 10)},
		Guarantees: []solver.Guarantee{{At: []int{1}, MinStorage: new(5.0), Probability: 0.9}},
	}
	for initial, share := range map[float64]float64{4: 0, 5: 1, 9.5: 1} {
		in.Reservoir.Initial = initial
		c := must(compile(t, in).YearAfterYear().SolveChance(t.Context(), nil))
		if c.Feasible != (share == 1) || c.MaxProbability != share || c.Policy.Probability != share || math.Abs(c.Policy.Gain) > 1e-9 || c.Unsettled {
			t.Errorf("from %v: %+v, with a policy of %+v", initial, c, c.Policy.Evaluation)
		}
	}
}

func TestLongRunYearsAreSimulatedAndReplayedAsEvaluated(t *testing.T) {
	forSmallInstances(t, 1, func(t *testing.T, d dice, in solver.Instance) {
		refilling(&in)
		m := compile(t, in).YearAfterYear()
		p := must(m.SolveChance(t.Context(), nil)).Policy
		const years = 40_000
		sample := must(m.Simulate(t.Context(), solver.Trial{Years: years, Seed: 3}, []*solver.Policy{p}, nil))[0]
		near(t, "simulated gain", sample.Mean, p.Gain, 1e-7+5*sample.SD/math.Sqrt(years))
		near(t, "simulated share", sample.Held, p.Probability, 5*0.5/math.Sqrt(years))

		w, regime, drawn := laterWorld(in, m), 0, make([][]solver.Observation, 5)
		for i := range drawn {
			for stage := range in.Stages {
				var all []solver.Observation
				w.outcomes(stage, regime, func(o solver.Observation, _ float64) { all = append(all, o) })
				drawn[i] = append(drawn[i], all[d.IntN(len(all))])
				regime = drawn[i][stage].Regime
			}
		}
		storage := in.Reservoir.Initial
		for i, year := range p.ReplayInTurn(drawn) {
			near(t, "the storage carried over", year.Storage[0], storage, 0)
			if storage = year.Storage[len(in.Stages)]; i == 0 && !slices.Equal(year.Storage, p.Replay(drawn[0]).Storage) {
				t.Error("the first year is not that of a plain replay")
			}
		}
		if p.ReplayInTurn([][]solver.Observation{drawn[0][1:]}) != nil {
			t.Error("a year that is not whole was replayed")
		}
	})
}

func TestTheLongRunHasNoGainTarget(t *testing.T) {
	m := compile(t, solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 2, MaxRelease: 2, Step: 1}, Production: solver.Production{MWhPerHm3: 1}, Stages: []solver.Stage{surely(1, 10)},
	}).YearAfterYear()
	_, viability := m.SolveViability(t.Context(), 5, nil)
	_, mapped := m.SolveMap(t.Context(), 5, 0, 10, nil)
	for _, err := range []error{viability, mapped, m.SolveAlternatives(t.Context(), nil)} {
		if err == nil || !strings.Contains(err.Error(), "one year") {
			t.Errorf("got %v", err)
		}
	}
}
