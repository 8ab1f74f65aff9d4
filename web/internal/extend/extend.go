// Package extend appends new periods to the records of a saved reservoir.
package extend

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Addition holds what to append, as `forebay import --json` prints it.
type Addition struct {
	Inflow *solver.Series `json:"inflow,omitempty"`
	Price  *solver.Series `json:"price,omitempty"`
	// SiteInflows follow the instance's sites, with null for one whose record stays as it is.
	SiteInflows []*solver.Series `json:"site_inflows,omitempty"`
	// Replace lets a value take the place of another that is on record.
	Replace bool `json:"replace,omitempty"`
}

// Outcome says what became of an Addition.
type Outcome struct {
	Inflow      *Tally   `json:"inflow,omitempty"`
	Price       *Tally   `json:"price,omitempty"`
	SiteInflows []*Tally `json:"site_inflows,omitempty"`
	// Warnings are the gaps and the doubts that came with it.
	Warnings []string `json:"warnings,omitempty"`
}

// Tally counts the values given for one record. Added ones were new, or filled an empty period.
type Tally struct {
	Added     int `json:"added"`
	Replaced  int `json:"replaced"`
	Unchanged int `json:"unchanged"`
	// Last is the first day of the record's last period that has a value.
	Last string `json:"last"`
}

// To appends to an instance's records. Its faults are solver.FieldErrors, which leave the instance
// as it was. The caller checks the instance afterwards.
func (a Addition) To(in *solver.Instance, today time.Time) (Outcome, error) {
	switch {
	case in.History == nil:
		return Outcome{}, solver.FieldErrors{{Message: "This reservoir has no records to append to: its inflows and prices are given for each period."}}
	case a.Inflow == nil && a.Price == nil && cmp.Or(a.SiteInflows...) == nil:
		return Outcome{}, solver.FieldErrors{{Message: "Give inflows, prices or both."}}
	}
	m, h := merger{replace: a.Replace, currency: in.Currency, today: today.Format(time.DateOnly)}, *in.History
	outcome := Outcome{Inflow: m.merge(history.Inflow, &h.Inflow, a.Inflow), Price: m.merge(history.Price, &h.Price, a.Price)}
	sites := slices.Clone(in.Sites)
	if outcome.SiteInflows = m.mergeSites(*in, sites, a.SiteInflows); m.faults != nil {
		return Outcome{}, m.faults
	}
	if t := outcome.Inflow; t != nil && t.Added > 0 && h.LastYear != 0 && yearOf(t.Last, h.StartMonth) > h.LastYear {
		m.warn("Inflows after the year %d are kept but not fitted, as that is the last year that counts.", h.LastYear)
	}
	in.History, in.Sites, outcome.Warnings = &h, sites, m.warnings
	return outcome, nil
}

type merger struct {
	replace         bool
	currency, today string
	faults          solver.FieldErrors
	warnings        []string
}

// merge changes none of the lists that the record held.
func (m *merger) merge(kind history.Kind, record, given *solver.Series) *Tally {
	if given == nil || !m.matches(kind, *record, *given) {
		return nil
	}
	values := map[string]*float64{}
	for _, p := range record.Periods {
		values[p.Start] = p.Value
	}
	var (
		tally            Tally
		written, clashes []solver.Period
	)
	for _, p := range slices.SortedFunc(slices.Values(given.Periods), func(a, b solver.Period) int { return strings.Compare(a.Start, b.Start) }) {
		switch old := values[p.Start]; {
		case p.Value == nil:
		case old == nil:
			tally.Added, written = tally.Added+1, append(written, p)
		case same(*old, *p.Value):
			tally.Unchanged++
		case m.replace:
			tally.Replaced, written = tally.Replaced+1, append(written, p)
		default:
			clashes = append(clashes, p)
		}
	}
	if clashes != nil {
		m.refuseClashes(kind, record.Step, clashes, *values[clashes[0].Start])
		return nil
	}
	if written != nil {
		for _, p := range written {
			values[p.Start] = p.Value
		}
		after := *record
		after.Periods = inOrder(record.Step, values)
		after.Warnings = carriedWarnings(record.Step, record.Warnings, given.Warnings, written)
		if after.Source != "" && !strings.HasSuffix(after.Source, laterAdditions) {
			after.Source += laterAdditions
		}
		m.review(kind, *record, after, written)
		*record = after
	}
	tally.Last = Last(*record)
	return &tally
}

const laterAdditions = ", with later additions"

// same overlooks the noise of a conversion.
func same(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(math.Abs(a), math.Abs(b)) }

func (m *merger) refuseClashes(kind history.Kind, step string, clashes []solver.Period, recorded float64) {
	first, others := clashes[0], ""
	if len(clashes) > 1 {
		others = " It differs in " + format.Plural(len(clashes)-1, "more "+Noun(step)) + ", up to " + Name(step, clashes[len(clashes)-1].Start) + "."
	}
	var measure units.Kind
	if kind == history.Inflow {
		measure = units.Volume
	}
	m.faults.Add(string(kind), "The %s of %s (%s) is on record as %.10g, not %.10g.%s Ask to replace recorded values if the new ones are right.",
		kind, Name(step, first.Start), first.Start, measure.Of(recorded), measure.Of(*first.Value), others)
}

// inOrder lists every period from the first to the last, with those between as gaps.
func inOrder(step string, values map[string]*float64) (periods []solver.Period) {
	starts := slices.Sorted(maps.Keys(values))
	start, last := starts[0], starts[len(starts)-1]
	for ; start < last; start = Next(step, start) {
		periods = append(periods, solver.Period{Start: start, Value: values[start]})
	}
	return append(periods, solver.Period{Start: last, Value: values[last]})
}

// Last is the first day of the last period that has a value, or empty.
func Last(record solver.Series) (start string) {
	for _, p := range record.Periods {
		if p.Value != nil {
			start = max(start, p.Start)
		}
	}
	return start
}

// Noun is the word for a period of this step.
func Noun(step string) string { return cmp.Or(step, "month") }
