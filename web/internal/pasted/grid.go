// Package pasted reads cells copied from a spreadsheet: values by period, and level tables.
// Its errors are sentences to show beside a field.
package pasted

import (
	"encoding/csv"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const mostCells = 500_000

// grid is a rectangle of cells.
type grid [][]string

// splitCells leaves out empty rows, and empty columns at either side.
func splitCells(text string, separator rune) (grid, error) {
	var cells grid
	width := 0
	for line := range strings.FieldsFuncSeq(strings.TrimPrefix(text, "\ufeff"), func(r rune) bool { return r == '\n' || r == '\r' }) {
		row := splitLine(line, separator)
		for len(row) > 0 && row[len(row)-1] == "" {
			row = row[:len(row)-1]
		}
		if len(row) > 0 {
			cells, width = append(cells, row), max(width, len(row))
		}
		if len(cells)*width > mostCells {
			return nil, typed.Errorf("This is too large to paste: the limit is %d cells.", mostCells)
		}
	}
	for i, row := range cells {
		cells[i] = append(row, make([]string, width-len(row))...)
	}
	columns := cells.transposed()
	for len(columns) > 0 && !slices.ContainsFunc(columns[0], isFilled) {
		columns = columns[1:]
	}
	return columns.transposed(), nil
}

func splitLine(line string, separator rune) []string {
	if separator == ' ' {
		return strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' })
	}
	row := strings.Split(line, string(separator))
	if strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes = separator, true
		if unquoted, err := reader.Read(); err == nil {
			row = unquoted
		}
	}
	for i, cell := range row {
		row[i] = strings.TrimSpace(cell)
	}
	return row
}

func (g grid) transposed() grid {
	if len(g) == 0 {
		return nil
	}
	turned := make(grid, len(g[0]))
	for column := range turned {
		for _, row := range g {
			turned[column] = append(turned[column], row[column])
		}
	}
	return turned
}

func isFilled(cell string) bool { return cell != "" }

func isMissing(cell string) bool {
	return slices.Contains([]string{"", "-", "–", "—", "NA", "N/A", "#N/A"}, strings.ToUpper(cell))
}
