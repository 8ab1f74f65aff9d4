//go:build long

package study_test

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
)

// seasons returns a river's yearly volume and its wettest month, from 0.
func seasons(s solver.Series) (yearly float64, wettest int) {
	var sums, counts [12]float64
	for _, p := range s.Periods {
		if month, _ := strconv.Atoi(p.Start[5:7]); p.Value != nil {
			sums[month-1] += *p.Value
			counts[month-1]++
		}
	}
	for m := range sums {
		sums[m] /= counts[m]
		yearly += sums[m]
	}
	return yearly, slices.Index(sums[:], slices.Max(sums[:]))
}

// movedTo puts a plant on another river: scaled to its volume, with the year shifted so that the
// wettest month keeps its place. One rule for all rivers leaves no room for choosing kind plants.
func movedTo(in solver.Instance, inflow solver.Series) solver.Instance {
	fromVolume, fromMonth := seasons(in.History.Inflow)
	toVolume, toMonth := seasons(inflow)
	scale := toVolume / fromVolume
	in.Reservoir = solver.Reservoir{Capacity: in.Reservoir.Capacity * scale, Initial: in.Reservoir.Initial * scale, MaxRelease: in.Reservoir.MaxRelease * scale}
	g := in.Guarantees[0]
	in.Guarantees = []solver.Guarantee{{At: g.At, MinStorage: new(*g.MinStorage * scale), Probability: g.Probability}}
	in.History = &solver.History{Inflow: inflow, Price: in.History.Price, StartMonth: (toMonth-fromMonth+12)%12 + 1}
	return in
}

func TestPromisesHoldOnLongRecords(t *testing.T) {
	if testing.Short() {
		t.Skip("solves each river twenty times")
	}
	base := folsom(t, "month")
	names, plants := []string{"Folsom"}, []solver.Instance{base}
	for _, river := range []struct {
		name, file string
		history.Options
	}{
		{"Bulken", "nve_sildre_62.5.0_bulken_dogn.csv", history.Options{}},
		{"Lees Ferry", "usbr_NaturalFlows1906-2018.xlsx", history.Options{Sheet: "TotalNaturalFlow", Columns: []string{"U"}}},
		{"Brazil SE", "brazil_msppy_hist_0_wide.csv", history.Options{Unit: "hm3"}},
		{"Wildcat", "usgs_rdb_wildcat_03335000.txt", history.Options{}},
		{"Lake Powell", "usbr_lake_powell_daily.csv", history.Options{Columns: []string{"Inflow** (cfs)"}}},
	} {
		river.Kind = history.Inflow
		names, plants = append(names, river.name), append(plants, movedTo(base, agencySeries(t, river.file, river.Options)))
	}
	for _, leftOut := range [][]int{nil, {2021, 2022, 2023}} {
		t.Logf("price years left out: %v", leftOut)
		var short, shortHeldOut float64
		for i, in := range plants {
			in.History.ExcludePriceYears, in.History.Regimes = leftOut, 1
			independent := mustRun(t, in, study.PartChance).Chance
			in.History.Regimes = 0
			chance := mustRun(t, in, study.PartChance).Chance
			promise, r := chance.Probability, chance.Replay
			t.Logf("%-12s promised %.1f, kept %d of %d = %.1f (%.0f to %.0f), held out %.1f; independent months promised %.1f, kept %.1f",
				names[i], 100*promise, r.Held, r.Years, 100*r.Probability, 100*r.Low, 100*r.High, 100**r.HeldOutProbability,
				100*independent.Probability, 100*independent.Replay.Probability)
			if !chance.Feasible || chance.Multiplier == 0 {
				t.Errorf("%s: the guarantee does not bind, so it tests nothing", names[i])
			}
			if promise < r.Low || promise > r.High || r.Contradicted {
				t.Errorf("%s: the promise lies outside the record's interval", names[i])
			}
			if i == 0 && (math.Abs(r.Probability-promise) > 0.04 || math.Abs(*r.HeldOutProbability-promise) > 0.06) {
				t.Error("Folsom is not within 4 points of its promise, and 6 held out")
			}
			short += (promise - r.Probability) / float64(len(plants))
			shortHeldOut += (promise - *r.HeldOutProbability) / float64(len(plants))
		}
		t.Logf("mean shortfall %.1f points, %.1f held out", 100*short, 100*shortHeldOut)
		if max(short, shortHeldOut) > 0.03 {
			t.Error("the replays fall short by more than 3 points on average")
		}
	}
}
