package history

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// pick returns the columns of values: those of the named ones that this file has, marking their
// names as used, or else its only likely one.
func (s *source) pick(used map[string]bool) ([]layout.Column, error) {
	numeric := s.table.Numeric()
	if len(numeric) == 0 && len(s.Columns) == 0 {
		return nil, fmt.Errorf("the table has dates but no column of plain numbers; line %d reads %s", s.table.Rows[0].Line, ask.Quote(strings.Join(s.table.Rows[0].Cells, " | ")))
	}
	if len(s.Columns) == 0 {
		return s.pickUnnamed(numeric)
	}
	var picked []layout.Column
	for _, name := range s.Columns {
		matches := slices.DeleteFunc(s.table.Match(name), func(c layout.Column) bool { return c.Timing })
		for _, among := range [][]layout.Column{numeric, s.possible()} {
			if fewer := slices.DeleteFunc(slices.Clone(matches), func(c layout.Column) bool { return !includes(among, c) }); len(fewer) > 0 {
				matches = fewer
			}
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
		return nil, ask.New(ask.Column, s.table.Choices(s.possible()), "there is no column of values called %s", ask.Quote(s.Columns[0]))
	case len(picked) > 1 && s.Kind == Price && s.Combine != "join" && s.overlap(picked) > 0:
		return nil, ask.New(ask.Column, s.table.Choices(picked), "prices come from one column unless they are joined, and %d were chosen", len(picked))
	}
	offer(s.choices, ask.Column, s.table.Choices(picked))
	return picked, nil
}

func (s *source) pickUnnamed(numeric []layout.Column) ([]layout.Column, error) {
	likely := s.likely()
	inTurn := len(likely) > 1 && s.overlap(likely) < mostlyApart
	switch {
	case inTurn && s.Combine == "join":
	case inTurn:
		return nil, ask.New(ask.Column, s.table.Choices(likely), "%d columns could hold the %s, one after another; if they are one gauge, choose them all", len(likely), s.Kind)
	case len(likely) > 1:
		return nil, ask.New(ask.Column, s.table.Choices(likely), "%d columns could hold the %s", len(likely), s.Kind)
	case s.Kind == Inflow && len(numeric) > 1 && releaseWords.In(likely[0].Texts()...) && !inflowWords.In(likely[0].Texts()...):
		return nil, ask.New(ask.Column, s.table.Choices(likely), "the only flow in the file, %s, is one that leaves a lake; choose it if it flows into yours", ask.Quote(likely[0].Label()))
	}
	var others []string
	for _, c := range numeric {
		if !includes(likely, c) && otherUnit(s.Kind, c) == "" && measuresOther(s.Kind, c) {
			others = append(others, ask.Quote(c.Label()))
		}
	}
	if len(others) > 0 {
		s.note("Passed over, as other quantities: %s.", strings.Join(others, ", "))
	}
	return likely, nil
}

// mostlyApart is the overlap below which columns are taken to follow one another.
const mostlyApart = 0.5

// overlap is the share of the shortest column's rows in which every column has a value.
func (s *source) overlap(columns []layout.Column) float64 {
	counts, shared := make([]int, len(columns)), 0
	for _, row := range s.table.Rows {
		filled := 0
		for i, c := range columns {
			cell := row.Cell(c.Index)
			if v, _ := number.Parse(cell, number.Point); !number.IsMark(cell) && !number.IsSentinel(v, s.Kind == Inflow) {
				counts[i], filled = counts[i]+1, filled+1
			}
		}
		if filled > 1 {
			shared++
		}
	}
	return float64(shared) / float64(max(slices.Min(counts), 1))
}

func includes(columns []layout.Column, c layout.Column) bool {
	return slices.ContainsFunc(columns, func(other layout.Column) bool { return other.Index == c.Index })
}

var codeWords = word.NewStems(`id no nr number code* codigo cd param parameter sensor type site station* estaci* estacao gauge gage *quality qualité qualification
	qualität flag* status statut symbol* grade approval index lat latitude lon longitude`)

// unless drops the columns that pass a test, but keeps them all when none would be left.
func unless(columns []layout.Column, drop func(layout.Column) bool) []layout.Column {
	if kept := slices.DeleteFunc(slices.Clone(columns), drop); len(kept) > 0 {
		return kept
	}
	return columns
}

func (s *source) hasUnit(c layout.Column) bool { return headingUnit(s.Kind, c).Found }

// possible lists the columns that could hold the kind: not those of another quantity, nor codes.
func (s *source) possible() []layout.Column {
	numeric := s.table.Numeric()
	return unless(numeric, func(c layout.Column) bool {
		return measuresOther(s.Kind, c) || headed(c, scaleHeading) || !s.hasUnit(c) && s.isCode(c, numeric)
	})
}

// few lists a column's first few values, and says whether they are whole and how long they get.
func (s *source) few(c layout.Column) (values []string, whole bool, longest int) {
	values, whole = s.table.Distinct(c, fewCodes+1), true
	for _, v := range values {
		_, ok := number.Whole(v)
		longest, whole = max(longest, len(v)), whole && ok
	}
	return values, whole, longest
}

const fewCodes = 10

func (s *source) isCode(c layout.Column, numeric []layout.Column) bool {
	values, whole, longest := s.few(c)
	constant := len(values) == 1
	identifier := constant && whole && longest >= 6 && !strings.Contains(values[0], ".")
	code := codeWords.In(c.Names...) && (constant || whole && len(values) <= fewCodes && longest <= 3)
	// Before the date stands what the row is of, and after it what was measured.
	beforeDate := slices.ContainsFunc(s.table.Columns[c.Index:], func(other layout.Column) bool { return other.Timing }) && c.Index < numeric[len(numeric)-1].Index
	return identifier || code || constant && whole && beforeDate && len(s.table.Rows) > 2 && !namesKind(s.Kind, c)
}

// likely narrows the possible columns by weaker signs, which do not hide a column from the user.
func (s *source) likely() []layout.Column {
	possible := s.possible()
	if means := slices.DeleteFunc(slices.Clone(possible), isExtreme); s.Kind == Inflow && slices.ContainsFunc(means, func(c layout.Column) bool {
		return meanWords.In(c.Names...)
	}) {
		possible = means
	}
	someUnit := slices.ContainsFunc(possible, s.hasUnit)
	return unless(possible, func(c layout.Column) bool {
		if s.hasUnit(c) {
			return false
		}
		values, whole, longest := s.few(c)
		flag := someUnit && whole && longest == 1
		rowNumber := c.Index == 0 && len(values) > 2 && (slices.Equal(values[:3], []string{"0", "1", "2"}) || slices.Equal(values[:3], []string{"1", "2", "3"}))
		label := someUnit && whole && len(c.Names) > 0 && !slices.ContainsFunc(word.Parts(c.Label()), func(part string) bool { return !codeWords.In(part) })
		return flag || rowNumber || label
	})
}
