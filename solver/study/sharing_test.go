package study_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestAVariantSharesNothingWithItsReportOrItsChange(t *testing.T) {
	in := withEveryPolicy(readCase(t, "three-stage"))
	report, level := mustRun(t, in, ""), 100.0
	variant, err := report.Variant(study.Change{Level: &level, ShortfallCost: new(3.0)})
	level = 0
	if g := variant.Guarantees[0]; err != nil || *g.MinStorage != 100 || g.ShortfallCost != 3 || variant.Reservoir.Step != report.Grid.Step {
		t.Errorf("got %+v, %v", variant, err)
	}
	variant.Guarantees[0].At[0], variant.Stages[0].Inflow.Values[0] = 3, 7
	report.FinerGrid().Practice.RuleCurve[0] = 7
	if !reflect.DeepEqual(report.Instance, withEveryPolicy(readCase(t, "three-stage"))) {
		t.Error("the report's instance changed")
	}
	var faults solver.FieldErrors
	if _, err := report.Variant(study.Change{Level: new(201.0)}); !errors.As(err, &faults) || len(faults[0].Unworded().Quantities) != 1 {
		t.Errorf("a level above the capacity gives %v", err)
	}
}

func TestEditsAfterTheCheckLeaveTheStudyAlone(t *testing.T) {
	given := func() solver.Instance { return withEveryPolicy(readCase(t, "three-stage")) }
	spoil := func(in solver.Instance) {
		*in.Guarantees[0].MinStorage, *in.Viability.Probability, in.Practice.RuleCurve[0], in.Stages[0].Inflow.Values[0] = 0, 0.9, 0, 100
	}
	in := given()
	checked := mustCheck(t, in)
	spoil(in)
	spoil(checked.Instance())
	for range 2 {
		report, err := checked.Run(t.Context(), study.Options{})
		if err != nil || !reflect.DeepEqual(report, mustRun(t, given(), "")) {
			t.Fatalf("the report differs from that of the instance as checked (%v)", err)
		}
		spoil(report.Instance)
	}
}
