package history

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/calendar"
	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// CalendarOf tells whether a table's periods are the 12 months or the 52 weeks, from labels such as
// "Sep", "août", "2 Jul" or "W27". First is the place of its first period in a year from January,
// counted from 0. More than half of the labels must agree, so that a slip in one changes nothing.
func CalendarOf(labels []string) (first int, known bool) {
	n := len(labels)
	votes := map[int]int{}
	for t, label := range labels {
		if p := placeOf(label); p.step.PerYear() == n {
			first = (p.slot - t + n) % n
			if votes[first]++; 2*votes[first] > n {
				return first, true
			}
		}
	}
	return 0, false
}

// place is a month or a week of any year. The zero place is neither.
type place struct {
	step calendar.Step
	slot int
}

var (
	// As in "Sep", "Sept. 2024", "oct-24" and "Jan (m3/s)".
	monthLabel = regexp.MustCompile(`^(\pL+)\.?(?:[ \-/']+(?:\d\d|\d{4}))?(?: ?[(\[].*| \pL*\d?/\pL+| \pL+\d)?$`)
	weekLabel  = regexp.MustCompile(`^(?:w|wk|week|s|sem|semaine|semana|settimana|kw|woche|uke|v|vecka)\.? ?(\d\d?)$`)
	dayLabel   = regexp.MustCompile(`^(\d\d?)\.?[ \-](\pL+)\.?$`)
)

func placeOf(label string) place {
	const longest = 60
	if len(label) > longest {
		return place{}
	}
	label = word.Fold(label)
	if m := monthLabel.FindStringSubmatch(label); m != nil && dates.Month(m[1]) > 0 {
		return place{calendar.Month, dates.Month(m[1]) - 1}
	}
	if m := weekLabel.FindStringSubmatch(label); m != nil {
		if week, _ := strconv.Atoi(m[1]); week >= 1 && week <= calendar.Week.PerYear() {
			return place{calendar.Week, week - 1}
		}
	}
	if m := dayLabel.FindStringSubmatch(label); m != nil && dates.Month(m[2]) > 0 {
		day, _ := strconv.Atoi(m[1])
		start := calendar.Date(1, time.Month(dates.Month(m[2])), day)
		if index := calendar.Week.Index(start); strings.Trim(m[1], "0") != "" && calendar.Week.Start(index).Equal(start) {
			return place{calendar.Week, index % calendar.Week.PerYear()}
		}
	}
	return place{}
}
