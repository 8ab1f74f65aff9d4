package history

import (
	"fmt"
	"math"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/calendar"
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
)

// record is a series with one entry for every period from first on, and NaN in its gaps.
type record struct {
	step   calendar.Step
	first  int
	values []float64
}

// at returns the value of a period, or NaN.
func (r record) at(index int) float64 {
	if index < r.first || index >= r.end() {
		return math.NaN()
	}
	return r.values[index-r.first]
}

func (r record) end() int { return r.first + len(r.values) }

// sample lists the recorded values of one place in the year.
func (r record) sample(slot int) []float64 {
	var values []float64
	for i, v := range r.values {
		if (r.first+i)%r.step.PerYear() == slot && !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// emptySlot finds a place in the year that has no value.
func (r record) emptySlot() (label string, found bool) {
	for slot := range r.step.PerYear() {
		if len(r.sample(slot)) == 0 {
			return r.step.Label(slot), true
		}
	}
	return "", false
}

// mapped returns a record of the same periods with other values.
func (r record) mapped(f func(index int, v float64) float64) record {
	out := record{r.step, r.first, make([]float64, len(r.values))}
	for i, v := range r.values {
		out.values[i] = f(r.first+i, v)
	}
	return out
}

func blankRecord(step calendar.Step, first, end int) record {
	r := record{step, first, make([]float64, end-first)}
	for i := range r.values {
		r.values[i] = math.NaN()
	}
	return r
}

// parseSeries checks a series and reports its first fault.
func parseSeries(s solver.Series, kind Kind, faults *solver.FieldErrors) record {
	fail := func(field, format string, args ...any) record {
		faults.Add("history."+string(kind)+field, format, args...)
		return record{}
	}
	step, known := calendar.Parse(s.Step)
	switch {
	case len(s.Periods) == 0:
		return fail("", "Give a record of %ss.", kind)
	case s.Kind != "" && s.Kind != string(kind):
		return fail(".kind", "This series is of kind %q, but %q is needed here.", s.Kind, kind)
	case !known:
		return fail(".step", "The step must be month or week, not %q.", s.Step)
	case kind == Inflow && s.Unit != "" && s.Unit != "hm3" && s.Unit != "hm³":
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
			values[index] = *p.Value
		}
		first, last = min(first, index), max(last, index)
	}
	if last-first >= maxYears*step.PerYear() {
		return fail(".periods", "The record runs from %s to %s, which is more than %d years.", step.Name(first), step.Name(last), maxYears)
	}
	r := blankRecord(step, first, last+1)
	for index, v := range values {
		r.values[index-first] = v
	}
	if label, found := r.emptySlot(); found {
		return fail("", "The record of %ss has no value for %s in any year. It must cover the whole year.", kind, label)
	}
	return r
}
