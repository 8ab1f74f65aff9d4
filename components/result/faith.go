package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// withFaith adds to an answer what good faith costs and buys, or keeps its room.
func (v View) withFaith(a Answer) Answer {
	if !v.awaits(study.PiecePolicies | study.PieceSimulation) {
		if text := v.faith(); text != "" {
			a.Details = append(a.Details, text)
		}
	} else if like := v.standIn().faith(); like != "" {
		a.await(len(a.Details), "Good faith is still being worked out.", like)
	}
	return a
}

// faith sets good faith against the chance-constrained policy. It is empty for a run without it.
func (v View) faith() string {
	p, ok := v.policy(study.PolicyGoodFaith)
	if !ok || v.Chance == nil || v.Outlook != nil && (v.missedPromises() != "" || len(v.inPlay()) == 0) {
		return ""
	}
	lowest, highest := 1.0, 0.0
	for i := range v.Instance.Promises() {
		lowest, highest = min(lowest, v.faithOdds(i)), max(highest, v.faithOdds(i))
	}
	switch {
	case v.GoodFaith.Feasible && highest == 0:
		return "“" + p.Name + "” needs no curve to keep " + v.theLevel() + " as often as was asked, so it holds nothing back; set its odds to get one."
	case v.GoodFaith.Feasible && v.besideLongRun(): // the first answer says what it is
		return "“" + p.Name + "” " + v.faithCost() + v.faithBuys(p) + "."
	case v.GoodFaith.Feasible:
		return v.chosenFailures() + "“" + p.Name + "” " + v.faithPledge(lowest) + ": it " + v.faithCost() + v.faithBuys(p) + "."
	case !v.Chance.Feasible && !v.Chance.Undecided():
		return "No odds of good faith keep " + v.theLevel() + " as asked either."
	}
	return v.chosenFailures() + v.faithFallsShort(p)
}

// faithPledge claims no more than the lowest of its odds bear out: under even odds, a release can still all but give a promise up.
func (v View) faithPledge(lowest float64) string {
	switch {
	case lowest >= 0.5:
		return "never gives " + v.aPromise() + " up for money"
	case lowest > 0:
		return "never sells " + v.aPromise() + " down to odds under " + format.Percent(lowest)
	}
	return "holds water back for the promises that need it"
}

func (v View) aPromise() string {
	if v.several() {
		return "a promise"
	}
	return v.theLevel()
}

func (v View) chosenFailures() string {
	share := v.Chance.ChosenFailures
	if main, _ := v.MainPolicy(); share != nil && *share >= 0.005 {
		return fmt.Sprintf("“%s” fails by choice in %s of its failing years. ", main.Name, wholePercent(*share))
	}
	return ""
}

func (v View) faithCost() string {
	switch f := v.GoodFaith; {
	case v.negligible(f.Cost):
		return "costs nothing more"
	case f.Cost < 0:
		return "even earns a further " + v.yearly(-f.Cost)
	case f.CostShare > 0:
		return "costs a further " + v.yearly(f.Cost) + " (" + format.Percent(f.CostShare) + ")"
	default:
		return "costs a further " + v.yearly(f.Cost)
	}
}

// faithBuys is a clause on the depth of failures, or else on how rare they are.
func (v View) faithBuys(p Policy) string {
	depth := func(s *study.Simulation) float64 {
		if s == nil || s.Failures == nil || !v.hasDepth() {
			return 0
		}
		return s.Failures.MeanDepth
	}
	if own, other := depth(p.Simulation), depth(v.Chance.Simulation); own > 0 && other > 0 && v.tenths(own) != v.tenths(other) {
		return fmt.Sprintf(", and a failing year misses by %s on average in place of %s", v.tenths(own), v.tenths(other))
	}
	return ", and " + v.keeps(p.Probability)
}

func (v View) faithFallsShort(p Policy) string {
	reached := "“" + p.Name + "” " + v.keeps(p.Probability) + v.shortOfAsked(p.Policy) + "."
	if given := v.Instance.GoodFaith.Odds; given != nil {
		return "With the odds of " + format.Percent(*given) + " that were given, " + reached + " Raise them, or leave them to be chosen."
	}
	return "No odds of good faith keep " + v.theLevel() + " as asked: at the highest, " + reached
}

func (v View) chosenMeasure() Measure {
	return Measure{"Failures that were chosen", "one release took the odds from over 90% to under 50%", Probability, exactOnly(func(p Policy) float64 {
		if p.key != study.PolicyChance {
			return math.NaN()
		}
		return *orElse(v.Chance.ChosenFailures, math.NaN())
	})}
}

// faithOdds are those that good faith leaves promise i.
func (v View) faithOdds(i int) float64 {
	if each := v.GoodFaith.OddsEach; i < len(each) {
		return each[i]
	}
	return v.GoodFaith.Odds
}

// givingUpRows show which releases give a promise up. There are none while all keep them.
func (v View) givingUpRows(policies []Policy, decisions map[study.PolicyName]study.Decision) []Row {
	if !slices.ContainsFunc(policies, func(p Policy) bool { return decisions[p.key].GivesUp != nil }) {
		return nil
	}
	gives := Row{Heading: Heading{Name: "Gives " + v.aPromise() + " up", Note: "with its best odds after that"}}
	keeps := Row{Heading: Heading{Name: "Release that would keep it", Note: v.either("", "site by site, ") + "with its best odds after that"}}
	for _, p := range policies {
		given, kept := Cell{Text: "No"}, Cell{Text: format.Missing}
		if g := decisions[p.key].GivesUp; g != nil {
			given, kept = Cell{Text: "Yes", Aside: format.Percent(g.Odds)}, Cell{Text: v.writer(Volume)(g.Release), Aside: format.Percent(g.KeptOdds)}
			if v.several() {
				given.Text = v.GuaranteeName(g.Guarantee)
			}
			if g.Spill > spillNoise {
				kept.Text += ", spill " + v.writer(Volume)(g.Spill)
			}
			if sites := *orElse(g.Sites, nil); v.wordsBySite(sites) {
				kept.Text = v.releasesInShort(sites)
			}
		}
		gives.Cells, keeps.Cells = append(gives.Cells, given), append(keeps.Cells, kept)
	}
	return []Row{gives, keeps}
}

// givingUp has a sentence for each release that would keep a promise, with the policies that do not make it.
func (v View) givingUp(policies []Policy, decisions map[study.PolicyName]study.Decision) []string {
	var remedies []string
	names := map[string][]string{}
	for _, p := range policies {
		if g := decisions[p.key].GivesUp; g != nil {
			remedy := fmt.Sprintf("%s up here. To keep it, %s: its best odds are then %s.", v.thePromise(g.Guarantee), v.remedy(g), format.Percent(g.KeptOdds))
			if names[remedy] = append(names[remedy], "“"+p.Name+"”"); len(names[remedy]) == 1 {
				remedies = append(remedies, remedy)
			}
		}
	}
	for i, remedy := range remedies {
		remedies[i] = format.List(names[remedy]) + agree(len(names[remedy]), " gives ", " give ") + remedy
	}
	return remedies
}

// remedy says what to do in place of giving a promise up.
func (v View) remedy(g *study.GivenUp) string {
	if sites := *orElse(g.Sites, nil); v.wordsBySite(sites) {
		return v.deeds(sites)
	}
	return "release " + v.amount(g.Release) + v.andSpill(g.Spill)
}
