package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// ledgerShares are those of the years that a site's fan is given for.
var ledgerShares = []float64{0.05, 0.25, 0.5, 0.75, 0.95}

// feeders are the sites whose outflow arrives at the one in view.
func (v View) feeders() (all []View) {
	for site, below := range v.Instance.Below() {
		if below == v.site {
			all = append(all, v.At(site))
		}
	}
	return all
}

// HasSiteLedgers reports whether the run accounts for its water site by site: a valley, a pump or a flood limit.
func (v View) HasSiteLedgers() bool {
	return v.isValley() || v.Instance.Pump != nil || v.capsAnOutflow()
}

// accounted returns the main policy, if it has a ledger for each site.
func (v View) accounted() (Policy, bool) {
	main, ok := v.MainPolicy()
	return main, ok && len(main.Water.Sites) > 0
}

// ValleyPart is what one question says of the sites.
type ValleyPart struct {
	// Plants has one table, which stands beside the diagram. Lakes has each through the year, and each outflow with a limit.
	Plants, Whose, Lakes Section
}

// Valley has a part for each of the run's questions, or none for a lake alone. Those after the leading one are folded.
func (v View) Valley() (parts []ValleyPart) {
	for i, q := range v.questions() {
		main, ok := q.accounted()
		if !ok {
			continue
		}
		finish := func(s Section) Section {
			if s.Title == "" {
				return s
			}
			if s.Folded = i > 0; q.longRun != nil {
				s.ID = longRunPrefix + s.ID
			}
			if scope := q.Scope(); scope != "" {
				for k := range s.Tables {
					s.Tables[k].Title += " (" + scope + ")" // a screen reader lists tables by their titles
				}
			}
			return q.scoped(s)
		}
		parts = append(parts, ValleyPart{finish(q.plants(main)), finish(q.whoseWater(main)), finish(q.lakes(main))})
	}
	return parts
}

func (v View) plants(p Policy) Section {
	pumping := slices.ContainsFunc(p.Water.Sites, func(l solver.SiteLedger) bool { return l.Pumped > 0 })
	t := Table{Title: "An average year under “" + p.Name + "”", Corner: "Plant", Columns: []Heading{{Name: "Energy"}, {Name: "Revenue"}, {Name: "Spill"}}}
	if v.Instance.StartsNow() {
		t.Title = "The rest of the year under “" + p.Name + "”, on average"
	}
	if pumping {
		t.Columns = append(t.Columns, Heading{Name: "Pumped up"})
	}
	energy, volume := v.writer(Energy), v.writer(Volume)
	money, lead := v.writer(Money), v.plantsLead(p, pumping)
	for _, site := range v.Sites() {
		l := site.ledger(p)
		row := Row{Heading{Name: site.SiteName()}, []Cell{{Text: energy(l.Energy)}, {Text: money(l.Revenue)}, {Text: volume(l.Spill)}}}
		if l.Spill > spillNoise && l.Outflow > 0 {
			row.Cells[2].Aside = format.Percent(l.Spill/l.Outflow) + " of its outflow"
		}
		if l.Pumped > 0 {
			row.Cells = append(row.Cells, Cell{Text: volume(l.Pumped), Aside: "buys " + energy(l.PumpEnergy)})
		} else if pumping {
			row.Cells = append(row.Cells, Cell{Text: format.Missing})
		}
		t.Rows = append(t.Rows, row)
	}
	if v.isValley() {
		// The same water may spill at one plant after another, so spills have no sum.
		total := Row{Heading{Name: "All plants"}, slices.Repeat([]Cell{{Text: format.Missing}}, len(t.Columns))}
		total.Cells[0].Text, total.Cells[1].Text = energy(p.Water.Energy), money(sum(eachOf(p.Water.Sites, func(l solver.SiteLedger) float64 { return l.Revenue })))
		if t.Rows = append(t.Rows, total); !addsUp(t.Rows, 0) || !addsUp(t.Rows, 1) {
			lead += " The plants' figures are rounded, so they do not quite add up."
		}
	}
	return Section{ID: "plants", Title: v.either("The plant's energy and spill", "Each plant's energy and spill"), Lead: []string{lead}, Tables: []Table{t}}
}

func eachOf[T any](all []T, pick func(T) float64) []float64 {
	values := make([]float64, len(all))
	for i, one := range all {
		values[i] = pick(one)
	}
	return values
}

func largestOf(values []float64) int { return slices.Index(values, slices.Max(values)) }

func (v View) plantsLead(p Policy, pumping bool) string {
	energies := eachOf(p.Water.Sites, func(l solver.SiteLedger) float64 { return l.Energy })
	text := fmt.Sprintf("Under “%s” %s makes %s on average", p.Name, v.theEarner(), v.writer(Energy)(p.Water.Energy))
	if top := largestOf(energies); v.isValley() && p.Water.Energy > 0 {
		text += fmt.Sprintf(", %s of it at %s", wholePercent(energies[top]/p.Water.Energy), v.At(top).theLake())
	}
	text += "."
	if spills := eachOf(p.Water.Sites, func(l solver.SiteLedger) float64 { return l.Spill }); v.isValley() && slices.Max(spills) > spillNoise {
		text += " Most water spills at " + v.At(largestOf(spills)).theLake() + "."
	}
	if pumping {
		text += " Revenue is net of the energy bought to pump."
	}
	if !v.negligible(p.Water.FinalValue) {
		text += " The gain also counts " + v.money(p.Water.FinalValue) + " for the water left at the year's end."
	}
	return text
}

func (v View) lakes(p Policy) Section {
	s := Section{ID: "lakes", Title: capitalise(v.theLake()) + " through the year", Figures: v.forEachLake(View.lakeFigure, p)}
	if v.severalLakes() {
		s.Title = "Each lake through the year"
	}
	for _, site := range v.Sites() {
		if slices.ContainsFunc(v.Instance.Guarantees, site.capsHere) {
			s.Figures = append(s.Figures, site.outflowFigure(p))
		}
	}
	return s
}

func (v View) capsHere(g solver.Guarantee) bool { return g.CapsOutflow() && v.of(g).site == v.site }

// rival is the policy for gain alone, where that is another than p.
func (v View) rival(p Policy) (Policy, bool) {
	free, ok := v.policy(study.PolicyUnconstrained)
	return free, ok && free.key != p.key && !free.twin
}

// lakeFigure draws the exact spread of a lake's storage, and its mean with and without the promises.
func (v View) lakeFigure(p Policy) chart.Figure {
	l := v.ledger(p)
	f := chart.Figure{
		ID: v.siteID("lake"), Title: capitalise(v.theLake()) + " under “" + p.Name + "”", X: v.dateAxis(), Y: v.storageAxis(),
		Guide: "The storage lies in a band in that share of years.",
	}
	quantile := func(i int) []chart.Point {
		return chart.Indexed(eachOf(l.Fan, func(storages []float64) float64 { return storages[i] }))
	}
	lines := []chart.Series{{Name: "Mean", Colour: p.Colour, Width: 2.5, Points: chart.Indexed(l.Storages)}}
	if free, ok := v.rival(p); ok {
		lines = append(lines, chart.Series{Name: "Mean, no promise", Colour: free.Colour, Dashed: true, Points: chart.Indexed(v.ledger(free).Storages)})
	}
	data, last := chart.Figure{X: f.X, Y: f.Y, Series: slices.Clone(lines)}, len(ledgerShares)-1
	for i, share := range ledgerShares {
		data.Series = append(data.Series, chart.Series{Name: wholePercent(share) + " stay under", Points: quantile(i)})
	}
	outer := chart.Band(wholePercent(ledgerShares[last]-ledgerShares[0])+" of years", chart.Water, quantile(0), quantile(last))
	inner := chart.Band(wholePercent(ledgerShares[last-1]-ledgerShares[1])+" of years", p.Colour, quantile(1), quantile(last-1))
	inner.Opacity = 0.25
	f.Series, f.Data = slices.Concat([]chart.Series{outer, inner}, lines, v.forbiddenZones()), data.Table
	if v.promisesHere() > 0 {
		f.Guide += " A promise is broken in its shaded zone."
	}
	return f
}

// outflowFigure draws what a site sends down the river, under its flood limits.
func (v View) outflowFigure(p Policy) chart.Figure {
	f := chart.Figure{
		ID: v.siteID("outflow"), Title: "Outflow" + v.ofLake() + " under “" + p.Name + "”", X: v.stageAxis(), Y: v.volumeAxis("Outflow"),
		Guide:  "Means of all years: a wet one can pass the limit.",
		Series: []chart.Series{{Name: "Mean", Kind: chart.MarkedLine, Colour: p.Colour, Width: 2.5, Points: chart.Indexed(v.ledger(p).Outflows)}},
	}
	if v.place().Pump != nil {
		f.Y.Name, f.Y.Min = "Outflow less pumping", nil
	}
	if free, ok := v.rival(p); ok {
		f.Series = append(f.Series, chart.Series{Name: "Mean, no promise", Colour: free.Colour, Dashed: true, Points: chart.Indexed(v.ledger(free).Outflows)})
	}
	related := "" // a limit given as a flow is drawn as a volume
	for i, g := range v.inVolumes().Guarantees {
		if !v.capsHere(g) {
			continue
		}
		limit := chart.Series{Name: "Flood limit", Kind: chart.MarkedLine, Colour: chart.Bad}
		if v.several() {
			limit.Name = v.GuaranteeName(i) + ": flood limit"
		}
		for stage := range v.stages {
			point := chart.Point{X: float64(stage - v.FirstStage()), Y: math.NaN()}
			if slices.Contains(g.At, stage+1) {
				point.Y = atStage(g.MaxOutflows, stage)
			}
			limit.Points = append(limit.Points, point)
		}
		f.Series = append(f.Series, limit)
		if flows, stage := v.Instance.Guarantees[i].MaxFlows, slices.Max(g.At)-1; len(flows) > 0 && related == "" {
			related = fmt.Sprintf(" %s is %s in %s.", v.Units.Write(units.Flow.Of(atStage(flows, stage)), format.Number), v.tenths(atStage(g.MaxOutflows, stage)), v.StageName(stage))
		}
	}
	f.Guide += related
	return f
}

// WithoutGainTargets says why a valley of three lakes has no best odds, map or cautious policy. It is empty for any other run.
func (v View) WithoutGainTargets() string {
	if v.Instance.HasGainTargets() {
		return ""
	}
	return "With three lakes there is no “Best odds” (viability) policy, no map of level against gain, and no balanced or cautious policy. " +
		"They must follow the gain still needed as well as every lake's storage, which takes too much time and memory beyond two lakes. " +
		"To get them, leave a lake out, or make the smallest a plant without storage."
}
