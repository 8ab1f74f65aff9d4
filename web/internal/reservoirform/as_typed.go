package reservoirform

import (
	"maps"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/entry"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// typedPrefix tells an outlook's texts from those that the study form keeps in the same instance.
const typedPrefix = "outlook."

// quantityFields gives the kind of a bare number in each field whose unit depends on the reader.
func (o *Outlook) quantityFields() map[string]units.Kind {
	kinds := map[string]units.Kind{inflowsField: units.Volume}
	for _, lake := range o.lakes() {
		kinds[lake.Control] = o.bareKind(lake)
	}
	for _, percent := range exceedances {
		kinds[volumeField(percent)] = units.Volume
	}
	return kinds
}

// Typed returns the entries that have a unit, for the outlook to keep.
func (o *Outlook) Typed() (all []solver.TypedText) {
	const longest = 1000
	for _, name := range slices.Sorted(maps.Keys(o.quantityFields())) {
		text := strings.TrimSpace(o.Values.Get(name))
		if !typed.HasUnit(text) || len(text) > longest || strings.ContainsAny(text, "\t\r\n") {
			continue
		}
		// A list may have bare numbers too, whose unit a later reader may not share.
		if items, _ := typed.Items(text); name == inflowsField && slices.ContainsFunc(items, func(item string) bool { return !typed.HasUnit(item) }) {
			text = entry.Spelt(text, o.Units.Symbol(units.Volume))
		}
		all = append(all, solver.TypedText{Field: typedPrefix + name, Text: text})
	}
	return all
}

// WithTyped returns an instance's typed texts, with these in place of any that it has from another outlook.
func WithTyped(kept, outlook []solver.TypedText) []solver.TypedText {
	stale := func(one solver.TypedText) bool { return strings.HasPrefix(one.Field, typedPrefix) }
	return slices.Concat(slices.DeleteFunc(slices.Clone(kept), stale), outlook)
}

func (o *Outlook) showAsTyped(outlook solver.Instance) {
	moved := func(lake components.OutlookLake) bool { return sameSite(o.Saved, lake.Site, outlook) != lake.Site }
	for _, one := range outlook.Typed {
		if strings.HasPrefix(one.Field, typedPrefix+"now.site_storages") && slices.ContainsFunc(o.lakes()[1:], moved) {
			continue
		}
		// A field that is empty has been left out, as a level is once the lake has lost its table.
		if name, ours := strings.CutPrefix(one.Field, typedPrefix); ours && o.Values.Get(name) != "" {
			o.Values.Set(name, one.Text)
		}
	}
}
