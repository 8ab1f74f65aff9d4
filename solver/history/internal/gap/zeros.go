package gap

import (
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/resample"
)

const day = 24 * time.Hour

// Zeros is a run of zeros at one end of a record.
type Zeros struct {
	Count   int
	Verdict Verdict
}

// Padding judges the zeros that open and close a record with no missing value in it. They are
// real where the river has been dry for long before, or where it dwindles into them.
func Padding(spans []resample.Span, prices bool, now time.Time) (lead, trail Zeros) {
	from := slices.IndexFunc(spans, func(s resample.Span) bool { return s.Value != 0 })
	if from < 0 {
		return lead, trail
	}
	to := len(spans)
	for spans[to-1].Value == 0 {
		to--
	}
	lead.Count, trail.Count = from, len(spans)-to
	if lead.Count+trail.Count == 0 {
		return lead, trail
	}
	var flows []float64
	var all, zero, run, longest float64
	for _, s := range spans[from:to] {
		if all += s.Length.Hours(); s.Value == 0 {
			zero, run = zero+s.Length.Hours(), run+s.Length.Hours()
			longest = max(longest, run)
		} else if run = 0; s.Value > 0 {
			flows = append(flows, s.Value)
		}
	}
	slices.Sort(flows)
	judge := func(zeros []resample.Span, next float64) Verdict {
		hours := 0.0
		for _, s := range zeros {
			hours += s.Length.Hours()
		}
		switch {
		case len(zeros) == 0:
		case zeros[len(zeros)-1].Start.After(now):
			return Certain
		case hours <= 2*longest:
		case prices && hours >= day.Hours():
			return Certain
		case prices || len(flows) == 0 || dwindles(next, flows):
		case 100*zero < all:
			return Certain
		default:
			return Odd
		}
		return Genuine
	}
	// A short record does not show whether its river is dry every winter.
	if short := all < 3*365*day.Hours() && !prices; short {
		longest = max(longest, float64(lead.Count)*spans[0].Length.Hours())
	} else {
		lead.Verdict = judge(spans[:from], spans[from].Value)
	}
	trail.Verdict = judge(spans[to:], spans[to-1].Value)
	return lead, trail
}

// dwindles reports whether a flow is next to nothing, or both low and by far the least on record.
func dwindles(flow float64, sorted []float64) bool {
	median := sorted[len(sorted)/2]
	return flow <= median/20 || flow <= 0.75*sorted[min(1, len(sorted)-1)] && flow <= median/3
}
