package result

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Answers has an answer for each of the run's questions, year after year first.
func (v View) Answers() []Answer {
	if !v.besideLongRun() {
		return []Answer{v.Answer()}
	}
	thisYear := v.Answer()
	if long, solved := v.YearAfterYear(); solved {
		thisYear.Details = append(thisYear.Details, v.whyTwoAnswers())
		return []Answer{long.Answer(), thisYear}
	}
	thisYear.await(len(thisYear.Details), "Where later years start is still being worked out.", v.standIn().whyTwoAnswers())
	return []Answer{v.awaitedLongRun(), thisYear}
}

// PolicyTables has a table of policies for each of the run's questions, in the order of Answers.
func (v View) PolicyTables() []Table {
	var tables []Table
	if v.awaits(study.PieceLongRun) {
		long, _ := v.standIn().YearAfterYear()
		tables = append(tables, withRooms(long.policyTable(), Table{}))
	}
	for _, question := range v.questions() {
		tables = append(tables, question.PolicyTable())
	}
	return slices.DeleteFunc(tables, func(t Table) bool { return len(t.Columns) == 0 })
}

// whyTwoAnswers sets the initial storage against those that years start from once the lake has settled.
func (v View) whyTwoAnswers() string {
	text := "Why two answers? This year starts at " + v.startsAt()
	if v.guaranteed() && v.Instance.FinalValue.Kind != solver.FinalSustained {
		text += ", and leaves later years' promises aside"
	}
	if long, _ := v.YearAfterYear(); v.severalLakes() {
		return text + ". Year after year, each starts where the last one ended" + long.meanStarts() + "."
	}
	start := v.LongRun.Start
	low, high := v.roughVolume(start.Low), v.roughVolume(start.High)
	text += ". Year after year, each starts where the last one ended: typically at " + v.roughVolume(start.Median)
	if low != high {
		text += fmt.Sprintf(", and from %s to %s in eight years of ten", low, high)
	}
	return text + "."
}

// meanStarts is a clause on the storages that the lakes settle at.
func (v View) meanStarts() string {
	main, _ := v.MainPolicy()
	var lakes []string
	for _, lake := range v.Lakes() {
		lakes = append(lakes, lake.roughVolume(lake.ledger(main).LastStorage)+lake.inLake())
	}
	return ": on average at " + format.List(lakes)
}

// unsustainable answers when no operation keeps a lone guarantee in the asked share of all years.
func (v View) unsustainable() Answer {
	c, g := v.Chance, v.Instance.Guarantees[0]
	if c.MaxProbability <= 0 {
		return Answer{
			Troubled: true, Sentence: fmt.Sprintf("No operation can sustain %s %s %s in any share of years.", v.subject(g), v.limits(g), v.when(g)),
			Details: []string{"Ask for " + v.easier() + ", or other dates."},
		}
	}
	return Answer{
		Troubled: true,
		Sentence: fmt.Sprintf("No operation can sustain %s: the highest share that can be is %s.", v.wholePromise(g), format.Percent(c.MaxProbability)),
		Details: []string{fmt.Sprintf("Coming that close costs %s, and leaves %s. Ask for %s or less, or for %s.",
			v.yearly(c.Cost), v.money(c.ExpectedGain), format.Percent(roundDown(c.MaxProbability)), v.easier())},
	}
}

// mixing says how policies are mixed. Lots drawn each year would not do in the long run, where a
// policy's figures are those of the lake as it settles under that policy.
func (v View) mixing() string {
	if v.longRun != nil {
		return "changing between policies in long spells"
	}
	return "drawing lots between policies each year"
}

// longRunMeasures are few, and exact: the replay sets the spread beside the record's.
func (v View) longRunMeasures() []Measure {
	all := []Measure{{"Average gain", "money earned in a year", Money, exactOnly(func(p Policy) float64 { return p.ExpectedGain })}}
	if v.Instance.History == nil {
		all = append(all, spreadMeasure)
	}
	for _, m := range v.guaranteeMeasures() {
		all = append(all, Measure{m.Name, m.Note, m.Unit, exactOnly(func(p Policy) float64 { return m.Of(p).Exact })})
	}
	return all
}

// longRunFacts says how the long run was found, with its bound and gap.
func (v View) longRunFacts() []Fact {
	long, ok := v.YearAfterYear()
	if !ok {
		return nil
	}
	facts := long.searchFacts()
	if drawn := long.simulated(); len(drawn) > 0 {
		facts = append(facts, Fact{"Simulation", format.Plural(drawn[0].Simulation.Years, "year") + ", each from a start that its policy settles in"})
	}
	return ofQuestion(YearAfterYear, facts)
}

func ofQuestion(question string, facts []Fact) []Fact {
	for i, fact := range facts {
		if name := fact.Name; !strings.HasPrefix(name, "Uzawa") {
			fact.Name = lowerFirst(name)
		}
		facts[i].Name = question + ": " + fact.Name
	}
	return facts
}
