package solver_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func reference(t testing.TB, name string) (in solver.Instance) {
	t.Helper()
	if err := json.Unmarshal(must(os.ReadFile("testdata/"+name+".json")), &in); err != nil {
		t.Fatal(err)
	}
	return in
}

func TestRunningOutOfIterationsIsNoConflict(t *testing.T) {
	in := reference(t, "paper")
	in.Guarantees = []solver.Guarantee{
		{At: []int{7, 8}, MinStorage: new(50.0), Probability: 0.9},
		{At: []int{6}, MaxStorage: new(40.0), Probability: 0.1},
		{At: []int{11}, MinStorage: new(60.0), Probability: 0.6},
	}
	full := must(compile(t, in).SolveChance(t.Context(), nil))
	if !full.Feasible || full.Status != solver.StatusOptimal {
		t.Fatalf("with enough iterations: %s", full.Status)
	}
	for _, limit := range []int{1, 2, 3, 5} {
		in.Method.MaxIterations = limit
		c := must(compile(t, in).SolveChance(t.Context(), nil))
		conflicts := slices.ContainsFunc(c.Guarantees, func(g solver.PricedGuarantee) bool { return g.Conflicts })
		if c.Status != solver.StatusLimit || conflicts || c.Deficit != 0 {
			t.Errorf("%d iterations: status %s, deficit %v, %+v", limit, c.Status, c.Deficit, c.Guarantees)
		}
	}
}

// However few the iterations, what a search states must be true.
func TestAShortSearchStatesNothingFalse(t *testing.T) {
	limited := 0
	forSmallInstances(t, 10, func(t *testing.T, d dice, in solver.Instance) {
		unsustained(&in)
		makeBinding(t, d, &in)
		full := must(compile(t, in).SolveChance(t.Context(), nil))
		in.Method.MaxIterations = 1 + d.IntN(2)
		c := must(compile(t, in).SolveChance(t.Context(), nil))
		if c.Status == solver.StatusLimit {
			limited++
		} else if c.Status != full.Status {
			t.Errorf("status %s, but it is %s", c.Status, full.Status)
		}
		for i, g := range c.Guarantees {
			if g.CostAlone != nil {
				near(t, "cost alone", *g.CostAlone, *full.Guarantees[i].CostAlone, 1e-3)
				near(t, "cost added", *g.CostAdded, *full.Guarantees[i].CostAdded, 1e-3)
			}
		}
	})
	if limited == 0 {
		t.Error("no search ran out")
	}
}

func TestTheBalancedSearchGivesItsStatus(t *testing.T) {
	m := compile(t, reference(t, "surplus-bonus"))
	for asked, want := range map[float64]solver.Status{0: solver.StatusSlack, 0.5: solver.StatusOptimal, 0.9: solver.StatusInfeasible} {
		if b := must(m.SolveBalanced(t.Context(), 450, asked, nil, nil)); b.Status != want {
			t.Errorf("asked for %v: %s, want %s", asked, b.Status, want)
		}
	}
}

// scribble overwrites every number that v reaches.
func scribble(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			scribble(v.Field(i))
		}
	case reflect.Slice:
		for i := range v.Len() {
			scribble(v.Index(i))
		}
	case reflect.Pointer:
		scribble(v.Elem())
	case reflect.Float64:
		v.SetFloat(v.Float()/2 + 1)
	case reflect.Int:
		v.SetInt(1)
	case reflect.Map:
		panic("Clone does not copy maps")
	default:
	}
}

func TestEditingAnInstanceAfterCheckChangesNothing(t *testing.T) {
	forSmallInstances(t, 2, func(t *testing.T, d dice, in solver.Instance) {
		in.Practice, in.Viability.Gains = &solver.Practice{Releases: solver.PerStage{1}}, []float64{4}
		problem := must(solver.Check(in))
		figures := func() string {
			m := must(problem.Compile(t.Context()))
			c := must(m.SolveChance(t.Context(), nil))
			release, spill := c.Policy.Release(solver.Moment{Storage: 2, Observation: solver.Observation{Inflow: 1, Price: 5}})
			dense := must(m.SolveMap(t.Context(), 4, 0, 9, nil))
			return fmt.Sprint(string(must(json.Marshal([]solver.Evaluation{c.Policy.Evaluation, m.FollowPractice().Evaluation}))), release, spill, *dense)
		}
		before := figures()
		scribble(reflect.ValueOf(&in))
		if after := figures(); after != before {
			t.Errorf("before: %s\nafter: %s", before, after)
		}
	})
}

func TestPartOfAYearHasNotHeld(t *testing.T) {
	in := reference(t, "paper")
	m := compile(t, in)
	policy := must(m.SolveChance(t.Context(), nil)).Policy
	wet := slices.Repeat([]solver.Observation{{Inflow: 80, Price: 20}}, len(in.Stages)+1)
	for stages, held := range map[int]bool{0: false, 3: false, 7: false, 8: true, 11: true} {
		if r := policy.Replay(wet[:stages]); r.Held != held || r.HeldEach[0] != held || len(r.Storage) != stages+1 || m.Foresight(wet[:stages]).CanKeep != held {
			t.Errorf("after %d stages: %+v", stages, r)
		}
	}
	for _, year := range [][]solver.Observation{wet, {{Regime: 1}}, {{Regime: -1}}, {{Inflow: math.NaN()}}, {{Price: math.Inf(1)}}} {
		if r := policy.Replay(year); !reflect.DeepEqual(r, solver.Replayed{}) || m.Foresight(year) != (solver.Foresight{}) {
			t.Errorf("%v gave %+v", year, r)
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	ctx, m, other := t.Context(), compile(t, reference(t, "surplus-bonus")), compile(t, reference(t, "three-stage"))
	chance, viability := must(m.SolveChance(ctx, nil)).Policy, must(m.SolveViability(ctx, 450, nil)).Policy
	again, trial := must(viability.Again(ctx, m)), solver.Trial{Years: 10}
	for name, err := range map[string]error{
		"Again with a chance policy":         second(chance.Again(ctx, m)),
		"SolveBalanced with a chance policy": second(m.SolveBalanced(ctx, 450, 0.5, chance, nil)),
		"simulating no years":                second(m.Simulate(ctx, solver.Trial{}, []*solver.Policy{chance}, nil)),
		"simulating no practice":             second(m.Simulate(ctx, trial, []*solver.Policy{m.FollowPractice()}, nil)),
		"simulating on another model":        second(other.Simulate(ctx, trial, []*solver.Policy{chance}, nil)),
		"simulating Again's policy":          second(m.Simulate(ctx, trial, []*solver.Policy{again}, nil)),
		"advice from Again's policy":         second(again.Advise(ctx, solver.Moment{Storage: 6})),
		"advice after the year":              second(chance.Advise(ctx, solver.Moment{Stage: 5})),
		"advice below an empty lake":         second(chance.Advise(ctx, solver.Moment{Storage: -1})),
		"the guide of no guarantee":          second(m.GuideCurve(ctx, 1)),
		"a threshold that is no number":      second(m.SolveViability(ctx, math.NaN(), nil)),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if values := chance.WaterValues([]float64{math.NaN(), -5, 1e9}); !math.IsNaN(values[0][0]) || math.IsNaN(values[0][1]+values[0][2]) {
		t.Errorf("water values outside the lake: %v", values[0])
	}
	twin := compile(t, reference(t, "surplus-bonus"))
	if _, err := twin.Simulate(ctx, trial, []*solver.Policy{chance, viability}, nil); err != nil {
		t.Errorf("a model of the same instance: %v", err)
	}
	// A viability policy for another threshold must not pass for this one's.
	near(t, "probability", must(m.SolveBalanced(ctx, 700, 1, viability, nil)).Policy.Viability, must(m.SolveViability(ctx, 700, nil)).Low, 0)
}

func second[T any](_ T, err error) error { return err }

// Every policy that any model returns goes to every method of every model. An error or a zero value
// will do, so the test fails by a panic, or by a number that is not one.
func TestNoReturnedValueCausesAPanic(t *testing.T) {
	ctx := t.Context()
	var models []*solver.Model
	var policies []*solver.Policy
	forSmallInstances(t, 1, func(t *testing.T, d dice, in solver.Instance) {
		if len(models) == 0 {
			in.Guarantees = nil
		}
		if d.IntN(2) == 0 {
			in.Practice = &solver.Practice{RuleCurve: solver.PerStage{1}}
		}
		m := compile(t, in)
		v := must(m.SolveViability(ctx, 5, nil)).Policy
		models = append(models, m, m.Varied(0, 0.5).ForReplay())
		policies = append(policies, must(m.SolveChance(ctx, nil)).Policy, v, must(v.Again(ctx, models[0])), m.FollowPractice())
	})
	for _, m := range models {
		levels, climates := m.Levels(0), m.Climates()
		_, _ = m.GuideCurve(ctx, m.Lead().Guarantee)
		var year []solver.Observation
		for _, regimes := range climates {
			last := len(regimes) - 1
			year = append(year, solver.Observation{Regime: last, Inflow: regimes[last].MeanInflow, Price: regimes[last].Price(0.5)})
		}
		for _, p := range policies {
			last := len(year) - 1
			now := solver.Moment{Stage: last, Storage: m.Lead().Level, Observation: year[last], RegimeBefore: year[last].Regime, Lost: m.Missed(last, 0)}
			release, _ := p.Release(now)
			advice, _ := p.Advise(ctx, now)
			sum := release + advice.Outlook.Gain + p.Replay(year).Gain + total(slices.Concat(p.WaterValues(levels)...))
			if samples, err := m.Simulate(ctx, solver.Trial{Years: 50}, []*solver.Policy{p}, nil); err == nil {
				sum += samples[0].Mean
			}
			if again, err := p.Again(ctx, m); err == nil {
				sum += again.Replay(year).Gain
			}
			if b, err := m.SolveBalanced(ctx, 5, 1, p, nil); err == nil {
				sum += b.Policy.Gain
			}
			if math.IsNaN(sum) {
				t.Fatal("a figure is not a number")
			}
		}
	}
}
