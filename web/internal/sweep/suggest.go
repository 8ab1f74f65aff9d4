package sweep

import (
	"cmp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Span suggests a range around the parameter's value, within what the instance allows. Its ends are
// equal where there is nothing to go by.
func (p Parameter) Span(in solver.Instance) (from, to float64) {
	lake, field := in.Valley()[p.Site].Reservoir, strings.TrimPrefix(p.Field, solver.SitePath(p.Site))
	switch {
	case p.Unit == "%":
		return 0.5, 0.95
	case p.Kind == units.PerVolume && field != "final_value.coefficient":
		return 0, 2 * p.Value
	case field == "reservoir.capacity" && len(lake.Table) > 0:
		// The table ends with the lake, which must still hold its start, its rule curve and its promises.
		from = max(0.75*p.Value, lake.Initial)
		if practice := in.Valley()[p.Site].Practice; practice != nil && len(practice.RuleCurve) > 0 {
			from = max(from, slices.Max(practice.RuleCurve))
		}
		for _, g := range in.Guarantees {
			if in.SiteNamed(g.Site) != p.Site {
				continue
			}
			floor, ceiling := g.Limits(lake.Table)
			if highest := cmp.Or(ceiling, floor); highest != nil {
				from = max(from, *highest)
			}
		}
		return from, p.Value
	case field == "reservoir.capacity":
		return p.Value, 1.5 * p.Value
	case p.Kind == units.Level && len(lake.Table) > 0:
		return within(p.Value, lake.Table[0].Level, lake.Table.Level(lake.Capacity))
	case strings.HasSuffix(field, "storage") || strings.HasPrefix(field, "now.site_storages") || field == "reservoir.initial":
		return within(p.Value, lake.DeadStorage, lake.Capacity)
	}
	return min(0.75*p.Value, 1.25*p.Value), max(0.75*p.Value, 1.25*p.Value)
}

// within goes a quarter of the way from lowest to highest on each side of a value.
func within(value, lowest, highest float64) (from, to float64) {
	reach := (highest - lowest) / 4
	return max(lowest, value-reach), min(highest, value+reach)
}
