package pasted

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

var startsWithWords = regexp.MustCompile(`^[^\d\n]*\pL`)

// Levels reads a level table. Bare rows hold a level in m, a storage in hm³ and perhaps an area in
// km². A table with headings is read as a file would be, in the units that they state, and
// notes then tell of any rows passed over.
func Levels(text string, mark typed.Mark) (table solver.LevelTable, notes []string, err error) {
	if startsWithWords.MatchString(strings.TrimSpace(text)) {
		return headedLevels(text, mark)
	}
	table, err = bareLevels(strings.Trim(text, " \r\n"), mark)
	return table, nil, err
}

func bareLevels(text string, mark typed.Mark) (solver.LevelTable, error) {
	cells, err := splitCells(text, levelSeparator(text))
	if err != nil {
		return nil, err
	}
	if len(cells) == 0 || len(cells[0]) < 2 || len(cells[0]) > 3 {
		return nil, typed.Errorf("Give each row a level, a storage and perhaps an area, with semicolons between.")
	}
	if mark == typed.Unknown {
		mark = typed.MarkShownBy(slices.Concat(cells...))
	}
	table := make(solver.LevelTable, len(cells))
	for i, row := range cells {
		for column, target := range []*float64{&table[i].Level, &table[i].Storage, &table[i].Area}[:len(row)] {
			if row[column] == "" {
				return nil, typed.Errorf("Row %d has no %s.", i+1, []string{"level", "storage", "area"}[column])
			}
			if *target, err = typed.Number(row[column], mark); err != nil {
				return nil, typed.Errorf("Row %d: %s", i+1, err)
			}
		}
	}
	if table[0].Level > table[len(table)-1].Level {
		slices.Reverse(table)
	}
	return table, nil
}

func levelSeparator(text string) rune {
	switch {
	case strings.Contains(text, "\t"):
		return '\t'
	case strings.Contains(text, ";"):
		return ';'
	case strings.Contains(text, ", "), !strings.Contains(text, " "):
		return ','
	}
	return ' '
}

func headedLevels(text string, mark typed.Mark) (solver.LevelTable, []string, error) {
	reading, err := history.ReadLevels(history.File{Name: "Pasted table", Data: []byte(text)}, history.LevelOptions{Decimal: string(mark)})
	var question *history.Question
	switch {
	case errors.As(err, &question):
		return nil, nil, typed.Errorf("%s. Settle it in the headings, or upload the table as a file to be offered the choices.", question.Cause)
	case err != nil:
		return nil, nil, typed.Errorf("%s.", err)
	}
	return reading.Table, reading.Notes, nil
}

// FormatLevels writes a table so that Levels reads it back exactly.
func FormatLevels(table solver.LevelTable) string {
	columns := 2
	if slices.ContainsFunc(table, func(row solver.LevelRow) bool { return row.Area != 0 }) {
		columns = 3
	}
	lines := make([]string, len(table))
	for i, row := range table {
		lines[i] = typed.FormatList([]float64{row.Level, row.Storage, row.Area}[:columns])
	}
	return strings.Join(lines, "\n")
}
