package workbook

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
)

func written(t *testing.T, v result.View, cover result.Cover) (*excelize.File, []byte) {
	t.Helper()
	var out bytes.Buffer
	if err := Write(&out, v, cover); err != nil {
		t.Fatal(err)
	}
	file, err := excelize.OpenReader(bytes.NewReader(out.Bytes()), excelize.Options{RawCellValue: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file, out.Bytes()
}

func rowsOf(t *testing.T, file *excelize.File, sheet string) [][]string {
	t.Helper()
	rows, err := file.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func number(text string) float64 {
	v, _ := strconv.ParseFloat(text, 64)
	return v
}

func TestNumbersAreNumbersUnderTheirUnits(t *testing.T) {
	v := result.View{Report: sample.Report(t, "paper")}
	file, _ := written(t, v, result.Cover{Title: "Lake"})

	summary := rowsOf(t, file, "Summary")
	row := slices.IndexFunc(summary, func(r []string) bool { return len(r) > 0 && r[0] == "Average gain (EUR)" })
	if row < 0 || math.Round(number(summary[row][3])) != 249513 {
		t.Fatalf("summary is %v", summary)
	}
	if kind, _ := file.GetCellType("Summary", cellName(4, row+1)); kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber {
		t.Errorf("the gain's cell has type %v", kind)
	}

	total := 0.0
	for _, r := range rowsOf(t, file, "Distributions")[1:] {
		total += number(r[3])
	}
	if math.Abs(total-1) > 1e-9 {
		t.Errorf("the shares of years add up to %v", total)
	}

	grid := rowsOf(t, file, "Map")
	if grid[0][2] != "Best odds at 50 hm³ (0 to 1)" || grid[7][0] != "250000" || math.Abs(number(grid[7][2])-*v.Viability.ProbabilityEstimate) > 1e-5 {
		t.Errorf("the map has %v under %v", grid[7], grid[0])
	}
}

func TestRulesAndWaterValuesHaveSheets(t *testing.T) {
	v := result.View{Report: sample.Report(t, "three-stage")}
	v.Extras = sample.Extras(t, v.Report)
	file, _ := written(t, v, result.Cover{})
	// The last stage has no final value, so it releases all that the turbines take.
	rules := rowsOf(t, file, "Rules")
	if last := rules[len(rules)-1]; rules[0][5] != "Release (hm³)" || number(last[5]) != v.Instance.Reservoir.MaxRelease {
		t.Errorf("the rules end with %v under %v", last, rules[0])
	}
	for _, row := range rowsOf(t, file, "Water values")[1:] {
		if perHm3, perMWh := number(row[2]), number(row[3]); math.Abs(perHm3-perMWh*v.Instance.Production.MWhPerHm3) > 1e-3*perHm3 {
			t.Errorf("the two units disagree in %v", row)
		}
	}
}

func TestUsersTextIsNeverAFormula(t *testing.T) {
	const text = `=SUM(1,2)&"<b>_x0041_"`
	v := result.View{Report: sample.Report(t, "three-stage", func(in *solver.Instance) { in.Stages[0].Label = text })}
	file, raw := written(t, v, result.Cover{Title: text, Comment: "+1\n@a"})
	if summary := rowsOf(t, file, "Summary"); summary[0][0] != text || summary[1][0] != "+1\n@a" {
		t.Errorf("the summary starts with %q", summary[:2])
	}
	if label := rowsOf(t, file, "Inflows and prices")[1][0]; label != text {
		t.Errorf("the label is %q", label)
	}
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range archive.File {
		content, err := part.Open()
		if err != nil {
			t.Fatal(err)
		}
		if xml, _ := io.ReadAll(content); strings.Contains(string(xml), "<f>") {
			t.Errorf("%s holds a formula", part.Name)
		}
	}
}

func TestTheSummaryHasBothAnswersEachUnderItsQuestion(t *testing.T) {
	v := result.View{Report: sample.Report(t, "three-stage", func(in *solver.Instance) { in.LongRun = new(true) })}
	file, _ := written(t, v, result.Cover{Title: "Lake"})
	summary, gains := rowsOf(t, file, "Summary"), map[string]float64{}
	for _, row := range summary {
		if len(row) > 3 && strings.HasPrefix(row[0], "Average gain") && row[1] == "Exact" {
			gains[row[len(row)-1]] = number(row[3])
		}
	}
	if !strings.HasPrefix(summary[1][0], "Year after year: Keeping") || len(gains) != 2 ||
		math.Abs(gains["Year after year"]-v.LongRun.Chance.ExpectedGain) > 1e-6 || math.Abs(gains[v.Scope()]-v.Chance.ExpectedGain) > 1e-6 {
		t.Errorf("the summary opens with %q, and has the gains %v", summary[1], gains)
	}
}
