package history

import (
	"fmt"
	"math"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
	"github.com/forebay-hydro/forebay/solver/internal/calendar"
)

// Kind says what a series measures.
type Kind string

// The kinds of series.
const (
	Inflow Kind = "inflow" // volumes in hm³
	Price  Kind = "price"  // means per MWh
)

const (
	// maxYears is the longest span of a series.
	maxYears = 1000
	// maxValue is far above any river's volume or any currency's price, and keeps sums finite.
	maxValue = 1e12
	// minValue is the least that is told from zero, which keeps ratios finite.
	minValue = 1e-12
)

// parseSeries checks that a series can be fitted, and reports its first fault.
func parseSeries(s solver.Series, kind Kind, faults *solver.FieldErrors) record.Record {
	r, ok := recordOf(s, kind, faults)
	if !ok {
		return r
	}
	if slot, years := r.Fewest(); years == 0 {
		faults.Add("history."+string(kind), "The record of %ss has no value for %s in any year. It must cover the whole year.", kind, r.Step.Label(slot))
		return record.Record{}
	}
	return r
}

func recordOf(s solver.Series, kind Kind, faults *solver.FieldErrors) (record.Record, bool) {
	return recordAt("history."+string(kind), s, kind, faults)
}

// recordAt reports the series' first fault under a path.
func recordAt(path string, s solver.Series, kind Kind, faults *solver.FieldErrors) (record.Record, bool) {
	fail := func(field, format string, args ...any) (record.Record, bool) {
		faults.Add(path+field, format, args...)
		return record.Record{}, false
	}
	step, known := calendar.Parse(s.Step)
	switch {
	case len(s.Periods) == 0:
		return fail("", "Give a record of %ss.", kind)
	case s.Kind != "" && s.Kind != string(kind):
		return fail(".kind", "This series is of kind %q, but %q is needed here.", s.Kind, kind)
	case !known:
		return fail(".step", "The step must be month or week, not %q.", s.Step)
	case kind == Inflow && s.Unit != "" && word.Normal(s.Unit) != "hm3":
		return fail(".unit", "Inflows must be volumes in hm3, not %q. Importing the file converts them.", s.Unit)
	}
	values := make(map[int]float64, len(s.Periods))
	first, last := math.MaxInt, 0
	for i, p := range s.Periods {
		field := fmt.Sprintf(".periods[%d]", i)
		start, err := time.Parse(time.DateOnly, p.Start)
		if err != nil || start.Year() < 1 {
			return fail(field+".start", "%q is not a date such as 1999-01-01.", p.Start)
		}
		index := step.Index(start)
		if !step.Start(index).Equal(start) {
			return fail(field+".start", "%s is not the first day of a %s.", p.Start, step)
		}
		if _, twice := values[index]; twice {
			return fail(field+".start", "%s comes twice.", p.Start)
		}
		values[index] = math.NaN()
		if p.Value != nil {
			if !(math.Abs(*p.Value) <= maxValue) {
				return fail(field+".value", "%g is not a possible %s.", *p.Value, kind)
			}
			if values[index] = *p.Value; math.Abs(*p.Value) < minValue {
				values[index] = 0
			}
		}
		first, last = min(first, index), max(last, index)
	}
	if last-first >= maxYears*step.PerYear() {
		return fail(".periods", "The record runs from %s to %s, which is more than %d years.", step.Name(first), step.Name(last), maxYears)
	}
	return record.Make(step, first, last+1, func(index int) float64 {
		if v, given := values[index]; given {
			return v
		}
		return math.NaN()
	}), true
}
