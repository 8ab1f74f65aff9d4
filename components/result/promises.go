package result

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
)

// A promise is a guarantee or a protected demand. Indexes here are those of solver.Instance.Promises.

func (v View) guaranteed() bool { return len(v.Instance.Promises()) > 0 }

func (v View) several() bool { return len(v.Instance.Promises()) > 1 }

// hasLevel reports whether some promise is about the lake. Without one, a miss has no depth.
func (v View) hasLevel() bool { return len(v.Instance.Guarantees) > 0 }

// suppliesOnly reports whether there are promises, and all are protected demands.
func (v View) suppliesOnly() bool { return v.guaranteed() && !v.hasLevel() }

// isSupply reports whether promise i is a protected demand.
func (v View) isSupply(i int) bool { return i >= len(v.Instance.Guarantees) }

func (v View) probabilityAsked(i int) float64 { return v.Instance.Promises()[i].Probability }

// steered reports whether policies count a cost that is not paid.
func (v View) steered() bool {
	return v.ShortfallCost() > 0 || slices.ContainsFunc(v.Instance.Demands, func(d solver.Demand) bool { return d.ShortageCost > 0 })
}

// GuaranteeName names promise i, with its number if the name alone would not tell it apart.
func (v View) GuaranteeName(i int) string {
	guarantees := v.Instance.Guarantees
	if !v.isSupply(i) {
		return distinctName(guarantees, i, "Guarantee", func(g solver.Guarantee) string { return g.Name })
	}
	name := v.demandName(v.Instance.Promises()[i].Demand)
	if slices.ContainsFunc(guarantees, func(g solver.Guarantee) bool { return g.Name == name }) {
		return name + " (supply)"
	}
	return name
}

func distinctName[T any](all []T, i int, unnamed string, nameOf func(T) string) string {
	name := nameOf(all[i])
	shared := name == "" && len(all) > 1
	for k, other := range all {
		shared = shared || k != i && nameOf(other) == name
	}
	if name == "" {
		name = unnamed
	}
	if shared {
		return fmt.Sprintf("%s %d", name, i+1)
	}
	return name
}

// holdsRow names the probability of promise i among several, and heldRow the count of its good years.
func (v View) holdsRow(i int) string {
	if v.isSupply(i) {
		return v.GuaranteeName(i) + " is served in full"
	}
	return v.GuaranteeName(i) + " holds"
}

func (v View) heldRow(i int) string {
	if v.isSupply(i) {
		return v.GuaranteeName(i) + " was served in full"
	}
	return v.GuaranteeName(i) + " held"
}

// AlreadyFailed labels the box that says that promise i is lost for this year.
func (v View) AlreadyFailed(i int) string {
	if v.isSupply(i) {
		return "“" + v.GuaranteeName(i) + "” has already gone short this year"
	}
	return "The level of “" + v.GuaranteeName(i) + "” has already been missed this year"
}

// stake is the one word for what is promised.
func (v View) stake() string {
	if v.suppliesOnly() {
		return "supply"
	}
	return "level"
}

// theLevel is what the promises keep, in short.
func (v View) theLevel() string {
	if v.several() {
		return "all the guarantees"
	}
	return "the " + v.stake()
}

// thePromise is promise i in short, by its name where there are others.
func (v View) thePromise(i int) string {
	if v.several() {
		return "“" + v.GuaranteeName(i) + "”"
	}
	return v.theLevel()
}

// keeping starts a sentence with all the promises.
func (v View) keeping() string {
	if v.suppliesOnly() && !v.several() {
		return "Serving " + v.GuaranteeName(0) + " in full " + format.Odds(v.probabilityAsked(0))
	}
	return "Keeping " + v.promises()
}

// promises words all the promises, to follow "keeps".
func (v View) promises() string {
	switch n := len(v.Instance.Promises()); {
	case n == 1 && v.hasLevel():
		return "the lake " + v.promise(v.Instance.Guarantees[0]) + ","
	case n == 1:
		return v.GuaranteeName(0) + " " + served(v.probabilityAsked(0))
	case n == 2:
		return "both guarantees"
	default:
		return fmt.Sprintf("all %d guarantees", n)
	}
}

func served(probability float64) string { return "served in full " + format.Odds(probability) }

func (v View) eachPromise() string {
	var sentences []string
	for i, p := range v.Instance.Promises() {
		terms := served(p.Probability)
		if !v.isSupply(i) {
			terms = "the lake " + v.promise(v.Instance.Guarantees[i])
		}
		sentences = append(sentences, v.GuaranteeName(i)+": "+terms+".")
	}
	return strings.Join(sentences, " ")
}

// terms says what promise i asks of a year.
func (v View) terms(i int) string {
	if v.isSupply(i) {
		return "served in full all year"
	}
	g := v.Instance.Guarantees[i]
	return v.limits(g) + " " + v.dates(g.At)
}

func (v View) promise(g solver.Guarantee) string {
	return v.limits(g) + " " + v.dates(g.At) + ", " + format.Odds(g.Probability)
}

func (v View) limits(g solver.Guarantee) string {
	return limitsBy(v.level, g, v.Instance.Reservoir.Table)
}

func limitsBy(write func(storage float64) string, g solver.Guarantee, table solver.LevelTable) string {
	floor, ceiling := g.Limits(table)
	switch {
	case floor == nil:
		return "at " + write(*ceiling) + " or less"
	case ceiling == nil:
		return "at " + write(*floor) + " or more"
	}
	return "between " + write(*floor) + " and " + write(*ceiling)
}
