package form

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestANewStudyCanBeRunAsItIs(t *testing.T) {
	if _, err := study.Check(instanceOf(t, edit(t, New()))); err != nil {
		t.Error(err)
	}
}

func TestNumbersAreReadAsPeopleTypeThem(t *testing.T) {
	in := instanceOf(t, edit(t, New(), "reservoir.capacity", "1 030,5", "viability.gain", "250 000",
		"guarantees[0].probability", "0,95", "stages[0].price.values", "40,5; -3"))
	if in.Reservoir.Capacity != 1030.5 || *in.Viability.Gain != 250000 || in.Guarantees[0].Probability != 0.95 ||
		!slices.Equal(in.Stages[0].Price.Values, []float64{40.5, -3}) {
		t.Errorf("got %s", asJSON(t, in))
	}
}

func TestAnAmbiguousNumberIsAskedAboutAndSettled(t *testing.T) {
	f := edit(t, New(), "reservoir.capacity", "1,200")
	if _, ok := f.Instance(); ok || !strings.Contains(errorsAt(f)["reservoir.capacity"], "two ways") {
		t.Fatalf("got %v", errorsAt(f))
	}
	for mark, want := range map[string]float64{"point": 1200, "comma": 1.2} {
		if got := instanceOf(t, edit(t, f, markField, mark)).Reservoir.Capacity; got != want {
			t.Errorf("with a decimal %s: %v, want %v", mark, got, want)
		}
	}
}

func TestEveryMistakeStandsAtItsFieldAndNothingTypedIsLost(t *testing.T) {
	mistakes := map[string]string{
		"reservoir.capacity": "lots", "reservoir.initial": "", "guarantees[0].probability": "120 %", "guarantees[0].at": "",
		"stages[3].inflow.values": "4,6,8", "stages.count": "twelve", "simulation.years": "-1", "paste.price": `<b>"no"</b>`,
	}
	sent := posted(t, New())
	for name, text := range mistakes {
		sent.Set(name, text)
	}
	sent.Del("guarantees[0].at")
	sent.Set("final_value.squared", "out of sight, so not read")
	f := FromValues(sent)
	if _, ok := f.Instance(); ok {
		t.Fatal("accepted")
	}
	if got, want := slices.Sorted(maps.Keys(errorsAt(f))), slices.Sorted(maps.Keys(mistakes)); !slices.Equal(got, want) {
		t.Errorf("errors at %v, want %v", got, want)
	}
	if got := len(f.View().Problems); got != len(mistakes) {
		t.Errorf("the summary lists %d, want %d", got, len(mistakes))
	}
	if again := posted(t, f); again.Encode() != sent.Encode() {
		t.Errorf("sent  %s\nshown %s", sent.Encode(), again.Encode())
	}
}

func TestPathsOfTheInstanceLeadToFields(t *testing.T) {
	instances := instancesIn(t, "testdata")
	instances["starter"] = starter()
	for _, c := range []struct{ instance, path, target string }{
		{"starter", "reservoir.step", "f-reservoir-step"},
		{"starter", "stages[2].inflow.values[4]", "f-stages-2-inflow-values"},
		{"starter", "stages[11].price", "f-stages-11-price-values"},
		{"starter", "stages[1]", "f-stages-1-inflow-values"},
		{"starter", "stages", "periods"},
		{"starter", "guarantees[0].at[1]", "f-guarantees-0-at"},
		{"starter", "guarantees[0]", "guarantee-1-terms"},
		{"starter", "version", ""},
		{"starter", "no.such[3].path", ""},
		{"regimes", "final_value.coefficient", "f-final-value-squared"},
		{"regimes", "stages[0].regimes[0].price.weights[1]", "f-stages-0-price-weights"},
		{"regimes", "stages[0].regimes[1].outcomes[1].price", "f-stages-0-regimes-1-price-values"},
		{"regimes", "stages[0].regimes[1].outcomes[0].weight", "f-stages-0-regimes-1-inflow-weights"},
		{"regimes", "stages[1].transition[1][0]", "f-stages-1-transition-1"},
		{"regimes", "regimes.initial[0]", "f-regimes-initial"},
		{"history", "history.price.periods[7].start", "f-history-price"},
		{"history", "history.forward_curve", "f-history-forward-curve"},
		{"history", "stages[3].inflow", "recorded"},
	} {
		f := formOf(t, instances[c.instance])
		f.Reject(solver.FieldErrors{{Field: c.path, Message: "Wrong."}})
		if problems := f.View().Problems; len(problems) != 1 || problems[0].Target != c.target {
			t.Errorf("%s led to %+v, want %q", c.path, problems, c.target)
		}
	}
}

func TestAFoldOpensOnAnErrorOrAnEntry(t *testing.T) {
	refused := New()
	refused.Reject(solver.FieldErrors{{Field: "reservoir.step", Message: "Too fine."}})
	if isOpen(edit(t, New()), "method") || !isOpen(refused, "method") || !isOpen(edit(t, New(), "simulation.seed", "7"), "method") {
		t.Error("the method settings should be open just when they hold an error or a setting")
	}
}

func TestPairsMustLineUp(t *testing.T) {
	f := edit(t, New(), weightedField, "on", "stages[0].paired", "on", "stages[0].price.values", "1; 2",
		"stages[0].inflow.weights", "1; 2", "stages[0].price.weights", "1; 2")
	f.Instance()
	want := []string{"stages[0].inflow.weights", "stages[0].price.values", "stages[0].price.weights"}
	if got := slices.Sorted(maps.Keys(errorsAt(f))); !slices.Equal(got, want) {
		t.Errorf("errors at %v, want %v", got, want)
	}
}

func TestRegimesStartFromTheRowsThatWereTyped(t *testing.T) {
	typedIn := edit(t, New(), periodCountField, "2", "stages[1].inflow.values", "7; 8", "guarantees[0].at", "2")
	f := edit(t, edit(t, typedIn, regimeCountField, "2"), "stages[1].transition[0]", "1; 1", "stages[1].transition[1]", "0; 1")
	stage := instanceOf(t, f).Stages[1]
	if len(stage.Regimes) != 2 || !slices.Equal(stage.Regimes[1].Inflow.Values, []float64{7, 8}) {
		t.Errorf("got %+v", stage)
	}
	if got, want := asJSON(t, instanceOf(t, edit(t, f, regimeCountField, ""))), asJSON(t, instanceOf(t, typedIn)); got != want {
		t.Errorf("without regimes again: %s\nwant %s", got, want)
	}
}

func TestDatesKeepTheirTimeOfYear(t *testing.T) {
	const monthly, weekly = `{"periods":[]}`, `{"step":"week","periods":[]}`
	ticked := func(f *Form) string {
		in := instanceOf(t, f)
		var names []string
		for _, at := range in.Guarantees[0].At {
			names = append(names, history.Labels(*in.History)[at-1])
		}
		return strings.Join(names, ", ")
	}
	f := edit(t, New(), sourceField, fromRecords, inflowRecordField, monthly, "history.price", monthly, startMonthField, "10")
	if got := ticked(f); got != "Jul, Aug" || !slices.Equal(instanceOf(t, f).Guarantees[0].At, []int{10, 11}) {
		t.Errorf("from October: %s", got)
	}
	// Weeks 30 to 35 of the year end from 29 July to 2 September.
	f = edit(t, f, inflowRecordField, weekly, startMonthField, "1")
	if got := instanceOf(t, f).Guarantees[0].At; !slices.Equal(got, []int{30, 31, 32, 33, 34, 35}) {
		t.Errorf("by weeks: %v", got)
	}
	f = edit(t, edit(t, edit(t, f, "guarantees[0].at", "31; 34"), inflowRecordField, ""), inflowRecordField, weekly)
	if got := instanceOf(t, f).Guarantees[0].At; !slices.Equal(got, []int{31, 34}) {
		t.Errorf("after a question about the upload: %v", got)
	}
	if got := ticked(edit(t, f, inflowRecordField, monthly, startMonthField, "8")); got != "Aug, Jul" {
		t.Errorf("by months from August: %s", got)
	}
}

func TestYearsCanBeRanges(t *testing.T) {
	f := formOf(t, parseFile(t, "testdata/history.json"))
	got := instanceOf(t, edit(t, f, "history.exclude_price_years", "2008,2021 - 2023")).History.ExcludePriceYears
	if !slices.Equal(got, []int{2008, 2021, 2022, 2023}) {
		t.Errorf("got %v", got)
	}
}

func TestChartsShowWeightedMeansAndSkipUnreadableRows(t *testing.T) {
	f := edit(t, New(), periodCountField, "2", weightedField, "on",
		"stages[0].inflow.values", "10; 50", "stages[0].inflow.weights", "3; 1", "stages[1].inflow.values", "oops")
	got := string(f.Charts()[0].Table().CSV())
	for _, want := range []string{"Mean,Jan,20\n", `low",Jan,10`, `high",Jan,50`} {
		if !strings.Contains(got, want) || strings.Contains(got, "Feb") {
			t.Errorf("want %q and no February in:\n%s", want, got)
		}
	}
}

func TestAPastedBlockReplacesValuesAndTheirWeights(t *testing.T) {
	f := edit(t, New(), periodCountField, "2", weightedField, "on", "stages[1].price.weights", "1; 2; 3; 4; 5", "paste.price", "Feb\t7\t8\t9\nJan\t1\t2\t3")
	price := instanceOf(t, f).Stages[1].Price
	if !slices.Equal(price.Values, []float64{7, 8, 9}) || price.Weights != nil || posted(t, f).Get("paste.price") != "" {
		t.Errorf("got %+v", price)
	}
}

func TestALongTextIsNotMultipliedByTheRows(t *testing.T) {
	long := strings.Repeat("1; ", 100_000)
	f := edit(t, New(), regimeCountField, "64", "stages[0].inflow.values", long, "stages[0].label", long, "currency", long)
	size := 0
	for _, fld := range fieldsOf(f.View().Groups) {
		size += len(fld.Value) + len(fld.Label) + len(fld.Unit)
	}
	if size > 4<<20 {
		t.Errorf("a post of 1 MB is drawn with %d MB of text", size>>20)
	}
}

func BenchmarkReadingAPost(b *testing.B) {
	values := posted(b, New())
	for b.Loop() {
		instanceOf(b, FromValues(values))
	}
}
