// Package portrait draws a study's year from its inputs alone: the inflow, the price and the promise.
package portrait

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const months = 12

// Year holds what is drawn, month by month from January.
type Year struct {
	// low and high leave out a tenth of the inflows each.
	inflow, low, high, price []float64
	currency                 string
	// promised marks the months at whose end the floor is kept.
	promised    []bool
	floor       units.Quantity
	probability float64
	// lake names the one whose floor it is, in a valley.
	lake string
}

// Of takes a study that has a floor, and either monthly records or a stage with laws of its own for each month from January.
func Of(in solver.Instance) (y Year, ok bool) {
	inflows, prices := monthlyLaws(in)
	for m := range months {
		if len(inflows[m].Values) == 0 || len(prices[m].Values) == 0 {
			break // the paper's year ends with November
		}
		values, weights := slices.Clone(inflows[m].Values), slices.Clone(inflows[m].Weights)
		stat.SortWeighted(values, weights)
		y.inflow, y.price = append(y.inflow, stat.Mean(values, weights)), append(y.price, stat.Mean(prices[m].Values, prices[m].Weights))
		y.low = append(y.low, stat.Quantile(0.1, stat.Empirical, values, weights))
		y.high = append(y.high, stat.Quantile(0.9, stat.Empirical, values, weights))
	}
	first := slices.IndexFunc(in.Guarantees, func(g solver.Guarantee) bool { return cmp.Or(g.MinLevel, g.MinStorage) != nil })
	if first < 0 || len(y.inflow) == 0 {
		return y, false
	}
	g := in.Guarantees[first]
	if y.currency, y.probability = in.Currency, g.Probability; g.MinLevel != nil {
		y.floor = units.Level.Of(*g.MinLevel)
	} else {
		y.floor = units.Volume.Of(*g.MinStorage)
	}
	if len(in.Sites) > 0 {
		y.lake = in.SiteLabel(max(0, in.SiteNamed(g.Site)))
	}
	for m := range y.inflow {
		y.promised = append(y.promised, slices.Contains(g.At, m+1))
	}
	return y, true
}

func monthlyLaws(in solver.Instance) (inflows, prices [months]solver.Distribution) {
	if in.History != nil {
		return byMonth(in.History.Inflow), byMonth(in.History.Price)
	}
	for m, stage := range in.Stages {
		if m < months && strings.HasPrefix(monthName(m), stage.Label) && stage.Inflow != nil && stage.Price != nil {
			inflows[m], prices[m] = *stage.Inflow, *stage.Price
		}
	}
	return inflows, prices
}

func byMonth(series solver.Series) (laws [months]solver.Distribution) {
	for _, period := range series.Periods {
		if start, err := time.Parse(time.DateOnly, period.Start); err == nil && period.Value != nil {
			laws[start.Month()-1].Values = append(laws[start.Month()-1].Values, *period.Value)
		}
	}
	return laws
}

func monthName(m int) string { return time.Month(m + 1).String() }

func peak(values []float64) int { return slices.Index(values, slices.Max(values)) }

// span writes the lowest and the highest of the months' means.
func span(values []float64, kind units.Kind, system units.System) string {
	write := func(value float64) string {
		if system == units.Metric {
			return units.Significant(value, 2)
		}
		return format.Exact(typed.Round(system.Value(kind.Of(value)), 2))
	}
	return write(slices.Min(values)) + " to " + write(slices.Max(values))
}

func (y Year) inflowText(system units.System) string {
	return span(y.inflow, units.Volume, system) + "\u00a0" + system.Symbol(units.Volume) + " a month"
}

func (y Year) priceText(system units.System) string {
	return span(y.price, units.PerEnergy, system) + "\u00a0" + format.Symbol(y.currency) + system.Symbol(units.PerEnergy)
}

func (y Year) promiseText(system units.System) string {
	lake := ""
	if y.lake != "" {
		lake = y.lake + " at "
	}
	return fmt.Sprintf("%s%s\u00a0%s in %s of years", lake, format.Exact(system.Rounded(y.floor)), system.Symbol(y.floor.Kind), format.Percent(y.probability))
}

// description says in words what the picture shows.
func (y Year) description() string {
	var promised []string
	for m, is := range y.promised {
		if is {
			promised = append(promised, monthName(m))
		}
	}
	return fmt.Sprintf("Through the year, the inflow is highest in %s and the price in %s. The level is promised for %s.",
		monthName(peak(y.inflow)), monthName(peak(y.price)), format.List(promised))
}
