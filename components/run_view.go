package components

import (
	"fmt"
	"net/url"
	"strconv"
	"time"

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
	// Figures is nil until the run is done.
	Figures *RunFigures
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

// outOfReach reports whether no policy keeps the run's guarantee.
func (r RunView) outOfReach() bool {
	return r.Figures != nil && r.Figures.Guaranteed && !r.Figures.Feasible
}

func (r RunView) gainText() string {
	if r.Figures == nil {
		return format.Missing
	}
	return format.Money(r.Figures.ExpectedGain, r.Figures.Currency)
}

func (r RunView) probabilityText() string {
	if r.Figures == nil || !r.Figures.Guaranteed {
		return format.Missing
	}
	return format.Probability(r.Figures.Probability)
}

func (r RunView) costText() string {
	if r.Figures == nil || !r.Figures.Guaranteed || !r.Figures.Feasible {
		return format.Missing
	}
	return format.Money(r.Figures.Cost, r.Figures.Currency)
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
	Total int
}

// ExampleView introduces a built-in example.
type ExampleView struct {
	Slug, Name, Description string
	Synthetic               bool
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
