package components

import (
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/units"
)

// SweepHead names a sweep and says how far it has got.
type SweepHead struct {
	ID, Name      string
	Runs, Pending int
	Created       time.Time
	Cancelled     int
}

func (h SweepHead) path() string { return "/sweeps/" + h.ID }

func (h SweepHead) progressText() string {
	return format.Count(h.Runs-h.Pending) + " of " + format.Plural(h.Runs, "run") + " ended"
}

func (h SweepHead) cancelledText() string {
	return "Cancelled after " + format.Count(h.Runs-h.Cancelled) + " of " + format.Plural(h.Runs, "run")
}

// SweepView is a sweep's page.
type SweepView struct {
	SweepHead
	// Parameters names what varies, and Ranges says how.
	Parameters, Ranges []string
	Rows               []SweepRow
	Figures            []chart.Figure
	// TargetNote says against which gain the best odds are counted.
	TargetNote string
	Units      units.System
}

func (v SweepView) hasLongRun() bool {
	return slices.ContainsFunc(v.Rows, func(r SweepRow) bool { return r.LongRun != nil })
}

// SweepRow is one run of a sweep, with its value of each parameter in words.
type SweepRow struct {
	RunView
	Values []string
	// OwnTarget is the gain target in words, in a sweep that has none for all its runs.
	OwnTarget string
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
	// Units are those of a number that is typed without one.
	Units units.System
}

// unit is that of the parameter which a range has chosen.
func (f SweepForm) unit(r SweepRange) string {
	for _, choice := range f.Choices {
		if choice.Field == r.Field.Value {
			return choice.Unit
		}
	}
	return ""
}

// SweepChoice is a parameter that can be varied.
type SweepChoice struct {
	Field, Label string
	// From, To and Count are a range that suits it, in its Unit.
	Unit, From, To, Count string
}

// SweepRange holds the inputs of one range.
type SweepRange struct{ Field, From, To, Count SweepInput }

// SweepInput is one input as it was typed, with what is wrong with it.
type SweepInput struct{ Name, Value, Problem string }

func sweepFrame(view SweepView) Page {
	page := listPage(view.Name, "", "js/ticks.js")
	page.Charts = len(view.Figures) > 0 || view.Pending > 0
	return page
}

func newSweepFrame() Page {
	page := runsPage("New sweep", "")
	page.Scripts = []string{"js/sweep.js"}
	return page
}
