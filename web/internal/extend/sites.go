package extend

import (
	"fmt"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

const sitesField = "site_inflows"

// SiteField is the path of one of an Addition's SiteInflows.
func SiteField(i int) string { return fmt.Sprintf("%s[%d]", sitesField, i) }

// mergeSites appends to the own records of sites, which is a copy of the instance's list.
func (m *merger) mergeSites(in solver.Instance, sites []solver.Site, given []*solver.Series) (tallies []*Tally) {
	if len(given) > 0 && len(given) != len(sites) {
		m.faults.Add(sitesField, "Give an entry for each of the sites besides the main lake, with null for none: there are %d, not %d.", len(sites), len(given))
		return nil
	}
	tallies = append(tallies, make([]*Tally, len(given))...)
	for i, series := range given {
		name := in.SiteLabel(i + 1)
		if series == nil {
			continue
		} else if sites[i].Inflow == nil {
			m.faults.Add(SiteField(i), "“%s” has no record of its own to append to.", name)
			continue
		}
		own, record := merger{replace: m.replace, today: m.today}, *sites[i].Inflow
		tallies[i], sites[i].Inflow = own.merge(history.Inflow, &record, series), &record
		for _, fault := range own.faults {
			fault.Field = SiteField(i) + strings.TrimPrefix(fault.Field, string(history.Inflow))
			m.faults = append(m.faults, fault)
		}
		for _, warning := range own.warnings {
			m.warn("%s: %s", name, warning)
		}
	}
	return tallies
}
