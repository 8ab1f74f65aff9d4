package study

import (
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/strictjson"
)

// Parse reads an instance from JSON in UTF-8, UTF-16 or Windows-1252. It checks the spelling and
// the shape, and leaves the meaning to [Check]. The error is a [solver.FieldErrors].
func Parse(data []byte) (solver.Instance, error) {
	var instance solver.Instance
	err := strictjson.Decode(data, &instance)
	if err == nil {
		return instance, nil
	}
	if instance.Version > solver.FormatVersion {
		// The other faults are most likely fields that this release does not know yet.
		var faults solver.FieldErrors
		faults.Add("version", "This file has format %d, and this Forebay reads format %d. Upgrade Forebay.", instance.Version, solver.FormatVersion)
		err = faults
	}
	return solver.Instance{}, err
}
