package result

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

// FitBesideRecord lets the reader judge whether the model of the river and the market is like them.
func (v View) FitBesideRecord() Section {
	fit := v.Fit
	if fit == nil {
		return Section{}
	}
	noun := v.StageNoun()
	s := Section{ID: "fit", Title: "The model beside the record", Facts: v.fitFacts()}
	s.Lead = []string{fmt.Sprintf("Each %s's inflow is drawn on its own, whatever came before. Where the record shows correlation, droughts are deeper than in the model.", noun)}
	if len(fit.Regimes) > 0 {
		s.Lead = []string{fmt.Sprintf("The river moves between %d regimes, from dry to wet, and tends to stay in the one it is in. The policies see the regime each %s, and hold water back in a dry spell.", len(fit.Regimes), noun)}
	}
	s.Lead[0] += v.priceMemory()
	s.Tables = v.priceClassTables()
	price := v.axis("Price", units.PerEnergy)
	s.Figures = []chart.Figure{
		v.seasonFigure("fit-inflow", "Inflow by "+noun, v.volumeAxis("Inflow"), chart.Water, fit.Inflow),
		v.correlationFigure(),
	}
	if fit.Inflow.CompleteYears > 1 {
		totals := yearlyFigure("fit-totals", "Total inflow of a year", v.volumeAxis("Inflow"), chart.Water, fit.Inflow)
		totals.Guide = "The driest years, on the left, decide a promise. The line should follow the dots there."
		if len(fit.Regimes) > 0 {
			totals.Series = append(totals.Series, chart.Series{Name: "If " + noun + "s were independent", Colour: chart.Muted, Dashed: true, Points: ranked(fit.IndependentYearly)})
		}
		s.Figures = append(s.Figures, totals)
	}
	s.Figures = append(s.Figures, v.seasonFigure("fit-price", "Price by "+noun, price, chart.Price, fit.Price))
	if fit.Price.CompleteYears > 1 {
		means := yearlyFigure("fit-price-years", "Mean price of a year", price, chart.Price, fit.Price)
		means.Guide = "A line flatter than the dots means that the gain varies more than the model says."
		s.Figures = append(s.Figures, means)
	}
	return s
}

func (v View) fitFacts() []Fact {
	fit, h := v.Fit, v.Instance.History
	describe := func(m history.Match, source string) string {
		text := fmt.Sprintf("%s to %s, %s", m.From, m.To, format.Plural(m.CompleteYears, "complete year"))
		if source != "" {
			text += ", from " + source
		}
		return text
	}
	spread := func(m history.Match, kind units.Kind) string {
		// Three digits of the mean, and as many decimals of the deviation.
		decimals := 2 - int(math.Floor(math.Log10(min(max(math.Abs(m.Fit.Yearly.Mean), 0.01), 100))))
		write := func(s history.Spread) string {
			return v.Units.Fixed(kind.Of(s.Mean), decimals) + " ± " + v.Units.Fixed(kind.Of(s.SD), decimals) + "\u00a0" + v.Unit(kind)
		}
		text := write(m.Fit.Yearly) + " in the model"
		if m.CompleteYears > 1 {
			text += ", " + write(m.Record.Yearly) + " on record"
		}
		return text + " (mean ± standard deviation)"
	}
	facts := []Fact{{"Inflow record", describe(fit.Inflow, h.Inflow.Source)}, {"Inflow of a year", spread(fit.Inflow, units.Volume)}}
	for _, r := range fit.Regimes {
		facts = append(facts, Fact{"Regime “" + r.Name + "”", fmt.Sprintf("%s of the time, with %s of the usual flow; lasts another %s %s of the time",
			wholePercent(r.Share), wholePercent(r.Flow), v.StageNoun(), wholePercent(r.Stay))})
	}
	if len(fit.Regimes) > 0 {
		facts = append(facts, Fact{"The year starts", cmp.Or(h.StartRegime, "in any regime, as often as on record")})
	}
	facts = append(facts, Fact{"Price record", describe(fit.Price, h.Price.Source)},
		Fact{"Mean price of a year", spread(fit.Price, units.PerEnergy)})
	facts = append(facts, v.persistenceFacts()...)
	if len(h.ExcludePriceYears) > 0 {
		var years []string
		for _, year := range h.ExcludePriceYears {
			years = append(years, strconv.Itoa(year))
		}
		facts = append(facts, Fact{"Price years left out", format.List(years)})
	}
	if h.ForwardPrices != nil {
		facts = append(facts, Fact{"Rescaled to forward prices", v.forwardPrices(h.ForwardPrices)})
	}
	if len(h.ForwardCurve) > 0 {
		var prices []string
		for _, p := range h.ForwardCurve {
			prices = append(prices, format.Number(v.shown(units.PerEnergy, p)))
		}
		facts = append(facts, Fact{"Rescaled to a forward curve", strings.Join(prices, "; ") + " " + v.Unit(units.PerEnergy)})
	}
	if fit.PriceLevels > 1 {
		facts = append(facts, Fact{"Price levels", fmt.Sprintf("%d, of which one lasts the whole year", fit.PriceLevels)})
	}
	return facts
}

func (v View) seasonFigure(id, title string, y chart.Axis, colour chart.Colour, m history.Match) chart.Figure {
	recorded := func(name string, values []float64, dashed bool) chart.Series {
		return chart.Series{Name: name, Colour: chart.Ink, Dashed: dashed, Points: chart.Indexed(values)}
	}
	return chart.Figure{
		ID: id, Title: title, X: chart.Axis{Name: capitalise(v.StageNoun()), Labels: v.Labels}, Y: y,
		Guide: "Eight years in ten lie in the band for the model, and between the dashed lines on record.",
		Series: []chart.Series{
			chart.Band("Model, 10% to 90%", colour, chart.Indexed(m.Fit.Low), chart.Indexed(m.Fit.High)),
			{Name: "Model, median", Colour: colour, Points: chart.Indexed(m.Fit.Median)},
			{Name: "Record, median", Kind: chart.Dots, Colour: chart.Ink, Points: chart.Indexed(m.Record.Median)},
			recorded("Record, 10%", m.Record.Low, true), recorded("Record, 90%", m.Record.High, true),
		},
		Data: func() chart.Table {
			t := chart.Table{Columns: []string{capitalise(v.StageNoun())}}
			for _, name := range []string{"Record, 10%", "Record, median", "Record, 90%", "Model, 10%", "Model, median", "Model, 90%"} {
				t.Columns = append(t.Columns, withUnit(name, y.Unit))
			}
			for i, label := range v.Labels {
				t.Add(chart.Str(label), y.Cell(m.Record.Low[i]), y.Cell(m.Record.Median[i]), y.Cell(m.Record.High[i]),
					y.Cell(m.Fit.Low[i]), y.Cell(m.Fit.Median[i]), y.Cell(m.Fit.High[i]))
			}
			return t
		},
	}
}

func (v View) correlationFigure() chart.Figure {
	noun, m := v.StageNoun(), v.Fit.Inflow
	return chart.Figure{
		ID: "fit-correlation", Title: fmt.Sprintf("How closely each %s follows the one before", noun),
		Guide: fmt.Sprintf("Correlation of the inflows' logarithms: 0 for unrelated %ss, 1 for a river that repeats itself.", noun),
		X:     chart.Axis{Name: capitalise(noun), Labels: v.Labels[1:]}, Y: chart.Axis{Name: "Correlation", Max: new(1.0)},
		Series: []chart.Series{
			{Name: "Model", Colour: chart.Water, Points: chart.Indexed(m.Fit.Correlation)},
			{Name: "Record", Kind: chart.Dots, Colour: chart.Ink, Points: chart.Indexed(m.Record.Correlation)},
			chart.Extent(chart.Point{}),
		},
	}
}

func yearlyFigure(id, title string, y chart.Axis, colour chart.Colour, m history.Match) chart.Figure {
	x := probabilityAxis("Years below")
	x.Min, x.Max = new(0.0), new(1.0)
	return chart.Figure{ID: id, Title: title, X: x, Y: y, Series: []chart.Series{
		{Name: "Record", Kind: chart.Dots, Colour: chart.Ink, Points: ranked(m.Record.Yearly)},
		{Name: "Model", Colour: colour, Points: ranked(m.Fit.Yearly)},
	}}
}

func ranked(s history.Spread) []chart.Point {
	points := make([]chart.Point, len(s.Sorted))
	for i, value := range s.Sorted {
		points[i] = chart.Point{X: float64(i+1) / float64(len(s.Sorted)+1), Y: value}
	}
	return points
}
