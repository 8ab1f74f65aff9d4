package form

import "github.com/forebay-hydro/forebay/solver"

const cautiousField = "cautious"

type cautiousDraft struct {
	on bool
	solver.CautiousSettings
}

func cautiousOf(given *solver.CautiousSettings) cautiousDraft {
	if given == nil {
		return cautiousDraft{}
	}
	return cautiousDraft{true, *given}
}

func goodFaithGroup(settings *solver.GoodFaithSettings) group {
	return group{id: "good-faith", title: "Odds of good faith", folded: true,
		intro: "The good-faith policy sells no water that a promise needs to keep these odds.",
		fields: []field{{name: "good_faith.odds", label: "Odds to keep", fullLabel: "Odds of good faith", placeholder: "Automatic",
			bind: optional(&settings.Odds, probability), help: "Left empty, they are the lowest that keep the promises."}}}
}

func badYearsGroup(d *draft) group {
	c := &d.cautious
	return group{id: "bad-years", title: "Caution and stress tests", folded: true,
		fields: []field{{name: cautiousField, label: "Add the cautious policy", bind: checkbox(&c.on), help: "It earns the most in the worst years, under the guarantees."}},
		groups: []group{
			{id: "cautious-terms", title: "How cautious", folded: true, when: whenTicked(cautiousField), fields: []field{
				{name: "cautious.tail", label: "Worst years", fullLabel: "Share of worst years", placeholder: "10 %", bind: optional(&c.Tail, share),
					help: "The share of years that count as the worst."},
				{name: "cautious.weight", label: "Their weight", fullLabel: "Weight of the worst years", placeholder: "100 %", bind: optional(&c.Weight, share),
					help: "The rest goes to the average of all years."},
			}},
			stressGroup(&d.stress),
		}}
}
