package solver

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/units"
)

// MaxSites is the most Sites that an instance may have.
const MaxSites = 7

const (
	// maxLakes counts the main one. Each is an axis of the state.
	maxLakes        = 3
	maxInflowFactor = 1e6
)

// siteChecker checks one site of the valley, and the storages and levels that belong to it.
type siteChecker struct {
	*checker
	site   Site
	number int
	// soundTable is set once the level table is known to be usable.
	soundTable bool
}

// SitePath is what goes before the JSON path of a site's field, such as reservoir.capacity: nothing for the main site,
// and sites[0]. for the next one of the Valley.
func SitePath(site int) string {
	if site == 0 {
		return ""
	}
	return fmt.Sprintf("sites[%d].", site-1)
}

// valley checks every site. It reports whether they are few enough to go on.
func (c *checker) valley() bool {
	if n := len(c.in.Sites); n > MaxSites {
		c.faults.Add("sites", "There are %d sites besides the main lake; the limit is %d.", n, MaxSites)
		return false
	}
	c.text("main_name", c.in.MainName, maxNameLength)
	for number, site := range c.in.Valley() {
		s, before := &siteChecker{checker: c, site: site, number: number}, len(c.faults)
		c.sites = append(c.sites, s)
		s.check()
		for i := before; i < len(c.faults); i++ {
			c.faults[i].Field = SitePath(number) + c.faults[i].Field
		}
	}
	if lakes := c.in.Lakes(); len(lakes) > maxLakes {
		c.faults.Add(SitePath(lakes[maxLakes])+"reservoir.capacity",
			"This is a fourth lake, and at most three sites can have storage. Make the smallest lake a plant without storage, with capacity 0.")
	}
	if demands, sites := c.in.AllDemands(); len(demands) > maxDemands && len(c.sites[sites[maxDemands]].site.Demands) <= maxDemands {
		c.faults.Add(SitePath(sites[maxDemands])+"demands", "There are %d demands in the valley; the limit is %d over all its sites.", len(demands), maxDemands)
	}
	c.river()
	return true
}

// check names its fields as the main site's are named.
func (c *siteChecker) check() {
	if c.number > 0 {
		c.name()
		c.ownInflow()
	}
	if c.isPlant() {
		c.withoutStorage()
		c.economics()
		c.outlets()
		c.turbines()
		c.demands()
		return
	}
	c.reservoir()
	c.economics()
	c.finalValue()
	c.physics()
	c.turbines()
	c.pump()
	c.demands()
	c.practice()
}

// isPlant is never true of the main site, which must have storage.
func (c *siteChecker) isPlant() bool { return c.number > 0 && c.site.Reservoir.Capacity == 0 }

func (c *siteChecker) name() {
	c.text("name", c.site.Name, maxNameLength)
	switch name := c.site.Name; {
	case name == "":
	case name == MainSite:
		c.faults.Add("name", "The name “%s” stands for the main lake: choose another.", MainSite)
	case name == c.in.SiteLabel(0) || c.in.SiteNamed(name) != c.number:
		c.faults.Add("name", "Two sites are called “%.40s”: give each its own name.", name)
	}
}

func (c *siteChecker) ownInflow() {
	c.within("inflow_factor", "The factor of the main inflow", c.site.InflowFactor, 0, maxInflowFactor)
	switch {
	case c.site.Inflow == nil:
	case c.site.InflowFactor != 0:
		c.faults.Add("inflow", "The site's inflow is given both as a record and as a factor of the main inflow: keep one.")
	case c.in.History == nil:
		c.faults.Add("inflow", "A site's own record needs a history of the main inflow to go with it. Without one, give a factor of the main inflow.")
	}
}

// withoutStorage refuses what only a lake can have.
func (c *siteChecker) withoutStorage() {
	s, r := c.site, c.site.Reservoir
	refuse := func(given bool, field, what string) {
		if given {
			c.faults.Add(field, "A plant without storage has no %s: leave this out, or give the site a capacity.", what)
		}
	}
	refuse(r.Initial != 0, "reservoir.initial", "initial storage")
	refuse(r.DeadStorage != 0, "reservoir.dead_storage", "dead storage")
	refuse(len(r.Capacities) > 0, "reservoir.capacities", "flood rule")
	refuse(len(r.Table) > 0, "reservoir.table", "level table")
	refuse(len(r.Evaporation) > 0, "reservoir.evaporation", "evaporation")
	refuse(s.Production.TailwaterLevel != nil, "production.tailwater_level", "head that varies")
	final := s.FinalValue
	refuse(final.Kind != "" && final.Kind != FinalNone || final.Coefficient != 0, "final_value.kind", "water left to value")
	refuse(valueOr(final.Target, 0) != 0, "final_value.target", "storage to aim for")
	refuse(s.Pump != nil, "pump", "lake to pump into")
	refuse(s.Practice != nil, "practice", "rule curve or schedule")
	for i, demand := range s.Demands[:min(len(s.Demands), maxDemands)] {
		refuse(len(demand.Rationing) > 0, fmt.Sprintf("demands[%d].rationing", i), "level to ration by")
	}
	sized := c.of(units.Volume).positive("reservoir.max_release", "The largest release", r.MaxRelease)
	if c.of(units.Volume).nonNegative("reservoir.step", "The grid step", r.Step) && sized && r.Step > r.MaxRelease {
		c.faults.Add("reservoir.step", "The grid step (%.10g) must not exceed the largest release.", units.Volume.Of(r.Step))
	}
}

// river checks that the water runs down the list of sites, and never divides.
func (c *checker) river() {
	into := map[int]int{}
	for site := 1; site < len(c.sites); site++ {
		field, from := SitePath(site)+"from", c.sites[site].site.From
		if !c.count(field, "sites above", len(from), MaxSites) {
			continue
		}
		for i, above := range c.above(site) {
			switch other, taken := into[above]; {
			case above < 0:
				c.unknownSite(field, from[i])
			case above == site:
				c.faults.Add(field, "This makes a loop: a site cannot receive its own outflow.")
			case above > site && c.feeds(site, above):
				c.faults.Add(field, "This makes a loop: “%.40s” lies below this site, so its outflow cannot arrive here. A pump is the way to lift water back.", from[i])
			case above > site:
				c.faults.Add(field, "“%.40s” is listed after this site: list the sites from upstream down.", from[i])
			case taken && other == site:
				c.faults.Add(field, "“%.40s” is named twice.", from[i])
			case taken:
				c.faults.Add(field, "The outflow of “%.40s” already arrives at “%.40s”, and a river cannot divide.", c.in.SiteLabel(above), c.in.SiteLabel(other))
			default:
				into[above] = site
			}
		}
	}
}

// above lists the sites whose outflow is said to arrive at one, with −1 for a name that is unknown.
func (c *checker) above(site int) []int {
	from := c.sites[site].site.From
	if from == nil {
		return []int{site - 1}
	}
	sites := make([]int, min(len(from), MaxSites))
	for i := range sites {
		if sites[i] = c.in.SiteNamed(from[i]); from[i] == "" {
			sites[i] = -1
		}
	}
	return sites
}

// feeds reports whether one site's water is said to reach another.
func (c *checker) feeds(upper, lower int) bool {
	reached := []int{lower}
	for i := 0; i < len(reached); i++ {
		for _, above := range c.above(reached[i]) {
			if above > 0 && !slices.Contains(reached, above) {
				reached = append(reached, above)
			}
		}
	}
	return slices.Contains(reached, upper)
}

func (c *checker) unknownSite(field, name string) {
	var names []string
	for _, s := range c.sites {
		if s.site.Name != "" {
			names = append(names, fmt.Sprintf("“%.40s”", s.site.Name))
		}
	}
	c.faults.Add(field, "No site is called “%.40s”. The valley has %s.", name, strings.Join(names, ", "))
}

func (c *checker) onePerSite(field, things string, values PerSite) bool {
	if n := len(c.in.Sites); len(values) != n {
		c.faults.Add(field, "Give the %s of the sites besides the main lake, in their order: %d in all, and not %d.", things, n, len(values))
		return false
	}
	return true
}

// demandField is the path of one of AllDemands.
func (c *checker) demandField(demand int) string {
	_, sites := c.in.AllDemands()
	return fmt.Sprintf("%sdemands[%d]", SitePath(sites[demand]), demand-slices.Index(sites, sites[demand]))
}
