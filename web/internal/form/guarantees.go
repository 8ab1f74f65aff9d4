package form

import (
	"fmt"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const mostGuarantees = 6

type guaranteeSlot struct {
	on, missed bool
	solver.Guarantee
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
	terms := group{id: fmt.Sprintf("guarantee-%d-terms", i+1), when: whenTicked(guaranteeName(i, "on")),
		paths: []string{fmt.Sprintf("guarantees[%d]", index)},
		fields: []field{
			{name: "min_storage", label: "At least", fullLabel: "Floor", unit: "{volume}", placeholder: "No floor", bind: d.storageOrLevel(&slot.MinStorage, &slot.MinLevel),
				help: "Or a level such as {a level}, once there is a level table.", check: slot.checkHasLimit},
			{name: "max_storage", label: "At most", fullLabel: "Ceiling", unit: "{volume}", placeholder: "No ceiling", bind: d.storageOrLevel(&slot.MaxStorage, &slot.MaxLevel)},
			{name: "probability", label: "Probability", fullLabel: "Probability", initial: "90 %", missing: "Enter a probability, such as 90 %.",
				bind: probability(&slot.Probability), help: "90 % is nine years in ten, at all the dates ticked."},
			{name: "at", label: datesLabel, fullLabel: "Dates", missing: "Tick at least one date.", bind: dates(&slot.At, d.labels)},
			{name: "name", label: "Name", fullLabel: "Name", placeholder: "Unnamed", bind: text(&slot.Name)},
			{name: "shortfall_cost", label: "Cost of missing it", fullLabel: "Cost of a miss", unit: "{currency}{per_volume}", placeholder: "0",
				bind: blankAtZero(&slot.ShortfallCost, d.in(units.PerVolume)), help: "Keeps bad years shallow. It steers the policies, and is not taken off the gain."},
		}}
	for j := range terms.fields {
		fld := &terms.fields[j]
		path := guaranteeName(index, fld.name)
		fld.paths = []string{path, strings.Replace(path, "_storage", "_level", 1)}
		fld.name = guaranteeName(i, fld.name)
		fld.fullLabel += fmt.Sprintf(" of guarantee %d", i+1)
	}
	label := "Guarantee a level"
	if i > 0 {
		label = fmt.Sprintf("Add a %s guarantee", ordinals[i])
	} else {
		terms.foldAway(group{id: "guarantee-1-more", title: "A ceiling, a name, a cost of missing it", tells: []string{guaranteeName(i, "name")}},
			guaranteeName(i, "max_storage"), guaranteeName(i, "name"), guaranteeName(i, "shortfall_cost"))
	}
	return group{id: fmt.Sprintf("guarantee-%d", i+1), slot: true, groups: []group{terms},
		fields: []field{{name: guaranteeName(i, "on"), label: label, bind: checkbox(&slot.on)}}}
}

var ordinals = []string{"first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"}

func (slot *guaranteeSlot) checkHasLimit() error {
	if slot.MinStorage == nil && slot.MaxStorage == nil && slot.MinLevel == nil && slot.MaxLevel == nil {
		return typed.Errorf("Enter the storage to keep: a floor, a ceiling, or both.")
	}
	return nil
}
