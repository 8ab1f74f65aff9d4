package result

import (
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/units"
)

// This file writes parts so that they add up to their sum as it is printed.

// inSteps rounds values to whole steps, so that they add up to their own sum rounded: those that lose most are raised.
func inSteps(values []float64, step float64) (rounded []float64, whole float64) {
	left, rests := math.Round(sum(values)/step), make([]float64, len(values))
	whole, rounded = left*step, make([]float64, len(values))
	for i, value := range values {
		steps := math.Floor(value / step)
		rounded[i], rests[i], left = steps*step, value/step-steps, left-steps
	}
	for range int(min(left, float64(len(values)))) {
		i := largestOf(rests)
		rounded[i], rests[i] = rounded[i]+step, -1
	}
	return rounded, whole
}

func writtenInSteps(values []float64, step float64, write func(float64) string) (each []string, whole string) {
	rounded, total := inSteps(values, step)
	for _, value := range rounded {
		each = append(each, write(value))
	}
	return each, write(total)
}

// moneyThatAddsUp writes amounts and their sum as finely as a sentence writes the sum.
func (v View) moneyThatAddsUp(values []float64) (each []string, whole string) {
	step, size := 1.0, math.Abs(sum(values))
	switch {
	case size >= 999_999.5:
		step = 1e4
	case size < 99.995:
		step = 0.01
	}
	return writtenInSteps(values, step, func(amount float64) string {
		if step > 1 {
			return format.MoneyColumn(1e7, v.Instance.Currency)(amount)
		}
		return format.MoneyColumn(size, v.Instance.Currency)(amount)
	})
}

// waterThatAddsUp writes volumes and their sum to three digits of the largest.
func (v View) waterThatAddsUp(hm3 []float64) (each []string, whole string) {
	shown := eachOf(hm3, func(volume float64) float64 { return v.exact(units.Volume, volume) })
	decimals := 2 - int(math.Floor(math.Log10(max(sum(shown), slices.Max(eachOf(shown, math.Abs))))))
	return writtenInSteps(shown, math.Pow10(-decimals), func(volume float64) string {
		return format.Fixed(volume, max(decimals, 0)) + "\u00a0" + v.Unit(units.Volume)
	})
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func isNothing(written string) bool { return !strings.ContainsAny(written, "123456789") }

func unsigned(written string) string { return strings.TrimPrefix(written, "−") }

// spelt writes a table's millions as a sentence does.
func spelt(amount string) string {
	if millions, ok := strings.CutSuffix(amount, "M"); ok {
		return millions + "\u00a0million"
	}
	return amount
}

// addsUp reports whether a column's last row is the sum of the others as printed. They share their decimals.
func addsUp(rows []Row, column int) bool {
	printed := eachOf(rows, func(r Row) (steps float64) {
		text := r.Cells[column].Text
		for _, c := range text {
			if c >= '0' && c <= '9' {
				steps = 10*steps + float64(c-'0')
			}
		}
		if unsigned(text) != text {
			return -steps
		}
		return steps
	})
	last := len(rows) - 1
	return sum(printed[:last]) == printed[last]
}
