package history

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/unit"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

var waterUnits = []Choice{
	{Value: "m3/s", Label: "cubic metres a second"},
	{Value: "l/s", Label: "litres a second"},
	{Value: "cfs", Label: "cubic feet a second"},
	{Value: "kcfs", Label: "thousand cubic feet a second"},
	{Value: "ML/day", Label: "megalitres a day"},
	{Value: "hm3", Label: "million cubic metres in each row"},
	{Value: "dam3", Label: "thousand cubic metres in each row"},
	{Value: "m3", Label: "cubic metres in each row"},
	{Value: "af", Label: "acre-feet in each row"},
	{Value: "taf", Label: "thousand acre-feet in each row"},
	{Value: "maf", Label: "million acre-feet in each row"},
}

var priceUnits = []Choice{
	{Value: "per MWh", Label: "currency per MWh"},
	{Value: "per kWh", Label: "currency per kWh"},
	{Value: "ct/kWh", Label: "hundredths of the currency per kWh"},
}

// measure is a unit with the currency that it names, if any.
type measure struct {
	unit.Unit
	currency string
}

func findUnit(kind Kind, text string) (m measure, found bool) {
	if kind == Price {
		m.Unit, m.currency, found = unit.Price(text)
	} else {
		m.Unit, found = unit.Water(text)
	}
	return m, found
}

// headingUnit finds the unit in a column's headings, from the one nearest the data.
func headingUnit(kind Kind, c layout.Column) (measure, bool) {
	for _, text := range slices.Backward(c.Texts()) {
		if m, found := findUnit(kind, text); found {
			return m, true
		}
	}
	return measure{}, false
}

// otherUnit returns the unit of a column that measures something other than kind.
func otherUnit(kind Kind, c layout.Column) string {
	if _, found := headingUnit(kind, c); found {
		return ""
	}
	for _, text := range c.Texts() {
		if name := unit.Other(text); name != "" {
			return name
		}
	}
	other := Price
	if kind == Price {
		other = Inflow
	}
	m, _ := headingUnit(other, c)
	return m.Name
}

var unitWords = word.NewSet("unit units unité unités einheit enhet unidad unidade unità in en")

// statedUnit looks for a column's unit in its headings, in a column of units, and in the lines
// above the table. It returns nil where the file does not say.
func (s *source) statedUnit(c layout.Column) (*measure, error) {
	if m, found := headingUnit(s.Kind, c); found {
		return &m, nil
	}
	if otherUnit(s.Kind, c) != "" {
		return nil, nil
	}
	for _, other := range s.table.Columns {
		values := s.table.Distinct(other, 2)
		if other.Timing || len(values) == 0 || len(values[0]) > 30 {
			continue
		}
		if m, found := findUnit(s.Kind, values[0]); found && len(values) == 1 {
			return &m, nil
		} else if found {
			return nil, ask.New(ask.Where, s.filters(other), "the rows come in several units, such as %s and %s", ask.Quote(values[0]), ask.Quote(values[1]))
		}
	}
	var stated *measure
	line := 0
	const searched = 200
	for _, row := range s.table.Preamble[:min(len(s.table.Preamble), searched)] {
		text := strings.Join(row.Cells, " ")
		m, found := findUnit(s.Kind, text)
		// A volume in a title may be the lake's capacity.
		if !found || s.Kind == Inflow && !m.Rate && !m.Monthly && !unitWords.In(text) && !strings.ContainsAny(text, "([") {
			continue
		}
		if stated != nil && stated.Unit != m.Unit {
			return nil, nil
		}
		stated, line = &m, row.Line
	}
	if stated != nil && s.Unit == "" {
		s.note("The unit, %s, was taken from line %d.", stated.Name, line)
	}
	return stated, nil
}

// settleUnits gives every column its unit. The option overrides the files, unless some of the
// columns state no unit: then it is the answer for those alone.
func settleUnits(columns []*column, o settings) error {
	given, isGiven := findUnit(o.Kind, o.Unit)
	allStated := !slices.ContainsFunc(columns, func(c *column) bool { return c.stated == nil })
	for _, c := range columns {
		other := otherUnit(o.Kind, c.Column)
		switch {
		case c.stated != nil && (!isGiven || !allStated):
			c.unit = *c.stated
		case isGiven:
			c.unit = given
			if c.stated != nil && (c.stated.Factor != given.Factor || c.stated.Rate != given.Rate) {
				c.source.note("The file says %s, but was read in %s as asked.", c.stated.Name, given.Name)
			}
			if c.stated != nil && given.currency == "" {
				c.unit.currency = c.stated.currency
			}
		case other != "":
			return c.source.blame(ask.New(ask.Unit, fixedChoices(o.Kind)[ask.Unit],
				"column %s is in %s, which is not a unit of %s; choose another column, or give a unit and a scale that convert it", ask.Quote(c.Label()), other, o.Kind))
		case o.Kind == Price:
			c.unit.Unit = unit.PerMWh
			c.source.note("The file states no unit, so its prices were taken to be per MWh.")
		default:
			return c.source.blame(ask.New(ask.Unit, waterUnits, "the file does not state the unit of column %s", ask.Quote(c.Label())))
		}
		if c.unit.Monthly && c.line.Step != 0 {
			return c.source.blame(ask.New(ask.Unit, waterUnits, "the unit is %s, but the rows are %s", c.unit.Name, c.line.StepName()))
		}
		if first := columns[0].unit.currency; first != "" && c.unit.currency != "" && first != c.unit.currency {
			return c.source.blame(fmt.Errorf("its prices are in %s, and those of %s in %s", c.unit.currency, columns[0].source.name, first))
		}
	}
	return nil
}
