// Package reservoirform fills and reads the forms on a saved reservoir's page.
package reservoirform

import (
	"strings"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/entry"
)

// reader puts what it cannot read among its form's faults.
type reader struct {
	*components.TypedForm
	entry entry.Reader
}

func (r reader) text(name string) string { return strings.TrimSpace(r.Values.Get(name)) }

func (r reader) note(name string, err error) {
	if err != nil {
		r.Faults.Add(name, "%v", err)
	}
}

// number is nil for a control that is empty or cannot be read.
func (r reader) number(name string, kind units.Kind) *float64 {
	if r.text(name) == "" {
		return nil
	}
	q, err := r.entry.Quantity(r.text(name), kind)
	if r.note(name, err); err != nil {
		return nil
	}
	return &q.Value
}

func (r reader) quantities(name string, kinds ...units.Kind) []units.Quantity {
	if r.text(name) == "" {
		return nil
	}
	all, err := r.entry.Quantities(r.text(name), kinds...)
	r.note(name, err)
	return all
}

func (r reader) prices(name string) (values []float64) {
	for _, q := range r.quantities(name, units.PerEnergy) {
		values = append(values, q.Value)
	}
	return values
}

// within reports whether a fault's path is that of a field, or of a part of it.
func within(path, field string) bool {
	return path == field || strings.HasPrefix(path, field+".") || strings.HasPrefix(path, field+"[")
}
