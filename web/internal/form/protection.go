package form

import (
	"fmt"

	"github.com/forebay-hydro/forebay/solver/units"
)

const mostRationingSteps = 10

func stepName(slot, step int, part string) string {
	return demandName(slot, fmt.Sprintf("rationing[%d].%s", step, part))
}

// protectionGroup is that of the demand in slot i, which the instance holds at path.
func protectionGroup(d *draft, i int, path string) group {
	demand, of := &d.demands[i].Demand, fmt.Sprintf(" of user %d", i+1)
	steps := group{id: fmt.Sprintf("demand-%d-rationing", i+1), redrawn: true}
	if len(demand.Rationing) > 0 {
		steps.table = &table{caption: "Rationing" + of, columns: []column{{title: "When a {period} starts below ({volume})", wide: true}, {title: "Share owed", wide: true}}}
	}
	for k := range demand.Rationing {
		step, at, of := &demand.Rationing[k], fmt.Sprintf("%s.rationing[%d]", path, k), fmt.Sprintf(" of rationing step %d%s", k+1, of)
		steps.table.rows = append(steps.table.rows, []field{
			{name: stepName(i, k, "below"), label: "Storage" + of, missing: "Enter a storage.", paths: []string{at + ".below"}, bind: d.storage(&step.Below)},
			{name: stepName(i, k, "share"), label: "Share" + of, missing: "Enter a share, such as 70 %.", paths: []string{at + ".share"}, bind: share(&step.Share)},
		})
	}
	return group{id: fmt.Sprintf("demand-%d-protection", i+1), title: "Protect or ration it", folded: true, groups: []group{steps},
		fields: []field{
			{name: demandName(i, "probability"), label: "Served in full all year", fullLabel: "Probability" + of, placeholder: "Not promised",
				paths: []string{path + ".probability"}, bind: optional(&demand.Probability, probability),
				help: "90 % is nine years in ten. It then counts as one of the six guarantees."},
			{name: demandName(i, "shortage_cost"), label: "Cost of a shortage", fullLabel: "Cost of a shortage" + of, unit: "{currency}{per_volume}", placeholder: "0",
				paths: []string{path + ".shortage_cost"}, bind: blankAtZero(&demand.ShortageCost, d.in(units.PerVolume)), help: "It steers the policies, and is not taken off the gain."},
			{name: demandName(i, "rationing"), label: "Rationing steps", fullLabel: "Rationing steps" + of, placeholder: "None", reshapes: true,
				paths: []string{path + ".rationing"}, bind: count(len(demand.Rationing), 0, mostRationingSteps), help: "Each lowers what is owed while the lake is low."},
		}}
}
