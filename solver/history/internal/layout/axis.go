package layout

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

const day = 24 * time.Hour

// axis is a run of columns that are parts of their row's period: its hours, days or weeks.
type axis struct {
	kind axisKind
	// stem is what the headings say besides their number.
	stem  string
	slots []slot
}

type axisKind int

const (
	timesOfDay axisKind = iota + 1
	daysOfMonth
	// The others divide a year.
	weeksOfYear
	thirdsOfMonths
	daysOfYear
	datesOfYear
)

type slot struct {
	column int
	// n is the heading's number, or the day of its month.
	n, month int
	clock    time.Duration
	// spare marks the hour that only the autumn's change of clocks has.
	spare bool
}

var (
	// numbered matches H1, Day 01, 1st, 1日, 0-1, Hour 3B, Hour 1 Q2 and Vazao01Status.
	numbered     = regexp.MustCompile(`(?i)^(\D*?)(\d{1,3})(?:h? ?[-–] ?\d\d?)?(?:st\b|nd\b|rd\b|th\b|[abx]\b|\*|\.$)?(?: ?q([1-4]))?(\D.*)?$`)
	partsOfDay   = word.NewStems("h he hb hr hh hour* heure* *stunde* hora* ora uur time* *zeit* period* interval* slot block half* quarter* sp tp mtu isp ptu pte position 時* 时*")
	partsOfMonth = word.NewStems("d day* j jour* t tag* dia* giorno dag 日 일")
	valueWords   = word.NewStems("p v val* wert price* *preis* prix precio* preço*")
)

// findAxes looks for runs of headings that count through a period. Several may lie among one
// another, as with a flag after each day's flow. It finds none if the user has named one of their
// columns, as they are then gauges.
func (t *Table) findAxes(named []string) {
	var order []string
	runs := map[string][]slot{}
	add := func(key string, s slot) {
		if run := runs[key]; len(run) == 0 {
			order = append(order, key)
		} else if run[len(run)-1].column == s.column {
			return
		}
		runs[key] = append(runs[key], s)
	}
	const clocks, days = "\x00clock", "\x00date"
	for _, c := range t.Columns {
		for _, name := range c.Names {
			fraction, err := strconv.ParseFloat(name, 64)
			if clock, ok := dates.Clock(name); ok {
				add(clocks, slot{column: c.Index, clock: clock})
			} else if month, d, ok := dayAndMonth(name, true); ok && !number.Is(name) && strings.Trim(name, "0123456789-") != "" {
				add(days, slot{column: c.Index, n: d, month: month})
			} else if m := numbered.FindStringSubmatch(name); m != nil && (err != nil || fraction == math.Floor(fraction)) {
				n, _ := strconv.Atoi(m[2])
				if quarter, err := strconv.Atoi(m[3]); err == nil {
					n = 4*(n-1) + quarter
				}
				add(strings.Trim(m[1]+strings.TrimPrefix(m[4], ".0"), " _-."), slot{column: c.Index, n: n})
			}
			if err == nil && fraction >= 0 && fraction <= 1 && t.sheet.InWorkbook() {
				add(clocks, slot{column: c.Index, clock: time.Duration(math.Round(fraction*24*60)) * time.Minute})
			}
		}
	}
	for _, key := range order {
		a := axis{stem: key, slots: runs[key]}
		switch key {
		case clocks:
			a.stem, a.kind = "", a.byClock()
		case days:
			if a.stem = ""; len(a.slots) >= 365 {
				a.kind = datesOfYear
			}
		default:
			a.kind = a.byNumber()
		}
		if a.kind == daysOfMonth && a.stem != "" && !partsOfMonth.In(a.stem) && len(t.axes) == 0 && t.alwaysFilled(a) {
			continue
		}
		if a.kind != 0 && (len(t.axes) == 0 || a.kind == t.axes[0].kind && len(a.slots) == len(t.axes[0].slots)) {
			t.axes = append(t.axes, a)
		}
	}
	for _, a := range t.axes {
		if slices.ContainsFunc(named, func(name string) bool {
			return slices.ContainsFunc(a.slots, func(s slot) bool { return t.Columns[s.column].named(word.Fold(name)) })
		}) {
			t.axes = nil
		}
	}
	t.markAxes(true)
}

// markAxes keeps the axes' columns from being taken for parts of the date, or gives them back.
func (t *Table) markAxes(timing bool) {
	for _, a := range t.axes {
		for _, s := range a.slots {
			t.Columns[s.column].Timing = timing
		}
	}
}

// alwaysFilled tells 31 gauges from the days of the month, of which the last is often missing.
func (t *Table) alwaysFilled(a axis) bool {
	return len(t.Rows) > 2 && t.all(a.slots[len(a.slots)-1].column, holdsValue)
}

// holdsValue is false for what fills the place of a day or an hour that does not exist.
func holdsValue(cell string) bool {
	v, ok := number.Parse(strings.Replace(cell, ",", ".", 1), number.Point)
	return !number.IsMark(cell) && (!ok || v > 0 && !number.IsSentinel(-v, false))
}

// stepOfDay is the length of the parts of a day that has count of them, give or take an hour.
func stepOfDay(count int) time.Duration {
	for _, perHour := range [...]int{1, 2, 4, 12} {
		if count >= 23*perHour && count <= 25*perHour {
			return time.Hour / time.Duration(perHour)
		}
	}
	return 0
}

func (a *axis) byClock() axisKind {
	step := stepOfDay(len(a.slots))
	if step == 0 {
		return 0
	}
	// Times that run from 01:00 to midnight close their interval.
	closing, latest := a.slots[0].clock == step, time.Duration(-1)
	for i := range a.slots {
		s := &a.slots[i]
		if closing {
			s.clock = (s.clock + day - step) % day
		}
		s.spare, latest = s.clock <= latest, max(latest, s.clock)
	}
	return timesOfDay
}

func (a *axis) byNumber() axisKind {
	// Some programs put H10 before H2.
	slices.SortStableFunc(a.slots, func(a, b slot) int { return a.n - b.n })
	first, last, repeats := a.slots[0].n, a.slots[0].n-1, 0
	for i, s := range a.slots {
		switch {
		case s.n == last+1:
			last++
		case s.n > last:
			return 0
		default:
			a.slots[i].spare, repeats = true, repeats+1
		}
	}
	count := last - first + 1
	if step := stepOfDay(count); step != 0 && first <= 1 && repeats <= int(time.Hour/step) && count >= int(day/step) &&
		(a.stem == "" && count%int(time.Hour/step) == 0 && count != 50 || partsOfDay.In(a.stem) || valueWords.In(a.stem)) {
		for i := range a.slots {
			s := &a.slots[i]
			if s.clock = time.Duration(s.n-first) * step; s.clock >= day {
				s.clock, s.spare = s.clock-time.Hour, true
			}
		}
		return timesOfDay
	}
	if first != 1 || repeats > 0 {
		return 0
	}
	return map[int]axisKind{31: daysOfMonth, 36: thirdsOfMonths, 52: weeksOfYear, 53: weeksOfYear, 365: daysOfYear, 366: daysOfYear}[count]
}
