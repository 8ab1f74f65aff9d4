package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// faithLimit is one line of the good-faith curve: a promise's floor or ceiling, in one regime.
type faithLimit struct {
	promise int
	regime  string
	ceiling bool
	// storages are at the end of each stage from the first on, and nil where none has the odds.
	storages []*float64
}

func (v View) faithLimits() []faithLimit {
	if _, ok := v.policy(study.PolicyGoodFaith); !ok {
		return nil
	}
	var all []faithLimit
	first := v.FirstStage()
	for _, c := range v.GoodFaith.Curve {
		if !v.guarding(c.Guarantee).isLake() {
			continue
		}
		all = append(all, faithLimit{c.Guarantee, c.Regime, false, c.Floor[min(first, len(c.Floor)):]}, faithLimit{c.Guarantee, c.Regime, true, c.Ceiling[min(first, len(c.Ceiling)):]})
	}
	// A promise that limits no storage is left out. One that does keeps a column for every regime.
	binding := map[int]bool{}
	for _, l := range all {
		binding[l.promise] = binding[l.promise] || slices.ContainsFunc(l.storages, func(s *float64) bool { return !v.guarding(l.promise).isNoLimit(s, l.ceiling) })
	}
	return slices.DeleteFunc(all, func(l faithLimit) bool { return len(l.storages) == 0 || !binding[l.promise] })
}

func (v View) isNoLimit(storage *float64, ceiling bool) bool {
	return storage != nil && (!ceiling && *storage <= 0 || ceiling && *storage >= v.Lake().Capacity)
}

// limitName tells a limit from the others beside it, with its promise if that is to be named.
func (v View) limitName(l faithLimit, named bool) string {
	var words []string
	if named {
		words = append(words, v.GuaranteeName(l.promise))
	}
	if l.regime != "" {
		words = append(words, l.regime)
	}
	side := "floor"
	if l.ceiling {
		side = "ceiling"
	}
	if words == nil {
		return capitalise(side)
	}
	return strings.Join(words, ", ") + ": " + side
}

// withoutOdds stands for a limit where no storage has the odds.
const withoutOdds = "Safest release"

// floodRule is the part of good faith that no curve of storages shows.
const floodRule = "No release is made for revenue that would pass a flood limit."

// faithHeedsFloods is false where a flood limit is kept often enough with no odds of good faith at all.
func (v View) faithHeedsFloods() bool {
	for i := range v.Instance.Guarantees {
		if v.isCap(i) && v.faithOdds(i) <= 0 {
			return false
		}
	}
	return v.capsAnOutflow()
}

// faithRule is the rule of these limits in the words of a contract.
func (v View) faithRule(limits []faithLimit) string {
	has := func(test func(faithLimit) bool) bool { return slices.ContainsFunc(limits, test) }
	var sentences []string
	if v.severalLakes() {
		sentences = append(sentences, "Good faith judges the odds of all the lakes together, so a curve holds where the other lakes stand at their mean storages.")
	}
	if has(func(l faithLimit) bool { return !l.ceiling }) {
		sentences = append(sentences, "No water is released for revenue that would leave the lake below the floor at the end of the "+v.StageNoun()+".")
	}
	if has(func(l faithLimit) bool { return l.ceiling }) {
		bounds := "the outlets"
		if has(func(l faithLimit) bool { return v.isCap(l.promise) }) {
			bounds += " and the flood limit"
		}
		sentences = append(sentences, "Water that would leave the lake above the ceiling at the end of the "+v.StageNoun()+" is released, as far as "+bounds+" allow.")
	}
	if has(func(l faithLimit) bool { return l.ceiling }) && has(func(l faithLimit) bool { return !l.ceiling }) && v.several() {
		sentences = append(sentences, "Where a floor lies above a ceiling, that of the promise listed first counts.")
	}
	if has(func(l faithLimit) bool { return l.regime != "" }) {
		sentences = append(sentences, "The column is that of the regime whose usual inflow is nearest to that "+v.StageNoun()+"'s own.")
	}
	if has(func(l faithLimit) bool { return slices.Contains(l.storages, nil) }) {
		sentences = append(sentences, "“"+withoutOdds+"” means that no storage has the odds, and the release is the one that is best for the promise.")
	}
	if v.faithHeedsFloods() {
		sentences = append(sentences, floodRule)
	}
	if v.plannedAhead() {
		sentences = append(sentences, "Releases are planned ahead, so they must leave those odds on average over the inflows that may come.")
	}
	return strings.Join(sentences, " ")
}

// faithTerms says what odds the curve stands for, and whether they are enough.
func (v View) faithTerms(limits []faithLimit) string {
	var each, free []string
	for i := range v.Instance.Promises() {
		if slices.ContainsFunc(limits, func(l faithLimit) bool { return l.promise == i }) {
			each = append(each, format.Percent(v.faithOdds(i))+" for "+v.thePromise(i))
		} else {
			free = append(free, v.thePromise(i))
		}
	}
	source := "the lowest found to keep what was asked"
	switch {
	case !v.GoodFaith.Feasible:
		source = "not enough to keep what was asked"
	case v.Instance.GoodFaith.Odds != nil:
		source = "as given"
	}
	text := "The curve marks the storage from which the best odds are " + format.List(each) + ": " + source + "."
	if free != nil {
		text += " It sets no limit for " + format.List(free) + "."
	}
	return text
}

// FaithCurve draws the good-faith curve, and sets it out as a table that a contract can print.
func (v View) FaithCurve() Section {
	if _, ok := v.policy(study.PolicyGoodFaith); !ok {
		return Section{}
	}
	s, limits := Section{ID: "good-faith", Title: "The good-faith curve"}, v.faithLimits()
	if len(limits) == 0 {
		s.Lead = []string{"Every storage has the odds of good faith, so its curve sets no limit."}
		if v.guaranteed() && !v.guarding(0).isLake() {
			s.Lead = []string{"No lake lies above the plant that is promised, so there is no curve to draw."}
		}
		if v.faithHeedsFloods() {
			s.Lead[0] += " " + floodRule
		}
		return v.scoped(s)
	}
	s.Lead = []string{v.faithRule(limits), v.faithTerms(limits)}
	// Promises share a chart and a table, unless each has a line for every regime, or they are on different lakes.
	lake := v.guarding(limits[0].promise)
	apart := slices.ContainsFunc(limits, func(l faithLimit) bool { return v.guarding(l.promise).site != lake.site })
	if !v.several() || limits[0].regime == "" && !apart {
		s.Figures, s.Tables = []chart.Figure{lake.faithFigure("", "", limits)}, append([]Table{lake.faithTable("", limits)}, v.usualInflows()...)
		return v.scoped(s)
	}
	for i := range v.Instance.Promises() {
		if own := slices.DeleteFunc(slices.Clone(limits), func(l faithLimit) bool { return l.promise != i }); len(own) > 0 {
			lake, of := v.guarding(i), " for “"+v.GuaranteeName(i)+"”"
			s.Figures, s.Tables = append(s.Figures, lake.faithFigure(fmt.Sprintf("-%d", i+1), of, own)), append(s.Tables, lake.faithTable(of, own))
		}
	}
	s.Tables = append(s.Tables, v.usualInflows()...)
	return v.scoped(s)
}

// faithRegimes has the first promise's curves, which are one for each regime. It is empty without regimes.
func (v View) faithRegimes() []study.FaithCurve {
	return slices.DeleteFunc(slices.Clone(v.GoodFaith.Curve), func(c study.FaithCurve) bool { return c.Guarantee > 0 || c.Inflow == nil })
}

// usualInflows lets the parties to a contract tell the regime.
func (v View) usualInflows() []Table {
	regimes := v.faithRegimes()
	if len(regimes) == 0 {
		return nil
	}
	labels := v.stageAxis().Labels
	t := Table{Title: v.column("Usual inflow of each regime", units.Volume), Corner: capitalise(v.StageNoun()), Rows: make([]Row, len(labels))}
	for _, c := range regimes {
		t.Columns = append(t.Columns, Heading{Name: c.Regime})
		for stage, inflow := range c.Inflow[v.FirstStage():] {
			t.Rows[stage].Name = labels[stage]
			t.Rows[stage].Cells = append(t.Rows[stage].Cells, Cell{Text: v.briefly(units.Volume, inflow)})
		}
	}
	return []Table{t}
}

func (v View) faithFigure(id, of string, limits []faithLimit) chart.Figure {
	f := chart.Figure{
		ID: "good-faith-curve" + id, Title: "Storage that good faith keeps" + v.inLake() + of, X: v.dateAxis(), Y: v.storageAxis(),
		Guide: "Nothing is sold below a floor.",
	}
	if slices.ContainsFunc(limits, func(l faithLimit) bool { return l.ceiling }) {
		f.Guide = "Stay above a floor, and below a dashed ceiling."
		if v.HasSiteLedgers() && !slices.ContainsFunc(limits, func(l faithLimit) bool { return !l.ceiling }) {
			f.Guide = "Stay below a dashed ceiling."
		}
	}
	if slices.ContainsFunc(limits, func(l faithLimit) bool { return slices.Contains(l.storages, nil) }) {
		f.Guide += " A line has a gap where no storage has the odds."
	}
	colour := -1
	for k, l := range limits {
		if k == 0 || l.promise != limits[k-1].promise || l.regime != limits[k-1].regime {
			colour++
		}
		storages := []float64{math.NaN()}
		for _, storage := range l.storages {
			storages = append(storages, *orElse(storage, math.NaN()))
		}
		f.Series = append(f.Series, chart.Series{Name: v.limitName(l, v.several() && of == ""), Kind: chart.MarkedLine, Colour: nthColour(colour), Dashed: l.ceiling, Points: chart.Indexed(storages)})
	}
	for k := range f.Series {
		if colour == 0 {
			f.Series[k].Colour = chart.GoodFaith
		}
	}
	if of == "" {
		f.Series = append(f.Series, v.forbiddenZones()...)
	} else if i := limits[0].promise; !v.isSupply(i) && !v.isCap(i) {
		f.Series = append(f.Series, v.zonesOf(i)...)
	}
	f.Data = func() chart.Table {
		t := v.faithData(limits)
		t.Columns = append(t.Columns, "Rule")
		for i := range t.Rows {
			t.Rows[i] = append(t.Rows[i], chart.Cell{})
		}
		t.Rows[0][len(t.Columns)-1] = chart.Str(v.faithRule(limits))
		return t
	}
	return f
}

func (v View) faithTable(of string, limits []faithLimit) Table {
	t := Table{Title: v.column("Storage that good faith keeps"+v.inLake()+of, units.Volume), Corner: v.dateAxis().Name}
	for _, l := range limits {
		t.Columns = append(t.Columns, Heading{Name: v.limitName(l, v.several() && of == "")})
	}
	for stage, label := range v.stageAxis().Labels {
		row := Row{Heading: Heading{Name: label}}
		for _, l := range limits {
			row.Cells = append(row.Cells, v.limitCell(l.storages[stage], l.ceiling))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (v View) limitCell(storage *float64, ceiling bool) Cell {
	switch {
	case storage == nil:
		return Cell{Text: withoutOdds}
	case v.isNoLimit(storage, ceiling):
		return Cell{Text: "No limit"}
	}
	const digits = 6 // the usual four could round a floor below itself
	return Cell{Text: units.Significant(v.exact(units.Volume, *storage), digits), Aside: v.elevation(*storage)}
}

// faithData has a row for each date, and for each limit its storage, and its level where the lake has a table.
func (v View) faithData(limits []faithLimit) chart.Table {
	t := chart.Table{Columns: []string{v.dateAxis().Name}}
	for _, label := range v.stageAxis().Labels {
		t.Add(chart.Str(label))
	}
	add := func(l faithLimit, kind units.Kind, of func(storage float64) float64) {
		t.Columns = append(t.Columns, v.column(v.limitName(l, v.several()), kind))
		for stage, storage := range l.storages {
			cell := chart.Str(withoutOdds)
			if storage != nil {
				cell = v.number(kind, of(*storage))
			}
			t.Rows[stage] = append(t.Rows[stage], cell)
		}
	}
	for _, l := range limits {
		levels := v.guarding(l.promise).Lake().Table
		if add(l, units.Volume, func(storage float64) float64 { return storage }); len(levels) > 0 {
			add(l, units.Level, levels.Level)
		}
	}
	for _, c := range v.faithRegimes() {
		t.Columns = append(t.Columns, v.column(c.Regime+": usual inflow", units.Volume))
		for stage, inflow := range c.Inflow[v.FirstStage():] {
			t.Rows[stage] = append(t.Rows[stage], v.number(units.Volume, inflow))
		}
	}
	return t
}

// faithSheets has the curve of each question under its rule.
func (v View) faithSheets() []Sheet {
	var sheets []Sheet
	for _, q := range v.questions() {
		if limits := q.faithLimits(); len(limits) > 0 {
			name := "Good faith"
			if q.longRun != nil {
				name = "Long-run good faith"
			}
			sheets = append(sheets, Sheet{Name: name, Table: q.scopedData(q.faithData(limits)), Preface: []string{"The good-faith curve", q.faithRule(limits), q.faithTerms(limits)}})
		}
	}
	return sheets
}
