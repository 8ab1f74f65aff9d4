package solver_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

func refusal(t *testing.T, change func(*solver.Instance)) (faults solver.FieldErrors) {
	t.Helper()
	in := solver.Instance{
		Reservoir: solver.Reservoir{
			Capacity: 80, Initial: 40, MaxRelease: 40, Step: 2, DeadStorage: 4, Capacities: solver.PerStage{80, 70}, MaxReleases: solver.PerStage{40, 30},
			Table: solver.LevelTable{{Level: 700, Area: 1}, {Level: 710, Storage: 40, Area: 2}, {Level: 720, Storage: 80, Area: 3}}, Evaporation: solver.PerStage{5, 5},
		},
		Production: solver.Production{MWhPerHm3: 66, TailwaterLevel: new(600.0)},
		Stages:     slices.Repeat([]solver.Stage{{Law: solver.Law{Outcomes: []solver.Outcome{{Inflow: 10, Price: 50}}}}}, 2),
		Guarantees: []solver.Guarantee{{At: []int{1}, MinLevel: new(705.0), MaxStorage: new(70.0), Probability: 0.5}},
	}
	change(&in)
	if _, err := solver.Check(in); !errors.As(err, &faults) {
		t.Fatalf("got %v", err)
	}
	return faults
}

func TestAFaultKeepsItsQuantities(t *testing.T) {
	for want, c := range map[string]struct {
		change     func(*solver.Instance)
		quantities []units.Quantity
	}{
		"The initial storage (90 hm³) is above the capacity (80 hm³).": {
			func(in *solver.Instance) { in.Reservoir.Initial = 90 }, []units.Quantity{units.Volume.Of(90), units.Volume.Of(80)}},
		"The evaporation in mm must be at most 5000, but is 6000.": {
			func(in *solver.Instance) { in.Reservoir.Evaporation[0] = 6000 }, []units.Quantity{{Kind: units.Depth}, units.Depth.Of(5000), units.Depth.Of(6000)}},
		"The energy per hm³ must be above 0.": {func(in *solver.Instance) { in.Production.MWhPerHm3 = 0 }, []units.Quantity{{Kind: units.Volume}}},
		"The level to keep (721 m) is above the crest: the full lake stands at 720 m.": {
			func(in *solver.Instance) { *in.Guarantees[0].MinLevel = 721 }, []units.Quantity{units.Level.Of(721), units.Level.Of(720)}},
	} {
		fault := refusal(t, c.change)[0]
		if fault.Message != want || !slices.Equal(fault.Unworded().Quantities, c.quantities) {
			t.Errorf("got %q with %v, want %q", fault.Message, fault.Unworded().Quantities, want)
		}
		if fault.Message = "100% reworded"; fault.Unworded().String() != fault.Message {
			t.Errorf("a message set by hand gives %q", fault.Unworded())
		}
	}
}

func TestEachBadValueOfAListIsNamed(t *testing.T) {
	if faults := refusal(t, func(in *solver.Instance) { in.Reservoir.Evaporation = solver.PerStage{-1, -2} }); len(faults) != 2 {
		t.Errorf("got %v", faults)
	}
}

// The form stands NaN in for what it could not read.
func TestAnUnreadNumberIsAtFaultAlone(t *testing.T) {
	for field, number := range map[string]func(*solver.Instance) *float64{
		"reservoir.capacity":         func(in *solver.Instance) *float64 { return &in.Reservoir.Capacity },
		"reservoir.max_release":      func(in *solver.Instance) *float64 { return &in.Reservoir.MaxRelease },
		"reservoir.dead_storage":     func(in *solver.Instance) *float64 { return &in.Reservoir.DeadStorage },
		"reservoir.step":             func(in *solver.Instance) *float64 { return &in.Reservoir.Step },
		"reservoir.table[1].storage": func(in *solver.Instance) *float64 { return &in.Reservoir.Table[1].Storage },
		"production.tailwater_level": func(in *solver.Instance) *float64 { return in.Production.TailwaterLevel },
		"guarantees[0].min_level":    func(in *solver.Instance) *float64 { return in.Guarantees[0].MinLevel },
		"guarantees[0].max_storage":  func(in *solver.Instance) *float64 { return in.Guarantees[0].MaxStorage },
	} {
		if faults := refusal(t, func(in *solver.Instance) { *number(in) = math.NaN() }); len(faults) != 1 || faults[0].Field != field {
			t.Errorf("%s: got %v", field, faults)
		}
	}
}
