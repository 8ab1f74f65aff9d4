package result

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func operatorOf(t *testing.T, v View) *study.Operator {
	t.Helper()
	checked, err := study.Check(v.AsSolved())
	if err != nil {
		t.Fatal(err)
	}
	operator, err := checked.Operator(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return operator
}

func releaseNow(t *testing.T, operator *study.Operator, now study.Now) *study.Advice {
	t.Helper()
	advice, err := operator.Advise(t.Context(), now)
	if err != nil {
		t.Fatal(err)
	}
	return advice
}

func TestReleaseNowSaysWhatGivesTheLevelUpAndWhatKeepsIt(t *testing.T) {
	v, now := viewOf(t, "paper"), study.Now{Stage: 6, Storage: 50, Inflow: 8, Price: 45}
	advice := releaseNow(t, operatorOf(t, v), now)
	// The lake stands at the level, so only the inflow can go.
	const remedy = "the level up here. To keep it, release 8 hm³: its best odds are then 100%."
	answer, _ := v.Advise(now, advice)
	expectWords(t, answer, "Release 8 hm³ in July.", "“Level guaranteed” give "+remedy)

	v.GoodFaith = nil // as in a run of the first release
	answer, _ = v.Advise(now, advice)
	if expectWords(t, answer, "Release 40 hm³ in July.", remedy); !answer.Troubled {
		t.Error("a release that gives the level up is not flagged")
	}
}

func TestEveryCellOfARuleIsWhatReleaseNowGives(t *testing.T) {
	band := func(in *solver.Instance) {
		in.Reservoir.MaxSpill, in.LongRun = 2, new(true)
		in.Guarantees = []solver.Guarantee{{At: []int{3, 4}, MinStorage: new(7.0), Probability: 0.7}, {At: []int{1, 2}, MaxStorage: new(8.0), Probability: 0.8}}
	}
	for name, change := range map[string]func(*solver.Instance){
		"floor and ceiling": band,
		"planned ahead":     func(in *solver.Instance) { band(in); in.Timing = solver.DecisionHazard },
		"after a miss": func(in *solver.Instance) {
			band(in)
			in.Now, in.LongRun = &solver.Now{Stage: 1, Storage: new(9.0)}, nil
		},
		"alpine": func(in *solver.Instance) {
			sample.Recorded(in)
			in.Guarantees[0].Probability, in.Practice = 0.7, nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			run := viewOf(t, "infeasible", change)
			run.Extras = sample.Extras(t, run.Report)
			operator, moved := operatorOf(t, run), 0
			for _, thisYear := range []bool{true, false} {
				v := run.Operating(RuleChoice{ThisYear: thisYear})
				for stage := run.FirstStage(); stage < len(v.Labels); stage++ {
					if name == "alpine" && stage != 7 {
						continue
					}
					moved += checkRuleAgainstAdvice(t, v, operator, stage)
				}
			}
			if moved == 0 && run.Outlook == nil {
				t.Error("no release differs after a miss")
			}
		})
	}
}

// checkRuleAgainstAdvice counts the cells that a miss changes.
func checkRuleAgainstAdvice(t *testing.T, v View, operator *study.Operator, stage int) (moved int) {
	t.Helper()
	for _, rule := range v.Operation().Rules[stage] {
		lines := v.ruleFigure(RuleChoice{Stage: stage, Regime: rule.Regime}).Series
		for x, storage := range v.Operation().Storages {
			row := v.ruleRow(stage, rule, x)
			for c, price := range rule.Prices {
				advice := releaseNow(t, operator, study.Now{Stage: stage, Storage: storage, Inflow: rule.Inflow, Price: price, Regime: rule.Regime})
				made := advice.Decisions
				if v.longRun != nil {
					made = advice.LongRun
				}
				want := made[slices.IndexFunc(made, func(d study.Decision) bool { return d.Policy == study.PolicyChance })].Release
				if math.Abs(row.releases[c]-want) > 1e-3 || row.missed != (advice.Missed != nil) || c == 0 && math.Abs(lines[0].Points[x].Y-want) > 1e-3 {
					t.Errorf("%s, stage %d, %v hm³ at %v: the rule has %+v, and Release now %v", v.Scope(), stage, storage, price, row, want)
				}
				if math.Abs(rule.Releases[x][c]-want) > 0.1 {
					moved++
				}
			}
		}
	}
	return moved
}

func TestCellsThatHaveMissedTheLevelAreMarked(t *testing.T) {
	v := smallLake(t, solver.Guarantee{At: []int{3, 4}, MinStorage: new(7.0), Probability: 0.7})
	marks := func() (rows []string) {
		for _, row := range v.Rules(RuleChoice{}).Tables[0].Rows {
			var text strings.Builder
			for _, cell := range row.Cells {
				text.WriteString(map[[2]bool]string{{false, false}: ".", {true, false}: "m", {true, true}: "?"}[[2]bool{cell.Aside == "missed", cell.Text == format.Missing}])
			}
			rows = append(rows, text.String())
		}
		return rows[2:]
	}
	if got := marks(); !slices.Equal(got, []string{"...........", "mmmmmmm....", "mmmmmmm...."}) {
		t.Errorf("got %q", got)
	}
	expectWords(t, v.Rules(RuleChoice{Stage: 3}), "marked “missed”", "The level is already missed")
	expectWords(t, string(v.ruleTable().CSV()), "Level already missed", ",yes\n", ",no\n")

	// An older run has no release for them, which matters until the level's last date.
	for _, rules := range v.Operation().Rules {
		rules[0].AfterMiss = nil
	}
	if got := marks(); !slices.Equal(got, []string{"...........", "???????....", "mmmmmmm...."}) {
		t.Errorf("an older run gets %q", got)
	}
}

func TestNoWaterValueIsGivenBelowTheIntakes(t *testing.T) {
	v := smallLake(t, solver.Guarantee{At: []int{3}, MinStorage: new(7.0), Probability: 0.7}, func(in *solver.Instance) { in.Reservoir.DeadStorage = 4 })
	o := v.Operation()
	for _, table := range [][][]float64{o.WaterValues.PerHm3, o.WaterValues.PerMWh, o.Guaranteed.PerHm3, o.Guaranteed.PerMWh} {
		for _, row := range table {
			if slices.Max(row[:4]) != 0 || row[4] <= 0 {
				t.Errorf("values %v", row)
			}
			row[0] = 9999 // as in an older run
		}
	}
	s := v.WaterValues()
	expectWords(t, s.Lead, "none below the intakes, at 4 hm³")
	if first, line := s.Tables[0].Columns[0].Name, plainSpaces(s.Figures[0].Series[0].Name); first != "4" || line != "5 hm³" {
		t.Errorf("the table starts at %s, and the chart at %s", first, line)
	}
	if sheet := v.waterValueTable(); len(sheet.Rows) != 5*7 || strings.Contains(string(sheet.CSV()), "9999") {
		t.Errorf("the sheet has %d rows", len(sheet.Rows))
	}
}

func TestAnOutlookThatIsTheSameAtEveryPriceSaysSoOnce(t *testing.T) {
	rows := func(storage float64) []Row {
		return viewOf(t, "paper", func(in *solver.Instance) {
			in.Now, in.Viability.Gains = &solver.Now{Stage: 6, Storage: &storage}, []float64{1e5}
		}).ForOperators().Releases.Rows
	}
	// In July a lake that is far below the level keeps every drop.
	if low := rows(20); len(low) != 1 || low[0].Note != "any likely price" || !strings.Contains(low[0].Name, " to ") || !strings.HasPrefix(low[0].Cells[0].Text, "0") {
		t.Errorf("got %+v", low)
	}
	if full := rows(76); len(full) != 5 || full[2].Note != "middle" {
		t.Errorf("got %+v", full)
	}
}

func TestAdviceThatFallsAsTheInflowRisesIsExplained(t *testing.T) {
	v := View{Report: &study.Report{Labels: []string{"Jan"}, Grid: study.Grid{Step: 10}, Outlook: &study.Outlook{}}}
	v.Instance.Production.TailwaterLevel = new(652.0)
	for dry, explained := range map[float64]bool{218: true, 5: false} {
		v.Outlook.ByInflow = []study.OutlookRelease{{Inflow: 39, Release: dry}, {Inflow: 77}, {Inflow: 156, Release: 40}}
		if text := v.otherInflows(); strings.Contains(text, "head of a high lake") != explained {
			t.Errorf("got %q", text)
		}
	}
	v.Outlook.ByInflow[0].GivesUp = &study.GivenUp{}
	expectWords(t, v.otherInflows(), "The first gives the level up: to keep it, release nothing.")
}
