// Package format writes numbers as a person would, for pages and reports.
package format

import (
	"math"
	"strings"

	"github.com/forebay-hydro/forebay/solver/units"
)

// Missing stands where there is no number.
const Missing = "–"

const (
	minus        = "−"
	noBreakSpace = "\u00a0"
)

var symbols = map[string]string{"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥", "INR": "₹", "BRL": "R$"}

// Fixed writes v with thousands marks and exactly that many decimals: 1,234.50.
func Fixed(v float64, decimals int) string { return units.Fixed(v, decimals) }

// Number writes v to four significant digits, or whole if it has more: 0.125, 52.28, 12,346.
func Number(v float64) string { return units.Significant(v, 4) }

// Exact writes an input with all the digits that were typed.
func Exact(v float64) string { return units.Significant(v, 12) }

// Count writes a whole number with thousands marks.
func Count(n int) string { return Fixed(float64(n), 0) }

// Plural writes a count with its noun: "1 year", "1,000 years".
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Quantity writes a number that stays on one line with its unit.
func Quantity(v float64, unit string) string { return Number(v) + noBreakSpace + unit }

// Volume writes v in hm³. A page that follows its reader's units calls [units.System.Write].
func Volume(v float64) string { return units.Metric.Write(units.Volume.Of(v), Number) }

// Symbol returns a currency's sign, or its code where it has no sign of its own.
func Symbol(currency string) string {
	if symbol, ok := symbols[strings.ToUpper(currency)]; ok {
		return symbol
	}
	return currency
}

// Money rounds an amount for a sentence or a table: €12.50, €5,222, €249,513, €84.25 million.
func Money(v float64, currency string) string {
	var text string
	switch size := math.Abs(v); {
	case size >= 999.95e6:
		text = twoDecimals(size/1e9) + noBreakSpace + "billion"
	case size >= 999_999.5:
		text = twoDecimals(size/1e6) + noBreakSpace + "million"
	case size >= 99.995 || math.Abs(size-math.Round(size)) < 0.005:
		text = Fixed(size, 0)
	default:
		text = Fixed(size, 2)
	}
	return withCurrency(text, v < 0, currency)
}

// ExactMoney writes an amount that was typed, with all its digits: €0.004, €123.4.
func ExactMoney(v float64, currency string) string {
	return withCurrency(Exact(math.Abs(v)), v < 0, currency)
}

// twoDecimals never gives a third, with which 9.248 million would read as thousands in much of Europe.
func twoDecimals(v float64) string {
	if v >= 100 {
		return Number(v)
	}
	return Number(math.Round(v*100) / 100)
}

// MoneyColumn returns a writer that gives all amounts up to largest the same unit and decimals, so
// that they line up in a table: €249,513, or €84.25M.
func MoneyColumn(largest float64, currency string) func(float64) string {
	scale, decimals, suffix := 1.0, 0, ""
	switch largest = math.Abs(largest); {
	case largest >= 1e7:
		scale, decimals, suffix = 1e6, 2, "M"
	case largest < 100:
		decimals = 2
	}
	return func(v float64) string {
		return withCurrency(Fixed(math.Abs(v)/scale, decimals)+suffix, v < 0, currency)
	}
}

func withCurrency(amount string, negative bool, currency string) string {
	if strings.HasPrefix(amount, Missing) {
		return Missing
	}
	sign := ""
	if negative && strings.ContainsAny(amount, "123456789") {
		sign = minus
	}
	if symbol, ok := symbols[strings.ToUpper(currency)]; ok || currency == "" {
		return sign + symbol + amount
	}
	return sign + currency + noBreakSpace + amount
}

// Percent writes a share with no needless decimal: 90%, 2.1%.
func Percent(p float64) string { return strings.Replace(Probability(p), ".0%", "%", 1) }

// Probability writes a share with one decimal, for tables: 90.0%. It takes more decimals rather
// than call the possible impossible or the likely certain: 99.97%, <0.01%.
func Probability(p float64) string {
	const noise = 1e-9
	switch {
	case math.IsNaN(p):
		return Missing
	case p > noise && p < 0.00005:
		return "<0.01%"
	case p < 1-noise && p >= 0.99995:
		return ">99.99%"
	case p > noise && p < 0.0005, p < 1-noise && p >= 0.9995:
		return Fixed(100*p, 2) + "%"
	}
	return Fixed(100*p, 1) + "%"
}

// Odds says how often a probability comes true: "nine years in ten", "in 87% of years".
func Odds(p float64) string {
	if math.Abs(p-1) < 1e-9 {
		return "every year"
	}
	for _, odds := range []struct {
		p    float64
		text string
	}{
		{0.5, "one year in two"}, {0.6, "six years in ten"}, {0.7, "seven years in ten"},
		{0.75, "three years in four"}, {0.8, "eight years in ten"}, {0.9, "nine years in ten"},
		{0.95, "19 years in 20"}, {0.98, "49 years in 50"}, {0.99, "99 years in 100"},
	} {
		if math.Abs(p-odds.p) < 1e-9 {
			return odds.text
		}
	}
	return "in " + Percent(p) + " of years"
}

// List joins words as a sentence does: "June, July and August".
func List(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
