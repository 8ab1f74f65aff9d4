package history_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver/history"
)

// january writes a record of January 2021 in which every date is followed by the same cells.
func january(head, cells, foot string) history.File {
	return file(head + "\n" + lines(date(2021, 1, 1), date(2021, 2, 1), day, func(t time.Time) string { return t.Format("2006-01-02;") + cells }) + foot)
}

func TestWhatChangesAUnitFromAfarIsAskedAbout(t *testing.T) {
	for _, c := range []struct{ flags, head, cells, foot, offered string }{
		{"", "Date;Inflow (m3)", "5", "\nNote: all values are in thousands", "thousands m3"},
		{"", "Fecha;Aportación (m3)*", "5", "* Cifras en millones", "millones m3"},
		{"", "Cifras en miles\nFecha;Aportación (m3)", "5", "", "miles m3"},
		{"", "Aportaciones en miles de m3\nFecha;Aportación (m3)", "5", "", "dam3"},
		{"", "Angaben in 1000\nDatum;Zufluss (m3)", "5", "", "1000 m3"},
		{"--kind price", "Date;PriceKWh", "5", "", "per kWh"},
		{"--kind price", "Prices in cents\nDate;Price per kWh", "5", "", "ct/kWh"},
		{"--kind price", "Date;Price per kWh;Currency", "5;øre", "", "øre/kWh"},
		{"", "REF_DATE;UOM;SCALAR_FACTOR;VALUE", "Cubic metres;thousands;5", "", "thousands m3"},
		{"", "TIME_PERIOD;OBS_VALUE;UNIT;UNIT_MULT", "5;m3;6", "", "10^6 m3"},
		{"", "Datum;Abflussspende (l/(s·km²))", "5", "", "m3/s"},
		{"", "Date;q (l/(s*ha))", "5", "", "m3/s"},
		{"--kind price", "Date;Price index (2015=100)", "5", "", "per MWh"},
		{"--kind price", "Date;Price", "5", "\nPrices in ct/kWh", "ct/kWh"},
		{"--kind price", "Date;Price;Currency;Unit", "5;EUR;kWh", "", "per kWh"},
	} {
		r, err := history.Read([]history.File{january(c.head, c.cells, c.foot)}, optionsOf(t, c.flags))
		if asked(err) != "unit" || !strings.Contains(fmt.Sprint(r.Choices["unit"]), c.offered) {
			t.Errorf("%+v: got %v, offering %v", c, err, r.Choices["unit"])
		}
	}
	for _, f := range []history.File{
		january("REF_DATE;UOM;SCALAR_FACTOR;VALUE", "Cubic metres;units;5000000", ""),
		january("TIME_PERIOD;OBS_VALUE;UNIT;UNIT_MULT", "5000000.0;m3;0", ""),
		january("Gauge 5 miles below a lake of 500 million m3\nDate;Inflow (m3)", "5000000", ""),
		january("Date;Qmin (hm3);Qmoy (hm3);Qmax (hm3)", "1;5;9", ""),
		january("Date;Inflow (m3)", "5000000", "\nSource: the ministry, 2021\nTotal;155000000"),
	} {
		expectValues(t, mustRead(t, optionsOf(t, ""), f).Series, map[string]float64{"2021-01-01": 155})
	}
}

func TestAPasteIsHeldToItsNotesAndItsTitle(t *testing.T) {
	const block = "\nYear\tJan\tFeb\tMar\tApr\tMay\tJun\tJul\tAug\tSep\tOct\tNov\tDec\n2001\t5\t6\t7\t8\t9\t8\t7\t6\t5\t4\t3\t2\n"
	labels, o := strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"), history.PasteOptions{Options: optionsOf(t, "")}
	for _, text := range []string{"Inflow (m3)" + block + "Note: values in thousands", "Abflussspende l/(s·km²)" + block} {
		if _, err := history.ReadPaste(text, labels, o); asked(err) != "unit" {
			t.Errorf("%q: got %v", text, err)
		}
	}
	for title, want := range map[string]bool{"Volumen embalsado (hm3)": true, "Aportaciones al embalse (hm3)": false} {
		if p, err := history.ReadPaste(title+block, labels, o); err != nil || strings.Contains(fmt.Sprint(p.Notes), "seems to be a storage") != want {
			t.Errorf("%s: got %v, %v", title, p, err)
		}
	}
}

func TestZerosThatAreFlaggedAsMissingAreGaps(t *testing.T) {
	for flag, flowing := range map[string]float64{"Missing": 31, "lacune": 31, "sin dato": 31, "Good": 29, "NA": 29, "not missing": 29} {
		f := file("Date;Flow (m3/s);Quality\n" + lines(date(2021, 1, 1), date(2021, 2, 1), day, func(t time.Time) string {
			if t.Day() == 5 || t.Day() == 6 {
				return t.Format("2006-01-02;") + "0;" + flag
			}
			return t.Format("2006-01-02;") + "10;Good"
		}))
		expectValues(t, mustRead(t, optionsOf(t, ""), f).Series, map[string]float64{"2021-01-01": flowing * 0.864})
	}
}

func TestStoragesAndRunningTotalsAreKnownInEachLanguage(t *testing.T) {
	for _, c := range []struct {
		heading string
		cycle   int
		want    string
	}{
		{"Réserve", 31, "storage"}, {"Volume útil", 31, "storage"}, {"Apports cumulés", 31, "running total"}, {"Aportación acumulada", 31, "running total"},
		{"Aportación acumulada", 2, ""}, {"Volume", 31, ""}, {"Maximum flow", 31, "highest or lowest"},
	} {
		got := warningsOf(mustRead(t, optionsOf(t, ""), file("Date;"+c.heading+" (hm3)\n"+lines(date(2021, 1, 1), date(2021, 2, 1), day, func(t time.Time) string {
			return fmt.Sprint(t.Format("2006-01-02;"), 10+t.Day()%c.cycle)
		}))))
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v: the warnings are %q", c, got)
		}
	}
}

func TestWeeksDaysAndThirdsOfAWaterYearCountFromItsStart(t *testing.T) {
	// Water year 2021 flows at 10 m³/s in October 2020, and at 20 from some day in November.
	flow := func(n, early int) int { return 10 + 10*min((n-1)/early, 1) }
	down := func(heading, year string, count, early int) (text string) {
		for n := 1; n <= count; n++ {
			text += fmt.Sprintf("%s,%d,%d\n", year, n, flow(n, early))
		}
		return heading + ",Flow (m3/s)\n" + text
	}
	across, row, thirds := "Flow (m3/s)\nWater year", "\n2021", "Water year,Month,Dekad,Flow (m3/s)\n"
	for n := 1; n <= 52; n++ {
		across, row = across+fmt.Sprint(",W", n), row+fmt.Sprint(",", flow(n, 5))
	}
	for n := range 36 {
		thirds += fmt.Sprintf("2021,%d,%d,%d\n", (n/3+9)%12+1, n%3+1, flow(n+1, 4))
	}
	for i, text := range []string{
		thirds, across + row, down("Water year,Week", "2021", 52, 5), down("Año,Semana", "2020/21", 52, 5),
		down("Water Year,Day of water year", "2021", 365, 35), down("WY,DOWY", "2021", 365, 35),
	} {
		// Only the thirds have months to show where the year starts.
		if _, err := history.Read([]history.File{file(text)}, optionsOf(t, "")); (asked(err) == "first-month") != (i > 0) {
			t.Errorf("%.30q: got %v", text, err)
		}
		got := valuesOf(mustRead(t, optionsOf(t, "--first-month 10"), file(text)).Series)
		if len(got) != 12 || !(math.Abs(got["2020-10-01"]-26.784) < 1e-9 && math.Abs(got["2021-09-01"]-51.84) < 1e-9) {
			t.Errorf("%.30q: got %v", text, got)
		}
	}
}

func TestPricesInTwoCurrenciesAndSumsOfFlowsAreNoticed(t *testing.T) {
	prices := file("Month;Price (per MWh);Currency\n2021-01;40;EUR\n2021-02;41;EUR\n2021-03;180;PLN\n")
	if _, err := history.Read([]history.File{prices}, optionsOf(t, "--kind price")); asked(err) != "where" {
		t.Errorf("got %v", err)
	}
}

func TestYearsByMonthsAsYearbooksWriteThem(t *testing.T) {
	const months, values = ";Oct;Nov;Dec;Jan;Feb;Mar;Apr;May;Jun;Jul;Aug;Sep\n", ";21;22;23;24;25;26;27;28;29;30;31;32\n"
	const numbered = "Inflow by water year\nYear;1;2;3;4;5;6;7;8;9;10;11;12\n2011"
	if _, err := history.Read([]history.File{file(numbered + values)}, optionsOf(t, "--unit hm3")); asked(err) != "first-month" {
		t.Errorf("months numbered under a title of water years: got %v", err)
	}
	for start, flags := range map[string]string{
		"Year" + months + "WY 2011": "", "Año" + months + "10/11": "", "Year" + months + "FY2011": "--year-label end",
		"Año;O;N;D;E;F;M;A;M;J;J;A;S\n2010/11": "", numbered: "--first-month 10 --year-label end",
	} {
		if got := valuesOf(mustRead(t, optionsOf(t, "--unit hm3 "+flags), file(start+values)).Series); len(got) != 12 || got["2010-10-01"] != 21 || got["2011-09-01"] != 32 {
			t.Errorf("%q: got %v", start, got)
		}
	}
}
