package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Counsel is the release of one question's main policy in words, and that of each policy in a table.
type Counsel struct {
	Answer
	Policies Table
}

// Counsels words the advice for each of the run's questions, year after year first.
func (v View) Counsels(now study.Now, advice *study.Advice) []Counsel {
	long, ok := v.YearAfterYear()
	if !ok || len(advice.LongRun) == 0 {
		answer, table := v.Advise(now, advice)
		return []Counsel{{answer, table}}
	}
	first, second := Counsel{}, Counsel{}
	first.Answer, first.Policies = long.Advise(now, advice)
	// How the moment was read is said once.
	second.Answer, second.Policies = v.Advise(now, &study.Advice{Decisions: advice.Decisions})
	return []Counsel{first, second}
}

// Advise words each policy's release at a moment of a real year, that of good faith first if the run has it.
func (v View) Advise(now study.Now, advice *study.Advice) (Answer, Table) {
	made, gainNote := advice.Decisions, "with the gain so far"
	if v.longRun != nil {
		made, gainNote = advice.LongRun, "with the gain so far, and no worth on the water left"
	}
	decisions := map[study.PolicyName]study.Decision{}
	for _, d := range made {
		decisions[d.Policy] = d
	}
	of := func(pick func(study.Decision) float64) func(Policy) Value {
		return exactOnly(func(p Policy) float64 {
			if d, ok := decisions[p.key]; ok {
				return pick(d)
			}
			return math.NaN()
		})
	}
	measures := []Measure{
		{"Release", "through the turbines", Volume, of(func(d study.Decision) float64 { return d.Release })},
		{"Spill", "", Volume, of(func(d study.Decision) float64 { return d.Spill })},
		{"Storage after it", "at the end of " + v.StageName(now.Stage), Volume, of(func(d study.Decision) float64 { return d.Storage })},
	}
	own := len(measures)
	if v.several() {
		for i := range v.Instance.Promises() {
			measures = append(measures, Measure{v.holdsRow(i), "from here on", Probability, of(func(d study.Decision) float64 { return d.Probabilities[i] })})
		}
	} else if v.guaranteed() {
		measures = append(measures, Measure{v.holds(), "from here on", Probability, of(func(d study.Decision) float64 { return d.Probability })})
	}
	measures = append(measures,
		Measure{"Odds of " + v.Success(), "for the policies that aim at it", Probability, of(func(d study.Decision) float64 {
			if d.JointProbability == nil {
				return math.NaN()
			}
			return *d.JointProbability
		})},
		Measure{"The year's expected gain", gainNote, Money, of(func(d study.Decision) float64 { return d.ExpectedGain })})
	t := v.measureTable("Each policy's release", measures)
	t.Scope = v.Scope()
	policies := v.Policies()
	for i, p := range policies {
		t.Rows[2].Cells[i].Aside = v.elevation(decisions[p.key].Storage)
	}
	t.Rows = slices.Insert(t.Rows, own, v.givingUpRows(policies, decisions)...)
	if len(made) > 0 && len(made[0].Sites) > 0 {
		t.Rows = slices.Replace(t.Rows, 0, own, v.siteRows(now, policies, decisions)...)
	}
	main, _ := v.MainPolicy()
	if i := slices.IndexFunc(policies, func(p Policy) bool { return p.key == study.PolicyGoodFaith }); i >= 0 {
		main = policies[i]
		toFront(t.Columns, i)
		for _, row := range t.Rows {
			toFront(row.Cells, i)
		}
	}
	a := v.adviceAnswer(now, advice, main, decisions[main.key])
	a.Details, a.Troubled = append(a.Details, v.givingUp(policies, decisions)...), a.Troubled || decisions[main.key].GivesUp != nil
	return a, t
}

func toFront[T any](all []T, i int) {
	first := all[i]
	copy(all[1:], all[:i])
	all[0] = first
}

func (v View) amount(release float64) string {
	if release > 0 {
		return v.tenths(release)
	}
	return "nothing"
}

const spillNoise = 1e-9

func (v View) andSpill(spill float64) string {
	if spill > spillNoise {
		return ", and let " + v.tenths(spill) + " spill"
	}
	return ""
}

func (v View) adviceAnswer(now study.Now, advice *study.Advice, main Policy, d study.Decision) Answer {
	amount := v.amount(d.Release)
	if len(v.Instance.Demands) > 0 {
		amount += " beyond other users' water"
	}
	a := Answer{Scope: v.Scope(), Sentence: fmt.Sprintf("Release %s in %s%s.", amount, v.StageName(now.Stage), v.andSpill(d.Spill))}
	if v.wordsBySite(d.Sites) {
		a.Sentence = v.everyRelease(v.StageName(now.Stage), d.Sites)
	}
	detail := fmt.Sprintf("That follows “%s”, and leaves %s.", main.Name, v.lakesAfter(d.Storage, d.Sites))
	for _, i := range advice.Missed {
		detail += fmt.Sprintf(" The storage given already misses “%s” at the end of %s.", v.GuaranteeName(i), v.dateName(now.Stage))
	}
	switch {
	case !v.guaranteed():
	case d.Probability <= 0:
		a.Troubled = true
		detail += " There is no chance left of keeping " + v.theLevel() + " this year."
	default:
		detail += " The chance of keeping " + v.theLevel() + " this year is then " + format.Percent(d.Probability) + "."
	}
	if advice.Regime != "" {
		detail += " The river is taken to be in the regime “" + advice.Regime + "”."
	}
	if class := advice.PriceClass; class != "" {
		detail += " " + v.classOfPrice(class, now.Stage)
	}
	a.Details = []string{detail}
	return a
}
