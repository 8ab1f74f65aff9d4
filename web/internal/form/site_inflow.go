package form

import (
	"regexp"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	ownRecordField = "inflow.recorded"
	ownTableField  = "inflow.typed"
	// ownInflowsPart ends the name of a cell of that table.
	ownInflowsPart = "own_inflows"
)

// ownInflow is the water that reaches a site from no other.
type ownInflow struct {
	factor              float64
	isRecorded, isTyped bool
	record              solver.Series
	// values[period][regime] has one for each value of the main inflow, or none where the factor gives them.
	values [][][]float64
}

func (o *ownInflow) size(isTyped bool, table periodTable) {
	if o.isTyped = isTyped; isTyped {
		for _, p := range table.periods {
			o.values = append(o.values, make([][]float64, len(p.laws)))
		}
	}
}

// ownInflowOf is that of the instance's site i.
func ownInflowOf(site solver.Site, i int, table periodTable) ownInflow {
	o := ownInflow{factor: site.InflowFactor, isRecorded: site.Inflow != nil}
	if o.isRecorded {
		o.record = *site.Inflow
	}
	givesSites := func(row law) bool { return row.sites != nil }
	if o.size(slices.ContainsFunc(table.periods, func(p period) bool { return slices.ContainsFunc(p.laws, givesSites) }), table); !o.isTyped {
		return o
	}
	for t, p := range table.periods {
		for r, row := range p.laws {
			for j, inflows := range row.sites[:min(len(row.sites), len(row.inflow.Values))] {
				value := o.factor * row.inflow.Values[j]
				if i < len(inflows) {
					value = inflows[i]
				}
				o.values[t][r] = append(o.values[t][r], value)
			}
		}
	}
	return o
}

// addSiteInflows gives all the sites their inflows in each row in which one of them has typed its own.
func (table *periodTable) addSiteInflows(sites []*siteDraft) {
	for t, p := range table.periods {
		for r := range p.laws {
			row := &p.laws[r]
			row.sites = nil
			if !slices.ContainsFunc(sites, func(s *siteDraft) bool { return s.inflow.isTyped && len(s.inflow.values[t][r]) > 0 }) {
				continue
			}
			for j, main := range row.inflow.Values {
				inflows := make(solver.PerSite, len(sites))
				for i, s := range sites {
					if inflows[i] = s.inflow.factor * main; s.inflow.isTyped && j < len(s.inflow.values[t][r]) {
						inflows[i] = s.inflow.values[t][r][j]
					}
				}
				row.sites = append(row.sites, inflows)
			}
		}
	}
}

// siteInflowPath finds a site's inflow in a law, whose fault stands in the site's own table.
var siteInflowPath = regexp.MustCompile(`^(stages.*)\.(?:outcomes\[\d+\]\.site_inflows|site_inflows\[\d+\])\[(\d+)\]$`)

func ownInflowGroup(d *draft, s *siteDraft) group {
	o := &s.inflow
	return group{id: "own-inflow", title: "An inflow of its own", folded: true, groups: []group{
		{id: "own-recorded", when: when(sourceField, fromRecords), fields: []field{
			{name: ownRecordField, label: "It has a record of its own", bind: checkbox(&o.isRecorded),
				help: "In place of a share. The years that it has in common with the main record link the two."},
			{name: "inflow", label: "Inflow record", when: whenTicked(ownRecordField), missing: "Upload or paste a record of its inflows.", bind: record(&o.record)},
		}},
		{id: "own-typed", when: when(sourceField, "", fromTable),
			fields: []field{{name: ownTableField, label: "Type its inflows by period", reshapes: true, bind: checkbox(&o.isTyped),
				help: "One for each value of the main inflow, in the same order. An empty row takes the share."}},
			groups: []group{{id: "own-values", redrawn: true, table: ownInflowTable(d, o)}}},
	}}
}

func ownInflowTable(d *draft, o *ownInflow) *table {
	if !o.isTyped {
		return nil
	}
	own := &table{caption: "Own inflows", columns: []column{{title: "Period"}, {title: "Inflows, {volume}", wide: true}}}
	for t, p := range d.periods.periods {
		for r := range p.laws {
			where, values := d.periods.periodLabel(t), &o.values[t][r]
			paths := []string{lawName(t, r, ownInflowsPart)}
			if len(d.periods.regimes.Names) > 0 {
				where += ", " + d.periods.regimeLabel(r)
				paths = append(paths, cellName(cellName("stages", t)+".regimes", r)+"."+ownInflowsPart)
			}
			own.rows = append(own.rows, []field{heading(where), {
				name: paths[0], label: "Own inflows, " + where, placeholder: "By its share", paths: paths, bind: d.inflows(values, t),
				check: func() error {
					if given, main := len(*values), len(p.laws[r].inflow.Values); given > 0 && main > 0 && given != main {
						return typed.Errorf("Give one for each of the main inflow's %d values, not %d.", main, given)
					}
					return nil
				},
			}})
		}
	}
	return own
}
