package form

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// By their definitions, in hm³ and m³/s.
const acreFoot, cfs = 1233.48183754752e-6, 0.028316846592

func wantNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if math.Abs(got-want) > 1e-10*math.Abs(want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func wantTexts(t *testing.T, f *Form, texts ...string) {
	t.Helper()
	for i := 0; i < len(texts); i += 2 {
		if got := f.text(texts[i]); got != texts[i+1] {
			t.Errorf("%s holds %q, want %q", texts[i], got, texts[i+1])
		}
	}
}

// faultsAt gives the errors of the form and of the study's check.
func faultsAt(f *Form) map[string]string {
	if in, ok := f.Instance(); ok {
		if _, err := study.Check(in); err != nil {
			f.Reject(err.(solver.FieldErrors)) //nolint:errorlint // Check returns nothing else
		}
	}
	return errorsAt(f)
}

var desertTexts = []string{
	"levels.source", "table", "levels.rows", "Elevation (ft)\tStorage (af)\tArea (acres)\n3370\t0\t20000\n3525\t5,900,000\t70000\n3700\t24,322,000\t160000",
	"reservoir.capacity", "24,322,000 af", "reservoir.initial", "1127.76 m", "reservoir.max_release", "33,000 cfs", "production.mwh_per_hm3", "430 kWh/af",
	"production.max_power", "1.32 GW", "reservoir.evaporation", "4 in a month", "stages[0].inflow.values", "300; 450 taf", "stages[3].inflow.values", "9000 cfs; 1 maf",
	"guarantees[0].on", "", "guarantees[1].on", "on", "guarantees[1].at", "7", "guarantees[1].min_storage", "3525'", "guarantees[1].shortfall_cost", "$40/af",
	"demands[0].on", "on", "demands[0].rank", "2", "demands[0].volumes", "1200 cfs", "demands[0].volumes[6]", "2 kcfs",
	"demands[1].on", "on", "demands[1].rank", "1", "demands[1].volumes", "50 taf",
	"currency", "USD", "practice.kind", "rule_levels", "practice.rule_levels", "Date\tLevel (ft)\nApril 1\t3,525\n1-Jul\t3600",
}

func TestUnitsThatWereTypedAreReadAndComeBackAsTyped(t *testing.T) {
	for _, system := range []units.System{units.Metric, units.US} {
		in := instanceOf(t, edit(t, NewIn(system), desertTexts...))
		if _, err := study.Check(in); err != nil {
			t.Fatal(err)
		}
		wantNear(t, "the capacity", in.Reservoir.Capacity, 24_322_000*acreFoot)
		wantNear(t, "the start", in.Reservoir.Initial, 24_322_000*acreFoot)
		wantNear(t, "the largest flow", in.Reservoir.MaxFlow, 33_000*cfs)
		wantNear(t, "the yield", in.Production.MWhPerHm3, 0.43/acreFoot)
		wantNear(t, "the evaporation", in.Reservoir.Evaporation[0], 101.6)
		wantNear(t, "January's low inflow", in.Stages[0].Inflow.Values[0], 300_000*acreFoot)
		wantNear(t, "April's low inflow", in.Stages[3].Inflow.Values[0], 9000*cfs*30*0.0864)
		wantNear(t, "the floor", *in.Guarantees[0].MinLevel, 1074.42)
		wantNear(t, "its cost", in.Guarantees[0].ShortfallCost, 40/acreFoot)
		wantNear(t, "July's flow", in.Demands[1].Flows[6], 2000*cfs)
		if want := []solver.DatedLevel{{Month: 4, Day: 1, Level: 1074.42}, {Month: 7, Day: 1, Level: 1097.28}}; !slices.Equal(in.Practice.RuleLevels, want) {
			t.Errorf("the rule curve is %v", in.Practice.RuleLevels)
		}

		again := formOf(t, in)
		wantTexts(t, again, desertTexts[:20]...)
		wantTexts(t, again, "guarantees[0].min_storage", "3525'", "demands[0].volumes", "50 taf", "demands[1].volumes", "1200 cfs",
			"demands[1].volumes[0]", "", "demands[1].volumes[6]", "2 kcfs", "practice.rule_levels", desertTexts[len(desertTexts)-1])
		if got, want := asJSON(t, instanceOf(t, edit(t, again))), asJSON(t, in); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestATypedTextGivesWayToAValueThatWasChanged(t *testing.T) {
	in := instanceOf(t, edit(t, NewIn(units.US), desertTexts...))
	in.Reservoir.Initial, in.Demands[1].Flows[0] = 20_000, 900*cfs
	in.Typed = append(in.Typed, solver.TypedText{Field: "name", Text: "Another"}, solver.TypedText{Field: "reservoir.dead_storage", Text: "lots"})
	f := formOf(t, in)
	wantTexts(t, f, "reservoir.initial", "16 214 264", "reservoir.capacity", "24,322,000 af", "demands[1].volumes[0]", "900", "demands[1].volumes[6]", "2000",
		"demands[0].volumes", "50 taf", "name", "", "reservoir.dead_storage", "")
	got := instanceOf(t, edit(t, f))
	if got.Typed, in.Typed = nil, nil; asJSON(t, got) != asJSON(t, in) {
		t.Errorf("got  %s\nwant %s", asJSON(t, got), asJSON(t, in))
	}
}

func TestAnyStudyIsTheSameInEitherUnits(t *testing.T) {
	instances := instancesIn(t, "testdata")
	maps.Copy(instances, instancesIn(t, casesFolder))
	for _, example := range study.Examples() {
		instances[example.Slug] = example.Instance
	}
	crowded := starter()
	crowded.Stages[0].Inflow.Values = []float64{80, 80.00001, 64857 * acreFoot, 0.3, math.Nextafter(0.3, 1), 1e-9, 1.23348183755, math.Nextafter(1.23348183755, 2)}
	instances["crowded"], instances["US starter"] = crowded, inUnits(starter(), units.US)
	for name, in := range instances {
		in.Typed, in.Units = nil, units.ChooseUS
		inUS := formOf(t, in)
		metric := edit(t, inUS, unitsField, "metric")
		for i, f := range []*Form{edit(t, inUS), edit(t, metric), edit(t, edit(t, metric, unitsField, "us"))} {
			if in.Units = units.ChooseUS; i == 1 {
				in.Units = units.ChooseMetric
			}
			if got, want := asJSON(t, instanceOf(t, f)), asJSON(t, in); got != want {
				t.Errorf("%s, post %d:\ngot  %s\nwant %s", name, i, got, want)
			}
		}
	}
}

func TestChangingUnitsConvertsWhatStandsThere(t *testing.T) {
	metric := edit(t, New(), "reservoir.max_release", "35 m³/s", "reservoir.dead_storage", "20 taf", "reservoir.max_spill", "1,200", "stages.count", "11")
	us := edit(t, edit(t, metric, unitsField, "us"), "stages.count", "12")
	wantTexts(t, us, "reservoir.capacity", "810 713", "production.mwh_per_hm3", "0.35771", "reservoir.max_release", "1236 cfs", "reservoir.dead_storage", "20 taf",
		"reservoir.max_spill", "1,200 hm³", "stages[11].inflow.values", "40536; 64857; 81071; 97286; 121607", "stages[0].price.values", "55; 70; 78; 86; 101")
	back := edit(t, edit(t, us, "reservoir.initial", "500000"), unitsField, "metric")
	wantTexts(t, back, "reservoir.capacity", "1000", "reservoir.max_release", "35 m³/s", "reservoir.initial", "616.74", "stages[11].inflow.values", "50; 80; 100; 120; 150")
	wantNear(t, "the start", instanceOf(t, edit(t, back, "reservoir.max_spill", "")).Reservoir.Initial, 500_000*acreFoot)
}

func TestAFormInUSUnitsNamesNoMetricOne(t *testing.T) {
	f := NewIn(units.US)
	wantTexts(t, f, "reservoir.capacity", "800 000", "production.mwh_per_hm3", "0.36", "stages[0].inflow.values", "32000; 52000; 65000; 78000; 97000", roundedField, "")
	if chart := f.Charts()[0]; chart.Y.Unit != "af" || chart.Series[1].Points[0].Y != 64800 {
		t.Errorf("the chart has %v %s", chart.Series[1].Points[0].Y, chart.Y.Unit)
	}
	f = edit(t, f, "levels.source", "table", "levels.rows", "3370\t0\n3700\t800,000", "reservoir.initial", "900,000", "reservoir.dead_storage", "3000 ft", "reservoir.max_spill", "3 ft")
	faults := faultsAt(f)
	for name, want := range map[string]string{
		"reservoir.initial":      "The initial storage (900,000 af) is above the capacity (800,000 af).",
		"reservoir.dead_storage": "3,000 ft is outside the level table, which runs from 3,370 ft to 3,700 ft.",
		"reservoir.max_spill":    "“3 ft” is a level. Enter a volume in af or a flow in cfs.",
	} {
		if faults[name] != want {
			t.Errorf("%s: %q", name, faults[name])
		}
	}
	var page strings.Builder
	if err := studyform.Form(f.View()).Render(t.Context(), &page); err != nil {
		t.Fatal(err)
	}
	if found := regexp.MustCompile(`.{30}(m³|km²|[ \x{a0}>]mm?\b|metre|\{[a-z_ ]+\})`).FindAllString(page.String(), -1); found != nil {
		t.Errorf("the page has %q", found)
	}
}

func TestPastesArriveInTheFormsUnits(t *testing.T) {
	const year = "\nJan\tFeb\tMar\tApr\tMay\tJun\tJul\tAug\tSep\tOct\tNov\tDec\n1234567\t2\t3\t4\t5\t6\t7\t8\t9\t10\t11\t12"
	for title, want := range map[string]string{"": "1234567", "Inflow (acre-feet)": "1234567", "Inflow (m3)": "1000.9"} {
		f := edit(t, NewIn(units.US), "paste.inflow", title+year, cellPasteField, title+year, cellPasteRowField, "demands[0].volumes")
		wantTexts(t, f, "stages[0].inflow.values", want, "demands[0].volumes[0]", want)
	}
	f := edit(t, New(), cellPasteField, "Level (ft)"+year, cellPasteRowField, "practice.rule_curve")
	wantTexts(t, f, "practice.rule_curve[1]", "2 ft")
}

func TestFlowsAndUnitsFollowAChangeToWeeks(t *testing.T) {
	const weekly = `{"kind":"inflow","step":"week","periods":[]}`
	monthly := edit(t, NewIn(units.US), sourceField, fromRecords, "reservoir.max_release", "10,000 cfs", "reservoir.max_releases[0]", "0", "reservoir.max_spill", "52 taf/month",
		"reservoir.evaporation", "13 cm", "demands[0].volumes", "100 cfs", "demands[0].volumes[0]", "170 cfs", "demands[1].volumes[0]", "31 taf", "demands[1].volumes[3]", "100 cfs",
		"now.recent_inflows", "31 taf", "now.stage", "1")
	f := edit(t, monthly, inflowRecordField, weekly)
	// The fifth week has three days of January, and 100 cfs bring 198.35 af a day.
	wantTexts(t, f, "reservoir.max_release", "10,000 cfs", "reservoir.max_releases[0]", "0 cfs", "reservoir.max_releases[4]", "5714.3 cfs", "reservoir.max_releases[5]", "",
		"reservoir.max_spill", "12 taf", "reservoir.evaporation", "3 cm", "demands[0].volumes", "100 cfs", "demands[0].volumes[3]", "170 cfs", "demands[0].volumes[4]", "130 cfs",
		"demands[1].volumes[0]", "7000", "demands[1].volumes[14]", "1388.4", "now.recent_inflows", "7000; 7000; 7000; 7000")
	wantTexts(t, edit(t, f, inflowRecordField, `{"kind":"inflow","periods":[]}`), "reservoir.max_spill", "52 taf/month", "demands[1].volumes[3]", "100 cfs")
}

func TestARowOfVolumesAndFlowsGivesVolumes(t *testing.T) {
	in := instanceOf(t, edit(t, New(), "reservoir.max_release", "400 m3/s", "reservoir.max_releases[0]", "300", "reservoir.max_releases[3]", "100 m3/s"))
	if got := in.Reservoir.MaxReleases[:4]; !slices.Equal(got, []float64{300, 976.32, 1071.36, 259.2}) {
		t.Errorf("got %v", got)
	}
	in.Typed = nil
	wantTexts(t, formOf(t, in), "reservoir.max_releases[1]", "", "reservoir.max_releases[3]", "259.2")

	mixed := []string{"demands[0].on", "on", "demands[0].unit", asFlow, "demands[0].volumes", "10", "demands[0].volumes[1]", "5 GL"}
	if in = instanceOf(t, edit(t, New(), mixed...)); !slices.Equal(in.Demands[0].Volumes[:2], []float64{26.784, 5}) {
		t.Errorf("got %v", in.Demands[0].Volumes)
	}
	wantTexts(t, formOf(t, in), mixed...)
}

func TestFaultsOfFlowsAndDatedLevelsStandBesideThem(t *testing.T) {
	for _, c := range [][3]string{
		{"reservoir.max_releases[2]", "40,000 cfs", "This period's largest release (40,000 cfs) is above the turbines' (33,000 cfs)."},
		{"demands[0].volumes[6]", "-5 cfs", "A flow cannot be negative, but is −5 cfs."},
		{"practice.rule_levels", "1 Apr 3800", "The level on 1 April (3,800 ft) is above the crest: the full lake stands at 3,700 ft."},
		{"practice.rule_levels", "4/1 3600", "“4/1 3600” does not start with a day and a month's name, such as 1 Apr."},
		{"reservoir.max_levels", "1 Apr; 1 May 3600", "1 Apr has no level."},
		{"reservoir.max_levels", "31 Apr 3600", "No year has a day 31 in month 4."},
	} {
		faults := faultsAt(edit(t, edit(t, NewIn(units.US), desertTexts...), c[0], c[1]))
		if len(faults) != 1 || faults[c[0]] != c[2] {
			t.Errorf("%s: got %q", c[1], faults)
		}
	}
}

func TestAPostWithNoUnitsGivesTheVolumesOfAFlow(t *testing.T) {
	values := posted(t, edit(t, New(), "demands[0].on", "on", "demands[0].unit", asFlow, "demands[0].volumes", "10"))
	values.Del(unitsField)
	if in := instanceOf(t, FromValues(values)); in.Demands[0].Flows != nil || in.Demands[0].Volumes[1] != 24.408 || in.Units != "" || in.Typed != nil {
		t.Errorf("got %+v", in.Demands)
	}
}

func TestRecentInflowsMayBeFlows(t *testing.T) {
	for _, start := range [][]string{{"now.stage", "1"}, {"now.date", "2027-02-01"}} {
		in := instanceOf(t, edit(t, NewIn(units.US), append(start, nowField, "on", recentInflowsField, "600; 700; 500 cfs", "now.storage", "500 taf")...))
		for i, cfsDays := range []float64{600 * 30, 700 * 31, 500 * 31} {
			wantNear(t, "an inflow from November on", in.Now.RecentInflows[i], cfsDays*cfs*0.0864)
		}
		wantTexts(t, formOf(t, in), recentInflowsField, "600; 700; 500 cfs")
	}
	// A week of 100 cfs brings 1,388.4 af.
	monthly := edit(t, NewIn(units.US), sourceField, fromRecords, recentInflowsField, "100 cfs", "now.stage", "1")
	wantTexts(t, edit(t, monthly, inflowRecordField, `{"kind":"inflow","step":"week","periods":[]}`), recentInflowsField, "1388.4; 1388.4; 1388.4; 1388.4")
}

func TestAGainMayBeWrittenAsMoney(t *testing.T) {
	in := instanceOf(t, edit(t, NewIn(units.US), "viability.gain", "$47.5 million", "reservoir.max_release", "500 taf/mo"))
	wantNear(t, "the gain", *in.Viability.Gain, 47_500_000)
	wantNear(t, "the largest release", in.Reservoir.MaxRelease, 500_000*acreFoot)
}

func TestALevelTableFromAFileGoesBackToItsPanel(t *testing.T) {
	const table = `[{"level":1027.176,"storage":0},{"level":1127.76,"storage":1000}]`
	again := formOf(t, instanceOf(t, edit(t, NewIn(units.US), levelSourceField, fromRecords, levelUploadField, table)))
	wantTexts(t, edit(t, again), levelSourceField, fromRecords, levelUploadField, table)
	retyped := instanceOf(t, edit(t, again, levelSourceField, fromTable))
	wantNear(t, "the top of the rows", retyped.Reservoir.Table[1].Storage, 1000)
	wantTexts(t, formOf(t, retyped), levelSourceField, fromTable)
}

func TestACostWithOnlyItsCurrencyFollowsTheUnits(t *testing.T) {
	for _, text := range []string{"$40", "40 USD", "USD 40"} {
		metric := edit(t, edit(t, NewIn(units.US), "guarantees[0].shortfall_cost", text), unitsField, "metric")
		wantNear(t, text, instanceOf(t, metric).Guarantees[0].ShortfallCost, 40/acreFoot)
	}
}
