package history_test

import (
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// The record's later half repeats the first, changed, and is classed by thresholds fitted on the first alone.
func TestAChangedRiverIsClassedAsTheOldThresholdsClassItsRecord(t *testing.T) {
	const years, classes = 150, 4
	old := river(years+1, 0.7, 3)
	fitted := mustFit(t, solver.History{Inflow: river(years, 0.7, 3), Price: market(), Regimes: classes})
	if fitted.Misread(1, 0) != nil {
		t.Error("the river as it is was misread")
	}
	for _, change := range []struct {
		scale   float64
		earlier int
	}{{0.75, 0}, {1.2, 0}, {0.9, 1}} {
		whole := monthly(2*years, func(year, month int) float64 {
			if year < years {
				return *old.Periods[12*year+month].Value
			}
			return change.scale * *old.Periods[12*(year-years)+month+change.earlier].Value
		})
		later := mustFit(t, solver.History{Inflow: whole, Price: market(), Regimes: classes}).FirstHalf().Years(0)
		difference, moved := make([]float64, classes), 0.0
		for stage, rows := range fitted.Misread(change.scale, -30*float64(change.earlier)) {
			for actual, row := range rows {
				for seen, share := range row {
					difference[seen] += fitted.Regimes.Initial[actual] * share / 12
				}
				moved += fitted.Regimes.Initial[actual] * (1 - row[actual]) / 12
			}
			for _, year := range later {
				difference[year.Stages[stage].Regime] -= 1.0 / years / 12
			}
		}
		worst := max(slices.Max(difference), math.Abs(slices.Min(difference)))
		t.Logf("%+v: %.3f of periods change class, and a class's share is off by up to %.3f", change, moved, worst)
		if worst > 0.03 || moved < 0.2 {
			t.Errorf("%+v: shares are off by %.3f, with %.3f of periods misread", change, worst, moved)
		}
	}
}
