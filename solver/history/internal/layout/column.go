package layout

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// Column is one column of a Table.
type Column struct {
	Index int
	// Names are its headings, from the top.
	Names []string
	// Legend is what the preamble says of a coded heading.
	Legend string
	// Timing marks a column that is part of the date.
	Timing bool
	// Aside marks one that stood beside a row of many periods, and so holds none of their values.
	Aside bool
}

func (c Column) place() string { return fmt.Sprintf("field %d", c.Index+1) }

// Label is all that the file says of the column.
func (c Column) Label() string {
	if len(c.Names) == 0 {
		return c.place()
	}
	return strings.Join(c.Texts(), " · ")
}

// Texts lists the column's headings and legend.
func (c Column) Texts() []string {
	if c.Legend == "" {
		return c.Names
	}
	return append(slices.Clone(c.Names), c.Legend)
}

func (c Column) named(name string) bool {
	return slices.ContainsFunc(c.Names, func(n string) bool { return word.Fold(n) == name })
}

// Key is a name that picks the column and no other: a heading in words where there is one.
func (t *Table) Key(c Column) string {
	if t.nameCounts == nil {
		t.nameCounts = map[string]int{}
		for _, other := range t.Columns {
			for _, name := range other.Names {
				t.nameCounts[word.Fold(name)]++
			}
		}
	}
	key := c.place()
	for _, name := range c.Names {
		if t.nameCounts[word.Fold(name)] > 1 {
			continue
		}
		if key = name; !number.Is(name) {
			break
		}
	}
	return key
}

// quoted names a column in a sentence.
func (t *Table) quoted(column int) string {
	if c := t.Columns[column]; len(c.Names) > 0 {
		return ask.Quote(t.Key(c))
	}
	return t.Columns[column].place()
}

// Choices offers columns as answers.
func (t *Table) Choices(columns []Column) []ask.Choice {
	choices := make([]ask.Choice, len(columns))
	for i, c := range columns {
		choices[i] = ask.Choice{Value: t.Key(c), Label: c.Label()}
	}
	return choices
}

// Match returns the columns that a name may mean. It tries whole headings, then a position (5,
// "field 5", or a workbook's letter), then parts of headings.
func (t *Table) Match(name string) []Column {
	name = word.Fold(name)
	position, isPosition := number.Whole(strings.TrimPrefix(strings.TrimPrefix(name, "field "), "column "))
	if !isPosition && t.sheet.InWorkbook() && len(name) <= 2 {
		position, _ = excelize.ColumnNameToNumber(name)
	}
	for _, matches := range []func(Column) bool{
		func(c Column) bool { return c.named(name) || word.Fold(strings.Join(c.Names, " ")) == name },
		func(c Column) bool { return c.Index+1 == position },
		func(c Column) bool { return strings.HasPrefix(word.Fold(c.Label()), name+" (") },
		func(c Column) bool { return name != "" && strings.Contains(word.Fold(c.Label()), name) },
	} {
		if found := slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return !matches(c) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

// Numeric lists the columns, other than those of the date, that hold numbers.
func (t *Table) Numeric() []Column {
	const enough = 50
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool {
		numbers, others := 0, 0
		for _, row := range t.Rows {
			if cell := row.Cell(c.Index); c.Timing || c.Aside || numbers+others == enough {
				break
			} else if number.IsMark(cell) {
				continue
			} else if number.Is(cell) {
				numbers++
			} else {
				others++
			}
		}
		return numbers == 0 || numbers < others
	})
}

// Distinct lists a column's values in order of appearance, up to limit of them.
func (t *Table) Distinct(c Column, limit int) []string {
	var values []string
	seen := map[string]bool{"": true}
	for _, row := range t.Rows {
		if cell := row.Cell(c.Index); !seen[cell] {
			seen[cell] = true
			if values = append(values, cell); len(values) == limit {
				break
			}
		}
	}
	return values
}

// Keep drops the rows in which a column has another value, unless that would be all of them.
func (t *Table) Keep(c Column, value string) (found bool) {
	plain := func(s string) string { return strings.TrimSuffix(word.Fold(s), ".") }
	value = plain(value)
	var kept []table.Row
	for _, row := range t.Rows {
		if plain(row.Cell(c.Index)) == value {
			kept = append(kept, row)
		}
	}
	if len(kept) > 0 {
		t.Rows = kept
	}
	return len(kept) > 0
}

// CheckAligned refuses a row of a table set out with spaces in which a blank has let the later
// values slip into another column.
func (t *Table) CheckAligned() error {
	numeric := t.Numeric()
	if t.sheet.Separator != table.Spaces || len(numeric) < 2 {
		return nil
	}
	first, last := numeric[len(numeric)-2].Index, numeric[len(numeric)-1].Index
	for _, row := range t.Rows {
		if len(row.Cells) <= last && len(row.Cells) > numeric[0].Index && !t.timingWithin(first, last) {
			return errShortRow(row)
		}
	}
	return nil
}

func errShortRow(row table.Row) error {
	return fmt.Errorf("line %d has fewer fields than the others, and spaces do not show which is missing; write NA in its place", row.Line)
}

func (t *Table) timingWithin(first, last int) bool {
	return slices.ContainsFunc(t.Columns[first:last], func(c Column) bool { return c.Timing })
}
