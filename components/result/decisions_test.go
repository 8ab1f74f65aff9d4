package result

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func solved(t *testing.T, v View, c study.Change) *study.Report {
	t.Helper()
	in, err := v.Variant(c)
	if err != nil {
		t.Fatal(err)
	}
	in.Name = v.VariantName(c)
	return sample.Report(t, "three-stage", func(other *solver.Instance) { *other = in })
}

func TestEveryPointOfACurveOpensItsOwnPolicy(t *testing.T) {
	v := viewOf(t, "off-grid")
	v.Extras = sample.Extras(t, v.Report)
	figures := slices.Concat(v.Prices().Figures, v.Frontier().Figures)
	if len(figures) != 3 {
		t.Fatalf("%d curves", len(figures))
	}
	for _, f := range figures {
		for i, pick := range f.Picks {
			value, err := strconv.ParseFloat(pick.Value, 64)
			if err != nil {
				t.Fatal(err)
			}
			report := solved(t, v, map[string]study.Change{"probability": {Probability: &value}, "level": {Level: &value}, "odds": {Odds: &value}}[pick.Field])
			got, slack := report.Chance.ExpectedGain, 0.0
			if report.Balanced != nil {
				got, slack = report.Balanced.ExpectedGain, report.Balanced.Gap
			}
			if want := f.Series[0].Points[i].Y; math.Abs(got-want) > slack+1e-6*math.Abs(want) {
				t.Errorf("%s, %s: the run earns %v, and the point says %v", f.ID, pick.Label, got, want)
			}
		}
	}
}

func TestLevelsAreReadInMetres(t *testing.T) {
	v := viewOf(t, "three-stage", sample.Everything)
	if got := plainSpaces(v.eachPromise()); !strings.Contains(got, "720 m (100 hm³) or more") || !strings.Contains(got, "725 m (150 hm³) or less") {
		t.Errorf("got %q", got)
	}
	if g := solved(t, v, study.Change{Level: new(50.0)}).Instance.Guarantees[0]; g.MinLevel != nil || *g.MinStorage != 50 {
		t.Errorf("a level picked on the map gives %+v", g)
	}
}

func TestSeveralGuaranteesArePricedOrSaidToConflict(t *testing.T) {
	withCeiling := func(storage float64) View {
		return viewOf(t, "three-stage", func(in *solver.Instance) {
			in.Guarantees = []solver.Guarantee{
				{Name: "Boats", At: []int{2}, MinStorage: new(150.0), Probability: 0.8},
				{Name: "Flood", At: []int{2}, MaxStorage: &storage, Probability: 0.6},
			}
		})
	}
	// No storage keeps both, so their probabilities add up to at most 1. Losing 20 points each would do only for a mixture.
	apart := withCeiling(100)
	expectWords(t, apart.Answer(), "“Boats” and “Flood” conflict. To get a policy, ask 33.3% of “Boats”. true")
	expectWords(t, apart.Guarantees().Tables, "Ask instead", "{33.3% ", "{60% ")
	if eased := solved(t, apart, study.Change{Probability: new(0.333)}); !eased.Chance.Feasible {
		t.Errorf("the advice gives the status %s", eased.Chance.Status)
	}
	apart.Chance.Guarantees[0].Eased, apart.Chance.Guarantees[1].Eased = new(0.598), new(0.398)
	expectWords(t, apart.Answer(), "they hold together once their probabilities come down by 20.2 points each.")
	slack := withCeiling(200)
	costs := slack.Guarantees().Tables[0]
	if !strings.HasPrefix(slack.Answer().Sentence, "Keeping both guarantees costs") || rowOf(t, costs, "Flood")[3].Text != "€0" || rowOf(t, costs, "Boats")[3].Text == "€0" {
		t.Errorf("got %q and %+v", slack.Answer().Sentence, costs.Rows)
	}
}

func TestTheDepthCurveStartsAtTheShareOfFailingYears(t *testing.T) {
	v := viewOf(t, "paper")
	line := v.failureDepths().Series[0]
	if line.Colour != chart.Chance || math.Abs(line.Points[0].Y-(1-v.Chance.Simulation.Probability)) > 1e-9 {
		t.Errorf("%s starts at %v", line.Name, line.Points[0])
	}
	shallow := solved(t, v, study.Change{ShortfallCost: new(v.SuggestedShortfallCost())})
	if before, after := v.Chance.Simulation.Failures.MeanDepth, shallow.Chance.Simulation.Failures.MeanDepth; after > 0.75*before {
		t.Errorf("the suggested cost takes failures only from %v to %v hm³", before, after)
	}
}

func TestTheGridVerdictWeighsWhatMoved(t *testing.T) {
	chance := func(gain, cost float64, feasible bool) *study.Chance {
		return &study.Chance{Policy: study.Policy{ExpectedGain: gain}, Cost: cost, Feasible: feasible}
	}
	v := View{Report: &study.Report{Chance: chance(1000, 50, true)}}
	for want, fine := range map[string]*study.Chance{
		"Yes: the average gain moves by 0.2%": chance(1002, 49, true), "No: the average gain moves by 2%": chance(1020, 50, true),
		"Not for the cost": chance(1002, 40, true), "No: whether": chance(1000, 50, false),
	} {
		if a := v.GridVerdict(fine); !strings.HasPrefix(a.Sentence, want) || a.Troubled == strings.HasPrefix(want, "Yes") {
			t.Errorf("got %+v, want %q", a, want)
		}
	}
}

// A setting that the list of inputs forgot would make two runs that differ look the same.
func TestEverySettingOfThePlantIsListed(t *testing.T) {
	v := viewOf(t, "three-stage", sample.Everything)
	v.Instance.Guarantees = nil // they are in metres, and the table is about to go
	before := v.InputFacts()
	for _, part := range []any{&v.Instance.Reservoir, &v.Instance.Production, v.Instance.Practice} {
		fields := reflect.ValueOf(part).Elem()
		for i := range fields.NumField() {
			field, name := fields.Field(i), fields.Type().Field(i).Name
			if name == "Step" || name == "Name" { // shown with the method, and in the policy table
				continue
			}
			was := reflect.ValueOf(field.Interface())
			switch {
			case field.Kind() == reflect.Float64:
				field.SetFloat(field.Float() + 1)
			case field.Type() == reflect.TypeFor[[]solver.DatedLevel]():
				field.Set(reflect.ValueOf([]solver.DatedLevel{{Month: 4, Day: 1, Level: 720}}))
			case field.Type() == reflect.TypeFor[[]solver.CurvePoint]():
				field.Set(reflect.ValueOf([]solver.CurvePoint{{Release: 1, MWh: 7}}))
			case field.IsZero():
				field.Set(reflect.ValueOf(solver.PerStage{7}))
			default:
				field.SetZero()
			}
			if slices.Equal(v.InputFacts(), before) {
				t.Errorf("%s is not listed", name)
			}
			field.Set(was)
		}
	}
}
