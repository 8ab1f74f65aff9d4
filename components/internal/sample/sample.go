// Package sample solves the reference cases for the tests of pages and reports.
package sample

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Report solves a case of solver/testdata after the changes, with a short simulation and a small map.
func Report(t testing.TB, name string, changes ...func(*solver.Instance)) *study.Report {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	text, err := os.ReadFile(filepath.Join(filepath.Dir(here), "../../../solver/testdata", name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	in, err := study.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	in.Simulation.Years = new(2000)
	if name == "paper" {
		in.Viability.Levels, in.Viability.GainStep = []float64{40, 50}, 2500
	}
	for _, change := range changes {
		change(&in)
	}
	checked, err := study.Check(in)
	if err != nil {
		t.Fatal(err)
	}
	report, err := checked.Run(t.Context(), study.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return report
}
