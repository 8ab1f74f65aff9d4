package pasted

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/answers"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const levelsName = "the paste"

// Levels reads a level table. Rows with no headings hold a level, a storage and perhaps an area, in
// the form's units. Notes tell of any rows passed over.
func Levels(text string, r typed.Reader, given url.Values) (table solver.LevelTable, notes []string, err error) {
	if isTyped(text) {
		table, err = typedLevels(text, r)
		return table, nil, err
	}
	options, err := answers.Levels(given)
	if err != nil {
		return nil, nil, sentence(err)
	}
	reading, err := withMark(options.Decimal, r.Mark, func(decimal string) (*history.LevelReading, error) {
		options.Decimal = decimal
		return readLevels(text, options, r.Units)
	})
	return reading.Table, reading.Notes, sentence(err)
}

func readLevels(text string, o history.LevelOptions, system units.System) (*history.LevelReading, error) {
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
	o.LevelUnit, o.StorageUnit = cmp.Or(o.LevelUnit, system.Symbol(units.Level)), cmp.Or(o.StorageUnit, system.Symbol(units.Volume))
	o.AreaUnit = cmp.Or(o.AreaUnit, system.Symbol(units.Area))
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
	first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return !strings.Contains(text, "\t") && strings.Contains(text, ";") && !isHeaded(first) || hasUnitsInCells(first)
}

// hasUnitsInCells is true of a row such as "3525 ft; 5.9 maf".
func hasUnitsInCells(row string) bool {
	cells := cellsOf(row)
	return len(cells) > 1 && isHeaded(row) && !slices.ContainsFunc(cells, func(cell string) bool {
		_, err := typed.Reader{Mark: typed.Point}.Quantity(cell, levelKinds...)
		return err != nil
	})
}

var plainCells = strings.NewReplacer("\t", ";", `"`, "")

func cellsOf(row string) []string {
	return strings.Split(strings.TrimRight(plainCells.Replace(row), "; \r\n"), ";")
}

// InFormUnits is true of rows whose bare numbers are in the form's units, since no heading gives others.
func InFormUnits(text string) bool { return isTyped(text) || !isHeaded(text) }

// WithUnits writes a system's units into rows that have none, so that they keep their meaning in another.
func WithUnits(text string, system units.System) string {
	var rows []string
	for line := range strings.Lines(text) {
		cells := cellsOf(line)
		for i, cell := range cells[:min(len(cells), len(levelKinds))] {
			if _, err := typed.Number(cell, typed.Point); err == nil {
				cells[i] += " " + system.Symbol(levelKinds[i])
			}
		}
		rows = append(rows, strings.Join(cells, ";"))
	}
	return strings.Join(rows, "\n")
}

var levelKinds = []units.Kind{units.Level, units.Volume, units.Area}

func typedLevels(text string, r typed.Reader) (table solver.LevelTable, err error) {
	r = r.Among(strings.FieldsFunc(text, func(r rune) bool { return r == ';' || r == '\t' || r == '\n' }))
	width := 0
	for line := range strings.Lines(text) {
		if strings.Trim(line, "; \t\r\n") == "" {
			continue
		}
		cells := cellsOf(line)
		if width = cmp.Or(width, len(cells)); len(cells) != width || width < 2 || width > 3 {
			return nil, typed.Errorf("Row %d: Give each row a level, a storage and, in all rows or none, an area, with semicolons between.", len(table)+1)
		}
		var values [3]float64
		for i, cell := range cells {
			q, err := r.Quantity(cell, levelKinds[i])
			if err != nil {
				return nil, typed.Errorf("Row %d: %s", len(table)+1, err)
			}
			values[i] = q.Value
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

// FormatLevels writes a table as Levels reads it, with the number that figure gives for each quantity.
func FormatLevels(table solver.LevelTable, figure func(units.Quantity) float64) string {
	columns := 2
	if slices.ContainsFunc(table, func(row solver.LevelRow) bool { return row.Area != 0 }) {
		columns = 3
	}
	lines := make([]string, len(table))
	for i, row := range table {
		lines[i] = typed.FormatList([]float64{figure(units.Level.Of(row.Level)), figure(units.Volume.Of(row.Storage)), figure(units.Area.Of(row.Area))}[:columns])
	}
	return strings.Join(lines, "\n")
}
