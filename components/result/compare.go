package result

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// MaxCompared is the most runs that a comparison holds.
const MaxCompared = 4

// Comparison sets runs side by side. The first is the one that the others are measured against.
type Comparison []View

// Heading gives run i its letter and colour. Runs have colours of their own, apart from policies'.
func (c Comparison) Heading(i int) Heading {
	return Heading{Name: letter(i) + ": " + c[i].Title(), Colour: nthColour(i)}
}

func letter(i int) string { return string(rune('A' + i)) }

func (c Comparison) oneCurrency() bool {
	return !slices.ContainsFunc(c, func(v View) bool { return v.Instance.Currency != c[0].Instance.Currency })
}

// Verdict says how much more or less each run earns than the first.
func (c Comparison) Verdict() string {
	if !c.oneCurrency() {
		return "These runs use different currencies, so their gains are listed but neither subtracted nor overlaid."
	}
	base, _ := c[0].MainPolicy()
	var clauses []string
	for i, v := range c[1:] {
		p, ok := v.MainPolicy()
		if !ok || base.Policy == nil {
			continue
		}
		change, words := p.ExpectedGain-base.ExpectedGain, " more"
		if change < 0 {
			change, words = -change, " less"
		}
		if v.negligible(change) {
			clauses = append(clauses, letter(i+1)+" earns the same")
		} else {
			clauses = append(clauses, letter(i+1)+" earns "+v.money(change)+words)
		}
	}
	if clauses == nil {
		return "These runs have no policy in common."
	}
	return "Against run A's " + c[0].yearly(base.ExpectedGain) + ", " + format.List(clauses) + "." + c.unkept()
}

// unkept warns of runs whose gain is not that of the promise which they ask for.
func (c Comparison) unkept() string {
	name := func(passes func(*study.Chance) bool, one, several string) string {
		var letters []string
		for i, v := range c {
			if v.Chance != nil && passes(v.Chance) {
				letters = append(letters, letter(i))
			}
		}
		if letters == nil {
			return ""
		}
		return " " + format.List(letters) + agree(len(letters), one, several)
	}
	const ranOut = " ran out of iterations before keeping what was asked."
	return name(func(c *study.Chance) bool { return !c.Feasible && !c.Undecided() }, " does not keep what was asked.", " do not keep what was asked.") +
		name((*study.Chance).Undecided, ranOut, ranOut)
}

// Sections lists what outlooks advise, what differs going in, and then what differs coming out, policy by policy.
func (c Comparison) Sections() []Section {
	c = c.withOneMainLabel()
	sections := append(c.outlooks(), c.differences())
	if long, answered := c.yearAfterYear(); answered > 0 {
		return slices.Concat(sections, long.scopedSections(YearAfterYear, longRunPrefix), c.scopedSections(c.thisYear(), ""))
	}
	return append(sections, c.policySections()...)
}

// withOneMainLabel lets a lake alone share its rows with the main lake of a valley.
func (c Comparison) withOneMainLabel() Comparison {
	first := slices.IndexFunc(c, View.isValley)
	if first < 0 {
		return c
	}
	label := c[first].SiteName()
	if slices.ContainsFunc(c, func(v View) bool { return v.isValley() && v.SiteName() != label }) {
		label = solver.Instance{}.SiteLabel(0)
	}
	c = slices.Clone(c)
	for i := range c {
		c[i].mainLabel = label
	}
	return c
}

func (c Comparison) policySections() []Section {
	sections := []Section{c.policySection("main", "Best average within the guarantee", View.MainPolicy)}
	var others []Policy
	for _, v := range c {
		others = append(others, v.Policies()...)
	}
	slices.SortStableFunc(others, func(a, b Policy) int { return a.place - b.place })
	for _, p := range slices.CompactFunc(slices.Clone(others), func(a, b Policy) bool { return a.key == b.key }) {
		if p.key == study.PolicyUnconstrained || p.key == study.PolicyChance {
			continue // one or the other is each run's main policy
		}
		title := p.Name
		if !slices.ContainsFunc(others, func(other Policy) bool { return other.key == p.key && other.Term != p.Term }) {
			title += " (" + p.Term + ")"
		}
		sections = append(sections, c.policySection(p.slug(), title, func(v View) (Policy, bool) { return v.policy(p.key) }))
	}
	return sections
}

func (c Comparison) table(title string) Table {
	t := Table{Title: title}
	for i, v := range c {
		// Four letters fit a phone, where four names would not.
		t.Columns = append(t.Columns, Heading{Name: letter(i), Note: v.Title(), Colour: nthColour(i)})
	}
	return t
}

// set puts a cell in run i's column. A row that no earlier run had goes under this run's last.
func (t *Table) set(name string, i int, cell Cell) {
	row := slices.IndexFunc(t.Rows, func(r Row) bool { return r.Name == name })
	if row < 0 {
		row = len(t.Rows)
		for row > 0 && t.Rows[row-1].Cells[i].Text == format.Missing {
			row--
		}
		t.Rows = slices.Insert(t.Rows, row, Row{Heading{Name: name}, slices.Repeat([]Cell{{Text: format.Missing}}, len(t.Columns))})
	}
	t.Rows[row].Cells[i] = cell
}

func (c Comparison) differences() Section {
	t := c.table("Inputs that differ")
	for i, v := range c {
		for _, fact := range slices.Concat(v.InputFacts(), v.SettingFacts()) {
			t.set(fact.Name, i, Cell{Text: fact.Value})
		}
	}
	t.Rows = slices.DeleteFunc(t.Rows, func(r Row) bool { return len(slices.Compact(slices.Clone(r.Cells))) == 1 })
	if slices.ContainsFunc(c, func(v View) bool { return v.dataChange(c[0]) != "" }) {
		for i, v := range c {
			text := cmp.Or(v.dataChange(c[0]), "Same as A")
			if i == 0 {
				text = "As given"
			}
			t.set("Inflow and price data", i, Cell{Text: text})
		}
	}
	if slices.ContainsFunc(c, func(v View) bool { return !slices.Equal(v.levelRows(), c[0].levelRows()) }) {
		for i, v := range c {
			if table := v.levelRows(); len(table) > 0 {
				first := slices.IndexFunc(c, func(other View) bool { return slices.Equal(other.levelRows(), table) })
				t.set("Rows of the level table", i, Cell{Text: "Those of " + letter(first)})
			}
		}
	}
	s := Section{ID: "differences", Title: "What differs"}
	if len(t.Rows) == 0 {
		s.Lead = []string{"These runs have the same inputs."}
	} else {
		s.Lead, s.Tables = []string{"Inputs that are the same in every run are left out."}, []Table{t}
	}
	return s
}

// levelRows are those of all the lakes' tables.
func (v View) levelRows() (rows []solver.LevelRow) {
	for _, lake := range v.Lakes() {
		rows = append(rows, lake.Lake().Table...)
	}
	return rows
}

// siteRecords are the inflow records of the sites that have their own.
func (v View) siteRecords() (all []*solver.Series) {
	for _, s := range v.Instance.Sites {
		if s.Inflow != nil {
			all = append(all, s.Inflow)
		}
	}
	return all
}

// dataChange says where the laws of inflows and prices differ from base's, or nothing.
func (v View) dataChange(base View) string {
	a, b := v.Instance, base.Instance
	if !reflect.DeepEqual(a.History, b.History) || !reflect.DeepEqual(a.Regimes, b.Regimes) || len(a.Stages) != len(b.Stages) ||
		!reflect.DeepEqual(v.siteRecords(), base.siteRecords()) {
		return "Differs from A"
	}
	var changed []string
	for t := range a.Stages {
		if !reflect.DeepEqual(a.Stages[t], b.Stages[t]) {
			changed = append(changed, v.StageName(t))
		}
	}
	switch {
	case len(changed) > 4:
		return "Differs from A in " + format.Plural(len(changed), v.StageNoun())
	case len(changed) > 0:
		return "Differs from A in " + format.List(changed)
	}
	return ""
}

func (c Comparison) policySection(id, title string, pick func(View) (Policy, bool)) Section {
	t := c.table(title + ", run by run")
	histograms, curves := c[0].distributionFigures(id)
	width := 0.0
	for i, v := range c {
		p, ok := pick(v)
		if !ok {
			continue
		}
		for _, m := range slices.Concat(v.Measures(), v.badYearMeasures(), v.demandMeasures()) {
			if cell := v.cell(m.Unit, m.Of(p)); cell.Text != format.Missing {
				t.set(m.Name, i, Cell{Text: cell.Text})
			}
		}
		if p.key == study.PolicyChance && v.Chance.Feasible {
			t.set("Cost of the guarantee", i, Cell{Text: v.money(v.Chance.Cost)})
		}
		if p.key == study.PolicyGoodFaith {
			t.set("Cost over the chance-constrained policy", i, Cell{Text: v.money(v.GoodFaith.Cost)})
		}
		if p.Simulation == nil {
			continue
		}
		// Each run has bins of its own, so heights are scaled to those of the first.
		run, h := c.Heading(i), p.Simulation.Histogram
		width = cmp.Or(width, h.Width)
		histogram := histogramSeries(run.Name, run.Colour, h)
		for k := range histogram.Points {
			histogram.Points[k].Y *= width / h.Width
		}
		histogram.Opacity = 0.08
		curve := cumulativeSeries(run.Name, run.Colour, p.Simulation)
		histogram.Dashed, curve.Dashed = i%2 == 1, i%2 == 1 // close runs lie on top of each other
		histograms.Series, curves.Series = append(histograms.Series, histogram), append(curves.Series, curve)
	}
	s := Section{ID: id, Title: title, Tables: []Table{t}}
	if len(curves.Series) > 0 && c.oneCurrency() {
		histograms.Guide = "Higher means more common, in bins of " + c[0].money(width) + "."
		s.Figures = []chart.Figure{histograms, curves}
	}
	return s
}
