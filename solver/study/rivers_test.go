package study_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

// agencySeries reads one of the real records, which belong to their publishers and lie beside the checkout.
func agencySeries(t testing.TB, name string, o history.Options) solver.Series {
	t.Helper()
	folder := filepath.Join("..", "..", "..", "shared", "data")
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		t.Skip("the agencies' files are not in ../shared/data")
	}
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	reading, err := history.Read([]history.File{{Name: name, Data: data}}, o)
	if err != nil {
		t.Fatal(err)
	}
	return reading.Series
}

func folsom(t testing.TB, step string) solver.Instance {
	return solver.Instance{
		Currency:   "EUR",
		Reservoir:  solver.Reservoir{Capacity: 1200, Initial: 600, MaxRelease: 640},
		Production: solver.Production{MWhPerHm3: 230},
		Guarantees: []solver.Guarantee{{At: []int{7, 8}, MinStorage: new(800.0), Probability: 0.9}},
		Simulation: solver.SimulationSettings{Years: new(0)},
		History: &solver.History{
			Inflow: agencySeries(t, "folsom_daily_taf.csv", history.Options{Kind: history.Inflow, Columns: []string{"inflow"}, Unit: "taf", Step: step}),
			Price:  agencySeries(t, "france_price_monthly_ember.csv", history.Options{Kind: history.Price}),
		},
	}
}

// BenchmarkFolsom times whole studies with five regimes, from the fit to the held-out replays.
func BenchmarkFolsom(b *testing.B) {
	monthly, weekly := folsom(b, "month"), folsom(b, "week")
	weekly.Reservoir.MaxRelease, weekly.Guarantees[0].At = 640*12.0/52, []int{30, 35}
	for name, in := range map[string]solver.Instance{"months": monthly, "weeks": weekly} {
		in.Simulation.Years = nil
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(100*mustRun(b, in, "").Chance.Replay.Probability, "%held")
			}
		})
	}
}
