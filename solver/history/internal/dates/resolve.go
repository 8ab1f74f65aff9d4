package dates

import (
	"math/bits"
	"slices"
	"time"
)

// Order is a set of ways to read three numbers as a date.
type Order uint8

// The orders in use.
const (
	DayFirst Order = 1 << iota
	MonthFirst
	YearFirst
)

// Orders lists the single orders.
var Orders = [...]Order{DayFirst, MonthFirst, YearFirst}

// Resolution is a column of stamps read in one order.
type Resolution struct {
	Order Order
	// Days holds each stamp's midnight.
	Days []time.Time
	// Invalid lists the stamps that do not exist in this order.
	Invalid []int
	// ShortYears is set when a century had to be supplied.
	ShortYears bool
	// ByRhythm is set when another order also gave dates, but ones that jump about.
	ByRhythm bool
}

// Resolve reads a column. It returns one resolution, which may hold invalid stamps, or several
// that fit equally well. With forced set, open stamps are read in that order.
func Resolve(stamps []Stamp, forced Order, thisYear int) []Resolution {
	var open Order
	for _, s := range stamps {
		if bits.OnesCount8(uint8(s.orders)) > 1 {
			open |= s.orders
		}
	}
	if open == 0 || forced&open != 0 {
		return []Resolution{resolve(stamps, forced&open, thisYear)}
	}
	var all []Resolution
	for _, order := range Orders {
		if order&open != 0 {
			all = append(all, resolve(stamps, order, thisYear))
		}
	}
	slices.SortStableFunc(all, func(a, b Resolution) int { return len(a.Invalid) - len(b.Invalid) })
	// No country writes month.day.year with points.
	if len(all[0].Invalid) > 0 || stamps[0].dotted && open&YearFirst == 0 {
		return all[:1]
	}
	all = slices.DeleteFunc(all, func(r Resolution) bool {
		return len(r.Invalid) > 0 || stamps[0].dotted && r.Order == MonthFirst && all[0].Order == DayFirst
	})
	all = slices.CompactFunc(all, func(a, b Resolution) bool { return slices.Equal(a.Days, b.Days) })
	return steadiest(all)
}

// steadiest drops the readings in which dates leap far more often than in the best one.
func steadiest(all []Resolution) []Resolution {
	const fewestToJudge = 13 // twelve rows may be a year of months, or twelve days
	if len(all) == 1 || len(all[0].Days) < fewestToJudge {
		return all
	}
	fewest := len(all[0].Days)
	for _, r := range all {
		fewest = min(fewest, leaps(r.Days))
	}
	all = slices.DeleteFunc(all, func(r Resolution) bool { return leaps(r.Days) > 4*fewest })
	// Read the wrong way round, months become the first twelve days of each January.
	if slices.ContainsFunc(all, func(r Resolution) bool { return filled(r.Days) > 0.6 }) {
		all = slices.DeleteFunc(all, func(r Resolution) bool { return filled(r.Days) < 0.1 })
	}
	all[0].ByRhythm = len(all) == 1
	return all
}

// filled is the share of the time from the first day to the last that the days cover at their usual step.
func filled(days []time.Time) float64 {
	days = slices.Compact(slices.SortedFunc(slices.Values(days), time.Time.Compare))
	var gaps []float64
	total := 0.0
	for i := 1; i < len(days); i++ {
		gap := float64(days[i].Unix() - days[i-1].Unix())
		gaps, total = append(gaps, gap), total+gap
	}
	if slices.Sort(gaps); len(gaps) == 0 {
		return 1
	}
	return gaps[len(gaps)/2] * float64(len(gaps)) / total
}

func leaps(days []time.Time) (count int) {
	for i := 1; i < len(days); i++ {
		if days[i].Sub(days[i-1]).Abs() > 32*24*time.Hour {
			count++
		}
	}
	return count
}

func (s Stamp) in(order Order) (year, month, day int, ok bool) {
	if s.orders == YearFirst {
		order = YearFirst
	}
	f := s.fields
	switch order & s.orders {
	case DayFirst:
		return f[2], f[1], f[0], true
	case MonthFirst:
		return f[2], f[0], f[1], true
	case YearFirst:
		return f[0], f[1], f[2], true
	}
	return 0, 0, 0, false
}

func resolve(stamps []Stamp, order Order, thisYear int) Resolution {
	r := Resolution{Order: order, Days: make([]time.Time, len(stamps))}
	years := make([]int, len(stamps))
	for i, s := range stamps {
		years[i], _, _, _ = s.in(order)
	}
	r.ShortYears = SupplyCenturies(years, thisYear)
	for i, s := range stamps {
		_, month, day, ok := s.in(order)
		r.Days[i] = time.Date(years[i], time.Month(month), day, 0, 0, 0, 0, time.UTC)
		if !ok || !IsYear(years[i]) || int(r.Days[i].Month()) != month || r.Days[i].Day() != day {
			r.Invalid = append(r.Invalid, i)
		}
	}
	return r
}

// SupplyCenturies puts each two-digit year next to the one before it, so that a record may span
// more than a century, and then ends the record as near the present as it can.
func SupplyCenturies(years []int, thisYear int) (supplied bool) {
	const yearsAhead = 5 // forward prices run a little into the future
	var short []int
	previous, latest := 0, 0
	for i, year := range years {
		if year >= 100 {
			continue
		}
		if len(short) == 0 {
			previous, latest = year, year
		}
		previous += ((year-previous)%100+150)%100 - 50
		years[i], latest, short = previous, max(latest, previous), append(short, i)
	}
	shift := (thisYear + yearsAhead - latest) / 100 * 100
	for _, i := range short {
		years[i] += shift
	}
	return len(short) > 0
}
