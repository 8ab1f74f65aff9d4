// Package entry fills and reads the fields for quantities on the pages of a run or a reservoir.
// A bare number is in the page's unit, and any other unit may be typed after it.
package entry

import (
	"math"
	"net/url"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// Reader is a typed.Reader that knows a study's own figures. Pages round those in US units, and one
// that is typed back stands for the figure itself: a full lake is not a little over its capacity,
// nor a level of the map just off the grid.
type Reader struct {
	typed.Reader
	known []units.Quantity
	table solver.LevelTable
	step  float64
}

// For returns the reader of a study's page.
func For(in solver.Instance, system units.System) Reader { return ForSite(in, 0, system) }

// ForSite returns the reader of what concerns one site of the valley, whose table its levels belong to.
func ForSite(in solver.Instance, site int, system units.System) Reader {
	lake := in.Valley()[site].Reservoir
	start := lake.Initial
	if site == 0 {
		_, start = in.Start()
	} else if in.Now != nil && site <= len(in.Now.SiteStorages) {
		start = in.Now.SiteStorages[site-1]
	}
	r := Reader{Reader: typed.Reader{Units: system, Currency: in.Currency}, table: lake.Table}
	r = r.Knowing(lake.Step, lake.Capacity, lake.Initial, start, lake.DeadStorage, lake.MaxRelease)
	for _, row := range lake.Table {
		r.known = append(r.known, units.Level.Of(row.Level))
	}
	for _, g := range in.Guarantees {
		if in.SiteNamed(g.Site) != site {
			continue
		}
		floor, ceiling := g.Limits(lake.Table)
		for _, limit := range []*float64{floor, ceiling} {
			if limit != nil {
				r = r.Knowing(r.step, *limit)
			}
		}
	}
	return r
}

// Knowing returns a reader that also knows these storages, and those on a grid of that step.
func (r Reader) Knowing(step float64, storages ...float64) Reader {
	r.step, r.known = step, slices.Clip(r.known)
	for _, storage := range storages {
		if r.known = append(r.known, units.Volume.Of(storage)); len(r.table) > 0 {
			r.known = append(r.known, units.Level.Of(r.table.Level(storage)))
		}
	}
	return r
}

// Quantity reads one of the kinds that a field takes. A bare number is of the first.
func (r Reader) Quantity(text string, kinds ...units.Kind) (units.Quantity, error) {
	if kinds[0] == "" {
		number, err := r.Money(text)
		return units.Quantity{Value: number}, err
	}
	q, err := r.Reader.Quantity(text, kinds...)
	if err != nil {
		return q, err
	}
	known := r.known
	if q.Kind == units.Volume && r.step > 0 {
		known = append(slices.Clip(known), units.Volume.Of(typed.Round(math.Round(q.Value/r.step)*r.step, 14)))
	}
	asTyped := units.US.Value(q)
	for _, k := range known {
		if k.Kind == q.Kind && math.Abs(units.US.Rounded(k)-asTyped) <= 1e-12*math.Abs(asTyped) {
			return k, nil
		}
	}
	return q, nil
}

// LakeKinds are those that say how full the lake is: a storage, or a level if it has a table. Bare comes first.
func (r Reader) LakeKinds(bare units.Kind) []units.Kind {
	switch {
	case len(r.table) == 0:
		return []units.Kind{units.Volume}
	case bare == units.Level:
		return []units.Kind{units.Level, units.Volume}
	}
	return []units.Kind{units.Volume, units.Level}
}

// Stored returns the storage at a level, and any other quantity's own value. A level off the table is a fault of field.
func (r Reader) Stored(field string, q units.Quantity) (_ float64, faults solver.FieldErrors) {
	if q.Kind != units.Level {
		return q.Value, faults
	}
	if low, high := r.table[0].Level, r.table[len(r.table)-1].Level; q.Value < low || q.Value > high {
		faults.Add(field, "The level must be from %#g to %g.", units.Level.Of(low), units.Level.Of(high))
	}
	return r.table.Storage(q.Value), faults
}

// Water reads what flows in over a period: a volume, or a mean flow if the period's seconds are known.
// A bare number is of the given kind. It returns hm³.
func (r Reader) Water(text string, bare units.Kind, seconds float64) (float64, error) {
	kinds := []units.Kind{units.Volume}
	if bare == units.Flow {
		kinds = []units.Kind{units.Flow, units.Volume}
	} else if seconds > 0 {
		kinds = append(kinds, units.Flow)
	}
	q, err := r.Reader.Quantity(text, kinds...)
	return Over(q, seconds), err
}

// Over returns the volume of a flow over that many seconds, and any other quantity's own value.
func Over(q units.Quantity, seconds float64) float64 {
	if q.Kind != units.Flow {
		return q.Value
	}
	return typed.Round(q.Value*seconds/1e6, 12)
}

// Text writes a quantity for a field, as the bare number that its page shows.
func Text(system units.System, q units.Quantity) string {
	value := system.Rounded(q)
	if system == units.US && math.Abs(value) >= 1e4 && math.Abs(value) < 1e12 {
		return strings.Replace(format.Exact(value), "−", "-", 1)
	}
	return typed.Format(value)
}

// TypedIn returns the units of the page that a form was filled in on, if it says, and else those given.
func TypedIn(form url.Values, otherwise units.System) units.System {
	if named := units.Choice(form.Get(components.TypedUnitsField)); named.Valid() {
		return named.System()
	}
	return otherwise
}

// Carry brings a form to a page of other units than it was filled in on. Each bare number in the
// fields, whose kinds are given, gets its unit, and so keeps its meaning.
func Carry(form url.Values, to units.System, fields map[string]units.Kind) {
	from := TypedIn(form, to)
	for name, kind := range fields {
		if symbol := from.Symbol(kind); symbol != to.Symbol(kind) {
			form.Set(name, Spelt(form.Get(name), symbol))
		}
	}
	form.Set(components.TypedUnitsField, string(to.Choice()))
}

// Spelt puts a unit after a bare number, or after each one of a list.
func Spelt(text, symbol string) string {
	items := []string{strings.TrimSpace(text)}
	if _, err := typed.Number(items[0], typed.Point); err != nil {
		if list, err := typed.Items(items[0]); err == nil && len(list) > 0 {
			items = list
		}
	}
	for i, item := range items {
		if _, unit := typed.CutUnit(item); unit == "" && strings.ContainsAny(item, "0123456789") {
			items[i] += " " + symbol
		}
	}
	return strings.Join(items, "; ")
}
