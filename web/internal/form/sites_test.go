package form

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// press posts the form with one of the buttons that add and remove a site.
func press(t *testing.T, f *Form, change string) *Form {
	t.Helper()
	values := posted(t, f)
	values.Set(siteChangeField, change)
	return FromValues(values)
}

// withSite adds a lake in a slot, and fills in what it needs.
func withSite(t *testing.T, f *Form, slot int, name string, more ...string) *Form {
	t.Helper()
	changes := append([]string{"name", name, "reservoir.capacity", "100", "reservoir.initial", "50", "reservoir.max_release", "900", "production.mwh_per_hm3", "80"}, more...)
	for i := 0; i < len(changes); i += 2 {
		changes[i] = sitePrefix(slot) + changes[i]
	}
	return edit(t, press(t, f, addSite), changes...)
}

func TestANewSiteAsksForLittle(t *testing.T) {
	ofSites := func(f *Form) []string {
		return slices.DeleteFunc(inSight(f.View().Groups), func(name string) bool { return !strings.HasPrefix(name, "sites[") })
	}
	f := press(t, New(), addSite)
	want := prefixed("sites[0].", strings.Fields("kind name reservoir.capacity reservoir.initial reservoir.max_release production.mwh_per_hm3 inflow_factor from remove"))
	if got := ofSites(f); !slices.Equal(got, want) {
		t.Errorf("in sight: %v", got)
	}
	if got := ofSites(edit(t, f, "sites[0].kind", asPlant)); !slices.Equal(got, slices.Delete(want, 2, 4)) {
		t.Errorf("in sight of a plant: %v", got)
	}
	for _, name := range []string{mainNameField, "guarantees[0].site"} {
		if posted(t, New()).Has(name) || !posted(t, f).Has(name) || posted(t, press(t, f, "0")).Has(name) {
			t.Errorf("%s should come and go with the sites", name)
		}
	}
	for range mostSites {
		f = press(t, f, addSite)
	}
	if in, _ := f.Instance(); len(in.Sites) != mostSites || f.text("sites[1].kind") != "" || f.text("sites[2].kind") != asPlant || strings.Contains(allNames(f), "sites.add") {
		t.Errorf("got %d sites, of which the third is a %q", len(in.Sites), f.text("sites[2].kind"))
	}
}

func TestARenamedSiteKeepsItsRiverAndItsPromise(t *testing.T) {
	// The side lake is added last, though it lies above the lower one.
	f := withSite(t, withSite(t, New(), 0, "Lower"), 1, "Side", "from", "", "inflow_factor", "20 %")
	f = edit(t, f, "sites[0].from", "main; 1", "guarantees[0].site", "1", "guarantees[0].min_storage", "60")
	for typed, name := range map[string]string{"Lac <Noir>": "Lac <Noir>", "": "Site 3"} {
		in := instanceOf(t, edit(t, f, "sites[1].name", typed))
		if in.Sites[0].Name != name || in.Sites[0].InflowFactor != 0.2 || in.Guarantees[0].Site != name || !slices.Equal(in.Below(), []int{2, 2, -1}) {
			t.Errorf("named %q, it gives %s", typed, asJSON(t, in))
		}
	}
	// Faults follow the instance's order to the page's.
	got := refusals(edit(t, f, "sites[0].reservoir.initial", "101", "sites[1].reservoir.dead_storage", "-1"))
	if len(got) != 2 || got["sites[0].reservoir.initial"] == "" || got["sites[1].reservoir.dead_storage"] == "" {
		t.Errorf("got %v", got)
	}
	if got := refusals(edit(t, f, "sites[1].from", "0")); !strings.Contains(got["sites[0].from"], "loop") {
		t.Errorf("a loop gives %v", got)
	}
}

func TestTheRiverRunsOnPastARemovedSite(t *testing.T) {
	f := withSite(t, withSite(t, New(), 0, "Middle", "reservoir.dead_storage", "5"), 1, "Lower")
	f = press(t, edit(t, f, "guarantees[0].site", "0"), "0")
	// The next site takes the free slot, and nothing of what was in it.
	f = withSite(t, f, 0, "Last")
	if got := refusals(f); len(got) != 1 || !strings.Contains(got["guarantees[0].site"], "no longer in the valley") {
		t.Errorf("got %v", got)
	}
	in := instanceOf(t, edit(t, f, "guarantees[0].site", "main"))
	if last := in.Sites[1]; last.Name != "Last" || last.Reservoir.DeadStorage != 0 || !slices.Equal(in.Below(), []int{1, 2, -1}) {
		t.Errorf("got %s", asJSON(t, in))
	}
}

func TestASitesLevelsBelongToItsOwnTableAndComeBackAsTyped(t *testing.T) {
	f := withSite(t, withSite(t, New(), 0, "Gone"), 1, "Lower", levelSourceField, fromTable, levelRowsField, "300; 0\n320; 100",
		"reservoir.initial", "305 m", "reservoir.max_release", "10 000 cfs")
	f = edit(t, press(t, f, "0"), "guarantees[0].site", "1", "guarantees[0].min_storage", "310 m", "viability.levels", "310 m; 315 m",
		nowField, "on", nowStageField, "2", "now.storage", "500", "sites[1].now.storage", "318 m")
	in := instanceOf(t, f)
	if in.Sites[0].Reservoir.Initial != 25 || !slices.Equal(in.Viability.Levels, []float64{50, 75}) || !slices.Equal(in.Now.SiteStorages, solver.PerSite{90}) {
		t.Errorf("got %s", asJSON(t, in))
	}
	again := posted(t, formOf(t, in))
	for name, want := range map[string]string{"reservoir.initial": "305 m", "reservoir.max_release": "10 000 cfs", "now.storage": "318 m"} {
		if got := again.Get("sites[0]." + name); got != want {
			t.Errorf("%s came back as %q", name, got)
		}
	}
}

func TestAValleyIsTheSameInOtherUnits(t *testing.T) {
	want := parseFile(t, "testdata/valley.json")
	us := edit(t, formOf(t, want), unitsField, string(units.ChooseUS))
	if got := posted(t, us).Get("sites[1].reservoir.capacity"); got != "3242.9" {
		t.Errorf("4 hm³ are shown as %q", got)
	}
	got := instanceOf(t, edit(t, us))
	if got.Units, got.Typed = want.Units, nil; asJSON(t, got) != asJSON(t, want) {
		t.Errorf("got  %s\nwant %s", asJSON(t, got), asJSON(t, want))
	}
}

func TestASitesFaultsStandAtItsFields(t *testing.T) {
	valley := formOf(t, parseFile(t, "testdata/valley.json"))
	for name, text := range map[string]string{
		"sites[1].stages[0].own_inflows": "1", "sites[2].stages[0].own_inflows": "1; -1", "sites[0].stages[1].own_inflows": "-1; 0",
		"sites[1].now.storage": "5", "sites[1].pump.efficiency": "0", "sites[1].reservoir.capacities[0]": "7", "sites[1].inflow_factor": "some",
		"sites[1].demands[0].rationing[0].below": "9", "production.curve[1].release": "1", "guarantees[0].max_outflows[1]": "-1",
	} {
		if got := refusals(edit(t, valley, name, text)); len(got) != 1 || got[name] == "" {
			t.Errorf("%s = %s gives %v", name, text, got)
		}
	}
}

func TestOneLakeTakesACurveAPumpAndACap(t *testing.T) {
	f := edit(t, New(), curveCountField, "1", "pump.on", "on", "guarantees[0].kind", asCap)
	in := instanceOf(t, edit(t, f, "production.mwh_per_hm3", "", pointName(0, "release"), "100 m3/s", pointName(0, "mwh"), "90 MW",
		"pump.max_volume", "20 m3/s", "guarantees[0].max_outflows", "300 m3/s"))
	// A mean month has 730.5 hours.
	if point := in.Production.Curve[0]; math.Abs(point.Release-262.98) > 1e-6 || math.Abs(point.MWh-65745) > 1e-3 {
		t.Errorf("the curve has %+v", point)
	}
	want := solver.Guarantee{At: []int{7, 8}, MaxFlows: solver.PerStage{300}, Probability: 0.9}
	if *in.Pump != (solver.Pump{MaxFlow: 20, Efficiency: 0.75}) || !reflect.DeepEqual(in.Guarantees[0], want) {
		t.Errorf("got %s", asJSON(t, in))
	}
}

func TestASitesValuesFollowTheCalendar(t *testing.T) {
	f := edit(t, withSite(t, New(), 0, "Lower", "reservoir.capacities[0]", "80"), sourceField, fromRecords, startMonthField, "10")
	if values := posted(t, f); values.Get("sites[0].reservoir.capacities[3]") != "80" || values.Get("sites[0].from") != "main" {
		t.Errorf("January has %q, and the water comes from %q", values.Get("sites[0].reservoir.capacities[3]"), values["sites[0].from"])
	}
}

func TestTheMainStepsFaultLeadsThoseOfTheSites(t *testing.T) {
	f := withSite(t, New(), 0, "Lower")
	f.faults = map[string][]string{"reservoir.step": {"why"}, "sites[0].reservoir.step": {"offer"}}
	if got := f.View().Problems; len(got) != 2 || got[0].Message != "why" {
		t.Errorf("got %v", got)
	}
}

func TestTheCurveAsksForACountAndHintsAtItsTable(t *testing.T) {
	d := New().emptyDraft()
	d.base.Production.Curve = make([]solver.CurvePoint, 2)
	g := curveGroup(d)
	if count := g.fields[0]; count.label != "Number of points" || count.help != "" || !strings.Contains(g.groups[0].intro, "a flow with a power") {
		t.Errorf("the count is %q with the hint %q, and the table has %q", count.label, count.help, g.groups[0].intro)
	}
}
