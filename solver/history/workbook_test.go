package history_test

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/forebay-hydro/forebay/solver/history"
)

// winterWorkbook has a sheet of notes, and the winter's flows as two gauges on each named sheet.
func winterWorkbook(t *testing.T, since1904 bool, sheets ...string) history.File {
	t.Helper()
	book := excelize.NewFile()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	must(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &since1904}))
	must(book.SetCellValue("Sheet1", "A1", "Read me: revised in 2021"))
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet)
		must(err)
		rows := [][]any{{"Natural flows"}, {"Gauge", "0012", "0034"}, {"Name", "Upper weir", "Lower weir"}, {nil, "(l/s)", "(m3/s)"}}
		for d := date(2020, 1, 1); d.Month() < 3; d = d.AddDate(0, 0, 1) {
			rows = append(rows, []any{d, 1.234, 1000.5 + float64(d.Day())})
		}
		for i, row := range append(rows, nil, []any{"2020-2021", 1.2, 1016}) {
			cell, _ := excelize.CoordinatesToCellName(1, i+1)
			must(book.SetSheetRow(sheet, cell, &row))
		}
	}
	data, err := book.WriteToBuffer()
	must(err)
	return history.File{Name: "flows.xlsx", Data: data.Bytes()}
}

func TestWorkbooks(t *testing.T) {
	for _, column := range []string{"C", "lower", "0034", "Lower weir"} {
		for _, since1904 := range []bool{false, true} {
			r := mustRead(t, history.Options{Kind: history.Inflow, Columns: []string{column}}, winterWorkbook(t, since1904, "Flows"))
			expectValues(t, r.Series, winterVolumes)
		}
	}
	two := []history.File{winterWorkbook(t, false, "Total", "Local")}
	if _, err := history.Read(two, history.Options{Kind: history.Inflow}); asked(err) != "sheet" {
		t.Errorf("two sheets give %v, want a question", err)
	}
	r := mustRead(t, history.Options{Kind: history.Inflow, Sheet: "local", Columns: []string{"upper"}}, two...)
	expectValues(t, r.Series, map[string]float64{"2020-01-01": 1.234e-3 * 31 * 0.0864, "2020-02-01": 1.234e-3 * 29 * 0.0864})
}

func TestUnreadableWorkbooksAreRefused(t *testing.T) {
	var large bytes.Buffer
	archive := zip.NewWriter(&large)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 161 << 20}); err != nil || archive.Close() != nil {
		t.Fatal("cannot write the archive")
	}
	whole := winterWorkbook(t, false, "Flows").Data
	for cause, data := range map[string][]byte{"limit of 160 MB": large.Bytes(), "damaged": whole[:len(whole)/2]} {
		_, err := history.Read([]history.File{{Name: "flows.xlsx", Data: data}}, history.Options{Kind: history.Inflow})
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
