// Package grid places volumes and gains on evenly spaced points.
package grid

import "math"

// Slack is in steps, and absorbs the error of decimal fractions: 0.3 is three steps of 0.1.
const Slack = 1e-9

// Step is the spacing of a grid that starts at 0.
type Step float64

// Below is the index of the last point at or below value.
func (g Step) Below(value float64) int { return toIndex(math.Floor(value/float64(g) + Slack)) }

// Above is the index of the first point at or above value.
func (g Step) Above(value float64) int { return toIndex(math.Ceil(value/float64(g) - Slack)) }

// At is the point with an index.
func (g Step) At(index int) float64 { return float64(index) * float64(g) }

// Floor rounds down to a point.
func (g Step) Floor(value float64) float64 { return g.At(g.Below(value)) }

// Ceil rounds up to a point.
func (g Step) Ceil(value float64) float64 { return g.At(g.Above(value)) }

// Noise is the largest difference that is only rounding error.
func (g Step) Noise() float64 { return Slack * float64(g) }

// Split shares value between the point at or below it and the next, so that its mean is kept.
func (g Step) Split(value float64) (index int, upShare float64) {
	index = g.Below(value)
	if upShare = value/float64(g) - float64(index); upShare < Slack {
		upShare = 0
	}
	return index, upShare
}

// toIndex saturates, so that absurd inputs reach the size check as large numbers, not wrapped ones.
func toIndex(value float64) int {
	const limit = 1 << 50
	if value > limit {
		return limit
	}
	if value < -limit {
		return -limit
	}
	return int(value)
}

// Range is an interval of money.
type Range struct{ Low, High float64 }

// With widens the range to hold value.
func (r Range) With(value float64) Range {
	if value < r.Low {
		r.Low = value
	}
	if value > r.High {
		r.High = value
	}
	return r
}

// roundSteps are the leading digits of steps that a person would choose.
var roundSteps = []float64{1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8}

// RoundAbove is the smallest round number at or above a positive value.
func RoundAbove(value float64) float64 {
	exponent := int(math.Floor(math.Log10(value)))
	for _, digits := range roundSteps {
		if round := scaled(digits, exponent); round >= value*(1-Slack) {
			return round
		}
	}
	return scaled(1, exponent+1)
}

// NextRound is the smallest round number above value.
func NextRound(value float64) float64 { return RoundAbove(value * 1.01) }

// scaled is digits·10^exponent, divided rather than multiplied so that 3·10⁻¹ is the number written 0.3.
func scaled(digits float64, exponent int) float64 {
	if exponent < 0 {
		return digits / math.Pow10(-exponent)
	}
	return digits * math.Pow10(exponent)
}
