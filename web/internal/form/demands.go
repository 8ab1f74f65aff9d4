package form

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	mostDemands = 8
	asFlow      = "m3/s"
)

type demandSlot struct {
	on, missed bool
	// rank orders the demands; equal ranks keep the order of the form.
	rank int
	// unit is asFlow, or empty for volumes.
	unit string
	solver.Demand
}

func demandName(slot int, part string) string { return fmt.Sprintf("demands[%d].%s", slot, part) }

func (d *draft) emptyDemands() []demandSlot {
	slots := make([]demandSlot, mostDemands)
	for i := range slots {
		rank, _ := parseInt(d.text(demandName(i, "rank")))
		slots[i] = demandSlot{on: d.text(demandName(i, "on")) == studyform.Ticked, rank: rank, unit: d.text(demandName(i, "unit"))}
		if steps := d.rowCount(demandName(i, "rationing"), "below", mostRationingSteps); steps > 0 {
			slots[i].Rationing = make([]solver.RationingStep, steps)
		}
	}
	return slots
}

// volumeOf is what a flow brings in so many days.
func volumeOf(flow, days float64) units.Quantity { return units.Volume.Of(flow * (86400 / 1e6) * days) }

// demand keeps flows as flows. A form from before there were units gave their volumes, and still does.
func (slot demandSlot) demand(d *draft) solver.Demand {
	demand := slot.Demand
	if !d.form.values.Has(unitsField) && slot.unit == asFlow && len(slot.Flows) > 0 {
		c, periods := d.form.calendar(), len(d.labels)
		demand.Volumes, demand.Flows = make(solver.PerStage, periods), nil
		for t := range demand.Volumes {
			demand.Volumes[t] = typed.Round(volumeOf(slot.Flows[min(t, len(slot.Flows)-1)], c.days(t, periods)).Value, convertedDigits)
		}
	}
	return demand
}

func demandsGroup(d *draft) group {
	all := group{id: "demands", title: "Other water users", folded: true, paths: []string{"demands"},
		intro: "A minimum river flow, irrigation or a town's supply. It leaves the lake before any is sold."}
	if len(d.sites) > 0 {
		all.intro += " These are the main lake's: another site's stand with it, under Plant."
	}
	for i := range d.demands {
		all.groups = append(all.groups, demandGroup(d, i))
	}
	return all
}

// servedBefore counts the demands in use that come before slot i, which is its index in the instance.
func (d *draft) servedBefore(i int) (n int) {
	for j, other := range d.demands {
		if own := d.demands[i].rank; other.on && (other.rank < own || (other.rank == own && j < i)) {
			n++
		}
	}
	return n
}

func demandGroup(d *draft, i int) group {
	slot := &d.demands[i]
	path := fmt.Sprintf("demands[%d]", d.servedBefore(i))
	var ranks []option
	for rank, word := range ordinals[:mostDemands] {
		ranks = append(ranks, option{strconv.Itoa(rank + 1), strings.ToUpper(word[:1]) + word[1:]})
	}
	volumes := byPeriod{name: demandName(i, "volumes"), path: path + ".volumes", title: fmt.Sprintf("Owed to user %d", i+1),
		unit: "{volume} a {period}", kinds: volumeOrFlow, kindField: demandName(i, "unit"), grows: 1,
		target: &slot.Volumes, flows: &slot.Flows, flowPath: path + ".flows", usual: new(0.0), missing: "Enter what is owed, for all periods or for some.",
		help: "An empty period takes the value under All, or else 0."}
	if slot.unit == asFlow {
		volumes.unit, volumes.kinds, volumes.grows = "{flow}", []units.Kind{units.Flow, units.Volume}, 0
	}
	owed := volumes.group(d)
	for j := range owed.fields {
		owed.fields[j].bind.writesUnit = false // the list above says what they are
	}
	terms := group{id: fmt.Sprintf("demand-%d-terms", i+1), when: whenTicked(demandName(i, "on")), paths: []string{path},
		fields: []field{
			{name: demandName(i, "name"), label: "Name", fullLabel: fmt.Sprintf("Name of user %d", i+1), placeholder: "Minimum river flow, irrigation…",
				paths: []string{path + ".name"}, bind: text(&slot.Name)},
			{name: demandName(i, "rank"), label: "Served", initial: strconv.Itoa(i + 1), paths: []string{}, help: "When water runs short.",
				bind: whole(&slot.rank).as(studyform.Select, ranks...)},
			{name: demandName(i, "unit"), label: "Given as", reshapes: true, paths: []string{},
				bind: choice(&slot.unit, option{"", "A volume, in {volume}"}, option{asFlow, "A flow, in {flow}"})},
			{name: demandName(i, "turbined"), label: "It passes through the turbines, and earns money", paths: []string{path + ".turbined"},
				bind: checkbox(&slot.Turbined)},
		},
		groups: []group{owed, protectionGroup(d, i, path)},
	}
	return group{id: fmt.Sprintf("demand-%d", i+1), slot: true, groups: []group{terms},
		fields: []field{{name: demandName(i, "on"), label: fmt.Sprintf("Add user %d", i+1), bind: checkbox(&slot.on)}}}
}
