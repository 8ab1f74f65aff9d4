// Package table opens text files and workbooks as rows of cells.
package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
)

// The limits of one file.
const (
	MaxUnpacked = 160 << 20
	maxRows     = 2_500_000
	maxCells    = 15_000_000
	maxColumns  = 2000
)

// LimitError says which limit a file is over. To errors.Is, all are the same.
type LimitError string

func (e LimitError) Error() string { return string(e) }

// Is matches any LimitError.
func (LimitError) Is(target error) bool {
	_, ok := target.(LimitError)
	return ok
}

// OverLimit formats a LimitError.
func OverLimit(format string, args ...any) error { return LimitError(fmt.Sprintf(format, args...)) }

// Row is a line that holds something. Its cells are trimmed.
type Row struct {
	Line  int
	Cells []string
	// Phrases is a line of words, in a file set out with spaces, cut only at its wider gaps.
	Phrases []string
	// Comment marks a line that began with #, which has been taken off.
	Comment bool
}

// Cell returns a cell, or "" past the end of the row.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Spaces is the Separator of a file whose fields are set apart by runs of white space.
const Spaces = ' '

// Sheet is a text file or one sheet of a workbook.
type Sheet struct {
	Rows []Row
	// Separator is 0 in a workbook.
	Separator byte
	// Since1904 is set in workbooks that count days from 1904.
	Since1904 bool
	cells     int
}

// InWorkbook reports whether the sheet's numbers were stored as numbers.
func (s *Sheet) InWorkbook() bool { return s.Separator == 0 }

// add appends a row unless it is empty.
func (s *Sheet) add(row Row) error {
	s.cells += len(row.Cells)
	for len(row.Cells) > 0 && row.Cells[len(row.Cells)-1] == "" {
		row.Cells = row.Cells[:len(row.Cells)-1]
	}
	switch {
	case len(row.Cells) > maxColumns:
		return OverLimit("line %d has more than %d columns, which is the limit", row.Line, maxColumns)
	case s.cells > maxCells || len(s.Rows) >= maxRows:
		return OverLimit("the table is over the limit of %.1f million rows or %d million cells; export fewer columns or a longer step", maxRows/1e6, maxCells/1_000_000)
	case len(row.Cells) > 0:
		s.Rows = append(s.Rows, row)
	}
	return nil
}

// Book is an open file. Close it after use.
type Book interface {
	// Sheets names a workbook's sheets. A text file has one, with no name.
	Sheets() []string
	// Read returns a sheet. A workbook stops after limit rows when limit is positive.
	Read(sheet string, limit int) (*Sheet, error)
	Close()
}

var refusals = []struct{ magic, advice string }{
	{"\xD0\xCF\x11\xE0", "this is an old .xls workbook, or one with a password; open it and use Save As to make an .xlsx workbook with no password, or a CSV file"},
	{"%PDF", "this is a PDF document; download the data as CSV or as an .xlsx workbook"},
	{"\x1F\x8B", "this file is compressed; unpack it first"},
}

// Open tells a file's format from its content, whatever its name.
func Open(data []byte) (Book, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return openWorkbook(data)
	}
	for _, r := range refusals {
		if bytes.HasPrefix(data, []byte(r.magic)) {
			return nil, errors.New(r.advice)
		}
	}
	return openText(data)
}

// Memory estimates the most bytes that a file takes on its way to dated values. The factors were
// measured on narrow tables, which are the worst.
func Memory(data []byte) int64 {
	const perTextByte, perUnpackedByte = 30, 8
	if archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data))); err == nil {
		if size := unpackedSize(archive); size <= MaxUnpacked {
			return perUnpackedByte * int64(size)
		}
		return 0 // it is refused unopened
	}
	return perTextByte * int64(len(data))
}

// Sample returns at most n rows: the first ones, and the rest spread evenly.
func Sample(rows []Row, n int) []Row {
	if len(rows) <= n {
		return rows
	}
	head := n / 4
	sample := append(make([]Row, 0, n), rows[:head]...)
	for i := range n - head {
		sample = append(sample, rows[head+i*(len(rows)-head)/(n-head)])
	}
	return sample
}
