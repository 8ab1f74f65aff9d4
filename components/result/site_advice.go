package result

import (
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// This file words what every site does in one stage, for Release now and for an outlook.

// wordsBySite reports whether there is more to say than one release.
func (v View) wordsBySite(sites []solver.SiteAdvice) bool {
	return len(sites) > 1 || slices.ContainsFunc(sites, func(s solver.SiteAdvice) bool { return s.Pumped > spillNoise })
}

func (v View) everyRelease(period string, sites []solver.SiteAdvice) string {
	return "In " + period + ", " + v.deeds(sites) + "."
}

// deeds has each site's release or what it pumps, and any spill.
func (v View) deeds(sites []solver.SiteAdvice) string {
	var releases, pumped, spills, deeds []string
	for site, s := range sites {
		at, from := v.At(site), " from "
		if !at.isLake() {
			from = " at "
		}
		if s.Pumped > spillNoise {
			pumped = append(pumped, v.tenths(s.Pumped)+" up into "+at.theLake())
		} else {
			releases = append(releases, v.amount(s.Release)+from+at.theLake())
		}
		if s.Spill > spillNoise {
			spills = append(spills, v.tenths(s.Spill)+" spill"+v.either("", " at "+at.theLake()))
		}
	}
	if releases != nil {
		deeds = append(deeds, "release "+format.List(releases))
		if len(v.demands()) > 0 {
			deeds[0] += ", beyond other users' water"
		}
	}
	if pumped != nil {
		deeds = append(deeds, "pump "+format.List(pumped))
	}
	if spills != nil {
		deeds = append(deeds, "let "+format.List(spills))
	}
	return strings.Join(deeds, "; ")
}

// lakesAfter says where a stage leaves each lake.
func (v View) lakesAfter(main float64, sites []solver.SiteAdvice) string {
	lakes := []string{v.theLake() + " at " + v.level(main)}
	for _, lake := range v.others() {
		lakes = append(lakes, lake.theLake()+" at "+lake.level(sites[lake.site].Storage))
	}
	return format.List(lakes)
}

// siteRows have each site's water under each policy.
func (v View) siteRows(stage int, policies []Policy, decisions map[study.PolicyName]study.Decision) (rows []Row) {
	write := v.writer(Volume)
	for _, at := range v.Sites() {
		add := func(name, note string, cell func(solver.SiteAdvice) Cell) {
			row := Row{Heading: Heading{Name: at.Labelled(name), Note: note}}
			for _, p := range policies {
				c := Cell{Text: format.Missing}
				if sites := decisions[p.key].Sites; at.site < len(sites) {
					c = cell(sites[at.site])
				}
				row.Cells = append(row.Cells, c)
			}
			rows = append(rows, row)
		}
		if at.site > 0 {
			note := "from above, with its own inflow"
			if slices.ContainsFunc(at.feeders(), func(above View) bool { return above.place().Pump != nil }) {
				note += ", less what is pumped out"
			}
			add("Water arriving", note, func(s solver.SiteAdvice) Cell {
				c := Cell{Text: write(s.FromAbove + s.Inflow)}
				if s.Inflow > 0 {
					c.Aside = "own\u00a0" + write(s.Inflow)
				}
				return c
			})
		}
		add("Release", "through the turbines", func(s solver.SiteAdvice) Cell { return Cell{Text: write(s.Release)} })
		if at.place().Pump != nil {
			add("Pumped up", "", func(s solver.SiteAdvice) Cell { return Cell{Text: write(s.Pumped)} })
		}
		add("Spill", "", func(s solver.SiteAdvice) Cell { return Cell{Text: write(s.Spill)} })
		if at.isLake() {
			add("Storage after it", "at the end of "+v.StageName(stage), func(s solver.SiteAdvice) Cell {
				return Cell{Text: write(s.Storage), Aside: at.elevation(s.Storage)}
			})
		}
	}
	return rows
}

// releaseCells has a cell for each site of an outlook's row.
func (v View) releaseCells(sites []solver.SiteAdvice) (cells []Cell) {
	for site, s := range sites {
		cell := Cell{Text: v.At(site).roughNumber(s.Release)}
		if s.Pumped > spillNoise {
			cell.Text = "pump " + v.At(site).roughNumber(s.Pumped)
		}
		if s.Spill > spillNoise {
			cell.Aside = "spill " + v.At(site).roughNumber(s.Spill)
		}
		cells = append(cells, cell)
	}
	return cells
}

func (v View) releasesInShort(sites []solver.SiteAdvice) string {
	var each []string
	for _, cell := range v.releaseCells(sites) {
		each = append(each, cell.Text)
	}
	return strings.Join(each, " · ") + "\u00a0" + v.Unit(units.Volume)
}
