package form

import (
	"slices"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// untouchedField is ticked in a new study until its final value is edited. Until then the page
// proposes one for each source. The server never does, so what is run is what was shown.
const untouchedField = "final_value.untouched"

var proposedFinalValues = map[string]string{fromTable: string(solver.FinalCyclic), fromRecords: string(solver.FinalSustained)}

// siteFinalValueGroup offers only the formulas, since later years value all the lakes together.
func siteFinalValueGroup(d *draft) group {
	g := finalValueGroup(d)
	g.when, g.fields, g.tells = whenLake, g.fields[1:], nil
	g.intro = "Where the main lake is valued by later years, so is this one. Otherwise give it a value, or the best policy empties it in the last months."
	kind, target := &g.fields[0], &g.fields[len(g.fields)-1]
	kind.help, kind.proposals, target.when = "", nil, condition{}
	kind.bind.options = slices.DeleteFunc(kind.bind.options, func(o option) bool {
		return o.value == string(solver.FinalCyclic) || o.value == string(solver.FinalSustained)
	})
	kind.bind.options[0].label = "No value of its own"
	return g
}

func finalValueGroup(d *draft) group {
	v := &d.base.FinalValue
	const kind = "final_value.kind"
	const help = "Later years need no coefficient. Sustained ones keep the guarantees too, and are proposed for records."
	coefficient := []string{"final_value.coefficient"}
	return group{id: "final-value", title: "Water left at the end of the year", folded: true, tells: []string{kind}, paths: []string{"final_value"},
		intro: "If it is worth nothing, the best policy empties the lake in the last months.",
		fields: []field{
			{name: untouchedField, bind: binding{control: studyform.Hidden}},
			{name: kind, label: "How it is valued", help: help, proposals: proposedFinalValues, bind: choice(&v.Kind,
				option{string(solver.FinalNone), "Worth nothing"},
				option{string(solver.FinalCyclic), "By later years' earnings"},
				option{string(solver.FinalSustained), "By later years, sustained"},
				option{string(solver.FinalLinear), "A fixed value per {volume}"},
				option{string(solver.FinalShortfallPenalty), "A penalty below a target"},
				option{string(solver.FinalSurplusBonus), "A bonus above a target"})},
			{name: "final_value.coefficient", label: "Value of water", unit: "{currency}{per_volume}", when: when(kind, solver.FinalLinear),
				missing: "Enter what the water is worth.", bind: d.in(units.PerVolume)(&v.Coefficient),
				help: "Try next winter's price times the energy per volume."},
			{name: "final_value.squared", label: "Coefficient", unit: "{currency}{per_volume_squared}", paths: coefficient,
				when:    when(kind, solver.FinalShortfallPenalty, solver.FinalSurplusBonus),
				missing: "Enter the coefficient.", bind: d.in(units.PerVolumeSquared)(&v.Coefficient),
				help: "Multiplies the square of the distance from the target."},
			{name: "final_value.target", label: "Target storage", unit: "{volume}", placeholder: "As at the start",
				when: when(kind, solver.FinalCyclic, solver.FinalSustained, solver.FinalLinear, solver.FinalShortfallPenalty, solver.FinalSurplusBonus),
				bind: optional(&v.Target, d.storage), help: "Ending here adds nothing to the gain."},
		},
	}
}
