package main

import (
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

type unitsFlag struct {
	Units *units.Choice `enum:"metric,us" placeholder:"UNITS" help:"Write in metric or us units (default: the instance's). JSON is always metric."`
}

// choose overrules the instance's units, if the flag was given.
func (f unitsFlag) choose(instance *solver.Instance) {
	if f.Units != nil {
		instance.Units = *f.Units
	}
}
