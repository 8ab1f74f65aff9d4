package result

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// twoLakes can be worked out by hand. Nothing flows in, and the second stage pays ten times the first. Run for gain
// alone, Upper keeps its 100 hm³ for then, and Lower, whose turbines take no more than that, first sells its 20.
func twoLakes(g solver.Guarantee) func(*solver.Instance) {
	return func(in *solver.Instance) {
		stage := func(label string, price float64) solver.Stage {
			return solver.Stage{Label: label, Law: solver.Law{Outcomes: []solver.Outcome{{Price: price}}}}
		}
		g.Probability = 1
		*in = solver.Instance{
			Version: 1, Currency: "EUR", MainName: "Upper", Simulation: in.Simulation, Stages: []solver.Stage{stage("Jun", 10), stage("Jul", 100)},
			Reservoir: solver.Reservoir{Capacity: 100, Initial: 100, MaxRelease: 100, Step: 20}, Production: solver.Production{MWhPerHm3: 1},
			Sites: []solver.Site{{
				Name: "Lower", Production: solver.Production{MWhPerHm3: 2},
				Reservoir: solver.Reservoir{Capacity: 100, Initial: 20, MaxRelease: 100, Step: 20, Table: solver.LevelTable{{Level: 400}, {Level: 450, Storage: 100}}},
			}},
			Guarantees: []solver.Guarantee{g},
		}
	}
}

var beach = solver.Guarantee{Site: "Lower", At: []int{1}, MinLevel: new(430.0)}

func TestWhoseWaterKeepsThePromiseIsAsWorkedOutByHand(t *testing.T) {
	for name, c := range map[string]struct {
		promise               solver.Guarantee
		answer, water, policy string
		pays                  string
	}{
		"floor": {
			beach, "Keeping “Lower” at 430 m (60 hm³) or more at the end of June, every year, costs €4,000 a year",
			"“Lower” holds 60.0 hm³ more at the end of June than with no promise, on average: it holds back 20.0 hm³ of its own and “Upper” sends 40.0 hm³ more down.",
			"Level guaranteed", "” costs €4,000 in all: “Upper” gives up €3,600 and “Lower” gives up €400.",
		},
		"ceiling": {
			solver.Guarantee{At: []int{1}, MaxStorage: new(80.0)}, "Keeping “Upper” at 80 hm³ or less at the end of June, every year, costs €1,800 a year",
			"“Upper” holds 20.0 hm³ less at the end of June than with no promise, on average: it lets 20.0 hm³ more go.",
			"Level guaranteed", "” costs €1,800 in all: “Upper” gives up €1,800.",
		},
		"flood": {
			solver.Guarantee{Site: "Lower", At: []int{2}, MaxOutflows: solver.PerStage{40}},
			"Keeping the outflow of “Lower” within a flood limit of 40 hm³ a month in July, every year, costs €12,000 a year",
			"“Lower” lets through 60.0 hm³ less in July than with no promise, on average: “Lower” holds back 60.0 hm³.",
			"Flood limit guaranteed", "” costs €12,000 in all: “Lower” gives up €12,000.",
		},
	} {
		t.Run(name, func(t *testing.T) {
			v := viewOf(t, "three-stage", twoLakes(c.promise))
			expectWords(t, v.Brief().Answer.Sentence, c.answer)
			expectWords(t, v.Valley()[0].Whose.Lead, "Under “"+c.policy+"”", c.water, c.pays)
		})
	}
}

func TestAPromiseIsDrawnOnItsOwnLake(t *testing.T) {
	v := viewOf(t, "three-stage", twoLakes(beach))
	brief := v.Brief()
	expectWords(t, brief.Lake.Title, "“Lower” under")
	expectWords(t, brief.Reason, "The water is mostly sent down by “Upper”, which also gives up most revenue.")
	expectWords(t, string(brief.Lake.Table().CSV()), "Jun,60,60,60,0")
	for i, f := range v.Valley()[0].Lakes.Figures {
		shaded := strings.Contains(plainSpaces(fmt.Sprint(f.Legend())), "below 430 m (60 hm³)")
		if shaded != (i == 1) || len(f.Y.Metres) != 2*i {
			t.Errorf("%s has the legend %v and the levels %v", f.Title, f.Legend(), f.Y.Metres)
		}
	}
	expectWords(t, v.AtLevel(), "With “Lower” at 430 m (60 hm³) or more")
	expectWords(t, v.Valley()[0].Plants.Tables[0].Rows, "100 MWh", "€6,400", "200 MWh", "€20,000", "300 MWh", "€26,400")
}

func TestReleaseNowGivesEverySitesRelease(t *testing.T) {
	v := viewOf(t, "three-stage", twoLakes(beach))
	now := study.Now{Storage: 100, Price: 10, SiteStorages: solver.PerSite{20}}
	answer, table := v.Advise(now, releaseNow(t, operatorOf(t, v), now))
	expectWords(t, answer, "In June, release 40 hm³ from “Upper” and nothing from “Lower”.", "leaves “Upper” at 60 hm³ and “Lower” at 430 m (60 hm³)")
	expectWords(t, rowOf(t, table, "Lower: water arriving")[0], "40.0 hm³")
	expectWords(t, rowOf(t, table, "Lower: storage after it")[0], "60.0 hm³ 430 m")
}

// figureIn reads an amount or a volume as it is printed.
func figureIn(t *testing.T, cell Cell) float64 {
	t.Helper()
	digits := regexp.MustCompile(`[\d.]+`).FindString(strings.ReplaceAll(cell.Text, ",", ""))
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		t.Fatal(err)
	}
	if strings.HasPrefix(cell.Text, "−") {
		return -x
	}
	return x
}

func TestThePartsAddUpAsPrintedAndToTheReportsFigures(t *testing.T) {
	v := viewOf(t, "three-stage", sample.Valley, func(in *solver.Instance) {
		in.LongRun, in.FinalValue = new(true), solver.FinalValue{Kind: solver.FinalLinear, Coefficient: 70}
		in.Sites[0].Demands = []solver.Demand{{Name: "Farms", Volumes: solver.PerStage{20}}}
		in.Guarantees[0].Probability = 0.8
	})
	for _, v.Units = range []units.System{units.Metric, units.US} {
		for i, q := range v.questions() {
			tables := v.Valley()[i].Whose.Tables
			if len(tables) != 2 {
				t.Fatalf("%s: got %+v", q.Scope(), tables)
			}
			kept, free := q.Chance.Water.Sites[1].Storages, q.Unconstrained.Water.Sites[1].Storages
			extra := (kept[2] + kept[3] - free[2] - free[3]) / 2
			for k, want := range []float64{v.exact(units.Volume, extra), q.Chance.Cost} {
				rows, parts := tables[k].Rows, 0.0
				for _, row := range rows[:len(rows)-1] {
					parts += figureIn(t, row.Cells[0])
				}
				if whole := figureIn(t, rows[len(rows)-1].Cells[0]); math.Abs(parts-whole) > 1e-6 || math.Abs(whole-want) > 0.01*want {
					t.Errorf("%s: the parts come to %g, the total is %g, and the report has %g", tables[k].Title, parts, whole, want)
				}
			}
		}
	}
}

// The rest of an account is found by subtraction, so a wrong part would hide in it.
func TestWithoutLossesTheLakesExplainAllTheWater(t *testing.T) {
	for name, change := range map[string]func(*solver.Instance){
		"level": func(*solver.Instance) {}, "flood": sample.FloodLimit,
		"pump":       func(in *solver.Instance) { in.Pump = &solver.Pump{MaxVolume: 50, Efficiency: 0.9} },
		"third lake": func(in *solver.Instance) { sample.ThirdLake(in); sample.FloodLimit(in) },
		"fork": func(in *solver.Instance) {
			in.Sites[0].From, in.Sites[1].From = []string{}, []string{"main", "Lower"}
			sample.FloodLimit(in)
		},
	} {
		v := viewOf(t, "three-stage", sample.Valley, change, func(in *solver.Instance) { in.LongRun = new(true) })
		for _, q := range v.questions() {
			main, _ := q.MainPolicy()
			free, _ := q.policy(study.PolicyUnconstrained)
			all := q.accounts(main, free)
			if len(all) != 1 || slices.ContainsFunc(all[0].parts, func(p part) bool { return p.site < 0 && p.name != carriedOver }) {
				t.Errorf("%s, %s: got %+v", name, q.Scope(), all)
			}
		}
	}
}

func TestRoundedPartsKeepTheirSum(t *testing.T) {
	parts, whole := inSteps([]float64{1.4, 1.45, 1.3, -0.2}, 1)
	if !slices.Equal(parts, []float64{1, 2, 1, 0}) || whole != 4 {
		t.Errorf("got %v and %g", parts, whole)
	}
}

func TestALakeAloneWordsItsFloodLimitPumpAndCurve(t *testing.T) {
	v := viewOf(t, "three-stage", sample.FloodLimit, func(in *solver.Instance) {
		in.Reservoir.Initial, in.Pump = 50, &solver.Pump{MaxVolume: 50, Efficiency: 0.8}
		in.Production.Curve = []solver.CurvePoint{{Release: 50, MWh: 40}, {Release: 150, MWh: 150}}
	})
	expectWords(t, v.Answer().Sentence, "Keeping the outflow within a flood limit of 50 hm³ a period in Stage 3")
	expectWords(t, v.InputFacts(), "40 MWh from 50 hm³; 150 MWh from 150 hm³", "Lifts up to 50 hm³ a period from the river below, at a round-trip efficiency of 80%")
	expectWords(t, v.Valley()[0].Plants.Tables, "Pumped up", "buys")
	if text := fmt.Sprint(v.Brief().Lines(), v.Answers(), v.PolicyTables(), v.BadYears().Lead, v.Promises().Lead); strings.Contains(strings.ToLower(text), "level") {
		t.Errorf("a level is spoken of: %s", text)
	}
}

func TestRulesComeByLakeAndSayWhereTheOthersStand(t *testing.T) {
	v := viewOf(t, "three-stage", twoLakes(beach))
	v.Extras = sample.Extras(t, v.Report)
	choice := RuleChoice{Stage: 1, Site: 1}
	rules := v.Operating(choice).Rules(choice)
	expectWords(t, []string{rules.Title, rules.Lead[0], rules.Figures[0].Guide}, "Release rules of “Lower”", "“Upper” stands at its mean storage", "“Upper” holds 60 hm³.")
	// In July Upper sends all its 60 hm³, and Lower sells what it then has, up to 100.
	var july []string
	for _, cell := range rowOf(t, rules.Tables[0], "Jul") {
		july = append(july, cell.Text)
	}
	expectWords(t, july, "[60 80 100 100 100 100]")
}

func TestThreeLakesAwaitNoBestOdds(t *testing.T) {
	in := viewOf(t, "three-stage", sample.Valley, sample.ThirdLake).Instance
	in.Cautious = &solver.CautiousSettings{}
	checked, err := study.Check(in)
	if err != nil {
		t.Fatal(err)
	}
	var snapshots []study.Snapshot
	whole, err := checked.Run(t.Context(), study.Options{Snapshot: func(s study.Snapshot) { snapshots = append(snapshots, s) }})
	if err != nil || len(snapshots) == 0 {
		t.Fatalf("%d snapshots: %v", len(snapshots), err)
	}
	for _, s := range snapshots {
		v := View{Report: s.Report, Coming: s.Coming}
		if text := fmt.Sprint(v.Answers(), v.PolicyTables(), v.TableNote()); regexp.MustCompile(`(?i)best odds|cautious`).MatchString(text) {
			t.Errorf("lacking %b: %s", s.Coming, text)
		}
	}
	if sides := sidesOf(View{Report: whole}.Pairing()); sides != "chance unconstrained" {
		t.Errorf("the pair is %s", sides)
	}
}

func TestALakeAloneIsComparedWithTheMainLakeOfAValley(t *testing.T) {
	sections := Comparison{viewOf(t, "three-stage"), viewOf(t, "three-stage", sample.Valley)}.Sections()
	differences, outcomes := sections[0].Tables[0], sections[1].Tables[0]
	if own, all := rowOf(t, outcomes, "Upper: energy")[0], rowOf(t, outcomes, "Energy")[0]; own != all {
		t.Errorf("the lake alone makes %v of %v", own, all)
	}
	expectWords(t, rowOf(t, differences, "Lower: capacity"), "–", "100 hm³")
	if text := strings.ToLower(fmt.Sprint(differences.Rows)); strings.Contains(text, "200\u00a0hm³") {
		t.Errorf("the main lake is the same in both, but: %s", text)
	}
}

func TestTheBriefCutsLongNamesOfSites(t *testing.T) {
	long := strings.Repeat("Very ", 12)
	v := viewOf(t, "three-stage", sample.Valley, func(in *solver.Instance) {
		in.Name, in.MainName, in.Sites[0].Name = strings.Repeat("Valley ", 25), long+"high", long+"low"
		in.Guarantees[0].Site = in.Sites[0].Name
		in.Guarantees = append(in.Guarantees, in.Guarantees[0], in.Guarantees[0], solver.Guarantee{At: []int{1}, MinStorage: new(50.0), Probability: 0.5})
	})
	if b := v.Brief(); b.words() > briefWords-25 || len(b.Promises) != 4 || !strings.Contains(b.Lake.Title, "“Very Very Very…”") {
		t.Errorf("%d words: %+v", b.words(), b.Lines())
	}
}

func TestASitesWaterBalancesWithWhatOtherUsersTake(t *testing.T) {
	farms := func(in *solver.Instance) {
		in.Sites[0].Demands = []solver.Demand{{Name: "Farms", Volumes: solver.PerStage{20}}}
	}
	v := viewOf(t, "three-stage", twoLakes(beach), farms)
	now := study.Now{Storage: 100, Price: 10, SiteStorages: solver.PerSite{20}}
	answer, table := v.Advise(now, releaseNow(t, operatorOf(t, v), now))
	expectWords(t, answer, "release 60 hm³ from “Upper” and nothing from “Lower”, beyond other users' water.")
	expectWords(t, rowOf(t, table, "Lower: other users and evaporation")[0], "20.0 hm³")
	if text := fmt.Sprint(table.Rows); strings.Contains(text, "Upper: other users") {
		t.Errorf("nobody takes from the upper lake: %s", text)
	}
	v = viewOf(t, "three-stage", twoLakes(beach), farms, func(in *solver.Instance) {
		in.Now = &solver.Now{Stage: 1, Storage: new(40.0), SiteStorages: solver.PerSite{60}}
	})
	expectWords(t, v.ForOperators().Answer, "beyond other users' water", "Other users and evaporation take 20 hm³ at “Lower”.")
	expectWords(t, string(v.releaseData().CSV()), "Lower: other users and evaporation", ",20\n")
}

func TestEqualPlantsReadTheSame(t *testing.T) {
	v := viewOf(t, "three-stage", twoLakes(beach))
	p, _ := v.MainPolicy()
	const note = "do not quite add up"
	if lead := v.plants(p).Lead[0]; strings.Contains(lead, note) {
		t.Errorf("whole figures add up, but: %s", lead)
	}
	p.Water.Energy, p.Water.Sites = 200.8, []solver.SiteLedger{{Energy: 100.4, Revenue: 5000.4}, {Energy: 100.4, Revenue: 5000.4}}
	s := v.plants(p)
	for name, want := range map[string]string{"Upper": "100 MWh €5,000", "Lower": "100 MWh €5,000", "All plants": "201 MWh €10,001"} {
		cells := rowOf(t, s.Tables[0], name)
		expectWords(t, cells[0].Text+" "+cells[1].Text, want)
	}
	expectWords(t, s.Lead, note)
}

func TestALoneFloodLimitIsWordedForTheOnlyLake(t *testing.T) {
	v := viewOf(t, "three-stage", twoLakes(solver.Guarantee{At: []int{2}, MaxFlows: solver.PerStage{10}}), func(in *solver.Instance) {
		in.Sites = nil
	})
	v.Extras = sample.Extras(t, v.Report)
	p, _ := v.MainPolicy()
	expectWords(t, v.briefPicture(p).Guide, "10 m³/s is 157.8 hm³ in July.") // each of two stages is half a year
	expectWords(t, v.Prices().Figures[0].Title, "certainty for the flood limit")
	expectWords(t, v.storagePaths(p).Guide, " the flood limit.")
	expectWords(t, v.faithFigure("", "", []faithLimit{{ceiling: true}}).Guide, "Stay below a dashed ceiling.")
}

func TestAValleysStartNamesItsLakesAndItsRecordKeepsATenth(t *testing.T) {
	v := viewOf(t, "three-stage", twoLakes(beach))
	expectWords(t, v.startsAt(), "100 hm³ in “Upper” and 20 hm³ in “Lower”")
	expectWords(t, v.roughlyHeld(study.Tally{Held: 30, Probability: 29.9 / 30}, 30), "29.9 of 30")
}
