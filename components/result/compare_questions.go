package result

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/study"
)

// yearAfterYear compares the long runs, and counts them. A run without one keeps its column, empty.
func (c Comparison) yearAfterYear() (long Comparison, answered int) {
	for _, v := range c {
		view, ok := v.YearAfterYear()
		if ok {
			answered++
		} else {
			view = View{Report: &study.Report{Instance: v.Instance}, Name: v.Name, Units: v.Units}
		}
		long = append(long, view)
	}
	return long, answered
}

func (c Comparison) thisYear() string {
	start := c[0].startsAt()
	if slices.ContainsFunc(c, func(v View) bool { return v.startsAt() != start }) {
		return ThisYear + ", from each run's own storage"
	}
	return ThisYear + ", from " + start
}

// Answers has the verdict for each question that all the runs answer, year after year first.
// Outlooks lead with their releases.
func (c Comparison) Answers() []Answer {
	if advice, ok := c.outlookAnswer(); ok {
		gains := c.Verdict()
		if !c.onePeriod() {
			gains += " They start in different periods, so their gains compare only if each was given the gain so far."
		}
		advice.Details = append(advice.Details, gains)
		return []Answer{advice}
	}
	long, answered := c.yearAfterYear()
	if answered == 0 || !c.oneCurrency() {
		return []Answer{{Sentence: c.Verdict()}}
	}
	thisYear := Answer{Scope: c.thisYear(), Sentence: c.Verdict()}
	if answered < len(c) {
		thisYear.Details = []string{"Not all of these runs answer year after year, so they are compared on this year."}
		return []Answer{thisYear}
	}
	return []Answer{{Scope: YearAfterYear, Sentence: long.Verdict()}, thisYear}
}

// scopedSections folds all but the main policy's, as two questions double the page.
func (c Comparison) scopedSections(scope, prefix string) []Section {
	sections := c.policySections()
	for i := range sections {
		s := &sections[i]
		s.ID, s.Scope, s.Folded = prefix+s.ID, scope, i > 0
		s.Tables[0].Title += " (" + scope + ")" // a screen reader lists tables by their titles
		s.Figures = labelled(s.Figures, scope, prefix)
	}
	return sections
}
