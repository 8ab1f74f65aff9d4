package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Operation has the tables of the lake in view. It is nil until the extras are solved.
func (v View) Operation() *study.Operation {
	if v.Extras == nil {
		return nil
	}
	o := v.Extras.Operation
	if o == nil || o.Site == v.site {
		return o
	}
	if i := slices.IndexFunc(o.Lakes, func(lake study.Operation) bool { return lake.Site == v.site }); i >= 0 {
		return &o.Lakes[i]
	}
	return nil
}

// RuleChoice picks the stage and the regime whose rule is shown. An unknown regime gives the middle one.
type RuleChoice struct {
	Stage  int
	Regime string
	// PriceClass and ThisYear choose the tables: see [View.Operating].
	PriceClass string
	ThisYear   bool
	// Site indexes the lake among the instance's Valley.
	Site int
}

// Operating returns the view whose operating tables a choice shows: the long run's where it has some,
// unless this year's are asked for, and those of all price classes unless a known one is named.
func (v View) Operating(choice RuleChoice) View {
	v = v.At(choice.Site)
	if long, ok := v.YearAfterYear(); ok && !choice.ThisYear && long.Operation() != nil {
		v = long
	}
	if v.Operation() == nil {
		return v
	}
	return v.inPriceClass(choice.PriceClass)
}

// Regimes names the regimes that the rules tell apart.
func (v View) Regimes() []string {
	var longest []study.Rule
	if o := v.Operation(); o != nil {
		longest = slices.MaxFunc(o.Rules, func(a, b []study.Rule) int { return len(a) - len(b) })
	}
	var names []string
	for _, rule := range longest {
		if rule.Regime != "" {
			names = append(names, rule.Regime)
		}
	}
	return names
}

// Rule returns the rule chosen.
func (v View) Rule(choice RuleChoice) study.Rule {
	rules := v.Operation().Rules[max(choice.Stage, v.FirstStage())]
	if i := slices.IndexFunc(rules, func(r study.Rule) bool { return r.Regime == choice.Regime }); i >= 0 {
		return rules[i]
	}
	return rules[len(rules)/2]
}

// Rules shows the release for the whole year at usual prices, and for one stage at every price.
func (v View) Rules(choice RuleChoice) Section {
	if v.Operation() == nil {
		return Section{}
	}
	s := v.rulesHead()
	s.Tables, s.Figures = []Table{v.yearRule(v.Rule(choice).Regime)}, []chart.Figure{v.ruleFigure(choice)}
	s.Tables = append(s.Tables, v.otherLakes()...)
	return v.scoped(s)
}

// AllRules is for a reader who cannot choose: a table for each regime, and a chart for each stage,
// or for twelve spread over the year.
func (v View) AllRules() Section {
	const mostCharts = 12
	if v.Operation() == nil {
		return Section{}
	}
	s, regimes := v.rulesHead(), v.Regimes()
	if len(regimes) == 0 {
		regimes = []string{""}
	}
	for _, regime := range regimes {
		s.Tables = append(s.Tables, v.yearRule(regime))
	}
	s.Tables = append(s.Tables, v.otherLakes()...)
	left := len(v.Labels) - v.FirstStage()
	for _, stage := range spread(left, mostCharts) {
		stage += v.FirstStage()
		f := v.ruleFigure(RuleChoice{Stage: stage})
		f.ID, f.Size = fmt.Sprintf("%s-%d", f.ID, stage+1), chart.Short
		f.Title, f.Guide = v.releaseIn(stage), v.ruleSetting(stage, v.Rule(RuleChoice{Stage: stage}))
		s.Figures = append(s.Figures, f)
	}
	if !v.ignoresPrice() {
		s.Lead[0] += " In each chart, find the storage, then the line nearest to the price."
	}
	if len(s.Figures) < left || len(regimes) > 1 {
		s.Lead[0] += " The workbook holds every rule at every price."
	}
	if v.longRun != nil {
		s.Lead[0] += " This year's own rules are in the workbook."
	}
	return v.scoped(s)
}

func (v View) plannedAhead() bool { return v.Instance.Timing == solver.DecisionHazard }

// ignoresPrice reports whether releases are planned ahead, with no earlier price to hint at the next.
func (v View) ignoresPrice() bool { return v.plannedAhead() && len(v.Operation().PriceClasses) == 0 }

// RulesID is that of the section with the rules of the lake in view.
func (v View) RulesID() string { return v.siteID("rules") }

func (v View) rulesHead() Section {
	main, _ := v.MainPolicy()
	lead := fmt.Sprintf("What “%s” releases%s, by the storage at the start of the %s, when the inflow is average.", main.Name, v.fromLake(), v.StageNoun())
	if lead += v.othersStand(); v.severalLakes() {
		lead += " The lakes are run together, so a release need not rise evenly with this lake's storage."
	}
	if v.place().Pump != nil {
		lead += " A release below zero is pumped up."
	}
	if v.guaranteed() {
		lead += v.yearOfRules()
		if !v.severalLakes() && v.releasesMoreFromLess() {
			emptier := "a lower"
			if v.HasSiteLedgers() { // "lower" would read as downstream
				emptier = "an emptier"
			}
			lead += " Where " + emptier + " lake releases more, the policy may be giving up the " + v.stake() + " for that year, as the guarantee allows in some years."
		}
	}
	if v.Instance.Forecast != nil && len(v.Regimes()) > 1 {
		lead += " Within the forecast, a regime stands for the traces that have been as dry since now."
	}
	if len(v.place().Demands) > 0 {
		lead += " Other users' water comes on top."
	}
	if v.ledger(main).DeliberateSpill > 0 {
		lead += " The policy also spills on purpose: the table gives that beneath the release."
	}
	switch {
	case v.ignoresPrice():
		lead += " Releases are planned ahead, so they do not follow the price."
	case v.plannedAhead():
		lead += " Releases are planned ahead, so they follow only the price of the " + v.StageNoun() + " before."
	case len(v.Operation().PriceClasses) > 0:
		lead += " Prices remember, so a higher price may release less: it makes dear " + v.StageNoun() + "s likelier later on."
	}
	return Section{ID: v.RulesID(), Title: "Release rules" + v.ofLake(), Lead: []string{lead}}
}

// releasesMoreFromLess reports whether some rule falls, as the storage rises, by more than the grid explains.
func (v View) releasesMoreFromLess() bool {
	for stage, rules := range v.Operation().Rules {
		for _, rule := range rules {
			for x := 1; x < len(rule.Releases); x++ {
				lower := v.ruleRow(stage, rule, x-1)
				for c, release := range v.ruleRow(stage, rule, x).releases {
					if !lower.missed && release < lower.releases[c]-1.5*v.Step() {
						return true
					}
				}
			}
		}
	}
	return false
}

func (v View) yearRule(regime string) Table {
	title := v.column("Release at the "+v.StageNoun()+"'s median price", units.Volume)
	switch {
	case v.plannedAhead() && v.priceClass == "" && !v.ignoresPrice():
		title = v.column("Planned release, after a "+v.StageNoun()+" at the median price", units.Volume)
	case v.plannedAhead():
		title = v.column("Planned release", units.Volume)
	case v.priceClass != "":
		title = v.column("Release", units.Volume)
	}
	title = v.Labelled(title) + v.ofPriceClass()
	if regime != "" {
		title += ", regime “" + regime + "”"
	}
	return v.storageGrid(title, 0, v.inVolumes().Valley()[v.site].Reservoir.MaxRelease, func(stage, x int) (float64, Cell) {
		rule := v.Rule(RuleChoice{Stage: stage, Regime: regime})
		if rule.Regime != regime { // it cannot occur at this stage
			return 0, Cell{Text: format.Missing}
		}
		row, median := v.ruleRow(stage, rule, x), len(rule.Prices)/2
		if math.IsNaN(row.releases[median]) {
			return 0, Cell{Text: format.Missing, Aside: missedMark}
		}
		var asides []string
		if row.missed {
			asides = append(asides, missedMark)
		}
		if row.spills != nil && row.spills[median] > 0 {
			asides = append(asides, "spill "+v.roughNumber(row.spills[median]))
		}
		return row.releases[median], Cell{Text: v.roughNumber(row.releases[median]), Aside: strings.Join(asides, ", ")}
	})
}

func (v View) releaseIn(stage int) string {
	return "Release" + v.fromLake() + " in " + v.StageName(stage)
}

func (v View) ruleSetting(stage int, rule study.Rule) string {
	inflow := v.either("inflow", "main inflow")
	text := "The " + inflow + " is " + v.tenths(rule.Inflow) + "."
	if rule.Regime != "" {
		text = "The regime is “" + rule.Regime + "”, and the " + inflow + " " + v.tenths(rule.Inflow) + "."
	}
	for _, other := range v.others() {
		text += " " + capitalise(other.theLake()) + " holds " + other.roughVolume(other.meanStorage(stage)) + "."
	}
	return text
}

// others are the lakes beside the one in view.
func (v View) others() []View {
	return slices.DeleteFunc(v.Lakes(), func(lake View) bool { return lake.site == v.site })
}

// meanStorage is that of the main policy at a stage's start, at which the lake stands in the tables of the others.
func (v View) meanStorage(stage int) float64 {
	main, _ := v.MainPolicy()
	return v.ledger(main).Storages[stage-v.FirstStage()]
}

func (v View) othersStand() string {
	var names []string
	for _, other := range v.others() {
		names = append(names, other.theLake())
	}
	if names == nil {
		return ""
	}
	return " " + capitalise(format.List(names)) + agree(len(names), " stands at its", " stand at their") + " mean storage for the " + v.StageNoun() + "."
}

// otherLakes has a table of those storages, or none for a lake alone.
func (v View) otherLakes() []Table {
	if !v.severalLakes() {
		return nil
	}
	t := Table{Title: "Where the other lakes stand in the tables" + v.ofLake(), Corner: "Start of " + v.StageNoun()}
	for _, other := range v.others() {
		t.Columns = append(t.Columns, Heading{Name: other.SiteName()})
	}
	for stage, label := range v.stages {
		row := Row{Heading: Heading{Name: label}}
		for _, other := range v.others() {
			row.Cells = append(row.Cells, other.storageCell(other.meanStorage(stage)))
		}
		t.Rows = append(t.Rows, row)
	}
	return []Table{t}
}

func (v View) ruleFigure(choice RuleChoice) chart.Figure {
	choice.Stage = max(choice.Stage, v.FirstStage())
	o, rule := v.Operation(), v.Rule(choice)
	f := chart.Figure{
		ID: v.siteID("release-rule"), Title: v.releaseIn(choice.Stage) + ", by storage and price",
		Guide: "Find the storage, then the line nearest to the price. " + v.ruleSetting(choice.Stage, rule),
		X:     v.storageAxis(), Y: v.volumeAxis("Release"),
	}
	if f.X.Name = "Storage at the start"; v.place().Pump != nil {
		f.Y.Min = nil
	}
	for c, price := range rule.Prices {
		if c > 0 && price == rule.Prices[c-1] {
			continue
		}
		line := chart.Series{Name: format.Quantity(v.shown(units.PerEnergy, price), v.Unit(units.PerEnergy)), Colour: priceColours[c%len(priceColours)]}
		for x, storage := range o.Storages {
			line.Points = append(line.Points, chart.Point{X: storage, Y: v.ruleRow(choice.Stage, rule, x).releases[c]})
		}
		f.Series = append(f.Series, line)
	}
	if len(o.PriceClasses) > 0 {
		f.Guide += " For a price beyond the lines, see its class."
	}
	switch {
	case v.priceClass != "":
		f.Title, f.Guide = v.releaseIn(choice.Stage)+", by storage"+v.ofPriceClass(), v.ruleSetting(choice.Stage, rule)
		f.Series[0].Colour = chart.Chance
	case v.plannedAhead() && !v.ignoresPrice():
		f.Guide = "Find the storage, then the line nearest to the price of the " + v.StageNoun() + " before. " + v.ruleSetting(choice.Stage, rule)
	case v.plannedAhead():
		f.Title, f.Guide = v.releaseIn(choice.Stage)+", by storage", v.ruleSetting(choice.Stage, rule)
		f.Series = []chart.Series{{Name: "At any price", Colour: chart.Chance, Points: f.Series[0].Points}}
	}
	f.Data = f.Table // before the zones are added
	f.Series = append(f.Series, v.missedZones(choice.Stage, f.Series)...)
	return f
}

var priceColours = []chart.Colour{chart.Muted, nthColour(1), nthColour(0), nthColour(3), nthColour(2)}

// storageGrid has a row for each stage and a column for some of the storages from the first given, tinted up to full.
func (v View) storageGrid(title string, first int, full float64, read func(stage, x int) (float64, Cell)) Table {
	const mostColumns = 11
	storages := v.Operation().Storages
	t := Table{Title: title, Corner: v.column("Storage", units.Volume)}
	var shown []int
	for _, x := range spread(len(storages)-first, mostColumns) {
		x += first
		shown = append(shown, x)
		t.Columns = append(t.Columns, Heading{Name: format.Number(v.shown(units.Volume, storages[x])), Note: v.elevation(storages[x])})
	}
	for stage, label := range v.stages {
		row := Row{Heading: Heading{Name: label}}
		for _, x := range shown {
			value, cell := read(stage, x)
			if value > 0 && full > 0 {
				cell.Shade = int(min(math.Ceil(4*value/full), 4))
			}
			row.Cells = append(row.Cells, cell)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// spread picks at most that many of n indexes at even steps, with the first and the last.
func spread(n, most int) []int {
	var picked []int
	for i, every := 0, max((n+most-3)/(most-1), 1); i < n-1; i += every {
		picked = append(picked, i)
	}
	return append(picked, n-1)
}

func (v View) ruleTable() chart.Table {
	t := chart.Table{Columns: []string{
		capitalise(v.StageNoun()), "Regime", v.column("Inflow", units.Volume),
		v.column("Storage at the start", units.Volume), v.column("Price", units.PerEnergy), v.column("Release", units.Volume),
	}}
	o := v.Operation()
	if o == nil {
		return t
	}
	if o.Rules[v.FirstStage()][0].Spills != nil {
		t.Columns = append(t.Columns, v.column("Deliberate spill", units.Volume))
	}
	marked := v.rulesHaveMisses()
	if marked {
		t.Columns = append(t.Columns, "Level already missed")
	}
	for stage, rules := range o.Rules {
		for _, rule := range rules {
			for x, storage := range o.Storages {
				from := v.ruleRow(stage, rule, x)
				for c, price := range rule.Prices {
					if c > 0 && price == rule.Prices[c-1] {
						continue
					}
					row := []chart.Cell{
						chart.Str(v.Labels[stage]), chart.Str(rule.Regime), v.number(units.Volume, rule.Inflow),
						v.number(units.Volume, storage), v.number(units.PerEnergy, price), v.number(units.Volume, from.releases[c]),
					}
					if rule.Spills != nil {
						row = append(row, v.number(units.Volume, from.spills[c]))
					}
					if marked {
						row = append(row, chart.Str(yesOrNo(from.missed)))
					}
					t.Add(row...)
				}
			}
		}
	}
	return t
}
