package form

import "github.com/forebay-hydro/forebay/solver"

const (
	byRuleCurve = "rule_curve"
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
	case len(given.Releases) > 0:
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
				option{"", "Do not compare"}, option{byRuleCurve, "A rule curve"}, option{bySchedule, "A fixed schedule"})},
			{name: "practice.name", label: "Name", fullLabel: "Name of the practice", placeholder: "Today's practice",
				when: when(kind, byRuleCurve, bySchedule), bind: text(&p.Name)},
		},
		groups: []group{
			byPeriod{name: "practice.rule_curve", title: "Storage to aim for", unit: "{volume}", storages: true, target: &p.RuleCurve, when: when(kind, byRuleCurve),
				missing: "Enter the storage to aim for.", help: "At the end of each {period}. Water above it is released."}.group(d),
			byPeriod{name: "practice.releases", title: "Release", unit: "{volume} a {period}", grows: 1, target: &p.Releases, usual: new(0.0), when: when(kind, bySchedule),
				missing: "Enter the releases.", help: "On top of what other users take, and cut to the water there is. An empty period takes the value under All, or else 0."}.group(d),
		}}
}
