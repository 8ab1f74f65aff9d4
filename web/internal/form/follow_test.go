package form

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const monthlyRecord, weeklyRecord = `{"periods":[]}`, `{"step":"week","periods":[]}`

func withRecord(t *testing.T, record string) *Form {
	t.Helper()
	return edit(t, New(), sourceField, fromRecords, inflowRecordField, record, "history.price", monthlyRecord, "demands[0].on", "on")
}

func total(values solver.PerStage) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

func TestAWeeksVolumeIsItsMonths(t *testing.T) {
	// Week 29 starts on 16 July, week 11 on 12 March, and week 31 has two days of July and five of August.
	f := edit(t, withRecord(t, weeklyRecord), "reservoir.max_release", "120", "demands[0].volumes[28]", "10", "reservoir.max_releases[10]", "0",
		"reservoir.evaporation[30]", "14")
	byMonths := edit(t, f, inflowRecordField, monthlyRecord)
	in := instanceOf(t, byMonths)
	if got := in.Demands[0].Volumes; got[6] != 10 || total(got) != 10 {
		t.Errorf("the demand became %v", got)
	}
	if got := in.Reservoir.MaxReleases; got[2] != 400 || total(got) != 51*120 || in.Reservoir.MaxRelease != 520 {
		t.Errorf("the outage became %v", got)
	}
	if got := in.Reservoir.Evaporation; got[6] != 4 || got[7] != 10 {
		t.Errorf("the evaporation became %v", got)
	}
	if got, want := asJSON(t, instanceOf(t, edit(t, byMonths, inflowRecordField, weeklyRecord))), asJSON(t, instanceOf(t, f)); got != want {
		t.Errorf("by weeks again: %s\nwant %s", got, want)
	}
	// What was edited by months is converted afresh.
	edited := edit(t, edit(t, byMonths, "demands[0].volumes[6]", "31"), inflowRecordField, weeklyRecord)
	if got := instanceOf(t, edited).Demands[0].Volumes; got[27] != 7 || got[28] != 7 || total(got) != 31 {
		t.Errorf("an edited demand became %v", got)
	}
}

func TestAMonthsVolumeIsSharedAmongItsDays(t *testing.T) {
	got := instanceOf(t, edit(t, edit(t, withRecord(t, monthlyRecord), "demands[0].volumes[7]", "100"), inflowRecordField, weeklyRecord)).Demands[0].Volumes
	// Five days of August fall in week 31, and five in week 35.
	if want := (solver.PerStage{0, 16.129, 22.581, 22.581, 22.581, 16.129, 0}); !slices.Equal(got[29:36], want) || math.Abs(total(got)-100) > 0.002 {
		t.Errorf("got %v", got)
	}
}

func TestFlowsAndStoragesKeepTheirDates(t *testing.T) {
	f := edit(t, edit(t, withRecord(t, weeklyRecord), "demands[0].unit", asFlow), "demands[0].volumes[28]", "31",
		"reservoir.capacities[9]", "700", "reservoir.capacities[12]", "760")
	in, _ := study.InVolumes(instanceOf(t, edit(t, f, inflowRecordField, monthlyRecord, startMonthField, "3")))
	// 31 m³/s for seven days, and the ceiling of the week that ends March.
	if got := in.Demands[0].Volumes; got[4] != 18.7488 || total(got) != 18.7488 || !slices.Equal(in.Reservoir.Capacities[:2], solver.PerStage{760, 1000}) {
		t.Errorf("got %v and %v", got, in.Reservoir.Capacities)
	}
}

func TestEveryChangeOfCalendarKeepsTotalsAndLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	calendars := func(record string) []string {
		return []string{inflowRecordField, record, startMonthField, strconv.Itoa(1 + random.IntN(12))}
	}
	set := func(f *Form, changes []string) *Form {
		values := maps.Clone(f.values)
		for i := 0; i < len(changes); i += 2 {
			values.Set(changes[i], changes[i+1])
		}
		return FromValues(values)
	}
	start := withRecord(t, monthlyRecord)
	for i := range 40 {
		records := []string{monthlyRecord, weeklyRecord}
		f := set(start, calendars(records[i%2]))
		limit := float64(1 + random.IntN(999))
		changes := []string{"reservoir.max_release", typed.Format(limit), "demands[0].volumes", []string{"", "3"}[i/2%2], "demands[0].volumes[0]", "1"}
		for range 8 {
			at := random.IntN(len(f.labels()))
			changes = append(changes, cellName("demands[0].volumes", at), strconv.Itoa(random.IntN(50)),
				cellName("reservoir.max_releases", at), typed.Format(limit*float64(random.IntN(3))/2))
		}
		f = set(f, changes)
		before, after := instanceOf(t, f), instanceOf(t, set(f, calendars(records[1-i%2])))
		for _, pair := range [][2]solver.PerStage{{before.Demands[0].Volumes, after.Demands[0].Volumes}, {before.Reservoir.MaxReleases, after.Reservoir.MaxReleases}} {
			if math.Abs(total(pair[1])/total(pair[0])-1) > 2e-4 {
				t.Fatalf("%v became %v", pair[0], pair[1])
			}
		}
		if r := after.Reservoir; slices.Max(r.MaxReleases) > r.MaxRelease || slices.Min(r.MaxReleases) < 0 {
			t.Fatalf("%v is not within %v", r.MaxReleases, r.MaxRelease)
		}
	}
}

// renamed gives the table's periods these names, one post for each.
func renamed(t *testing.T, f *Form, names ...string) *Form {
	t.Helper()
	for i, name := range names {
		values := maps.Clone(f.values)
		values.Set(labelName(i), name)
		f = FromValues(values)
		f.View()
	}
	return f
}

func TestRenamingThePeriodsLeavesDatesOnTheirMonths(t *testing.T) {
	english := strings.Fields("Sep Oct Nov Dec Jan Feb Mar Apr May Jun Jul Aug")
	french := strings.Fields("sept. oct. nov. déc. janv. févr. mars avril mai juin juil. août")
	start := edit(t, New(), "reservoir.capacities[0]", "700")
	blank := renamed(t, start, make([]string, 12)...)
	for name, f := range map[string]*Form{
		"one by one": renamed(t, start, english...), "in French": renamed(t, start, french...), "emptied first": renamed(t, blank, english...),
		"with a slip": renamed(t, start, append([]string{"Spe"}, english[1:]...)...),
	} {
		if in := instanceOf(t, f); !slices.Equal(in.Guarantees[0].At, []int{11, 12}) || in.Reservoir.Capacities[4] != 700 {
			t.Errorf("%s: dates %v, capacities %v", name, in.Guarantees[0].At, in.Reservoir.Capacities)
		}
	}
	// A period that was ticked while it had no month is that period.
	in := instanceOf(t, renamed(t, edit(t, blank, "guarantees[0].at", "3"), english...))
	if !slices.Equal(in.Guarantees[0].At, []int{3}) || in.Reservoir.Capacities[4] != 700 {
		t.Errorf("dates %v, capacities %v", in.Guarantees[0].At, in.Reservoir.Capacities)
	}
}

func TestATableOfWeeksIsACalendarToo(t *testing.T) {
	changes := []string{}
	for week := range weeks {
		changes = append(changes, labelName(week), fmt.Sprintf("W%d", week+1))
	}
	f := edit(t, edit(t, New(), periodCountField, "52"), changes...)
	if at, release := f.text("guarantees[0].at"), f.text("reservoir.max_release"); at != "30; 31; 32; 33; 34; 35" || release != "207.69" {
		t.Errorf("dates %s, largest release %s", at, release)
	}
}

func TestRowsReturnWhenACountIsPutBack(t *testing.T) {
	instances := instancesIn(t, "testdata")
	instances["starter"] = instanceOf(t, edit(t, New(), "reservoir.capacities[10]", "700", weightedField, "on", "stages[9].paired", "on"))
	for _, c := range []struct{ instance, field, lower string }{
		{"starter", periodCountField, "1"}, {"regimes", periodCountField, "1"}, {"regimes", regimeCountField, ""},
		{"plant", periodCountField, "1"}, {"plant", blockCountField, "1"},
	} {
		f := edit(t, formOf(t, instances[c.instance]))
		lowered := edit(t, edit(t, f, c.field, c.lower), "name", f.text("name"))
		if len(posted(t, lowered)) >= len(posted(t, f)) {
			t.Errorf("%v: no row left the page", c)
		}
		back := edit(t, lowered, c.field, f.text(c.field))
		if got, want := asJSON(t, instanceOf(t, back)), asJSON(t, instanceOf(t, f)); got != want || posted(t, back).Get(memoryField) != "" {
			t.Errorf("%v: %s\nwant %s", c, got, want)
		}
	}
	// The starter's made-up rows are not among those of a shorter study.
	if got := edit(t, formOf(t, instances["plant"]), periodCountField, "12").text("stages[11].inflow.values"); got != "" {
		t.Errorf("a new row holds %q", got)
	}
}

func TestMistakesOfReadingAndOfSenseAreListedTogether(t *testing.T) {
	f := edit(t, New(), "reservoir.max_release", "lots", "stages[2].price.values", "", "reservoir.initial", "1200", "stages[4].inflow.values", "5; -3")
	want := []string{"reservoir.initial", "reservoir.max_release", "stages[2].price.values", "stages[4].inflow.values"}
	if got := refusals(f); !slices.Equal(slices.Sorted(maps.Keys(got)), want) || len(f.View().Problems) != len(want) {
		t.Errorf("got %v", f.View().Problems)
	}
}

func TestAnUnreadFieldIsHeldAgainstNoOther(t *testing.T) {
	posts := soundPosts(t)
	for _, post := range slices.Delete(posts, 2, 3) { // its records are too short to be fitted
		for _, name := range namesInUse(post) {
			if name == "reservoir.evaporation[0]" && post.Get(levelSourceField) == "" {
				continue // any evaporation does need a level table
			}
			for _, text := range []string{"", "oops"} {
				values := maps.Clone(post)
				values.Set(name, text)
				f := FromValues(values)
				f.read(f.fault)
				unread := len(f.faults)
				if f.Instance(); unread > 0 && len(f.faults) > unread {
					t.Errorf("%s=%q gave %v", name, text, f.faults)
				}
			}
		}
	}
}
