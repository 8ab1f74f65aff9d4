package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

type workbook struct {
	file      *excelize.File
	since1904 bool
	// texts holds the texts such as 1.200 that some cell has. A cell's type is slow to ask for.
	texts map[string]bool
}

var (
	errDamaged          = errors.New("the workbook or archive is damaged; download it again, or open it and save it again")
	errWorkbookTooLarge = OverLimit("the workbook unpacks to more than the limit of %d MB; save the sheet that you need as CSV", MaxUnpacked>>20)
)

// survive turns a panic of the workbook library, which damaged files can cause, into an error.
func survive(err *error, damaged error) {
	if recover() != nil {
		*err = damaged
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
	defer survive(&err, errDamaged)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged
	}
	if !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.EqualFold(part.Name, "xl/workbook.xml") }) {
		return nil, errors.New("this is an archive inside an archive, or a document of another kind than .xlsx or .xls; unpack it, or save it as .xlsx or CSV")
	}
	if unpackedSize(archive) > MaxUnpacked {
		return nil, errWorkbookTooLarge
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
	return workbook{file, props.Date1904 != nil && *props.Date1904, numbersAsText(file)}, nil
}

var textElement = regexp.MustCompile(`<(?:\w+:)?t(?: [^>]*)?>\s*([-+]?\d+\.\d{3})\s*<|t="str"[^>]*>(?:<f[^/]*(?:/>|.*?</f>))?<v>([-+]?\d+\.\d{3})<`)

func numbersAsText(file *excelize.File) map[string]bool {
	texts := map[string]bool{}
	file.Pkg.Range(func(_, part any) bool {
		content, _ := part.([]byte)
		// Most sheets hold no text of their own, and the pattern is slow.
		if bytes.Contains(content, []byte("</t>")) || bytes.Contains(content, []byte(":t>")) || bytes.Contains(content, []byte(`t="str"`)) {
			for _, m := range textElement.FindAllSubmatch(content, -1) {
				texts[string(m[1])+string(m[2])] = true
			}
		}
		return true
	})
	return texts
}

func (w workbook) holdsText(sheet string, column, line int) bool {
	place, _ := excelize.CoordinatesToCellName(column+1, line)
	kind, _ := w.file.GetCellType(sheet, place)
	return kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber
}

func (w workbook) Sheets() []string { return w.file.GetSheetList() }

func (w workbook) Close() { _ = w.file.Close() }

func (w workbook) Read(name string, limit int) (sheet *Sheet, err error) {
	defer survive(&err, errDamaged)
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
			cells[i] = strings.Join(strings.Fields(word.Normal(cell)), " ")
			if w.texts[cells[i]] && w.holdsText(name, i, line) {
				cells[i] = textCell(cell)
			}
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
