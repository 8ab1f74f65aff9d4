package result

import (
	"fmt"
	"math"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Answer is what a reader with two minutes must learn.
type Answer struct {
	// Scope names the question, in a run that answers two.
	Scope    string
	Sentence string
	// Troubled is set when the promise cannot be made as it was asked.
	Troubled bool
	Details  []string
	// Rooms has the texts that only say what is coming, each with one about as long as that will be.
	Rooms map[string]string
}

// Headline is the sentence with its scope, for where it stands alone.
func (a Answer) Headline() string {
	if a.Scope == "" {
		return a.Sentence
	}
	return a.Scope + ": " + a.Sentence
}

// Answer puts the result in a sentence, and adds what qualifies it.
func (v View) Answer() Answer {
	var a Answer
	main, solved := v.MainPolicy()
	switch {
	case !solved:
		a.Sentence = "This run solved only a part of the study."
	case !v.guaranteed() || v.Chance == nil:
		a.Sentence = "With no level to keep, " + v.theEarner() + " can earn " + v.yearly(main.ExpectedGain) + " on average."
	case v.Outlook != nil && v.missedPromises() != "":
		a = v.missed()
	case v.Outlook != nil && len(v.inPlay()) == 0:
		a.Sentence = "With this year's promises behind it, " + v.theEarner() + " can earn " + v.yearly(main.ExpectedGain) + " on average."
	case v.Chance.Undecided():
		a = v.undecided()
	case !v.Chance.Feasible && v.several():
		a = v.conflict()
	case !v.Chance.Feasible && v.suppliesOnly():
		a = v.unservable()
	case !v.Chance.Feasible && v.longRun != nil:
		a = v.unsustainable()
	case !v.Chance.Feasible:
		a = v.unreachable()
	case v.GuaranteesComeFree():
		a.Sentence = v.keeping() + " costs nothing."
		a.Details = []string{fmt.Sprintf("Run for gain alone, %s earns %s on average and already %s.",
			v.theEarner(), v.yearly(v.Chance.ExpectedGain), v.keeps(v.Chance.Probability))}
	default:
		a = v.priced()
	}
	if v.besideLongRun() && !a.Troubled {
		a.Details = nil // the second answer is short, and its table says as much
	}
	if v.Outlook != nil {
		a.Details = append([]string{v.fromNow()}, a.Details...)
	}
	if solved {
		a.Details = append(a.Details, v.rationing(main)...)
	}
	a = v.withFaith(a)
	if v.Viability != nil {
		a.Details = append(a.Details, v.odds()+v.balance())
	}
	if v.Cautious != nil {
		a.Details = append(a.Details, v.caution())
	}
	// Beside a long run, that answer judges today's practice.
	if v.Practice != nil && solved && !v.besideLongRun() {
		a.Details = append(a.Details, v.againstPractice(main))
	}
	a.Scope = v.Scope()
	return v.withRooms(v.withRecord(a))
}

func (v View) priced() Answer {
	c := v.Chance
	// A cheaper policy may lie within the gap. The reader is told when that could matter.
	costs, uncertain := "costs", c.Gap > 0.05*c.Cost
	if uncertain {
		costs = "costs at most"
	}
	a := Answer{Sentence: fmt.Sprintf("%s %s %s", v.keeping(), costs, v.yearly(c.Cost))}
	if c.CostShare > 0 {
		a.Sentence += ", " + format.Percent(c.CostShare) + " of expected gain"
	}
	a.Sentence += "."
	detail := capitalise(v.theEarner()) + " then earns " + v.yearly(c.ExpectedGain) + " on average."
	if free := v.Unconstrained; free != nil {
		detail += fmt.Sprintf(" Run for gain alone it earns %s, and %s.", v.money(free.ExpectedGain), v.keeps(free.Probability))
	}
	if v.steered() {
		detail += " The cost includes that of keeping failures shallow."
	}
	if uncertain && c.Mixture != nil && !v.several() && v.longRun == nil {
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
	a := Answer{Troubled: true, Sentence: fmt.Sprintf("%s cannot be kept %s: the best that any policy reaches is %s of years.",
		capitalise(v.subject(g)), v.promise(g), format.Percent(c.MaxProbability))}
	if c.MaxProbability <= 0 {
		a.Sentence = fmt.Sprintf("%s cannot be kept %s %s in any year, whatever is released.", capitalise(v.subject(g)), v.limits(g), v.when(g))
		a.Details = []string{"Ask for " + v.easier() + ", or other dates."}
		return a
	}
	a.Details = []string{fmt.Sprintf("The policy that comes closest earns %s on average, %s less than with no guarantee. "+
		"To get a promise that can be kept, ask for %s or less, or for %s.",
		v.yearly(c.ExpectedGain), v.money(c.Cost), format.Percent(roundDown(c.MaxProbability)), v.easier())}
	return a
}

// roundDown gives a probability that can be typed, and is still within reach.
func roundDown(p float64) float64 {
	if p < 0.001 {
		return p
	}
	return math.Floor(p*1000) / 1000
}

// estimated reports whether the best odds have one figure. Reports of the first solver give only bounds.
func (v View) estimated() bool { return v.Viability != nil && v.Viability.ProbabilityEstimate != nil }

// odds says what the viability policy achieves.
func (v View) odds() string {
	aim := "earning " + v.money(v.Viability.Gain) + " or more"
	if v.guaranteed() {
		aim = "keeping " + v.theLevel() + " and " + aim
	}
	if v.aboutThisYear() {
		aim += " this year"
	} else {
		aim += " in a year"
	}
	if v.Viability.ProbabilityHigh <= 0 {
		return "No policy has any chance of " + aim + "."
	}
	odds := format.Percent(v.Viability.Odds())
	switch {
	case v.Viability.Odds() <= 0:
		odds = "at most " + format.Percent(v.Viability.ProbabilityHigh)
	case !v.estimated() && v.Viability.ProbabilityHigh-v.Viability.ProbabilityLow > 0.01:
		odds = "at least " + odds
	}
	return fmt.Sprintf("The best odds of %s are %s, from a policy that averages %s.", aim, odds, v.money(v.Viability.ExpectedGain))
}

func (v View) balance() string {
	switch b := v.Balanced; {
	case b == nil:
		return ""
	case !b.Feasible && v.Viability != nil && b.Asked <= v.Viability.Odds():
		return fmt.Sprintf(" That is an estimate: a balanced policy must be sure of the %s asked, and none found is sure of more than %s.",
			format.Percent(b.Asked), format.Percent(b.JointProbability))
	case !b.Feasible:
		return " The odds of " + format.Percent(b.Asked) + " asked of a balanced policy are out of reach."
	default:
		return fmt.Sprintf(" A balanced policy has odds of %s and averages %s.", format.Percent(b.JointProbability), v.money(b.ExpectedGain))
	}
}

func (v View) againstPractice(main Policy) string {
	p := v.Practice
	text := "Today's practice earns " + v.yearly(p.ExpectedGain)
	if v.guaranteed() {
		text += " and " + v.keeps(p.Probability) + v.shortOfAsked(&p.Policy)
	}
	change := "is worth " + v.yearly(p.Improvement)
	switch {
	case v.negligible(p.Improvement):
		change = "earns the same"
	case p.Improvement < 0:
		change = "costs " + v.yearly(-p.Improvement)
	}
	return fmt.Sprintf("%s. Changing to “%s” %s.", text, main.Name, change)
}

// shortOfAsked is a clause that names the promises which a policy breaks, if any.
func (v View) shortOfAsked(p *study.Policy) string {
	const noise = 1e-9
	if !v.several() {
		if asked := v.probabilityAsked(0); p.Probability < asked-noise {
			return ", short of the " + format.Percent(asked) + " asked"
		}
		return ""
	}
	var broken []string
	for i, g := range v.Instance.Promises() {
		if p.Probabilities[i] < g.Probability-noise {
			broken = append(broken, "“"+v.GuaranteeName(i)+"”")
		}
	}
	if broken == nil {
		return ""
	}
	return "; it falls short of what was asked for " + format.List(broken)
}

// keeps says how often the guarantees all hold in the same year.
func (v View) keeps(p float64) string {
	what := "keeps " + v.theLevel()
	if v.several() {
		what += " together"
	}
	if p <= 0 {
		return "never " + what
	}
	return what + " " + often(p)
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
