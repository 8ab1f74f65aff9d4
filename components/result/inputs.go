package result

import (
	"cmp"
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

// Inputs says what was assumed, and shows a sample of the simulated years.
func (v View) Inputs() Section {
	s := Section{ID: "inputs", Title: "What was assumed", Facts: v.InputFacts()}
	if v.Instance.Description != "" {
		s.Lead = []string{v.Instance.Description}
	}
	if len(v.Scenarios) > 0 {
		s.Figures = []chart.Figure{
			v.sample("inflows", v.volumeAxis("Inflow"), chart.Water, func(s study.Scenario) []float64 { return s.Inflow }),
			v.sample("prices", v.axis("Price", units.PerEnergy), chart.Price, func(s study.Scenario) []float64 { return s.Price }),
		}
	}
	return s
}

func (v View) sample(what string, y chart.Axis, colour chart.Colour, read func(study.Scenario) []float64) chart.Figure {
	f := chart.Figure{
		ID: "sample-" + what, Title: capitalise(what) + " in " + format.Plural(len(v.Scenarios), "simulated year"),
		Guide: "Each line is one year, so the width of the bundle is the uncertainty.", X: v.stageAxis(), Y: y, Hover: chart.HoverNone,
	}
	named := f
	for i, scenario := range v.Scenarios {
		line := chart.Series{Kind: chart.Thin, Colour: colour, Opacity: 0.75, Points: chart.Indexed(read(scenario))}
		if len(f.X.Labels) == 1 {
			line.Kind = chart.Dots
		}
		f.Series = append(f.Series, line)
		line.Name = fmt.Sprintf("Year %d", i+1)
		named.Series = append(named.Series, line)
	}
	f.Data = named.Table
	return f
}

// Input is one setting of the study: a number with its unit, or else Text.
type Input struct {
	Name   string
	Number float64
	Unit   string
	Text   string
	// rounded is a converted Number without the digits that only the conversion made.
	rounded float64
}

func (in Input) String() string {
	switch {
	case in.Text != "":
		return in.Text
	case in.Unit == "":
		return format.Exact(in.Number)
	}
	return format.Exact(cmp.Or(in.rounded, in.Number)) + "\u00a0" + in.Unit
}

func (v View) input(name string, kind units.Kind, value float64) Input {
	in := Input{Name: name, Number: value, Unit: v.Unit(kind)}
	if v.Units != units.Metric {
		in.Number, in.rounded = toDigits(v.exact(kind, value), 12), v.shown(kind, value)
	}
	return in
}

// releaseLimit is given as a volume a stage, or as a flow.
func (v View) releaseLimit(name string, hm3, flow float64) Input {
	if flow != 0 {
		return v.input(name, units.Flow, flow)
	}
	in := v.input(name, units.Volume, hm3)
	in.Unit += " a " + v.StageNoun()
	return in
}

// InputList lists the settings that describe the plant and the question.
func (v View) InputList() []Input {
	in := v.Instance
	var list []Input
	for _, site := range v.Sites() {
		for _, input := range site.siteInputs() {
			input.Name = site.Labelled(input.Name)
			list = append(list, input)
		}
	}
	list = append(list,
		Input{Name: "Year", Text: fmt.Sprintf("%s, %s to %s", format.Plural(len(v.Labels), v.StageNoun()), v.StageName(0), v.StageName(len(v.Labels)-1))},
		Input{Name: "Inflows and prices", Text: v.source()},
	)
	list = append(append(list, v.historyInputs()...), v.nowInputs()...)
	if v.besideLongRun() {
		list = append(list, Input{Name: "Questions answered", Text: "Year after year, and this year"})
	}
	for i, g := range in.Guarantees {
		name, text := "Guarantee", capitalise(v.whose(g)+v.promise(g))
		if i > 0 {
			name = fmt.Sprintf("Guarantee %d", i+1)
		}
		if g.Name != "" {
			text = g.Name + ": " + v.whose(g) + v.promise(g)
		}
		if g.ShortfallCost > 0 {
			text += "; each " + v.Unit(units.Volume) + " missed counts as " + v.rate(v.shown(units.PerVolume, g.ShortfallCost))
		}
		list = append(list, Input{Name: name, Text: text})
	}
	for i, d := range v.demands() {
		if text := v.ofDemand(i).protection(d); text != "" {
			list = append(list, Input{Name: "Protection of " + v.demandName(i), Text: text})
		}
	}
	if odds := in.GoodFaith.Odds; odds != nil {
		list = append(list, Input{Name: "Odds of good faith", Text: format.Percent(*odds)})
	}
	if v.Viability != nil {
		list = append(list, Input{Name: "Gain target", Number: math.Round(v.Viability.Gain*100) / 100, Unit: cmp.Or(in.Currency, "a year")})
	}
	if asked := in.Viability.Probability; asked != nil {
		list = append(list, Input{Name: "Odds asked of the balanced policy", Text: format.Percent(*asked)})
	}
	return append(list, v.stressInputs()...)
}

// siteInputs describe the site in view.
func (v View) siteInputs() (list inputs) {
	lake, plant := v.Lake(), v.place().Production
	if v.isLake() {
		list = append(list, v.input("Capacity", units.Volume, lake.Capacity), v.input("Storage at the start", units.Volume, lake.Initial))
	} else {
		list.text("Capacity", "None: a plant without storage")
	}
	if v.site > 0 {
		list.text("Water from", v.waterFrom())
	}
	list = append(list, v.releaseLimit("Largest release", lake.MaxRelease, lake.MaxFlow))
	if len(plant.Curve) > 0 {
		list.text("Energy curve", v.energyCurve())
	} else {
		list = append(list, v.input("Yield", units.Yield, plant.MWhPerHm3))
	}
	list.number(v.input("Quadratic cost", units.PerVolumeSquared, plant.QuadraticCost))
	if list = append(list, v.plantInputs()...); v.isLake() {
		list.text("Water left at the end", v.finalValue())
	}
	return list
}

// waterFrom says what reaches a site: what those above send down, and its own inflow.
func (v View) waterFrom() string {
	var sources []string
	for _, above := range v.feeders() {
		sources = append(sources, above.theLake())
	}
	switch site := v.place(); {
	case site.Inflow != nil:
		sources = append(sources, "its own record of "+recordYears(*site.Inflow))
	case v.lawsGiveSiteInflows():
		sources = append(sources, "its own inflow, as given")
	case site.InflowFactor > 0:
		sources = append(sources, "an inflow of "+format.Exact(site.InflowFactor)+" × the main one")
	}
	return capitalise(cmp.Or(format.List(sources), "nowhere"))
}

func (v View) lawsGiveSiteInflows() bool {
	gives := func(law solver.Law) bool {
		return len(law.SiteInflows) > 0 || slices.ContainsFunc(law.Outcomes, func(o solver.Outcome) bool { return o.SiteInflows != nil })
	}
	return slices.ContainsFunc(v.Instance.Stages, func(s solver.Stage) bool { return gives(s.Law) || slices.ContainsFunc(s.Regimes, gives) })
}

func (v View) energyCurve() string {
	var points []string
	for _, p := range v.place().Production.Curve {
		points = append(points, v.Units.Write(units.Energy.Of(p.MWh), format.Exact)+" from "+v.volume(p.Release))
	}
	return strings.Join(points, "; ")
}

// InputFacts is InputList in words.
func (v View) InputFacts() []Fact {
	var facts []Fact
	for _, in := range v.InputList() {
		fact := Fact{in.Name, in.String()}
		if in.Name == "Gain target" {
			fact.Value = v.money(in.Number)
		}
		facts = append(facts, fact)
	}
	return facts
}

func (v View) finalValue() string {
	final := v.place().FinalValue
	target := v.Lake().Initial
	if final.Target != nil {
		target = *final.Target
	}
	if kind := v.Instance.FinalValue.Kind; kind == solver.FinalCyclic || kind == solver.FinalSustained {
		final.Kind = kind // these value all the lakes together
	}
	k := v.rate(v.shown(units.PerVolumeSquared, final.Coefficient))
	switch final.Kind {
	case solver.FinalLinear:
		return fmt.Sprintf("Worth %s per %s above or below %s", v.rate(v.shown(units.PerVolume, final.Coefficient)), v.Unit(units.Volume), v.level(target))
	case solver.FinalShortfallPenalty:
		return fmt.Sprintf("Costs %s × the square of any shortfall below %s", k, v.level(target))
	case solver.FinalCyclic:
		return "Worth what it earns in the years after, counted from " + v.level(target)
	case solver.FinalSustained:
		if long := v.LongRun; long != nil && !long.Chance.Feasible && long.Chance.Status != solver.StatusMixtureOnly {
			return "Worth what it earns in later years run for gain alone, as none was found to keep the guarantees; counted from " + v.level(target)
		}
		return "Worth what it earns in later years that keep the guarantees too, counted from " + v.level(target)
	case solver.FinalSurplusBonus:
		return fmt.Sprintf("Earns %s × the square of any surplus above %s", k, v.level(target))
	}
	return "Worth nothing"
}

func (v View) source() string {
	in := v.Instance
	text := "Given for each " + v.StageNoun()
	if in.History != nil {
		text = "Fitted to records: inflows " + recordYears(in.History.Inflow) + ", prices " + recordYears(in.History.Price)
	} else if in.Regimes != nil {
		text += ", in " + format.Plural(len(in.Regimes.Names), "regime")
	}
	if in.Synthetic {
		text += " (synthetic)"
	}
	return text
}

func (v View) historyInputs() []Input {
	h := v.Instance.History
	if h == nil {
		return nil
	}
	var excluded []string
	for _, year := range h.ExcludePriceYears {
		excluded = append(excluded, strconv.Itoa(year))
	}
	var list inputs
	list.text("Years of inflow that count", yearsThatCount(h))
	list.number(Input{Name: "Inflow regimes asked for", Number: float64(h.Regimes)})
	list.text("River at the start", h.StartRegime)
	list.text("Price years left out", format.List(excluded))
	list.text("Forward curve", v.perStage(h.ForwardCurve, units.PerEnergy))
	list.text("Forward prices", v.forwardPrices(h.ForwardPrices))
	list.number(Input{Name: "Yearly price levels", Number: float64(h.PriceLevels)})
	list.number(Input{Name: "Price classes asked for", Number: float64(h.PriceClasses)})
	return list
}

func yearsThatCount(h *solver.History) string {
	switch {
	case h.FirstYear != 0 && h.LastYear != 0:
		return fmt.Sprintf("%d to %d", h.FirstYear, h.LastYear)
	case h.FirstYear != 0:
		return fmt.Sprintf("From %d on", h.FirstYear)
	case h.LastYear != 0:
		return fmt.Sprintf("Up to %d", h.LastYear)
	}
	return ""
}

func recordYears(s solver.Series) string {
	if len(s.Periods) == 0 {
		return "none"
	}
	return fmt.Sprintf("%.4s to %.4s", s.Periods[0].Start, s.Periods[len(s.Periods)-1].Start)
}
