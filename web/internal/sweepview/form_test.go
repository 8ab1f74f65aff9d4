package sweepview

import (
	"net/url"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

func firstRange(field, from, to, count string) url.Values {
	return url.Values{"parameters[0].field": {field}, "parameters[0].from": {from}, "parameters[0].to": {to}, "parameters[0].count": {count}}
}

func TestEachParameterComesWithARangeThatCanBeSolved(t *testing.T) {
	solvable := func(in solver.Instance) error { _, err := study.Check(in); return err }
	for _, example := range study.Examples() {
		for _, system := range []units.System{units.Metric, units.US} {
			form := NewForm("run", example.Instance, system)
			for i, c := range form.Choices {
				if form.parameters[i].Value == 0 && c.To == "" {
					continue // a cost that is not charged gives no scale
				}
				grid, faults := form.Read(firstRange(c.Field, c.From, c.To, c.Count))
				if faults != nil {
					t.Fatalf("%s, %+v: %v", example.Slug, c, faults)
				}
				if err := grid.Check(example.Instance, solvable); err != nil {
					t.Errorf("%s, %+v: %v", example.Slug, c, err)
				}
			}
		}
	}
}

func TestARangeIsReadInTheReadersUnitsUnlessItNamesItsOwn(t *testing.T) {
	const level = "guarantees[0].min_level"
	form := NewForm("run", study.Examples()[1].Instance, units.US)
	if c := form.Choices[1]; c.Field != level || c.Unit != "ft" || c.From != "2496" || c.To != "2559" {
		t.Errorf("760.5 to 780 m are offered as %+v", c)
	}
	if c := form.Choices[2]; c.Field != "guarantees[0].shortfall_cost" || c.Unit != "EUR per af" {
		t.Errorf("a cost is offered as %+v", c)
	}
	if grid, faults := form.Read(firstRange(level, "2500", "775 m", "3")); faults != nil || grid[0].From != 762 || grid[0].To != 775 {
		t.Errorf("got %+v and %v", grid, faults)
	}
	if _, faults := form.Read(firstRange(level, "2500", "90 cfs", "3")); len(faults) != 1 || faults[0].Field != "parameters[0].to" {
		t.Errorf("a flow for a level gives %v", faults)
	}
}
