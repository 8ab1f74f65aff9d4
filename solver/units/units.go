// Package units writes quantities with their units. Forebay computes and stores in metric units
// alone; a [System] converts a figure and names its unit at the moment it is shown or typed.
package units

import (
	"fmt"
	"math"
	"strings"
)

// Kind is what a quantity measures. Its text is its name in JSON.
//
// As an argument of [Messagef] or of package fmt, a Kind stands for its unit: %s gives the symbol,
// and %#s the name in words.
type Kind string

// The kinds, with the unit in which their values are held.
const (
	Volume      Kind = "volume"       // hm³
	Level       Kind = "level"        // m
	Area        Kind = "area"         // km²
	Depth       Kind = "depth"        // mm, of evaporation
	Flow        Kind = "flow"         // m³/s
	Energy      Kind = "energy"       // MWh
	LargeEnergy Kind = "large_energy" // MWh, shown by the thousand
	Power       Kind = "power"        // MW
	Time        Kind = "time"         // h
	Yield       Kind = "yield"        // MWh per hm³

	// Rates of money. Their symbols start with a slash, to follow a currency's.
	PerVolume        Kind = "per_volume"         // per hm³
	PerVolumeSquared Kind = "per_volume_squared" // per (hm³)²
	PerEnergy        Kind = "per_energy"         // per MWh
)

// System is a choice of a unit for each kind. The zero System is [Metric].
type System string

// Metric is the system of instances and reports, but for [LargeEnergy], which it shows in GWh.
const Metric System = ""

type unit struct {
	symbol, name string
	// size is the unit's value in the unit in which its kind is held.
	size float64
}

// systems lists, for each system, the units in which it departs from Metric.
var systems = map[System]map[Kind]unit{
	Metric: {
		Volume:           {"hm³", "cubic hectometres", 1},
		Level:            {"m", "metres", 1},
		Area:             {"km²", "square kilometres", 1},
		Depth:            {"mm", "millimetres", 1},
		Flow:             {"m³/s", "cubic metres a second", 1},
		Energy:           {"MWh", "megawatt-hours", 1},
		LargeEnergy:      {"GWh", "gigawatt-hours", 1000},
		Power:            {"MW", "megawatts", 1},
		Time:             {"h", "hours", 1},
		Yield:            {"MWh/hm³", "megawatt-hours per cubic hectometre", 1},
		PerVolume:        {"/hm³", "per cubic hectometre", 1},
		PerVolumeSquared: {"/(hm³)²", "per cubic hectometre squared", 1},
		PerEnergy:        {"/MWh", "per megawatt-hour", 1},
	},
	US: usUnits,
}

func (s System) unit(k Kind) unit {
	if u, ok := systems[s][k]; ok {
		return u
	}
	if u, ok := systems[Metric][k]; ok {
		return u
	}
	return unit{size: 1}
}

// Symbol returns a kind's unit for an axis, a column or a field. The empty Kind, a plain number, has none.
func (s System) Symbol(k Kind) string { return s.unit(k).symbol }

// Name returns a kind's unit in words, in the plural: "metres".
func (s System) Name(k Kind) string { return s.unit(k).name }

// Value returns the number that stands beside the system's symbol.
func (s System) Value(q Quantity) float64 { return q.Value / s.unit(q.Kind).size }

// Read is the inverse of Value: it takes a number that was typed in the system's unit.
func (s System) Read(k Kind, typed float64) Quantity { return k.Of(typed * s.unit(k).size) }

// Write returns a quantity for a page, where it stays on one line with its unit. number writes
// the digits of its [System.Rounded] value.
func (s System) Write(q Quantity, number func(float64) string) string {
	return s.join(number(s.Rounded(q)), "\u00a0", q.Kind)
}

func (s System) join(number, space string, k Kind) string {
	symbol := s.Symbol(k)
	if symbol == "" || strings.HasPrefix(symbol, "/") {
		return number + symbol
	}
	return number + space + symbol
}

// Quantity is a value in the unit in which its kind is held.
//
// As an argument of [Messagef] or of package fmt, it takes a verb for its number, and adds its
// unit: %.4g gives "52.28 hm³". With the flag #, as in %#g, it gives the number alone.
type Quantity struct {
	Value float64 `json:"value"`
	Kind  Kind    `json:"kind"`
}

// Of returns that much of a kind.
func (k Kind) Of(value float64) Quantity { return Quantity{value, k} }

// Format writes the quantity in metric units.
func (q Quantity) Format(f fmt.State, verb rune) { shown{quantity: q}.Format(f, verb) }

// Format writes the kind's metric unit.
func (k Kind) Format(f fmt.State, _ rune) { shown{quantity: Quantity{Kind: k}}.Format(f, unitVerb) }

// unitVerb stands in a template for a quantity's unit without its number.
const unitVerb = 'u'

// shown is a quantity whose system has been chosen.
type shown struct {
	quantity Quantity
	system   System
	// moreDigits are added to those of a converted figure.
	moreDigits int
}

func (s shown) Format(f fmt.State, verb rune) { _, _ = f.Write([]byte(s.text(f, verb))) }

func (s shown) text(f fmt.State, verb rune) string {
	switch kind := s.quantity.Kind; {
	case verb == unitVerb && f.Flag('#'):
		return s.system.Name(kind)
	case verb == unitVerb:
		return s.system.Symbol(kind)
	case verb == 's':
		verb = 'g'
	}
	number := s.number(f, verb)
	if f.Flag('#') {
		return number
	}
	return s.system.join(number, " ", s.quantity.Kind)
}

func (s shown) number(f fmt.State, verb rune) string {
	if !s.system.converts(s.quantity.Kind) {
		return fmt.Sprintf(strings.Replace(fmt.FormatString(f, verb), "#", "", 1), s.system.Value(s.quantity))
	}
	// The verb was chosen for a metric figure, and would write acre-feet as 6.885e+05.
	value := s.system.rounded(s.quantity, s.moreDigits)
	if digits, limited := f.Precision(); limited && verb == 'g' && digits < shownDigits && s.quantity.Kind != Level {
		value = roundTo(value, digits+s.moreDigits)
	}
	if size := math.Abs(value); size != 0 && (size < 1e-6 || size >= 1e15) {
		return fmt.Sprint(value)
	}
	return Significant(value, 12)
}
