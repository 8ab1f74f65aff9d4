package layout

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

var (
	hourWords   = word.NewSet("hour hours hr hh he h heure stunde hora ora uur time zeit uhrzeit tid klokke")
	minuteWords = word.NewSet("minute minutes min mi mn mm")
	partsOfHour = word.NewStems("interval* quarter* period* viertel* cuarto quart")
)

// clock is a way to read a row's time of day.
type clock struct {
	read func(table.Row) (time.Duration, bool)
	utc  bool
}

// addClock adds the time of day from a column of its own to the dates that have none.
func (d *Dated) addClock() {
	var clocks []clock
	for i, c := range d.Columns {
		if c.Timing {
			continue
		}
		if read := d.clockReader(c); read != nil {
			d.Columns[i].Timing = true
			clocks = append(clocks, clock{func(row table.Row) (time.Duration, bool) { return read(row.Cell(i)) }, utcWords.In(c.Names...)})
		}
	}
	for i, r := range d.readers {
		if slices.ContainsFunc(table.Sample(d.Rows, 400), func(row table.Row) bool {
			s, _ := r.read(row)
			return s.Clock != 0
		}) {
			continue
		}
		if len(clocks) == 0 {
			if read := d.numberedTimes(r); read != nil {
				clocks = append(clocks, clock{read: read})
			} else {
				continue
			}
		}
		utc := utcWords.In(d.headings(r)...)
		at := max(slices.IndexFunc(clocks, func(c clock) bool { return c.utc == utc }), 0)
		clocks[at].read = d.withMinutes(clocks[at].read)
		read := clocks[at].read
		d.readers[i].read = func(row table.Row) (dates.Stamp, bool) {
			s, ok := r.read(row)
			if ok && s.Clock == 0 {
				s.Clock, ok = read(row)
			}
			return s, ok
		}
	}
}

// withMinutes adds a column of minutes to the hours, or one that numbers the parts of the hour.
func (d *Dated) withMinutes(hour func(table.Row) (time.Duration, bool)) func(table.Row) (time.Duration, bool) {
	for i, c := range d.Columns {
		first, step := 0, time.Minute
		switch {
		case c.Timing:
			continue
		case c.is(minuteWords) && d.all(i, within(0, 59)):
		case partsOfHour.In(c.Names...) && d.all(i, within(1, 12)):
			parts := len(d.Distinct(c, 12))
			if !slices.Contains([]int{2, 4, 6, 12}, parts) || !d.all(i, within(1, parts)) || len(d.Rows) < parts ||
				slices.ContainsFunc(d.Rows[1:], func(row table.Row) bool { return row.Cell(i) == "" }) || !d.sharesHours(hour) {
				continue
			}
			first, step = 1, time.Hour/time.Duration(parts)
		default:
			continue
		}
		d.Columns[i].Timing = true
		return func(row table.Row) (time.Duration, bool) {
			h, hasHour := hour(row)
			n, hasMinute := number.Whole(row.Cell(i))
			return h + time.Duration(n-first)*step, hasHour && hasMinute
		}
	}
	return hour
}

// sharesHours tells the parts of an hour from tariff periods, which have one row an hour.
func (d *Dated) sharesHours(hour func(table.Row) (time.Duration, bool)) bool {
	at := func(i int) time.Duration {
		h, _ := hour(d.Rows[min(i, len(d.Rows)-1)])
		return h
	}
	return at(0) == at(1) || at(1) == at(2)
}

// numberedTimes finds a column that counts through each day, in hours, half hours or less. Each
// day's count gives its step, as markets have gone from hours to quarters.
func (d *Dated) numberedTimes(date stampReader) func(table.Row) (time.Duration, bool) {
	counter := func(cell string) (int, bool) {
		return number.Whole(strings.TrimFunc(cell, func(r rune) bool { return unicode.IsLetter(r) || r == ' ' }))
	}
	for i, c := range d.Columns {
		if c.Timing || len(c.Names) > 0 && !partsOfDay.In(c.Names...) || slices.ContainsFunc(c.Names, statesUnit) ||
			!d.all(i, func(cell string) bool { n, ok := counter(cell); return ok && n <= 300 }) {
			continue
		}
		var days []dates.Stamp
		highest := map[dates.Stamp]int{}
		first, previous, counts, jumps := 1, 0, 0, 0
		for _, row := range d.Rows {
			s, _ := date.read(row)
			n, _ := counter(row.Cell(i))
			if len(days) == 0 || days[len(days)-1] != s {
				days = append(days, s)
			} else if n == previous+1 || n == previous-1 {
				counts++
			} else if n != previous {
				jumps++
			}
			first, previous, highest[s] = min(first, n), n, max(highest[s], n)
		}
		steps := stepsOfDays(days, func(s dates.Stamp) int { return highest[s] - first + 1 })
		if counts < 4*jumps || counts == 0 || steps == nil {
			continue
		}
		d.Columns[i].Timing = true
		d.note("%s was read as numbering the day's periods of %.0f minutes.", capital(d.quoted(i)), steps[days[0]].Minutes())
		return func(row table.Row) (time.Duration, bool) {
			s, _ := date.read(row)
			n, ok := counter(row.Cell(i))
			at := time.Duration(n-first) * steps[s]
			if at >= day { // the day on which clocks go back has a 25th hour
				at -= time.Hour
			}
			return at, ok
		}
	}
	return nil
}

// stepsOfDays gives each day the step that its count of rows shows. A day that is cut short, or
// that stands alone with its step, has that of the day before. It is nil if no day is whole.
func stepsOfDays(days []dates.Stamp, count func(dates.Stamp) int) map[dates.Stamp]time.Duration {
	own := func(i int) time.Duration { return stepOfDay(count(days[min(i, len(days)-1)])) }
	var step time.Duration
	for i := 0; i < len(days) && step == 0; i++ {
		step = own(i)
	}
	if step == 0 {
		return nil
	}
	steps := map[dates.Stamp]time.Duration{}
	for i, s := range days {
		if own(i) != 0 && (own(i) < step || i+1 < len(days) && own(i) == own(i+1)) {
			step = own(i)
		}
		steps[s] = step
	}
	return steps
}

func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }

// unnamedHours recognises a column with no heading that follows the date and counts a day's hours.
func (d *Dated) unnamedHours(c Column) bool {
	date := d.readers[0].columns
	if len(c.Names) > 0 || c.Index != date[len(date)-1]+1 || c.Index == len(d.Columns)-1 || len(d.Rows) < 3 {
		return false
	}
	day := func(i int) dates.Stamp {
		s, _ := d.readers[0].read(d.Rows[i])
		return s
	}
	return (day(0) == day(1) || day(1) == day(2)) && len(d.Distinct(c, 24)) == 24
}

// clockReader reads times (13:30), hours from 0 or from 1, ranges of hours (13-14), or a
// spreadsheet's fractions of a day. It is nil for any other column.
func (d *Dated) clockReader(c Column) func(string) (time.Duration, bool) {
	readsAll := func(read func(string) (time.Duration, bool)) bool {
		return d.all(c.Index, func(cell string) bool {
			_, ok := read(cell)
			return ok
		})
	}
	if readsAll(dates.Clock) {
		return dates.Clock
	}
	if !c.is(hourWords) && !d.unnamedHours(c) {
		return nil
	}
	fromZero := slices.ContainsFunc(d.Rows, func(row table.Row) bool {
		start, _, _ := strings.Cut(row.Cell(c.Index), "-")
		return within(0, 0)(strings.TrimSpace(start))
	})
	hours := func(cell string) (time.Duration, bool) {
		start, _, _ := strings.Cut(cell, "-")
		hour, ok := number.Whole(strings.TrimSpace(start))
		if !fromZero {
			hour--
		}
		// The day on which clocks go back has a 25th hour.
		return time.Duration(min(hour, 23)) * time.Hour, ok && hour <= 24
	}
	fractions := func(cell string) (time.Duration, bool) {
		v, ok := number.Parse(cell, number.Point)
		return time.Duration(math.Round(v*24*60)) * time.Minute, ok && v >= 0 && v <= 1
	}
	switch {
	case readsAll(hours):
		return hours
	case readsAll(fractions):
		return fractions
	}
	return nil
}
