package result

import (
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Sheet is one table of a workbook. Its Name is Forebay's own and fits a tab.
type Sheet struct {
	Name string
	chart.Table
	// Preface has a title, and then paragraphs that stand above the table. Most sheets have none.
	Preface []string
}

// sheetNames names the figures whose data has a sheet.
var sheetNames = map[string]string{
	"failure-depth": "Bad years", "price-by-probability": "Price by probability", "price-by-level": "Price by level",
	"frontier": "Frontier", "cautious-frontier": "Cautious frontier",
}

// Sheets lists the tables that follow a workbook's summary, leaving out what the run lacks.
func (v View) Sheets() []Sheet {
	var sheets []Sheet
	add := func(name string, t chart.Table) {
		if len(t.Rows) > 0 {
			sheets = append(sheets, Sheet{Name: name, Table: t})
		}
	}
	sheets = slices.DeleteFunc(v.outlookSheets(), func(s Sheet) bool { return len(s.Rows) == 0 })
	sheets = append(sheets, v.valleySheets()...)
	add("Inputs", v.inputTable())
	add("Plant by period", v.perStageTable())
	add("Level table", v.byLake(View.levelTable))
	add("Inflows and prices", v.lawTable())
	add("Records", v.recordTable())
	if long, ok := v.YearAfterYear(); ok {
		for _, sheet := range append([]Sheet{
			{Name: "Replay", Table: long.replaySummary()}, {Name: "Replayed years", Table: long.byLake(View.carriedYears)}, {Name: "Supply", Table: long.supplyData()},
		}, long.operationSheets()...) {
			add("Long-run "+strings.ToLower(sheet.Name), long.scopedData(sheet.Table))
		}
	}
	thisYear := func(name string, t chart.Table) { add(name, v.scopedData(t)) }
	thisYear("Replay", v.replaySummary())
	thisYear("Replayed years", v.replayedYears())
	thisYear("Distributions", v.histogramTable())
	thisYear("Percentiles", v.percentileTable())
	thisYear("Same years", v.pairsTable())
	if v.Map != nil {
		thisYear("Map", v.Mapped().mapTable())
	}
	for _, f := range slices.Concat(v.BadYears().Figures, v.Prices().Figures, v.Frontier().Figures, v.Caution().Figures) {
		if name := sheetNames[f.ID]; name != "" {
			add(name, f.Table())
		}
	}
	add("Guide curve", v.byLake(func(lake View) chart.Table {
		if guide := lake.Guide(); guide.Title != "" {
			return guide.Figures[0].Table()
		}
		return chart.Table{}
	}))
	thisYear("Other users", v.demandTable())
	thisYear("Supply", v.supplyData())
	sheets = append(sheets, v.faithSheets()...)
	for _, sheet := range v.stressSheets() {
		add(sheet.Name, sheet.Table)
	}
	for _, sheet := range v.operationSheets() {
		thisYear(sheet.Name, sheet.Table)
	}
	return sheets
}

func (v View) operationSheets() []Sheet {
	byClass := func(table func(View) chart.Table) chart.Table {
		return v.byLake(func(lake View) chart.Table { return lake.byPriceClass(table) })
	}
	return []Sheet{
		{Name: "Rules", Table: v.byLake(View.ruleTable)}, {Name: "Water values", Table: v.byLake(View.waterValueTable)},
		{Name: "Rules by class", Table: byClass(View.ruleTable)}, {Name: "Water values by class", Table: byClass(View.waterValueTable)},
	}
}

func (v View) inputTable() chart.Table {
	t := chart.Table{Columns: []string{"Input", "Value", "Unit"}}
	for _, in := range v.InputList() {
		if in.Text != "" {
			t.Add(chart.Str(in.Name), chart.Str(in.Text))
		} else {
			t.Add(chart.Str(in.Name), chart.Num(in.Number), chart.Str(in.Unit))
		}
	}
	for _, fact := range slices.Concat(v.SettingFacts(), v.longRunFacts()) {
		t.Add(chart.Str(fact.Name), chart.Str(fact.Value))
	}
	if v.estimated() {
		t.Add(chart.Str("Lower bound on the best odds"), chart.Num(v.Viability.ProbabilityLow), chart.Str("0 to 1"))
		t.Add(chart.Str("Upper bound on the best odds"), chart.Num(v.Viability.ProbabilityHigh), chart.Str("0 to 1"))
	}
	return t
}

// lawTable has a row for each inflow, price or joint outcome that a stage was given.
func (v View) lawTable() chart.Table {
	t := chart.Table{Columns: []string{capitalise(v.StageNoun()), "Regime", v.column("Inflow", units.Volume), v.column("Price", units.PerEnergy), "Weight"}}
	if v.lawsGiveSiteInflows() {
		for _, site := range v.Sites()[1:] {
			t.Columns = append(t.Columns, v.column(site.Labelled("Inflow"), units.Volume))
		}
	}
	beside := func(row int, inflows solver.PerSite) {
		for _, inflow := range inflows {
			t.Rows[row] = append(t.Rows[row], v.number(units.Volume, inflow))
		}
	}
	add := func(stage int, regime string, law solver.Law) {
		row := func(inflow, price, weight float64) {
			t.Add(chart.Str(v.Labels[stage]), chart.Str(regime), v.number(units.Volume, inflow), v.number(units.PerEnergy, price), chart.Num(weight))
		}
		eachValue(law.Inflow, func(inflow, weight float64) { row(inflow, math.NaN(), weight) })
		for i, inflows := range law.SiteInflows {
			beside(len(t.Rows)-len(law.SiteInflows)+i, inflows)
		}
		eachValue(law.Price, func(price, weight float64) { row(math.NaN(), price, weight) })
		for _, o := range law.Outcomes {
			weight := 1.0
			if o.Weight != nil {
				weight = *o.Weight
			}
			row(o.Inflow, o.Price, weight)
			beside(len(t.Rows)-1, *orElse(o.SiteInflows, nil))
		}
	}
	for i, stage := range v.Instance.Stages {
		add(i, "", stage.Law)
		for r, law := range stage.Regimes {
			add(i, v.Instance.Regimes.Names[r], law)
		}
	}
	return t
}

func eachValue(d *solver.Distribution, visit func(value, weight float64)) {
	if d == nil {
		return
	}
	for i, value := range d.Values {
		weight := 1.0
		if i < len(d.Weights) {
			weight = d.Weights[i]
		}
		visit(value, weight)
	}
}

func (v View) recordTable() chart.Table {
	t := chart.Table{Columns: []string{"Start of period", v.column("Inflow", units.Volume), v.column("Price", units.PerEnergy)}}
	if h := v.Instance.History; h != nil {
		records, kinds := []solver.Series{h.Inflow, h.Price}, []units.Kind{units.Volume, units.PerEnergy}
		for _, site := range v.Sites() {
			if own := site.place().Inflow; own != nil {
				records, kinds, t.Columns = append(records, *own), append(kinds, units.Volume), append(t.Columns, v.column(site.Labelled("Inflow"), units.Volume))
			}
		}
		for column, series := range records {
			for _, period := range series.Periods {
				row := make([]chart.Cell, len(t.Columns))
				if row[0] = chart.Str(period.Start); period.Value != nil {
					row[1+column] = v.number(kinds[column], *period.Value)
				}
				t.Add(row...)
			}
		}
	}
	return t
}

func (v View) histogramTable() chart.Table {
	policies, currency := v.simulated(), v.Instance.Currency
	t := chart.Table{Columns: []string{withUnit("Gain from", currency), withUnit("Gain below", currency)}}
	if len(policies) == 0 {
		return t
	}
	bins := policies[0].Simulation.Histogram
	edge := func(i int) chart.Cell { return chart.Num(bins.Start + float64(i)*bins.Width) }
	t.Add(chart.Cell{}, edge(0))
	for i := range bins.Shares {
		t.Add(edge(i), edge(i+1))
	}
	t.Add(edge(len(bins.Shares)), chart.Cell{})
	for _, p := range policies {
		t.Columns = append(t.Columns, p.Name+": share of years (0 to 1)")
		h := p.Simulation.Histogram
		for i, share := range append(append([]float64{h.Below}, h.Shares...), h.Above) {
			t.Rows[i] = append(t.Rows[i], chart.Num(share))
		}
	}
	return t
}

func (v View) percentileTable() chart.Table {
	t := chart.Table{Columns: []string{"Years below (%)"}}
	for _, p := range v.simulated() {
		t.Columns = append(t.Columns, withUnit(p.Name+": gain", v.Instance.Currency))
		for i, gain := range p.Simulation.Percentiles {
			if i == len(t.Rows) {
				t.Add(chart.Num(float64(i)))
			}
			t.Rows[i] = append(t.Rows[i], chart.Num(gain))
		}
	}
	return t
}
