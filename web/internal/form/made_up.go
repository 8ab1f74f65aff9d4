package form

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
)

// The boxes that call a study's inflows and prices made up, one for each source.
const (
	tableMadeUpField   = "synthetic"
	recordsMadeUpField = "history.synthetic"
)

// printsName names the hidden field with the fingerprints of the values that a box came ticked for.
// The page empties it when the box is set by hand.
func printsName(box string) string { return box + ".prints" }

// printsField lets a box count only for as long as one of the rows or records that it came with is left.
func printsField(d *draft, box string) field {
	return field{name: printsName(box),
		bind: binding{control: studyform.Hidden, format: func() string {
			if !d.base.Synthetic {
				return ""
			}
			return strings.Join(d.prints(), " ")
		}},
		check: func() error {
			given := strings.Fields(d.form.text(printsName(box)))
			if len(given) > 0 && !slices.ContainsFunc(d.prints(), func(one string) bool { return slices.Contains(given, one) }) {
				d.base.Synthetic = false
			}
			return nil
		}}
}

// prints has a fingerprint for each record, or each list of the table. They are rounded, to outlast a change of units.
func (d *draft) prints() (prints []string) {
	add := func(values []float64) {
		prints = append(prints, fmt.Sprintf("%.8s", fingerprint(fmt.Sprintf("%.3g", values))))
	}
	if d.source == fromRecords {
		for _, series := range []solver.Series{d.history.Inflow, d.history.Price} {
			var values []float64
			for _, period := range series.Periods {
				if period.Value != nil {
					values = append(values, *period.Value)
				}
			}
			add(values)
		}
		return prints
	}
	// The first rows tell as much as all, and a long table would swell the page.
	for _, p := range d.periods.periods[:min(len(d.periods.periods), weeks)] {
		add(p.laws[0].inflow.Values)
		add(p.laws[0].price.Values)
	}
	return prints
}

// forgetMadeUp unticks a box that no longer counts, and returns the names of the controls that it emptied.
func (f *Form) forgetMadeUp() []string {
	box := tableMadeUpField
	if f.text(sourceField) == fromRecords {
		box = recordsMadeUpField
	}
	if f.text(box) == "" || f.text(printsName(box)) == "" || f.read(func(string, string) {}).base.Synthetic {
		return nil
	}
	f.values.Del(box)
	f.values.Del(printsName(box))
	return []string{box, printsName(box)}
}

// isMadeUpTable is true of the table's fold while it holds nobody's own figures, and need not be open.
func (f *Form) isMadeUpTable(g group) bool {
	return g.id == "periods" && f.text(tableMadeUpField) != "" && f.text(printsName(tableMadeUpField)) != ""
}
