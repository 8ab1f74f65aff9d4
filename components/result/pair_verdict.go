package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// A lead counts if it is large enough to matter and, where it was simulated, beyond sampling error.
const (
	leastGainLead = 0.0005 // of the average gain
	leastTailLead = 0.005
	leastOddsLead = 0.001
	errorsAllowed = 2
	// A smaller lead in odds is named last.
	weightyOddsLead = 0.01
)

// merit is a count on which one policy beats the other.
type merit struct {
	// need follows "if you", deed follows "it", and figures is a sentence.
	need, deed, figures string
}

// count judges the two policies on one measure. The winner is -1 if neither leads.
type count func() (winner int, m merit)

func leader(first, second, margin float64) int {
	switch {
	case first-second > margin:
		return 0
	case second-first > margin:
		return 1
	}
	return -1
}

// merits lists each side's, the weightiest first.
func (p pair) merits() (all [2][]merit) {
	for side := range all {
		for _, judge := range p.countsFor(side) {
			if winner, m := judge(); winner == side {
				all[side] = append(all[side], m)
			}
		}
	}
	return all
}

// countsFor puts the promise first, then what a side's policy aims at, and slight leads in odds last.
func (p pair) countsFor(side int) []count {
	a, b, key := p.sides[0], p.sides[1], p.sides[side].key
	aims, middle, last := []count{p.byPromise}, []count{p.byAverage}, []count(nil)
	if math.Abs(a.Probability-b.Probability) < weightyOddsLead {
		last = append(last, p.byLevel)
	} else {
		middle = append(middle, p.byLevel)
	}
	switch {
	case p.years != nil && math.Abs(a.Simulation.JointProbability-b.Simulation.JointProbability) < weightyOddsLead:
		last = append(last, p.byJointOdds)
	case key == study.PolicyViability || key == study.PolicyBalanced:
		aims = append(aims, p.byJointOdds)
	default:
		middle = append(middle, p.byJointOdds)
	}
	if key == study.PolicyCautious {
		aims = append(aims, p.byBadYears)
	} else {
		middle = append(middle, p.byBadYears)
	}
	return slices.Concat(aims, middle, last)
}

func (p pair) keepsPromises(policy Policy) bool { return p.widestMiss(policy) <= 1e-9 }

// widestMiss is the most by which a policy's odds fall short of those asked of a promise.
func (p pair) widestMiss(policy Policy) (miss float64) {
	for i, promise := range p.Instance.Promises() {
		odds := policy.Probability
		if p.several() {
			odds = policy.Probabilities[i]
		}
		miss = max(miss, promise.Probability-odds)
	}
	return miss
}

// promiseKeeper is the side that alone keeps the promises, or -1.
func (p pair) promiseKeeper() int {
	switch first := p.keepsPromises(p.sides[0]); {
	case first == p.keepsPromises(p.sides[1]):
		return -1
	case first:
		return 0
	}
	return 1
}

func (p pair) thePromise() string {
	if p.several() {
		return "every promise"
	}
	return "the promise"
}

func (p pair) byPromise() (int, merit) {
	w := p.promiseKeeper()
	if w < 0 {
		return p.byNearness()
	}
	m := merit{"must keep " + p.thePromise(), "keeps " + p.thePromise(), "Keeps each guarantee as often as asked, which the other does not."}
	if !p.several() {
		m.figures = fmt.Sprintf("Keeps the promise of %s: %s holds in %s.", format.Percent(p.probabilityAsked(0)), p.theLevel(),
			yearsAgainst(p.sides[w].Probability, p.sides[1-w].Probability))
	}
	return w, m
}

// byNearness judges two that both break some of several promises, which may never all hold in one year.
func (p pair) byNearness() (int, merit) {
	misses := [2]float64{p.widestMiss(p.sides[0]), p.widestMiss(p.sides[1])}
	w := leader(-misses[0], -misses[1], weightyOddsLead)
	if w < 0 || !p.several() {
		return -1, merit{}
	}
	return w, merit{"want to come near every promise", "comes nearer to every promise",
		fmt.Sprintf("Misses the odds of no promise by more than %s, against %s.", points(misses[w]), points(misses[1-w]))}
}

func (p pair) byLevel() (int, merit) {
	w := leader(p.sides[0].Probability, p.sides[1].Probability, leastOddsLead)
	if w < 0 || w == p.promiseKeeper() && !p.several() {
		return -1, merit{}
	}
	return w, merit{
		"want " + p.theLevel() + " kept more often", "keeps " + p.theLevel() + " more often",
		fmt.Sprintf("Keeps %s in %s.", p.theLevel(), yearsAgainst(p.sides[w].Probability, p.sides[1-w].Probability)),
	}
}

func yearsAgainst(more, less float64) string {
	return format.Probability(more) + " of years, against " + format.Probability(less)
}

func (p pair) size() float64 {
	return max(math.Abs(p.sides[0].ExpectedGain), math.Abs(p.sides[1].ExpectedGain))
}

func (p pair) byAverage() (int, merit) {
	lead := math.Abs(p.sides[0].ExpectedGain - p.sides[1].ExpectedGain)
	w := leader(p.sides[0].ExpectedGain, p.sides[1].ExpectedGain, leastGainLead*p.size())
	if w < 0 || p.negligible(lead) {
		return -1, merit{}
	}
	return w, merit{"are judged on the average gain", "earns more on average",
		fmt.Sprintf("Earns %s more on average: %s, against %s.", p.money(lead), p.money(p.sides[w].ExpectedGain), p.money(p.sides[1-w].ExpectedGain))}
}

func (p pair) byJointOdds() (int, merit) {
	if p.Viability == nil {
		return -1, merit{}
	}
	target := p.money(p.Viability.Gain)
	m := merit{"must reach " + target, "reaches " + target + " more often", "Earns " + target + " or more"}
	if p.guaranteed() {
		with := " with " + p.theLevel() + " kept"
		m = merit{m.need + with, "more often reaches " + target + with, m.figures + with}
	}
	if p.years == nil {
		// Only its own odds are known, and that none are better.
		w := slices.IndexFunc(p.sides[:], func(side Policy) bool { return side.key == study.PolicyViability })
		if w < 0 || p.Viability.Odds() <= 0 || p.sides[1-w].twin && p.sides[1-w].key == study.PolicyBalanced {
			return -1, merit{}
		}
		m.deed, m.figures = "has the best odds of "+p.Success(), m.figures+" in "+format.Probability(p.Viability.Odds())+" of years, which no policy betters."
		return w, m
	}
	w := leader(p.sides[0].Simulation.JointProbability, p.sides[1].Simulation.JointProbability, max(leastOddsLead, errorsAllowed*p.years.JointError))
	odds := p.tabled(p.jointMeasure())
	if w < 0 || w != leader(odds[0], odds[1], 0) {
		return -1, merit{}
	}
	m.figures += " in " + yearsAgainst(odds[w], odds[1-w]) + "."
	return w, m
}

// tabled gives the figures that stand first in the table of policies. Of a range, it takes the simulated one.
func (p pair) tabled(m Measure) (figures [2]float64) {
	for i, side := range p.sides {
		value := m.Of(side)
		if figures[i] = value.Exact; math.IsNaN(value.Exact) || value.AtMost > value.Exact {
			figures[i] = value.Simulated
		}
	}
	return figures
}

func (p pair) byBadYears() (int, merit) {
	const fewest = 10 // bad years from which to tell
	share := 0.05
	measure := Measure{Of: simulatedOnly(func(s *study.Simulation) float64 { return s.Quantile05 })}
	if p.Cautious != nil {
		share, measure = p.Cautious.Tail, p.tailMeasure()
	}
	gains, margin := p.tabled(measure), leastTailLead*p.size()
	if math.IsNaN(measure.Of(p.sides[0]).Exact + measure.Of(p.sides[1]).Exact) {
		if p.years == nil || share*float64(p.sides[0].Simulation.Years) < fewest {
			return -1, merit{}
		}
		margin = max(margin, errorsAllowed*p.years.TailError)
	}
	w := leader(gains[0], gains[1], margin)
	if w < 0 {
		return w, merit{}
	}
	better, worse := p.money(gains[w]), p.money(gains[1-w])
	figures := fmt.Sprintf("Has milder bad years: 19 in 20 earn %s or more, against %s.", better, worse)
	if p.Cautious != nil {
		figures = fmt.Sprintf("Has milder bad years: its worst %s average %s, against %s.", format.Percent(share), better, worse)
	}
	return w, merit{"fear a bad year", "has milder bad years", figures}
}

func (p pair) verdict(merits [2][]merit) Answer {
	a := Answer{Scope: p.Scope()}
	switch first, second := len(merits[0]) > 0, len(merits[1]) > 0; {
	case first && second:
		a.Sentence = fmt.Sprintf("Prefer %s if you %s, and %s if you %s.", p.name(0), merits[0][0].need, p.name(1), merits[1][0].need)
	case first || second:
		w := leader(float64(len(merits[0])), float64(len(merits[1])), 0)
		var deeds []string
		for _, m := range merits[w] {
			deeds = append(deeds, m.deed)
		}
		a.Sentence = fmt.Sprintf("Prefer %s: it %s.", p.name(w), format.List(deeds))
		a.Details = []string{fmt.Sprintf("%s is not clearly ahead on %s.", p.name(1-w), p.counts("or"))}
	case p.sameEveryYear() && !p.counted():
		a.Sentence = fmt.Sprintf("Either will do: %s and %s earn the same in every year compared.", p.name(0), p.name(1))
	default:
		a.Sentence = fmt.Sprintf("There is little to choose between %s and %s.", p.name(0), p.name(1))
		a.Details = []string{"On " + p.counts("and") + ", any difference is slight."}
		if p.years != nil {
			a.Details[0] = "On " + p.counts("and") + ", any difference is slight or within sampling error."
		}
	}
	if p.guaranteed() && !p.keepsPromises(p.sides[0]) && !p.keepsPromises(p.sides[1]) {
		a.Troubled, a.Sentence = true, p.neitherKeeps()+" "+a.Sentence
	}
	if p.years == nil {
		a.Details = append(a.Details, "No years were simulated, so the two distributions of gain cannot be compared.")
	}
	return a
}

func (p pair) sameEveryYear() bool {
	return p.years != nil && p.years.FirstAhead+p.years.SecondAhead == 0
}

// counts names what the two were judged on.
func (p pair) counts(conjunction string) string {
	var names []string
	if p.guaranteed() {
		names = append(names, "keeping "+p.theLevel())
	}
	if p.years != nil && p.Viability != nil {
		names = append(names, "the odds of "+p.Success())
	}
	if p.years != nil {
		names = append(names, "bad years")
	}
	text := "the average gain"
	for i, name := range names {
		if i < len(names)-1 {
			text += ", " + name
		} else {
			text += " " + conjunction + " " + name
		}
	}
	return text
}

func (p pair) neitherKeeps() string {
	c := p.Chance
	switch {
	case c == nil || c.Feasible || c.Undecided() || c.Status == solver.StatusMixtureOnly:
		return "Neither keeps " + p.thePromise() + "."
	case p.several():
		return "No policy can keep every promise."
	}
	return "No policy can keep the promise of " + format.Percent(p.probabilityAsked(0)) + "."
}
