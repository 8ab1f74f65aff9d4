package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
)

// undecided answers when the search ended too soon to say whether the guarantees can be kept.
func (v View) undecided() Answer {
	return Answer{
		Troubled: true, Sentence: "The search ran out of iterations before it found a policy that keeps " + strings.TrimSuffix(v.promises(), ",") + ".",
		Details: []string{v.eachPromise() + " The closest policy found earns " + v.yearly(v.Chance.ExpectedGain) + " on average."},
	}
}

// conflict answers when several guarantees cannot all be kept.
func (v View) conflict() Answer {
	c := v.Chance
	var names, alone []string
	for i, g := range c.Guarantees {
		if !g.Conflicts {
			continue
		}
		name, asked := "“"+v.GuaranteeName(i)+"”", v.probabilityAsked(i)
		names = append(names, name)
		if g.MaxProbability < asked {
			alone = append(alone, fmt.Sprintf("%s can hold in at most %s of years, not the %s asked", name, format.Percent(g.MaxProbability), format.Percent(asked)))
		}
	}
	a := Answer{Troubled: true, Details: []string{
		v.eachPromise() + " The policy that comes closest earns " + v.yearly(c.ExpectedGain) + " on average.",
	}}
	kept := "kept"
	if v.longRun != nil {
		kept = "sustained"
		a.Details[0] += " The highest share of years in which they can all hold is " + format.Percent(c.MaxProbability) + "."
	}
	eased, by := v.easing()
	switch {
	case eased != nil && len(alone) < len(names) && slices.Equal(eased, names) && !v.easedAway():
		a.Sentence = fmt.Sprintf("%s conflict: they hold together once their probabilities come down by %s each.", format.List(names), points(by))
		return a
	case c.Status == solver.StatusMixtureOnly && c.Mixture != nil:
		a.Sentence = "No single policy was found that keeps " + v.promises() + ", but " + v.mixing() + " does, and earns " +
			v.yearly(c.Mixture.ExpectedGain) + "."
	case len(names) > 0 && len(alone) == len(names):
		a.Sentence = "The guarantees cannot all be " + kept + ": even alone, " + format.List(alone) + "."
	case len(names) > 0 && eased != nil:
		a.Sentence = format.List(names) + " conflict."
	case len(names) > 0:
		a.Sentence = fmt.Sprintf("%s conflict: to hold together, their probabilities would have to come down by at least %s each, and perhaps by more.",
			format.List(names), points(c.Deficit))
	default:
		a.Sentence = "No policy was found that keeps " + v.promises() + "."
	}
	if eased != nil {
		a.Sentence += " " + v.askInstead()
	}
	return a
}

// easing names the guarantees whose probabilities must come down for a single policy to keep them all, and the most by which one must.
func (v View) easing() (names []string, by float64) {
	for i, g := range v.Chance.Guarantees {
		if g.Eased != nil {
			names, by = append(names, "“"+v.GuaranteeName(i)+"”"), max(by, v.probabilityAsked(i)-*g.Eased)
		}
	}
	return names, by
}

// easedAway reports whether the easing leaves nothing of some guarantee.
func (v View) easedAway() bool {
	return slices.ContainsFunc(v.Chance.Guarantees, func(g solver.PricedGuarantee) bool { return g.Eased != nil && *g.Eased == 0 })
}

// askInstead gives the easing as the probabilities to type.
func (v View) askInstead() string { return "To get a policy, ask " + v.easedOdds() + "." }

func (v View) easedOdds() string {
	var asks []string
	for i, g := range v.Chance.Guarantees {
		if g.Eased != nil {
			asks = append(asks, typedPercent(*g.Eased)+" of “"+v.GuaranteeName(i)+"”")
		}
	}
	return format.List(asks)
}

// typedPercent keeps every digit of a probability that is to be typed again.
func typedPercent(p float64) string { return formValue(math.Round(p*1e10)/1e8) + "%" }

// points writes a difference of probabilities, rounded up to a tenth of a point.
func points(difference float64) string {
	n := max(math.Ceil(difference*1000-1e-4), 1) / 10
	if n == 1 {
		return "1 point"
	}
	return format.Number(n) + " points"
}

// Guarantees says what each of several guarantees costs, or which of them conflict.
func (v View) Guarantees() Section {
	if !v.several() || v.Chance == nil {
		return Section{}
	}
	s := Section{ID: "guarantees", Title: "What each guarantee costs", Lead: []string{
		"“On top of the others” is what dropping that guarantee alone would bring back. The costs need not add up: water kept for one can serve, or hinder, another.",
	}}
	main, _ := v.MainPolicy()
	t := Table{Title: "Each guarantee under “" + main.Name + "”", Corner: "Guarantee", Columns: []Heading{
		{Name: "Asked"}, {Name: "Reached"}, {Name: "Best possible alone"}, {Name: "Cost alone"}, {Name: "Cost on top of the others"},
	}}
	conflicting := slices.ContainsFunc(v.Chance.Guarantees, func(g solver.PricedGuarantee) bool { return g.Conflicts })
	switch {
	case v.Chance.Undecided():
		s.Title, s.Lead = "How far the search got", []string{"It ran out of iterations. Allow more, and run again."}
		t.Columns = t.Columns[:3]
	case v.Chance.Feasible && slices.ContainsFunc(v.Chance.Guarantees, func(g solver.PricedGuarantee) bool { return g.CostAlone == nil || g.CostAdded == nil }):
		s.Lead = append(s.Lead, "A cost is left out where its search ran out of iterations, or found no single policy.")
	case conflicting:
		s.Title, s.Lead = "Which guarantees conflict", []string{"Ease the level, the dates or the probability of one of those marked, and run again."}
		if len(v.Instance.Promises()) > len(v.Instance.Guarantees) {
			s.Lead = []string{"Ask less of one of those marked, or ration a demand, and run again."}
		}
		t.Columns = append(t.Columns[:3], Heading{Name: "In conflict"})
	case !v.Chance.Feasible:
		s.Title, s.Lead = "How close a single policy comes", []string{"Ease one of the probabilities, or try a finer grid, to get a single policy that keeps them all."}
		t.Columns = t.Columns[:3]
	}
	eased, _ := v.easing()
	switch {
	case eased != nil:
		s.Lead[0] += " The last column has probabilities that one policy keeps together."
		t.Columns = append(t.Columns, Heading{Name: "Ask instead"})
	case !v.Chance.Feasible:
	case slices.Contains([]string{"1", "2", "3"}, v.SolverVersion):
		s.Lead = append(s.Lead, "This run took the costs from bounds, so they are approximate. Duplicate it for exact ones.")
	case v.Instance.FinalValue.Kind == solver.FinalSustained && v.longRun == nil:
		s.Lead = append(s.Lead, "Later years keep all the guarantees throughout.")
	}
	money := func(cost *float64) Cell {
		if cost == nil {
			return Cell{Text: format.Missing}
		}
		return Cell{Text: v.money(*cost)}
	}
	for i, priced := range v.Chance.Guarantees {
		row := Row{Heading: Heading{Name: v.GuaranteeName(i), Note: v.terms(i)}}
		for _, p := range []float64{v.probabilityAsked(i), v.Chance.Probabilities[i], priced.MaxProbability} {
			row.Cells = append(row.Cells, Cell{Text: format.Probability(p)})
		}
		switch {
		case v.Chance.Feasible:
			row.Cells = append(row.Cells, money(priced.CostAlone), money(priced.CostAdded))
		case priced.Conflicts:
			row.Cells = append(row.Cells, Cell{Text: "Yes"})
		case conflicting:
			row.Cells = append(row.Cells, Cell{Text: "No"})
		}
		if eased != nil {
			row.Cells = append(row.Cells, Cell{Text: typedPercent(*orElse(priced.Eased, v.probabilityAsked(i)))})
		}
		t.Rows = append(t.Rows, row)
	}
	s.Tables = []Table{t}
	return v.scoped(s)
}
