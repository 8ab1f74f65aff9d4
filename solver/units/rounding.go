package units

import (
	"math"
	"strconv"
)

const (
	// shownDigits are those of a converted figure: 64,857 af, 24,322,000 af.
	shownDigits = 5
	// typedDigits are the most that a person types. A conversion seldom ends within them by chance.
	typedDigits = 8
)

// converts reports whether the system has a unit of its own for a kind.
func (s System) converts(k Kind) bool { return s.unit(k) != Metric.unit(k) }

// Rounded is Value without the digits that only the conversion made. A figure that was typed in
// the system's unit comes back as typed. Any other keeps five digits, and a level its hundredths.
func (s System) Rounded(q Quantity) float64 { return s.rounded(q, 0) }

func (s System) rounded(q Quantity, moreDigits int) float64 {
	value := s.Value(q)
	if !s.converts(q.Kind) {
		return value
	}
	if typed := roundTo(value, typedDigits); math.Abs(typed-value) <= 1e-11*math.Abs(value) {
		return typed
	}
	if q.Kind == Level {
		scale := math.Pow10(2 + moreDigits)
		return math.Round(value*scale) / scale
	}
	return roundTo(value, shownDigits+moreDigits)
}

// roundTo rounds v to that many significant digits.
func roundTo(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return rounded
}

// digitsToTellApart returns how many more digits it takes for unequal quantities to look unequal,
// as they must in "64,857.1 af is above the capacity (64,857.06 af)".
func (s System) digitsToTellApart(quantities []Quantity) (more int) {
	const most = 5
	for i, a := range quantities {
		for _, b := range quantities[:i] {
			for more < most && a.Kind == b.Kind && s.converts(a.Kind) && s.rounded(a, most) != s.rounded(b, most) &&
				(s.rounded(a, more) == s.rounded(b, more) || (a.Value < b.Value) != (s.rounded(a, more) < s.rounded(b, more))) {
				more++
			}
		}
	}
	return more
}

// Fixed writes a quantity's number about as finely as that many decimals of its metric unit would,
// so that a column keeps one precision: tenths of a hm³ become hundreds of acre-feet.
func (s System) Fixed(q Quantity, decimals int) string {
	decimals += int(math.Round(math.Log10(s.unit(q.Kind).size / Metric.unit(q.Kind).size)))
	if decimals >= 0 {
		return Fixed(s.Value(q), decimals)
	}
	step := math.Pow10(-decimals)
	return Fixed(math.Round(s.Value(q)/step)*step, 0)
}
