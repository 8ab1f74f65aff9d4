package form

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	mostGuarantees = 6
	asCap          = "cap"
)

type guaranteeSlot struct {
	on, missed bool
	// kind is asCap, or empty for a level. siteKey is empty or "main" for the main lake.
	kind, siteKey string
	solver.Guarantee
}

func guaranteeSlotOf(g solver.Guarantee, siteKey string) guaranteeSlot {
	slot := guaranteeSlot{on: true, siteKey: siteKey, Guarantee: g}
	if len(g.MaxOutflows)+len(g.MaxFlows) > 0 {
		slot.kind = asCap
	}
	return slot
}

// mappedLake is that of the first guarantee with a level, which the map varies.
func (d *draft) mappedLake() *draft {
	for i, slot := range d.guarantees {
		if slot.on && d.text(guaranteeName(i, "kind")) != asCap {
			if s := d.siteAt(d.text(guaranteeName(i, "site"))); s != nil {
				return s.draft
			}
			break
		}
	}
	return d
}

func guaranteeName(slot int, part string) string { return fmt.Sprintf("guarantees[%d].%s", slot, part) }

func guaranteesGroup(d *draft) group {
	all := group{id: "guarantees", paths: []string{"guarantees"},
		intro: "Promises about the lake, each kept with its own probability: a floor for the summer, or a ceiling for flood space. Up to six, with any protected users."}
	// Slots that are off leave no gap in the instance, whose numbering the errors follow.
	inUse := 0
	for i := range d.guarantees {
		all.groups = append(all.groups, guaranteeGroup(d, i, inUse))
		if d.guarantees[i].on {
			inUse++
		}
	}
	return all
}

func guaranteeGroup(d *draft, i, index int) group {
	slot := &d.guarantees[i]
	datesLabel := "At the end of"
	if d.form.text(sourceField) == fromRecords && len(d.labels) == weeks {
		datesLabel += " the week that starts on"
	}
	kind := guaranteeName(i, "kind")
	ofLevel := when(kind, "")
	terms := group{id: fmt.Sprintf("guarantee-%d-terms", i+1), when: whenTicked(guaranteeName(i, "on")),
		paths: []string{fmt.Sprintf("guarantees[%d]", index)},
		fields: append(slot.siteFields(d, i), []field{
			{name: "kind", label: "It promises", fullLabel: "Kind", bind: choice(&slot.kind, option{"", "A level"}, option{asCap, "A cap on the outflow"})},
			{name: "min_storage", label: "At least", fullLabel: "Floor", when: ofLevel, unit: "{volume}", placeholder: "No floor", bind: d.storageOrLevel(&slot.MinStorage, &slot.MinLevel),
				help: "Or a level such as {a level}, once there is a level table.", check: slot.checkHasLimit},
			{name: "max_storage", label: "At most", fullLabel: "Ceiling", when: ofLevel, unit: "{volume}", placeholder: "No ceiling", bind: d.storageOrLevel(&slot.MaxStorage, &slot.MaxLevel)},
			{name: "probability", label: "Probability", fullLabel: "Probability", initial: "90 %", missing: "Enter a probability, such as 90 %.",
				bind: probability(&slot.Probability), help: "90 % is nine years in ten, at all the dates ticked."},
			{name: "at", label: datesLabel, fullLabel: "Dates", missing: "Tick at least one date.", bind: dates(&slot.At, d.labels)},
			{name: "name", label: "Name", fullLabel: "Name", placeholder: "Unnamed", bind: text(&slot.Name)},
			{name: "shortfall_cost", label: "Cost of missing it", fullLabel: "Cost of a miss", unit: "{currency}{per_volume}", placeholder: "0",
				bind: blankAtZero(&slot.ShortfallCost, d.in(units.PerVolume)), help: "Keeps bad years shallow. It steers the policies, and is not taken off the gain."},
		}...)}
	for j := range terms.fields {
		fld := &terms.fields[j]
		path := guaranteeName(index, fld.name)
		fld.paths = []string{path, strings.Replace(path, "_storage", "_level", 1)}
		fld.name = guaranteeName(i, fld.name)
		fld.fullLabel += fmt.Sprintf(" of guarantee %d", i+1)
	}
	terms.groups = []group{slot.capGroup(d, i, index)}
	label := "Guarantee a level"
	if len(d.sites) > 0 {
		label += " or an outflow"
	}
	if i > 0 {
		label = fmt.Sprintf("Add a %s guarantee", ordinals[i])
	} else {
		title, seldom := "A ceiling, a name, a cost of missing it", []string{guaranteeName(i, "max_storage"), guaranteeName(i, "name"), guaranteeName(i, "shortfall_cost")}
		if len(d.sites) == 0 {
			title, seldom = "A ceiling, a cap on outflow, a name, a cost of missing it", append(seldom, kind)
		}
		terms.foldAway(group{id: "guarantee-1-more", title: title, tells: []string{guaranteeName(i, "name")}}, seldom...)
	}
	return group{id: fmt.Sprintf("guarantee-%d", i+1), slot: true, groups: []group{terms},
		fields: []field{{name: guaranteeName(i, "on"), label: label, bind: checkbox(&slot.on)}}}
}

func (slot *guaranteeSlot) capGroup(d *draft, i, index int) group {
	kind := guaranteeName(i, "kind")
	row := byPeriod{name: guaranteeName(i, "max_outflows"), path: guaranteeName(index, "max_outflows"), when: when(kind, asCap),
		title: fmt.Sprintf("Largest outflow under guarantee %d", i+1), unit: "{volume} a {period}", kinds: volumeOrFlow, grows: 1,
		target: &slot.MaxOutflows, flows: &slot.MaxFlows, flowPath: guaranteeName(index, "max_flows"), missing: "Enter the largest outflow.",
		help: "Releases and spill together, in the periods ticked. Or flows, such as {a flow}. An empty period takes the value under All."}
	if d.text(kind) != asCap && !d.form.values.Has(row.name) {
		return row.withoutCells() // few studies have a cap, and each edit lays the form out
	}
	return row.group(d)
}

// siteFields is empty for a lake that stands alone, unless the guarantee still names a site.
func (slot *guaranteeSlot) siteFields(d *draft, i int) []field {
	key := cmp.Or(slot.siteKey, d.text(guaranteeName(i, "site")))
	options := d.siteOptions(nil)
	switch {
	case key == lostSite:
		options = append(options, option{lostSite, "A site that is gone"})
	case len(d.sites) == 0 && key == "":
		return nil
	}
	return []field{{name: "site", label: "Where", fullLabel: "Site", bind: choice(&slot.siteKey, options...), check: func() error {
		if key != "" && key != solver.MainSite && d.siteAt(key) == nil {
			return typed.Errorf("Its site is no longer in the valley. Choose another, or untick the guarantee.")
		}
		return nil
	}}}
}

var ordinals = []string{"first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"}

func (slot *guaranteeSlot) checkHasLimit() error {
	if slot.MinStorage == nil && slot.MaxStorage == nil && slot.MinLevel == nil && slot.MaxLevel == nil {
		return typed.Errorf("Enter the storage to keep: a floor, a ceiling, or both.")
	}
	return nil
}
