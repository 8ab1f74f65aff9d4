// Package workbook writes a result as an Excel workbook. Numbers are numbers, and text is only
// ever written as a string, never as a formula.
package workbook

import (
	"errors"
	"io"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/result"
)

type book struct {
	file                                  *excelize.File
	title, prose, header, whole, fraction int
}

// Write writes the workbook of a run: its summary, and then a sheet for each table.
func Write(w io.Writer, v result.View, cover result.Cover) (err error) {
	b := book{file: excelize.NewFile()}
	defer func() { err = errors.Join(err, b.file.Close()) }()
	if err := errors.Join(
		b.addStyles(),
		b.file.SetSheetName("Sheet1", "Summary"),
		b.file.SetDocProps(&excelize.DocProperties{Title: cover.Title, Creator: "Forebay"}),
	); err != nil {
		return err
	}
	if err := b.addSheet(result.Sheet{Name: "Summary", Table: v.SummaryTable(), Preface: preface(v, cover)}); err != nil {
		return err
	}
	for _, sheet := range v.Sheets() {
		if err := b.addSheet(sheet); err != nil {
			return err
		}
	}
	return b.file.Write(w)
}

func preface(v result.View, cover result.Cover) []string {
	lines := []string{cover.Title}
	if cover.Comment != "" {
		lines = append(lines, cover.Comment)
	}
	if v.Outlook != nil {
		lines = append(lines, v.ForOperators().Answer.Sentence)
	}
	lines = append(lines, v.Brief().Lines()...)
	for _, answer := range v.Answers() {
		if !slices.Contains(lines, answer.Headline()) {
			lines = append(lines, answer.Headline())
		}
		lines = append(lines, answer.Details...)
	}
	if why := v.WithoutGainTargets(); why != "" {
		lines = append(lines, why)
	}
	lines = append(lines, v.WarningsIn(v.Units)...)
	if v.Instance.Synthetic {
		lines = append(lines, "The inflows and prices are synthetic.")
	}
	return lines
}

func (b *book) addStyles() error {
	var errs []error
	add := func(style excelize.Style) int {
		id, err := b.file.NewStyle(&style)
		errs = append(errs, err)
		return id
	}
	wrapped := &excelize.Alignment{WrapText: true, Vertical: "top"}
	b.title = add(excelize.Style{Font: &excelize.Font{Bold: true, Size: 14}, Alignment: wrapped})
	b.prose = add(excelize.Style{Alignment: wrapped})
	b.header = add(excelize.Style{Font: &excelize.Font{Bold: true}, Alignment: wrapped, Border: []excelize.Border{{Type: "bottom", Color: "8B929A", Style: 1}}})
	b.whole = add(excelize.Style{CustomNumFmt: new("#,##0")})
	b.fraction = add(excelize.Style{CustomNumFmt: new("0.0###")})
	return errors.Join(errs...)
}

// addSheet writes lines of prose, the first as a title, and the table beneath them.
func (b *book) addSheet(sheet result.Sheet) error {
	prose := sheet.Preface
	if _, err := b.file.NewSheet(sheet.Name); err != nil {
		return err
	}
	out, err := b.file.NewStreamWriter(sheet.Name)
	if err != nil {
		return err
	}
	var errs []error
	span := 0.0
	for i, width := range columnWidths(sheet.Table) {
		errs, span = append(errs, out.SetColWidth(i+1, i+1, width)), span+width
	}
	if prose == nil {
		errs = append(errs, out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	}
	row := 0
	write := func(cells []any, options ...excelize.RowOpts) {
		row++
		errs = append(errs, out.SetRow(cellName(1, row), cells, options...))
	}
	for i, line := range prose {
		style, lineHeight := b.prose, 15.0
		if i == 0 {
			style, lineHeight = b.title, 24
		}
		// Excel does not fit a merged row to its text.
		height := min(lineHeight*wrappedLines(line, span*15/lineHeight), excelize.MaxRowHeight)
		write([]any{excelize.Cell{StyleID: style, Value: line}}, excelize.RowOpts{Height: height})
		errs = append(errs, out.MergeCell(cellName(1, row), cellName(len(sheet.Columns), row)))
	}
	if prose != nil {
		row++
	}
	var cells []any
	for _, name := range sheet.Columns {
		cells = append(cells, excelize.Cell{StyleID: b.header, Value: name})
	}
	write(cells)
	for _, values := range sheet.Rows {
		cells = cells[:0]
		for _, value := range values {
			cells = append(cells, b.cell(value))
		}
		write(cells)
	}
	return errors.Join(append(errs, out.Flush())...)
}

func (b *book) cell(c chart.Cell) any {
	switch size := math.Abs(c.Number); {
	case !c.IsNumber && c.Text == "":
		return nil
	case !c.IsNumber:
		return c.Text
	case size >= 1e4:
		return excelize.Cell{StyleID: b.whole, Value: c.Number}
	case size == math.Trunc(size), size < 0.001: // four decimals would show a rate per acre-foot as 0.0
		return c.Number
	}
	return excelize.Cell{StyleID: b.fraction, Value: c.Number}
}

func cellName(column, row int) string {
	name, _ := excelize.CoordinatesToCellName(column, row) // an empty name fails where it is used
	return name
}

func columnWidths(t chart.Table) []float64 {
	widths := make([]float64, len(t.Columns))
	for i, name := range t.Columns {
		width := min(max(utf8.RuneCountInString(name), 12), 22)
		for _, row := range t.Rows {
			if i < len(row) {
				width = max(width, utf8.RuneCountInString(row[i].Text))
			}
		}
		widths[i] = float64(min(width, 80) + 2)
	}
	return widths
}

func wrappedLines(text string, width float64) float64 {
	lines, used := 1.0, 0.0
	for _, r := range text {
		if used++; r == '\n' || used > width {
			lines, used = lines+1, 0
		}
	}
	return lines
}
