package form

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// inSight names the controls that no fold and no condition hides, over all steps.
func inSight(groups []studyform.Group) (names []string) {
	for _, g := range groups {
		if g.When.Unmet || g.Folded && !g.Open {
			continue
		}
		inner := g.Groups
		g.Groups = nil
		for _, fld := range fieldsOf([]studyform.Group{g}) {
			if fld.Control != studyform.Hidden && !fld.When.Unmet {
				names = append(names, fld.Name)
			}
		}
		names = append(names, inSight(inner)...)
	}
	return names
}

func TestAFirstStudyHasLittleInSight(t *testing.T) {
	want := strings.Fields(`source history.inflow history.price history.typed_price
		reservoir.capacity reservoir.initial reservoir.max_release production.mwh_per_hm3 sites.add
		guarantees[0].on guarantees[0].min_storage guarantees[0].probability guarantees[0].at guarantees[1].on name`)
	if got := inSight(edit(t, New(), sourceField, fromRecords).View().Groups); !slices.Equal(got, want) {
		t.Errorf("in sight: %v", got)
	}
	for _, system := range []units.System{units.Metric, units.US} {
		if got := inSight(NewIn(system).View().Groups); len(got) > 13 {
			t.Errorf("in sight as the form opens: %v", got)
		}
	}
}

func TestPartsAreSentOnceTheyAreAskedFor(t *testing.T) {
	for name, asking := range map[string][]string{
		"guarantees[2].name":       {"guarantees[1].on", "on"},
		"demands[1].name":          {"demands[0].on", "on"},
		"practice.rule_curve[3]":   {"practice.kind", byRuleCurve},
		"stages[0].inflow.weights": {weightedField, "on"},
	} {
		asked := edit(t, New(), asking...)
		if posted(t, New()).Has(name) || !posted(t, asked).Has(name) {
			t.Errorf("%s should come with %v, and not before", name, asking)
		}
		if got := posted(t, edit(t, edit(t, asked, name, "7", asking[0], ""))).Get(name); got != "7" {
			t.Errorf("%s holds %q once it is switched off", name, got)
		}
	}
}

func TestAFoldSaysWhatItHolds(t *testing.T) {
	sketch, err := edit(t, New(), "reservoir.dead_storage", "40", "guarantees[0].name", "Boats",
		"final_value.kind", "linear", "final_value.coefficient", "500").Sketch(t.Context())
	if err != nil || !strings.Contains(sketch.Drawing, "Dead storage: 40") {
		t.Fatalf("got %s, %v", sketch.Drawing, err)
	}
	for id, want := range map[string]string{
		"limits": "In use", "guarantee-1-more": "Boats", "final-value": "A fixed value per hm³ · more", "periods": "Made-up values", "power": "", "now": "",
	} {
		if got, known := sketch.Holds[id]; got != want || !known {
			t.Errorf("%s holds %q, want %q", id, got, want)
		}
	}
}

func TestATypedPriceStandsForARecord(t *testing.T) {
	for text, july := range map[string]float64{"62.5": 62.5, "1; 2; 3; 4; 5; 6; 7; 8; 9; 10; 11; 12": 7} {
		in := instanceOf(t, edit(t, formOf(t, recordedStudy()), typedPriceField, text, startMonthField, "10"))
		fit, err := history.FitRemembering(*in.History)
		if err != nil {
			t.Fatal(err)
		}
		if got := fit.Stages[9].Regimes[0].Price.Values; !slices.Equal(got, []float64{july}) {
			t.Errorf("%s gives July the prices %v", text, got)
		}
		if warnings := strings.Join(fit.Warnings, " "); !strings.Contains(warnings, "Prices were typed") || strings.Contains(warnings, "price record") {
			t.Errorf("%s is warned of with: %s", text, warnings)
		}
		again := posted(t, formOf(t, in))
		if again.Get(typedPriceField) != text || again.Get("history.price") != "" || asJSON(t, instanceOf(t, FromValues(again))) != asJSON(t, in) {
			t.Errorf("%s comes back as %q", text, again.Get(typedPriceField))
		}
	}
	for _, text := range []string{"40; 50", "dear", "1e300"} {
		f := edit(t, formOf(t, recordedStudy()), "history.price", "", typedPriceField, text)
		if in, ok := f.Instance(); ok {
			_, err := study.Check(in)
			faults, _ := errors.AsType[solver.FieldErrors](err)
			f.Reject(faults)
		}
		if got := errorsAt(f); len(got) != 1 || got[typedPriceField] == "" {
			t.Errorf("%s: got %v", text, f.View().Problems)
		}
	}
}

func TestAStudyIsSyntheticUntilItsLastMadeUpValueIsReplaced(t *testing.T) {
	var rows []string
	for t := range months {
		rows = append(rows, lawName(t, 0, "inflow.values"), fmt.Sprint(100+t), lawName(t, 0, "price.values"), fmt.Sprint(50+t))
	}
	inflow := recordedStudy().History.Inflow
	inflow.Periods = inflow.Periods[:240]
	own, _ := json.Marshal(inflow)
	for box, c := range map[string]struct {
		form    *Form
		changes []string
	}{
		tableMadeUpField:   {New(), rows},
		recordsMadeUpField: {formOf(t, recordedStudy()), []string{inflowRecordField, string(own), typedPriceField, "60"}},
	} {
		if !instanceOf(t, edit(t, c.form, c.changes[2:]...)).Synthetic {
			t.Errorf("%s: made-up values are left, and the study does not say so", box)
		}
		replaced := edit(t, c.form, c.changes...)
		if instanceOf(t, replaced).Synthetic || posted(t, replaced).Has(box) {
			t.Errorf("%s: still synthetic", box)
		}
		if !instanceOf(t, edit(t, replaced, box, "on")).Synthetic {
			t.Errorf("%s: it cannot be ticked again", box)
		}
	}
}
