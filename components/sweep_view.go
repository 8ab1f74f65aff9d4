package components

import (
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
)

// SweepHead names a sweep and says how far it has got.
type SweepHead struct {
	ID, Name      string
	Runs, Pending int
	Created       time.Time
}

func (h SweepHead) path() string { return "/sweeps/" + h.ID }

func (h SweepHead) progressText() string {
	return format.Count(h.Runs-h.Pending) + " of " + format.Plural(h.Runs, "run") + " ended"
}

// SweepView is a sweep's page.
type SweepView struct {
	SweepHead
	// Parameters names what varies, and Ranges says how.
	Parameters, Ranges []string
	Rows               []SweepRow
	Figures            []chart.Figure
}

func (v SweepView) hasLongRun() bool {
	return slices.ContainsFunc(v.Rows, func(r SweepRow) bool { return r.LongRun != nil })
}

// SweepRow is one run of a sweep, with its value of each parameter in words.
type SweepRow struct {
	RunView
	Values []string
}

func (r SweepRow) viabilityText() string {
	if r.Figures == nil || r.Figures.ViabilityProbability == nil {
		return format.Missing
	}
	return format.Probability(*r.Figures.ViabilityProbability)
}

// SweepForm asks for the ranges of a sweep around a run.
type SweepForm struct {
	RunID, RunName string
	Choices        []SweepChoice
	Ranges         []SweepRange
	// Problem is a fault that belongs to no one field.
	Problem string
	MaxRuns int
}

// SweepChoice is a parameter that can be varied.
type SweepChoice struct{ Field, Label string }

// SweepRange holds the inputs of one range.
type SweepRange struct{ Field, From, To, Count SweepInput }

// SweepInput is one input as it was typed, with what is wrong with it.
type SweepInput struct{ Name, Value, Problem string }

func sweepFrame(view SweepView) Page {
	page := runsPage(view.Name, "")
	page.Charts, page.HTMX = len(view.Figures) > 0, view.Pending > 0
	return page
}
