package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
)

// Method says how the figures were found and how far they can be trusted.
func (v View) Method() Section {
	search := slices.Concat(v.searchFacts(), v.boundFacts())
	if v.LongRun != nil {
		search = slices.Concat(v.longRunFacts(), ofQuestion(ThisYear, search))
	}
	s := Section{ID: "method", Title: "How it was computed", Facts: slices.Concat(search, v.SettingFacts()), Lead: []string{
		"Every policy comes from stochastic dynamic programming on a grid of storages and releases, after Alais, Carpentier and De Lara (2017).",
	}}
	if v.searched() {
		s.Lead[0] += " The guarantee is met by paying a bonus, the multiplier, for every year in which it holds, and searching for the smallest bonus that is enough."
		s.Figures = v.searchFigures()
	}
	if v.isValley() {
		s.Lead[0] += " The sites are solved together, and what one sends down arrives below in the same " + v.StageNoun() + "."
	}
	if v.LongRun != nil {
		s.Lead[0] += " Year after year, whole years are repeated until their values settle, and the figures are those of " + v.theWhole() + " once it has settled too."
		s.Figures = nil
	}
	return s
}

// Search draws the course of this year's search, where a second answer leaves Method no room for it.
func (v View) Search() Section {
	if v.LongRun == nil || !v.searched() {
		return Section{}
	}
	return v.scoped(Section{ID: "search", Title: "The search for the multiplier", Folded: true, Figures: v.searchFigures()})
}

func (v View) searched() bool {
	return v.guaranteed() && v.Chance != nil && v.Chance.Feasible && len(v.Chance.Iterations) > 1
}

var endings = map[solver.Status]string{
	solver.StatusSlack:       "not needed: the guarantee holds without a bonus",
	solver.StatusOptimal:     "reached the exact minimum of the dual",
	solver.StatusCycle:       "stopped when its steps began to repeat",
	solver.StatusLimit:       "ran out of iterations, so a better policy may exist within the gap",
	solver.StatusInfeasible:  "no policy meets what was asked",
	solver.StatusMixtureOnly: "found a mixture of policies that meets every guarantee, but no single one",
}

func (v View) searchFacts() []Fact {
	c := v.Chance
	if c == nil || !v.guaranteed() {
		return nil
	}
	search := "Exact search"
	if c.Search == solver.SearchUzawa {
		search = "Uzawa's method"
	}
	facts := []Fact{{"Highest reachable probability", format.Percent(c.MaxProbability)}}
	multipliers := []string{v.money(c.Multiplier)}
	if v.several() {
		search, multipliers = "Cutting-plane search", nil
		facts[0].Value += " that all guarantees hold in the same year"
		for i, multiplier := range c.Multipliers {
			multipliers = append(multipliers, v.money(multiplier)+" for "+v.GuaranteeName(i))
		}
	}
	net := ""
	if v.steered() {
		net = ", net of shortfall costs"
	}
	mixture := "Mixture that closes the gap"
	switch {
	case c.Undecided():
		facts, mixture = append(facts, Fact{search, "Ran out of iterations before it found a policy that keeps every guarantee"}), "Mixture"
	case !c.Feasible || c.Status == solver.StatusSlack:
		facts, mixture = append(facts, Fact{search, capitalise(endings[c.Status])}), "Mixture"
	default:
		main, _ := v.MainPolicy()
		facts = append(facts,
			Fact{search, format.Plural(len(c.Iterations), "iteration") + "; " + endings[c.Status]},
			Fact{"Multiplier", format.List(multipliers)},
			Fact{"Dual bound", v.money(c.DualBound) + ": no policy that keeps the promise earns more" + net},
			Fact{"Gap", v.money(c.Gap) + " between that bound and “" + main.Name + "”" + net},
		)
	}
	if m := c.Mixture; m != nil {
		var parts []string
		for _, part := range m.Parts {
			parts = append(parts, fmt.Sprintf("%s of years with one that earns %s", format.Percent(part.Weight), v.money(part.ExpectedGain)))
		}
		how := "Drawing a policy at the start of each year"
		if v.longRun != nil {
			how = capitalise(v.mixing())
		}
		facts = append(facts, Fact{mixture, fmt.Sprintf("%s (%s) earns %s", how, format.List(parts), v.money(m.ExpectedGain))})
	}
	return facts
}

// boundFacts gives the bounds that stand behind the one figure for the best odds.
func (v View) boundFacts() []Fact {
	if !v.estimated() {
		return nil
	}
	// Rounded outwards, they stay bounds. The margin is for sums in single precision.
	low, high := math.Floor(v.Viability.ProbabilityLow*1000+0.002)/1000, math.Ceil(v.Viability.ProbabilityHigh*1000-0.002)/1000
	return []Fact{{"Bounds on the best odds", fmt.Sprintf("Estimated at %s; certainly from %s to %s",
		format.Percent(v.Viability.Odds()), format.Percent(low), format.Percent(max(high, 0)))}}
}

func (v View) gainGridFacts() []Fact {
	rounding := "Steps of " + v.rate(v.Grid.GainStep) + "; rounding down and up gives the "
	switch {
	case v.Grid.Interpolated:
		return []Fact{
			{"Gain grid", "Steps of " + v.rate(v.Grid.InterpolationStep) + ", between which the odds are interpolated"},
			{"Gain grid of the bounds", rounding + "bounds on the best odds"},
		}
	case v.estimated():
		return []Fact{{"Gain grid", rounding + "bounds on the best odds"}}
	}
	return []Fact{{"Gain grid", rounding + "two ends of the best odds"}}
}

// gridFacts has the grid of each lake, and of several the number of their storages together.
func (v View) gridFacts() (facts []Fact) {
	joint := 1
	for _, site := range v.Sites() {
		grid := site.siteGrid()
		text := fmt.Sprintf("Steps of %s: %s, %s", v.volume(grid.Step), format.Plural(grid.Storages, "storage"), format.Plural(grid.Releases, "release"))
		if !site.isLake() {
			text = "No storage; its water is counted in steps of " + v.volume(grid.Step)
		}
		facts, joint = append(facts, Fact{site.Labelled("Grid"), text}), joint*max(grid.Storages, 1)
	}
	if v.severalLakes() {
		facts = append(facts, Fact{"Joint grid", format.Plural(joint, "combination") + " of the lakes' storages"})
	}
	return facts
}

// SettingFacts lists the numerical settings that were used.
func (v View) SettingFacts() []Fact {
	facts := v.gridFacts()
	if v.Viability != nil {
		ties := "By expected gain"
		if v.Viability.TieBreak == solver.TieFirstMaximum {
			ties = "By the smallest release (first maximum)"
		}
		facts = append(append(facts, v.gainGridFacts()...), Fact{"Ties in the odds", ties})
	}
	if v.Cautious != nil {
		facts = append(facts, Fact{"The cautious policy maximises", v.cautiousAim()})
	}
	if method := v.Instance.Method; method.Search == solver.SearchUzawa {
		text := "Uzawa's gradient steps"
		if method.UzawaStep > 0 {
			text += " of " + format.Exact(method.UzawaStep)
		}
		facts = append(facts, Fact{"Search asked for", text})
	}
	if limit := v.Instance.Method.MaxIterations; limit > 0 {
		facts = append(facts, Fact{"Most iterations", format.Count(limit)})
	}
	simulation := "None"
	if drawn := v.simulated(); len(drawn) > 0 {
		simulation = fmt.Sprintf("%s from seed %d", format.Plural(drawn[0].Simulation.Years, "year"), v.Seed)
	}
	return append(facts, Fact{"Simulation", simulation}, Fact{"Solver version", v.SolverVersion})
}

// searchFigures draws the search's course, and then its end again at a larger scale.
func (v View) searchFigures() []chart.Figure {
	iterations := v.Chance.Iterations
	figures := v.iterationFigures(0)
	if len(iterations) >= 6 {
		last := min(100, max(len(iterations)/3, 3))
		for _, zoom := range v.iterationFigures(len(iterations) - last) {
			zoom.ID += "-zoom"
			zoom.Title += fmt.Sprintf(": last %d", last)
			zoom.Guide = "The end of the search, magnified."
			figures = append(figures, zoom)
		}
	}
	return figures
}

func (v View) iterationFigures(from int) []chart.Figure {
	iterations := v.Chance.Iterations[from:]
	draw := func(id, guide string, y chart.Axis, read func(solver.Iteration) float64) chart.Figure {
		line := chart.Series{Name: y.Name, Colour: chart.Chance}
		if len(iterations) <= 40 {
			line.Kind = chart.MarkedLine
		}
		for i, it := range iterations {
			line.Points = append(line.Points, chart.Point{X: float64(from + i + 1), Y: read(it)})
		}
		x := chart.Axis{Name: "Iteration", Whole: true, Min: new(float64(from + 1)), Max: new(float64(from + len(iterations)))}
		return chart.Figure{ID: "search-" + id, Title: y.Name + " by iteration", Guide: guide, X: x, Y: y, Size: chart.Short, Series: []chart.Series{line}}
	}
	probability := draw("probability", "It closes in on what was asked.", probabilityAxis("Probability"), func(it solver.Iteration) float64 { return it.Probability })
	multiplier := draw("multiplier", "The bonus for a year in which the "+v.stake()+" holds.", v.moneyAxis("Multiplier"), func(it solver.Iteration) float64 { return it.Multiplier })
	if v.several() {
		v.lineForEach(&probability, func(k, i int) float64 { return iterations[k].Probabilities[i] })
		v.lineForEach(&multiplier, func(k, i int) float64 { return iterations[k].Multipliers[i] })
	} else {
		probability.Series = append(probability.Series, chart.Horizontal("Asked", v.probabilityAsked(0)))
	}
	return []chart.Figure{
		probability,
		draw("dual", "An upper bound on the gain: lower is tighter.", v.moneyAxis("Dual value"), func(it solver.Iteration) float64 { return it.Dual }),
		multiplier,
	}
}

// lineForEach replaces a figure's line by one for each guarantee i, through the same iterations k.
func (v View) lineForEach(f *chart.Figure, read func(k, i int) float64) {
	model := f.Series[0]
	f.Series = nil
	for i := range v.Instance.Promises() {
		line := chart.Series{Name: v.GuaranteeName(i), Kind: model.Kind, Colour: nthColour(i)}
		for k, p := range model.Points {
			line.Points = append(line.Points, chart.Point{X: p.X, Y: read(k, i)})
		}
		f.Series = append(f.Series, line)
	}
}
