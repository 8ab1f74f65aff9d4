package upload

import (
	"encoding/json"
	"fmt"
	"math"
	"net/url"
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
	p.addControls(seriesControls(kind, files), reading.Choices, answers, err)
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

func seriesControls(kind history.Kind, files int) []Control {
	column := Control{Option: "column", Label: "Column", Blank: fromFile}
	step := Control{Option: "step", Label: "Periods", Blank: "Months", Choices: []history.Choice{{Value: "week", Label: "Weeks"}}}
	scale := Control{Option: "scale", Label: "Multiply by", Help: "Such as a rate of exchange."}
	if kind == history.Inflow {
		column.Multiple, column.Help = true, "Tick several gauges to add them up."
		step.Help = "The study has one stage for each."
		scale.Help = "Such as 1.12 for an ungauged area."
	}
	controls := []Control{
		{Option: "sheet", Label: "Sheet", Blank: fromFile},
		{Option: "table", Label: "Table", Blank: fromFile},
		column,
		{Option: "where", Label: "Keep the rows with", Blank: "All rows"},
		{Option: "unit", Label: "Unit", Blank: fromFile},
	}
	if files > 1 {
		controls = append(controls, Control{Option: "combine", Label: "The files", Blank: "Join them end to end"})
	}
	return append(controls, step, scale,
		Control{Option: "coverage", Label: "Data needed in a period (%)", Help: "90 unless set. Periods with less are left out."},
		Control{Option: "missing", Label: "Other marks for a gap", Help: "Such as -1. NA, Ice and -999 are known."},
		Control{Option: "date-order", Label: "Order in dates", Blank: fromFile},
		Control{Option: "decimal", Label: "Decimal mark", Blank: fromFile},
		Control{Option: "year-label", Label: "A row of months is named after", Blank: fromFile},
	)
}

func (p *Panel) showSeries(series solver.Series) {
	s := history.Summarize(series)
	y := chart.Axis{Name: "Price", Unit: strings.TrimSpace(series.Unit)}
	title, colour := "Mean price by "+s.Step, chart.Price
	mean := "The mean price is " + format.Quantity(s.Mean, y.Unit) + "."
	if series.Kind == string(history.Inflow) {
		y = chart.Axis{Name: "Inflow", Unit: units.Metric.Symbol(units.Volume)}
		title, colour = "Inflow by "+s.Step, chart.Water
		const hm3PerYearOfOneCumec = 31.5576
		mean = fmt.Sprintf("The mean inflow is %s a year, or %s.", format.Volume(s.Mean), units.Metric.Write(units.Flow.Of(s.Mean/hm3PerYearOfOneCumec), format.Number))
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
}
