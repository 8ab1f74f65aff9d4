package result

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
)

func TestTheOddsAreOneFigureUnlessAReportHasOnlyBounds(t *testing.T) {
	v := View{Report: sample.Report(t, "three-stage", func(in *solver.Instance) {
		in.Viability.Levels, in.Viability.Gains = []float64{50, 100}, []float64{30_000, 35_000}
	})}
	level := func(p float64) [][]float64 { return [][]float64{{p, p}, {p, p}} }
	v.Viability.ProbabilityLow, v.Viability.ProbabilityEstimate, v.Viability.ProbabilityHigh = 0.4379, new(0.454), 0.4851
	v.Map.ProbabilityLow, v.Map.ProbabilityEstimate, v.Map.ProbabilityHigh = level(0.1), level(0.454), level(0.9)
	expect := func(what string, got any, want, unwanted string) {
		t.Helper()
		if text := fmt.Sprint(got); !strings.Contains(text, want) || strings.Contains(text, unwanted) {
			t.Errorf("%s should hold %q and not %q: %s", what, want, unwanted, text)
		}
	}
	expect("the answer", v.Answer(), "are 45.4%,", "43.8")
	expect("the table", v.PolicyTable(), "45.4%", "48.5")
	expect("the table's note", v.TableNote(), "an estimate", "exact")
	expect("Compare", Comparison{v, v}.Sections()[2].Tables, "45.4%", "48.5")
	expect("the workbook's summary", v.SummaryTable(), "0.454", "bound")
	expect("the method", v.Method().Facts, "certainly from 43.7% to 48.6%", "two ends")
	surface := v.Promises().Figures[0].Surface
	expect("the map", slices.Concat(surface.Low, surface.High), "0.454", "0.9")
	expect("the map's data", v.mapTable().Columns[1], "Best odds at 50", "Sure")

	v.Viability.ProbabilityEstimate, v.Map.ProbabilityEstimate = nil, nil
	expect("the answer", v.Answer(), "are at least 43.8%,", "45.4")
	expect("the table's note", v.TableNote(), "exact figure", "estimate")
	expect("the table", v.PolicyTable(), "43.8–48.5%", "45.4")
	expect("the workbook's summary", v.SummaryTable(), "Lower bound", "Estimate")
	expect("the method", v.Method().Facts, "two ends", "Bounds on")
	expect("the map", *v.Promises().Figures[0].Surface, "0.9", "0.454")
	expect("the map's data", v.mapTable().Columns[1], "Sure at 50", "Best odds")
}
