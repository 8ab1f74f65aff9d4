package form

import (
	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
)

const (
	byRuleCurve = "rule_curve"
	byLevels    = "rule_levels"
	bySchedule  = "releases"
)

type practiceDraft struct {
	// kind is empty when there is no practice to compare with.
	kind string
	solver.Practice
}

func practiceOf(given *solver.Practice) practiceDraft {
	switch {
	case given == nil:
		return practiceDraft{}
	case len(given.RuleLevels) > 0:
		return practiceDraft{byLevels, *given}
	case len(given.Releases)+len(given.Flows) > 0:
		return practiceDraft{bySchedule, *given}
	}
	return practiceDraft{byRuleCurve, *given}
}

func practiceGroup(d *draft) group {
	const kind = "practice.kind"
	p := &d.practice
	return group{id: "practice", title: "Today's practice", folded: true, paths: []string{"practice"},
		intro: "Say how the lake is run now. It meets the same years as the policies, so the result can say what a change is worth.",
		fields: []field{
			{name: kind, label: "It follows", bind: choice(&p.kind,
				option{"", "Do not compare"}, option{byRuleCurve, "A rule curve"}, option{byLevels, "Levels by date"}, option{bySchedule, "A fixed schedule"})},
			{name: "practice.name", label: "Name", fullLabel: "Name of the practice", placeholder: "Today's practice",
				when: when(kind, byRuleCurve, byLevels, bySchedule), bind: text(&p.Name)},
			{name: "practice.rule_levels", label: "Levels to aim for", unit: "{level}", when: when(kind, byLevels), missing: "Enter dates, each with its level.",
				bind: d.datedLevels(&p.RuleLevels, studyform.Lines, "\n"),
				help: "Such as {dated levels}, or a line for each date. The curve runs straight between them, and needs a level table."},
		},
		groups: []group{
			byPeriod{name: "practice.rule_curve", title: "Storage to aim for", unit: "{volume}", kinds: volumeOrLevel, target: &p.RuleCurve, when: when(kind, byRuleCurve),
				missing: "Enter the storage to aim for.", help: "At the end of each {period}. Water above it is released."}.group(d),
			byPeriod{name: "practice.releases", title: "Release", unit: "{volume} a {period}", kinds: volumeOrFlow, grows: 1,
				target: &p.Releases, flows: &p.Flows, flowPath: "practice.flows", usual: new(0.0), when: when(kind, bySchedule),
				missing: "Enter the releases.", help: "On top of what other users take, and cut to the water there is. An empty period takes the value under All, or else 0."}.group(d),
		}}
}
