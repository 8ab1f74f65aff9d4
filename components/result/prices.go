package result

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Prices shows what a firmer or a looser guarantee would cost.
func (v View) Prices() Section {
	if v.Extras == nil || v.Extras.Prices == nil {
		return Section{}
	}
	prices, v := v.Extras.Prices, v.ofPromise(v.Extras.Prices.Guarantee)
	points := slices.Concat(prices.ByLevel, prices.ByProbability)
	own := points[slices.IndexFunc(points, func(p study.PricePoint) bool { return p.Current })]
	byProbability := v.priceCurve(prices.ByProbability, "probability", probabilityAxis("Probability asked"),
		func(p study.PricePoint) (float64, string) { return p.Asked, format.Percent(p.Asked) })
	byProbability.Title = "The price of more certainty, at " + v.level(own.Level) + v.inLake()
	tried := "levels and probabilities"
	if v.withoutLevel() {
		byProbability.Title, tried = "The price of more certainty for "+v.GuaranteeName(prices.Guarantee), "probabilities"
	}
	name := "“" + v.GuaranteeName(prices.Guarantee) + "”"
	if !v.several() && v.capsAnOutflow() && v.Instance.Guarantees[0].Name == "" {
		byProbability.Title, name = "The price of more certainty for "+v.theLevel(), v.theLevel()
	}
	byLevel := v.priceCurve(prices.ByLevel, "level", v.levelAxis(prices.Ceiling),
		func(p study.PricePoint) (float64, string) { return p.Level, v.level(p.Level) })
	byLevel.Title = "The price of another level" + v.ofLake() + ", " + format.Odds(v.probabilityAsked(prices.Guarantee))

	s := Section{ID: "prices", Title: "What another guarantee would cost"}
	for _, f := range []chart.Figure{byProbability, byLevel} {
		if len(f.Picks) > 0 && (v.HasLevel() || f.ID != byLevel.ID) {
			s.Figures = append(s.Figures, f)
		}
	}
	s.Lead = []string{v.priceLead(own)}
	if len(s.Figures) == 0 {
		s.Lead = []string{"None of the other " + tried + " tried for " + name + " can be kept either."}
		if v.Chance.Undecided() {
			s.Lead = []string{"The search ran out of iterations, and found no policy for the other " + tried + " tried."}
		}
	}
	return v.scoped(s)
}

func (v View) priceLead(own study.PricePoint) string {
	prices := v.Extras.Prices
	var lead string
	switch next := prices.NextPoint; {
	case v.Chance.Undecided():
		lead = "The search for what was asked ran out of iterations. Each of these other guarantees was allowed the usual number of iterations."
	case !own.Feasible:
		lead = "No single policy was found for what was asked. These are guarantees that can be kept instead."
	case own.Asked >= 1:
		lead = "No promise is firmer than every year."
	case next == nil:
		lead = "One more point of probability is out of reach."
	case v.negligible(*next):
		lead = "One more point of probability, " + format.Percent(own.Asked+0.01) + ", would cost nothing more."
	default:
		lead = fmt.Sprintf("One more point of probability, %s, would cost %s.", format.Percent(own.Asked+0.01), v.yearlyMore(*next))
	}
	var firmer []string
	for _, p := range prices.ByProbability {
		if p.Feasible && p.Asked > own.Asked+0.011 && (p.Asked == 0.95 || p.Asked == 0.99) {
			firmer = append(firmer, v.yearly(p.Cost)+" at "+format.Percent(p.Asked))
		}
	}
	if firmer != nil {
		lead += " In all, the cost would be " + format.List(firmer) + "."
	}
	if v.several() {
		lead += " Only “" + v.GuaranteeName(prices.Guarantee) + "” varies here, and the costs are those of all the guarantees."
	}
	if v.Instance.FinalValue.Kind == solver.FinalSustained {
		lead += " Later years keep this run's promise throughout; a run opened from a point changes theirs too, so its figures can differ."
	}
	return lead
}

// priceCurve draws the points that can be kept. field names what varies, as study.Change knows it.
func (v View) priceCurve(points []study.PricePoint, field string, x chart.Axis, read func(study.PricePoint) (float64, string)) chart.Figure {
	f := chart.Figure{
		ID: "price-by-" + field, Guide: "Each dot is the policy found for that guarantee. Steeper means dearer.",
		X: x, Y: v.moneyAxis("Average gain"),
	}
	f.X.Max = new(1.0)
	if field == "level" {
		f.X.Max = v.storageAxis().Max
	}
	curve := chart.Series{Name: f.Y.Name, Kind: chart.MarkedLine, Colour: chart.Chance}
	var marks []chart.Series
	for _, p := range points {
		if !p.Feasible && v.Chance.Undecided() {
			f.Guide = "Each dot is the policy found for that guarantee. There is no dot where none was found."
			continue
		}
		if !p.Feasible {
			f.Guide = "Each dot is the policy found for that guarantee. The line ends where the rest is out of reach."
			continue
		}
		at, name := read(p)
		curve.Points = append(curve.Points, chart.Point{X: at, Y: p.ExpectedGain})
		f.Picks = append(f.Picks, chart.Pick{Field: field, Value: formValue(x.Cell(at).Number), Label: name + " costs " + v.money(p.Cost), Chosen: p.Current})
		if p.Current {
			marks = append(marks, chart.Series{Kind: chart.Dots, Colour: chart.Chance, Label: "This run", Points: []chart.Point{{X: at, Y: p.ExpectedGain}}})
		}
	}
	f.Series = append([]chart.Series{curve}, marks...)
	f.Data = func() chart.Table {
		currency := v.Instance.Currency
		t := chart.Table{Columns: []string{v.column("Level", units.Volume), "Probability asked (0 to 1)", "Can be kept", "Probability reached (0 to 1)", withUnit("Average gain", currency), withUnit("Cost", currency)}}
		for _, p := range points {
			t.Add(v.number(units.Volume, p.Level), chart.Num(p.Asked), chart.Str(yesOrNo(p.Feasible)), chart.Num(p.Probability), chart.Num(p.ExpectedGain), chart.Num(p.Cost))
		}
		if v.withoutLevel() { // there is no level
			t.Columns = t.Columns[1:]
			for i, row := range t.Rows {
				t.Rows[i] = row[1:]
			}
		}
		return t
	}
	return f
}

func formValue(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Frontier shows the policies that lie between the best average and the best odds.
func (v View) Frontier() Section {
	if v.Extras == nil || len(v.Extras.Frontier) < 2 || v.Viability == nil {
		return Section{}
	}
	f := chart.Figure{
		ID: "frontier", Title: "Average gain against the odds of " + v.Success(), Hover: chart.HoverPoint,
		Guide: "Each dot on the line is a balanced policy: none earns more at the same odds.",
		X:     probabilityAxis("Joint probability"), Y: v.moneyAxis("Average gain"),
	}
	if v.Grid.Interpolated {
		f.Guide += " Odds here are rounded down, to the safe side, but for the estimate of the best odds."
	} else {
		f.Guide += " All odds here are rounded down, to the safe side."
	}
	if v.steered() {
		f.Guide = strings.Replace(f.Guide, "same odds", "same odds, net of shortfall costs", 1)
	}
	frontier, bargain := v.Extras.Frontier, v.bargain()
	curve := chart.Series{Name: "Balanced policies", Kind: chart.MarkedLine, Colour: chart.Balanced}
	for i, p := range frontier {
		curve.Points = append(curve.Points, chart.Point{X: p.Probability, Y: p.ExpectedGain})
		// A run that asks a hair too much gets the next policy.
		asked := math.Floor(p.Probability*1e6) / 1e6
		f.Picks = append(f.Picks, chart.Pick{
			Field: "odds", Value: formValue(asked), Label: format.Probability(p.Probability) + " earns " + v.money(p.ExpectedGain), Chosen: i == bargain,
		})
	}
	f.Series = []chart.Series{curve}
	for _, p := range v.Policies() {
		odds := p.JointLow
		switch {
		case p.key == study.PolicyUnconstrained && !v.steered(): // else the frontier starts from another policy
			odds = frontier[0].Probability
		case p.key == study.PolicyViability:
			odds = v.frontierEnd()
		case p.key == study.PolicyBalanced && !v.Balanced.Feasible: // it would hide the viability policy
			continue
		case p.key == study.PolicyChance && v.Extras.ChancePoint != nil:
			odds = v.Extras.ChancePoint.Probability
		}
		if !math.IsNaN(odds) {
			f.Series = append(f.Series, chart.Series{Name: p.Name, Kind: chart.Dots, Colour: p.Colour, Points: []chart.Point{{X: odds, Y: p.ExpectedGain}}})
		}
	}
	s := Section{ID: "frontier", Title: "Between the best average and the best odds", Figures: []chart.Figure{f}}
	s.Lead = []string{"With a gain target of " + v.money(v.Viability.Gain) + ", better odds are paid for in average gain."}
	if bargain >= 0 {
		p := frontier[bargain]
		s.Lead[0] += fmt.Sprintf(" The last points of probability are the dearest: settling for %s in place of %s brings back %s.",
			format.Percent(p.Probability), format.Percent(v.frontierEnd()), v.yearly(p.ExpectedGain-v.Viability.ExpectedGain))
	}
	return v.scoped(s)
}

// frontierEnd is the best odds, counted as the frontier counts.
func (v View) frontierEnd() float64 {
	if v.Grid.Interpolated {
		return v.Viability.Odds()
	}
	return v.Viability.ProbabilityLow
}

// bargain indexes the frontier's richest point with nine tenths of the best odds, or is -1 if that earns no more.
func (v View) bargain() int {
	return slices.IndexFunc(v.Extras.Frontier, func(p study.FrontierPoint) bool {
		return p.Probability >= 0.9*v.frontierEnd() && p.Probability < v.frontierEnd()-0.001 && p.ExpectedGain > v.Viability.ExpectedGain
	})
}
