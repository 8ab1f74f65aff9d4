package resample

import (
	"math"
	"slices"
	"time"
)

// ClosedDays returns the days of the weekend on which a record of days or less has next to no value.
func ClosedDays(spans []Span) (closed []time.Weekday) {
	const fewestWeeks = 2
	var counts [7]int
	for i, s := range spans {
		if s.Length > day {
			return nil
		}
		if i == 0 || s.Start.Day() != spans[i-1].Start.Day() {
			counts[s.Start.Weekday()]++
		}
	}
	usual := slices.Min(counts[time.Monday:time.Friday])
	for _, weekday := range [...]time.Weekday{time.Friday, time.Saturday, time.Sunday} {
		if usual >= fewestWeeks && 20*counts[weekday] < usual {
			closed = append(closed, weekday)
		}
	}
	return closed
}

// WithIdleDays adds idle spans for the closed days, and for holidays: up to two other days in a
// row without a value.
func WithIdleDays(spans []Span, closed []time.Weekday) []Span {
	const margin, longestHoliday = 31 * day, 2
	all := slices.Clone(spans)
	fill := func(from, to time.Time, inside bool) {
		var days []time.Time
		open := 0
		for at := from.Add(day - 1).Truncate(day); !at.Add(day).After(to); at = at.Add(day) {
			if days = append(days, at); !slices.Contains(closed, at.Weekday()) {
				open++
			}
		}
		for _, at := range days {
			newYear := at.YearDay() == 1
			if slices.Contains(closed, at.Weekday()) || inside && open <= longestHoliday || newYear {
				all = append(all, Span{Start: at, Length: day, Idle: true})
			}
		}
	}
	fill(spans[0].Start.Add(-margin), spans[0].Start, false)
	for i, s := range spans[1:] {
		fill(spans[i].end(), s.Start, true)
	}
	last := spans[len(spans)-1].end()
	fill(last, last.Add(margin), false)
	return all
}

// Omissions counts the places where a record of less than daily steps skips time within a day,
// and says whether any value equals the one before it.
func (l *Timeline) Omissions() (skips int, repeats bool) {
	for i, s := range l.Spans[1:] {
		if gap := s.Start.Sub(l.Spans[i].end()); gap > 0 && gap < day && l.Step > 0 && l.Step < day {
			skips++
		}
		repeats = repeats || s.Value == l.Spans[i].Value
	}
	// Clocks skip an hour once a year.
	years := l.Spans[len(l.Spans)-1].Start.Year() - l.Spans[0].Start.Year() + 1
	return max(skips-years, 0), repeats
}

// Repeat lets each value stand until the next row, or to the end of its day if that comes first.
// It returns the time that was filled.
func (l *Timeline) Repeat() (filled time.Duration) {
	for i := range l.Spans {
		s := &l.Spans[i]
		until := s.Start.Truncate(day).Add(day)
		if i+1 < len(l.Spans) && (l.Spans[i+1].Start.Before(until) || l.Spans[i+1].Start.Sub(s.Start) <= day) {
			until = l.Spans[i+1].Start
		}
		if !math.IsNaN(s.Value) && until.After(s.end()) {
			filled += until.Sub(s.end())
			s.Length = until.Sub(s.Start)
		}
	}
	return filled
}
