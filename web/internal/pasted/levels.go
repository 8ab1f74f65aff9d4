package pasted

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/internal/answers"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const levelsName = "the paste"

// Levels reads a level table. Rows with no headings hold a level, a storage and perhaps an area, in
// the form's units. Notes tell of any rows passed over.
func Levels(text string, mark typed.Mark, given url.Values) (table solver.LevelTable, notes []string, err error) {
	if isTyped(text) {
		table, err = typedLevels(text, mark)
		return table, nil, err
	}
	options, err := answers.Levels(given)
	if err != nil {
		return nil, nil, sentence(err)
	}
	reading, err := withMark(options.Decimal, mark, func(decimal string) (*history.LevelReading, error) {
		options.Decimal = decimal
		return readLevels(text, options)
	})
	return reading.Table, reading.Notes, sentence(err)
}

func readLevels(text string, o history.LevelOptions) (*history.LevelReading, error) {
	file := history.File{Name: levelsName, Data: []byte(text)}
	reading, err := history.ReadLevels(file, o)
	columns := reading.Choices["level-column"]
	if isHeaded(text) || len(columns) < 2 || len(columns) > 3 {
		return reading, err
	}
	o.LevelColumn, o.StorageColumn, o.AreaColumn = columns[0].Value, columns[1].Value, "none"
	if len(columns) == 3 {
		o.AreaColumn = columns[2].Value
	}
	o.LevelUnit, o.StorageUnit, o.AreaUnit = cmp.Or(o.LevelUnit, "m"), cmp.Or(o.StorageUnit, "hm3"), cmp.Or(o.AreaUnit, "km2")
	return history.ReadLevels(file, o)
}

// isHeaded is true of a text with letters, other than those of an exponent or of NA.
func isHeaded(text string) bool {
	return slices.ContainsFunc(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }), func(word string) bool {
		return !slices.Contains([]string{"e", "n", "a", "na"}, strings.ToLower(word))
	})
}

// isTyped is true of rows as the form writes them. They are lists of typed numbers, and come back
// exactly, where the reader would round them and pass over odd rows.
func isTyped(text string) bool {
	return strings.Contains(text, ";") && !strings.Contains(text, "\t") && !isHeaded(strings.SplitN(strings.TrimSpace(text), "\n", 2)[0])
}

func typedLevels(text string, mark typed.Mark) (table solver.LevelTable, err error) {
	if mark == typed.Unknown {
		mark = typed.MarkShownBy(strings.FieldsFunc(text, func(r rune) bool { return r == ';' || r == '\n' }))
	}
	width := 0
	for line := range strings.Lines(text) {
		if strings.Trim(line, "; \r\n") == "" {
			continue
		}
		cells := strings.Split(strings.TrimRight(line, "; \r\n"), ";")
		if width = cmp.Or(width, len(cells)); len(cells) != width || width < 2 || width > 3 {
			return nil, typed.Errorf("Row %d: Give each row a level, a storage and, in all rows or none, an area, with semicolons between.", len(table)+1)
		}
		var values [3]float64
		for i, cell := range cells {
			if values[i], err = typed.Number(cell, mark); err != nil {
				return nil, typed.Errorf("Row %d: %s", len(table)+1, err)
			}
		}
		table = append(table, solver.LevelRow{Level: values[0], Storage: values[1], Area: values[2]})
	}
	if len(table) == 0 {
		return nil, typed.Errorf("Give each row a level, a storage and perhaps an area, with semicolons between.")
	}
	if table[0].Level > table[len(table)-1].Level {
		slices.Reverse(table)
	}
	return table, nil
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
