package study_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// gaugedPlant is droughts with a plant on a branch of its own, which makes 1 MWh of each hm³ in its record.
func gaugedPlant() solver.Instance {
	in := droughts(1)
	record := yearsOf(20, func(year, _ int) float64 { return float64(2 + year%4) })
	in.LongRun, in.Sites = new(false), []solver.Site{{
		Name: "Mill", From: []string{}, Inflow: &record,
		Reservoir: solver.Reservoir{MaxRelease: 20, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
	}}
	return in
}

func TestASitesRecordIsCheckedWithTheHistory(t *testing.T) {
	if got := mustCheck(t, gaugedPlant()).Instance(); !reflect.DeepEqual(got, gaugedPlant()) {
		t.Error("the check has changed the instance")
	}
	type instance = solver.Instance
	for _, c := range []struct {
		field, says string
		spoil       func(*instance)
	}{
		{"sites[0].inflow", "keep one", func(in *instance) { in.Sites[0].InflowFactor = 1 }},
		{"sites[0].inflow", "needs a history", func(in *instance) { in.History, in.Stages = nil, waterYear().Stages }},
		{"sites[0].inflow", "“Mill” has 2 years", func(in *instance) { in.Sites[0].Inflow.Periods = in.Sites[0].Inflow.Periods[:24] }},
		{"history.price", "Give a record", func(in *instance) { in.History.Price.Periods = nil }},
	} {
		in := gaugedPlant()
		c.spoil(&in)
		var faults solver.FieldErrors
		if _, err := study.Check(in); !errors.As(err, &faults) || len(faults) != 1 || faults[0].Field != c.field || !strings.Contains(faults[0].Message, c.says) {
			t.Errorf("%s, %s: got %v", c.field, c.says, err)
		}
	}
}

func TestAForecastAloneStartsEveryLakeFromItsInitialStorage(t *testing.T) {
	in := valleyInFlows()
	in.Forecast = &solver.Forecast{Traces: [][]float64{{20}, {60}}}
	mustCheck(t, in)
}

func TestTheReplayTakesASitesRecordedInflows(t *testing.T) {
	alone := droughts(1)
	alone.LongRun = new(false)
	lake, valley := mustRun(t, alone, study.PartChance).Chance, mustRun(t, gaugedPlant(), study.PartChance).Chance
	// The plant sells at 5 in each of twelve months, and its record averages 3.5 hm³.
	within(t, "the plant's expected gain", valley.ExpectedGain-lake.ExpectedGain, 5*12*3.5, 1e-6)
	if len(valley.Replay.ByYear) != 20 {
		t.Fatalf("%d years were replayed", len(valley.Replay.ByYear))
	}
	for i, year := range valley.Replay.ByYear {
		within(t, "the plant's gain in a year", year.Gain-lake.Replay.ByYear[i].Gain, float64(5*12*(2+(2001+i)%4)), 1e-6)
	}
}
