package form

import (
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// followCalendar keeps what was typed true when the start month or the step changes: dates and
// values stay at their time of year, and a volume a month becomes the same flow a week.
func (f *Form) followCalendar() {
	from, to := parseCalendar(f.text(calendarField)), f.calendar()
	f.values.Set(calendarField, to.String())
	if from == to || from.periods == 0 || to.periods == 0 {
		return
	}
	// Parts that are switched off follow too, since they may be switched on again.
	everything := func(condition) bool { return true }
	walk(layout(f.emptyDraft()), everything, func(parent *group, fld *field) {
		factor := math.Pow(float64(from.periods)/float64(to.periods), float64(fld.grows))
		if parent.cells && fld == &parent.fields[0] {
			f.moveCells(fld.name, from, to, factor)
		}
		if factor != 1 && f.values.Has(fld.name) {
			f.values.Set(fld.name, f.meanText([]string{f.text(fld.name)}, factor))
		}
		if fld.bind.control != studyform.Dates {
			return
		}
		if at, err := parseInts(f.text(fld.name), typed.Unknown); err == nil {
			f.values.Set(fld.name, formatInts(moveDates(at, from, to)))
		}
	})
}

// convertedDigits is how many digits a value keeps when the form changes its unit.
const convertedDigits = 5

// moveCells gives a week the value of its month, and a month the mean of its weeks.
func (f *Form) moveCells(name string, from, to calendar, factor float64) {
	// covering is the period of b in which the middle of period t of a falls.
	covering := func(t int, a, b calendar) int {
		return ((2*(a.first+t)+1)*b.periods/(2*a.periods) - b.first + b.periods) % b.periods
	}
	sources := make([][]string, to.periods)
	for t := range from.periods {
		text := f.text(cellName(name, t))
		for u := range sources {
			if covering(u, to, from) == t || (from.periods > to.periods && covering(t, from, to) == u) {
				sources[u] = append(sources[u], text)
			}
		}
	}
	for u, texts := range sources {
		f.values.Set(cellName(name, u), f.meanText(texts, factor))
	}
}

// meanText is the scaled mean of the numbers among texts, or a text that is no number as it stands.
func (f *Form) meanText(texts []string, factor float64) string {
	texts = slices.DeleteFunc(texts, func(text string) bool { return strings.TrimSpace(text) == "" })
	if len(texts) == 0 || (len(texts) == 1 && factor == 1) {
		return strings.Join(texts, "")
	}
	sum := 0.0
	for _, text := range texts {
		value, err := typed.Number(text, f.mark())
		if err != nil {
			return text
		}
		sum += value
	}
	mean := factor * sum / float64(len(texts))
	// 900 a month is 207.69 a week, and must come back as 900 rather than 899.99.
	if round := typed.Round(mean, 3); math.Abs(round-mean) < 5e-5*math.Abs(mean) {
		return typed.Format(round)
	}
	return typed.Format(typed.Round(mean, convertedDigits))
}

// moveDates renumbers dates for another calendar. Dates that followed one another still do, so that
// the ends of July and August become every week from the one to the other.
func moveDates(at []int, from, to calendar) []int {
	// nearest counts the periods of the new calendar from January to the end of period t of the old.
	nearest := func(t int) int { return ((from.first+t)*to.periods + from.periods/2) / from.periods }
	var moved []int
	at = slices.Compact(slices.Sorted(slices.Values(at)))
	for _, t := range at {
		if t < 1 || t > from.periods {
			continue
		}
		start := nearest(t)
		if slices.Contains(at, t-1) {
			start = nearest(t - 1)
		}
		for end := start; end <= nearest(t); end++ {
			moved = append(moved, (end-to.first-1+2*to.periods)%to.periods+1)
		}
	}
	slices.Sort(moved)
	return slices.Compact(moved)
}
