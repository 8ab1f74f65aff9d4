package format

import (
	"math"
	"strings"
	"testing"
)

func TestNumbersReadAsAPersonWritesThem(t *testing.T) {
	millions := MoneyColumn(84e6, "EUR")
	for _, c := range [][2]string{
		{Number(0), "0"}, {Number(0.125), "0.125"}, {Number(52.2849), "52.28"}, {Number(12345.6), "12,346"},
		{Number(-1200), "−1,200"}, {Number(0.1 + 0.2), "0.3"}, {Number(math.NaN()), "–"}, {Number(1e-30), "0"},
		{Exact(1234.5678), "1,234.5678"}, {Fixed(-0.001, 1), "0.0"}, {Volume(50), "50 hm³"},
		{Money(5222.4, "EUR"), "€5,222"}, {Money(-12.5, "usd"), "−$12.50"}, {Money(-0.001, "EUR"), "€0"},
		{Money(999999.7, "EUR"), "€1 million"}, {Money(84.254e6, "NOK"), "NOK 84.25 million"},
		{Money(9.248e6, "EUR"), "€9.25 million"}, {Money(2.5e9, ""), "2.5 billion"}, {Money(math.NaN(), "EUR"), "–"},
		{millions(84e6), "€84.00M"}, {millions(-250e3), "−€0.25M"}, {millions(-1), "€0.00M"},
		{Percent(0.9), "90%"}, {Percent(0.0205001), "2.1%"}, {Percent(1), "100%"}, {Percent(0), "0%"},
		{Probability(0.9), "90.0%"}, {Probability(0.9997), "99.97%"}, {Probability(0.999999), ">99.99%"},
		{Probability(1e-6), "<0.01%"}, {Probability(1 - 1e-13), "100.0%"},
		{Odds(0.9), "nine years in ten"}, {Odds(0.87), "in 87% of years"}, {Odds(1), "every year"},
		{List([]string{"a", "b", "c"}), "a, b and c"}, {List(nil), ""},
		{Plural(1, "year"), "1 year"}, {Plural(1000, "year"), "1,000 years"},
	} {
		if got := strings.ReplaceAll(c[0], noBreakSpace, " "); got != c[1] {
			t.Errorf("got %q, want %q", got, c[1])
		}
	}
}
