package study_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
)

func namesAChange(warning string) bool {
	return strings.Contains(warning, "trend") || strings.Contains(warning, "shift")
}

func TestOnlyARiverThatChangedIsWarnedOf(t *testing.T) {
	content, err := os.ReadFile("../testdata/alpine.json")
	if err != nil {
		t.Fatal(err)
	}
	alpine, err := study.Parse(content)
	if err != nil {
		t.Fatal(err)
	}
	for _, example := range append(study.Examples(), study.Example{Slug: "alpine.json", Instance: alpine}) {
		for month := 1; month <= 12 && example.Instance.History != nil; month++ {
			h := *example.Instance.History
			h.StartMonth, h.Regimes = month, 1
			if fitted, err := history.Fit(h); err != nil || slices.ContainsFunc(fitted.Warnings, namesAChange) {
				t.Errorf("%s, from month %d: %v, %+v", example.Slug, month, err, fitted.Warnings)
			}
		}
	}

	for _, p := range alpine.History.Inflow.Periods[12*30:] {
		*p.Value *= 0.7
	}
	alpine.History.Regimes, alpine.History.PriceLevels, alpine.LongRun = 1, 1, new(false)
	alpine.FinalValue, alpine.Simulation.Years, alpine.Reservoir.Step = solver.FinalValue{}, new(0), 50
	if warnings := mustRun(t, alpine, study.PartChance).Warnings; !slices.ContainsFunc(warnings, namesAChange) {
		t.Errorf("with 30%% less water from 1991, the report warns %q", warnings)
	}
}
