package solver

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	maxDemands   = 8
	maxBlocks    = 24
	maxTableRows = 20_000
	// Evaporation past this many mm in a stage is a wrong unit.
	maxEvaporation = 5000
	maxCurvePoints = 200
	// leastEfficiency keeps the cost of lifting finite.
	leastEfficiency = 0.01
)

// perStage checks a list's length, and then each value, until enough are at fault.
func (c *checker) perStage(field string, values PerStage, check func(field string, value float64) bool) {
	if stages := len(c.in.Stages); len(values) > 1 && stages > 0 && len(values) != stages {
		c.faults.Add(field, "There are %d values for %d stages: give one for each stage, or one for all.", len(values), stages)
		return
	}
	const mostFaults = 12
	refused := 0
	for t := 0; t < len(values) && refused < mostFaults; t++ {
		if !check(fmt.Sprintf("%s[%d]", field, t), values[t]) {
			refused++
		}
	}
}

func (c *checker) volumes(field, subject string, values PerStage) {
	c.perStage(field, values, func(at string, value float64) bool { return c.of(units.Volume).nonNegative(at, subject, value) })
}

func (c *siteChecker) physics() {
	r := c.site.Reservoir
	c.table()
	if c.of(units.Volume).nonNegative("reservoir.dead_storage", "The dead storage", r.DeadStorage) && r.Capacity > 0 && r.DeadStorage >= r.Capacity {
		c.faults.Add("reservoir.dead_storage", "The dead storage must be below the capacity (%.10g).", units.Volume.Of(r.Capacity))
	}
	c.perStage("reservoir.capacities", r.Capacities, func(at string, value float64) bool {
		if value >= 0 && value < r.DeadStorage {
			c.faults.Add(at, "This capacity (%.10g) is below the dead storage.", units.Volume.Of(value))
			return false
		}
		return c.storage(at, "This period's capacity", value)
	})
	c.outlets()
	c.perStage("reservoir.evaporation", r.Evaporation, func(at string, value float64) bool {
		return c.of(units.Depth).endingIn(units.Depth).within(at, "The evaporation in", value, 0, maxEvaporation)
	})
	if len(r.Evaporation) > 0 && (len(r.Table) == 0 || c.soundTable && r.Table[len(r.Table)-1].Area == 0) {
		c.faults.Add("reservoir.evaporation", "Evaporation needs a level table with the lake's areas.")
	}
	c.tailwater()
}

func (c *siteChecker) outlets() {
	r := c.site.Reservoir
	c.perStage("reservoir.max_releases", r.MaxReleases, func(at string, value float64) bool {
		return c.of(units.Volume).within(at, "This period's largest release", value, 0, max(0, r.MaxRelease))
	})
	c.of(units.Volume).nonNegative("reservoir.max_spill", "The largest spill", r.MaxSpill)
}

func (c *siteChecker) table() {
	table, capacity := c.site.Reservoir.Table, c.site.Reservoir.Capacity
	if len(table) == 0 || !c.count("reservoir.table", "rows", len(table), maxTableRows) {
		return
	}
	before := len(c.faults)
	for i := 0; i < len(table) && len(c.faults) == before; i++ {
		at, row := fmt.Sprintf("reservoir.table[%d]", i), table[i]
		switch {
		case !c.of(units.Level).finite(at+".level", "The level", row.Level) || !c.of(units.Volume).nonNegative(at+".storage", "The storage", row.Storage) ||
			!c.of(units.Area).nonNegative(at+".area", "The area", row.Area) || i == 0:
		case row.Level <= table[i-1].Level:
			c.faults.Add(at+".level", "Levels must rise from row to row, but row %d has %.10g after %.10g.", i+1, units.Level.Of(row.Level), units.Level.Of(table[i-1].Level))
		case row.Storage <= table[i-1].Storage:
			c.faults.Add(at+".storage", "Storage must rise with the level, but row %d has %.10g after %.10g.",
				i+1, units.Volume.Of(row.Storage), units.Volume.Of(table[i-1].Storage))
		case row.Area < table[i-1].Area:
			c.faults.Add(at+".area", "The area cannot shrink as the level rises, but row %d has %.10g after %.10g.",
				i+1, units.Area.Of(row.Area), units.Area.Of(table[i-1].Area))
		}
	}
	// A table may stop a little short of either end, as rounded figures do.
	const margin = 0.005
	switch first, last := table[0].Storage, table[len(table)-1].Storage; {
	case len(c.faults) > before:
	case len(table) < 2:
		c.faults.Add("reservoir.table", "The table needs at least two rows.")
	case last < capacity*(1-margin):
		c.faults.Add("reservoir.table", "The table ends at %.10g, below the capacity (%.10g).", units.Volume.Of(last), units.Volume.Of(capacity))
	case first > c.site.Reservoir.DeadStorage+capacity*margin:
		c.faults.Add("reservoir.table", "The table starts at %.10g, but the lake can be drawn down to %.10g: add rows, or give a dead storage.",
			units.Volume.Of(first), units.Volume.Of(c.site.Reservoir.DeadStorage))
	default:
		c.soundTable = true
	}
}

// level checks a level in metres that the lake must be able to stand at.
func (c *siteChecker) level(field, subject string, level float64) bool {
	table := c.site.Reservoir.Table
	switch {
	case len(table) == 0:
		c.faults.Add(field, "A level in %#s needs the reservoir's level table.", units.Level)
	case !c.soundTable || !c.of(units.Level).finite(field, subject, level):
	case level > table.Level(c.site.Reservoir.Capacity)+1e-9:
		c.faults.Add(field, "%s (%.10g) is above the crest: the full lake stands at %.6g.",
			subject, units.Level.Of(level), units.Level.Of(table.Level(c.site.Reservoir.Capacity)))
	case level < table[0].Level:
		c.faults.Add(field, "%s (%.10g) is below the table's lowest level, %.10g.", subject, units.Level.Of(level), units.Level.Of(table[0].Level))
	default:
		return true
	}
	return false
}

func (c *siteChecker) tailwater() {
	p, r := c.site.Production, c.site.Reservoir
	const tailwater = "production.tailwater_level"
	switch {
	case p.TailwaterLevel == nil || !c.of(units.Level).finite(tailwater, "The tailwater level", *p.TailwaterLevel):
	case len(r.Table) == 0:
		c.faults.Add(tailwater, "A yield that depends on head needs the reservoir's level table.")
	case c.soundTable && (*p.TailwaterLevel > r.Table.Level(r.DeadStorage) || *p.TailwaterLevel >= r.Table.Level(r.Capacity)):
		c.faults.Add(tailwater, "The tailwater (%.10g) must be below the lowest level that the turbines draw from, %.6g.",
			units.Level.Of(*p.TailwaterLevel), units.Level.Of(r.Table.Level(r.DeadStorage)))
	}
}

func (c *siteChecker) turbines() {
	p := c.site.Production
	c.of(units.Power).nonNegative("production.max_power", "The power limit", p.MaxPower)
	c.perStage("production.hours", p.Hours, func(at string, value float64) bool { return c.positive(at, "The number of hours", value) })
	if len(p.PriceBlocks) == 0 || !c.count("production.price_blocks", "price blocks", len(p.PriceBlocks), maxBlocks) {
		return
	}
	total, sound := 0.0, true
	for i, block := range p.PriceBlocks {
		at := fmt.Sprintf("production.price_blocks[%d]", i)
		c.text(at+".name", block.Name, maxNameLength)
		sound = c.positive(at+".share", "The share of hours", block.Share) && sound
		c.within(at+".factor", "The price factor", block.Factor, 0, 1000)
		total += block.Share
	}
	if sound && math.Abs(total-1) > 0.011 {
		c.faults.Add("production.price_blocks", "The blocks' shares of the hours add up to %.4g%%, not 100%%.", 100*total)
	}
}

func (c *siteChecker) curve(points []CurvePoint) {
	const field = "production.curve"
	if !c.count(field, "points", len(points), maxCurvePoints) {
		return
	}
	for i, point := range points {
		switch at := fmt.Sprintf("%s[%d]", field, i); {
		case !c.of(units.Volume).nonNegative(at+".release", "The release", point.Release) || !c.nonNegative(at+".mwh", "The energy", point.MWh):
		case i > 0 && point.Release <= points[i-1].Release:
			c.faults.Add(at+".release", "Releases must rise from point to point, but point %d has %.10g after %.10g.",
				i+1, units.Volume.Of(point.Release), units.Volume.Of(points[i-1].Release))
		case point.Release == 0 && point.MWh > 0:
			c.faults.Add(at+".mwh", "Without a release there is no energy: the curve starts at 0.")
		case point.MWh > maxMagnitude*point.Release:
			c.faults.Add(at+".release", "This release is too small for its energy: %g.", units.Volume.Of(point.Release))
		default:
			continue
		}
		return
	}
	if !slices.ContainsFunc(points, func(p CurvePoint) bool { return p.MWh > 0 }) {
		c.faults.Add(field, "The curve makes no energy at any release.")
	}
}

func (c *siteChecker) pump() {
	pump := c.site.Pump
	if pump == nil {
		return
	}
	c.of(units.Volume).positive("pump.max_volume", "The most that the pump lifts", pump.MaxVolume)
	if c.positive("pump.efficiency", "The round trip's efficiency", pump.Efficiency) {
		c.share("pump.efficiency", "The round trip's efficiency", pump.Efficiency, leastEfficiency)
	}
}

func (c *siteChecker) demands() {
	if !c.count("demands", "demands", len(c.site.Demands), maxDemands) {
		return
	}
	for i, demand := range c.site.Demands {
		field := fmt.Sprintf("demands[%d]", i)
		c.text(field+".name", demand.Name, maxNameLength)
		if len(demand.Volumes) == 0 {
			c.faults.Add(field+".volumes", "Give the volume or the flow owed in each stage, or one for all.")
		}
		c.volumes(field+".volumes", "A volume", demand.Volumes)
		c.protection(field, demand)
		if !c.isPlant() {
			c.rationing(field, demand.Rationing)
		}
	}
}

func (c *siteChecker) practice() {
	practice := c.site.Practice
	if practice == nil {
		return
	}
	if c.sites[0].site.Practice == nil {
		c.faults.Add("practice", "Give today's practice for the main lake too: the two are run together.")
	}
	c.text("practice.name", practice.Name, maxNameLength)
	if (len(practice.RuleCurve) == 0) == (len(practice.Releases) == 0) {
		c.faults.Add("practice", "Give either a rule curve or a schedule of releases.")
	}
	c.perStage("practice.rule_curve", practice.RuleCurve, func(at string, value float64) bool {
		return c.storage(at, "The rule curve", value)
	})
	c.volumes("practice.releases", "A release", practice.Releases)
}
