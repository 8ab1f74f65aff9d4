package history

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/block"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
)

// PasteOptions say how to read cells that were copied from a spreadsheet.
type PasteOptions struct {
	// Options are those of a file. With no Kind, the numbers are taken as they stand.
	Options
	// Periods is rows or columns: what each period is in a block whose headings and size do not say.
	// The Question that asks for it has the Option "periods".
	Periods string
}

// Paste holds pasted values by period, with an account of how they were understood.
type Paste struct {
	// Values has a list for each label: volumes in hm³, or prices per MWh.
	Values [][]float64
	// Unit is the unit in which the cells were written, where that is known, and Currency its currency.
	Unit, Currency string
	// Notes are sentences. The first says how the values found their periods.
	Notes []string
}

// ReadPaste gives each of a table's periods, named by labels, its values in a pasted text. That is a
// block with a row or a column for each period, such as years by months, or any dated record that
// Read takes. Its numbers, gaps and units are read as a file's are, and its errors are alike.
func ReadPaste(text string, labels []string, o PasteOptions) (*Paste, error) {
	const mostBytes = 4 << 20
	if len(text) > mostBytes {
		return nil, table.OverLimit("a paste may hold up to %d MB; upload a longer record as a file", mostBytes>>20)
	}
	if len(labels) == 0 {
		return nil, errors.New("the table has no periods")
	}
	sheet, err := table.OpenPaste(text)
	if err != nil {
		return nil, err
	}
	carried := stripBlock(sheet, len(labels), o.Kind)
	b, err := block.Find(sheet, labels, block.Options{Periods: o.Periods, FirstMonth: o.FirstMonth})
	if errors.Is(err, block.ErrDated) && o.Kind != "" {
		return readDatedPaste(text, labels, o.Options)
	}
	// Files have more layouts than a block has, such as a spreadsheet's day numbers.
	if _, misfits := errors.AsType[block.SizeError](err); misfits && o.Kind != "" && len(sheet.Rows) >= len(labels) {
		if p, fileErr := readDatedPaste(text, labels, o.Options); readable(fileErr) {
			return p, fileErr
		}
	}
	if err != nil {
		return nil, err
	}
	return readBlock(b, sheet, labels, carried, o.Options)
}

// CalendarOf tells whether a table's periods are the 12 months or the 52 weeks, from labels such as
// "Sep", "août", "2 Jul" or "W27". First is the place of its first period in a year from January,
// counted from 0. More than half of the labels must agree, so that a slip in one changes nothing.
func CalendarOf(labels []string) (first int, known bool) { return block.CalendarOf(labels) }

// readDatedPaste reads a record as a file, and sorts its months or weeks by time of year.
func readDatedPaste(text string, labels []string, o Options) (*Paste, error) {
	const name = "the paste"
	step := block.PlaceOf(labels[0]).Step
	rows := map[int]int{}
	for t, label := range labels {
		p := block.PlaceOf(label)
		if _, twice := rows[p.Slot]; twice || p.Step == 0 || p.Step != step {
			return nil, errors.New("these rows have dates, so the table needs one row for each month or week, named such as Jul or W27")
		}
		rows[p.Slot] = t
	}
	o.Step = step.String()
	reading, err := Read([]File{{Name: name, Data: []byte(text)}}, o)
	if question, ok := errors.AsType[*Question](err); ok {
		question.Cause = strings.TrimPrefix(question.Cause, name+": ")
		return nil, question
	} else if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), name+": "))
	}
	summary := Summarize(reading.Series)
	p := &Paste{Values: make([][]float64, len(labels)), Unit: reading.Columns[0].Unit}
	if currency, _, named := strings.Cut(reading.Series.Unit, "/"); named {
		p.Currency = currency
	}
	p.Notes = append([]string{fmt.Sprintf("The values were placed by their dates, from %s to %s.", summary.First, summary.Last)}, reading.Notes...)
	p.warnOf(reading.Series)
	for _, period := range reading.Series.Periods {
		start, _ := time.Parse(time.DateOnly, period.Start) // as Read wrote it
		if t, wanted := rows[step.Index(start)%step.PerYear()]; wanted && period.Value != nil {
			p.Values[t] = append(p.Values[t], *period.Value)
		}
	}
	return p.complete(labels)
}

func (p *Paste) warnOf(series solver.Series) {
	for _, warning := range Warnings(series) {
		p.Notes = append(p.Notes, warning.Text)
	}
}

func (p *Paste) complete(labels []string) (*Paste, error) {
	if t := slices.IndexFunc(p.Values, func(values []float64) bool { return len(values) == 0 }); t >= 0 {
		return nil, fmt.Errorf("there is no value for %s", labels[t])
	}
	return p, nil
}
