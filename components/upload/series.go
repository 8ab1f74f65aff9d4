package upload

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/url"
	"sort"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

const fromFile = "As in the file"

// OfSeries shows how a number of files were read with the answers given, or the error in doing so.
func OfSeries(kind history.Kind, files int, answers url.Values, reading *history.Reading, err error) Panel {
	p := Restored(string(kind), "")
	p.addControls(seriesControls(kind, files, answers, reading.Choices, err), reading.Choices, answers, err)
	if err != nil {
		return p
	}
	value, err := json.Marshal(reading.Series)
	if err != nil {
		return Failed(p.Kind, err)
	}
	p.Value, p.Notes = string(value), reading.Notes
	for _, column := range reading.Columns {
		p.Sources = append(p.Sources, column.String())
	}
	p.showSeries(reading.Series)
	return p
}

// seriesOptions lists every option of a record. A list is left out where the files give it nothing to offer.
var seriesOptions = []Control{
	{Option: "member", Label: "File in the archive", Blank: fromFile},
	{Option: "sheet", Label: "Sheet", Blank: fromFile},
	{Option: "table", Label: "Table", Blank: fromFile},
	{Option: "column", Label: "Column", Blank: fromFile},
	{Option: "where", Label: "Keep the rows with", Blank: "All rows"},
	{Option: "unit", Label: "Unit", Blank: fromFile},
	{Option: "combine", Label: "Several files or columns", Blank: fromFile},
	{Option: "step", Label: "Periods", Blank: "Months", Choices: []history.Choice{{Value: "week", Label: "Weeks"}}},
	{Option: "scale", Label: "Multiply by", Help: "Such as a rate of exchange."},
	{Option: "coverage", Label: "Data needed in a period (%)", Help: "90 unless set. Periods with less are left out."},
	{Option: "missing", Label: "Other marks for a gap", Help: "Such as -1. NA, Ice and -999 are known."},
	{Option: "not-missing", Label: "Numbers that are real"},
	{Option: "repeats", Label: "Where a period is given twice", Blank: "Ask"},
	{Option: "omitted", Label: "Rows that are left out", Blank: fromFile},
	{Option: "date-column", Label: "Column of dates", Blank: fromFile},
	{Option: "date-order", Label: "Order in dates", Blank: fromFile},
	{Option: "weeks", Label: "Weeks are counted", Blank: fromFile},
	{Option: "first-month", Label: "The file's year starts in", Blank: fromFile},
	{Option: "year-label", Label: "A row of months is named after", Blank: fromFile},
	{Option: "decimal", Label: "Decimal mark", Blank: fromFile},
}

// seriesControls fits the options to the kind of record and to what has been found and answered.
func seriesControls(kind history.Kind, files int, answers url.Values, choices map[string][]history.Choice, err error) (controls []Control) {
	question, asks := errors.AsType[*history.Question](err)
	for _, c := range seriesOptions {
		inUse := answers.Has(c.Option) || asks && question.Option == c.Option
		switch inflow := kind == history.Inflow; {
		case c.Option == "column" && inflow:
			c.Multiple, c.Help = true, "Tick several gauges to add them up."
		case c.Option == "column":
			c.Multiple = answers.Get("combine") == "join"
		case c.Option == "step" && inflow:
			c.Help = "The study has one stage for each."
		case c.Option == "scale" && inflow:
			c.Help = "Such as 1.12 for an ungauged area."
		case c.Option == "combine" && files > 1:
			c.Blank = "Join the files end to end"
		case c.Option == "combine" && !inUse && max(len(answers["column"]), len(choices["table"]), len(choices["member"])) < 2:
			continue
		case c.Option == "not-missing" && len(choices[c.Option]) > 0:
			var taken []string
			for _, choice := range choices[c.Option] {
				taken = append(taken, choice.Value)
			}
			c.Help = "Taken for gaps: " + strings.Join(taken, " ") + ". Type those that were measured."
		case c.Option == "not-missing" && !inUse:
			continue
		}
		controls = append(controls, c)
	}
	return controls
}

func (p *Panel) showSeries(series solver.Series) {
	s := history.Summarize(series)
	y := chart.Axis{Name: "Price", Unit: strings.TrimSpace(series.Unit)}
	title, colour := "Mean price by "+s.Step, chart.Price
	mean := "The mean price is " + format.Quantity(s.Mean, y.Unit) + "."
	if series.Kind == string(history.Inflow) {
		y = p.volumeAxis("Inflow")
		title, colour = "Inflow by "+s.Step, chart.Water
		const hm3PerYearOfOneCumec = 31.5576
		mean = fmt.Sprintf("The mean inflow is %s a year, or %s.", p.volume(s.Mean), p.write(units.Flow, s.Mean/hm3PerYearOfOneCumec))
	}
	p.Summary = fmt.Sprintf("%s with data, from %s to %s.", format.Plural(s.Present, s.Step), s.First, s.Last)
	if left := len(series.Periods) - s.Present; left > 0 {
		const listed = 40
		p.Gaps = fmt.Sprintf("%s left out for too little data: %s", format.Plural(left, s.Step), strings.Join(s.Gaps[:min(len(s.Gaps), listed)], ", "))
		if len(s.Gaps) > listed {
			p.Gaps += fmt.Sprintf(", and %d more gaps", len(s.Gaps)-listed)
		}
		p.Gaps += "."
	}
	if s.Present == 0 {
		return
	}
	p.Summary += " " + mean
	line := chart.Series{Name: y.Name, Colour: colour}
	gaps := chart.Series{Name: "Left out", Kind: chart.Dots, Colour: chart.Bad}
	for i, period := range series.Periods {
		if period.Value == nil {
			line.Points = append(line.Points, chart.Point{X: float64(i), Y: math.NaN()})
			gaps.Points = append(gaps.Points, chart.Point{X: float64(i)})
		} else {
			line.Points = append(line.Points, chart.Point{X: float64(i), Y: *period.Value})
		}
	}
	p.Figure = &chart.Figure{
		ID: "record-" + p.Kind + "-series", Title: title, Size: chart.Short,
		Guide: "Check the seasons and the size of the peaks against what you know.",
		X:     chart.Axis{Name: strings.ToUpper(s.Step[:1]) + s.Step[1:], Labels: s.Names}, Y: y,
		Series: []chart.Series{line},
	}
	if len(gaps.Points) > 0 {
		p.Figure.Series = append(p.Figure.Series, gaps)
	}
	p.showWarnings(series)
}

// showWarnings shades, from the lowest value to the highest, each stretch that is in doubt.
func (p *Panel) showWarnings(series solver.Series) {
	p.Figure.Data = p.Figure.Table // of the values alone: the method takes a copy of the figure
	low, high := 0.0, 0.0
	for _, period := range series.Periods {
		if period.Value != nil {
			low, high = min(low, *period.Value), max(high, *period.Value)
		}
	}
	// holding is the period that a day falls in. Days written as 1999-01-31 sort as text.
	holding := func(day string) float64 {
		return float64(max(sort.Search(len(series.Periods), func(i int) bool { return series.Periods[i].Start > day })-1, 0))
	}
	for _, warning := range history.Warnings(series) {
		p.Warnings = append(p.Warnings, warning.Text)
		from, to := max(holding(warning.From)-0.5, 0), min(holding(warning.To)+0.5, float64(len(series.Periods)-1))
		stretch := chart.Box("In doubt", chart.Bad, chart.Point{X: from, Y: low}, chart.Point{X: to, Y: high})
		p.Figure.Series = append(p.Figure.Series, stretch)
	}
}
