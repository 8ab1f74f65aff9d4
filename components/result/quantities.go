package result

import (
	"math"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Unit names the reader's unit for a kind of quantity. That of a rate has the currency: €/MWh.
func (v View) Unit(kind units.Kind) string {
	symbol := v.Units.Symbol(kind)
	each, isRate := strings.CutPrefix(symbol, "/")
	switch {
	case !isRate:
		return symbol
	case v.Instance.Currency == "":
		return "per " + each
	}
	return format.Symbol(v.Instance.Currency) + symbol
}

// shown converts a figure of the report to the reader's unit, for a text.
func (v View) shown(kind units.Kind, value float64) float64 { return v.Units.Rounded(kind.Of(value)) }

// exact does so for data, which keep all their digits.
func (v View) exact(kind units.Kind, value float64) float64 { return v.Units.Value(kind.Of(value)) }

// column heads a table's column of v.number.
func (v View) column(name string, kind units.Kind) string { return withUnit(name, v.Unit(kind)) }

func (v View) number(kind units.Kind, value float64) chart.Cell {
	return chart.Num(v.exact(kind, value))
}

func (v View) axis(name string, kind units.Kind) chart.Axis {
	axis := chart.Measuring(name, kind, v.Units)
	axis.Unit = v.Unit(kind)
	return axis
}

func (v View) volumeAxis(name string) chart.Axis {
	axis := v.axis(name, units.Volume)
	axis.Min = new(0.0)
	return axis
}

func (v View) volume(hm3 float64) string { return v.Units.Write(units.Volume.Of(hm3), format.Number) }

// tenths writes a volume with at most one decimal, unless it is below 1. Acre-feet keep four digits.
func (v View) tenths(hm3 float64) string {
	return v.Units.Write(units.Volume.Of(hm3), func(shown float64) string {
		if shown < 1 {
			return format.Number(shown)
		}
		if v.Units == units.US {
			shown = toDigits(shown, 4)
		}
		return format.Number(math.Round(shown*10) / 10)
	})
}

// roughVolume writes a volume to about three digits of the capacity.
func (v View) roughVolume(hm3 float64) string {
	return v.roughNumber(hm3) + "\u00a0" + v.Unit(units.Volume)
}

// roughNumber is roughVolume without the unit.
func (v View) roughNumber(hm3 float64) string {
	return v.Units.Fixed(units.Volume.Of(hm3), v.volumeDecimals())
}

// briefly writes a number to three digits. A metric one that has more is written whole.
func (v View) briefly(kind units.Kind, value float64) string {
	if v.Units == units.Metric {
		return units.Significant(value, 3)
	}
	return format.Exact(toDigits(v.exact(kind, value), 3))
}

// ratePerVolume rounds a price of water as an amount, unless it is too small for that, as one per acre-foot may be.
func (v View) ratePerVolume(perHm3 float64) string {
	shown := v.shown(units.PerVolume, perHm3)
	if shown < 0.1 {
		return v.rate(toDigits(shown, 3))
	}
	return v.money(shown)
}

// toDigits rounds x to that many significant digits.
func toDigits(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

// columnVolume writes a volume as finely as that many decimals of a hm³, but never some water as none.
func (v View) columnVolume(hm3 float64, decimals int) string {
	number := v.Units.Fixed(units.Volume.Of(hm3), decimals)
	if hm3 > 1e-9 && strings.Trim(number, "0.") == "" {
		number = "<" + v.Units.Fixed(units.Volume.Of(math.Pow10(-decimals)), decimals)
	}
	return number + "\u00a0" + v.Unit(units.Volume)
}

// volumeDecimals suits volumes to the lake's size: about three digits for its capacity. They are
// those of a hm³, as [units.System.Fixed] takes them.
func (v View) volumeDecimals() int {
	if !v.isLake() {
		v = v.At(0)
	}
	return max(2-int(math.Floor(math.Log10(v.Lake().Capacity))), 0)
}

// level writes a storage, after its level if the lake has a table: "775 m (890 hm³)".
func (v View) level(storage float64) string {
	if len(v.Lake().Table) == 0 {
		return v.volume(storage)
	}
	return v.elevation(storage) + " (" + v.volume(storage) + ")"
}

// storageCell has a storage, with its level beside it.
func (v View) storageCell(storage float64) Cell {
	return Cell{Text: v.roughVolume(storage), Aside: v.elevation(storage)}
}

// elevation writes the level of a storage, or nothing if the lake has no table.
func (v View) elevation(storage float64) string {
	table := v.Lake().Table
	if len(table) == 0 {
		return ""
	}
	level := v.exact(units.Level, table.Level(storage))
	// A level that was typed keeps its hundredths, as does any level of a shallow lake.
	rounded := math.Round(level*100) / 100
	if math.Abs(level-rounded) > 1e-6 && table[len(table)-1].Level-table[0].Level > 10 {
		rounded = math.Round(level*10) / 10
	}
	return format.Exact(rounded) + "\u00a0" + v.Unit(units.Level)
}
