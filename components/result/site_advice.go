package result

import (
	"math"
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

// takenByOthers is what demands and evaporation take at a site that starts the stage with a storage: the rest of its balance.
func takenByOthers(start float64, s solver.SiteAdvice) float64 {
	const noise = 1e-6
	if rest := start + s.Inflow + s.FromAbove + s.Pumped - s.Release - s.Spill - s.Storage; math.Abs(rest) > noise {
		return rest
	}
	return 0
}

const othersTake = "Other users and evaporation"

// othersInOutlook is a sentence on what they take at each site, or empty if they take nothing.
func (v View) othersInOutlook() string {
	var each []string
	for site, s := range v.Outlook.Advice.Sites {
		if taken := takenByOthers(v.At(site).StartStorage(), s); taken != 0 {
			each = append(each, v.tenths(taken)+v.either("", " at "+v.At(site).theLake()))
		}
	}
	if each == nil {
		return ""
	}
	return " " + othersTake + " take " + format.List(each) + "."
}

// siteRows have each site's water under each policy.
func (v View) siteRows(now study.Now, policies []Policy, decisions map[study.PolicyName]study.Decision) (rows []Row) {
	write, starts := v.writer(Volume), make([]float64, len(v.Instance.Sites)+1)
	starts[0] = now.Storage
	copy(starts[1:], now.SiteStorages)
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
			if at.feeders() == nil {
				note = "its own inflow"
			}
			if slices.ContainsFunc(at.feeders(), func(above View) bool { return above.place().Pump != nil }) {
				note += ", less what is pumped out"
			}
			add("Water arriving", note, func(s solver.SiteAdvice) Cell {
				c := Cell{Text: write(s.FromAbove + s.Inflow)}
				if s.Inflow > 0 && at.feeders() != nil {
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
		taken := func(s solver.SiteAdvice) Cell { return Cell{Text: write(takenByOthers(starts[at.site], s))} }
		if slices.ContainsFunc(policies, func(p Policy) bool {
			sites := decisions[p.key].Sites
			return at.site < len(sites) && takenByOthers(starts[at.site], sites[at.site]) != 0
		}) {
			add(othersTake, "beside the release", taken)
		}
		if at.isLake() {
			add("Storage after it", "at the end of "+v.StageName(now.Stage), func(s solver.SiteAdvice) Cell {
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
