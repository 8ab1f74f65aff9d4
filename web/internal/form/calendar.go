package form

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// calendarField remembers the calendar by which the posted dates were numbered.
const calendarField = "calendar"

var monthNames = []string{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"}

const (
	months = 12
	weeks  = 52
)

// calendar places periods in the year. It is zero for a table whose periods are not months.
type calendar struct {
	// periods is months or weeks, and first is the first period's place in a year from January.
	periods, first int
}

func (c calendar) String() string { return fmt.Sprintf("%d %d", c.periods, c.first) }

func parseCalendar(text string) calendar {
	var c calendar
	_, err := fmt.Sscan(text, &c.periods, &c.first)
	if err != nil || (c.periods != months && c.periods != weeks) || c.first < 0 || c.first >= c.periods {
		return calendar{}
	}
	return c
}

// noun is the word for one period.
func (c calendar) noun() string {
	switch c.periods {
	case months:
		return "month"
	case weeks:
		return "week"
	}
	return "period"
}

// recordsOutline returns the parts of the history that its calendar depends on.
func (f *Form) recordsOutline() solver.History {
	var outline struct {
		Step string `json:"step"`
	}
	// Either fault is reported when the field itself is read.
	_ = json.Unmarshal([]byte(f.text(inflowRecordField)), &outline)
	start, _ := strconv.Atoi(f.text(startMonthField))
	return solver.History{Inflow: solver.Series{Step: outline.Step}, StartMonth: start}
}

// labels names the periods of the chosen source.
func (f *Form) labels() []string {
	if f.text(sourceField) == fromRecords {
		return history.Labels(f.recordsOutline())
	}
	return f.tableLabels()
}

func (f *Form) calendar() calendar {
	labels := f.labels()
	if f.text(sourceField) == fromRecords {
		fromJanuary := f.recordsOutline()
		fromJanuary.StartMonth = 1
		return calendar{len(labels), slices.Index(history.Labels(fromJanuary), labels[0])}
	}
	first := monthIndex(labels[0])
	for t, label := range labels {
		if len(labels) != months || first < 0 || monthIndex(label) != (first+t)%months {
			return calendar{}
		}
	}
	return calendar{months, first}
}

// monthIndex reads an English month name or its abbreviation, from 0, and gives -1 for other text.
func monthIndex(label string) int {
	label = strings.ToLower(strings.TrimSuffix(strings.TrimSpace(label), "."))
	return slices.IndexFunc(monthOptions(), func(month option) bool {
		return len(label) >= 3 && strings.HasPrefix(strings.ToLower(month.label), label)
	})
}

// followCalendar keeps ticked dates at their time of year when the start month or the step changes.
func (f *Form) followCalendar() {
	from, to := parseCalendar(f.text(calendarField)), f.calendar()
	f.values.Set(calendarField, to.String())
	if from == to || from.periods == 0 || to.periods == 0 {
		return
	}
	for i := range f.emptyDraft().slots {
		name := slotName(i, "at")
		if at, err := parseInts(f.text(name), typed.Unknown); err == nil {
			f.values.Set(name, formatInts(moveDates(at, from, to)))
		}
	}
}

// moveDates renumbers dates for another calendar. Dates that followed one another still do, so that
// the ends of July and August become every week from the one to the other.
func moveDates(at []int, from, to calendar) []int {
	// nearest counts the periods of the new calendar from January to the end of period t of the old.
	nearest := func(t int) int { return ((from.first+t)*to.periods + from.periods/2) / from.periods }
	var moved []int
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
