package result

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// RecordVerdict says whether the advised policy would have held in the recorded years, once that is known.
func (v View) RecordVerdict() Answer {
	lead := v.questions()[0]
	if _, solved := lead.MainPolicy(); !solved || v.awaits(briefPieces) {
		return Answer{}
	}
	p := v.advisedCourse().policy
	a := Answer{Scope: lead.Scope(), Sentence: lead.briefRecord(p), Troubled: lead.guaranteed() && lead.refuted(p)}
	if v.Instance.History == nil {
		a.Details = []string{"Its inflows and prices were given as a table. With records of both, every policy is also run through the real years."}
	}
	return a
}

// briefRecord says how a policy fared in the recorded years.
func (v View) briefRecord(p Policy) string {
	r := p.Replay
	switch _, replayed := v.replayed(); {
	case v.Instance.History == nil:
		return "Not tested: this study has no record of past years."
	case v.Instance.StartsNow():
		return "Not tested: the rest of one year cannot be replayed on past years."
	case !replayed || r == nil:
		return "Not tested: the record has no complete year to test on."
	case !v.guaranteed():
		return fmt.Sprintf("In %s, “%s” would have earned %s, against %s expected.",
			format.Plural(r.Years, "recorded year"), p.Name, v.money(r.MeanGain)+" a year", v.money(p.ExpectedGain))
	}
	kept := v.theLevel()
	if v.several() {
		kept += " together"
	}
	text := fmt.Sprintf("“%s” would have kept %s in %s recorded years", p.Name, kept, v.roughlyHeld(r.Tally, r.Years))
	switch {
	case v.refuted(p) && v.several():
		text += ", and not each as often as promised"
	case v.refuted(p):
		text += ": too few for the odds promised"
	case v.several():
		text += ", and each about as often as promised, or more"
	case !v.several() && r.Probability < v.probabilityAsked(0) && p.Probability >= v.probabilityAsked(0)-1e-9:
		text += ": under the odds promised, but within what luck explains"
	}
	text += "."
	if free, ok := v.policy(study.PolicyUnconstrained); ok && free.Replay != nil && free.key != p.key && !free.twin {
		text += " Run for gain alone, in " + v.roughlyHeld(free.Replay.Tally, r.Years) + "."
	}
	return text
}

// roughlyHeld gives a mean over pairings in whole years, and never hides that some failed.
func (v View) roughlyHeld(t study.Tally, years int) string {
	mean := t.Probability * float64(years)
	if math.Abs(mean-float64(t.Held)) <= 1e-6 {
		return heldOf(t, years)
	}
	if v.HasSiteLedgers() && mean >= float64(years)-0.5 { // rounding down would overstate the misses
		return heldOf(t, years)
	}
	if mean < 0.5 {
		return fmt.Sprintf("under 1 of %d", years)
	}
	return fmt.Sprintf("about %d of %d", min(int(math.Round(mean)), years-1), years)
}

// chiefCaveat picks the gravest doubt about a run, whose leading question is lead, and counts the warnings that it leaves out.
func (v View) chiefCaveat(lead View, p Policy) (caveat string, otherWarnings int) {
	warnings := v.WarningsIn(v.Units)
	if v.Instance.Synthetic {
		return "The inflows and prices are synthetic, so these figures describe no real river.", len(warnings)
	}
	if r := p.Replay; r != nil && r.LaterYears != nil && r.LaterYears.Contradicted && lead.guaranteed() {
		return fmt.Sprintf("The river may have changed: planned on the years before %s, this policy kept %s in only %s later years.",
			r.LaterYears.From, lead.theLevel(), v.roughlyHeld(r.LaterYears.Tally, r.LaterYears.Years)), len(warnings)
	}
	for _, warning := range warnings {
		if plain := inPlainWords(warning); plain != "" {
			return plain, len(warnings) - 1
		}
	}
	if broken := v.brokenByStress(p); broken != "" {
		return broken, len(warnings)
	}
	return lead.standingCaveat(p), len(warnings)
}

var (
	technical = regexp.MustCompile(`(?i)multiplier|\bdual|regime|\bgrid\b|\bgap\b|correlation`)
	aside     = regexp.MustCompile(` \([^()]*\)`)
	clause    = regexp.MustCompile(`.+?(?:[.;] |\.?$)`)
)

// inPlainWords keeps a warning's first clauses, as long as they are short and need no technical term.
func inPlainWords(warning string) string {
	const mostWords = 35
	warning = aside.ReplaceAllStringFunc(warning, func(text string) string {
		if technical.MatchString(text) {
			return ""
		}
		return text
	})
	kept := ""
	for _, next := range clause.FindAllString(warning, -1) {
		if technical.MatchString(next) || countWords(kept, next) > mostWords {
			break
		}
		kept += next
	}
	if kept == "" {
		return ""
	}
	return strings.TrimRight(kept, ".; ") + "."
}

// brokenByStress names the stress test under which a policy that keeps its promises does worst, if one breaks them.
func (v View) brokenByStress(p Policy) string {
	if v.Chance == nil || !v.Chance.Feasible || p.key != study.PolicyChance && p.key != study.PolicyGoodFaith {
		return ""
	}
	text, worst := "", math.Inf(1)
	for _, s := range v.Stress {
		under := s.Unchanged
		if p.key == study.PolicyGoodFaith && s.GoodFaith != nil {
			under = s.GoodFaith.Unchanged
		}
		if !under.Feasible && under.Probability < worst {
			worst = under.Probability
			text = fmt.Sprintf("In the stress test “%s”, this policy %s.", firstWords(s.Name, 8), v.keeps(worst))
		}
	}
	return text
}

// standingCaveat is what holds of any run with nothing worse to say.
func (v View) standingCaveat(p Policy) string {
	switch r := p.Replay; {
	case v.Instance.StartsNow():
		return "The odds are only as good as the inflows and prices expected for the rest of this year."
	case v.longRun == nil && slices.Contains([]string{"", "none"}, string(v.Instance.FinalValue.Kind)):
		return "This is one year from " + v.startsAt() + ", and water left at its end counts for nothing. The next year may start far lower."
	case v.longRun == nil:
		return "This is one year from " + v.startsAt() + ". A year that starts lower may fare worse."
	case r == nil:
		return "The figures are only as good as the inflows and prices that were typed in."
	case v.guaranteed() && !v.several():
		return fmt.Sprintf("The future is taken to be like the record, and %s place the odds only within %s.", format.Plural(r.Years, "year"), interval(r.Tally))
	}
	return "The future is taken to be like the record, in its prices as in its river."
}

func firstWords(text string, most int) string {
	if words := strings.Fields(text); len(words) > most {
		return strings.Join(words[:most], " ") + "…"
	}
	return text
}
