package layout

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/unit"
)

type monthColumn struct{ column, month int }

var romanMonths = strings.Fields("I II III IV V VI VII VIII IX X XI XII")

// monthHeading reads the month that starts a heading, or any whole number.
func monthHeading(name string) int {
	first, _, _ := strings.Cut(name, " ")
	return max(monthOf(first), namedMonth(first), slices.Index(romanMonths, first)+1)
}

// monthColumns finds the twelve columns of a year-by-month table, or returns nil.
func (t *Table) monthColumns(year int) []monthColumn {
	var found []monthColumn
	headed := false
	for _, c := range t.Columns {
		headed = headed || len(c.Names) > 0
		for _, name := range c.Names {
			month := monthHeading(name)
			if month == 13 && len(found) == 12 && c.Index+1 < len(t.Columns) && slices.Contains(t.Columns[c.Index+1].Names, "14") { // they count something else
				return nil
			}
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

func statesUnit(text string) bool { return unit.FindWater(text).Found || unit.FindPrice(text).Found }

// frameOfColumns works out the year of a table with a column for each month.
func (t *Table) frameOfColumns(year, day int, months []monthColumn, o Options) (yearFrame, error) {
	frame, facts := yearFrame{opening: months[0].month}, t.factsOf(year)
	if months[1].month != frame.opening%12+1 {
		frame.opening = 1 // the columns are in no order of time
	}
	_, straddles, _ := yearOf(facts.cell)
	names := t.Columns[months[0].column].Names
	if facts.numbered = len(names) == 0 || slices.ContainsFunc(names, number.Is); frame.opening == 1 && facts.numbered &&
		(straddles || o.FirstMonth > 0 || isHydrological(facts.headings...) || t.titledHydrological()) {
		return t.frameOf(nil, facts, o)
	}
	var parts []dateParts
	for _, row := range t.Rows {
		for _, m := range months {
			if y, _, _ := yearOf(row.Cell(year)); m.month == 2 && holdsValue(row.Cell(m.column)) && within(28, 29)(row.Cell(day)) && t.sheet.Separator != table.Spaces {
				parts = append(parts, dateParts{y, m.month, whole(row.Cell(day))})
			}
		}
	}
	return frame, t.name(&frame, facts, o, monthEnds(parts))
}

// dayColumn finds the days of a table that has a row for each of them under the months, or -1.
func (t *Table) dayColumn(year int, months []monthColumn) int {
	return slices.IndexFunc(t.Columns[:months[0].column], func(c Column) bool {
		return c.Index != year && t.all(c.Index, within(1, 31)) && len(t.Distinct(c, 31)) >= 28 && t.counts(c.Index) &&
			(len(c.Names) == 0 || c.is(dayWords) || partsOfMonth.In(c.Names...) || len(t.Distinct(c, 32)) == 31)
	})
}

// unfold gives each month of a year-by-month table a row: its date, its value, and the columns
// that may name a station. Where each row is a day of all the months, it does so for each day.
func unfold(t *Table, year int, months []monthColumn, o Options) (*Dated, error) {
	day := t.dayColumn(year, months)
	frame, err := t.frameOfColumns(year, day, months, o)
	if err == nil {
		err = table.CheckSize(len(t.Rows) * len(months))
	}
	if err != nil {
		return nil, err
	}
	value := Column{Index: 2, Names: []string{"January to December"}}
	for _, c := range []int{year, day, months[0].column} {
		if c >= 0 && slices.ContainsFunc(t.Columns[c].Names, statesUnit) {
			value.Legend = t.Columns[c].Names[slices.IndexFunc(t.Columns[c].Names, statesUnit)]
		}
	}
	columns := []Column{{Index: 0, Timing: true}, {Index: 1, Timing: true}, value}
	var kept []int
	for _, c := range t.Columns[:months[0].column] {
		if c.Index != year && c.Index != day {
			kept = append(kept, c.Index)
			columns = append(columns, Column{Index: len(columns), Names: c.Names, Aside: true})
		}
	}
	var rows []table.Row
	for i, row := range t.Rows {
		named, _, _ := yearOf(row.Cell(year))
		// Spaces leave no trace of the days that a month does not have.
		closedUp := t.sheet.Separator == table.Spaces && len(row.Cells) <= months[11].column
		skipped := 0
		for _, m := range months {
			y, month := frame.date(named, m.month)
			if _, exists := existingDay(y, month, whole(row.Cell(day))); day >= 0 && !exists {
				if closedUp {
					skipped++
				}
				continue
			}
			cells := []string{fmt.Sprintf("%dM%02d", y, month), row.Cell(day), row.Cell(m.column - skipped)}
			for _, c := range kept {
				cells = append(cells, row.Cell(c))
			}
			rows = append(rows, table.Row{Line: row.Line, Cells: cells})
		}
		if closedUp && len(row.Cells) != months[11].column+1-skipped && (day >= 0 || i < len(t.Rows)-1) {
			return nil, fmt.Errorf("line %d has fewer than twelve months, and spaces do not show which are missing; write NA in their place", row.Line)
		}
	}
	t.Rows, t.Columns = rows, columns
	return &Dated{Table: t, readers: []stampReader{{[]int{0, 1}, func(row table.Row) (dates.Stamp, bool) {
		y, month, _ := strings.Cut(row.Cell(0), "M")
		s := dates.NewMonth(whole(y), whole(month))
		if day >= 0 {
			s = s.OnDay(whole(row.Cell(1)))
		}
		return s, true
	}}}}, nil
}
