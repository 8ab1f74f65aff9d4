//go:build long

package study_test

import (
	"fmt"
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

// lakeOn puts a lake of so many years' inflow on a river. It starts half full, can turbine a fifth of the yearly inflow
// in a month, and promises to be 70% full four and five months after the wettest. One rule for all rivers leaves no
// room for choosing kind plants.
func lakeOn(inflow, price solver.Series, years float64) solver.Instance {
	yearly, wettest := seasons(inflow)
	return solver.Instance{
		Reservoir:  solver.Reservoir{Capacity: years * yearly, Initial: years * yearly / 2, MaxRelease: yearly / 5},
		Production: solver.Production{MWhPerHm3: 230}, FinalValue: solver.FinalValue{Kind: solver.FinalSustained},
		Guarantees: []solver.Guarantee{{At: []int{7, 8}, MinStorage: new(0.7 * years * yearly), Probability: 0.9}},
		Simulation: solver.SimulationSettings{Years: new(50_000)},
		History:    &solver.History{Inflow: inflow, Price: price, StartMonth: (wettest+10)%12 + 1},
	}
}

var longRivers = []struct {
	name, file string
	history.Options
}{
	{"Folsom", "folsom_daily_taf.csv", history.Options{Columns: []string{"inflow"}, Unit: "taf"}},
	{"Bulken", "nve_sildre_62.5.0_bulken_dogn.csv", history.Options{}},
	{"Lees Ferry", "usbr_NaturalFlows1906-2018.xlsx", history.Options{Sheet: "TotalNaturalFlow", Columns: []string{"U"}}},
	{"Brazil SE", "brazil_msppy_hist_0_wide.csv", history.Options{Unit: "hm3"}},
	{"Wildcat", "usgs_rdb_wildcat_03335000.txt", history.Options{}},
	{"Lake Powell", "usbr_lake_powell_daily.csv", history.Options{Columns: []string{"Inflow** (cfs)"}}},
}

// scores adds up, over studies, what the record makes of the chance-constrained policy. All are shares.
type scores struct {
	studies, promised, held, later, gainError, spread, thisYear, independentError float64
}

func (s *scores) add(report, independent *study.Report) {
	c, miss := report.LongRun.Chance, func(c *study.Chance) float64 { return math.Abs(c.ExpectedGain/c.Replay.MeanGain - 1) }
	*s = scores{
		s.studies + 1, s.promised + c.Probability, s.held + c.Replay.Probability, s.later + c.Replay.LaterYears.Probability, s.gainError + miss(c),
		s.spread + c.Simulation.SDGain/c.Replay.SDGain, s.thisYear + *report.Chance.Replay.HeldOutProbability - report.Chance.Probability,
		s.independentError + miss(independent.LongRun.Chance),
	}
}

func (s scores) String() string {
	percent := 100 / s.studies
	return fmt.Sprintf("promised %.1f%%, held %.1f%%, later years %.1f%%; gain off by %.1f%%, and by %.0f%% with independent prices; spread %.2f of the replay's; this year held out %+.1f points",
		s.promised*percent, s.held*percent, s.later*percent, s.gainError*percent, s.independentError*percent, s.spread/s.studies, s.thisYear*percent)
}

func TestPromisesHoldOnLongRecords(t *testing.T) {
	if testing.Short() {
		t.Skip("solves 120 studies")
	}
	var markets []solver.Series
	for _, country := range []string{"France", "Spain", "Norway", "Austria", "Italy"} {
		markets = append(markets, agencySeries(t, "ember_monthly.csv", history.Options{Kind: history.Price, Where: []string{"Country=" + country}}))
	}
	for _, size := range []float64{1.0 / 3, 1.5} {
		var all scores
		for _, river := range longRivers {
			river.Kind = history.Inflow
			inflow, own := agencySeries(t, river.file, river.Options), scores{}
			for _, price := range markets {
				in := lakeOn(inflow, price, size)
				report := mustRun(t, in, study.PartChance)
				in.History.PriceLevels = 1
				independent := mustRun(t, in, study.PartChance)
				own.add(report, independent)
				all.add(report, independent)
			}
			t.Logf("%-12s lake of %.2f years: %v", river.name, size, own)
		}
		t.Logf("all rivers, lake of %.2f years: %v", size, all)
		if math.Abs(all.held-all.promised) > 0.02*all.studies || math.Abs(all.thisYear) > 0.03*all.studies || all.gainError > 0.06*all.studies {
			t.Error("the promise is off by over 2 points year after year or 3 this year, or the gain by over 6%")
		}
	}
}
