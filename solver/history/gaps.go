package history

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/gap"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/resample"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// suspect is a value far outside the rest, of which the user is to be warned.
type suspect struct {
	rows    []int
	cell    string
	dropped bool
}

// values reads a column's numbers, with NaN for those that are missing.
func (s *source) values(c layout.Column) ([]float64, error) {
	values, err := s.table.Numbers(c, s.decimal, func(cell string) bool {
		return slices.ContainsFunc(s.Missing, func(mark string) bool { return sameMark(mark, cell) })
	})
	if err != nil {
		return nil, err
	}
	s.dropFlaggedZeros(c, values)
	s.dropCodes(c, values)
	const listed = 6
	var marks []string
	var missing, negative []int
	for i, v := range values {
		row := s.table.Rows[i]
		switch {
		case math.IsNaN(v):
			missing = append(missing, row.Line)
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
		return nil, ask.New(ask.Column, s.table.Choices(s.possible()), "column %s holds no value", ask.Quote(c.Label()))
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

// dropFlaggedZeros turns into NaN the zeros that a flag in the next column calls missing.
func (s *source) dropFlaggedZeros(c layout.Column, values []float64) {
	next := c.Index + 1
	if s.vouchesFor(0) || next >= len(s.table.Columns) || !flagWords.In(s.table.Columns[next].Names...) {
		return
	}
	dropped := 0
	for i, v := range values {
		if v == 0 && gap.IsFlag(s.table.Rows[i].Cell(next)) {
			values[i] = math.NaN()
			dropped++
		}
	}
	if dropped > 0 {
		offerAsReal(s.choices, 0)
		s.note("Taken for no data, as %s says so: %s.", ask.Quote(s.table.Columns[next].Label()), count(dropped, "zero"))
	}
}

var flagWords = word.NewStems("*quali* calidad flag* status statut estado grade symbol* remark* remarque* comment* bemerkung* observa*")

// sameMark compares a cell with a mark for missing values, so that -1 also matches -1.00.
func sameMark(mark, cell string) bool {
	if a, ok := number.Parse(strings.Replace(mark, ",", ".", 1), number.Point); ok {
		if b, ok := number.Parse(strings.Replace(cell, ",", ".", 1), number.Point); ok {
			return a == b
		}
	}
	return word.Fold(mark) == word.Fold(cell)
}

func (o Options) vouchesFor(v float64) bool {
	return slices.ContainsFunc(o.NotMissing, func(mark string) bool { return sameMark(mark, plainNumber(v)) })
}

func plainNumber(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func offerAsReal(choices map[string][]Choice, v float64) {
	offer(choices, ask.NotMissing, []Choice{{Value: plainNumber(v), Label: plainNumber(v)}})
}

// dropCodes turns into NaN the customary codes for a gap, those that the file declares, and
// those that lie far outside the rest.
func (s *source) dropCodes(c layout.Column, values []float64) {
	rowsOf := func(code float64, drop bool) (rows []int) {
		for i, v := range values {
			if v == code {
				if rows = append(rows, i); drop {
					values[i] = math.NaN()
				}
			}
		}
		return rows
	}
	for i, v := range values {
		if number.IsSentinel(v, s.Kind == Inflow) && !s.vouchesFor(v) {
			values[i] = math.NaN()
		}
	}
	const searched = 200
	lines := slices.Concat(s.table.Preamble[:min(len(s.table.Preamble), searched)], s.table.Footer, []table.Row{{Cells: c.Texts()}})
	for _, line := range lines {
		for _, code := range gap.Declared(strings.Join(line.Cells, " ")) {
			if !s.vouchesFor(code.Value) && code.Holds(values) {
				rowsOf(code.Value, true)
				offerAsReal(s.choices, code.Value)
				s.note("The file declares %s as its code for a gap.", plainNumber(code.Value))
			}
		}
	}
	verdicts := gap.Outlying(values, s.Kind == Price)
	for _, v := range slices.Sorted(maps.Keys(verdicts)) {
		if s.vouchesFor(v) {
			continue
		}
		drop := verdicts[v] >= gap.Likely
		rows := rowsOf(v, drop)
		cell := ask.Quote(s.table.Rows[rows[0]].Cell(c.Index))
		if offerAsReal(s.choices, v); drop {
			s.note("%s lies far outside the other values, and was taken for a code for a gap. If it is real, list it among the numbers that are not missing.", cell)
		}
		if verdicts[v] != gap.Certain {
			s.suspects = append(s.suspects, suspect{rows, cell, drop})
		}
	}
}

// warnOfSuspects gives the dates of the values that dropCodes was not sure of.
func (s *source) warnOfSuspects(line *resample.Timeline) {
	for _, v := range s.suspects {
		spans := slices.DeleteFunc(slices.Clone(line.Spans), func(span resample.Span) bool {
			_, found := slices.BinarySearch(v.rows, span.Row)
			return !found
		})
		outcome := "It was kept: if it marks a gap, list it among the marks for missing values."
		if v.dropped {
			outcome = "It was taken for a code for a gap, and left out."
		}
		if len(spans) > 0 {
			s.doubts.warn(ofCode, extent(spans), "has %s on %s, far outside all other values. %s", v.cell, count(len(v.rows), "row"), outcome)
		}
	}
	s.suspects = nil
}

// withoutPadding drops the zeros that fill a record out to the end of its year or its month.
func (r *Reading) withoutPadding(spans []resample.Span, s settings) []resample.Span {
	if s.vouchesFor(0) {
		return spans
	}
	lead, trail := gap.Padding(spans, s.Kind == Price, time.Now())
	dropped := func(zeros []resample.Span, verdict gap.Verdict, end string) int {
		if verdict != gap.Certain {
			return 0
		}
		offerAsReal(r.Choices, 0)
		r.notef("The record %s %s (%s), which were taken for no data. If they are real, list 0 among the numbers that are not missing.", end, count(len(zeros), "zero"), extent(zeros))
		return len(zeros)
	}
	return spans[dropped(spans[:lead.Count], lead.Verdict, "starts with") : len(spans)-dropped(spans[len(spans)-trail.Count:], trail.Verdict, "ends in")]
}

// withIdleDays lets the days on which a market is closed go without a price.
func (r *Reading) withIdleDays(spans []resample.Span) []resample.Span {
	closed := resample.ClosedDays(spans)
	if len(closed) == 0 {
		return spans
	}
	var names []string
	for _, weekday := range closed {
		names = append(names, weekday.String()+"s")
	}
	r.notef("There are no prices for %s, so each period has the mean of its trading days.", strings.Join(names, " and "))
	return resample.WithIdleDays(spans, closed)
}
