package form

import (
	"fmt"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

func plantGroup(d *draft) group {
	return group{id: "plant", title: "Plant", paths: []string{"reservoir", "production"},
		fields: append(mainNameFields(d), lakeFields(d)...),
		groups: []group{limitsGroup(d), levelsGroup(d), powerGroup(d), timingGroup(&d.base.Timing), finalValueGroup(d), sitesGroup(d)},
	}
}

// lakeFields are the few that every site needs.
func lakeFields(d *draft) []field {
	r, p := &d.base.Reservoir, &d.base.Production
	yield := field{name: "production.mwh_per_hm3", label: "Energy per volume", unit: "{yield}", missing: "Enter the energy that a volume of water gives.",
		bind: d.in(units.Yield)(&p.MWhPerHm3), help: yieldHelp(d.form.Units())}
	if len(p.Curve) > 0 {
		yield.missing, yield.bind, yield.help = "", blankAtZero(&p.MWhPerHm3, d.in(units.Yield)), "Not used, as there is an energy curve."
	}
	return []field{
		{name: "reservoir.capacity", label: "Capacity", unit: "{volume}", when: d.ofLake(), missing: "Enter the capacity.", bind: d.storage(&r.Capacity),
			help: "The most that the lake holds. Water above it spills."},
		{name: "reservoir.initial", label: "Storage at the start", unit: "{volume}", when: d.ofLake(), missing: "Enter the storage at the start.", bind: d.storage(&r.Initial),
			help: "On the first day of the year."},
		{name: "reservoir.max_release", label: "Largest release", unit: "{volume} a {period}", grows: 1, missing: "Enter the largest release.", bind: d.volumeOrFlow(&r.MaxRelease, &r.MaxFlow),
			paths: []string{"reservoir.max_release", "reservoir.max_flow"}, help: "Through the turbines. Or a flow, such as {a flow}."},
		yield,
	}
}

func yieldHelp(system units.System) string {
	if system == units.US {
		return "12.1 × {power} ÷ {flow} at full load, or about 0.9 for each 1,000 feet of head."
	}
	return "278 × {power} ÷ {flow} at full load, or about 2.4 for each metre of head."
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
			{name: "reservoir.dead_storage", label: "Dead storage", unit: "{volume}", when: d.ofLake(), placeholder: "0", bind: blankAtZero(&r.DeadStorage, d.storage),
				help: "Below the intakes. It is part of the capacity and of every storage that you enter."},
			{name: "reservoir.max_spill", label: "Largest deliberate spill", unit: "{volume} a {period}", grows: 1, placeholder: "None", bind: d.volumeOrFlow(&r.MaxSpill, &r.MaxSpillFlow),
				paths: []string{"reservoir.max_spill", "reservoir.max_spill_flow"}, help: "What the gates can pass, for a ceiling or a negative price. Or a flow."},
			{name: "reservoir.max_levels", label: "Highest levels by date", unit: "{level}", when: d.ofLake(), placeholder: "None", bind: d.datedLevels(&r.MaxLevels, studyform.List, "; "),
				help: "A flood rule, such as {dated levels}. It runs straight between dates, and needs a level table."},
		},
		groups: []group{
			byPeriod{name: "reservoir.capacities", title: "Highest storage allowed", unit: "{volume}", kinds: volumeOrLevel, target: &r.Capacities, usual: &r.Capacity,
				limitField: "reservoir.capacity", when: d.ofLake(), help: "A flood rule: water above it at a period's end spills. An empty period has the full capacity."}.group(d),
			byPeriod{name: "reservoir.max_releases", title: "Largest release in an outage", unit: "{volume} a {period}", kinds: volumeOrFlow, grows: 1,
				target: &r.MaxReleases, flows: &r.MaxFlows, flowPath: "reservoir.max_flows", usual: &r.MaxRelease, usualFlow: &r.MaxFlow,
				limitField: "reservoir.max_release", help: "Or flows, such as {a flow}. An empty period has all the turbines."}.group(d),
		}}
}

const (
	mostBlocks      = 24
	blockCountField = "production.price_blocks"
)

// usualBlocks start the first rows: twelve hours of each weekday and the rest, at a mean factor of 1.
var usualBlocks = [][3]string{{"Peak", "36 %", "1.32"}, {"Off-peak", "64 %", "0.82"}}

func blockName(i int, part string) string { return fmt.Sprintf("%s[%d].%s", blockCountField, i, part) }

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
	return group{id: "power", title: "Power limit, peak hours, energy curve and pump", folded: true,
		fields: []field{
			{name: "production.max_power", label: "Power limit", unit: "{power}", placeholder: "None", bind: blankAtZero(&p.MaxPower, d.in(units.Power)),
				help: "Caps each {period}'s energy."},
			{name: blockCountField, label: "Price blocks", placeholder: "None", reshapes: true, bind: count(len(p.PriceBlocks), 0, mostBlocks),
				help: "2 for peak and off-peak hours. The best hours are used first."},
			{name: "production.quadratic_cost", label: "Cost of large releases", unit: "{currency}{per_volume_squared}", grows: -1, placeholder: "0", bind: blankAtZero(&p.QuadraticCost, d.in(units.PerVolumeSquared)),
				help: "Each {period} costs this much times its release squared."},
		},
		groups: []group{blocks, byPeriod{name: "production.hours", title: "Hours at that power", unit: "h a {period}", kinds: []units.Kind{units.Time}, grows: 1, target: &p.Hours,
			help: "Left empty, the plant can run all the time."}.group(d), curveGroup(d), pumpGroup(d)},
	}
}
