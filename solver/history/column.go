package history

import (
	"errors"
	"fmt"
	"math"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/resample"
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

// read returns the table's chosen columns.
func (s *source) read(used map[string]bool) ([]*column, error) {
	if err := s.filter(); err != nil {
		return nil, err
	}
	for {
		notes := len(s.table.Notes)
		columns, err := s.columns(used)
		only, narrowed := errors.AsType[onlyRows](err)
		if !narrowed {
			return columns, err
		}
		// What was noted so far counted the other quantities' rows too.
		s.table.Notes, s.suspects = s.table.Notes[:notes], nil
		if rows := len(s.table.Rows); !s.table.Keep(only.column, only.label) || len(s.table.Rows) == rows {
			return nil, err
		}
		s.note("Only the rows with %s in column %s were taken, as the others hold other quantities.", ask.Quote(only.label), ask.Quote(only.column.Label()))
	}
}

func (s *source) columns(used map[string]bool) ([]*column, error) {
	picked, err := s.pick(used)
	if err != nil {
		return nil, err
	}
	times, err := s.table.Times(s.order)
	if s.offerLayout(); err != nil {
		return nil, err
	}
	var columns []*column
	for _, p := range picked {
		c := &column{Column: p, source: s}
		values, err := s.values(p)
		if err != nil {
			return nil, err
		}
		if c.line, err = resample.NewTimeline(times, values, s.Repeats == "last"); err != nil {
			return nil, err
		}
		if err := s.settleClashes(c.line, times, picked); err != nil {
			return nil, err
		}
		s.noteTiming(c.line)
		s.warnOfSuspects(c.line)
		if c.stated, err = s.statedUnit(c); err != nil {
			return nil, err
		}
		if s.Kind == Inflow {
			c.warnOfQuantity()
		}
		columns = append(columns, c)
	}
	return columns, nil
}

func (s *source) noteTiming(line *resample.Timeline) {
	if line.Repeats > 0 {
		s.note("Dropped, as repeats of the same time and value: %s.", count(line.Repeats, "row"))
	}
	if line.Shifted {
		s.note("Times late in the evening in UTC were taken for the next local midnight.")
	}
	fine := line.Step > 0 && line.Step < oneDay
	switch {
	case line.Closing:
		s.note("Each date was taken for the end of its period.")
	case line.Step > oneDay && s.table.Offers[ask.Weeks] == nil:
		s.note("Each date was taken for the first day of its period.")
	}
	if fine && s.table.InUTC {
		s.note("The times are in UTC, and so are the days and months that they were counted in.")
	}
	const manySkips = 10
	skips, repeats := line.Omissions()
	if skips > 0 || s.Omitted != "" {
		offer(s.choices, ask.Omitted, omittedChoices)
	}
	if skips >= manySkips && !repeats && s.Omitted == "" {
		s.note("Rows are often left out, and no value equals the one before it. If the file omits repeated values, say so.")
	}
	if s.Omitted == "repeat" {
		s.note("Where rows are left out, the value before them was repeated: %.6g hours in all.", line.Repeat().Hours())
	}
	if line.Step == 0 && s.Step == "week" {
		s.note("The rows are monthly, so the weeks of a month share its value evenly.")
	}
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
