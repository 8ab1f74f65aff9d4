package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// This file sets the ledgers of the policy that keeps the promises against those of the one run for gain alone.

// part is one share of a difference between the two. Its site is -1 if it is no site's.
type part struct {
	name   string
	amount float64
	site   int
}

func amounts(parts []part) []float64 { return eachOf(parts, func(p part) float64 { return p.amount }) }

// account says where the water comes from that keeps one guarantee. Its parts add up to the whole difference.
type account struct {
	guarantee int
	// lowers is set where the policy leaves less water in the lake, or in the river. The parts then count that way.
	lowers bool
	parts  []part
}

func (a account) whole() float64 { return sum(amounts(a.parts)) }

// paysForPromises returns the policy for gain alone, in a valley where p differs from it.
func (v View) paysForPromises(p Policy) (Policy, bool) {
	free, ok := v.rival(p)
	return free, ok && v.isValley() && v.guaranteed() && len(p.Water.Sites) > 0
}

// accounts has one for each guarantee that has a date left, and to which the policy makes a difference.
func (v View) accounts(p, free Policy) (all []account) {
	for i, g := range v.Instance.Guarantees {
		var dates []int // from the start of the ledgers
		for _, date := range slices.Compact(slices.Sorted(slices.Values(g.At))) {
			if date > v.FirstStage() {
				dates = append(dates, date-v.FirstStage())
			}
		}
		if dates == nil {
			continue
		}
		at, draw := v.of(g), View.levelAccount
		if g.CapsOutflow() {
			draw = View.floodAccount
		}
		a := draw(at, p, free, dates)
		if a.guarantee = i; a.whole() > 1e-4*at.Step() {
			all = append(all, a)
		}
	}
	return all
}

// above lists all the sites whose water reaches the one in view, the highest first.
func (v View) above() (all []View) {
	for _, feeder := range v.feeders() {
		all = append(append(all, feeder.above()...), feeder)
	}
	return all
}

// moreOutflow is how much more the site in view sends down under p, with each stage given a weight.
func (v View) moreOutflow(p, free Policy, weights []float64) (more float64) {
	own, other := v.ledger(p).Outflows, v.ledger(free).Outflows
	for stage, weight := range weights {
		more += weight * (own[stage] - other[stage])
	}
	return more
}

// addedOutflow is the part of moreOutflow that did not merely pass through.
func (v View) addedOutflow(p, free Policy, weights []float64) float64 {
	added := v.moreOutflow(p, free, weights)
	for _, feeder := range v.feeders() {
		added -= feeder.moreOutflow(p, free, weights)
	}
	return added
}

const carriedOver = "Carried over from the year before"

// levelAccount parts the mean difference of the storage on the dates. All that flows before a date counts towards it.
func (v View) levelAccount(p, free Policy, dates []int) account {
	own, other := v.ledger(p).Storages, v.ledger(free).Storages
	whole, weights := 0.0, make([]float64, slices.Max(dates))
	for _, date := range dates {
		whole += (own[date] - other[date]) / float64(len(dates))
		for stage := range date {
			weights[stage] += 1 / float64(len(dates))
		}
	}
	a, sign, kept, sent := account{lowers: whole < 0}, 1.0, "Held back by ", "Sent down by "
	if a.lowers {
		sign, kept, sent = -1, "Let go by ", "Held back by "
	}
	a.parts = []part{{kept + v.theLake(), -sign * v.moreOutflow(p, free, weights), v.site}}
	for _, above := range v.above() {
		if above.isLake() {
			a.parts = append(a.parts, part{sent + above.theLake(), sign * above.addedOutflow(p, free, weights), above.site})
		}
	}
	if v.longRun != nil {
		a.parts = append(a.parts, part{carriedOver, sign * (own[0] - other[0]), -1})
	}
	return v.withRest(a, sign*whole)
}

// floodAccount parts the difference of the outflow over the stages that end on the dates.
func (v View) floodAccount(p, free Policy, dates []int) account {
	weights := make([]float64, slices.Max(dates))
	for _, date := range dates {
		weights[date-1] = 1
	}
	whole := v.moreOutflow(p, free, weights)
	a, sign, verb := account{lowers: whole < 0}, 1.0, "Sent down by "
	if a.lowers {
		sign, verb = -1, "Held back by "
	}
	for _, site := range append(v.above(), v) {
		if site.isLake() {
			a.parts = append(a.parts, part{verb + site.theLake(), sign * site.addedOutflow(p, free, weights), site.site})
		}
	}
	return v.withRest(a, sign*whole)
}

// withRest adds what no lake's outflow explains, unless that is only the noise of the sums.
func (v View) withRest(a account, whole float64) account {
	if rest := whole - a.whole(); math.Abs(rest) > 1e-6*v.Step() {
		a.parts = append(a.parts, part{v.losses(), rest, -1})
	}
	return a
}

// losses names what takes water out of the valley at the site in view, or above it.
func (v View) losses() string {
	var evaporates, serves bool
	for _, site := range append(v.above(), v) {
		evaporates, serves = evaporates || len(site.Lake().Evaporation) > 0, serves || len(site.place().Demands) > 0
	}
	switch {
	case serves && !evaporates:
		return "Other users"
	case evaporates && !serves:
		return "Evaporation losses"
	}
	return "Evaporation and other users"
}

// givenUp parts the cost of the promises among the plants, and the water left at the year's end.
func (v View) givenUp(p, free Policy) (parts []part) {
	for _, site := range v.Sites() {
		parts = append(parts, part{site.SiteName(), site.ledger(free).Revenue - site.ledger(p).Revenue, site.site})
	}
	if left := free.Water.FinalValue - p.Water.FinalValue; !v.negligible(left) {
		parts = append(parts, part{"Water left at the year's end", left, -1})
	}
	return parts
}

func (v View) whoseWater(p Policy) Section {
	if !v.isValley() || !v.guaranteed() {
		return Section{}
	}
	s := Section{ID: "whose-water", Title: "Whose water keeps " + v.stressWords().subject}
	if v.Chance == nil || !v.Chance.Feasible {
		s.Title = "Whose water goes towards " + v.stressWords().subject
	}
	free, ok := v.paysForPromises(p)
	if !ok {
		s.Lead = []string{"Nobody gives up water: run for gain alone, the valley already " + v.keeps(p.Probability) + "."}
		return s
	}
	for _, a := range v.accounts(p, free) {
		each, whole := v.waterThatAddsUp(amounts(a.parts))
		t := sumTable(v.accountTitle(a), "Water", a.parts, each, whole)
		s.Lead, s.Tables = append(s.Lead, v.accountInWords(a, p, each, whole)), append(s.Tables, t)
	}
	parts := v.givenUp(p, free)
	each, whole := v.moneyThatAddsUp(amounts(parts))
	s.Lead, s.Tables = append(s.Lead, v.whoPays(p, parts, each, whole)), append(s.Tables, sumTable("Gain given up, by plant", "Given up", parts, each, whole))
	return s
}

func sumTable(title, column string, parts []part, each []string, whole string) Table {
	t := Table{Title: title, Corner: "Part", Columns: []Heading{{Name: column}}}
	for i, p := range parts {
		t.Rows = append(t.Rows, Row{Heading{Name: p.name}, []Cell{{Text: each[i]}}})
	}
	t.Rows = append(t.Rows, Row{Heading{Name: "In all"}, []Cell{{Text: whole}}})
	return t
}

func (a account) moreOrLess() string {
	if a.lowers {
		return "less"
	}
	return "more"
}

func (v View) accountTitle(a account) string {
	g := v.Instance.Guarantees[a.guarantee]
	title := capitalise(a.moreOrLess()) + " water" + v.of(g).inLake()
	if g.CapsOutflow() {
		title = capitalise(a.moreOrLess()) + " outflow" + v.of(g).fromLake()
	}
	if v.several() {
		title += ", for “" + v.GuaranteeName(a.guarantee) + "”"
	}
	return title
}

// accountInWords says what the table does, and reads a part below zero as what it means.
func (v View) accountInWords(a account, p Policy, each []string, whole string) string {
	g := v.Instance.Guarantees[a.guarantee]
	at, verb := v.of(g), "holds"
	if g.CapsOutflow() {
		verb = "lets through"
	}
	var clauses []string
	for i, part := range a.parts {
		if !isNothing(each[i]) {
			clauses = append(clauses, at.deed(part, unsigned(each[i]), a.lowers == (part.amount < 0), g.CapsOutflow()))
		}
	}
	return fmt.Sprintf("Under “%s”, %s %s %s %s %s than with no promise, on average: %s.", p.Name, at.theLake(), verb, whole, a.moreOrLess(), v.when(g), format.List(clauses))
}

// deed is a clause on one part, which adds water to the lake in view or to its outflow, or else takes it away.
func (v View) deed(p part, amount string, adds, ofOutflow bool) string {
	pick := func(adding, taking string) string {
		if adds {
			return adding
		}
		return taking
	}
	switch {
	case p.name == carriedOver:
		return "it starts the year " + amount + pick(" higher", " lower")
	case p.site < 0:
		return lowerFirst(p.name) + " take " + amount + pick(" less", " more")
	case p.site == v.site && !ofOutflow:
		return pick("it holds back "+amount+" of its own", "it lets "+amount+" more go")
	}
	return v.At(p.site).theLake() + pick(" sends "+amount+" more down", " holds back "+amount)
}

func (v View) whoPays(policy Policy, parts []part, each []string, whole string) string {
	var clauses []string
	for i, p := range parts {
		switch amount := spelt(unsigned(each[i])); {
		case isNothing(each[i]):
		case p.site < 0 && p.amount > 0:
			clauses = append(clauses, "the water left at the year's end is worth "+amount+" less")
		case p.site < 0:
			clauses = append(clauses, "the water left at the year's end is worth "+amount+" more")
		case p.amount > 0:
			clauses = append(clauses, v.At(p.site).theLake()+" gives up "+amount)
		default:
			clauses = append(clauses, v.At(p.site).theLake()+" earns "+amount+" more")
		}
	}
	if clauses == nil {
		return "No plant gives up any revenue."
	}
	return "“" + policy.Name + "” costs " + spelt(whole) + " in all: " + format.List(clauses) + "."
}

// whoseWaterInShort is the brief's sentence on the first guarantee. It names the largest part, and gives no figure.
func (v View) whoseWaterInShort(c course) string {
	free, ok := v.paysForPromises(c.policy)
	if !ok || !c.adopt || v.Outlook != nil || c.policy.key == study.PolicyPractice {
		return ""
	}
	var clauses []string
	source := -1
	if all := v.accounts(c.policy, free); len(all) == 1 && v.severalLakes() {
		if top := all[0].parts[largestOf(amounts(all[0].parts))]; top.site >= 0 && top.amount > all[0].whole()/2 {
			clauses, source = append(clauses, "the water is mostly "+lowerFirst(top.name)), top.site
		}
	}
	plants := amounts(v.givenUp(c.policy, free))[:len(v.Sites())]
	if top := largestOf(plants); plants[top] > 0 && !v.negligible(plants[top]) {
		if top == source {
			return capitalise(clauses[0]) + ", which also gives up most revenue."
		}
		clauses = append(clauses, v.At(top).theLake()+" gives up most revenue")
	}
	if clauses == nil {
		return ""
	}
	return capitalise(strings.Join(clauses, "; ")) + "."
}
