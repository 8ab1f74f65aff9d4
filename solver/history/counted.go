package history

import (
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
)

const (
	firstYearField = "history.first_year"
	lastYearField  = "history.last_year"
)

// countedYears cuts the record of inflows to the years that count, and returns with it the series'
// warnings on those years. A year counts whole, by the calendar year in which it starts.
func countedYears(h solver.History, r record.Record, faults *solver.FieldErrors) (record.Record, []solver.SeriesWarning) {
	if h.FirstYear == 0 && h.LastYear == 0 || len(r.Values) == 0 || !checkCountedYears(h, r, faults) {
		return r, h.Inflow.Warnings
	}
	opening := func(year int) int { return year*r.Step.PerYear() + firstSlot(r.Step, h) }
	first, end, field := r.First, r.End(), firstYearField
	if h.LastYear != 0 {
		end, field = min(end, opening(h.LastYear+1)), lastYearField
	}
	if h.FirstYear != 0 {
		first, field = max(first, opening(h.FirstYear)), firstYearField
	}
	counted := record.Make(r.Step, first, max(first, end), r.At)
	if slot, years := counted.Fewest(); years == 0 {
		faults.Add(field, "The years that count have no inflow for %s. Count more years.", r.Step.Label(slot))
	}
	from, until := r.Step.Start(first), r.Step.Start(end)
	return counted, slices.DeleteFunc(slices.Clone(h.Inflow.Warnings), func(w solver.SeriesWarning) bool { return isOutside(w, from, until) })
}

// checkCountedYears refuses even a bound that would leave nothing out, since 76 for 1976 must not pass unseen.
func checkCountedYears(h solver.History, r record.Record, faults *solver.FieldErrors) bool {
	before := len(*faults)
	// The record's first months may end a year that started in the calendar year before.
	earliest, latest := (r.First-firstSlot(r.Step, h))/r.Step.PerYear(), (r.End()-1)/r.Step.PerYear()
	check := func(field string, year int) {
		if year != 0 && (year < earliest || year > latest) {
			faults.Add(field, "The year %d is outside the inflow record, which runs from %s to %s.", year, r.Step.Name(r.First), r.Step.Name(r.End()-1))
		}
	}
	check(firstYearField, h.FirstYear)
	check(lastYearField, h.LastYear)
	if len(*faults) == before && h.LastYear != 0 && h.LastYear < h.FirstYear {
		faults.Add(lastYearField, "The last year that counts, %d, comes before the first, %d.", h.LastYear, h.FirstYear)
	}
	return len(*faults) == before
}

// isOutside is false of a warning whose dates cannot be read, which may concern any year.
func isOutside(w solver.SeriesWarning, from, until time.Time) bool {
	first, firstErr := time.Parse(time.DateOnly, w.From)
	last, lastErr := time.Parse(time.DateOnly, w.To)
	return firstErr == nil && lastErr == nil && (last.Before(from) || !first.Before(until))
}
