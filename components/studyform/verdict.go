package studyform

import (
	"cmp"
	"fmt"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// verdict says what the figures of a quick answer cannot. It is empty when they speak for themselves.
func verdict(in solver.Instance, chance *study.Chance) string {
	var conflicting []string
	for i, g := range chance.Guarantees {
		if g.Conflicts {
			conflicting = append(conflicting, guaranteeName(in, i))
		}
	}
	switch {
	case len(in.Guarantees) == 0:
		return "With no guarantee, the plant is run for gain alone."
	case chance.Feasible && chance.Cost <= 0:
		return "Running for gain alone already keeps what you ask."
	case chance.Feasible:
		return ""
	case chance.Status == solver.StatusMixtureOnly:
		return "No single policy was found that keeps them all, but a draw between several does. The result explains it."
	case len(conflicting) > 1:
		return format.List(conflicting) + " cannot hold together. Ask for lower probabilities or easier levels."
	case len(conflicting) == 1 && len(in.Guarantees) > 1:
		return conflicting[0] + " is out of reach. Ask for a lower probability or an easier level."
	}
	return "Out of reach. Ask for a lower probability or an easier level."
}

func guaranteeName(in solver.Instance, i int) string {
	return cmp.Or(in.Guarantees[i].Name, fmt.Sprintf("Guarantee %d", i+1))
}

// span follows a sum of money. Beside a long run, "a year" would read as every year.
func span(in solver.Instance) string {
	if in.WantsLongRun() {
		return "this year"
	}
	return "a year"
}
