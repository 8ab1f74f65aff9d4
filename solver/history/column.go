package history

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/resample"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// column is a column of values, in order of time and in the file's own unit.
type column struct {
	layout.Column
	source *source
	line   *resample.Timeline
	// stated is the unit that the file gives, if any, and unit the one in which it is read.
	stated *measure
	unit   measure
}

// read returns the file's chosen columns.
func (s *source) read(data []byte, used map[string]bool) ([]*column, error) {
	if err := s.open(data); err != nil {
		return nil, err
	}
	picked, err := s.pick(used)
	if err != nil {
		return nil, err
	}
	times, err := s.table.Times(s.order)
	if err != nil {
		return nil, err
	}
	var columns []*column
	for _, p := range picked {
		c := &column{Column: p, source: s}
		values, err := s.values(p)
		if err != nil {
			return nil, err
		}
		if c.line, err = resample.NewTimeline(times, values); err != nil {
			if clash, ok := errors.AsType[*resample.Clash](err); ok {
				return nil, s.explain(clash, picked)
			}
			return nil, err
		}
		s.noteTiming(c.line)
		if c.stated, err = s.statedUnit(p); err != nil {
			return nil, err
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// values reads a column's numbers, with NaN for those that are missing.
func (s *source) values(c layout.Column) ([]float64, error) {
	values, err := s.table.Numbers(c, s.decimal, func(cell string) bool {
		return slices.ContainsFunc(s.Missing, func(mark string) bool { return sameMark(mark, cell) })
	})
	if err != nil {
		return nil, err
	}
	const listed = 6
	var marks []string
	var missing, negative []int
	for i, v := range values {
		row := s.table.Rows[i]
		switch {
		case math.IsNaN(v) || number.IsSentinel(v, s.Kind == Inflow):
			values[i], missing = math.NaN(), append(missing, row.Line)
			mark := "empty"
			if cell := row.Cell(c.Index); cell != "" {
				mark = ask.Quote(cell)
			}
			if len(marks) < listed && !slices.Contains(marks, mark) {
				marks = append(marks, mark)
			}
		case math.Abs(v) > maxValue:
			return nil, fmt.Errorf("line %d: %s is not a possible %s; correct it, or list it among the marks for missing values", row.Line, ask.Quote(row.Cell(c.Index)), s.Kind)
		case v < 0 && s.Kind == Inflow:
			negative = append(negative, row.Line)
		}
	}
	if len(missing) == len(values) {
		return nil, ask.New(ask.Column, s.table.Choices(s.table.Numeric()), "column %s holds no value", ask.Quote(c.Label()))
	}
	if len(missing) > 0 {
		s.note("Missing (%s): %s, from line %d.", strings.Join(marks, ", "), count(len(missing), "value"), missing[0])
	}
	if len(negative) > 0 {
		s.note("Negative, and counted as net losses: %s, from line %d. If that marks a gap, list it among the marks for missing values.",
			count(len(negative), "inflow"), negative[0])
	}
	return values, nil
}

// sameMark compares a cell with a mark for missing values, so that -1 also matches -1.00.
func sameMark(mark, cell string) bool {
	if a, ok := number.Parse(mark, number.Point); ok {
		if b, ok := number.Parse(strings.Replace(cell, ",", ".", 1), number.Point); ok {
			return a == b
		}
	}
	return word.Fold(mark) == word.Fold(cell)
}

func (s *source) noteTiming(line *resample.Timeline) {
	if line.Repeats > 0 {
		s.note("Dropped, as repeats of the same time and value: %s.", count(line.Repeats, "row"))
	}
	if line.Shifted {
		s.note("Times late in the evening in UTC were taken for the next local midnight.")
	}
	if line.Step > 24*time.Hour {
		s.note("Each date was taken for the first day of its period.")
	}
	if line.Step == 0 && s.Step == "week" {
		s.note("The rows are monthly, so the weeks of a month share its value evenly.")
	}
}

// explain finds the column that tells two rows of the same date apart, as in a long table of
// several stations.
func (s *source) explain(clash *resample.Clash, picked []layout.Column) error {
	a, b := s.table.Rows[clash.Rows[0]], s.table.Rows[clash.Rows[1]]
	cause := fmt.Sprintf("lines %d and %d give different values for the same date", a.Line, b.Line)
	var best []Choice
	for _, c := range s.table.Columns {
		if c.Timing || includes(picked, c) || a.Cell(c.Index) == b.Cell(c.Index) {
			continue
		}
		if filters := s.filters(c); len(filters) > 1 && (best == nil || len(filters) < len(best)) {
			best = filters
		}
	}
	if best == nil {
		return errors.New(cause + "; remove one of them")
	}
	return ask.New(ask.Where, best, "%s, so the table holds several series and needs a filter", cause)
}

// spans returns the values that are present: in hm³ a second, or as prices per MWh.
func (c *column) spans() []resample.Span {
	var spans []resample.Span
	for _, s := range c.line.Spans {
		if math.IsNaN(s.Value) {
			continue
		}
		s.Value *= c.unit.Factor
		if c.source.Kind == Inflow && !c.unit.Rate {
			s.Value /= s.Length.Seconds()
		}
		spans = append(spans, s)
	}
	return spans
}

// count writes "1 row" or "3 rows".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
