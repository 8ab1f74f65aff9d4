package result

import (
	"fmt"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Pairing sets two of this year's policies against each other. It has no Sides in a run with fewer.
type Pairing struct {
	// Choices has a Value for the address, and a Label, for each policy.
	Choices []chart.Pick
	// Notice says why these are not the two that were asked for.
	Notice string
	// Verdict says who should prefer which.
	Verdict Answer
	Sides   []PairSide
	// Gains has the histograms, the exceedance curves and the table of odds at the Target. SameYears has the
	// differences, and Kinds parts them. All are empty when no year was simulated.
	Gains, SameYears Section
	Target           PairTarget
	Kinds            [][]PairKind
}

// PairSide is one policy of a pair, with what it does better than the other.
type PairSide struct {
	Heading
	Value  string
	Merits []string
}

// WithPair chooses the policies of the Pairing, by the Values of its Choices. An empty one is left to the default.
func (v View) WithPair(first, second string) View {
	v.paired = [2]string{first, second}
	return v
}

// pair is two policies with what the report knows of them on the same years, which is nil if none was simulated.
type pair struct {
	View
	sides [2]Policy
	years *study.Pair
}

// Pairing compares the chosen policies, or else the chance-constrained and the viability policy.
func (v View) Pairing() Pairing {
	all := v.Policies()
	if len(all) < 2 {
		return Pairing{}
	}
	var out Pairing
	p := pair{View: v}
	p.sides, out.Notice = v.choosePair(all)
	p.years = v.Pair(p.sides[0].key, p.sides[1].key)
	for _, policy := range all {
		out.Choices = append(out.Choices, chart.Pick{Value: policy.slug(), Label: policy.Name + " (" + policy.Term + ")"})
	}
	merits := p.merits()
	out.Verdict = p.verdict(merits)
	for i, side := range p.sides {
		shown := PairSide{Heading: Heading{Name: side.Name, Note: side.Aim, Colour: side.Colour}, Value: side.slug()}
		for _, m := range merits[i] {
			shown.Merits = append(shown.Merits, m.figures)
		}
		out.Sides = append(out.Sides, shown)
	}
	if p.years != nil {
		out.Gains, out.Target = p.gains(), p.target()
		out.SameYears, out.Kinds = p.sameYears(), p.kinds()
	}
	return out
}

func (v View) choosePair(all []Policy) (sides [2]Policy, notice string) {
	var places [2]int
	for i, asked := range v.paired {
		if places[i] = slices.IndexFunc(all, func(p Policy) bool { return p.slug() == asked }); places[i] < 0 && asked != "" {
			notice = fmt.Sprintf("This run has no policy called “%.40s”, so another stands in its place.", asked)
		}
	}
	if places[0] >= 0 && places[0] == places[1] {
		places[1], notice = -1, "A policy cannot be compared with itself, so another stands in second place."
	}
	main, _ := v.MainPolicy()
	for i := range places {
		// The likings are in order. A twin would only be compared with itself.
		for _, liked := range []func(Policy) bool{
			func(p Policy) bool { return p.key == main.key },
			func(p Policy) bool { return p.key == study.PolicyViability },
			func(p Policy) bool { return p.key == study.PolicyPractice },
			func(p Policy) bool { return !p.twin },
			func(Policy) bool { return true },
		} {
			for place, p := range all {
				if places[i] < 0 && place != places[1-i] && liked(p) {
					places[i] = place
				}
			}
		}
		sides[i] = all[places[i]]
	}
	return sides, notice
}

func (p pair) name(side int) string { return "“" + p.sides[side].Name + "”" }

// counted is set where the report is of an earlier release, which kept only a hundred years to compare.
func (p pair) counted() bool { return p.sides[0].Simulation.Exceedance == nil }
