package study_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func thisYearsSpells(stress ...solver.Stress) solver.Instance {
	in := spells()
	in.LongRun, in.FinalValue.Kind, in.History.PriceClasses, in.Stress = new(false), solver.FinalCyclic, 3, stress
	return in
}

func TestAStressThatChangesNothingGivesTheRunsOwnFigures(t *testing.T) {
	for _, timing := range []solver.Timing{solver.HazardDecision, solver.DecisionHazard} {
		in := thisYearsSpells(solver.Stress{PriceScale: new(1.0)}, solver.Stress{InflowScale: new(0.9999), ShiftDays: -0.001, PriceScale: new(1.0001)})
		in.Timing = timing
		r := mustRun(t, in, study.PartChance)
		same, nearly := r.Stress[0], r.Stress[1]
		if same.Name != "No change" || same.GoodFaith != nil || r.StressLimits != nil {
			t.Errorf("%s: a part of a study has %+v and %+v", timing, same, r.StressLimits)
		}
		for _, got := range []study.Policy{same.Unchanged.Policy, same.Adapted.Policy} {
			if got.ExpectedGain != r.Chance.ExpectedGain || got.Probability != r.Chance.Probability || !reflect.DeepEqual(got.Water, r.Chance.Water) {
				t.Errorf("%s: %v and %v, want the run's %v and %v", timing, got.ExpectedGain, got.Probability, r.Chance.ExpectedGain, r.Chance.Probability)
			}
		}
		within(t, "probability after a slight change", nearly.Unchanged.Probability, r.Chance.Probability, 0.01)
	}
}

func TestAdaptedIsARunOnTheStressedRecords(t *testing.T) {
	in := thisYearsSpells(solver.Stress{InflowScale: new(0.8), DemandScale: new(1.5), PriceScale: new(2.0)})
	in.Demands = []solver.Demand{{Volumes: solver.PerStage{1}, Probability: new(0.95)}}
	plain := in.Clone()
	plain.Stress, plain.Demands[0].Volumes[0] = nil, 1.5
	for _, p := range plain.History.Inflow.Periods {
		*p.Value *= 0.8
	}
	for _, p := range plain.History.Price.Periods {
		*p.Value *= 2
	}
	got, want := mustRun(t, in, study.PartChance).Stress[0], mustRun(t, plain, study.PartChance).Chance
	if got.Name != "20% less water, 50% more demand, 100% higher prices" || got.Unchanged.Feasible || !got.Adapted.Feasible {
		t.Errorf("%q: kept unchanged %t, adapted %t", got.Name, got.Unchanged.Feasible, got.Adapted.Feasible)
	}
	within(t, "gain", got.Adapted.ExpectedGain, want.ExpectedGain, 1e-6)
	within(t, "cost", got.Adapted.Cost, want.Cost, 1e-6)
	within(t, "supply", got.Adapted.Probabilities[1], want.Probabilities[1], 1e-9)
}

// The river's memory changes with the season, so its transitions must move with its inflows.
func TestAMonthEarlierIsARunOnTheRecordAMonthEarlier(t *testing.T) {
	in, random, z := thisYearsSpells(solver.Stress{ShiftDays: -30}), rand.New(rand.NewPCG(8, 0)), 0.0
	in.History.Inflow = yearsOf(120, func(_, month int) float64 {
		memory := 0.95 * float64(month%2)
		z = memory*z + math.Sqrt(1-memory*memory)*random.NormFloat64()
		return (10 + 6*math.Sin(float64(month)/2)) * math.Exp(0.6*z)
	})
	plain := in.Clone()
	plain.Stress = nil
	for i, old := 0, in.History.Inflow.Periods; i < len(old); i++ {
		plain.History.Inflow.Periods[i].Value = old[(i+1)%len(old)].Value
	}
	got, want := mustRun(t, in, study.PartChance).Stress[0].Adapted, mustRun(t, plain, study.PartChance).Chance
	within(t, "dual bound", got.DualBound/want.DualBound, 1, 2e-5)
}

func coarsePaper(t *testing.T, asked float64, stress ...solver.Stress) solver.Instance {
	in := readCase(t, "paper")
	in.Reservoir.Step, in.Guarantees[0].Probability, in.Simulation.Years, in.Stress = 10, asked, new(0), stress
	in.Viability = solver.ViabilitySettings{GainStep: 20_000}
	return in
}

func TestLimitsAreWhereTheStressesBeginToBreakThePromise(t *testing.T) {
	const free = 0.01
	limits := mustRun(t, coarsePaper(t, free, solver.Stress{}), "").StressLimits
	var around []solver.Stress
	for _, less := range []float64{limits.Unchanged.LessWater, limits.Adapted.LessWater} {
		around = append(around, solver.Stress{InflowScale: new(1 - less)}, solver.Stress{InflowScale: new(0.99 - less)})
	}
	s := mustRun(t, coarsePaper(t, free, around...), study.PartChance).Stress
	if limits.Unchanged.LessWater == 0 || !s[0].Unchanged.Feasible || s[1].Unchanged.Feasible || !s[2].Adapted.Feasible || s[3].Adapted.Feasible {
		t.Errorf("the limits %+v and %+v are not those of the stresses", limits.Unchanged, limits.Adapted)
	}
	within(t, "probability past the limit", *limits.Unchanged.Probability, s[1].Unchanged.Probability, 1e-9)
}

func TestAPromiseOutOfReachSaysHowMuchWaterItNeeds(t *testing.T) {
	in := coarsePaper(t, 0.99, solver.Stress{})
	in.Reservoir.Initial, in.Guarantees[0].At = 0, []int{4}
	limits := mustRun(t, in, "").StressLimits
	if limits.Unchanged != nil || limits.Adapted != nil || limits.MoreWater == 0 {
		t.Fatalf("limits %+v", limits)
	}
	in.Stress = []solver.Stress{{InflowScale: new(0.99 + limits.MoreWater)}, {InflowScale: new(1 + limits.MoreWater)}}
	if s := mustRun(t, in, study.PartChance).Stress; s[0].Adapted.Feasible || !s[1].Adapted.Feasible {
		t.Errorf("%g more water is not the least that is enough", limits.MoreWater)
	}
}

func TestTheMapOfStressAgreesWithTheEntriesAndComesOnlyWithThem(t *testing.T) {
	in := coarsePaper(t, 0.9, solver.Stress{InflowScale: new(0.9), ShiftDays: -15})
	entry := mustRun(t, in, "").Stress[0]
	extras, err := mustCheck(t, in).Extras(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	m := extras.StressMap
	row, column := slices.Index(m.ShiftDays, -15), slices.Index(m.InflowScales, 0.9)
	within(t, "probability", m.Chance.Probability[row][column], entry.Unchanged.Probability, 1e-12)
	within(t, "margin", m.Chance.Margin[row][column], entry.Unchanged.Probability-0.9, 1e-12)
	in.Stress = nil
	if extras, err = mustCheck(t, in).Extras(t.Context(), nil); err != nil || extras.StressMap != nil {
		t.Errorf("a map without a stress, or %v", err)
	}
}

func TestStressComesInASnapshotOfItsOwn(t *testing.T) {
	var snapshots []study.Snapshot
	whole, err := mustCheck(t, coarsePaper(t, 0.9, solver.Stress{ShiftDays: -1})).Run(t.Context(), study.Options{
		Snapshot: func(s study.Snapshot) { snapshots = append(snapshots, s) },
	})
	if err != nil || snapshots[0].Coming&study.PieceStress == 0 || marshal(t, snapshots[len(snapshots)-1].Report) != marshal(t, whole) {
		t.Fatalf("stress was not awaited, or the last snapshot is not the report, or %v", err)
	}
	for _, s := range snapshots {
		if awaited := s.Coming&study.PieceStress != 0; awaited != (s.Report.Stress == nil) || awaited != (s.Report.StressLimits == nil) {
			t.Errorf("a snapshot that lacks %b has %d stresses", s.Coming, len(s.Report.Stress))
		}
	}
}

func TestStressThatAloneMakesAStudyTooLargeIsNamed(t *testing.T) {
	in := readCase(t, "paper")
	room := mustCheck(t, in).Estimate().Bytes + 1
	in.Stress = []solver.Stress{{}}
	var faults solver.FieldErrors
	if _, err := study.CheckWithin(in, room); !errors.As(err, &faults) || faults[0].Field != "stress" {
		t.Errorf("error %v, want one at stress", err)
	}
}
