package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// worstYears names the years that the cautious policy cares for.
func (v View) worstYears() string {
	return "the worst " + format.Percent(v.Cautious.Tail) + " of years"
}

// tailMeasure sets every policy's worst years beside the cautious one's.
func (v View) tailMeasure() Measure {
	return Measure{capitalise(v.worstYears()) + " average", "CVaR", Money, func(p Policy) Value {
		computed := math.NaN()
		if main, _ := v.MainPolicy(); p.key == main.key {
			computed = v.Cautious.ChanceTailGain
		} else if p.key == study.PolicyCautious {
			computed = v.Cautious.TailGain
		}
		return valueOf(p, computed, func(s *study.Simulation) float64 { return *orElse(s.TailGain, math.NaN()) })
	}}
}

// caution says what the cautious policy buys, and at what price.
func (v View) caution() string {
	c := v.Cautious
	main, _ := v.MainPolicy()
	text := fmt.Sprintf("A cautious policy does no better than “%s”, under which %s average %s.", main.Name, v.worstYears(), v.money(c.TailGain))
	if bought := c.TailGain - c.ChanceTailGain; !c.SameAsChance && !v.negligible(bought) {
		verb, price := "lifts", "gives up "+v.money(c.Cost)+" of average gain"
		if bought < 0 { // it may keep a promise better, or pay less for shortfalls
			verb = "moves"
		}
		if v.negligible(c.Cost) {
			price = "earns as much on average"
		} else if c.Cost < 0 {
			price = "earns " + v.money(-c.Cost) + " more on average"
		}
		text = fmt.Sprintf("A cautious policy %s the average of %s from %s to %s, and %s.", verb, v.worstYears(), v.money(c.ChanceTailGain), v.money(c.TailGain), price)
	}
	if !c.Feasible {
		text += " It too falls short of what was asked."
	}
	return text
}

func cautiousLike(r *study.Report) study.Cautious {
	like := r.Chance.Policy
	tail, weight := r.Instance.Cautious.Values()
	return study.Cautious{
		Policy: like, Tail: tail, Weight: weight, Feasible: r.Chance.Feasible,
		TailGain: like.ExpectedGain * 0.6, ChanceTailGain: like.ExpectedGain * 0.5, Cost: like.ExpectedGain / 20,
	}
}

// Caution shows the policies that lie between the best average and the best bad years.
func (v View) Caution() Section {
	if v.Cautious == nil || v.Extras == nil {
		return Section{}
	}
	s := Section{ID: "caution", Title: "Between the best average and the best bad years", Lead: []string{v.caution()}, Facts: v.cautionFacts()}
	if frontier := v.Extras.CautiousFrontier; len(frontier) > 1 {
		s.Figures = []chart.Figure{v.cautiousFrontier()}
		if i := v.cheapCaution(); i >= 0 {
			p := frontier[i]
			s.Lead[0] += fmt.Sprintf(" The last of that caution is the dearest: with a weight of %s on those years they still average %s, and %s a year comes back.",
				format.Percent(p.Weight), v.money(p.TailGain), v.money(p.ExpectedGain-v.Cautious.ExpectedGain))
		}
	}
	return v.scoped(s)
}

func (v View) cautiousAim() string {
	if weight := v.Cautious.Weight; weight < 1 {
		return fmt.Sprintf("%s of the average of %s, plus %s of that of all", format.Percent(weight), v.worstYears(), format.Percent(1-weight))
	}
	return "The average of " + v.worstYears()
}

func (v View) cautionFacts() []Fact {
	c, aim := v.Cautious, v.cautiousAim()
	if v.steered() {
		aim += ", net of the costs put on failures"
	}
	facts := []Fact{{"What it maximises", aim}}
	if c.Feasible {
		facts = append(facts, Fact{"No policy reaches more than", v.money(c.Bound) + ", which is " + v.money(c.Gap) + " above this one"})
	}
	return facts
}

// cheapCaution indexes the frontier's richest point that keeps two thirds of what the run's policy buys, or is -1 if that earns no more.
func (v View) cheapCaution() int {
	c := v.Cautious
	return slices.IndexFunc(v.Extras.CautiousFrontier, func(p study.CautiousPoint) bool {
		bought, back := p.TailGain-c.ChanceTailGain, p.ExpectedGain-c.ExpectedGain
		return p.Weight < c.Weight && bought > 0 && bought >= (c.TailGain-c.ChanceTailGain)*2/3 && back > c.Cost/3 && !v.negligible(back)
	})
}

func (v View) cautiousFrontier() chart.Figure {
	f := chart.Figure{
		ID: "cautious-frontier", Title: capitalise(v.worstYears()) + " against the average of all", Hover: chart.HoverPoint,
		Guide: "Each dot on the line is the cautious policy for one weight on the worst years. Higher is safer, and further right is richer.",
		X:     v.moneyAxis("Average of all years"), Y: v.moneyAxis("Average of " + v.worstYears()),
	}
	own, _ := v.policy(study.PolicyCautious)
	main, _ := v.MainPolicy()
	frontier, cheap := v.Extras.CautiousFrontier, v.cheapCaution()
	curve := chart.Series{Name: "Cautious policies", Kind: chart.MarkedLine, Colour: own.Colour}
	for i, p := range slices.Backward(frontier) {
		curve.Points = append(curve.Points, chart.Point{X: p.ExpectedGain, Y: p.TailGain})
		f.Picks = append(f.Picks, chart.Pick{
			Field: "weight", Value: formValue(p.Weight), Chosen: i == cheap || cheap < 0 && p.Current,
			Label: fmt.Sprintf("Weight %s: %s in bad years, %s in all", format.Percent(p.Weight), v.money(p.TailGain), v.money(p.ExpectedGain)),
		})
	}
	f.Series = []chart.Series{
		curve,
		{Name: main.Name, Kind: chart.Dots, Colour: main.Colour, Points: []chart.Point{{X: main.ExpectedGain, Y: v.Cautious.ChanceTailGain}}},
		{Name: "This run", Kind: chart.Dots, Colour: own.Colour, Points: []chart.Point{{X: own.ExpectedGain, Y: v.Cautious.TailGain}}},
	}
	f.Data = func() chart.Table {
		currency := v.Instance.Currency
		t := chart.Table{Columns: []string{"Weight (0 to 1)", withUnit(f.X.Name, currency), withUnit(f.Y.Name, currency), "All guarantees hold (0 to 1)"}}
		for _, p := range frontier {
			t.Add(chart.Num(p.Weight), chart.Num(p.ExpectedGain), chart.Num(p.TailGain), chart.Num(p.Probability))
		}
		return t
	}
	return f
}
