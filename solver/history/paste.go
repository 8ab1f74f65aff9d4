package history

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/block"
	"github.com/forebay-hydro/forebay/solver/history/internal/calendar"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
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
	b, err := block.Find(sheet, labels, block.Options{Periods: o.Periods, FirstMonth: o.FirstMonth})
	if errors.Is(err, block.ErrDated) && o.Kind != "" {
		return readDatedPaste(text, labels, o.Options)
	}
	// Files have more layouts than a block has, such as a spreadsheet's day numbers.
	if _, misfits := errors.AsType[block.SizeError](err); misfits && o.Kind != "" {
		if p, fileErr := readDatedPaste(text, labels, o.Options); readable(fileErr) {
			return p, fileErr
		}
	}
	if err != nil {
		return nil, err
	}
	return readBlock(b, sheet, labels, o.Options)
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
		question.Cause = strings.Replace(strings.TrimPrefix(question.Cause, name+": "), "the file", name, 1)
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

// readBlock turns a block's cells into values.
func readBlock(b *block.Block, sheet *table.Sheet, labels []string, o Options) (*Paste, error) {
	b.Drop("no "+string(o.Kind), func(name string) bool { return namesOtherThan(o.Kind, name) })
	if err := b.CheckYears(); err != nil {
		return nil, err
	}
	p := &Paste{Values: make([][]float64, len(labels))}
	m, err := p.blockUnit(b, o)
	if err != nil {
		return nil, err
	}
	values, notes, err := blockNumbers(b, sheet, o)
	if err != nil {
		return nil, err
	}
	p.Notes = slices.Concat(b.Notes, notes)
	spans := b.Spans(labels)
	record := solver.Series{Kind: string(o.Kind)}
	for i, l := range b.Lanes {
		for t, v := range values[i] {
			if math.IsNaN(v) {
				continue
			}
			start, length, dated := spans[t].In(l)
			switch {
			case m.Rate && length == 0:
				return nil, fmt.Errorf("a flow in %s cannot become a volume, since the length of %s is not known; name it after its month, or paste volumes", m.Name, ask.Quote(labels[t]))
			case m.Monthly && spans[t].Step != calendar.Month:
				return nil, fmt.Errorf("the unit is %s, but %s is not a month", m.Name, ask.Quote(labels[t]))
			case m.Rate:
				v = sixDigits(v * m.Factor * length.Seconds())
			case m.Factor != 1:
				v = twelveDigits(v * m.Factor)
			}
			if p.Values[t] = append(p.Values[t], v); dated {
				record.Step = spans[t].Step.String()
				record.Periods = append(record.Periods, solver.Period{Start: start.Format(time.DateOnly), Value: &v})
			}
		}
	}
	if slices.SortFunc(record.Periods, func(a, b solver.Period) int { return strings.Compare(a.Start, b.Start) }); o.Kind != "" && len(record.Periods) > 0 {
		p.warnOf(record)
	}
	return p.complete(labels)
}

// sixDigits is more than any gauge measures, and short enough to be read in a table.
func sixDigits(v float64) float64 {
	if v == 0 {
		return 0
	}
	scale := math.Pow(10, 5-math.Floor(math.Log10(math.Abs(v))))
	if math.IsInf(scale, 0) {
		return 0
	}
	return twelveDigits(math.Round(v*scale) / scale)
}

// blockNumbers reads the cells of each lane as one column of a file, so that they share their decimal
// mark and their marks for gaps.
func blockNumbers(b *block.Block, sheet *table.Sheet, o Options) (values [][]float64, notes []string, err error) {
	if o.Kind == "" {
		o.Kind, o.Unit = Price, "" // any sign is possible
	}
	if !slices.ContainsFunc(b.Lanes, func(l block.Lane) bool { return l.Year != 0 }) {
		o.NotMissing = append(slices.Clip(o.NotMissing), "0") // only a record has an end to be padded
	}
	settings, err := o.check()
	if err != nil {
		return nil, nil, err
	}
	var rows []table.Row
	for _, l := range b.Lanes {
		for _, t := range b.Order {
			rows = append(rows, table.Row{Line: l.Cells[t].Line, Cells: []string{l.Cells[t].Text}})
		}
	}
	src := &source{settings: settings, table: layout.OneColumn(sheet, rows), choices: map[string][]Choice{}}
	all, err := src.values(src.table.Columns[0])
	if err != nil {
		return nil, nil, err
	}
	for inOrder := range slices.Chunk(all, len(b.Order)) {
		byLabel := make([]float64, len(inOrder))
		for i, t := range b.Order {
			byLabel[t] = inOrder[i]
		}
		values = append(values, byLabel)
	}
	return values, src.table.Notes, nil
}
