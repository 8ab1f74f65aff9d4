package form

import (
	"fmt"
	"reflect"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
)

const mostStresses = 8

type stressPreset struct {
	field  string
	stress solver.Stress
}

func stressPresets() []stressPreset {
	return []stressPreset{
		{"stress.drier", solver.Stress{Name: "A tenth drier", InflowScale: new(0.9)}},
		{"stress.earlier", solver.Stress{Name: "Melt a month earlier", ShiftDays: -30}},
		{"stress.more_demand", solver.Stress{Name: "A fifth more demand", DemandScale: new(1.2)}},
	}
}

type stressSlot struct {
	on bool
	solver.Stress
}

// stressDraft has the presets, which come first in the instance, and then the planner's own.
type stressDraft struct{ presets, own []stressSlot }

func stressName(slot int, part string) string { return fmt.Sprintf("stress[%d].%s", slot, part) }

// stressOf ticks only presets that lead the list in their order, so that it comes back in its own.
func stressOf(given []solver.Stress) stressDraft {
	s := stressDraft{own: make([]stressSlot, mostStresses)}
	for _, preset := range stressPresets() {
		on := len(given) > 0 && reflect.DeepEqual(given[0], preset.stress)
		if s.presets = append(s.presets, stressSlot{on, preset.stress}); on {
			given = given[1:]
		}
	}
	for i, stress := range given {
		s.own[i] = stressSlot{true, stress}
	}
	return s
}

func (f *Form) emptyStress() stressDraft {
	s := stressOf(nil)
	for i, preset := range stressPresets() {
		s.presets[i].on = f.text(preset.field) == studyform.Ticked
	}
	for i := range s.own {
		s.own[i].on = f.text(stressName(i, "on")) == studyform.Ticked
	}
	return s
}

func stressesInUse(lists ...[]stressSlot) (all []solver.Stress) {
	for _, slots := range lists {
		for _, slot := range slots {
			if slot.on {
				all = append(all, slot.Stress)
			}
		}
	}
	return all
}

func stressGroup(s *stressDraft) group {
	all := group{id: "stress", title: "Stress tests", paths: []string{"stress"},
		intro: "What becomes of the promises if things change, whether or not the operator notices."}
	for i, preset := range stressPresets() {
		var paths []string
		if s.presets[i].on {
			paths = []string{fmt.Sprintf("stress[%d]", len(stressesInUse(s.presets[:i])))}
		}
		all.fields = append(all.fields, field{name: preset.field, label: preset.stress.Name, paths: paths, bind: checkbox(&s.presets[i].on)})
	}
	for i := range s.own {
		all.groups = append(all.groups, ownStressGroup(&s.own[i], i, len(stressesInUse(s.presets, s.own[:i]))))
	}
	return all
}

// ownStressGroup is that of slot i, which the instance holds at index.
func ownStressGroup(slot *stressSlot, i, index int) group {
	const same = "100 %"
	terms := group{id: fmt.Sprintf("stress-%d-terms", i+1), when: whenTicked(stressName(i, "on")), paths: []string{fmt.Sprintf("stress[%d]", index)},
		fields: []field{
			{name: "name", label: "Name", placeholder: "Unnamed", bind: text(&slot.Name)},
			{name: "inflow_scale", label: "Inflows", placeholder: same, bind: optional(&slot.InflowScale, scale), help: "80 % is a fifth drier."},
			{name: "shift_days", label: "Shift of the inflows", unit: "days", placeholder: "0", bind: blankAtZero(&slot.ShiftDays, number), help: "-14 is two weeks earlier."},
			{name: "demand_scale", label: "Demands", placeholder: same, bind: optional(&slot.DemandScale, scale)},
			{name: "price_scale", label: "Prices", placeholder: same, bind: optional(&slot.PriceScale, scale)},
		}}
	for j := range terms.fields {
		fld := &terms.fields[j]
		fld.paths, fld.name = []string{stressName(index, fld.name)}, stressName(i, fld.name)
		fld.fullLabel = fmt.Sprintf("%s of your %s test", fld.label, ordinals[i])
	}
	label := "Add a test of your own"
	if i > 0 {
		label = fmt.Sprintf("Add your %s test", ordinals[i])
	}
	return group{id: fmt.Sprintf("stress-%d", i+1), slot: true, groups: []group{terms},
		fields: []field{{name: stressName(i, "on"), label: label, bind: checkbox(&slot.on)}}}
}
