package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"
)

type workbook struct {
	file      *excelize.File
	since1904 bool
}

var errDamaged = errors.New("the workbook is damaged; open it in a spreadsheet and save it again")

// survive turns a panic of the workbook library, which damaged files can cause, into an error.
func survive(err *error) {
	if recover() != nil {
		*err = errDamaged
	}
}

// unpackedSize can be trusted: the zip reader refuses a part that is longer than it declares.
func unpackedSize(archive *zip.Reader) (size uint64) {
	for _, part := range archive.File {
		size += min(part.UncompressedSize64, MaxUnpacked+1)
	}
	return size
}

func openWorkbook(data []byte) (book Book, err error) {
	defer survive(&err)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged
	}
	if !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.EqualFold(part.Name, "xl/workbook.xml") }) {
		return nil, errors.New("this is an archive or a workbook of another kind than .xlsx; unpack it, or save it as .xlsx or CSV")
	}
	if unpackedSize(archive) > MaxUnpacked {
		return nil, OverLimit("the workbook unpacks to more than the limit of %d MB; save the sheet that you need as CSV", MaxUnpacked>>20)
	}
	// With equal limits nothing is unpacked to disk.
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxUnpacked, UnzipXMLSizeLimit: MaxUnpacked})
	if err != nil || len(file.GetSheetList()) == 0 {
		return nil, errDamaged
	}
	props, err := file.GetWorkbookProps()
	if err != nil {
		return nil, errDamaged
	}
	return workbook{file, props.Date1904 != nil && *props.Date1904}, nil
}

func (w workbook) Sheets() []string { return w.file.GetSheetList() }

func (w workbook) Close() { _ = w.file.Close() }

func (w workbook) Read(name string, limit int) (sheet *Sheet, err error) {
	defer survive(&err)
	rows, err := w.file.Rows(name)
	if err != nil {
		return nil, errDamaged
	}
	defer func() { _ = rows.Close() }()
	sheet = &Sheet{Since1904: w.since1904}
	for line := 1; (limit <= 0 || len(sheet.Rows) < limit) && rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil || line > excelize.TotalRows {
			return nil, errDamaged
		}
		for i, cell := range cells {
			cells[i] = strings.Join(strings.Fields(norm.NFKC.String(cell)), " ")
		}
		if err := sheet.add(Row{Line: line, Cells: cells}); err != nil {
			return nil, err
		}
	}
	if rows.Error() != nil {
		return nil, errDamaged
	}
	return sheet, nil
}
