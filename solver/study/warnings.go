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

// WarningsIn words the warnings in a reader's units. One that was stored without its quantities stays as it is.
func (r *Report) WarningsIn(system units.System) []string {
	worded := slices.Clone(r.Warnings)
	for i, warning := range worded {
		if k := slices.IndexFunc(r.WarningMessages, func(m units.Message) bool { return m.String() == warning }); k >= 0 {
			worded[i] = system.Word(r.WarningMessages[k])
		}
	}
	return worded
}
