package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// A promise is a guarantee or a protected demand. Indexes here are those of solver.Instance.Promises.

func (v View) guaranteed() bool { return len(v.Instance.Promises()) > 0 }

func (v View) several() bool { return len(v.Instance.Promises()) > 1 }

// HasLevel reports whether some promise is about the storage of a lake.
func (v View) HasLevel() bool {
	return slices.ContainsFunc(v.Instance.Guarantees, func(g solver.Guarantee) bool { return !g.CapsOutflow() })
}

// hasDepth reports whether some promise is about a level or an outflow. Without one, a miss has no depth.
func (v View) hasDepth() bool { return len(v.Instance.Guarantees) > 0 }

// withoutLevel reports whether there are promises, and none has a level.
func (v View) withoutLevel() bool { return v.guaranteed() && !v.HasLevel() }

func (v View) capsAnOutflow() bool {
	return slices.ContainsFunc(v.Instance.Guarantees, solver.Guarantee.CapsOutflow)
}

// isCap reports whether promise i is against floods.
func (v View) isCap(i int) bool { return !v.isSupply(i) && v.Instance.Guarantees[i].CapsOutflow() }

// suppliesOnly reports whether there are promises, and all are protected demands.
func (v View) suppliesOnly() bool { return v.guaranteed() && !v.hasDepth() }

// isSupply reports whether promise i is a protected demand.
func (v View) isSupply(i int) bool { return i >= len(v.Instance.Guarantees) }

func (v View) probabilityAsked(i int) float64 { return v.Instance.Promises()[i].Probability }

// steered reports whether policies count a cost that is not paid.
func (v View) steered() bool {
	return v.ShortfallCost() > 0 || slices.ContainsFunc(v.demands(), func(d solver.Demand) bool { return d.ShortageCost > 0 })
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
	if v.isCap(i) {
		return "The flood limit of “" + v.GuaranteeName(i) + "” has already been passed this year"
	}
	if v.isValley() && v.Instance.Guarantees[i].Name != "" {
		return "“" + v.GuaranteeName(i) + "” has already been missed this year"
	}
	return "The level of “" + v.GuaranteeName(i) + "” has already been missed this year"
}

// stake is the one word for what is promised.
func (v View) stake() string {
	switch {
	case v.suppliesOnly():
		return "supply"
	case v.withoutLevel():
		return "flood limit"
	}
	return "level"
}

// easier is what to ask for in place of a lone promise that is out of reach.
func (v View) easier() string {
	switch {
	case v.suppliesOnly():
		return "less water"
	case v.withoutLevel():
		return "a higher flood limit"
	}
	return "an easier level"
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
	case n == 1 && v.hasDepth():
		return v.wholePromise(v.Instance.Guarantees[0]) + ","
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
			terms = v.wholePromise(v.Instance.Guarantees[i])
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
	return v.whose(g) + v.limits(g) + " " + v.when(g)
}

// subject is what a guarantee keeps within its limits.
func (v View) subject(g solver.Guarantee) string {
	if g.CapsOutflow() {
		return "the outflow" + v.of(g).ofLake()
	}
	return v.of(g).theLake()
}

// whose starts a guarantee's terms with its subject, unless that is plainly the lake.
func (v View) whose(g solver.Guarantee) string {
	if v.isValley() || g.CapsOutflow() {
		return v.subject(g) + " "
	}
	return ""
}

func (v View) wholePromise(g solver.Guarantee) string { return v.subject(g) + " " + v.promise(g) }

func (v View) promise(g solver.Guarantee) string {
	return v.limits(g) + " " + v.when(g) + ", " + format.Odds(g.Probability)
}

func (v View) limits(g solver.Guarantee) string {
	if g.CapsOutflow() {
		return "within a flood limit of " + v.floodLimit(g)
	}
	lake := v.of(g)
	return limitsBy(lake.level, g, lake.Lake().Table)
}

// floodLimit is a cap on an outflow as it was given, or its range over the guarantee's dates.
func (v View) floodLimit(g solver.Guarantee) string {
	given, kind, each := g.MaxOutflows, units.Volume, " a "+v.StageNoun()
	if len(g.MaxFlows) > 0 {
		given, kind, each = g.MaxFlows, units.Flow, ""
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, date := range g.At {
		low, high = min(low, atStage(given, date-1)), max(high, atStage(given, date-1))
	}
	text := v.Units.Write(kind.Of(high), format.Number) + each
	if low < high {
		return format.Number(v.shown(kind, low)) + " to " + text
	}
	return text
}

func atStage(values solver.PerStage, stage int) float64 {
	return values[min(max(stage, 0), len(values)-1)]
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
