package form

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

// calendarField remembers the calendar by which the posted dates were numbered, and the units of the posted figures.
const calendarField = "calendar"

var monthNames = []string{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"}

const (
	months = 12
	weeks  = 52
)

// calendar places periods in the year. It is zero for a table whose periods are neither months nor weeks.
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
	// An upload holds nothing while it asks a question, which must not turn weeks into months and back.
	if f.text(inflowRecordField) == "" && parseCalendar(f.text(calendarField)).periods == weeks {
		outline.Step = "week"
	}
	start, _ := parseInt(f.text(startMonthField))
	return solver.History{Inflow: solver.Series{Step: outline.Step}, StartMonth: start}
}

// outline returns the parts of the instance that date its periods.
func (f *Form) outline() (in solver.Instance) {
	if f.text(sourceField) == fromRecords {
		return solver.Instance{History: new(f.recordsOutline())}
	}
	periods, _ := f.tableSize()
	for t := range periods {
		in.Stages = append(in.Stages, solver.Stage{Label: cleanLine(f.text(labelName(t)))})
	}
	return in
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
	if first, known := history.CalendarOf(labels); known {
		return calendar{len(labels), first}
	}
	return calendar{}
}

// slot is the place of period t in a year from January, and period the reverse.
func (c calendar) slot(t int) int      { return (c.first + t) % c.periods }
func (c calendar) period(slot int) int { return (slot - c.first + c.periods) % c.periods }

var monthStarts = [months + 1]float64{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// span gives the days of a year of 365 on which period t starts and ends. The last week has eight.
func (c calendar) span(t int) (start, end float64) {
	switch slot := c.slot(t); {
	case c.periods == months:
		return monthStarts[slot], monthStarts[slot+1]
	case slot == weeks-1:
		return 7 * float64(slot), 365
	default:
		return 7 * float64(slot), 7 * float64(slot+1)
	}
}

// evenSpan is span for periods that are all equally long.
func (c calendar) evenSpan(t int) (start, end float64) {
	length := 365 / float64(c.periods)
	return float64(c.slot(t)) * length, float64(c.slot(t)+1) * length
}

// middleIn returns the period of the other calendar in which the middle of period t falls.
func (c calendar) middleIn(other calendar, t int) int {
	return other.period((2*c.slot(t) + 1) * other.periods / (2 * c.periods))
}

// days is the length of period t of n, in a mean year.
func (c calendar) days(t, n int) float64 {
	if c.periods == months {
		return []float64{31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[c.slot(t)]
	}
	return 365.25 / float64(n)
}

// day is the start of a period that is counted from January, in days of years of 365. Either may be negative.
func (c calendar) day(period int) float64 {
	year := math.Floor(float64(period) / float64(c.periods))
	start, _ := c.span(c.period(period - int(year)*c.periods))
	return 365*year + start
}

// nearestStart is the reverse of day.
func (c calendar) nearestStart(day float64) int {
	return int(math.Round(day / 365 * float64(c.periods)))
}

// holding returns the period in which a date falls. 29 February goes with the day before.
func (c calendar) holding(date time.Time) int {
	month := int(date.Month()) - 1
	if c.periods == months {
		return c.period(month)
	}
	day := min(int(monthStarts[month])+date.Day(), int(monthStarts[month+1])) - 1
	return c.period(min(day/7, weeks-1))
}

// firstDay is the date on which period t starts in a calendar year.
func (c calendar) firstDay(t, year int) time.Time {
	const commonYear = 2001
	start, _ := c.span(t)
	return time.Date(commonYear, time.January, 1+int(start), 0, 0, 0, 0, time.UTC).AddDate(year-commonYear, 0, 0)
}
