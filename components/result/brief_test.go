package result

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func expectBrief(t *testing.T, b Brief, advised string, wants ...string) {
	t.Helper()
	text := plainSpaces(strings.Join(b.Lines(), "\n"))
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
	marked := ""
	if b.Advised >= 0 {
		marked = b.Options.Rows[b.Advised].Name
	}
	if marked != advised {
		t.Errorf("the table marks %q, want %q, beside:\n%s", marked, advised, text)
	}
}

// The amounts are those of solver/testdata/expected.json: 254,735 with no promise, and 249,513 with it.
func TestTheBriefsAdviceFollowsFromTheFigures(t *testing.T) {
	flood := solver.Guarantee{Name: "Flood room", At: []int{6}, MaxStorage: new(20.0), Probability: 0.9}
	for name, c := range map[string]struct {
		instance string
		change   func(*solver.Instance)
		advised  string
		wants    []string
	}{
		"priced": {"paper", func(*solver.Instance) {}, "Good faith", []string{
			"costs €5,222 a year", "Make the promise, and follow “Good faith”.", "63% of its failing years", "a further €3,899 a year (1.6%), or €9,121 in all",
			"Not tested", "This is one year from 40 hm³.",
		}},
		"free": {"paper", func(in *solver.Instance) { in.Guarantees[0].Probability = 0.3 }, "Level guaranteed", []string{
			"costs nothing", "Make the promise", "already keeps the level in 46.8% of years",
		}},
		"no promise":   {"paper", noGuarantee, "Best average", []string{"€254,735 a year", "Run the lake for the best average gain."}},
		"out of reach": {"infeasible", func(*solver.Instance) {}, "", []string{"Do not make this promise: offer odds of 72.2% at most, or an easier level."}},
		"impossible": {"paper", func(in *solver.Instance) { in.Guarantees[0].At, in.Guarantees[0].MinStorage = []int{1}, new(80.0) }, "", []string{
			"in any year", "Do not make this promise: offer an easier level.",
		}},
		"conflict": {"paper", func(in *solver.Instance) { in.Guarantees = append(in.Guarantees, flood) }, "", []string{
			"Flood room: 20 hm³ or less, end of June, nine years in ten", "Do not make these promises together: ask 49.8% of “Tourism” and 49.8% of “Flood room”.",
		}},
		"ceiling": {"paper", func(in *solver.Instance) {
			in.Guarantees, in.Viability.Levels = []solver.Guarantee{{At: []int{4, 5}, MaxStorage: new(30.0), Probability: 0.7}}, nil
		}, "Level guaranteed", []string{"“Good faith” keeps a margin, but costs a further"}},
		"within reach only in later years": {"infeasible", func(in *solver.Instance) {
			in.LongRun, in.Reservoir.Initial, in.Guarantees[0].MinStorage, in.Guarantees[0].Probability = new(true), 0, new(7.0), 0.8
		}, "Level guaranteed", []string{"the best odds are 33.3%", "Make the promise, but not for this year, and follow"}},
		"from now": {"next-now", func(*solver.Instance) {}, "Good faith", []string{"costs €160 this year", "Follow the outlook.", "or €189 in all"}},
		"practice that breaks the promise": {"paper", func(in *solver.Instance) { in.Practice = &solver.Practice{RuleCurve: solver.PerStage{0}} }, "Good faith", []string{
			"a year more than today's practice",
		}},
	} {
		t.Run(name, func(t *testing.T) { expectBrief(t, viewOf(t, c.instance, c.change).Brief(), c.advised, c.wants...) })
	}
}

func TestTheBriefWeighsGoodFaithAndTodaysPractice(t *testing.T) {
	v := viewOf(t, "paper", func(in *solver.Instance) { in.Practice = &solver.Practice{RuleCurve: solver.PerStage{60}} })
	v.GoodFaith.Cost = 0.021 * v.Chance.ExpectedGain
	expectBrief(t, v.Brief(), "Level guaranteed", "“Good faith” holds water back, but costs a further")

	v.GoodFaith.Cost, v.Chance.ChosenFailures = 1, new(0.2)
	expectBrief(t, v.Brief(), "Level guaranteed", "It is the cheapest way found.")

	v.Practice.ExpectedGain, v.Practice.Probability = v.Chance.ExpectedGain, 0.9
	expectBrief(t, v.Brief(), "Today's practice", "keep today's practice")

	v.Practice.ExpectedGain, v.Practice.Probability = v.Chance.ExpectedGain+500, 0.89
	expectBrief(t, v.Brief(), "Level guaranteed", "Today's practice earns €500 a year more, but falls short of the promise.")
}

func TestTheBriefAdvisesNothingThatTheRecordRefutes(t *testing.T) {
	v := viewOf(t, "three-stage", sample.Recorded)
	v.Instance.Synthetic, v.Instance.Practice, v.LongRun.Practice, v.Warnings = false, nil, nil, nil
	cheapest, faith := v.LongRun.Chance.Replay, v.LongRun.GoodFaith.Replay
	cheapest.LaterYears, faith.LaterYears, v.LongRun.Chance.ChosenFailures = nil, nil, nil
	count := func(held int, low, high float64) study.Tally {
		return study.Tally{Held: held, Probability: float64(held) / float64(cheapest.Years), Low: low, High: high}
	}
	cheapest.Tally, faith.Tally = count(51, 0.75, 0.94), count(58, 0.91, 1)
	expectBrief(t, v.Brief(), "Level guaranteed", "in 51 of 59 recorded years: under the odds promised, but within what luck explains", "only within 75 to 94%")

	cheapest.Tally = count(40, 0.54, 0.79)
	expectBrief(t, v.Brief(), "Good faith", "The cheapest policy falls short on the record", "“Good faith” would have kept the level in 58 of 59")

	faith.Tally = count(45, 0.63, 0.86)
	expectBrief(t, v.Brief(), "", "Do not sign at these odds yet.", "in 40 of 59 recorded years: too few for the odds promised")
	if verdict := v.RecordVerdict(); !verdict.Troubled || verdict.Sentence != v.Brief().Record {
		t.Errorf("the record's tab opens with %+v", verdict)
	}
}

func TestTheBriefHeedsTheRecordsLaterYearsAndTheOtherUsers(t *testing.T) {
	v := viewOf(t, "three-stage", sample.Recorded)
	long := v.LongRun
	long.GoodFaith, long.Practice.Probability, long.Practice.ExpectedGain = nil, 0.5, long.Chance.ExpectedGain-1e6
	record := long.Chance.Replay
	record.Tally, record.HeldOut = study.Tally{Held: 53, Probability: 53.0 / 59, Low: 0.79, High: 0.96}, nil
	record.LaterYears = &study.LaterYears{From: "1991", Years: 30, Tally: study.Tally{Held: 27, Probability: 0.9, Low: 0.73, High: 0.98}}
	long.Chance.Simulation.Demands[1].Reliability, long.Practice.Simulation.Demands[1].Reliability = 0.82, 0.98
	expectBrief(t, v.Brief(), "Level guaranteed", "Make the promise", "more than today's practice, but Irrigation runs short in 18% of years, against 2% today.")

	record.LaterYears.Tally = study.Tally{Held: 18, Probability: 0.6, Low: 0.41, High: 0.77}
	expectBrief(t, v.Brief(), "Level guaranteed", "Before signing, run again on the years from 1991 alone.", "If the earlier ones still count, make the promise")

	long.Chance.Feasible, long.Chance.Status, long.Chance.MaxProbability = false, solver.StatusInfeasible, 0.88
	expectBrief(t, v.Brief(), "", "offer odds of 88% at most")
	record.Tally = study.Tally{Held: 40, Probability: 40.0 / 59, Low: 0.54, High: 0.79}
	expectBrief(t, v.Brief(), "", "offer odds of 67% at most", "though the model reaches 88%")
}

// Two promises of 90% hold together in 80% of years at the least.
func TestLaterYearsRefuteSeveralPromisesOnlyBelowWhatTheyAllowTogether(t *testing.T) {
	v := View{Report: &study.Report{Instance: solver.Instance{Guarantees: []solver.Guarantee{{Probability: 0.9}, {Probability: 0.9}}}}}
	for high, want := range map[float64]string{0.81: "Sign.", 0.79: "Before signing"} {
		replay := &study.Replay{LaterYears: &study.LaterYears{From: "1991", Tally: study.Tally{High: high}}}
		if got := v.unlessRiverChanged(course{action: "sign.", policy: Policy{Policy: &study.Policy{Replay: replay}}}); !strings.HasPrefix(got.action, want) {
			t.Errorf("with up to %v: %s", high, got.action)
		}
	}
}

func TestTheChiefCaveatIsAWarningInPlainWords(t *testing.T) {
	v := viewOf(t, "three-stage")
	v.Instance.Synthetic, v.Warnings = false, []string{
		"The level, 50.5 hm³, lies between two points of the 2 hm³ grid and is taken as 52 hm³, on the safe side.",
		"Inflows are treated as independent, but on this river dry months follow dry months (correlation 0.62). The level will hold less often than promised; use more regimes.",
	}
	const want = "Inflows are treated as independent, but on this river dry months follow dry months. The level will hold less often than promised."
	if b := v.Brief(); b.Caveat != want || b.OtherWarnings != 1 {
		t.Errorf("got %q and %d others", b.Caveat, b.OtherWarnings)
	}
	v.Warnings = nil
	v.Stress = []study.Stress{{Name: "Wet", Unchanged: study.Unchanged{Feasible: true}}, {Name: "Dry", Unchanged: study.Unchanged{Policy: study.Policy{Probability: 0.4}}}}
	expectBrief(t, v.Brief(), v.Brief().Options.Rows[v.Brief().Advised].Name, "In the stress test “Dry”, this policy keeps the level in 40% of years.")
}

func TestTheBriefsLakeIsThatOfItsYears(t *testing.T) {
	v := viewOf(t, "paper")
	paths, table := v.GoodFaith.Simulation.Paths, v.Brief().Lake.Table()
	for date, row := range table.Rows {
		lowest, highest, typical := row[1].Number, row[2].Number, row[3].Number
		var under, over int
		for _, path := range paths {
			storage := path.Storage[date]
			if storage < lowest || storage > highest {
				t.Fatalf("date %d: %v is outside %v", date, storage, row)
			}
			if storage < typical {
				under++
			} else if storage > typical {
				over++
			}
		}
		reached := func(storage float64) bool {
			return slices.ContainsFunc(paths, func(p study.Path) bool { return p.Storage[date] == storage })
		}
		if max(under, over) > len(paths)/2 || !reached(lowest) || !reached(highest) {
			t.Errorf("date %d: %d years lie under the typical one of %v, and %d over", date, under, row, over)
		}
	}
	if len(table.Rows) != len(v.Labels)+1 {
		t.Errorf("%d rows", len(table.Rows))
	}
}

func TestTheFullestBriefKeepsItsPromisesWithinItsWords(t *testing.T) {
	const name = "The water of the old town and its gardens"
	for _, odds := range []float64{0.1, 1} {
		v := viewOf(t, "infeasible", func(in *solver.Instance) {
			in.Name, in.LongRun, in.Viability.Levels = strings.Repeat("Lakes ", 33), new(true), []float64{1}
			in.Guarantees[0].Name, in.Guarantees[0].Probability = name, odds
			for range 5 {
				in.Demands = append(in.Demands, solver.Demand{Name: name, Volumes: solver.PerStage{odds}, Probability: &odds})
			}
		})
		if b := v.Brief(); b.words()+33 > briefWords || len(b.Promises) != 6 || b.Advice == "" {
			t.Errorf("at odds of %v, %d words:\n%s", odds, b.words(), strings.Join(b.Lines(), "\n"))
		}
	}
}
