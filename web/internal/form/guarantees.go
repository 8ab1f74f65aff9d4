package form

import (
	"fmt"

	"github.com/forebay-hydro/forebay/web/internal/typed"
)

func slotName(slot int, part string) string { return fmt.Sprintf("guarantees[%d].%s", slot, part) }

func guaranteesGroup(d *draft) group {
	all := group{id: "guarantees", title: "Guarantee", paths: []string{"guarantees"},
		intro: "A promise about the lake's level, kept with a stated probability."}
	// Slots that are off leave no gap in the instance, whose numbering the errors follow.
	inUse := 0
	for i := range d.slots {
		all.groups = append(all.groups, slotGroup(d, i, inUse))
		if d.slots[i].on {
			inUse++
		}
	}
	return all
}

func slotGroup(d *draft, i, index int) group {
	slot := &d.slots[i]
	of := ""
	if i > 0 {
		of = fmt.Sprintf(" of guarantee %d", i+1)
	}
	details := group{id: fmt.Sprintf("guarantee-%d-terms", i+1), when: whenTicked(slotName(i, "on")),
		paths: []string{fmt.Sprintf("guarantees[%d]", index)},
		fields: []field{
			{name: "min_storage", label: "At least", fullLabel: "Lowest storage", unit: "hm³", placeholder: "No floor", bind: optional(&slot.MinStorage, number),
				check: func() error {
					if slot.MinStorage == nil && slot.MaxStorage == nil {
						return typed.Errorf("Enter the storage to keep: a floor here, a ceiling beside it, or both.")
					}
					return nil
				}},
			{name: "max_storage", label: "At most", fullLabel: "Highest storage", unit: "hm³", placeholder: "No ceiling", bind: optional(&slot.MaxStorage, number)},
			{name: "probability", label: "Probability", fullLabel: "Probability", initial: "90 %", missing: "Enter a probability, such as 90 %.",
				bind: probability(&slot.Probability), help: "90 % is nine years in ten, at all the dates ticked."},
			{name: "at", label: "At the end of", fullLabel: "Dates", missing: "Tick at least one date.", bind: dates(&slot.At, d.labels)},
			{name: "name", label: "Name", fullLabel: "Guarantee's name", bind: text(&slot.Name), placeholder: "Such as Summer level"},
		}}
	for j := range details.fields {
		fld := &details.fields[j]
		fld.paths = []string{slotName(index, fld.name)}
		fld.name = slotName(i, fld.name)
		fld.fullLabel += of
	}
	g := group{id: fmt.Sprintf("guarantee-%d", i+1), groups: []group{details},
		fields: []field{{name: slotName(i, "on"), label: "Guarantee a level", bind: checkbox(&slot.on)}}}
	if i > 0 {
		g.title, g.folded = fmt.Sprintf("Guarantee %d", i+1), true
		g.fields[0].label = fmt.Sprintf("Add guarantee %d", i+1)
	}
	return g
}
