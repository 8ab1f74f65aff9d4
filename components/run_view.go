package components

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/format"
)

// RunView is a run as lists and the progress page show it.
type RunView struct {
	ID, Name string
	// Status is queued, running, done, failed or cancelled.
	Status        string
	Failure, Step string
	Fraction      float64
	Created       time.Time
	// Figures are this year's, and nil until the run is done. LongRun has those year after year, if any.
	Figures, LongRun *RunFigures
	// SweepID is empty unless the run is part of a sweep.
	SweepID string
	// Superseded marks an outlook that a newer one from the same period has replaced.
	Superseded bool
	// Missed marks an outlook in whose year a promise has already failed.
	Missed bool
}

// RunFigures are the chance-constrained policy's figures, and the viability policy's probability.
type RunFigures struct {
	Currency                                        string
	Synthetic, Guaranteed, Feasible, Contradicted   bool
	ExpectedGain, Probability, MaxProbability, Cost float64
	ViabilityProbability                            *float64
	// Undecided is set where the search ran out of iterations before it could tell whether it is Feasible.
	Undecided bool
}

func (r RunView) path() string { return "/runs/" + r.ID }

// leading returns the figures of the answer that the run's page leads with.
func (r RunView) leading() *RunFigures { return cmp.Or(r.LongRun, r.Figures) }

func anyLongRun(runs []RunView) bool {
	return slices.ContainsFunc(runs, func(r RunView) bool { return r.LongRun != nil })
}

// doubt names the gravest thing against a finished run's answers, or is empty.
func (r RunView) doubt() string {
	either := func(is func(*RunFigures) bool) bool {
		return r.Figures != nil && is(r.Figures) || r.LongRun != nil && is(r.LongRun)
	}
	switch {
	case r.Missed:
		return "Promise missed"
	case either(func(f *RunFigures) bool { return f.Undecided }):
		return "Ran out of iterations"
	case r.LongRun != nil && r.Figures.outOfReach() && !r.LongRun.outOfReach():
		return "Out of reach this year"
	case r.Figures.outOfReach():
		return "Out of reach"
	case r.LongRun.outOfReach():
		return "Cannot be sustained"
	case either(func(f *RunFigures) bool { return f.Contradicted }):
		return "The record disagrees"
	}
	return ""
}

// outOfReach reports whether no policy keeps the guarantee.
func (f *RunFigures) outOfReach() bool { return f != nil && f.Guaranteed && !f.Feasible }

func (f *RunFigures) priced() bool { return f != nil && f.Guaranteed && f.Feasible }

func (f *RunFigures) gainText() string {
	if f == nil {
		return format.Missing
	}
	return format.Money(f.ExpectedGain, f.Currency)
}

func (f *RunFigures) probabilityText() string {
	if f == nil || !f.Guaranteed {
		return format.Missing
	}
	return format.Probability(f.Probability)
}

func (f *RunFigures) costText() string {
	if !f.priced() {
		return format.Missing
	}
	return format.Money(f.Cost, f.Currency)
}

func (r RunView) stepText() string {
	switch {
	case r.Step != "":
		return r.Step
	case r.Status == "queued":
		return "Waiting for its turn"
	}
	return "Starting"
}

// HomeView is the home page's content.
type HomeView struct {
	Examples []ExampleView
	Recent   []RunView
	// Total counts all runs.
	Total      int
	Reservoirs []ReservoirHead
}

// ExampleView introduces a built-in example.
type ExampleView struct {
	Slug, Name, Description string
	Synthetic               bool
	// Picture may be nil.
	Picture templ.Component
}

// RunListView is one page of the runs that match a search.
type RunListView struct {
	Search             string
	Runs               []RunView
	Total, Page, Pages int
	Sweeps             []SweepHead
}

// PageURL returns the address of another page of the same search.
func (v RunListView) PageURL(page int) string {
	return "/runs?" + url.Values{"q": {v.Search}, "page": {strconv.Itoa(page)}}.Encode()
}

// SharesView lists share links, and offers a new one to Runs if there are any.
type SharesView struct {
	Runs []RunView
	// Back is the page that shows Runs.
	Back string
	// LocalOnly is whether no other machine can reach the server.
	LocalOnly bool
	Links     []ShareView
}

// ShareView is one share link. Expires is zero if it lasts until it is revoked.
type ShareView struct {
	Token, URL       string
	Names            []string
	Created, Expires time.Time
}

// ageText avoids the time of day, since the reader's time zone may not be the server's.
func ageText(t time.Time) string {
	switch age := time.Since(t); {
	case age < time.Minute:
		return "just now"
	case age < time.Hour:
		return fmt.Sprintf("%d min ago", int(age.Minutes()))
	case age < 24*time.Hour:
		return fmt.Sprintf("%d h ago", int(age.Hours()))
	}
	return dayText(t)
}

func dayText(t time.Time) string { return t.Local().Format("2 Jan 2006") }

// runsPage frames the pages that manage runs.
func runsPage(title, path string) Page {
	return Page{Title: title, Path: path, Styles: []string{"css/runs.css"}}
}

// listPage frames a page whose runs' statuses keep up to date.
func listPage(title, path string, scripts ...string) Page {
	page := runsPage(title, path)
	page.Scripts = append([]string{refreshScript, "js/live.js"}, scripts...)
	return page
}
