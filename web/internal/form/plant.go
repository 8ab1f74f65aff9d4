package form

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

func plantGroup(d *draft) group {
	r, p := &d.base.Reservoir, &d.base.Production
	return group{id: "plant", title: "Plant", intro: fmt.Sprintf("One %s is a million cubic metres, or about 811 acre-feet.", units.Volume),
		paths: []string{"reservoir", "production"},
		fields: []field{
			{name: "reservoir.capacity", label: "Capacity", unit: "{volume}", missing: "Enter the capacity.", bind: d.storage(&r.Capacity),
				help: "The most that the lake holds. Water above it spills."},
			{name: "reservoir.initial", label: "Storage at the start", unit: "{volume}", missing: "Enter the storage at the start.", bind: d.storage(&r.Initial),
				help: "On the first day of the year."},
			{name: "reservoir.max_release", label: "Largest release", unit: "{volume} a {period}", grows: 1, missing: "Enter the largest release.", bind: number(&r.MaxRelease),
				help: fmt.Sprintf("Through the turbines. %g is %.3g a month, or %#.3g a week.", units.Flow.Of(1), volumeOf(1, 365.25/months), volumeOf(1, 7))},
			{name: "production.mwh_per_hm3", label: "Energy per volume", unit: "{yield}", missing: "Enter the energy that one {volume} gives.", bind: number(&p.MWhPerHm3),
				help: fmt.Sprintf("278 × %s ÷ %s at full load, or about 2.4 for each metre of head.", units.Power, units.Flow)},
		},
		groups: []group{limitsGroup(d), levelsGroup(d), powerGroup(d), timingGroup(&d.base.Timing), finalValueGroup(d)},
	}
}

func timingGroup(timing *solver.Timing) group {
	return group{id: "timing", title: "When releases are decided", folded: true,
		intro: "An operator who commits before a {period} starts does not know its inflow or its price, and earns less.",
		fields: []field{{name: "timing", label: "A release is decided", bind: choice(timing,
			option{string(solver.HazardDecision), "As the period unfolds"}, option{string(solver.DecisionHazard), "Before the period starts"})}}}
}

func limitsGroup(d *draft) group {
	r := &d.base.Reservoir
	return group{id: "limits", title: "Dead storage, spill, flood rules and outages", folded: true,
		fields: []field{
			{name: "reservoir.dead_storage", label: "Dead storage", unit: "{volume}", placeholder: "0", bind: blankAtZero(&r.DeadStorage, d.storage),
				help: "Below the intakes. It is part of the capacity and of every storage that you enter."},
			{name: "reservoir.max_spill", label: "Largest deliberate spill", unit: "{volume} a {period}", grows: 1, placeholder: "None", bind: blankAtZero(&r.MaxSpill, number),
				help: "What the gates can pass, for a ceiling or a negative price."},
		},
		groups: []group{
			byPeriod{name: "reservoir.capacities", title: "Highest storage allowed", unit: "{volume}", storages: true, target: &r.Capacities, usual: &r.Capacity,
				limitField: "reservoir.capacity", help: "A flood rule: water above it at a period's end spills. An empty period has the full capacity."}.group(d),
			byPeriod{name: "reservoir.max_releases", title: "Largest release in an outage", unit: "{volume} a {period}", grows: 1, target: &r.MaxReleases, usual: &r.MaxRelease,
				limitField: "reservoir.max_release", help: "An empty period has all the turbines."}.group(d),
		}}
}

const (
	mostBlocks      = 24
	blockCountField = "production.price_blocks"
)

// usualBlocks start the first rows: twelve hours of each weekday and the rest, at a mean factor of 1.
var usualBlocks = [][3]string{{"Peak", "36 %", "1.32"}, {"Off-peak", "64 %", "0.82"}}

func blockName(i int, part string) string { return fmt.Sprintf("%s[%d].%s", blockCountField, i, part) }

// blockCount reads the number of price blocks, or else gives the number that was drawn.
func (f *Form) blockCount() int {
	n, err := parseInt(cmp.Or(strings.TrimSpace(f.text(blockCountField)), "0"))
	if err != nil || n > mostBlocks {
		return f.drawn(func(i int) string { return blockName(i, "name") }, mostBlocks)
	}
	return n
}

func powerGroup(d *draft) group {
	p := &d.base.Production
	blocks := group{id: "price-blocks", redrawn: true}
	if len(p.PriceBlocks) > 0 {
		blocks.table = &table{caption: "Price blocks", columns: []column{{title: "Block", wide: true}, {title: "Share of the hours"}, {title: "Price, times the {period}'s"}}}
	}
	for i := range p.PriceBlocks {
		block, of := &p.PriceBlocks[i], fmt.Sprintf(" of price block %d", i+1)
		var usual [3]string
		if i < len(usualBlocks) {
			usual = usualBlocks[i]
		}
		blocks.table.rows = append(blocks.table.rows, []field{
			{name: blockName(i, "name"), label: "Name" + of, initial: usual[0], bind: text(&block.Name)},
			{name: blockName(i, "share"), label: "Share" + of, initial: usual[1], missing: "Enter a share, such as 35 %.", bind: probability(&block.Share)},
			{name: blockName(i, "factor"), label: "Price factor" + of, initial: usual[2], missing: "Enter a factor, such as 1.3.", bind: number(&block.Factor)},
		})
	}
	return group{id: "power", title: "Power limit and peak hours", folded: true,
		fields: []field{
			{name: "production.max_power", label: "Power limit", unit: "{power}", placeholder: "None", bind: blankAtZero(&p.MaxPower, number),
				help: "Caps each {period}'s energy."},
			{name: blockCountField, label: "Price blocks", placeholder: "None", reshapes: true, bind: count(len(p.PriceBlocks), 0, mostBlocks),
				help: "2 for peak and off-peak hours. The best hours are used first."},
			{name: "production.quadratic_cost", label: "Cost of large releases", unit: "{currency}{per_volume_squared}", grows: -1, placeholder: "0", bind: blankAtZero(&p.QuadraticCost, number),
				help: "Each {period} costs this much times its release squared."},
		},
		groups: []group{blocks, byPeriod{name: "production.hours", title: "Hours at that power", unit: "h a {period}", grows: 1, target: &p.Hours,
			help: "Left empty, the plant can run all the time."}.group(d)},
	}
}
