package result

import (
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Policy is a policy of the report with its names and colour.
type Policy struct {
	*study.Policy
	// Name is short, Aim says what the policy strives for, and Term is its technical name.
	Name, Aim, Term string
	Colour          chart.Colour
	// JointLow and JointHigh bound the exact probability of the guarantees and the gain target
	// together. They are NaN where it is only simulated.
	JointLow, JointHigh float64

	key   study.PolicyName
	place int
	twin  bool
}

var (
	ownColours = map[study.PolicyName]chart.Colour{
		study.PolicyUnconstrained: chart.Unconstrained, study.PolicyChance: chart.Chance, study.PolicyViability: chart.Viability,
		study.PolicyBalanced: chart.Balanced, study.PolicyPractice: chart.Rival, study.PolicyGoodFaith: chart.GoodFaith,
		study.PolicyCautious: chart.Cautious,
	}
	// spareColours go to the policies that follow those in the list.
	spareColours = []chart.Colour{"spare-1"}
)

func colourOf(p study.ListedPolicy) chart.Colour {
	if colour, ok := ownColours[p.Key]; ok {
		return colour
	}
	return spareColours[max(p.Place-len(ownColours), 0)%len(spareColours)]
}

// slug names the policy in addresses and files.
func (p Policy) slug() string {
	if colour, ok := ownColours[p.key]; ok {
		return string(colour)
	}
	return strings.ReplaceAll(string(p.key), "_", "-")
}

// Policies lists the report's policies that pages show, in their order.
func (v View) Policies() []Policy {
	var all []Policy
	for _, p := range v.Report.Policies() {
		if !p.Hidden {
			all = append(all, Policy{
				Policy: p.Policy, Name: p.Name, Aim: p.Aim, Term: p.Term, Colour: colourOf(p),
				JointLow: p.JointLow, JointHigh: p.JointHigh, key: p.Key, place: p.Place, twin: p.Twin,
			})
		}
	}
	return all
}

func (v View) policy(key study.PolicyName) (Policy, bool) {
	for _, p := range v.Policies() {
		if p.key == key {
			return p, true
		}
	}
	return Policy{}, false
}

// MainPolicy is the one that the opening sentence is about.
func (v View) MainPolicy() (Policy, bool) {
	if p, ok := v.policy(study.PolicyChance); ok {
		return p, true
	}
	return v.policy(study.PolicyUnconstrained)
}

// simulated lists the policies to draw. A twin would lie exactly on another.
func (v View) simulated() []Policy {
	return slices.DeleteFunc(v.Policies(), func(p Policy) bool { return p.Simulation == nil || p.twin })
}
