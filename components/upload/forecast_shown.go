package upload

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

// showForecast takes any forecast that decodes, since one from a saved study has not been checked.
func (p *Panel) showForecast(f solver.Forecast) {
	p.Warnings = f.Warnings
	if f.Source != "" {
		p.Sources = []string{f.Source}
	}
	switch {
	case len(f.Traces) > 0 && len(f.Traces[0]) > 0:
		p.showTraces(f)
	case f.Season != nil && len(f.Season.Exceedance) > 0:
		p.showSeason(*f.Season)
	}
}

func (p *Panel) showTraces(f solver.Forecast) {
	names, step := periodNames(f)
	totals, byPeriod := make([]float64, len(f.Traces)), make([][]float64, len(names))
	for i, trace := range f.Traces {
		for t, volume := range trace[:min(len(trace), len(names))] {
			totals[i], byPeriod[t] = totals[i]+volume, append(byPeriod[t], volume)
		}
	}
	span := "from " + names[0] + " to " + names[len(names)-1]
	if f.Start == "" {
		span = "from now"
	} else if len(names) == 1 {
		span = names[0]
	}
	p.Summary = fmt.Sprintf("%s of %s, %s. ", format.Plural(len(f.Traces), "trace"), format.Plural(len(names), step), span)
	if len(totals) == 1 {
		p.Summary += "It brings " + p.volume(totals[0]) + " in all."
	} else {
		p.Summary += fmt.Sprintf("They bring from %s to %s in all, with a median of %s.",
			format.Number(p.system.Rounded(units.Volume.Of(slices.Min(totals)))), p.volume(slices.Max(totals)), p.volume(median(totals)))
	}
	p.Notes = partPeriods(f, names, step)
	p.Figure = p.tracesFigure(f.Traces, byPeriod, names, step)
}

func (p *Panel) tracesFigure(traces, byPeriod [][]float64, names []string, step string) *chart.Figure {
	const mostDrawn = 100
	middle := chart.Series{Name: "Median", Kind: chart.MarkedLine, Colour: chart.Ink}
	for t, volumes := range byPeriod {
		middle.Points = append(middle.Points, chart.Point{X: float64(t), Y: median(volumes)})
	}
	var lines [][]chart.Point
	columns := []chart.Series{middle}
	for i := 0; i < len(traces); i += (len(traces) + mostDrawn - 1) / mostDrawn {
		line := chart.Indexed(traces[i][:min(len(traces[i]), len(names))])
		lines, columns = append(lines, line), append(columns, chart.Series{Name: fmt.Sprint("Trace ", i+1), Points: line})
	}
	each := chart.Bundle("Traces", chart.Water, lines)
	if len(names) == 1 {
		each.Kind, each.Points = chart.Dots, slices.Concat(lines...)
	}
	figure := &chart.Figure{
		ID: "record-forecast-traces", Title: "Forecast inflow by " + step, Size: chart.Short,
		Guide: "Check the size and the timing of the peak against the forecaster's own chart.",
		X:     chart.Axis{Name: strings.ToUpper(step[:1]) + step[1:], Labels: names},
		Y:     p.volumeAxis("Inflow"), Series: []chart.Series{each, middle},
	}
	figure.Data = chart.Figure{X: figure.X, Y: figure.Y, Series: columns}.Table
	if len(lines) < len(traces) {
		figure.Guide += fmt.Sprintf(" %d of the traces are drawn.", len(lines))
	}
	return figure
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return sorted[(len(sorted)-1)/2]/2 + sorted[len(sorted)/2]/2
}

// periodNames names the periods of the traces, and gives the word for one. Without a date they are counted.
func periodNames(f solver.Forecast) (names []string, step string) {
	labels := history.Labels(solver.History{Inflow: solver.Series{Step: f.Step}})
	step, layout := "month", "Jan"
	if f.Step == "week" {
		step, layout = f.Step, "2 Jan"
	}
	start, err := time.Parse(time.DateOnly, f.Start)
	first := slices.Index(labels, start.Format(layout))
	dated := err == nil && first >= 0
	for t := range f.Traces[0] {
		if dated {
			names = append(names, fmt.Sprint(labels[(first+t)%len(labels)], " ", start.Year()+(first+t)/len(labels)))
		} else {
			names = append(names, strconv.Itoa(t+1))
		}
	}
	if !dated && f.Step == "" {
		step = "period"
	}
	return names, step
}

// partPeriods says what became of the periods in which the file began and ended.
func partPeriods(f solver.Forecast, names []string, step string) (notes []string) {
	for _, end := range []struct{ verb, day string }{{"begins", f.FirstDay}, {"ends", f.LastDay}} {
		day, err := time.Parse(time.DateOnly, end.day)
		if err != nil {
			continue
		}
		name := history.Summarize(solver.Series{Step: f.Step, Periods: []solver.Period{{Start: end.day}}}).First
		fate := "left out"
		if slices.Contains(names, name) {
			fate = "completed at each trace's mean flow over the part that is given"
		}
		notes = append(notes, fmt.Sprintf("The forecast %s on %s, so that %s was %s.", end.verb, day.Format("2 Jan 2006"), step, fate))
	}
	return notes
}

func (p *Panel) showSeason(s solver.Season) {
	levels := slices.SortedFunc(slices.Values(s.Exceedance), func(a, b solver.Exceedance) int { return cmp.Compare(b.Probability, a.Probability) })
	curve := chart.Series{Name: "Volume", Kind: chart.MarkedLine, Colour: chart.Water}
	var volumes []string
	for _, level := range levels {
		volumes = append(volumes, fmt.Sprintf("%s at %s", p.volume(level.Volume), format.Percent(level.Probability)))
		curve.Points = append(curve.Points, chart.Point{X: level.Probability, Y: level.Volume})
	}
	slices.Reverse(curve.Points)
	p.Summary = fmt.Sprintf("A volume for %s. By its chance of being exceeded: %s.", seasonName(s), format.List(volumes))
	p.Figure = &chart.Figure{
		ID: "record-forecast-season", Title: "Volume of the season", Size: chart.Short,
		Guide: "The lower a volume, the more likely the season is to exceed it.",
		X:     chart.Axis{Name: "Chance of exceeding", Unit: chart.Percent, Min: new(0.0), Max: new(1.0)},
		Y:     p.volumeAxis("Volume"), Series: []chart.Series{curve},
	}
}

func seasonName(s solver.Season) string {
	if s.From != nil && s.To != nil {
		return fmt.Sprintf("periods %d to %d of the year", *s.From+1, *s.To+1)
	}
	if min(s.FirstMonth, s.LastMonth) < 1 || max(s.FirstMonth, s.LastMonth) > 12 {
		return "the season"
	}
	first, last := time.Month(s.FirstMonth).String(), time.Month(s.LastMonth).String()
	switch {
	case s.Year == 0:
	case s.LastMonth < s.FirstMonth:
		first, last = fmt.Sprint(first, " ", s.Year), fmt.Sprint(last, " ", s.Year+1)
	default:
		last = fmt.Sprint(last, " ", s.Year)
	}
	if s.FirstMonth == s.LastMonth {
		return last
	}
	return first + " to " + last
}

func (p *Panel) showForward(series solver.Series) {
	series.Kind = string(history.Price)
	p.showSeries(series)
	p.Summary, p.Gaps = strings.Replace(p.Summary, " with data,", " with a price,", 1), strings.Replace(p.Gaps, "left out for too little data", "with no price", 1)
	if p.Figure != nil {
		p.Figure.Title, p.Figure.Guide = "Forward prices", "Check the level and the shape against your quotes."
		p.Figure.Series[0].Kind = chart.MarkedLine
	}
}
