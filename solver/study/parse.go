package study

import (
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/strictjson"
)

// Parse reads an instance from JSON in UTF-8, UTF-16 or Windows-1252. It checks the spelling and
// the shape, and leaves the meaning to [Check]. The error is a [solver.FieldErrors].
func Parse(data []byte) (solver.Instance, error) {
	var (
		instance solver.Instance
		faults   solver.FieldErrors
	)
	for _, fault := range strictjson.Decode(data, &instance) {
		faults = append(faults, solver.FieldError{Field: fault.Path, Message: fault.Message})
	}
	if faults == nil {
		return instance, nil
	}
	if instance.Version > solver.FormatVersion {
		// The other faults are most likely fields that this release does not know yet.
		faults = nil
		faults.Add("version", "This file has format %d, and this Forebay reads format %d. Upgrade Forebay.", instance.Version, solver.FormatVersion)
	}
	return solver.Instance{}, faults
}
