package solver_test

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func soundInstance() solver.Instance {
	in := solver.Instance{
		Reservoir:  solver.Reservoir{Capacity: 80, Initial: 40, MaxRelease: 40, Step: 2},
		Production: solver.Production{MWhPerHm3: 66},
		Guarantees: []solver.Guarantee{{At: []int{2, 3}, MinStorage: new(50.0), Probability: 0.9}},
	}
	for range 4 {
		in.Stages = append(in.Stages, solver.Stage{Law: solver.Law{
			Inflow: &solver.Distribution{Values: []float64{4, 10, 30}}, Price: &solver.Distribution{Values: []float64{5, 20, 60}},
		}})
	}
	return in
}

func soundTable() solver.LevelTable {
	return solver.LevelTable{{Level: 100, Storage: 0}, {Level: 110, Storage: 30}, {Level: 120, Storage: 100}}
}

func faultsOf(t *testing.T, in solver.Instance) solver.FieldErrors {
	t.Helper()
	_, err := solver.Check(in)
	var faults solver.FieldErrors
	if !errors.As(err, &faults) {
		t.Fatalf("Check returned %v, not the fields at fault", err)
	}
	return faults
}

func TestEachFaultIsNamedAtItsField(t *testing.T) {
	type instance = solver.Instance
	for _, c := range []struct {
		field, says string
		spoil       func(*instance)
	}{
		{"version", "format 1, not 2", func(in *instance) { in.Version = 2 }},
		{"currency", "three-letter", func(in *instance) { in.Currency = "euros" }},
		{"name", "longer than", func(in *instance) { in.Name = strings.Repeat("é", 201) }},
		{"reservoir.capacity", "above 0", func(in *instance) { in.Reservoir.Capacity = 0 }},
		{"reservoir.capacity", "not a usable", func(in *instance) { in.Reservoir.Capacity = math.NaN() }},
		{"reservoir.initial", "above the capacity", func(in *instance) { in.Reservoir.Initial = 81 }},
		{"reservoir.step", "must not exceed", func(in *instance) { in.Reservoir.Step = 41 }},
		{"reservoir.dead_storage", "below the capacity", func(in *instance) { in.Reservoir.DeadStorage = 80 }},
		{"reservoir.capacities", "3 values for 4 stages", func(in *instance) { in.Reservoir.Capacities = solver.PerStage{1, 2, 3} }},
		{"reservoir.capacities[1]", "above the capacity", func(in *instance) { in.Reservoir.Capacities = solver.PerStage{80, 90, 80, 80} }},
		{"reservoir.max_releases[0]", "at most 40", func(in *instance) { in.Reservoir.MaxReleases = solver.PerStage{50} }},
		{"reservoir.evaporation", "areas", func(in *instance) { in.Reservoir.Table, in.Reservoir.Evaporation = soundTable(), solver.PerStage{50} }},
		{"reservoir.table[2].level", "row 3 has 105 m after 110 m", func(in *instance) { in.Reservoir.Table = soundTable(); in.Reservoir.Table[2].Level = 105 }},
		{"reservoir.table[1].storage", "must rise", func(in *instance) { in.Reservoir.Table = soundTable(); in.Reservoir.Table[1].Storage = 0 }},
		{"reservoir.table", "ends at 30", func(in *instance) { in.Reservoir.Table = soundTable()[:2] }},
		{"reservoir.table", "starts at 30", func(in *instance) { in.Reservoir.Table = soundTable()[1:] }},
		{"production.mwh_per_hm3", "above 0", func(in *instance) { in.Production.MWhPerHm3 = -1 }},
		{"production.tailwater_level", "needs the reservoir's level table", func(in *instance) { in.Production.TailwaterLevel = new(90.0) }},
		{"production.tailwater_level", "below the lowest level", func(in *instance) { in.Reservoir.Table, in.Production.TailwaterLevel = soundTable(), new(105.0) }},
		{"production.price_blocks", "add up to 50%", func(in *instance) { in.Production.PriceBlocks = []solver.PriceBlock{{Share: 0.5, Factor: 1}} }},
		{"final_value.kind", "not one of", func(in *instance) { in.FinalValue.Kind = "bonus" }},
		{"final_value.kind", "not the kind", func(in *instance) { in.FinalValue.Coefficient = 5 }},
		{"stages", "at least one stage", func(in *instance) { in.Stages = nil }},
		{"stages[1].inflow.values[2]", "negative", func(in *instance) { in.Stages[1].Inflow.Values[2] = -1 }},
		{"stages[1].price.values[0]", "not a usable", func(in *instance) { in.Stages[1].Price.Values[0] = math.Inf(-1) }},
		{"stages[2].price.values", "at least one price", func(in *instance) { in.Stages[2].Price = nil }},
		{"stages[0].inflow.weights", "2 weights for 3 values", func(in *instance) { in.Stages[0].Inflow.Weights = []float64{1, 1} }},
		{"stages[0].inflow.weights", "above 0", func(in *instance) { in.Stages[0].Inflow.Weights = []float64{0, 0, 0} }},
		{"stages[0].outcomes", "not both", func(in *instance) { in.Stages[0].Outcomes = []solver.Outcome{{}} }},
		{"stages[3].regimes", "names none", func(in *instance) { in.Stages[3].Transition = [][]float64{{1}} }},
		{"stages[1].transition", "0 rows for 1 regimes", func(in *instance) {
			in.Regimes = &solver.Regimes{Names: []string{"only"}}
			in.Stages = []solver.Stage{{Regimes: []solver.Law{in.Stages[0].Law}}, {Regimes: []solver.Law{in.Stages[0].Law}}}
			in.Guarantees = nil
		}},
		{"guarantees", "limit is 6", func(in *instance) { in.Guarantees = slices.Repeat(in.Guarantees, 7) }},
		{"demands[0].probability", "6 together", func(in *instance) {
			in.Guarantees, in.Demands = slices.Repeat(in.Guarantees, 6), []solver.Demand{{Volumes: solver.PerStage{1}, Probability: new(0.9)}}
		}},
		{"demands[0].probability", "write 0.95", func(in *instance) {
			in.Demands = []solver.Demand{{Volumes: solver.PerStage{1}, Probability: new(95.0)}}
		}},
		{"demands[0].shortage_cost", "negative", func(in *instance) { in.Demands = []solver.Demand{{Volumes: solver.PerStage{1}, ShortageCost: -1}} }},
		{"demands[0].rationing[0].share", "at most 1", rationed(10, 1.5)},
		{"demands[0].rationing[0].below", "above the capacity", rationed(900, 0.5)},
		{"demands[0].rationing[1].below", "Two rationing steps", rationed(10, 0.5, 10, 0.2)},
		{"demands[0].rationing[1].share", "out of order", rationed(20, 0.5, 10, 0.8)},
		{"demands[0].rationing[1].share", "out of order", rationed(10, 0.8, 20, 0.5)},
		{"demands[0].rationing[2].below", "out of order", rationed(30, 0.8, 10, 0.2, 20, 0.5)},
		{"good_faith.odds", "write 0.65", func(in *instance) { in.GoodFaith.Odds = new(65.0) }},
		{"good_faith.odds", "needs a guarantee", func(in *instance) { in.Guarantees, in.GoodFaith.Odds = nil, new(0.5) }},
		{"cautious.tail", "at least 0.001", func(in *instance) { in.Cautious = &solver.CautiousSettings{Tail: new(0.0)} }},
		{"cautious.weight", "up to 1", func(in *instance) { in.Cautious = &solver.CautiousSettings{Weight: new(2.0)} }},
		{"stress[0].inflow_scale", "negative", func(in *instance) { in.Stress = []solver.Stress{{InflowScale: new(-0.1)}} }},
		{"stress[0].shift_days", "at least -180", func(in *instance) { in.Stress = []solver.Stress{{ShiftDays: -400}} }},
		{"guarantees[0].at", "Date 5 is outside", func(in *instance) { in.Guarantees[0].At = []int{5} }},
		{"guarantees[0].probability", "write 0.9 for 90%", func(in *instance) { in.Guarantees[0].Probability = 90 }},
		{"guarantees[0].min_storage", "above the capacity", func(in *instance) { in.Guarantees[0].MinStorage = new(81.0) }},
		{"guarantees[0].max_storage", "below the floor", func(in *instance) { in.Guarantees[0].MaxStorage = new(40.0) }},
		{"guarantees[0].max_level", "needs the reservoir's level table", func(in *instance) { in.Guarantees[0].MaxLevel = new(110.0) }},
		{"guarantees[0].max_level", "above the crest", func(in *instance) { in.Reservoir.Table, in.Guarantees[0].MaxLevel = soundTable(), new(119.0) }},
		{"guarantees[0].min_level", "keep one", func(in *instance) { in.Reservoir.Table, in.Guarantees[0].MinLevel = soundTable(), new(110.0) }},
		{"demands[0].volumes[0]", "negative", func(in *instance) { in.Demands = []solver.Demand{{Volumes: solver.PerStage{-1}}} }},
		{"practice", "either a rule curve or", func(in *instance) { in.Practice = &solver.Practice{} }},
		{"viability.levels[1]", "above the capacity", func(in *instance) { in.Viability.Levels = []float64{10, 90} }},
		{"timing", "not one of", func(in *instance) { in.Timing = "later" }},
		{"method.search", "one guarantee only", func(in *instance) {
			in.Guarantees, in.Method.Search = slices.Repeat(in.Guarantees, 2), solver.SearchUzawa
		}},
		{"simulation.years", "negative", func(in *instance) { in.Simulation.Years = new(-1) }},
	} {
		in := soundInstance()
		c.spoil(&in)
		if faults := faultsOf(t, in); len(faults) != 1 || faults[0].Field != c.field || !strings.Contains(faults[0].Message, c.says) {
			t.Errorf("want only %s: …%s…, got:\n%v", c.field, c.says, faults)
		}
	}
}

func TestTooLargeComesWithAStepThatFits(t *testing.T) {
	suggestion := regexp.MustCompile(`step of ([0-9.e+-]+)( hm³)? would fit`)
	for field, step := range map[string]func(*solver.Instance) *float64{
		"reservoir.step":      func(in *solver.Instance) *float64 { return &in.Reservoir.Step },
		"viability.gain_step": func(in *solver.Instance) *float64 { return &in.Viability.GainStep },
	} {
		for _, tiny := range []float64{1e-3, 1e-9, 1e-300} {
			in := soundInstance()
			*step(&in) = tiny
			var faults solver.FieldErrors
			if allocated := testing.AllocsPerRun(1, func() { faults = faultsOf(t, in) }); allocated > 50_000 {
				t.Errorf("refusing took %v allocations", allocated)
			}
			found := suggestion.FindStringSubmatch(faults[0].Message)
			if faults[0].Field != field || found == nil {
				t.Fatalf("%s of %v: %v", field, tiny, faults)
			}
			*step(&in) = must(strconv.ParseFloat(found[1], 64))
			if _, err := solver.Check(in); err != nil {
				t.Errorf("the step suggested for %v does not fit: %v", tiny, err)
			}
		}
	}
}

func TestChosenStepHoldsTheVolumesOrSaysSo(t *testing.T) {
	for _, c := range []struct{ capacity, release, level, step float64 }{
		{80, 40, 50, 1}, {1030, 930, 890, 10}, {0.3, 0.12, 0.21, 0.003}, {30_000, 2000, 20_000, 200},
	} {
		in := soundInstance()
		in.Reservoir, in.Guarantees[0].MinStorage = solver.Reservoir{Capacity: c.capacity, MaxRelease: c.release}, &c.level
		if p := must(solver.Check(in)); p.Grid().Step != c.step || len(p.Warnings()) > 0 {
			t.Errorf("%+v: step %v, warnings %q", c, p.Grid().Step, p.Warnings())
		}
	}
	in := soundInstance()
	in.Reservoir.Capacity = 81
	if warnings := must(solver.Check(in)).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "is taken as 80 hm³") {
		t.Errorf("a capacity off the grid gives %q", warnings)
	}
}

// Scaling volumes and money changes no probability, whatever binary fractions make of the step.
func TestResultsDoNotDependOnUnits(t *testing.T) {
	forPaperModels(t, 20, func(t *testing.T, d dice, in solver.Instance) {
		solve := func() (gain, probability float64) {
			m := compile(t, in)
			return must(m.SolveChance(t.Context(), nil)).DualBound, must(m.SolveViability(t.Context(), *in.Viability.Gain, nil)).Low
		}
		in.Viability.Gain, in.Production.QuadraticCost, in.FinalValue.Kind = new(d.whole(0, 100)), 0, solver.FinalLinear
		gain, probability := solve()
		unit, r := []float64{0.1, 0.007, 3e5}[d.IntN(3)], &in.Reservoir
		volumes := []*float64{&r.Capacity, &r.Initial, &r.MaxRelease, &r.Step, in.FinalValue.Target, in.Guarantees[0].MinStorage, in.Viability.Gain, &in.Viability.GainStep}
		for _, stage := range in.Stages {
			for i := range stage.Outcomes {
				volumes = append(volumes, &stage.Outcomes[i].Inflow)
			}
			for i := 0; stage.Inflow != nil && i < len(stage.Inflow.Values); i++ {
				volumes = append(volumes, &stage.Inflow.Values[i])
			}
		}
		for _, volume := range volumes {
			*volume *= unit
		}
		scaledGain, scaledProbability := solve()
		near(t, "dual bound", scaledGain/unit, gain, 1e-6)
		near(t, "viability probability", scaledProbability, probability, 1e-7)
	})
}

func TestAFloorIsNotVariedPastItsOwnCeiling(t *testing.T) {
	in := soundInstance()
	in.Guarantees[0].MaxStorage = new(61.0)
	if levels := compile(t, in).Levels(100); len(levels) != 31 || levels[30] != 60 {
		t.Errorf("levels %v", levels)
	}
}

func TestAStepLeftOutGivesWayToALargeModel(t *testing.T) {
	// The usual ten releases a stage would need a hundred thousand storages.
	in := soundInstance()
	in.Stages, in.Reservoir = slices.Repeat(in.Stages, 3), solver.Reservoir{Capacity: 10_000, Initial: 40, MaxRelease: 1, Step: 0.1}
	if faults := faultsOf(t, in); !strings.Contains(faults[0].Message, "too large") {
		t.Fatal(faults)
	}
	in.Reservoir.Step = 0
	if grid := must(solver.Check(in)).Grid(); grid.Step <= 0.1 || grid.Step > 1 {
		t.Errorf("grid %+v", grid)
	}
}

// rationed gives an instance a demand with steps, each a storage and a share.
func rationed(steps ...float64) func(*solver.Instance) {
	return func(in *solver.Instance) {
		in.Demands = []solver.Demand{{Volumes: solver.PerStage{1}}}
		for step := range slices.Chunk(steps, 2) {
			in.Demands[0].Rationing = append(in.Demands[0].Rationing, solver.RationingStep{Below: step[0], Share: step[1]})
		}
	}
}
