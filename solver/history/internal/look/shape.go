package look

import (
	"math"
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/record"
	"github.com/forebay-hydro/forebay/solver/history/internal/resample"
)

// Stock tells a lake's storage or level from a flow by how little it moves. It returns "storage",
// "level" or "". Rates are the record's mean flows, and volumes its totals: a stock read in either
// way is smooth in only one of them.
func Stock(rates, volumes record.Record) string {
	if isEven(rates) || isEven(volumes) {
		return ""
	}
	for _, r := range []record.Record{rates, volumes} {
		if kind := stock(r); kind != "" {
			return kind
		}
	}
	return ""
}

func present(r record.Record) []float64 {
	return slices.DeleteFunc(slices.Sorted(slices.Values(r.Values)), math.IsNaN)
}

// isEven recognises a record that was made up of a few constants.
func isEven(r record.Record) bool {
	values := present(r)
	return 3*len(slices.CompactFunc(slices.Clone(values), func(a, b float64) bool { return math.Abs(b-a) <= 1e-7*math.Abs(b) })) <= len(values)
}

func stock(r record.Record) string {
	values, perYear := present(r), r.Step.PerYear()
	if len(values) < 2*perYear || values[0] <= 0 {
		return ""
	}
	month := perYear / 12
	logs := r.Map(func(_ int, v float64) float64 { return math.Log(v) })
	var changes []float64
	rises := 0
	for index := r.First; index < r.End(); index++ {
		if change := logs.At(index) - logs.At(index-month); !math.IsNaN(change) {
			if changes = append(changes, math.Abs(change)); change > 0 {
				rises++
			}
		}
	}
	// A lake both fills and empties.
	if slices.Sort(changes); 10*rises < len(changes) || 10*rises > 9*len(changes) || len(changes) < perYear {
		return ""
	}
	usual, spread := changes[len(changes)/2], math.Log(values[len(values)-1]/values[0])
	var sum, total float64
	for slot := range perYear {
		correlation, pairs := record.Correlation(logs, logs, slot, month)
		sum, total = sum+correlation*float64(pairs), total+float64(pairs)
	}
	switch {
	case spread < 0.15 && spread > 0.001 && usual < spread/4 && usual < 0.02:
		return "level"
	case len(values) >= 5*perYear && usual < 0.15 && sum > 0.88*total && sum < 0.9999*total && total > 0:
		return "storage"
	}
	return ""
}

// Absence is a stretch of days, To being the last, that all lack the same hours.
type Absence struct {
	From, To time.Time
	Hours    [24]bool
}

// AbsentHours finds the months in which some hours have no value on nearly every day that has any.
func AbsentHours(spans []resample.Span) (all []Absence) {
	const fewestDays, day = 7, 24 * time.Hour
	for len(spans) > 0 {
		year, month, _ := spans[0].Start.Date()
		end := time.Date(year, month+1, 1, 0, 0, 0, 0, time.UTC)
		var covered [24]time.Duration
		a, days := Absence{From: spans[0].Start.Truncate(day)}, 0
		for ; len(spans) > 0 && spans[0].Start.Before(end); spans = spans[1:] {
			s := spans[0]
			if s.Length >= day {
				continue
			}
			if today := s.Start.Truncate(day); days == 0 || today.After(a.To) {
				a.To, days = today, days+1
			}
			for at, to := s.Start, s.Start.Add(s.Length); at.Before(to); at = at.Truncate(time.Hour).Add(time.Hour) {
				covered[at.Hour()] += min(to.Sub(at), at.Truncate(time.Hour).Add(time.Hour).Sub(at))
			}
		}
		for hour, length := range covered {
			a.Hours[hour] = days >= fewestDays && 4*length < time.Duration(days)*time.Hour && 4*length < slices.Max(covered[:])
		}
		switch n := len(all); {
		case a.Hours == [24]bool{}:
		case n > 0 && all[n-1].Hours == a.Hours && a.From.Sub(all[n-1].To) < 31*day:
			all[n-1].To = a.To
		default:
			all = append(all, a)
		}
	}
	return all
}
