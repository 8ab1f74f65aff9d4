package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Good faith is advised where the cheapest policy fails by choice in at least one share of its failing
// years, and ending that costs at most the other share of the gain.
const (
	notableChosenFailures = 0.25
	mostPaidForFaith      = 0.02
)

// notableShortage is the further share of short years at which the brief speaks up for another user.
const notableShortage = 0.05

// course is what we would do, and why. Reasons after the first may be left out.
type course struct {
	action  string
	reasons []string
	// policy is the one to follow if adopt is set, and else the one that comes closest.
	policy Policy
	adopt  bool
}

// advisedCourse answers the leading question, which must have a main policy.
func (v View) advisedCourse() course {
	lostThisYear := v.Chance != nil && !v.Chance.Feasible && !v.Chance.Undecided()
	return v.questions()[0].ownCourse(lostThisYear)
}

func (v View) ownCourse(lostThisYear bool) course {
	main, _ := v.MainPolicy()
	switch c := v.Chance; {
	case v.Outlook != nil:
		return v.courseFromNow(main)
	case !v.guaranteed() || c == nil:
		return v.courseForGain(main)
	case c.Undecided():
		return course{action: "Sign nothing yet.", reasons: []string{"Allow the search more iterations, and run again: the promise may well be within reach."}, policy: main}
	case !c.Feasible && v.several():
		return v.courseOutOfConflict(main)
	case !c.Feasible:
		return v.courseOutOfReach(main)
	}
	return v.courseThatKeeps(main, lostThisYear)
}

func (v View) courseFromNow(cheapest Policy) course {
	c := course{action: "Follow the outlook.", reasons: []string{v.outlookAnswer().Sentence}, policy: cheapest, adopt: true}
	if faith, ok := v.policy(study.PolicyGoodFaith); ok {
		if c.policy = faith; v.Chance.Feasible && v.earnsMore(cheapest, faith) {
			c.reasons = append(c.reasons, "That is by “"+faith.Name+"”, which "+v.faithCost()+v.inAll(faith)+".")
		}
	}
	return c
}

func (v View) courseForGain(best Policy) course {
	c := course{action: "Run " + v.theWhole() + " for the best average gain.", policy: best, adopt: true, reasons: []string{"Nothing is promised, so no water need be held back."}}
	if practice, ok := v.policy(study.PolicyPractice); ok {
		if !v.earnsMore(best, practice) {
			return course{action: "Keep today's practice.", reasons: []string{"No policy earns more on average."}, policy: practice, adopt: true}
		}
		c.reasons = []string{v.overPractice(best, practice)}
	}
	if k := v.Cautious; k != nil && !k.SameAsChance && k.TailGain > k.ChanceTailGain && !v.negligible(k.TailGain-k.ChanceTailGain) {
		c.reasons = append(c.reasons, v.caution())
	}
	return c
}

func (v View) courseOutOfReach(closest Policy) course {
	c, easier := v.Chance, v.easier()
	if c.MaxProbability <= 0 {
		return course{action: "Do not make this promise: offer " + easier + ".", reasons: []string{"No way of running " + v.theWhole() + " keeps it even once."}, policy: closest}
	}
	odds, reason := roundDown(c.MaxProbability), "Those odds cost nothing."
	if c.Cost > 0 && !v.negligible(c.Cost) {
		reason = "Even those odds cost " + v.yearly(c.Cost) + "."
	}
	if r := closest.Replay; r != nil && r.High < odds {
		odds = math.Floor(100*r.Probability) / 100
		reason = fmt.Sprintf("The record bears out no more than that, though the model reaches %s.", format.Percent(c.MaxProbability))
	}
	offer := easier
	if odds > 0 {
		offer = fmt.Sprintf("odds of %s at most, or %s", format.Percent(odds), easier)
	}
	return course{action: "Do not make this promise: offer " + offer + ".", reasons: []string{reason}, policy: closest}
}

func (v View) courseOutOfConflict(closest Policy) course {
	var blamed []string
	for i, g := range v.Chance.Guarantees {
		if g.Conflicts {
			blamed = append(blamed, "“"+v.GuaranteeName(i)+"”")
		}
	}
	const mostNamed = 2
	ask := "less of them"
	if eased, _ := v.easing(); len(eased) > 0 && len(eased) <= mostNamed && !v.easedAway() {
		ask = v.easedOdds()
	} else if n := len(blamed); n > 0 && n < len(v.Instance.Promises()) {
		ask = "less of " + format.List(blamed)
	}
	reason := "No way of running " + v.theWhole() + " keeps them all in the same year."
	if best := v.Chance.MaxProbability; best > 0 {
		reason = "At best they all hold " + often(best) + "."
	}
	return course{action: "Do not make these promises together: ask " + ask + ".", reasons: []string{reason}, policy: closest}
}

// courseThatKeeps chooses among the policies that keep the promises in the model, as far as the record bears them out.
func (v View) courseThatKeeps(cheapest Policy, lostThisYear bool) course {
	promise := "make the promise"
	if v.several() {
		promise += "s"
	}
	if lostThisYear {
		promise += ", but not for this year"
	}
	c := course{policy: cheapest, adopt: true}
	faith, hasFaith := v.policy(study.PolicyGoodFaith)
	hasFaith = hasFaith && v.GoodFaith.Feasible && !v.refuted(faith)
	chosen := *orElse(v.Chance.ChosenFailures, 0)
	holdsBack := hasFaith && chosen >= notableChosenFailures && (faith.Probability > cheapest.Probability+1e-9 || v.earnsMore(cheapest, faith))
	switch {
	case v.refuted(cheapest) && !hasFaith:
		c = course{policy: cheapest, action: "Do not sign at these odds yet.", reasons: []string{
			"The record falls short of them by more than luck explains. Promise less, or plan for higher odds than are signed.",
		}}
	case v.refuted(cheapest):
		c.policy, c.reasons = faith, []string{"The cheapest policy falls short on the record, and this one does not. It " + v.faithCost() + v.inAll(faith) + "."}
	case holdsBack && v.GoodFaith.Cost <= mostPaidForFaith*math.Abs(cheapest.ExpectedGain):
		c.policy, c.reasons = faith, []string{v.failsByChoice("The cheapest policy", chosen) + " “" + faith.Name + "” " + v.faithMeans() + " instead, and " + v.faithCost() + v.inAll(faith) + "."}
	case v.GuaranteesComeFree():
		c.reasons = []string{"Run for gain alone, " + v.theEarner() + " already " + v.keeps(cheapest.Probability) + "."}
	case holdsBack:
		c.reasons = []string{
			"It is the cheapest way found.",
			v.failsByChoice("“"+cheapest.Name+"”", chosen) + " “" + faith.Name + "” " + v.faithMeans() + ", but " + v.faithCost() + ".",
		}
	default:
		c.reasons = []string{"It is the cheapest way found."}
	}
	practice, hasPractice := v.policy(study.PolicyPractice)
	if hasPractice && v.shortOfAsked(practice.Policy) == "" && !v.refuted(practice) && (!c.adopt || !v.earnsMore(c.policy, practice)) {
		return v.unlessRiverChanged(course{action: promise + ", and keep today's practice.", policy: practice, adopt: true, reasons: []string{
			"It already " + v.keeps(practice.Probability) + ", and no sounder policy earns more.",
		}})
	}
	if !c.adopt {
		return c
	}
	c.action = promise + ", and follow “" + c.policy.Name + "”."
	if hasPractice {
		c.reasons = slices.Insert(c.reasons, 1, v.overPractice(c.policy, practice))
	}
	return v.unlessRiverChanged(c)
}

// unlessRiverChanged puts a check before an action, which starts in lower case, if the record's later years refute the promise.
func (v View) unlessRiverChanged(c course) course {
	// The count is of years in which all held, and those are fewest if no two promises fail together.
	r, least := c.policy.Replay, 1.0
	for _, p := range v.Instance.Promises() {
		least -= 1 - p.Probability
	}
	if r == nil || r.LaterYears == nil || r.LaterYears.High >= least-1e-9 {
		c.action = capitalise(c.action)
		return c
	}
	c.reasons = slices.Insert(c.reasons, 0, "Those years fall short of the odds promised. If the earlier ones still count, "+c.action)
	c.action = "Before signing, run again on the years from " + r.LaterYears.From + " alone."
	return c
}

// faithMeans says how good faith guards the promises: under a ceiling it lets water go.
func (v View) faithMeans() string {
	if slices.ContainsFunc(v.Instance.Guarantees, func(g solver.Guarantee) bool { return g.MaxStorage != nil || g.MaxLevel != nil || g.CapsOutflow() }) {
		return "keeps a margin"
	}
	return "holds water back"
}

// inAll is a clause with the whole cost of good faith, of which the brief's first sentence has only a part.
func (v View) inAll(faith Policy) string {
	if v.GuaranteesComeFree() || v.negligible(v.GoodFaith.Cost) || v.Unconstrained == nil {
		return ""
	}
	return ", or " + v.money(v.Unconstrained.ExpectedGain-faith.ExpectedGain) + " in all"
}

func (v View) failsByChoice(who string, share float64) string {
	return fmt.Sprintf("%s gives %s up for money in %s of its failing years.", who, v.aPromise(), wholePercent(share))
}

func (v View) earnsMore(p, other Policy) bool {
	more := p.ExpectedGain - other.ExpectedGain
	return more > 0 && !v.negligible(more)
}

func (v View) overPractice(p, practice Policy) string {
	text := "It earns as much as today's practice"
	switch more := p.ExpectedGain - practice.ExpectedGain; {
	case v.earnsMore(p, practice):
		text = "It earns " + v.yearlyMore(more) + " than today's practice"
	case v.earnsMore(practice, p):
		text = "Today's practice earns " + v.yearlyMore(-more) + ", but falls short of the promise"
		if v.refuted(practice) && v.shortOfAsked(practice.Policy) == "" {
			text += " on the record"
		}
		return text + "."
	}
	return text + v.atUsersCost(p, practice) + "."
}

// atUsersCost is a clause on the unprotected demand that a policy serves worst beside today's practice, if it is much worse.
func (v View) atUsersCost(p, practice Policy) string {
	text, worst := "", notableShortage
	for i, d := range v.demands() {
		then, today := 1-v.modelSupply(p, i).Reliability, 1-v.modelSupply(practice, i).Reliability
		if d.Probability == nil && then-today >= worst {
			worst = then - today
			text = fmt.Sprintf(", but %s runs short in %s of years, against %s today", v.demandName(i), wholePercent(then), wholePercent(today))
		}
	}
	return text
}

// refuted reports whether the record puts a policy below the odds asked of some promise by more than luck would.
func (v View) refuted(p Policy) bool {
	r := p.Replay
	if r == nil {
		return false
	}
	below := func(asked float64, tallies ...*study.Tally) bool {
		return slices.ContainsFunc(tallies, func(t *study.Tally) bool { return t != nil && t.High < asked-1e-9 })
	}
	for i, g := range r.Guarantees {
		if below(v.probabilityAsked(i), &g.Tally, g.HeldOut) {
			return true
		}
	}
	return !v.several() && below(v.probabilityAsked(0), &r.Tally, r.HeldOut)
}
