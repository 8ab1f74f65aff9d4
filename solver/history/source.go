package history

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// source is one file on its way to becoming columns of values.
type source struct {
	settings
	name  string
	sheet string
	table *layout.Dated
	// choices collects the answers that the file allows, by option.
	choices map[string][]Choice
}

func (s *source) note(format string, args ...any) {
	s.table.Notes = append(s.table.Notes, fmt.Sprintf(format, args...))
}

// blame puts the file's name before an error.
func (s *source) blame(err error) error { return blame(s.name, err) }

func blame(name string, err error) error {
	if question, ok := errors.AsType[*Question](err); ok {
		question.Cause = name + ": " + question.Cause
		return question
	}
	return fmt.Errorf("%s: %w", name, err)
}

// offer adds to the answers that an option may take.
func offer(all map[string][]Choice, option string, choices []Choice) {
	const most = 1000
	for _, c := range choices {
		if len(all[option]) < most && !slices.Contains(all[option], c) {
			all[option] = append(all[option], c)
		}
	}
}

// readable reports whether a reading succeeded, or needs only an answer.
func readable(err error) bool {
	_, asks := errors.AsType[*Question](err)
	return err == nil || asks
}

// openSheet reads the named sheet, or the only one whose first rows pass the test.
func openSheet(data []byte, name string, holdsTable func(*table.Sheet) bool, choices map[string][]Choice) (*table.Sheet, string, error) {
	book, err := table.Open(data)
	if err != nil {
		return nil, "", err
	}
	defer book.Close()
	names := book.Sheets()
	if names[0] == "" {
		sheet, err := book.Read("", 0)
		return sheet, "", err
	}
	asChoices := func(names []string) (choices []Choice) {
		for _, name := range names {
			choices = append(choices, Choice{Value: name, Label: name})
		}
		return choices
	}
	if len(names) > 1 {
		offer(choices, ask.Sheet, asChoices(names))
	}
	const probedRows = 100
	fitting := slices.DeleteFunc(slices.Clone(names), func(candidate string) bool {
		if name != "" || len(names) == 1 {
			return name != "" && word.Fold(candidate) != word.Fold(name)
		}
		sheet, err := book.Read(candidate, probedRows)
		return err != nil || !holdsTable(sheet)
	})
	switch {
	case len(fitting) == 0 && name != "":
		return nil, "", ask.New(ask.Sheet, asChoices(names), "there is no sheet %s", ask.Quote(name))
	case len(fitting) == 0:
		return nil, "", ask.New(ask.Sheet, asChoices(names), "no sheet starts with a table that can be read")
	case len(fitting) > 1:
		return nil, "", ask.New(ask.Sheet, asChoices(fitting), "%d sheets hold a table", len(fitting))
	}
	sheet, err := book.Read(fitting[0], 0)
	return sheet, fitting[0], err
}

// open finds the file's table and filters its rows.
func (s *source) open(data []byte) error {
	options := layout.Options{Table: s.Table, YearLabel: s.YearLabel}
	sheet, name, err := openSheet(data, s.Sheet, func(sheet *table.Sheet) bool {
		_, err := layout.FindDated(sheet, options)
		return readable(err)
	}, s.choices)
	if err != nil {
		return err
	}
	s.sheet = name
	if s.table, err = layout.FindDated(sheet, options); err != nil {
		return err
	}
	offer(s.choices, ask.Table, s.table.Others)
	numeric := s.table.Numeric()
	offer(s.choices, ask.Column, s.table.Choices(numeric))
	for _, c := range s.table.Columns {
		if filters := s.filters(c); !c.Timing && len(filters) > 1 && !includes(numeric, c) {
			offer(s.choices, ask.Where, filters)
		}
	}
	for _, filter := range s.Where {
		if err := s.keep(filter); err != nil {
			return err
		}
	}
	return s.table.CheckAligned()
}

func (s *source) keep(filter string) error {
	name, value, ok := strings.Cut(filter, "=")
	if !ok {
		return fmt.Errorf("the filter %s must be written COLUMN=VALUE", ask.Quote(filter))
	}
	matches := s.table.Match(name)
	if len(matches) != 1 {
		var keys []string
		for _, c := range s.table.Columns {
			keys = append(keys, ask.Quote(s.table.Key(c)))
		}
		return fmt.Errorf("the filter's column %s is not one of %s", ask.Quote(name), strings.Join(keys, ", "))
	}
	filters := s.filters(matches[0])
	offer(s.choices, ask.Where, filters)
	if !s.table.Keep(matches[0], value) {
		return ask.New(ask.Where, filters, "no row has %s in column %s", ask.Quote(value), ask.Quote(matches[0].Label()))
	}
	return nil
}

// filters offers each value of a column as a filter.
func (s *source) filters(c layout.Column) (choices []Choice) {
	const most = 300
	key := s.table.Key(c)
	for _, value := range s.table.Distinct(c, most) {
		choices = append(choices, Choice{Value: key + "=" + value, Label: key + "=" + value})
	}
	return choices
}

// pick returns the columns of values: those of the named ones that this file has, marking their
// names as used, or else its only likely one.
func (s *source) pick(used map[string]bool) ([]layout.Column, error) {
	numeric := s.table.Numeric()
	if len(numeric) == 0 && len(s.Columns) == 0 {
		return nil, fmt.Errorf("the table has dates but no column of plain numbers; line %d reads %s", s.table.Rows[0].Line, ask.Quote(strings.Join(s.table.Rows[0].Cells, " | ")))
	}
	if len(s.Columns) == 0 {
		likely := s.likely(numeric)
		if len(likely) > 1 {
			return nil, ask.New(ask.Column, s.table.Choices(likely), "%d columns could hold the %s", len(likely), s.Kind)
		}
		return likely, nil
	}
	var picked []layout.Column
	for _, name := range s.Columns {
		matches := slices.DeleteFunc(s.table.Match(name), func(c layout.Column) bool { return c.Timing })
		if len(matches) > 1 {
			matches = slices.DeleteFunc(matches, func(c layout.Column) bool { return !includes(numeric, c) })
		}
		if len(matches) > 1 {
			return nil, ask.New(ask.Column, s.table.Choices(matches), "%s matches %d columns", ask.Quote(name), len(matches))
		}
		if len(matches) == 1 {
			if used[name] = true; !includes(picked, matches[0]) {
				picked = append(picked, matches[0])
			}
		}
	}
	switch {
	case len(picked) == 0:
		return nil, ask.New(ask.Column, s.table.Choices(numeric), "there is no column of values called %s", ask.Quote(s.Columns[0]))
	case len(picked) > 1 && s.Kind == Price:
		return nil, ask.New(ask.Column, s.table.Choices(picked), "prices come from one column, and %d were chosen", len(picked))
	}
	return picked, nil
}

func includes(columns []layout.Column, c layout.Column) bool {
	return slices.ContainsFunc(columns, func(other layout.Column) bool { return other.Index == c.Index })
}

var codeWords = word.NewSet("id no nr number code cd param parameter sensor type site station gauge gage quality qualité qualification qualität flag status statut index lat latitude lon longitude")

// likely drops the columns that plainly hold no values of the kind: codes, row numbers, and
// measures of something else. It keeps them all when none would be left.
func (s *source) likely(numeric []layout.Column) []layout.Column {
	hasUnit := func(c layout.Column) bool {
		_, found := headingUnit(s.Kind, c)
		return found
	}
	someUnit := slices.ContainsFunc(numeric, hasUnit)
	likely := slices.DeleteFunc(slices.Clone(numeric), func(c layout.Column) bool {
		if hasUnit(c) {
			return false
		}
		const fewCodes = 10
		values := s.table.Distinct(c, fewCodes+1)
		longest, whole := 0, true
		for _, v := range values {
			_, ok := number.Whole(v)
			longest, whole = max(longest, len(v)), whole && ok
		}
		identifier := len(values) == 1 && whole && longest >= 6 && !strings.Contains(values[0], ".")
		code := codeWords.In(c.Names...) && (len(values) == 1 || whole && len(values) <= fewCodes && longest <= 3)
		flag := someUnit && whole && longest == 1
		rowNumber := c.Index == 0 && len(values) > 2 && (slices.Equal(values[:3], []string{"0", "1", "2"}) || slices.Equal(values[:3], []string{"1", "2", "3"}))
		return identifier || code || flag || rowNumber || otherUnit(s.Kind, c) != ""
	})
	if len(likely) == 0 {
		return numeric
	}
	return likely
}
