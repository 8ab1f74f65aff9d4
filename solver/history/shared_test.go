//go:build long

package history_test

import (
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/history"
)

// answers holds, for each series of TRUTH.tsv, only the options that its file leaves open.
var answers = map[string]history.Options{
	"camels_us_01022500_streamflow_qc.txt": {Unit: "cfs"},
	"usbr_lake_powell_daily.csv":           {Columns: []string{"Inflow** (cfs)"}},
	"usbr_NaturalFlows1906-2018.xlsx":      {Sheet: "TotalNaturalFlow", Columns: []string{"U"}},
	"folsom_daily_taf.csv":                 {Columns: []string{"inflow"}, Unit: "taf"},
	"brazil_msppy_hist_0_wide.csv":         {Unit: "hm3"},
	"ember_monthly.csv":                    {Where: []string{"Country=France"}},
}

func TestAgencyFilesGiveTheirTrueValues(t *testing.T) {
	reader := csv.NewReader(strings.NewReader(string(agencyFile(t, "TRUTH.tsv").Data)))
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	readings := map[string]*history.Reading{}
	for _, row := range rows[1:] {
		file, column, usable, month, value := row[0], row[1], row[3], row[4], row[5]
		if readings[file+column] == nil {
			o := answers[file]
			if o.Kind = history.Inflow; row[6] == "EUR/MWh" {
				o.Kind = history.Price
			}
			if strings.HasPrefix(file, "smard") {
				o.Columns = strings.Fields(column)[:1]
			}
			readings[file+column] = mustRead(t, o, agencyFile(t, file))
		}
		r := readings[file+column]
		if got := warningsOf(r); got != "" {
			t.Errorf("%s warns: %s", file, got)
		}
		if got := strconv.Itoa(r.Columns[0].Values); got != usable {
			t.Errorf("%s: %s usable rows, want %s", file, got, usable)
		}
		want, _ := strconv.ParseFloat(value, 64)
		if got := valuesOf(r.Series)[month+"-01"]; !(math.Abs(got-want) <= 0.000051) {
			t.Errorf("%s, %s: %v, want %v", file, month, got, want)
		}
	}
}

func TestAgencyFilesAskWhatTheyLeaveOpen(t *testing.T) {
	for file, option := range map[string]string{
		"camels_us_01022500_streamflow_qc.txt": "unit",
		"brazil_msppy_hist_0_wide.csv":         "unit",
		"usbr_lake_powell_daily.csv":           "column",
		"folsom_daily_taf.csv":                 "column",
		"usbr_NaturalFlows1906-2018.xlsx":      "sheet",
		"smard_2024_hourly.csv":                "column",
		"ember_monthly.csv":                    "where",
	} {
		kind := history.Inflow
		if strings.HasPrefix(file, "smard") || strings.HasPrefix(file, "ember") {
			kind = history.Price
		}
		_, err := history.Read([]history.File{agencyFile(t, file)}, history.Options{Kind: kind})
		if got := asked(err); got != option {
			t.Errorf("%s asks for %q (%v), want %q", file, got, err, option)
		}
	}
}

func TestYearlyPriceFilesAreJoined(t *testing.T) {
	r := mustRead(t, history.Options{Kind: history.Price}, agencyFile(t, "entsoe_dayahead_FI_2022.csv"), agencyFile(t, "entsoe_dayahead_FI_2021.csv"))
	s := history.Summarize(r.Series)
	if s.First != "Jan 2021" || s.Present != 20 || strings.Join(s.Gaps, ";") != "Sep 2022 to Dec 2022" {
		t.Errorf("got %d months from %s with gaps %q", s.Present, s.First, s.Gaps)
	}
}

// The Colorado's 29 gauges include desert rivers, and flows worked out as small differences.
func TestRealRiversRaiseNoAlarmButTheirSlipsDo(t *testing.T) {
	book := agencyFile(t, "usbr_NaturalFlows1906-2018.xlsx")
	for _, column := range []string{"B", "H", "N", "R", "U", "AC"} {
		r := mustRead(t, history.Options{Kind: history.Inflow, Sheet: "TotalNaturalFlow", Columns: []string{column}}, book)
		if got := warningsOf(r); got != "" {
			t.Errorf("column %s warns: %s", column, got)
		}
		for _, p := range r.Series.Periods[603:615] {
			*p.Value *= 1000
		}
		if got := warningsOf(r); !strings.Contains(got, "scale 1956-") {
			t.Errorf("column %s, with 1956 a thousand times too large, warns: %q", column, got)
		}
	}
}
