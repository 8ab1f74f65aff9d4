package sweepview

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/store"
)

// gapNote says why a chart of one question lacks points, or is empty if it has them all.
func (r Results) gapNote(question func(*store.Summary) *store.Summary) string {
	var causes []string
	count := func(one, several string, is func(store.Status, *store.Summary) bool) {
		n := 0
		for _, run := range r.Runs {
			if is(run.Status, question(run.Summary)) {
				n++
			}
		}
		if n == 1 {
			causes = append(causes, "1 run "+one)
		} else if n > 1 {
			causes = append(causes, format.Plural(n, "run")+" "+several)
		}
	}
	count("whose guarantee is out of reach", "whose guarantee is out of reach", func(_ store.Status, s *store.Summary) bool {
		return s != nil && s.Guaranteed && !s.Feasible && !s.Undecided
	})
	count("that ran out of iterations", "that ran out of iterations", func(_ store.Status, s *store.Summary) bool { return s != nil && s.Undecided })
	count("that has yet to end", "that have yet to end", func(status store.Status, _ *store.Summary) bool { return status.Pending() })
	count("that was cancelled", "that were cancelled", func(status store.Status, _ *store.Summary) bool { return status == store.Cancelled })
	count("that failed", "that failed", func(status store.Status, _ *store.Summary) bool { return status == store.Failed })
	if deleted := r.Sweep.Grid.Size() - len(r.Runs); deleted > 0 {
		causes = append(causes, format.Plural(deleted, "deleted run"))
	}
	if causes == nil {
		return ""
	}
	return " There is no point for " + format.List(causes) + "."
}

// target is the gain against which a run's best odds are counted, or NaN if it has none.
func (r Results) target(run store.SweepRun) float64 {
	switch swept := r.Sweep.Grid.Index(sweep.GainField); {
	case math.IsNaN(measure(viability).of(run)):
		return math.NaN()
	case swept >= 0:
		return r.Sweep.Grid.Point(run.Index)[swept]
	case r.Instance.Viability.Gain != nil:
		return *r.Instance.Viability.Gain
	}
	return run.Summary.ExpectedGain
}

// OwnTarget writes a run's target, in a sweep that was given none for all.
func (r Results) OwnTarget(run store.SweepRun) string {
	if target := r.target(run); r.Instance.Viability.Gain == nil && !math.IsNaN(target) {
		return format.Money(target, r.Instance.Currency)
	}
	return ""
}

// TargetNote says against which gain the best odds are counted.
func (r Results) TargetNote() string {
	switch gain := r.Instance.Viability.Gain; {
	case !slices.ContainsFunc(r.Runs, func(run store.SweepRun) bool { return !math.IsNaN(r.target(run)) }):
		return ""
	case r.Sweep.Grid.Index(sweep.GainField) >= 0:
		return "The best odds are against each row's gain to reach."
	case gain != nil:
		return "The best odds of every row are against one gain target, " + format.Money(*gain, r.Instance.Currency) + "."
	}
	return "The best odds do not compare from row to row: each run has its own average gain as its target. Give the study a gain target, and sweep it again."
}
