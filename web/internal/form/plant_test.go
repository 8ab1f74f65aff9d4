package form

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// refusals returns the errors that running the form would show, by the name of their field.
func refusals(f *Form) map[string]string {
	if in, ok := f.Instance(); ok {
		var faults solver.FieldErrors
		if _, err := study.Check(in); errors.As(err, &faults) {
			f.Reject(faults)
		}
	}
	return errorsAt(f)
}

func TestImpossiblePlantsGetAMessageAtTheField(t *testing.T) {
	plant := formOf(t, parseFile(t, "testdata/plant.json"))
	if got := refusals(edit(t, plant)); len(got) > 0 {
		t.Fatalf("the sound plant is refused: %v", got)
	}
	for _, c := range []struct {
		// The first field changed is the one at fault, and the only one.
		changes []string
		want    string
	}{
		{[]string{levelRowsField, "100;0;1\n90;4;1\n120;10;1"}, "must rise"},
		{[]string{levelRowsField, "Level;Volume\n100;0\n120;10"}, "unit of the level"},
		{[]string{"guarantees[0].min_storage", "121 m"}, "above the crest"},
		{[]string{"guarantees[1].max_storage", "121m", "guarantees[0].on", ""}, "above the crest"},
		{[]string{levelUploadField, "", levelSourceField, fromRecords}, "Upload a level table"},
		{[]string{levelUploadField, `[{"level":100,"storage":0,"area":1},{"level":120,"storage":5,"area":1}]`, levelSourceField, fromRecords}, "below the capacity"},
		{[]string{"reservoir.initial", "99 m"}, "outside the level table"},
		{[]string{"production.tailwater_level", "115"}, "must be below"},
		{[]string{"reservoir.capacities[1]", "11"}, "above the capacity"},
		{[]string{"reservoir.capacities", "11"}, "above the capacity"},
		{[]string{"reservoir.evaporation", "-1"}, "negative"},
		{[]string{"production.price_blocks", "2", "production.price_blocks[0].share", "20 %"}, "add up"},
		{[]string{"production.price_blocks[1].factor", "-1"}, "negative"},
		{[]string{"demands[1].volumes[1]", "-1", "demands[0].rank", "3"}, "negative"},
		{[]string{"demands[1].volumes[1]", "some"}, "not a number"},
		{[]string{"demands[0].volumes", ""}, "Enter what is owed"},
		{[]string{"practice.rule_curve", "", "practice.rule_curve[1]", ""}, "Dry is empty"},
	} {
		got := refusals(edit(t, plant, c.changes...))
		if len(got) != 1 || !strings.Contains(got[c.changes[0]], c.want) {
			t.Errorf("%q gave %v; want %q", c.changes, got, c.want)
		}
	}
}

func TestDemandsAreServedInTheOrderChosen(t *testing.T) {
	in := instanceOf(t, edit(t, formOf(t, parseFile(t, "testdata/plant.json")), "demands[0].rank", "5"))
	if len(in.Demands) != 2 || in.Demands[0].Name != "Farms" || in.Demands[1].Name != "River" {
		t.Errorf("got %+v", in.Demands)
	}
}

func TestEmptyCellsTakeTheValueForAllOrTheUsualOne(t *testing.T) {
	r := instanceOf(t, edit(t, New(), "reservoir.capacities[1]", "800", "reservoir.max_releases", "500", "reservoir.max_releases[0]", "0")).Reservoir
	if !slices.Equal(r.Capacities[:3], solver.PerStage{1000, 800, 1000}) || !slices.Equal(r.MaxReleases[:3], solver.PerStage{0, 500, 500}) {
		t.Errorf("got %v and %v", r.Capacities, r.MaxReleases)
	}
}

func TestAFlowBecomesEachMonthsVolume(t *testing.T) {
	in, _ := study.InVolumes(instanceOf(t, edit(t, New(), "demands[0].on", "on", "demands[0].unit", asFlow, "demands[0].volumes", "10")))
	volumes := in.Demands[0].Volumes
	// 10 m³/s for 31 and for 30 days.
	if len(volumes) != 12 || volumes[0] != 26.784 || volumes[3] != 25.92 {
		t.Errorf("got %v", volumes)
	}
}

func TestValuesKeepTheirMonthsAndTheirFlow(t *testing.T) {
	const monthly, weekly = `{"periods":[]}`, `{"step":"week","periods":[]}`
	f := edit(t, New(), "reservoir.max_release", "520", "reservoir.max_spill", "900", "reservoir.capacities[0]", "700",
		"demands[0].on", "on", "demands[0].volumes[6]", "52", "demands[0].volumes[7]", "104")
	f = edit(t, f, sourceField, fromRecords, inflowRecordField, monthly, "history.price", monthly, startMonthField, "10")
	fromOctober := instanceOf(t, f)
	if fromOctober.Reservoir.Capacities[3] != 700 || !slices.Equal(fromOctober.Demands[0].Volumes[8:], solver.PerStage{0, 52, 104, 0}) {
		t.Errorf("from October: %v and %v", fromOctober.Reservoir.Capacities, fromOctober.Demands[0].Volumes)
	}

	f = edit(t, f, inflowRecordField, weekly)
	byWeeks, total := instanceOf(t, f), 0.0
	for _, volume := range byWeeks.Demands[0].Volumes {
		total += volume
	}
	if byWeeks.Reservoir.MaxRelease != 120 || slices.Min(byWeeks.Reservoir.Capacities) != 700 || math.Abs(total-156) > 0.01 {
		t.Errorf("by weeks: release %v, capacities %v, demand %v a year", byWeeks.Reservoir.MaxRelease, byWeeks.Reservoir.Capacities, total)
	}

	back := instanceOf(t, edit(t, f, inflowRecordField, monthly))
	if got, want := asJSON(t, back), asJSON(t, fromOctober); got != want {
		t.Errorf("by months again: %s\nwant %s", got, want)
	}
}

func TestALevelTableSaysHowItWasRead(t *testing.T) {
	f := edit(t, New(), levelSourceField, fromTable, levelRowsField, "Elevation (ft),Storage (af),Area (ha)\n1000,0,100\n1500,n/a,150\n2000,1000000,200")
	got := strings.ReplaceAll(f.emptyDraft().describeLevels(), "\u00a0", " ")
	if want := "Read as 2 rows, from 304.8 m with 0 hm³ on 1 km² to 609.6 m with 1,233 hm³ on 2 km². Passed over"; !strings.HasPrefix(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestStoragesCanBeTypedAsLevels(t *testing.T) {
	in := instanceOf(t, edit(t, New(), levelSourceField, fromTable, levelRowsField, "700;0\n760;400\n780;1000", "reservoir.capacity", "780 m", "reservoir.initial", "770m",
		"reservoir.dead_storage", "20 hm³", "practice.kind", byRuleCurve, "practice.rule_curve", "730 m", "guarantees[0].min_storage", "775,5 m"))
	r, g := in.Reservoir, in.Guarantees[0]
	if r.Capacity != 1000 || r.Initial != 700 || r.DeadStorage != 20 || in.Practice.RuleCurve[0] != 200 || *g.MinLevel != 775.5 || g.MinStorage != nil {
		t.Errorf("got %s", asJSON(t, in))
	}
}
