package study_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func yearsOf(count int, value func(year, month int) float64) (s solver.Series) {
	for i := range 12 * count {
		year, month := 2001+i/12, 1+i%12
		s.Periods = append(s.Periods, solver.Period{Start: fmt.Sprintf("%d-%02d-01", year, month), Value: new(value(year, month))})
	}
	return s
}

// droughts has 10 hm³ a month for twenty years, but 2 a month in 2004 and 2005 and 1 in 2012.
// From empty, those three years cannot reach the level of 40 by the end of July.
func droughts(regimes int) solver.Instance {
	return solver.Instance{
		Reservoir:  solver.Reservoir{Capacity: 100, MaxRelease: 100, Step: 1},
		Production: solver.Production{MWhPerHm3: 1},
		Guarantees: []solver.Guarantee{{At: []int{7, 8}, MinStorage: new(40.0), Probability: 0.99}},
		Simulation: solver.SimulationSettings{Years: new(0)},
		History: &solver.History{
			Regimes: regimes,
			Price:   yearsOf(3, func(int, int) float64 { return 5 }),
			Inflow: yearsOf(20, func(year, _ int) float64 {
				if inflow, dry := map[int]float64{2004: 2, 2005: 2, 2012: 1}[year]; dry {
					return inflow
				}
				return 10
			}),
		},
	}
}

func TestReplayCountsWhatTheRecordAllows(t *testing.T) {
	report := mustRun(t, droughts(1), "")
	r := report.Chance.Replay
	if r.Years != 20 || r.Held != 17 || *r.HeldOutProbability != 0.85 || !slices.Equal(r.FailingYears, []string{"2004", "2005", "2012"}) {
		t.Fatalf("held %d of %d, %v held out, failing in %v", r.Held, r.Years, *r.HeldOutProbability, r.FailingYears)
	}
	// Independent months make three droughts in twenty years look impossible.
	if report.Chance.Probability < 0.98 || !r.Contradicted {
		t.Errorf("promised %v, contradicted %v", report.Chance.Probability, r.Contradicted)
	}
	// At one price every policy sells all the water: (17×120 + 2×24 + 12) × 5 / 20.
	for name, pair := range map[string][2]float64{
		"interval's low end, from the binomial tables": {r.Low, 0.6211}, "its high end": {r.High, 0.9679},
		"reliability": {r.Reliability, 0.85}, "resilience": {*r.Resilience, 2.0 / 3},
		"mean gain": {r.MeanGain, 525}, "foresight": {r.ForesightGain, 525}, "foresight with the level": {report.Record.ForesightKeptGain, 525},
		"inflow of 2012": {report.Record.Years[11].Inflow, 12},
	} {
		if math.Abs(pair[0]-pair[1]) > 5e-5 {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
	// The misses are at least 26, 26 and 33 hm³, and at most the whole level.
	if r.Vulnerability < 85.0/3-1e-9 || r.Vulnerability > 40 {
		t.Errorf("vulnerability %v", r.Vulnerability)
	}
	for i, year := range report.Record.Years {
		if year.Keepable != r.ByYear[i].Held || r.ByYear[i].Held != (min(r.ByYear[i].Storage[7], r.ByYear[i].Storage[8]) >= 40) {
			t.Errorf("%s: keepable %v, replayed %+v", year.Name, year.Keepable, r.ByYear[i])
		}
	}
	text, err := json.Marshal(report)
	if got := strings.Count(string(text), `"replay":{"years":20,`); err != nil || got != 4+3 || !strings.Contains(string(text), `"held_out_probability":0.85`) {
		t.Errorf("%d policies have a replay in the JSON: %v", got, err)
	}
}

func TestRegimesDoNotPromiseWhatDroughtsForbid(t *testing.T) {
	chance := mustRun(t, droughts(0), study.PartChance).Chance
	if chance.Feasible || chance.Replay.Contradicted {
		t.Errorf("the best probability is %v, and the record has %v", chance.MaxProbability, chance.Replay.Probability)
	}
}

func TestAHeldOutDroughtComesAsASurprise(t *testing.T) {
	in := droughts(1)
	// Water is worth most in January. A policy that has seen 2004, with 4 hm³ a month after a usual
	// January, keeps enough for it; one that has not sells too much.
	in.Reservoir.Initial, in.Guarantees[0].Probability = 50, 1
	in.History.Price = yearsOf(3, func(_, month int) float64 { return 50 - float64(month) })
	in.History.Inflow = yearsOf(20, func(year, month int) float64 {
		if year == 2004 && month > 1 {
			return 4
		}
		return 10
	})
	r := mustRun(t, in, study.PartChance).Chance.Replay
	if r.Held != 20 || r.HeldOut.Held != 19 || !r.Contradicted {
		t.Errorf("held in %d years, and %d held out", r.Held, r.HeldOut.Held)
	}
}

func TestPricesInAnotherCurrencyAreFlagged(t *testing.T) {
	for currency, want := range map[string]bool{"EUR": true, "NOK": false} {
		in := droughts(1)
		in.Currency, in.History.Price.Unit = currency, "NOK/MWh"
		if got := strings.Join(mustRun(t, in, study.PartChance).Warnings, " "); strings.Contains(got, "record is in NOK") != want {
			t.Errorf("a study in %s warns: %s", currency, got)
		}
	}
}

func TestASingleYearCannotBeHeldOut(t *testing.T) {
	in := droughts(0)
	in.History.Inflow.Periods = in.History.Inflow.Periods[:14]
	if r := mustRun(t, in, study.PartChance).Chance.Replay; r.Years != 1 || r.Held != 1 || r.HeldOutProbability != nil {
		t.Errorf("got %+v", r)
	}
	in.History.StartMonth = 6
	if report := mustRun(t, in, study.PartChance); report.Chance.Replay != nil || !strings.Contains(strings.Join(report.Warnings, " "), "no complete year") {
		t.Errorf("with no complete year: %+v, %q", report.Chance.Replay, report.Warnings)
	}
}
