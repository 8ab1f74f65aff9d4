package result

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Brief is one page for a manager, about the run's leading question. It uses no technical term.
type Brief struct {
	// Answer has the promise and its cost. Beside a long run, its detail is this year's.
	Answer Answer
	// Promises has the terms of each, where there are several.
	Promises []Fact
	// The rest is empty until the policies have been simulated and replayed.
	Advice, Reason string
	Record, Caveat string
	// OtherWarnings counts those of the run that the caveat leaves out.
	OtherWarnings int
	// Options has a row for each way to run the lake, and Advised indexes the one that Advice is for, or is -1.
	Options Table
	Advised int
	// Lake and Years have no ID where there is nothing to draw.
	Lake, Years chart.Figure
}

// briefWords is what the brief's sentences and the run's title may take of the page's 450 words.
// The rest is for its table, pictures, headings and buttons.
const briefWords = 215

// briefPieces are what the brief waits for, beyond its answer.
const briefPieces = study.PiecePolicies | study.PieceSimulation | study.PieceReplay | study.PieceLongRun

// Brief words the run for a reader with two minutes. Where that takes too many words it cuts the
// names of the promises, and then drops what the tabs repeat.
func (v View) Brief() Brief {
	most := briefWords - countWords(v.Title())
	b, reasons := v.wholeBrief()
	if b.words() > most {
		b, reasons = v.withShortNames().wholeBrief()
	}
	for ; b.words() > most && len(reasons) > 1; b.Reason = strings.Join(reasons, " ") {
		reasons = reasons[:len(reasons)-1]
	}
	if lead := v.questions()[0]; b.words() > most && lead.several() && lead.Chance != nil && !lead.Chance.Feasible && !lead.Chance.Undecided() {
		b.Answer.Sentence = "These promises cannot all be kept."
	}
	if b.words() > most {
		b.Answer.Details = nil
	}
	if b.words() > most {
		b.Promises = nil
	}
	return b
}

func (v View) wholeBrief() (b Brief, reasons []string) {
	lead := v.questions()[0]
	b = Brief{Answer: v.briefAnswer(), Promises: v.promisesInShort(), Advised: -1}
	if _, solved := lead.MainPolicy(); !solved || v.awaits(briefPieces) {
		return b, nil
	}
	course := v.advisedCourse()
	if whose := lead.whoseWaterInShort(course); whose != "" {
		course.reasons = append(course.reasons, whose)
	}
	b.Advice, b.Reason, b.Record = course.action, strings.Join(course.reasons, " "), lead.briefRecord(course.policy)
	b.Caveat, b.OtherWarnings = v.chiefCaveat(lead, course.policy)
	b.Options, b.Advised = lead.options(course)
	b.Lake, b.Years = lead.scopedFigure(lead.briefPicture(course.policy)), lead.scopedFigure(lead.briefYears(course.policy))
	return b, course.reasons
}

func (b Brief) words() int {
	return countWords(slices.Concat([]string{b.Answer.Sentence, b.Advice, b.Reason, b.Record, b.Caveat}, b.Answer.Details, b.promiseLines())...)
}

func (b Brief) promiseLines() (lines []string) {
	for _, p := range b.Promises {
		lines = append(lines, p.Name+": "+p.Value)
	}
	return lines
}

func countWords(texts ...string) int { return len(strings.Fields(strings.Join(texts, " "))) }

// briefAnswer keeps the sentence of the leading answer, which is all that comes before the long run has.
func (v View) briefAnswer() Answer {
	a := v.Answers()[0]
	a.Details = nil
	if v.besideLongRun() && v.guaranteed() && v.Chance != nil {
		a.Details = append(a.Details, v.thisYearInShort())
	}
	return a
}

func (v View) promisesInShort() (all []Fact) {
	if !v.several() {
		return nil
	}
	for i, p := range v.Instance.Promises() {
		terms := "served in full"
		if !v.isSupply(i) {
			g := v.Instance.Guarantees[i]
			terms = v.plainLimits(g) + ", " + v.season(g)
		}
		all = append(all, Fact{v.GuaranteeName(i), terms + ", " + format.Odds(p.Probability)})
	}
	return all
}

// plainLimits gives a guarantee as levels alone, where the lake has a table.
func (v View) plainLimits(g solver.Guarantee) string {
	lake, limits := v.of(g), v.limits(g)
	if !g.CapsOutflow() && len(lake.Lake().Table) > 0 {
		limits = limitsBy(lake.elevation, g, lake.Lake().Table)
	}
	if whose := v.whose(g); whose != "" {
		return whose + limits
	}
	return strings.TrimPrefix(limits, "at ")
}

// season names a guarantee's dates in a few words, however many they are.
func (v View) season(g solver.Guarantee) string {
	at, words := g.At, strings.TrimPrefix(v.when(g), "at the ")
	if spans := consecutive(at); countWords(words) > 7 {
		from, to := v.dateName(spans[0].first), v.dateName(spans[len(spans)-1].last)
		if len(spans) > 1 {
			return fmt.Sprintf("%d dates, %s to %s", len(at), from, to)
		}
		return from + " to " + to
	}
	return words
}

func (v View) thisYearInShort() string {
	var verdict string
	c, costs := v.Chance, "the promise costs "
	if v.several() {
		costs = "the promises cost "
	}
	switch {
	case v.Outlook != nil && v.missedPromises() != "":
		verdict = v.aPromise() + " has already been missed"
	case v.Outlook != nil && len(v.inPlay()) == 0:
		verdict = "no promised date is left"
	case c.Undecided():
		verdict = "the search ended without an answer"
	case !c.Feasible && v.several():
		verdict = "the promises cannot all be kept"
	case !c.Feasible:
		verdict = "the promise is out of reach: the best odds are " + format.Percent(c.MaxProbability)
	case v.GuaranteesComeFree():
		verdict = costs + "nothing"
	default:
		verdict = costs + v.money(c.Cost)
	}
	return v.Scope() + ", " + verdict + "."
}

// withShortNames cuts the names of the promises and the sites, which the brief may have to repeat, to three words.
func (v View) withShortNames() View {
	r := *v.Report
	r.Instance.Guarantees, r.Instance.Demands, r.Instance.Sites = slices.Clone(r.Instance.Guarantees), shortDemands(r.Instance.Demands), slices.Clone(r.Instance.Sites)
	for i, g := range r.Instance.Guarantees {
		r.Instance.Guarantees[i].Name = firstWords(g.Name, 3)
	}
	for i, s := range r.Instance.Sites {
		r.Instance.Sites[i].Demands = shortDemands(s.Demands)
	}
	v.Report, v.shortNames = &r, true
	return v
}

func shortDemands(demands []solver.Demand) []solver.Demand {
	demands = slices.Clone(demands)
	for i, d := range demands {
		demands[i].Name = firstWords(d.Name, 3)
	}
	return demands
}

// Lines is the brief's text, for a workbook.
func (b Brief) Lines() []string {
	lines := slices.Concat([]string{b.Answer.Headline()}, b.Answer.Details, b.promiseLines())
	for _, part := range b.Parts() {
		lines = append(lines, part.Name+": "+part.Value)
	}
	return lines
}

// Parts has the advice, the record and the caveat under their headings, once they are known.
func (b Brief) Parts() []Fact {
	if b.Advice == "" {
		return nil
	}
	return []Fact{{"What we would do", b.Advice + " " + b.Reason}, {"On the record", b.Record}, {"The chief caveat", b.Caveat}}
}
