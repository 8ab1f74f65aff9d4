package study_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// The figures come from plain recursion over every release, and the second bound from a linear programme too.
func TestLongRunsWithKnownAnswers(t *testing.T) {
	for name, want := range map[string][2]float64{"paper": {270476.43529, 264171.94562}, "surplus-bonus": {518.563051, 431.346651}} {
		in := readCase(t, name)
		if in.Simulation.Years = new(0); mustRun(t, in, study.PartChance).LongRun != nil {
			t.Errorf("%s has a long run that nobody asked for", name)
		}
		in.LongRun = new(true)
		l := mustRun(t, in, study.PartChance).LongRun
		within(t, name+": unconstrained gain", l.Unconstrained.ExpectedGain, want[0], 1e-5)
		within(t, name+": dual bound", l.Chance.DualBound, want[1], 1e-5)
		within(t, name+": cost", l.Chance.Cost, want[0]-l.Chance.ExpectedGain, 1e-5)
		if !l.Chance.Feasible || l.Chance.Probability < 0.9 || l.Chance.Water.FinalValue != 0 {
			t.Errorf("%s: %+v", name, l.Chance)
		}
	}
}

// drawnDown releases 11 hm³ a month of the 10 that come, from 60: the lake ends its years at 48, 36, 24, 12 and then 0.
// Prices are 1, 2 and 6 by year, and the inflows of 2008 have a gap.
func drawnDown() solver.Instance {
	in := droughts(1)
	in.Reservoir.Initial, in.Practice = 60, &solver.Practice{Releases: solver.PerStage{11}}
	in.Guarantees = []solver.Guarantee{{At: []int{12}, MinStorage: new(30.0), Probability: 0.9}}
	in.History.Inflow = yearsOf(12, func(int, int) float64 { return 10 })
	in.History.Inflow.Periods[7*12+5].Value = nil
	in.History.Price = yearsOf(3, func(year, _ int) float64 { return []float64{1, 2, 6}[year-2001] })
	return in
}

func TestTheLongRunsReplayCarriesTheLakeOverAndStartsAgainAfterAGap(t *testing.T) {
	report := mustRun(t, drawnDown(), study.PartChance)
	l, r := report.LongRun, report.LongRun.Practice.Replay
	var starts []float64
	for _, year := range r.ByYear {
		starts = append(starts, year.Storage[0])
	}
	if !slices.Equal(starts, []float64{60, 48, 36, 24, 12, 0, 0, 60, 48, 36, 24}) || r.Years != 11 || r.Held != 4 || r.LongestFailure != 5 {
		t.Errorf("years start at %v; %d of %d held, and at most %d failed in a row", starts, r.Held, r.Years, r.LongestFailure)
	}
	restarts := slices.DeleteFunc(slices.Clone(l.Record.Years), func(y study.PairedYear) bool { return !y.Restart })
	if l.Record.Pairings != 3 || len(restarts) != 1 || restarts[0].Name != "2009" {
		t.Errorf("%d pairings, with restarts in %+v", l.Record.Pairings, restarts)
	}
	// Nine years sell 132 hm³ and two 120, each at every price once.
	mean, square := 3*(9*132+2*120)/11.0, 41/3.0*(9*132*132+2*120*120)/11
	within(t, "mean gain", r.MeanGain, mean, 1e-9)
	within(t, "its spread", r.SDGain, math.Sqrt((square-mean*mean)*33/32), 1e-9)
	within(t, "the model's gain, once the lake is empty", l.Practice.ExpectedGain, 3*120, 1e-4)
	// The later half is 2006, 2007 and 2009 to 2012, and its first two runs start from 60.
	if later := r.LaterYears; later.From != "2006" || later.Years != 6 || later.Held != 4 {
		t.Errorf("later years: %+v", later)
	}
	// Put back every January, the same schedule never fails.
	if year := report.Practice; year.Probability != 1 || year.Replay.Held != 11 || year.Replay.LaterYears.Held != 6 || l.Practice.Probability != 0 {
		t.Errorf("this year %+v, and year after year %v", year.Replay, l.Practice.Probability)
	}
}

func TestAPromiseThatNoOperationSustains(t *testing.T) {
	// A town takes 1 hm³ more than comes, but for a flood that fills the lake in one year of four. So the level holds
	// in a flood year and the next: 1 − (3/4)² of all.
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 5, Initial: 5, MaxRelease: 2, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Stages: []solver.Stage{{Law: solver.Law{
			Inflow: &solver.Distribution{Values: []float64{0, 20}, Weights: []float64{3, 1}}, Price: &solver.Distribution{Values: []float64{1}},
		}}},
		Demands: []solver.Demand{{Volumes: solver.PerStage{1}}}, Guarantees: []solver.Guarantee{{At: []int{1}, MinStorage: new(4.0), Probability: 0.9}},
		FinalValue: solver.FinalValue{Kind: solver.FinalSustained}, LongRun: new(true), Simulation: solver.SimulationSettings{Years: new(0)},
	}
	report := mustRun(t, in, study.PartChance)
	c := report.LongRun.Chance
	within(t, "the highest share", c.MaxProbability, 7.0/16, 1e-9)
	within(t, "the deficit", c.Deficit, 0.9-7.0/16, 1e-9)
	if c.Feasible || !report.Chance.Feasible || len(report.Warnings) != 1 || !strings.Contains(report.Warnings[0], "revenue alone") {
		t.Errorf("feasible %v year after year and %v this year, with the warnings %q", c.Feasible, report.Chance.Feasible, report.Warnings)
	}
}

// spells has a river and a price that both remember, on a coarse grid.
func spells() solver.Instance {
	random, z := rand.New(rand.NewPCG(5, 0)), 0.0
	lasting := func(mean, correlation float64) func(int, int) float64 {
		return func(int, int) float64 {
			z = correlation*z + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
			return mean * math.Exp(0.4*z)
		}
	}
	return solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 120, Initial: 90, MaxRelease: 30, Step: 10}, Production: solver.Production{MWhPerHm3: 1},
		Guarantees: []solver.Guarantee{{At: []int{7, 8}, MinStorage: new(90.0), Probability: 0.9}},
		FinalValue: solver.FinalValue{Kind: solver.FinalSustained}, Simulation: solver.SimulationSettings{Years: new(0)},
		Viability: solver.ViabilitySettings{GainStep: 500},
		History:   &solver.History{Regimes: 2, Inflow: yearsOf(40, lasting(10, 0.6)), Price: yearsOf(20, lasting(50, 0.9))},
	}
}

func TestTheLongRunHoldsOnTheRecordWithEitherTiming(t *testing.T) {
	for _, timing := range []solver.Timing{solver.HazardDecision, solver.DecisionHazard} {
		in := spells()
		in.Timing = timing
		report := mustRun(t, in, study.PartChance)
		c := report.LongRun.Chance
		if report.Grid.PriceClasses < 5 || c.Multiplier == 0 || !c.Feasible {
			t.Fatalf("%s: %d classes, and a multiplier of %v", timing, report.Grid.PriceClasses, c.Multiplier)
		}
		within(t, string(timing)+": the replay's gain over the model's", c.Replay.MeanGain/c.ExpectedGain, 1, 0.04)
		within(t, string(timing)+": the share of years held", c.Replay.Probability, c.Probability, 0.06)
	}
}

func TestAdviceTakesTheClassFromThePrice(t *testing.T) {
	operator, last := mustOperate(t, spells()), 0.0
	var classes []string
	for price := 10.0; price < 150; price += 0.5 {
		advice, err := operator.Advise(t.Context(), study.Now{Stage: 1, Storage: 100, Inflow: 10, Price: price, Regime: "wet"})
		if err != nil || advice.Regime != "wet" || len(advice.LongRun) != 3 || advice.LongRun[1].Policy != study.PolicyChance {
			t.Fatalf("at %v: %+v, %v", price, advice, err)
		}
		// A dearer month foretells dearer ones, and does so without a jump from class to class.
		gain := advice.LongRun[0].ExpectedGain
		if last > 0 && math.Abs(gain/last-1) > 0.2 {
			t.Errorf("at %v the year's gain goes from %v to %v", price, last, gain)
		}
		classes, last = append(classes, advice.PriceClass), gain
	}
	if classes = slices.Compact(classes); len(classes) != 8 || classes[0] != "class 1 of 8" || !slices.IsSorted(classes) {
		t.Errorf("rising prices pass through %q", classes)
	}
}

func TestWaterIsWorthMoreInADearerClassAndAsMuchOnAverage(t *testing.T) {
	extras, err := mustCheck(t, spells()).Extras(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range []*study.Operation{extras.Operation, extras.LongRunOperation} {
		const stage, storage = 3, 6
		var values []float64
		mean := 0.0
		for _, class := range o.PriceClasses {
			values = append(values, class.WaterValues.PerHm3[stage][storage])
			if mean += class.Share * values[len(values)-1]; len(class.Rules[stage]) != 2 || class.Rules[stage][1].Regime != "wet" {
				t.Fatalf("%s has the rules %+v", class.Name, class.Rules[stage])
			}
		}
		if within(t, "the mean over classes", mean, o.WaterValues.PerHm3[stage][storage], 1e-5); len(values) != 8 || !slices.IsSorted(values) || len(o.Rules[stage]) != 2 {
			t.Errorf("water is worth %v by class, and there are %d rules", values, len(o.Rules[stage]))
		}
	}
}

func TestAStoredRunIsRebuiltAsItWasSolved(t *testing.T) {
	remembering := spells()
	remembering.FinalValue.Kind = solver.FinalCyclic
	independent := remembering.Clone()
	independent.History.PriceLevels, independent.LongRun = 1, new(false)
	for _, in := range []solver.Instance{remembering, independent} {
		report := mustRun(t, in, "")
		// The first release stored the second of these under the instance of the first.
		report.Instance = remembering
		operator := mustOperate(t, report.AsSolved())
		advice, err := operator.Advise(t.Context(), study.Now{Storage: 90, Inflow: 10, Price: 50})
		if remembers := in.LongRun == nil; err != nil || !operator.Matches(report) || (advice.LongRun != nil) != remembers || (advice.PriceClass != "") != remembers {
			t.Errorf("remembering %v: matches %v, advises %+v, %v", remembers, operator.Matches(report), advice, err)
		}
		if report.LongRun != nil {
			if report.LongRun.Chance.ExpectedGain *= 1.001; operator.Matches(report) {
				t.Error("another long run matches too")
			}
		}
	}
}

func TestDefaultsGiveWayBeforeAStudyIsRefused(t *testing.T) {
	in := spells()
	in.FinalValue.Kind, in.History.Regimes, in.Viability.GainStep = solver.FinalNone, 5, 0
	asked := in.Clone()
	asked.History.PriceClasses = 8
	for step := 1.0; ; step *= 0.8 {
		in.Reservoir.Step, asked.Reservoir.Step = step, step
		if _, err := study.CheckWithin(asked, 0); err == nil {
			continue
		}
		if _, err := study.CheckWithin(in, 0); err != nil {
			t.Errorf("a step of %v is refused for classes that nobody asked for: %v", step, err)
		}
		return
	}
}
