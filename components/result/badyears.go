package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// BadYears says how low the gain and the lake go when things go wrong, and where the water goes.
func (v View) BadYears() Section {
	main, ok := v.MainPolicy()
	if !ok {
		return Section{}
	}
	s := Section{ID: "bad-years", Title: "Bad years, energy and spill", Tables: []Table{v.measureTable("Bad years by policy", v.badYearMeasures())}}
	if main.Simulation == nil {
		s.Title = "Energy and spill"
		return v.scoped(s)
	}
	lead := fmt.Sprintf("Under “%s”, the worst 5%% of years earn %s on average.", main.Name, v.money(main.Simulation.ExpectedShortfall))
	if f := main.Simulation.Failures; f != nil && v.hasDepth() {
		lead += fmt.Sprintf(" A year that %s does so by %s on average, and by %s at worst.", v.missing(), v.tenths(f.MeanDepth), v.tenths(f.WorstDepth))
		if v.ShortfallCost() == 0 {
			lead += " A guarantee counts failures but not their depth, so once a year is lost the policy has no reason to limit the miss."
		} else {
			lead += " The cost put on each " + v.Unit(units.Volume) + " missed keeps failures shallow. It steers the policy but is not paid, so the gains leave it out."
		}
	}
	s.Lead = []string{lead}
	if depths := v.failureDepths(); len(depths.Series) > 0 && v.hasDepth() {
		s.Figures = []chart.Figure{depths}
	}
	return v.scoped(s)
}

// missing says what a failing year does.
func (v View) missing() string {
	switch {
	case !v.HasLevel():
		return "passes its flood limit"
	case v.capsAnOutflow():
		return "misses its level or passes its flood limit"
	}
	return "misses its level"
}

func (v View) badYearMeasures() []Measure {
	depth := func(pick func(*study.Failures) float64) func(Policy) Value {
		return simulatedOnly(func(s *study.Simulation) float64 {
			if s.Failures == nil || !v.hasDepth() {
				return math.NaN()
			}
			return pick(s.Failures)
		})
	}
	all := []Measure{
		{"Average of the worst 5% of years", "expected shortfall of gain", Money, simulatedOnly(func(s *study.Simulation) float64 { return s.ExpectedShortfall })},
		{"A failing year misses by", "on average, at its worst date", Volume, depth(func(f *study.Failures) float64 { return f.MeanDepth })},
		{"Deepest miss", "of all simulated years", Volume, depth(func(f *study.Failures) float64 { return f.WorstDepth })},
		v.chosenMeasure(),
		{"Energy", "in an average year", Energy, exactOnly(func(p Policy) float64 { return p.Water.Energy })},
	}
	for _, site := range v.Sites() {
		all = append(all, site.waterMeasures()...)
	}
	return all
}

// waterMeasures say where the water of the site in view goes.
func (v View) waterMeasures() (all []Measure) {
	add := func(name, note string, unit Unit, pick func(solver.SiteLedger) float64) {
		all = append(all, Measure{v.Labelled(name), note, unit, exactOnly(func(p Policy) float64 { return pick(v.ledger(p)) })})
	}
	if v.isValley() || v.mainLabel != "" { // a lake alone may be compared with a valley's
		add("Energy", "in an average year", Energy, func(l solver.SiteLedger) float64 { return l.Energy })
	}
	if v.place().Pump != nil {
		add("Pumped up", "in an average year", Volume, func(l solver.SiteLedger) float64 { return l.Pumped })
		add("Energy bought to pump", "in an average year", Energy, func(l solver.SiteLedger) float64 { return l.PumpEnergy })
	}
	add("Spill", "in an average year", Volume, func(l solver.SiteLedger) float64 { return l.Spill })
	if lake := v.Lake(); lake.MaxSpill+lake.MaxSpillFlow > 0 {
		add("Deliberate spill", "a part of the above", Volume, func(l solver.SiteLedger) float64 { return l.DeliberateSpill })
	}
	if len(v.Lake().Evaporation) > 0 {
		add("Evaporation", "in an average year", Volume, func(l solver.SiteLedger) float64 { return l.Evaporation })
	}
	if v.isLake() {
		add("Storage at the year's end", "on average", Volume, func(l solver.SiteLedger) float64 { return l.LastStorage })
	}
	return all
}

// failureDepths leaves out the unconstrained policy, whose many failures would flatten the others'.
func (v View) failureDepths() chart.Figure {
	f := chart.Figure{
		ID: "failure-depth", Title: "How deep the failures go", Guide: "The share of all years that miss by at least this much. A line that drops early means shallow failures.",
		X: v.volumeAxis("Depth of the miss"), Y: probabilityAxis("Years at least this deep"),
	}
	f.Y.Min = new(0.0)
	for _, p := range v.simulated() {
		if p.Simulation.Failures == nil || p.key == study.PolicyUnconstrained {
			continue
		}
		line, deeper := chart.Series{Name: p.Name, Colour: p.Colour}, 0.0
		for _, miss := range slices.Backward(p.Simulation.Failures.Depths) {
			deeper += miss.Share
			line.Points = append(line.Points, chart.Point{X: miss.Depth, Y: deeper})
		}
		slices.Reverse(line.Points)
		if len(line.Points) < 10 {
			line.Kind = chart.MarkedLine
		}
		f.Series = append(f.Series, line)
	}
	return f
}

// ShortfallCost is the highest cost that the run puts on a missed hm³.
func (v View) ShortfallCost() float64 {
	cost := 0.0
	for _, g := range v.Instance.Guarantees {
		cost = max(cost, g.ShortfallCost)
	}
	return cost
}

// SuggestedShortfallCost is a round cost to try next: what a released hm³ earns, or twice the
// present cost. It is 0 when the main policy never fails.
func (v View) SuggestedShortfallCost() float64 {
	main, ok := v.MainPolicy()
	if !ok || !v.hasDepth() || main.Simulation == nil || main.Simulation.Failures == nil {
		return 0
	}
	if cost := v.ShortfallCost(); cost > 0 {
		return 2 * cost
	}
	earned := math.Abs(main.ExpectedGain-main.Water.FinalValue) / max(main.Water.Release, v.Step())
	return v.Units.Read(units.PerVolume, toDigits(v.exact(units.PerVolume, max(earned, 1)), 1)).Value
}
