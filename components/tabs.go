package components

import (
	"slices"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/result"
)

const (
	operatePath = "/operate"
	releasePath = "/release"
	methodPath  = "/method"
)

// tab is a page of a run that answers one question, and a chapter of its report.
type tab struct {
	// path is below the run's own.
	path, name, question string
	// sections are the ids that static/js/tabs.js sends here from the run's own address.
	sections string
	// draw serves its figures' data under dataPath, unless that is empty. Where canRun is set, they start new runs.
	draw func(v result.View, dataPath string, canRun bool) templ.Component
}

func tabs() []tab {
	return []tab{
		{"/policies", "Compare policies", "Which policy suits whom?", "pair-gains same-years gains policies bad-years caution", policiesTab},
		{"/promises", "What can be promised", "What can be promised, and at what price?", "guarantees prices map frontier", promisesTab},
		{"/year", "Through the year", "How does the year go?", "plants whose-water lakes long-run-plants long-run-whose-water long-run-lakes paths other-users long-run-other-users slot-other-users", yearTab},
		{"/record", "On the record", "Would it have held in real years?", "long-run-replay replay stress stress-map", recordTab},
		{operatePath, "Operate", "What should be released, and when?", "good-faith guide rules water-values", leadingRules},
		{methodPath, "Inputs and method", "What do these figures rest on?", "inputs fit method search grid-check", methodTab},
	}
}

func tabAt(path string) tab {
	all := tabs()
	return all[max(slices.IndexFunc(all, func(t tab) bool { return t.path == path }), 0)]
}
