package form

import (
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	typedPriceField = "history.typed_price"
	// typedPriceSource marks a record that was typed. solver/history knows it by the same words.
	typedPriceSource = "typed prices"
)

// priceFields take a record of prices, or prices that are typed and then stand for a record of one year.
func priceFields(d *draft) []field {
	h := &d.history
	prices, recorded := typedPricesOf(h.Price), &h.Price
	upload := field{name: "history.price", label: "Price record", missing: "Upload a record of prices, or type a price below."}
	if prices != nil || strings.TrimSpace(d.form.text(typedPriceField)) != "" {
		recorded, upload.missing, upload.paths = &solver.Series{}, "", []string{}
	}
	upload.bind = record(recorded)
	typedIn := field{name: typedPriceField, label: "Or type a price", fullLabel: "Typed price", unit: "{currency}{per_energy}", placeholder: "From the files",
		help: "One for the year, or twelve from January.", bind: d.listIn(units.PerEnergy, &prices),
		check: func() error {
			if n := len(prices); n > 1 && n != months {
				return typed.Errorf("Give one price for the whole year, or twelve from January, not %d.", n)
			} else if n > 0 {
				h.Price = priceRecord(prices, h.Inflow, d.base.Currency)
			}
			return nil
		}}
	if upload.missing == "" {
		typedIn.paths = []string{upload.name}
	}
	return []field{upload, typedIn}
}

// priceRecord dates the prices in the year before the last of the inflows.
func priceRecord(prices []float64, inflow solver.Series, currency string) solver.Series {
	year := 2000
	if n := len(inflow.Periods); n > 0 {
		if last, err := time.Parse(time.DateOnly, inflow.Periods[n-1].Start); err == nil {
			year = last.Year() - 1
		}
	}
	series := solver.Series{Kind: "price", Source: typedPriceSource}
	if currency != "" {
		series.Unit = currency + units.Metric.Symbol(units.PerEnergy)
	}
	for month := range months {
		first := time.Date(year, time.January+time.Month(month), 1, 0, 0, 0, 0, time.UTC)
		series.Periods = append(series.Periods, solver.Period{Start: first.Format(time.DateOnly), Value: &prices[month%len(prices)]})
	}
	return series
}

// typedPricesOf is the reverse of priceRecord. It is nil for any other record, and for one that has been added to.
func typedPricesOf(series solver.Series) (prices []float64) {
	if series.Source != typedPriceSource || len(series.Periods) != months || !strings.HasSuffix(series.Periods[0].Start, "-01-01") {
		return nil
	}
	varies := false
	for _, period := range series.Periods {
		if period.Value == nil {
			return nil
		}
		prices = append(prices, *period.Value)
		varies = varies || *period.Value != prices[0]
	}
	if !varies {
		return prices[:1]
	}
	return prices
}
