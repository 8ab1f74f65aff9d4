// Package dates reads dates in the usual spellings. A cell is first split into a Stamp; which of
// its numbers is the day is then settled for the whole column.
package dates

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// Stamp is a date as written. It may not exist: that is found when it is resolved.
type Stamp struct {
	// fields are the three numbers in the order written.
	fields [3]int
	// orders are those in which the fields may be read.
	orders Order
	// Clock is the time of day, up to 24:00.
	Clock time.Duration
	// MonthOnly is set when no day was written.
	MonthOnly bool
	// Length is that of the period, where its numbering fixes it.
	Length time.Duration
	// UTC is set when the time is marked as universal.
	UTC    bool
	dotted bool
}

// New makes the stamp of a known day.
func New(year, month, day int) Stamp {
	return Stamp{fields: [3]int{year, month, day}, orders: YearFirst}
}

// NewMonth makes the stamp of a whole month.
func NewMonth(year, month int) Stamp {
	s := New(year, month, 1)
	s.MonthOnly = true
	return s
}

// OnDay makes the stamp of a day of the month.
func (s Stamp) OnDay(day int) Stamp { return New(s.fields[0], s.fields[1], day) }

// NewYearLast makes the stamp of a day and a month, in either order, before a year.
func NewYearLast(first, second, year int) Stamp {
	return Stamp{fields: [3]int{first, second, year}, orders: DayFirst | MonthFirst}
}

// IsYear reports whether n can be the year of a record.
func IsYear(n int) bool { return n >= 1700 && n <= 2200 }

// FromSerial reads a spreadsheet's count of days.
func FromSerial(serial float64, since1904 bool) (Stamp, bool) {
	if !(serial >= 1 && serial < 110_000) {
		return Stamp{}, false
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case since1904:
		serial += 1462
	case serial < 60: // spreadsheets count a 29 February 1900 that never was
		serial++
	}
	minutes := int(math.Round(serial * 24 * 60))
	year, month, day := epoch.AddDate(0, 0, minutes/(24*60)).Date()
	s := New(year, int(month), day)
	s.Clock = time.Duration(minutes%(24*60)) * time.Minute
	return s, true
}

var (
	isoWeek = regexp.MustCompile(`^(\d{4})[- ]?W(\d\d)$`)
	// otherClock matches 13h30, 13.30 and a bare 13 after a date of numbers.
	otherClock = regexp.MustCompile(`^(\d+[-/.]\d+[-/.]\d+ \d\d?)(?:[h.](\d\d)|[h*]?)$`)
)

var universal = []string{"Z", "UTC", "GMT", "+00:00", "-00:00", "+0000", "+00"}

// Lex splits a cell that looks like a date. Of an interval it takes the start.
func Lex(cell string) (Stamp, bool) {
	if len(cell) < 5 || len(cell) > 100 || !word.HasDigit(cell) {
		return Stamp{}, false
	}
	cell = intervalStart(cell)
	if len(cell) <= len("2006-W01") {
		if m := isoWeek.FindStringSubmatch(cell); m != nil {
			return weekStart(m[1], m[2])
		}
	}
	date, clock := cell, ""
	if strings.Contains(cell, " ") && !strings.Contains(cell, ":") {
		if m := otherClock.FindStringSubmatch(cell); m != nil {
			cell = m[1] + ":" + cmp.Or(m[2], "00")
		}
	}
	if colon := strings.IndexByte(cell, ':'); colon >= 0 {
		at := len(strings.TrimRight(cell[:colon], "0123456789"))
		date, clock = cell[:at], cell[at:]
	}
	s, ok := lexDate(strings.TrimSpace(date))
	if ok && clock != "" {
		s.Clock, ok = Clock(clock)
		s.UTC = slices.ContainsFunc(universal, func(zone string) bool { return strings.HasSuffix(clock, zone) }) && !strings.HasSuffix(clock, "EZ") && !strings.HasSuffix(clock, "SZ")
	}
	return s, ok
}

func intervalStart(cell string) string {
	for _, link := range [...]string{" - ", " – ", "–", " to ", " bis ", " au ", " / ", ".."} {
		if start, _, found := strings.Cut(cell, link); found && len(start) >= 6 {
			return start
		}
	}
	// ISO 8601 joins the two ends with a slash.
	if start, end, found := strings.Cut(cell, "/"); found && len(start) >= 10 && len(end) >= 10 {
		return start
	}
	return cell
}

func weekStart(yearDigits, weekDigits string) (Stamp, bool) {
	year, _ := strconv.Atoi(yearDigits)
	week, _ := strconv.Atoi(weekDigits)
	fourth := time.Date(year, time.January, 4, 0, 0, 0, 0, time.UTC) // always in week 1
	monday := fourth.AddDate(0, 0, 7*(week-1)-(int(fourth.Weekday())+6)%7)
	return New(monday.Year(), int(monday.Month()), monday.Day()), week >= 1 && week <= 53
}

var clockPattern = regexp.MustCompile(`(?i)^(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:[+-]\d\d(?::?\d\d)?)? ?(?:\(?[a-z/]{1,9}(?:[+-]\d\d?)?\)?)?$`)

// Clock reads a time of day, or the start of a range of times. Its zone is passed over, since a
// record's months are those of its own clock.
func Clock(cell string) (time.Duration, bool) {
	// The usual spellings skip the pattern, which is slow on a million rows.
	if len(cell) <= len(time.TimeOnly) && len(cell) >= len("15:04") && len(cell)%3 == 2 {
		if t, err := time.Parse(time.TimeOnly[:len(cell)], cell); err == nil {
			return time.Duration(t.Hour()*3600+t.Minute()*60+t.Second()) * time.Second, true
		}
	}
	m := clockPattern.FindStringSubmatch(cell)
	if m == nil {
		start, _, isRange := strings.Cut(cell, "-")
		if m = clockPattern.FindStringSubmatch(strings.TrimSpace(start)); !isRange || m == nil {
			return 0, false
		}
	}
	hour, _ := strconv.Atoi(m[1])
	minute, _ := strconv.Atoi(m[2])
	second, _ := strconv.Atoi(m[3])
	switch m[4] {
	case "a", "A":
		hour %= 12
	case "p", "P":
		hour = hour%12 + 12
	}
	clock := time.Duration(hour*3600+minute*60+second) * time.Second
	return clock, minute < 60 && clock <= 24*time.Hour
}

// tokens are the parts of a date.
type tokens struct {
	numbers []string
	month   int
	// monthLeads is set when the month's name comes before any number.
	monthLeads bool
}

func tokenize(date string) (t tokens, ok bool) {
	isDigit := func(r rune) bool { return r >= '0' && r <= '9' }
	for date != "" {
		if rest := strings.TrimLeft(date, " -/.,'_"); rest != date {
			date = rest
		} else if rest := strings.TrimLeftFunc(date, isDigit); rest != date {
			t.numbers, date = append(t.numbers, date[:len(date)-len(rest)]), rest
		} else if rest := strings.TrimLeftFunc(date, unicode.IsLetter); rest != date {
			name := word.Fold(date[:len(date)-len(rest)])
			if months[name] != 0 && !fillers[name] {
				t.month, t.monthLeads = months[name], len(t.numbers) == 0
			} else if !fillers[name] {
				return t, false
			}
			date = rest
		} else {
			return t, false
		}
	}
	return t, len(t.numbers) >= 1 && len(t.numbers) <= 3
}

func lexDate(date string) (Stamp, bool) {
	t, ok := tokenize(date)
	if !ok || date[0] == '-' {
		return Stamp{}, false
	}
	if t.month == 0 && len(t.numbers[0]) > 4 {
		return lexCompact(date, t.numbers)
	}
	var n [3]int
	yearAt := -1
	for i, digits := range t.numbers {
		n[i], _ = strconv.Atoi(digits)
		if len(digits) == 4 && yearAt < 0 && n[i] >= 1000 {
			yearAt = i
		} else if len(digits) > 2 {
			return Stamp{}, false
		}
	}
	if t.month != 0 {
		return lexNamed(t, n, yearAt)
	}
	switch count := len(t.numbers); {
	case count == 2 && yearAt >= 0:
		year, month := n[yearAt], n[1-yearAt]
		return NewMonth(year, month), IsYear(year) && month >= 1 && month <= 12
	case count != 3 || yearAt == 1:
		return Stamp{}, false
	case yearAt == 0:
		return New(n[0], n[1], n[2]), true
	}
	s := NewYearLast(n[0], n[1], n[2])
	s.dotted = strings.Count(date, ".") >= 2
	if yearAt < 0 {
		s.orders |= YearFirst
	}
	return s, true
}

func lexNamed(t tokens, n [3]int, yearAt int) (Stamp, bool) {
	switch {
	case len(t.numbers) == 1:
		return NewMonth(n[0], t.month), len(t.numbers[0]) > 1
	case len(t.numbers) == 3:
		return Stamp{}, false
	case yearAt == 0:
		return New(n[0], t.month, n[1]), true
	case yearAt == 1 || t.monthLeads:
		return New(n[1], t.month, n[0]), true
	}
	return Stamp{fields: [3]int{n[0], t.month, n[1]}, orders: DayFirst | YearFirst}, true
}

// lexCompact reads 199901, 19990131, 1999013106, 19990131 0600 and 19990131T060000.
func lexCompact(date string, numbers []string) (Stamp, bool) {
	if strings.ContainsAny(date, ".,") || len(numbers) > 1 && len(numbers[0]) != 8 {
		return Stamp{}, false
	}
	digits := strings.Join(numbers, "")
	if len(digits)%2 != 0 || len(digits) > 14 {
		return Stamp{}, false
	}
	part := func(from, to int) int {
		n, _ := strconv.Atoi(digits[min(from, len(digits)):min(to, len(digits))])
		return n
	}
	year, month := part(0, 4), part(4, 6)
	s := NewMonth(year, month)
	if len(digits) > 6 {
		s = New(year, month, part(6, 8))
	}
	s.Clock = time.Duration(part(8, 10)*3600+part(10, 12)*60+part(12, 14)) * time.Second
	return s, IsYear(year) && month >= 1 && month <= 12 && part(6, 8) <= 31 && s.Clock <= 24*time.Hour
}
