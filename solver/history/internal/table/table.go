// Package table opens text files, workbooks, JSON and archives as rows of cells.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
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

// Row is a line that holds something. Its cells are trimmed, but for those of textCell.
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
	// Separator is 0 in a workbook and in JSON.
	Separator byte
	// Since1904 is set in workbooks that count days from 1904.
	Since1904 bool
	// Padded is set when numbers are pushed to the right of a fixed width, as programs print them.
	Padded bool
	cells  int
}

// InWorkbook reports whether the sheet's numbers were stored as numbers.
func (s *Sheet) InWorkbook() bool { return s.Separator == 0 }

var errTooManyCells = OverLimit("the table is over the limit of %.1f million rows or %d million cells; export fewer columns or a longer step", maxRows/1e6, maxCells/1_000_000)

// CheckSize refuses a table that would have too many rows once each of its values has its own.
func CheckSize(rows int) error {
	if rows > maxRows {
		return errTooManyCells
	}
	return nil
}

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
		return errTooManyCells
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

const exportAdvice = "; export the series as CSV"

var refusals = []struct{ magic, advice string }{
	{"%PDF", "this is a PDF document; download the data as CSV or as an .xlsx workbook"},
	{"CDF\x01", netCDF}, {"CDF\x02", netCDF}, {"CDF\x05", netCDF},
	{"\x89HDF", "this is a NetCDF or HDF5 file, which cannot be read" + exportAdvice},
	{"GRIB\x00", "this is a GRIB file, which cannot be read" + exportAdvice},
	{"PAR1\x15", "this is a Parquet file, which cannot be read" + exportAdvice},
	{"ZDSS", "this is an HEC-DSS file, which cannot be read" + exportAdvice},
	{"SQLite format", "this is an SQLite database" + exportAdvice},
	{gzipMagic, packed}, {"7z\xBC\xAF", packed}, {"Rar!\x1A", packed}, {"\xFD7zXZ", packed}, {"BZh91AY", packed},
	{"\x09\x00\x04\x00", errOldWorkbook.Error()}, {"\x09\x02\x06\x00", errOldWorkbook.Error()}, {"\x09\x04\x06\x00", errOldWorkbook.Error()},
}

const (
	netCDF = "this is a NetCDF file, which cannot be read" + exportAdvice
	packed = "this file is compressed; unpack it first"
)

// Open tells a file's format from its content, whatever its name. An archive is opened by Members.
func Open(data []byte) (Book, error) {
	switch {
	case bytes.HasPrefix(data, []byte(zipMagic)):
		return openWorkbook(data)
	case bytes.HasPrefix(data, []byte(compoundMagic)):
		return openOldWorkbook(data)
	}
	for _, r := range refusals {
		if bytes.HasPrefix(data, []byte(r.magic)) {
			return nil, errors.New(r.advice)
		}
	}
	return openText(data)
}

// pointAndThree matches the numbers whose point may be a thousands mark.
var pointAndThree = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)

// textCell tidies a cell that was stored as text. One such as 1.200 ends in a space, which tells
// it from a stored number, whose point is sure to be a decimal point.
func textCell(text string) string {
	text = strings.Join(strings.Fields(word.Normal(text)), " ")
	if pointAndThree.MatchString(text) {
		return text + " "
	}
	return text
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
