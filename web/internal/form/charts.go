package form

import (
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Charts shows the range and mean of each period in the table. Rows that cannot be read leave a gap.
func (f *Form) Charts() []chart.Figure {
	if f.text(sourceField) == fromRecords {
		return nil
	}
	d := f.read(func(string, string) {})
	priceUnit := "per " + units.Metric.Symbol(units.Energy)
	if currency := strings.TrimSpace(f.text("currency")); currency != "" {
		priceUnit = currency + units.Metric.Symbol(units.PerEnergy)
	}
	inflows := rangeChart(d, chart.Water, func(row law) solver.Distribution {
		shown := solver.Distribution{Weights: row.inflow.Weights}
		for _, value := range row.inflow.Values {
			shown.Values = append(shown.Values, f.Units().Rounded(units.Volume.Of(value)))
		}
		return shown
	})
	inflows.ID, inflows.Title, inflows.Y = "typed-inflows", "Inflows in the table", chart.Axis{Name: "Inflow", Unit: f.Units().Symbol(units.Volume), Min: new(0.0)}
	prices := rangeChart(d, chart.Price, func(row law) solver.Distribution {
		if row.paired {
			row.price.Weights = row.inflow.Weights
		}
		return row.price
	})
	prices.ID, prices.Title, prices.Y = "typed-prices", "Prices in the table", chart.Axis{Name: "Price", Unit: priceUnit}
	return []chart.Figure{inflows, prices}
}

func rangeChart(d *draft, colour chart.Colour, pick func(law) solver.Distribution) chart.Figure {
	var low, high []chart.Point
	means := make([]chart.Series, max(len(d.periods.regimes.Names), 1))
	for t, p := range d.periods.periods {
		var all []float64
		for r, row := range p.laws {
			means[r].Points = append(means[r].Points, chart.Point{X: float64(t), Y: mean(pick(row))})
			all = append(all, pick(row).Values...)
		}
		if len(all) > 0 {
			low = append(low, chart.Point{X: float64(t), Y: slices.Min(all)})
			high = append(high, chart.Point{X: float64(t), Y: slices.Max(all)})
		}
	}
	figure := chart.Figure{Guide: "A slip of the keyboard shows as a spike.", Size: chart.Short, X: chart.Axis{Name: "Period", Labels: d.labels}}
	if len(low) > 0 {
		figure.Series = append(figure.Series, chart.Band("Lowest to highest", colour, low, high))
	}
	for r, series := range means {
		series.Name, series.Kind, series.Colour = "Mean", chart.MarkedLine, colour
		if len(d.periods.regimes.Names) > 0 {
			series.Name, series.Opacity = "Mean, "+d.periods.regimeLabel(r), float64(r+2)/float64(len(means)+1)
		}
		figure.Series = append(figure.Series, series)
	}
	return figure
}

// mean is NaN for a law that is empty or whose weights do not fit it.
func mean(law solver.Distribution) float64 {
	if law.Weights != nil && len(law.Weights) != len(law.Values) {
		return math.NaN()
	}
	var sum, total float64
	for i, value := range law.Values {
		weight := 1.0
		if law.Weights != nil {
			weight = law.Weights[i]
		}
		sum, total = sum+weight*value, total+weight
	}
	return sum / total
}
