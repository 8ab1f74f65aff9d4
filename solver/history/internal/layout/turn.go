package layout

import (
	"fmt"
	"slices"

	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
)

// transposed makes a row of each column under the first of some rows.
func transposed(rows []table.Row) []table.Row {
	out := make([]table.Row, len(rows[0].Cells))
	for c := range out {
		out[c].Line = rows[0].Line
		for _, row := range rows {
			out[c].Cells = append(out[c].Cells, row.Cell(c))
		}
	}
	return out
}

// isRowOfDates reports whether a row is mostly different dates, written out or as a workbook's days.
func isRowOfDates(row table.Row, inWorkbook bool) bool {
	const fewest = 6
	if row.Comment || len(row.Cells) <= fewest {
		return false
	}
	written := map[string]bool{}
	var serials []float64
	for _, cell := range row.Cells {
		if v, ok := serialOf(cell); ok && inWorkbook && whole(cell) > 0 {
			serials = append(serials, v)
		} else if isDate(cell) || !number.Is(cell) && isCompactDate(cell) {
			written[cell] = true
		}
	}
	count := len(written)
	if len(serials) > count && countsDays(serials, false) {
		count = len(serials)
	}
	return count >= fewest && 2*count > len(row.Cells)
}

// withDatesDown turns a table that has a column for each date, and a row for each gauge or hour.
// Any other sheet is returned as it is.
func withDatesDown(sheet *table.Sheet) *table.Sheet {
	const searched, mostRows = 50, 400
	isHeading := func(row table.Row) bool { return isRowOfDates(row, sheet.InWorkbook()) }
	first := slices.IndexFunc(sheet.Rows[:min(len(sheet.Rows), searched)], isHeading)
	if first < 0 || first+1 == len(sheet.Rows) {
		return sheet
	}
	// The dates may only say when each gauge opened, above rows that have their own.
	if below := table.Sample(sheet.Rows[first+1:], searched); len(below) > 2 && carriesYears(below) && !slices.ContainsFunc(below, isHeading) {
		return sheet
	}
	out := *sheet
	out.Rows = slices.Clone(sheet.Rows[:first])
	for rest := sheet.Rows[first:]; len(rest) > 0; {
		end := 1 + slices.IndexFunc(rest[1:], isHeading)
		if end == 0 {
			end = len(rest)
		}
		if end > mostRows || table.CheckSize(len(out.Rows)*end/4) != nil {
			return sheet
		}
		// Notes under the table would become columns.
		rows := slices.DeleteFunc(slices.Clone(rest[:end]), func(row table.Row) bool { return len(row.Cells) < 2 || row.Comment })
		out.Rows, rest = append(out.Rows, transposed(rows)...), rest[end:]
	}
	return &out
}

// turned returns a table with a column per year, and a row per month, week or day, the other way
// round. Any other sheet is returned as it is.
func turned(sheet *table.Sheet) *table.Sheet {
	const searched = 50
	for i := 0; i < searched && i+12 < len(sheet.Rows); i++ {
		heading := sheet.Rows[i]
		if _, _, ok := yearOf(heading.Cell(1)); !ok || number.Is(heading.Cell(0)) || lacksYear(heading) {
			continue
		}
		count := partsOfYear(sheet.Rows[i+1:], len(heading.Cells) > 2)
		if count == 0 {
			continue
		}
		out := *sheet
		out.Rows = slices.Concat(sheet.Rows[:i], transposed(sheet.Rows[i:i+1+count]))
		for c, label := range out.Rows[i].Cells {
			if month, day, ok := dayAndMonth(label, true); ok && count >= 365 {
				out.Rows[i].Cells[c] = fmt.Sprintf("%d/%d", day, month) // 10-Jan could be January 2010
			}
		}
		return &out
	}
	return sheet
}

// partsOfYear counts the rows that make up one year, or returns 0.
func partsOfYear(rows []table.Row, severalYears bool) int {
	count := 0
	for count < len(rows) && count <= 366 && (lacksYear(rows[count]) || whole(rows[count].Cell(0)) == count+1) {
		count++
	}
	months := count >= 12 && !slices.ContainsFunc(rows[:12], func(row table.Row) bool { return !isMonth(row.Cell(0)) && namedMonth(row.Cell(0)) == 0 })
	switch {
	case slices.Contains([]int{36, 52, 53, 365, 366}, count) && (!months || whole(rows[count-1].Cell(0)) == count):
		return count
	// Under "Year 2021", months may be the first of several sections.
	case months && (count == 12 || whole(rows[12].Cell(0)) != 13) && (severalYears || !slices.ContainsFunc(rows[12:], lacksYear) && len(rows[0].Cells) <= 2):
		return 12
	}
	return 0
}
