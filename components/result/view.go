// Package result puts a report into words, tables and figures, for pages and workbooks alike.
// It looks numbers up, subtracts and sorts them, and computes no statistics.
package result

import (
	"cmp"
	"fmt"
	"time"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// View is a run with an answer. It has no ID when it was solved outside the dashboard.
type View struct {
	*study.Report
	ID, Name string
	Finished time.Time
	// SavedAs is the reservoir of which the run is an outlook. It is zero for other runs, and for a share link's reader.
	SavedAs SavedReservoir
	// SweepID is empty unless the run is part of a sweep.
	SweepID string
	// Extras are solved after the report. They are nil while Pending, or if that failed.
	Extras  *study.Extras
	Pending bool
	// Units are the reader's. The report itself is always metric.
	Units units.System
	// Solving is set until the run is done. Its report is then a snapshot that lacks what is Coming,
	// and Fraction is the share of the work that is done.
	Solving  bool
	Coming   study.Pieces
	Fraction float64

	// longRun is set in the view of the long run, and priceClass in that of one class's operating tables.
	longRun    *study.LongRun
	priceClass string
	// missedThisYear says, in the view of a long run, which promises were missed before the outlook beside it.
	missedThisYear string
	// site indexes the instance's Valley: see [View.At].
	site int
	// mainLabel is what a comparison with a valley calls the main lake of every run.
	mainLabel string
	// shortNames is set where the brief has to cut those of the sites.
	shortNames bool
	// paired names the two policies that a reader has chosen to compare.
	paired [2]string
}

// SavedReservoir names a reservoir whose page is /reservoirs/ID.
type SavedReservoir struct{ ID, Name string }

// Title names the run.
func (v View) Title() string { return cmp.Or(v.Name, v.Instance.Name, "Untitled study") }

// Section is one topic of a page. One without a Title has nothing to show.
type Section struct {
	ID, Title string
	// Scope names the question that it answers, in a run that answers two.
	Scope string
	// Folded is set on what few need: a page shows its title, and the rest on demand.
	Folded bool
	// Lead says in plain words what the rest shows.
	Lead    []string
	Facts   []Fact
	Tables  []Table
	Figures []chart.Figure
}

// Fact is a named value in words.
type Fact struct{ Name, Value string }

// Table is a grid of text whose rows have headings.
type Table struct {
	Title string
	// Scope is a Section's, for a table that stands outside one.
	Scope string
	// Corner heads the rows' names. A table with one is a dense grid of numbers under its title;
	// one without sets a few options side by side.
	Corner  string
	Columns []Heading
	Rows    []Row
}

// Heading names a column or a row in plain words, with a Note such as the technical term.
type Heading struct {
	Name, Note string
	Colour     chart.Colour
}

// Row is one line of a Table.
type Row struct {
	Heading
	Cells []Cell
}

// Cell holds a value, and Aside a second one beside it.
type Cell struct {
	Text, Aside string
	// Shade, from 0 to 4, tints a cell of a grid by its size.
	Shade int
	// Share, from 0 to 1, is drawn as a bar beside the text.
	Share *float64
	// TextRoom and AsideRoom are set for a figure that is coming, and are about as long as it will be.
	TextRoom, AsideRoom string
}

func (v View) money(amount float64) string { return format.Money(amount, v.Instance.Currency) }

// rate writes an amount for each unit of something, whose small digits matter.
func (v View) rate(amount float64) string { return format.ExactMoney(amount, v.Instance.Currency) }

// negligible reports whether an amount would be written as zero.
func (v View) negligible(amount float64) bool { return v.money(amount) == v.money(0) }

func (v View) moneyAxis(name string) chart.Axis {
	return chart.Axis{Name: name, Unit: format.Symbol(v.Instance.Currency)}
}

// nthColour tells apart up to six things that are not policies: runs, guarantees, demands.
func nthColour(i int) chart.Colour { return chart.Colour(fmt.Sprintf("nth-%d", i%6+1)) }

func probabilityAxis(name string) chart.Axis { return chart.Axis{Name: name, Unit: chart.Percent} }
