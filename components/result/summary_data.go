package result

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver/units"
)

// SummaryTable is the policy tables with numbers as numbers, and a row for each way of knowing them.
func (v View) SummaryTable() chart.Table {
	policies := v.Policies()
	columns := []string{"Measure", "Found by"}
	for _, p := range policies {
		name := p.Name + " (" + p.Term + ")"
		if other, ok := v.questions()[0].policy(p.key); ok && other.Name != p.Name {
			name = capitalise(p.Term) // it keeps the promise in one answer only
		}
		columns = append(columns, name)
	}
	var all chart.Table
	for _, question := range v.questions() {
		t := question.scopedData(chart.Table{Columns: slices.Concat(columns, []string{"Note"}), Rows: question.summaryRows(policies)})
		all.Columns, all.Rows = t.Columns, append(all.Rows, t.Rows...)
	}
	return all
}

// summaryRows leaves a column empty where the view lacks its policy.
func (v View) summaryRows(columns []Policy) (rows [][]chart.Cell) {
	kinds := map[Unit]units.Kind{Volume: units.Volume, Energy: units.Energy}
	symbols := map[Unit]string{Money: v.Instance.Currency, Probability: "0 to 1", Volume: v.Unit(units.Volume), Energy: v.Unit(units.Energy), stageCount: v.StageNoun() + "s"}
	for _, m := range slices.Concat(v.Measures(), v.badYearMeasures(), v.demandMeasures()) {
		sources := []string{"Exact", "Upper bound", "Simulation"}
		if slices.ContainsFunc(v.Policies(), func(p Policy) bool { return !math.IsNaN(m.Of(p).AtMost) }) {
			sources[0] = "Lower bound"
		} else if v.estimated() && m.Name == v.jointMeasure().Name {
			sources[0] = "Estimate"
		}
		for i, source := range sources {
			row, known := []chart.Cell{chart.Str(withUnit(m.Name, symbols[m.Unit])), chart.Str(source)}, false
			for _, column := range columns {
				x := math.NaN()
				if p, ok := v.policy(column.key); ok {
					value := m.Of(p)
					x = [...]float64{value.Exact, value.AtMost, value.Simulated}[i]
				}
				row, known = append(row, v.number(kinds[m.Unit], x)), known || !math.IsNaN(x)
			}
			if known {
				rows = append(rows, append(row, chart.Str(m.Note)))
			}
		}
	}
	return rows
}
