package solver

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/units"
)

// gauge checks numbers of one kind, so that those in its messages follow the reader's units.
// Each check reports whether the value is sound, and records a fault that starts with the subject if not.
type gauge struct {
	into *FieldErrors
	kind units.Kind
	// ending, if set, is the kind whose unit ends the subject: "The energy per" hm³.
	ending units.Kind
}

func (c *checker) of(kind units.Kind) gauge { return gauge{into: &c.faults, kind: kind} }

func (g gauge) endingIn(unit units.Kind) gauge {
	g.ending = unit
	return g
}

func (g gauge) refuse(field, subject, format string, values ...float64) bool {
	args := []any{subject}
	if g.ending != "" {
		args[0] = units.Messagef("%s %s", subject, g.ending)
	}
	for _, value := range values {
		args = append(args, g.kind.Of(value))
	}
	g.into.Add(field, "%s "+format, args...)
	return false
}

func (g gauge) within(field, subject string, value, low, high float64) bool {
	switch {
	case math.IsNaN(value) || math.Abs(value) > maxMagnitude:
		return g.refuse(field, subject, "is not a usable number: %#g.", value)
	case value < 0 && low == 0:
		return g.refuse(field, subject, "cannot be negative, but is %#.10g.", value)
	case value < low:
		return g.refuse(field, subject, "must be at least %#.10g, but is %#.10g.", low, value)
	case value > high:
		return g.refuse(field, subject, "must be at most %#.10g, but is %#.10g.", high, value)
	}
	return true
}

func (g gauge) finite(field, subject string, value float64) bool {
	return g.within(field, subject, value, -maxMagnitude, maxMagnitude)
}

func (g gauge) nonNegative(field, subject string, value float64) bool {
	return g.within(field, subject, value, 0, maxMagnitude)
}

func (g gauge) positive(field, subject string, value float64) bool {
	if value <= 0 {
		return g.refuse(field, subject, "must be above 0.")
	}
	return g.finite(field, subject, value)
}
