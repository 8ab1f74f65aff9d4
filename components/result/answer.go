package result

import (
	"fmt"
	"math"

	"github.com/forebay-hydro/forebay/components/format"
)

// Answer is what a reader with two minutes must learn.
type Answer struct {
	Sentence string
	// Troubled is set when the promise cannot be made as it was asked.
	Troubled bool
	Details  []string
}

// Answer puts the result in a sentence, and adds what qualifies it.
func (v View) Answer() Answer {
	var a Answer
	main, solved := v.MainPolicy()
	switch {
	case !solved:
		a.Sentence = "This run solved only a part of the study."
	case !v.guaranteed() || v.Chance == nil:
		a.Sentence = "With no level to keep, the plant can earn " + v.money(main.ExpectedGain) + " a year on average."
	case !v.Chance.Feasible && v.several():
		a = v.conflict()
	case !v.Chance.Feasible:
		a = v.unreachable()
	case v.slack():
		a.Sentence = fmt.Sprintf("Keeping %s costs nothing.", v.promises())
		a.Details = []string{fmt.Sprintf("Run for gain alone, the plant earns %s a year on average and already does so %s.",
			v.money(v.Chance.ExpectedGain), often(v.Chance.Probability))}
	default:
		a = v.priced()
	}
	if v.Viability != nil {
		a.Details = append(a.Details, v.odds()+v.balance())
	}
	if v.Practice != nil && solved {
		a.Details = append(a.Details, v.againstPractice(main))
	}
	return v.withRecord(a)
}

func (v View) priced() Answer {
	c := v.Chance
	// A cheaper policy may lie within the gap. The reader is told when that could matter.
	costs, uncertain := "costs", c.Gap > 0.05*c.Cost
	if uncertain {
		costs = "costs at most"
	}
	a := Answer{Sentence: fmt.Sprintf("Keeping %s %s %s a year", v.promises(), costs, v.money(c.Cost))}
	if c.CostShare > 0 {
		a.Sentence += ", " + format.Percent(c.CostShare) + " of expected gain"
	}
	a.Sentence += "."
	detail := "The plant then earns " + v.money(c.ExpectedGain) + " a year on average."
	if free := v.Unconstrained; free != nil {
		detail += fmt.Sprintf(" Run for gain alone it would earn %s, and keep %s %s.", v.money(free.ExpectedGain), v.theLevel(), often(free.Probability))
	}
	if uncertain && c.Mixture != nil && !v.several() {
		detail += fmt.Sprintf(" The policy found keeps it %s, which is more than asked; drawing lots between policies each year would earn %s.",
			often(c.Probability), v.money(c.Mixture.ExpectedGain))
	}
	if v.several() {
		detail = v.eachPromise() + " " + detail
	}
	a.Details = []string{detail}
	return a
}

func (v View) unreachable() Answer {
	c, g := v.Chance, v.Instance.Guarantees[0]
	a := Answer{Troubled: true, Sentence: fmt.Sprintf("The lake cannot be kept %s: the best that any policy reaches is %s of years.",
		v.promise(g), format.Percent(c.MaxProbability))}
	if c.MaxProbability <= 0 {
		a.Sentence = fmt.Sprintf("The lake cannot be kept %s %s in any year, whatever is released.", v.limits(g), v.dates(g.At))
		a.Details = []string{"Ask for an easier level, or other dates."}
		return a
	}
	a.Details = []string{fmt.Sprintf("The policy that comes closest earns %s a year on average, %s less than with no guarantee. "+
		"To get a promise that can be kept, ask for %s or less, or for an easier level.",
		v.money(c.ExpectedGain), v.money(c.Cost), format.Percent(roundDown(c.MaxProbability)))}
	return a
}

// roundDown gives a probability that can be typed, and is still within reach.
func roundDown(p float64) float64 {
	if p < 0.001 {
		return p
	}
	return math.Floor(p*1000) / 1000
}

// odds says what the viability policy achieves.
func (v View) odds() string {
	aim := "earning " + v.money(v.Viability.Gain) + " or more"
	if v.guaranteed() {
		aim = "keeping " + v.theLevel() + " and " + aim
	}
	if v.Viability.ProbabilityHigh <= 0 {
		return "No policy has any chance of " + aim + " in a year."
	}
	odds := format.Percent(v.Viability.ProbabilityLow)
	if v.Viability.ProbabilityHigh-v.Viability.ProbabilityLow > 0.01 {
		odds = "at least " + odds
	}
	return fmt.Sprintf("The best odds of %s in a year are %s, from a policy that averages %s.", aim, odds, v.money(v.Viability.ExpectedGain))
}

func (v View) balance() string {
	switch b := v.Balanced; {
	case b == nil:
		return ""
	case !b.Feasible:
		return " The odds of " + format.Percent(b.Asked) + " asked of a balanced policy are out of reach."
	default:
		return fmt.Sprintf(" A balanced policy has odds of %s and averages %s.", format.Percent(b.JointProbability), v.money(b.ExpectedGain))
	}
}

func (v View) againstPractice(main Policy) string {
	p := v.Practice
	text := "Today's practice earns " + v.money(p.ExpectedGain) + " a year"
	if v.guaranteed() {
		text += " and keeps " + v.theLevel() + " " + often(p.Probability)
	}
	change := "is worth"
	if p.Improvement < 0 {
		change = "costs"
	}
	return fmt.Sprintf("%s. Changing to “%s” %s %s a year.", text, main.Name, change, v.money(math.Abs(p.Improvement)))
}

func often(p float64) string {
	switch {
	case p <= 0:
		return "in no year"
	case p >= 1-1e-9:
		return "every year"
	}
	return "in " + format.Percent(p) + " of years"
}
