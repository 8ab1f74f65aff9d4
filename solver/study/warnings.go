package study

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/units"
)

func (r *Report) warn(m units.Message) {
	r.Warnings = append(r.Warnings, m.String())
	if len(m.Quantities) > 0 {
		r.WarningMessages = append(r.WarningMessages, m)
	}
}

// WarningsIn words the warnings in a reader's units.
func (r *Report) WarningsIn(system units.System) []string {
	worded := slices.Clone(r.Warnings)
	for i, warning := range worded {
		if system != units.Metric {
			worded[i] = system.Word(r.unworded(warning))
		}
	}
	return worded
}

// unworded returns a warning with its quantities, which the first releases did not store.
func (r *Report) unworded(warning string) units.Message {
	if k := slices.IndexFunc(r.WarningMessages, func(m units.Message) bool { return m.String() == warning }); k >= 0 {
		return r.WarningMessages[k]
	}
	return units.Recover(warning)
}
