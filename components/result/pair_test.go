package result

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
)

func overYears(n int) func(*solver.Instance) {
	return func(in *solver.Instance) { in.Simulation.Years = &n }
}

func sidesOf(p Pairing) string { return p.Sides[0].Value + " " + p.Sides[1].Value }

func TestThePairIsChosenOrFallsBack(t *testing.T) {
	v := viewOf(t, "three-stage")
	for _, c := range []struct{ first, second, want, notice string }{
		{"", "", "chance viability", ""},
		{"good-faith", "unconstrained", "good-faith unconstrained", ""},
		{"viability", "", "viability chance", ""},
		{"", "chance", "viability chance", ""},
		{"cautious", "good-faith", "chance good-faith", "no policy called “cautious”"},
		{"chance", "chance", "chance viability", "with itself"},
	} {
		p := v.WithPair(c.first, c.second).Pairing()
		if sidesOf(p) != c.want || (p.Notice == "") != (c.notice == "") || !strings.Contains(p.Notice, c.notice) {
			t.Errorf("%q and %q give %q, saying %q", c.first, c.second, sidesOf(p), p.Notice)
		}
	}

	free := viewOf(t, "three-stage", func(in *solver.Instance) { in.Guarantees = nil }).Pairing()
	if sidesOf(free) != "unconstrained viability" || len(free.Gains.Tables[0].Columns) != 1 || strings.Contains(fmt.Sprint(free), "level") {
		t.Errorf("without a guarantee: %+v", free)
	}
	v.Viability, v.GoodFaith = nil, nil // as with --only chance
	if p := v.Pairing(); sidesOf(p) != "chance unconstrained" || p.Target.Gain != 35000 || strings.Contains(fmt.Sprint(p.Verdict), "35,000") {
		t.Errorf("without the viability policy: %s, %+v", sidesOf(p), p.Verdict)
	}
	unsimulated := viewOf(t, "three-stage", overYears(0)).Pairing()
	if expectWords(t, unsimulated.Verdict, "Prefer", "No years were simulated"); unsimulated.Gains.Title != "" {
		t.Error("gains are drawn without years")
	}
}

func TestTheSentenceSaysWhoShouldPreferWhich(t *testing.T) {
	paper := viewOf(t, "paper", overYears(30_000))
	expectWords(t, paper.Pairing().Verdict, "Prefer “Level guaranteed” if you are judged on the average gain, and “Best odds” if you must reach €250,000 with the level kept.")
	expectWords(t, paper.WithPair("unconstrained", "chance").Pairing().Verdict, "“No guarantee” if you are judged on the average gain, and “Level guaranteed” if you must keep the promise.")
	expectWords(t, paper.Gains().Lead, "bunch there")
	expectWords(t, paper.Pairing().SameYears.Lead, "widest for “Level guaranteed” in dear years", "of years in which only “Best odds” keeps the level")

	wasteful := viewOf(t, "infeasible", func(in *solver.Instance) {
		in.Guarantees[0].MinStorage, in.Guarantees[0].Probability, in.Practice = new(4.0), 0.7, &solver.Practice{Releases: solver.PerStage{4}}
	})
	expectWords(t, wasteful.WithPair("rival", "chance").Pairing().Verdict, "Prefer “Level guaranteed”: it keeps the promise, ", "earns more on average", "“Today's practice” is not clearly ahead")

	unreachable := viewOf(t, "infeasible", overYears(30_000))
	if expectWords(t, unreachable.Pairing().Verdict, "No policy can keep the promise of 99%."); strings.Contains(fmt.Sprint(unreachable.Gains().Lead), "bunch") {
		t.Error("years are said to bunch where the histogram shows nothing of the kind")
	}

	twins := viewOf(t, "three-stage", func(in *solver.Instance) { in.Guarantees[0].MinStorage = new(0.0) }).WithPair("unconstrained", "chance").Pairing()
	expectWords(t, twins, "Either will do", "always earn the same")

	// Equal exact figures leave only the simulated ones, which twenty years cannot tell apart.
	few := viewOf(t, "paper", overYears(20))
	few.Viability.ExpectedGain, few.Viability.Probability = few.Chance.ExpectedGain, few.Chance.Probability
	expectWords(t, few.Pairing().Verdict, "little to choose", "within sampling error")
}

func TestAPolicyIsPreferredForWhatItAimsAt(t *testing.T) {
	v := viewOf(t, "paper", func(in *solver.Instance) {
		in.Cautious, in.Practice = &solver.CautiousSettings{}, &solver.Practice{RuleCurve: solver.PerStage{60}}
	})
	expectWords(t, v.WithPair("cautious", "chance").Pairing().Verdict, "“Cautious” if you fear a bad year, and “Level guaranteed” if you are judged on the average gain.")
	expectWords(t, v.WithPair("rival", "unconstrained").Pairing().Verdict, "“No guarantee” if you are judged on the average gain.")

	// The two promises never hold in one year. One policy keeps each in half the years, and the other heeds neither.
	conflict := viewOf(t, "paper", func(in *solver.Instance) {
		in.Guarantees = append(in.Guarantees, solver.Guarantee{At: []int{6}, MaxStorage: new(20.0), Probability: 0.9})
	})
	expectWords(t, conflict.Pairing(), "Prefer “Level first” if you want to come near every promise", "by more than 40.2 points, against 84.1 points")
}

func TestEveryPairAgreesWithTheTableOfPolicies(t *testing.T) {
	views := map[string]View{"everything": viewOf(t, "infeasible", sample.Everything, func(in *solver.Instance) { in.Cautious = &solver.CautiousSettings{} })}
	for _, name := range []string{"three-stage", "infeasible", "negative-prices", "joint-outcomes", "off-grid", "next-protected", "next-now"} {
		views[name] = viewOf(t, name)
	}
	for name, v := range views {
		table := v.measureTable("", append(v.guaranteeMeasures()[max(len(v.guaranteeMeasures())-1, 0):], v.jointMeasure()))
		for i, a := range v.Policies() {
			for _, b := range slices.Delete(v.Policies(), i, i+1) {
				p, turned := v.WithPair(a.slug(), b.slug()).Pairing(), v.WithPair(b.slug(), a.slug()).Pairing()
				what, cells := name+", "+sidesOf(p), p.Gains.Tables[0].Rows[0].Cells
				for k, row := range table.Rows {
					if got := cells[len(cells)-len(table.Rows)+k]; got.Text != row.Cells[i].Text && got.Aside != "solved\u00a0"+row.Cells[i].Text {
						t.Errorf("%s: %s is %v, and %s in the table", what, row.Name, got, row.Cells[i].Text)
					}
				}
				if _, joint := p.Target.Curves[0].At(p.Target.Gain); format.Probability(joint) != format.Probability(a.Simulation.JointProbability) {
					t.Errorf("%s: the curve reads %v at the target", what, joint)
				}
				if !slices.Equal(p.Sides[0].Merits, turned.Sides[1].Merits) {
					t.Errorf("%s: the merits depend on the order: %q and %q", what, p.Sides[0].Merits, turned.Sides[1].Merits)
				}
				merits := strings.Join(p.Sides[0].Merits, " ")
				richer, saysRicher := a.ExpectedGain-b.ExpectedGain, strings.Contains(merits, "more on average")
				if saysRicher && richer <= 0 || !saysRicher && richer > 0.01*math.Abs(a.ExpectedGain) {
					t.Errorf("%s: it earns %v more, with the merits %q", what, richer, merits)
				}
				if strings.Contains(p.Verdict.Sentence, "Prefer “"+b.Name+"”:") && (richer > 0.01*math.Abs(a.ExpectedGain) || a.Probability > b.Probability+0.01) {
					t.Errorf("%s: %q", what, p.Verdict.Sentence)
				}
				if text := fmt.Sprint(p.Verdict, p.Sides, p.SameYears.Lead, p.Kinds); strings.Contains(text, "NaN") || strings.Contains(text, "%!") || strings.Contains(text, format.Missing) {
					t.Errorf("%s: %s", what, text)
				}
			}
		}
	}
}

func TestThePairsHistogramsShareTheirBinsAndHoldAllYears(t *testing.T) {
	v := viewOf(t, "three-stage", overYears(50_000))
	f := v.Pairing().Gains.Figures[0]
	bars := slices.DeleteFunc(slices.Clone(f.Series), func(s chart.Series) bool { return s.Kind != chart.Bins })
	want := []float64{v.Chance.Probability, 1 - v.Chance.Probability, v.Viability.Probability, 1 - v.Viability.Probability}
	for i, s := range bars {
		total := 0.0
		for k, p := range s.Points {
			if total += p.Y; p.X != bars[0].Points[k].X || p.Y < 0 {
				t.Fatalf("%s has the bar %v", s.Name, p)
			}
		}
		if s.Lane != i/2 || math.Abs(total-want[i]) > 0.01 {
			t.Errorf("%s is in lane %d, with %v of the years for %v", s.Name, s.Lane, total, want[i])
		}
	}
	if len(bars) != 4 {
		t.Errorf("%d series of bars", len(bars))
	}
}

func TestARunOfAnEarlierReleaseIsComparedOnItsPaths(t *testing.T) {
	v := viewOf(t, "infeasible", overYears(1999)) // so that no share ends in half a digit
	whole := v.Pairing()
	v.Pairs = nil
	for _, p := range v.Policies() {
		p.Simulation.Exceedance, p.Simulation.Histogram.Held = nil, nil
	}
	p := v.Pairing()
	expectWords(t, p, "Over 100 simulated years", "An earlier release", "rough", plainSpaces(whole.Verdict.Sentence))
	if got, want := fmt.Sprint(p.Gains.Tables), fmt.Sprint(whole.Gains.Tables); got != want || strings.Contains(fmt.Sprint(p.Kinds), "Dry") {
		t.Errorf("odds of %s for %s, and the kinds %v", got, want, p.Kinds)
	}
}
