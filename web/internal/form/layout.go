package form

import (
	"slices"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const markField = "decimal_mark"

// layout is the whole form, bound to d: a fold of what holds throughout, and then the steps.
func layout(d *draft) []group {
	return []group{
		conventionsGroup(d),
		recordsStep(d),
		plantGroup(d),
		{id: "promises", title: "Promises",
			groups: []group{guaranteesGroup(d), demandsGroup(d), viabilityGroup(d), goodFaithGroup(&d.base.GoodFaith)}},
		runStep(d),
	}
}

func conventionsGroup(d *draft) group {
	in := &d.base
	return group{id: "about", title: "Units and currency", folded: true, tells: []string{unitsField, "currency"}, fields: []field{
		{name: "version", bind: blankAtZero(&in.Version, whole).as(studyform.Hidden)},
		{name: calendarField, bind: binding{control: studyform.Hidden}},
		{name: memoryField, bind: binding{control: studyform.Hidden}},
		{name: cellPasteField, bind: binding{control: studyform.Hidden}},
		{name: cellPasteRowField, bind: binding{control: studyform.Hidden}},
		{name: roundedField, bind: binding{control: studyform.Hidden}},
		unitsChoice(&in.Units),
		{name: "currency", label: "Currency", reshapes: true, bind: text(&in.Currency),
			help: "A code such as EUR or USD."},
		{name: markField, label: "Decimal mark", initial: string(usualMark(d.form.Units())), help: "Settles numbers such as 1,200.",
			bind: binding{control: studyform.Select, options: []option{
				{string(typed.Unknown), "Ask when unclear"}, {string(typed.Point), "Point: 1,234.5"}, {string(typed.Comma), "Comma: 1.234,5"},
			}}},
	}}
}

func recordsStep(d *draft) group {
	return group{id: "records", title: "Records",
		fields: []field{{name: sourceField, label: "Inflows and prices come from", reshapes: true,
			bind: text(&d.source).as(studyform.Radios,
				option{fromTable, "A table that I type or paste"}, option{fromRecords, "Records that I upload"})}},
		groups: []group{
			{id: "typed", when: when(sourceField, "", fromTable), charts: true,
				fields: []field{printsField(d, tableMadeUpField)}, groups: []group{periodsGroup(d)}},
			recordsGroup(d),
		},
	}
}

func runStep(d *draft) group {
	in := &d.base
	return group{id: "run", title: "Run", intro: "The study compares the policies, and opens on a brief of one page.",
		fields: []field{{name: "name", label: "Name", placeholder: "Untitled study", bind: text(&in.Name), help: "Heads the result and the list of runs."}},
		groups: []group{
			{id: "notes", title: "Notes", folded: true, fields: []field{
				{name: "description", label: "Notes on the study", bind: lines(&in.Description)},
				{name: recordsMadeUpField, label: "The records are made up", when: when(sourceField, fromRecords), bind: checkbox(&in.Synthetic),
					help: "The result then says so, until both have been replaced."},
			}},
			nowGroup(d), longRunGroup(&d.longRun), practiceGroup(d), badYearsGroup(d), methodGroup(d),
		},
	}
}

func viabilityGroup(d *draft) group {
	v := &d.base.Viability
	return group{id: "viability", title: "A gain to reach as well", folded: true, paths: []string{"viability"},
		intro: "The viability policy gives the best chance of keeping the guarantee and earning this much in the same year.",
		fields: []field{
			{name: "viability.gain", label: "Gain to reach", unit: "{currency} a year", placeholder: "Automatic", bind: optional(&v.Gain, d.money),
				help: "Left empty, it is the best average gain with the guarantee."},
			{name: "viability.probability", label: "Odds wanted for both", placeholder: "Not asked", bind: optional(&v.Probability, probability),
				help: "Adds the balanced policy: the best average gain with these odds, such as 40\u00a0%."},
		},
		groups: []group{{id: "map", title: "Points of the map", folded: true,
			intro: "The map gives that chance for other levels and gains. Put a semicolon between values.",
			fields: []field{
				{name: "viability.levels", label: "Levels", unit: "{volume}", placeholder: "Automatic", bind: d.mappedLake().storages(&v.Levels)},
				{name: "viability.gains", label: "Gains", unit: "{currency}", placeholder: "Automatic", bind: axis(&v.Gains)},
			}}},
	}
}

func methodGroup(d *draft) group {
	const search = "method.search"
	in, m := &d.base, &d.base.Method
	return group{id: "method", title: "Method settings", folded: true, paths: []string{"method", "simulation"},
		intro: "The defaults suit most studies.",
		fields: slices.Concat([]field{
			stepField(d),
			{name: "viability.gain_step", label: "Gain step", unit: "{currency}", placeholder: "Automatic", bind: blankAtZero(&in.Viability.GainStep, number),
				help: "Given, gains are rounded to it in place of being interpolated, which is slower or less precise."},
		}, keptSteps(d), []field{
			{name: "simulation.years", label: "Simulated years", placeholder: "1 000 000", bind: optional(&in.Simulation.Years, whole),
				help: "0 skips the simulation and its charts."},
			{name: "simulation.seed", label: "Seed", placeholder: "1", bind: optional(&in.Simulation.Seed, seed),
				help: "The same seed draws the same years."},
			{name: search, label: "Search for the multiplier", help: "Uzawa's gradient steps are slower, and end near the exact answer.",
				bind: choice(&m.Search, option{string(solver.SearchExact), "Exact"}, option{string(solver.SearchUzawa), "Uzawa"})},
			{name: "method.uzawa_step", label: "Uzawa step", unit: "{currency}", placeholder: "Automatic", when: when(search, solver.SearchUzawa),
				bind: blankAtZero(&m.UzawaStep, number), help: "The multiplier moves by this times the missing probability."},
			{name: "method.max_iterations", label: "Most iterations", placeholder: "2000", bind: blankAtZero(&m.MaxIterations, whole),
				help: "The search stops here if it has not ended."},
			{name: "method.tie_break", label: "Ties in the viability policy", help: "The first maximum stops selling once a year is won or lost.",
				bind: choice(&m.TieBreak, option{string(solver.TieExpectedGain), "Best expected gain"}, option{string(solver.TieFirstMaximum), "First maximum"})},
		})}
}

func stepField(d *draft) field {
	return field{name: "reservoir.step", label: "Storage step", unit: "{volume}", placeholder: "Automatic", bind: blankAtZero(&d.base.Reservoir.Step, d.in(units.Volume)),
		help: "Storages and releases are multiples of it. Finer is slower."}
}

// keptSteps shows the steps that come with a run opened from a chart, for as long as they hold a value.
func keptSteps(d *draft) []field {
	const help = "Kept from an earlier run. Empty it after a large change, to have it chosen afresh."
	var kept []field
	add := func(name, label string, step *float64) {
		if *step != 0 || d.form.text(name) != "" {
			kept = append(kept, field{name: name, label: label, unit: "{currency}", placeholder: "Automatic", bind: blankAtZero(step, number), help: help})
		}
	}
	add("viability.interpolation_step", "Interpolation step", &d.base.Viability.InterpolationStep)
	add("viability.bound_step", "Gain step of the bounds", &d.base.Viability.BoundStep)
	return kept
}
