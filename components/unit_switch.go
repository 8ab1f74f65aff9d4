package components

import (
	"cmp"
	"context"
	"maps"
	"net/url"

	"github.com/forebay-hydro/forebay/solver/units"
)

// TypedUnitsField is the field in which a form names the units of its bare numbers.
const TypedUnitsField = "typed_in"

// UnitsFor returns the units in which this viewer reads a study whose own choice is study.
func UnitsFor(ctx context.Context, study units.Choice) units.System {
	return cmp.Or(viewerOf(ctx).Units, study).System()
}

// WithUnits returns a context in which upload panels, which know no study, are drawn in a system.
func WithUnits(ctx context.Context, system units.System) context.Context {
	viewer := viewerOf(ctx)
	viewer.Units = system.Choice()
	return WithViewer(ctx, viewer)
}

// typedUnitsQuery stands in for TypedUnits where a control has no form of its own.
func typedUnitsQuery(system units.System) string {
	return "?" + TypedUnitsField + "=" + string(system.Choice())
}

type queryKey struct{}

// WithQuery returns a context in which UnitSwitch keeps these fields of the page's address.
func WithQuery(ctx context.Context, query url.Values) context.Context {
	return context.WithValue(ctx, queryKey{}, query)
}

func unitAddress(ctx context.Context, to, from units.System) string {
	query := url.Values{}
	if kept, ok := ctx.Value(queryKey{}).(url.Values); ok {
		maps.Copy(query, kept)
	}
	query.Del("gaps")
	query.Del("units")
	if len(query) > 0 && !query.Has(TypedUnitsField) {
		query.Set(TypedUnitsField, string(from.Choice()))
	}
	query.Set("units", string(to.Choice()))
	return "?" + query.Encode()
}
