package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/unit"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// YearLabelChoices answers the question on years that straddle two calendar years.
var YearLabelChoices = []ask.Choice{
	{Value: "end", Label: "the year in which it ends, as a US water year"},
	{Value: "start", Label: "the year in which it starts"},
}

type monthColumn struct{ column, month int }

// monthColumns finds the twelve columns of a year-by-month table, or returns nil.
func (t *Table) monthColumns(year int) []monthColumn {
	var found []monthColumn
	headed := false
	for _, c := range t.Columns {
		headed = headed || len(c.Names) > 0
		for _, name := range c.Names {
			first, _, _ := strings.Cut(name, " ")
			month := monthOf(first)
			if month >= 1 && month <= 12 && !slices.ContainsFunc(found, func(m monthColumn) bool { return m.month == month || m.column == c.Index }) {
				found = append(found, monthColumn{c.Index, month})
			}
		}
	}
	if len(found) == 12 {
		return found
	}
	// With no headings, twelve values after the year are its months, and a thirteenth its total.
	if after := len(t.Columns) - year - 1; headed || after < 12 || after > 13 || t.all(year+1, isMonth) && t.repeatsMonths(year) {
		return nil
	}
	t.note("The twelve columns after the year have no headings, and were read as January to December.")
	found = nil
	for month := 1; month <= 12; month++ {
		found = append(found, monthColumn{year + month, month})
	}
	return found
}

var waterYearWords = word.NewSet("water wy")

// unfold gives each month of a year-by-month table a row: year, month, value, and the columns
// that may name a station.
func unfold(t *Table, year int, months []monthColumn, o Options) (*Dated, error) {
	opening := months[0].month
	if months[1].month != opening%12+1 {
		opening = 1 // the columns are in no order of time
	}
	_, straddles, _ := yearOf(t.Rows[0].Cell(year))
	namedByEnd := o.YearLabel == "end" && !straddles
	if opening != 1 && !straddles && o.YearLabel == "" {
		if !waterYearWords.In(t.Columns[year].Names...) {
			return nil, ask.New(ask.YearLabel, YearLabelChoices, "line %d: the row's year does not start in January, so %s may be the year in which it starts or ends",
				t.Rows[0].Line, t.Rows[0].Cell(year))
		}
		namedByEnd = true
		t.note("Each water year was taken to be named after the year in which it ends.")
	}
	value := Column{Index: 2, Names: []string{"January to December"}}
	for _, name := range slices.Concat(t.Columns[year].Names, t.Columns[months[0].column].Names) {
		_, isWater := unit.Water(name)
		if _, _, isPrice := unit.Price(name); isWater || isPrice {
			value.Legend = name
		}
	}
	columns := []Column{{Index: 0, Timing: true}, {Index: 1, Timing: true}, value}
	var kept []int
	for _, c := range t.Columns[:months[0].column] {
		if c.Index != year {
			kept = append(kept, c.Index)
			columns = append(columns, Column{Index: len(columns), Names: c.Names})
		}
	}
	var rows []table.Row
	for i, row := range t.Rows {
		if t.sheet.Separator == table.Spaces && len(row.Cells) <= months[11].column && i < len(t.Rows)-1 {
			return nil, fmt.Errorf("line %d has fewer than twelve months, and spaces do not show which are missing; write NA in their place", row.Line)
		}
		for _, m := range months {
			y, _, _ := yearOf(row.Cell(year))
			if m.month < opening {
				y++
			}
			if namedByEnd && opening != 1 {
				y--
			}
			cells := []string{strconv.Itoa(y), strconv.Itoa(m.month), row.Cell(m.column)}
			for _, c := range kept {
				cells = append(cells, row.Cell(c))
			}
			rows = append(rows, table.Row{Line: row.Line, Cells: cells})
		}
	}
	t.Rows, t.Columns = rows, columns
	return &Dated{Table: t, readers: []stampReader{{[]int{0, 1}, func(row table.Row) (dates.Stamp, bool) {
		y, _ := number.Whole(row.Cell(0))
		return dates.NewMonth(y, monthOf(row.Cell(1))), true
	}}}}, nil
}

// turned returns a table with a row per month and a column per year the other way round, and
// any other sheet as it is.
func turned(sheet *table.Sheet) *table.Sheet {
	const searched = 50
	for i := 0; i < searched && i+12 < len(sheet.Rows); i++ {
		block := sheet.Rows[i : i+13]
		if _, _, ok := yearOf(block[0].Cell(1)); !ok || number.Is(block[0].Cell(0)) || dates.Month(block[0].Cell(0)) != 0 ||
			slices.ContainsFunc(block[1:], func(row table.Row) bool { return !isMonth(row.Cell(0)) }) {
			continue
		}
		out := *sheet
		out.Rows = slices.Clone(sheet.Rows[:i])
		for c := range block[0].Cells {
			row := table.Row{Line: block[0].Line}
			for _, source := range block {
				row.Cells = append(row.Cells, source.Cell(c))
			}
			out.Rows = append(out.Rows, row)
		}
		return &out
	}
	return sheet
}
