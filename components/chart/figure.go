// Package chart turns numbers into figures: go-echarts options for the page's script to draw, and
// the same data as a table. It computes no statistics.
package chart

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/units"
)

// Figure is one chart with everything that a reader needs to understand it.
type Figure struct {
	// ID is unique on its page and names the figure's files: lower-case words joined by hyphens.
	ID    string
	Title string
	// Scope names the question that the figure answers, where a run answers two.
	Scope string
	// Guide says in one line how to read the chart.
	Guide  string
	X, Y   Axis
	Series []Series
	Hover  Hover
	Size   Size
	// Lanes names plots that stand one above the other, on one x axis and with the same y scale.
	Lanes []string
	// Data replaces the table that would be made from the series.
	Data func() Table
	// DataURL is where the table is served as CSV. Without one, the page itself carries it.
	DataURL string
	// Surface is the grid that the pointer reads on a contour map.
	Surface *Surface
	// Picks are the runs that the points of the first series stand for, in the same order.
	// They are offered only with a PickURL to post them to.
	Picks   []Pick
	PickURL string
}

// FullTitle tells apart the figures of two questions.
func (f Figure) FullTitle() string {
	if f.Scope == "" {
		return f.Title
	}
	return f.Title + ". " + f.Scope
}

// Pick is a form value that starts a run.
type Pick struct {
	Field, Value, Label string
	Chosen              bool
}

// Axis is a scale of numbers, or of the positions 0, 1, 2… when it has Labels.
type Axis struct {
	Name string
	// Unit is written after the name and after values. Percent shows shares as percentages.
	Unit   string
	Labels []string
	// Min and Max fix the ends, which otherwise fit the data.
	Min, Max *float64
	// Whole keeps ticks on whole numbers, written without thousands marks: years, iterations.
	Whole bool
	// Metres pairs storages (X) with the lake's levels (Y), which are then shown beside them.
	Metres []Point

	// See [Measuring].
	kind   units.Kind
	system units.System
}

// Percent is the Unit of an axis whose values run from 0 to 1.
const Percent = "%"

// Point is a position on the two axes. A NaN leaves a gap in a line.
type Point struct{ X, Y float64 }

// Series is one thing drawn. It enters the legend and the data table if it has a Name.
type Series struct {
	Name   string
	Kind   Kind
	Colour Colour
	Points []Point
	Dashed bool
	// Opacity replaces the kind's own, and Width that of a Line.
	Opacity, Width float64
	// Label is written on the chart: beside a rule, or beside the first point of Dots or Text.
	Label string
	// Lane is a place in the figure's Lanes.
	Lane int

	rings [][]Point
}

// Kind is a way to draw a series.
type Kind int

// The kinds of series.
const (
	Line       Kind = iota
	MarkedLine      // a line with a dot on each point
	Thin            // a faint line, one of many, that hovering ignores
	Steps           // a filled histogram; each point starts a bin
	Bars
	Dots
	Text // only the Label
	Bins // a histogram's bars, on top of those before; each point starts one, and the last only ends one
	area
	levelRule
	dateRule
)

// Colour names a colour of the stylesheet, so that charts follow the light and dark themes.
type Colour string

// The colours. Each policy keeps its own on every page.
const (
	Unconstrained Colour = "unconstrained"
	Chance        Colour = "chance"
	Viability     Colour = "viability"
	Balanced      Colour = "balanced"
	Rival         Colour = "rival"
	GoodFaith     Colour = "good-faith"
	Cautious      Colour = "cautious"
	Water         Colour = "water"
	Price         Colour = "price"
	Ink           Colour = "ink"
	Muted         Colour = "muted"
	Bad           Colour = "bad"
)

// Hover says what the pointer reads.
type Hover string

// The ways to hover.
const (
	HoverX     Hover = ""      // every series at the pointer's x
	HoverY     Hover = "y"     // every series at the pointer's y
	HoverPoint Hover = "point" // the dot under the pointer
	HoverNone  Hover = "none"
	HoverMap   Hover = "map"   // the figure's Surface
	HoverAlong Hover = "along" // every line at the pointer's x, also between its points
	hoverBins  Hover = "bins"  // every histogram's bin under the pointer
)

// Size is a figure's height, as a class of the stylesheet.
type Size string

// The sizes other than the usual one.
const (
	Short Size = "short"
	Tall  Size = "tall"
)

// Indexed places values at x = 0, 1, 2…, for an axis with Labels.
func Indexed(values []float64) []Point {
	points := make([]Point, len(values))
	for i, v := range values {
		points[i] = Point{float64(i), v}
	}
	return points
}

// Bundle draws many faint lines as one series, which is far lighter than a series for each.
func Bundle(name string, colour Colour, lines [][]Point) Series {
	s := Series{Name: name, Kind: Thin, Colour: colour}
	for _, line := range lines {
		if len(line) > 0 {
			s.Points = append(append(s.Points, line...), Point{line[0].X, math.NaN()})
		}
	}
	return s
}

// Band shades the space between two lines.
func Band(name string, colour Colour, low, high []Point) Series {
	ring := append([]Point{}, low...)
	for i := len(high) - 1; i >= 0; i-- {
		ring = append(ring, high[i])
	}
	return Series{Name: name, Kind: area, Colour: colour, rings: [][]Point{ring}}
}

// Box shades the rectangle between two opposite corners.
func Box(name string, colour Colour, a, b Point) Series {
	return Band(name, colour, []Point{a, {b.X, a.Y}}, []Point{{a.X, b.Y}, b})
}

// Horizontal draws a labelled line across the chart at y.
func Horizontal(label string, y float64) Series {
	return Series{Kind: levelRule, Colour: Ink, Label: label, Dashed: true, Points: []Point{{Y: y}}}
}

// Vertical draws a labelled line up the chart at x.
func Vertical(label string, x float64) Series {
	return Series{Kind: dateRule, Colour: Ink, Label: label, Dashed: true, Points: []Point{{X: x}}}
}

// Extent draws nothing, but stretches the axes to its points, so that figures can share a scale.
func Extent(points ...Point) Series { return Series{Kind: Text, Points: points} }

// Key is one entry of a legend. Shape is a class of the stylesheet's swatch.
type Key struct {
	Name   string `json:"name"`
	Colour Colour `json:"colour"`
	Shape  string `json:"shape"`
}

// Legend lists the named series, each name once. A series named as the axis is needs no entry.
func (f Figure) Legend() []Key {
	var keys []Key
	seen := map[string]bool{"": true, f.Y.Name: true}
	for _, s := range f.Series {
		if !seen[s.Name] {
			seen[s.Name] = true
			keys = append(keys, Key{s.Name, s.Colour, s.shape()})
		}
	}
	return keys
}

func (s Series) shape() string {
	switch {
	case s.Kind == area, s.Kind == Bins && s.Opacity > 0:
		return "area"
	case s.Kind == Dots:
		return "dot"
	case s.Dashed:
		return "dashed"
	case s.Kind == Bars || s.Kind == Steps || s.Kind == Bins:
		return "block"
	}
	return "line"
}

func (a Axis) title() string {
	if a.Unit == "" {
		return a.Name
	}
	return a.Name + " (" + a.Unit + ")"
}
