package history_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

func mustRead(t testing.TB, o history.Options, files ...history.File) *history.Reading {
	t.Helper()
	r, err := history.Read(files, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func file(text string) history.File { return history.File{Name: "test.csv", Data: []byte(text)} }

// valuesOf gives NaN for a period that was left out.
func valuesOf(s solver.Series) map[string]float64 {
	values := map[string]float64{}
	for _, p := range s.Periods {
		if values[p.Start] = math.NaN(); p.Value != nil {
			values[p.Start] = *p.Value
		}
	}
	return values
}

func expectValues(t *testing.T, s solver.Series, want map[string]float64) {
	t.Helper()
	got := valuesOf(s)
	for start, v := range want {
		g, found := got[start]
		if !found || math.IsNaN(g) != math.IsNaN(v) || math.Abs(g-v) > 1e-9*math.Abs(v) {
			t.Errorf("%s is %v, want %v", start, g, v)
		}
	}
	if len(got) != len(want) {
		t.Errorf("%d periods, want %d: %v", len(got), len(want), got)
	}
}

func asked(err error) string {
	if q, ok := errors.AsType[*history.Question](err); ok {
		return q.Option
	}
	return ""
}

func date(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func lines(from, to time.Time, step time.Duration, line func(time.Time) string) string {
	var b strings.Builder
	for t := from; t.Before(to); t = t.Add(step) {
		b.WriteString(line(t) + "\n")
	}
	return b.String()
}

// winter writes January and February 2020, a leap year, with a flow of 1000.5 + the day of the month.
// In the pattern, {…} holds a layout of the date, and Q, Qcomma and Qgrouped stand for the flow.
func winter(pattern string) string {
	return lines(date(2020, 1, 1), date(2020, 3, 1), 24*time.Hour, func(t time.Time) string {
		before, rest, _ := strings.Cut(pattern, "{")
		layout, after, _ := strings.Cut(rest, "}")
		flow := strings.NewReplacer(
			"Qcomma", fmt.Sprintf("%d,5", 1000+t.Day()), "Qgrouped", fmt.Sprintf("%03d", t.Day()),
			"Q", fmt.Sprintf("%d.5", 1000+t.Day()),
			"SERIAL", fmt.Sprint(43830+t.YearDay()), "ROW", fmt.Sprint(t.YearDay()))
		return flow.Replace(before) + t.Format(layout) + flow.Replace(after)
	})
}

// The mean flows are 1016.5 and 1015.5 m³/s.
var winterVolumes = map[string]float64{"2020-01-01": 1016.5 * 31 * 0.0864, "2020-02-01": 1015.5 * 29 * 0.0864}

func encoded(e encoding.Encoding, text string) string {
	out, _ := e.NewEncoder().String(text)
	return out
}

const header = "Date,Flow (m3/s)\n"

var plainWinter = header + winter("{2006-01-02},Q")

var spellings = map[string]string{
	"plain":                      plainWinter,
	"Windows, with a mark":       "\uFEFF" + strings.ReplaceAll(plainWinter, "\n", "\r\n"),
	"old Mac":                    strings.ReplaceAll(plainWinter, "\n", "\r"),
	"UTF-16":                     encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "Date\tDébit m³/s\n"+winter("{2006-01-02}\tQ")),
	"UTF-16 with no mark":        encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plainWinter),
	"Latin-1, French":            encoded(charmap.ISO8859_1, "Date;Débit (m³/s)\n"+strings.NewReplacer("Jan", "janv.", "Feb", "févr.").Replace(winter("{2 Jan 2006};1\u00a0Qgrouped,5"))),
	"German":                     "sep=;\nDatum;Abfluss [m³/s]\n" + winter("{02.01.2006};1.Qgrouped,5"),
	"Spanish":                    "Fecha|Caudal m3/s\n" + strings.NewReplacer("January", "enero", "February", "febrero").Replace(winter("{2 de January de 2006}|Qcomma")),
	"Japanese":                   "日付,流量（m³/s）\n" + winter("{2006年1月2日},Q"),
	"American":                   header + winter(`{1/2/2006 3:04:05 PM},"1,Qgrouped.5"`),
	"British":                    header + winter("{02/01/2006},Q"),
	"words":                      header + winter(`"{Monday, January 2, 2006}",Q`),
	"two-digit years":            header + winter("{2-Jan-06},Q"),
	"two digits throughout":      header + winter("{02/01/06},Q"),
	"compact":                    header + winter("{20060102},Q"),
	"serial numbers":             header + winter("{}SERIAL,Q"),
	"zone":                       header + winter("{2006-01-02T15:04:05.000}+01:00,Q"),
	"end of day":                 header + winter("{02Jan2006} 24:00,Q"),
	"date and time apart":        "Date;Time;Q m3/s\n" + winter("{02.01.2006};07:00;Qcomma"),
	"split, named":               "Day,Month,Year,cumecs\n" + winter("{2,1,2006},Q"),
	"split, month in words":      "# unit: m3/s\n" + winter("{2 Jan 2006} Q"),
	"split, no header":           "# flows in m3/s\n" + winter("00123400 {2006 01 02}   Q A:e"),
	"day of the year":            "year,doy,q_m3s\n" + winter("{2006,002},Q"),
	"spaces, decimal comma":      "Date Flow (m3/s)\n" + winter("{2006-01-02}  Qcomma"),
	"row numbers":                ",date,m3 s-1\n" + winter("ROW,{2006-01-02},Q"),
	"value first":                "Flow (m3/s),Date\n" + winter("Q,{2006-01-02}"),
	"unit in a column":           "Station,Date,Value,Unit\n" + winter("Up,{2006-01-02},Q,m3/s"),
	"unit in a second row":       "River report\n\nDate,Flow\n,m3/s\n\n" + winter("{2006-01-02},Q,,"),
	"commented header":           "# made by a script\n# date,flow_m3_s\n" + winter("{2006-01-02},Q"),
	"details above":              "Station:;Up\nFrom;2020-01-01\nUnit;m3/s\n\nDate;Value\n" + winter("{2006-01-02};Q"),
	"stray quote above":          "\"Up the river\n" + plainWinter,
	"break in a cell":            "Date,\"Flow\n(m3/s)\",Remark\n" + winter("{2006-01-02},Q,\"two\nlines\""),
	"flags and other units":      "Time;Q (m³/s);Checked;Level (m)\n" + winter("{2006-01-02} 11:00:00Z;Qcomma;3;1,25") + "\n#Percentiles\nDay;Month;50\n01;01;3,5\n02;01;3,6\n",
	"totals and notes below":     plainWinter + ",,\nTotal,60961\n* Provisional, subject to revision\n",
	"repeated header":            strings.Replace(plainWinter, "2020-02-01", "Total,31511.5\n"+header+"2020-02-01", 1),
	"repeated row":               plainWinter + "2020-01-05,1005.5\n",
	"years of two digits, split": "yy,mm,dd,m3/s\n" + winter("{06,1,2},Q"),
	"Unix times":                 "timestamp,m3/s\n" + lines(date(2020, 1, 1), date(2020, 3, 1), 24*time.Hour, func(t time.Time) string { return fmt.Sprintf("%d,%d.5", t.Unix(), 1000+t.Day()) }),
	"French hours":               "Date;Débit (m3/s)\n" + winter("{02/01/2006} 08h30;Qcomma"),
	"estimates":                  header + winter("{2006-01-02},Q e"),
	"headings with spaces":       "Day of record    Mean flow (m3/s)    Water level (m)\n" + winter("{2006-01-02}  Q  3.2"),
	"details with dates":         "station,name,Upper weir\ndataType,units,m3/s\ndata,first,2020-01-01\n" + winter("{2006-01-02},Q,"),
	"a constant beside it":       "Sensor,Date,Value,Units\n" + winter("76,{20060102} 0000,Q,CMS"),
	"coded heading": "# TS parameter Description\n#  77  00060  Discharge, cubic meters per second (Mean)\n#  78  00065  Gage height, feet\n" +
		"agency_cd\tsite_no\tdatetime\t77_00060\t77_00060_cd\t78_00065\n5s\t15s\t20d\t14n\t10s\t14n\n" + winter("XY\t00123400\t{2006-01-02}\tQ\tA\t2.5"),
}

func TestEverySpellingGivesTheSameVolumes(t *testing.T) {
	for name, text := range spellings {
		t.Run(name, func(t *testing.T) {
			expectValues(t, mustRead(t, history.Options{Kind: history.Inflow}, file(text)).Series, winterVolumes)
		})
	}
}

func TestUnits(t *testing.T) {
	// Each is the volume of January's 31 rows of 2, from the definitions of the foot and the acre.
	const seconds, cubicFoot, acreFoot = 31 * 86400, 0.028316846592, 1233.48183754752
	for heading, cubicMetres := range map[string]float64{
		"Qls": 2e-3 * seconds, "Débit (en l/s)": 2e-3 * seconds, "cfs": 2 * cubicFoot * seconds, "ft^3/s": 2 * cubicFoot * seconds,
		"kcfs": 2e3 * cubicFoot * seconds, "ML/day": 62e3, "m3/h": 2 * 31 * 24, "hm³": 62e6, "Mm3": 62e6, "Mio. m³": 62e6,
		"10^6 m3": 62e6, "1000 m3": 62e3, "TAF/day": 62e3 * acreFoot, "acre-feet": 62 * acreFoot, "1000 ac-ft": 62e3 * acreFoot,
	} {
		text := "Date," + heading + "\n" + lines(date(2021, 1, 1), date(2021, 2, 1), 24*time.Hour, func(d time.Time) string { return d.Format("2006-01-02,") + "2" })
		t.Run(heading, func(t *testing.T) {
			expectValues(t, mustRead(t, history.Options{Kind: history.Inflow}, file(text)).Series, map[string]float64{"2021-01-01": cubicMetres / 1e6})
		})
	}
	for heading, want := range map[string]struct {
		unit  string
		price float64
	}{
		"Price (EUR/MWhe)": {"EUR/MWh", -5}, "[€/MWh]": {"EUR/MWh", -5}, "price_usd_per_mwh": {"USD/MWh", -5},
		"NOK/kWh": {"NOK/MWh", -5000}, "p/kWh": {"GBP/MWh", -50}, "øre/kWh": {"per MWh", -50}, "Price": {"per MWh", -5},
	} {
		s := mustRead(t, history.Options{Kind: history.Price}, file("Month,"+heading+"\n2021-01,-5\n")).Series
		if s.Unit != want.unit || *s.Periods[0].Value != want.price {
			t.Errorf("%s gives %v %s, want %v", heading, *s.Periods[0].Value, s.Unit, want)
		}
	}
}

func TestMonthlyTables(t *testing.T) {
	want := map[string]float64{}
	var row, column, ends, midnights, american string
	for m := range 24 {
		start := date(1999, time.Month(10+m), 1)
		want[start.Format(time.DateOnly)] = float64(100 + m)
		column += fmt.Sprintf("%s;%d\n", start.Format("Jan-06"), 100+m)
		ends += fmt.Sprintf("%s;%d\n", start.AddDate(0, 1, -1).Format(time.DateOnly), 100+m)
		midnights += fmt.Sprintf("%s;%d\n", start.Add(-time.Hour).Format(time.RFC3339), 100+m)
		american += fmt.Sprintf("%s;%d\n", start.Format("1/2/2006"), 100+m)
		if m%12 == 0 {
			row += fmt.Sprintf("\nY%d", m/12)
		}
		row += fmt.Sprintf(";%d", 100+m)
	}
	const months = ";Oct;Nov;Dec;Jan;Feb;Mar;Apr;May;Jun;Jul;Aug;Sep"
	labelled := func(first, second string) string { return strings.NewReplacer("Y0", first, "Y1", second).Replace(row) }
	turned := "hm3;1999/00;2000/01\n"
	for m, name := range strings.Split(months, ";")[1:] {
		turned += fmt.Sprintf("%s;%d;%d\n", name, 100+m, 112+m)
	}
	for name, c := range map[string]struct{ text, label string }{
		"names":            {"Month;hm3\n" + column, ""},
		"last days":        {"Month;hm3\n" + ends, ""},
		"midnights in UTC": {"Month;hm3\n" + midnights, ""},
		"month first":      {"Month;hm3\n" + american, ""},
		"water years":      {"Volumes in hm3\nWater year" + months + ";Total" + labelled("2000", "2001") + "\nMean;1;2;3", ""},
		"two years":        {"Volumes in hm3\nYear" + months + labelled("1999/00", "2000/01"), ""},
		"named by start":   {"Volumes in hm3\nYear" + months + labelled("1999", "2000"), "start"},
		"years across":     {turned, ""},
	} {
		t.Run(name, func(t *testing.T) {
			expectValues(t, mustRead(t, history.Options{Kind: history.Inflow, YearLabel: c.label}, file(c.text)).Series, want)
		})
	}
	_, err := history.Read([]history.File{file("Year" + months + labelled("1999", "2000"))}, history.Options{Kind: history.Inflow, Unit: "hm3"})
	if asked(err) != "year-label" {
		t.Errorf("a year from October gives %v, want a question", err)
	}
}

func TestTwoDigitYearsMaySpanACentury(t *testing.T) {
	text := "Date,hm3\n"
	for d := date(1904, 1, 1); d.Year() < 2017; d = d.AddDate(0, 1, 0) {
		text += d.Format("02-Jan-06,2006\n")
	}
	for start, v := range valuesOf(mustRead(t, history.Options{Kind: history.Inflow}, file(text)).Series) {
		if start[:4] != fmt.Sprint(v) {
			t.Fatalf("the row of %v was read as %s", v, start)
		}
	}
}

func TestHoursAndChangesOfClock(t *testing.T) {
	october := func(step time.Duration, line func(time.Time) string) string {
		return lines(date(2021, 10, 1), date(2021, 11, 1), step, line)
	}
	twice := date(2021, 10, 31).Add(2 * time.Hour)
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"intervals, with an hour that comes twice": {"MTU,EUR/MWh\n" + october(time.Hour, func(h time.Time) string {
			interval := h.Format("02.01.2006 15:04 - ") + h.Add(time.Hour).Format("02.01.2006 15:04")
			if h.Equal(twice) {
				return interval + ",10\n" + interval + ",755"
			}
			return interval + ",10"
		}), 11},
		"the end before the start": {"To;From;EUR/MWh\n" + october(time.Hour, func(h time.Time) string {
			return h.Add(time.Hour).Format("02.01.2006 15:04;") + h.Format("02.01.2006 15:04;") + "10"
		}), 10},
		"hours from 1 to 24": {"Date,Hour,EUR/MWh\n" + october(time.Hour, func(h time.Time) string {
			return fmt.Sprintf("%s,%d,%d", h.Format(time.DateOnly), h.Hour()+1, h.Hour())
		}), 11.5},
		"hours with no heading":   {october(time.Hour, func(h time.Time) string { return h.Format("2006 01 02 15 15") }), 11.5},
		"hours and minutes apart": {"year,month,day,hour,minute,price\n" + october(15*time.Minute, func(h time.Time) string { return h.Format("2006,1,2,15,4,4") }), 22.5},
		"times that close their hour": {"Time,EUR/MWh\n" + october(time.Hour, func(h time.Time) string {
			return fmt.Sprintf("%s %02d:00,%d", h.Format(time.DateOnly), h.Hour()+1, h.Hour())
		}), 11.5},
		"hours, then quarters of an hour": {"Time,EUR/MWh\n" +
			lines(date(2021, 10, 1), date(2021, 10, 21), time.Hour, func(h time.Time) string { return h.Format(time.DateTime) + ",31" }) +
			lines(date(2021, 10, 21), date(2021, 11, 1), 15*time.Minute, func(h time.Time) string { return h.Format(time.DateTime) + ",62" }), 42},
	} {
		t.Run(name, func(t *testing.T) {
			expectValues(t, mustRead(t, history.Options{Kind: history.Price, Coverage: 1}, file(c.text)).Series, map[string]float64{"2021-10-01": c.want})
		})
	}
}

func TestGaps(t *testing.T) {
	marks := []string{"NA", "-", "Ice", "-999", "", "-9999.0", "#N/A", "n/e", "-1.00"}
	text := header + lines(date(2021, 1, 1), date(2021, 4, 1), 24*time.Hour, func(d time.Time) string {
		if d.Month() == time.January && d.Day() <= 3 || d.Month() == time.February && d.Day() <= len(marks) {
			return d.Format("2006-01-02,") + marks[d.Day()-1]
		}
		return d.Format("2006-01-02,") + "10"
	})
	o := history.Options{Kind: history.Inflow, Missing: []string{"-1"}}
	r := mustRead(t, o, file(text))
	expectValues(t, r.Series, map[string]float64{"2021-01-01": 26.784, "2021-02-01": math.NaN(), "2021-03-01": 26.784})
	if gaps := history.Summarize(r.Series).Gaps; len(gaps) != 1 || gaps[0] != "Feb 2021" {
		t.Errorf("gaps %q", gaps)
	}
	// January weighs no more than February for having been recorded twice.
	uneven := mustRead(t, history.Options{Kind: history.Price}, file("Month,Price\n2020-01,10\n2020-02,2\n2021-01,10\n"))
	if mean := history.Summarize(uneven.Series).Mean; mean != 6 {
		t.Errorf("the mean is %v", mean)
	}
	o.Coverage = 0.5
	expectValues(t, mustRead(t, o, file(text)).Series, map[string]float64{"2021-01-01": 26.784, "2021-02-01": 24.192, "2021-03-01": 26.784})
}

func TestWeeksKeepTheYearsVolume(t *testing.T) {
	text := "Date,hm3\n" + lines(date(2020, 1, 1), date(2021, 1, 1), 24*time.Hour, func(d time.Time) string { return d.Format("2006-01-02,") + "1" })
	weeks := valuesOf(mustRead(t, history.Options{Kind: history.Inflow, Step: "week"}, file(text)).Series)
	if len(weeks) != 52 || weeks["2020-01-08"] != 7 || weeks["2020-02-26"] != 8 || weeks["2020-12-24"] != 8 {
		t.Errorf("weeks: %v", weeks)
	}
}

func TestSeveralGaugesAndFiles(t *testing.T) {
	times := func(factor float64) map[string]float64 {
		return map[string]float64{"2020-01-01": factor * winterVolumes["2020-01-01"], "2020-02-01": factor * winterVolumes["2020-02-01"]}
	}
	cut := strings.Index(plainWinter, "2020-01-20")
	litres := file("Date,l/s\n" + winter("{2006-01-02},Q"))
	long := file("Site,Date,m3/s\n" + winter("Écrins,{2006-01-02},Q") + winter("Low,{2006-01-02},7"))
	for name, c := range map[string]struct {
		o      history.Options
		files  []history.File
		factor float64
	}{
		"joined within a month":  {history.Options{}, []history.File{file(header + plainWinter[cut:]), file(plainWinter[:cut])}, 1},
		"added":                  {history.Options{Combine: "add", Scale: 2}, []history.File{file(plainWinter), litres}, 2.002},
		"the first file counts":  {history.Options{Combine: "join"}, []history.File{litres, file(plainWinter)}, 0.001},
		"columns added":          {history.Options{Columns: []string{"up", "4"}}, []history.File{file("Date,Up (m3/s),Mid (m3/s),Low (l/s)\n" + winter("{2006-01-02},Q,3,Q"))}, 1.001},
		"filtered":               {history.Options{Where: []string{"site=ecrins"}}, []history.File{long}, 1},
		"second table":           {history.Options{Table: 2}, []history.File{file(string(litres.Data) + "\n" + plainWinter)}, 1},
		"unit for those without": {history.Options{Combine: "add", Unit: "l/s"}, []history.File{file(plainWinter), file(winter("{2006-01-02},Q"))}, 1.001},
	} {
		t.Run(name, func(t *testing.T) {
			c.o.Kind = history.Inflow
			expectValues(t, mustRead(t, c.o, c.files...).Series, times(c.factor))
		})
	}
	if _, err := history.Read([]history.File{file(plainWinter), litres}, history.Options{Kind: history.Inflow}); asked(err) != "combine" {
		t.Errorf("two gauges give %v, want a question", err)
	}
}

func TestNothingIsGuessed(t *testing.T) {
	for name, c := range map[string]struct{ text, option, cause string }{
		"day or month":          {header + "01/01/2020,1\n01/02/2020,2\n01/03/2020,3\n", "date-order", `line 3: the date "01/02/2020"`},
		"no unit":               {"Date,Flow\n" + winter("{2006-01-02},Q"), "unit", `"Flow"`},
		"a depth":               {"Date,Runoff (mm)\n" + winter("{2006-01-02},Q"), "unit", "is in mm"},
		"flow per area":         {"Date,q l/s/km2\n" + winter("{2006-01-02},Q"), "unit", "l/s/km2"},
		"capacity above":        {"Lake of 1200 hm3\nDate,Flow\n" + winter("{2006-01-02},Q"), "unit", `"Flow"`},
		"two columns":           {"Date,In,Out (m3/s)\n" + winter("{2006-01-02},Q,Q"), "column", "2 columns"},
		"two stations":          {"Site,Date,m3/s\n" + winter("A,{2006-01-02},Q") + winter("B,{2006-01-02},7"), "where", "lines 2 and 62"},
		"two tables":            {plainWinter + "Date,Other (m3/s)\n" + winter("{2006-01-02},Q"), "table", "2 tables"},
		"thousands or not":      {"Date;m3/s\n" + winter("{2006-01-02};1.Qgrouped"), "decimal", `"1.001" is 1.001 with a decimal point and 1001`},
		"beside a whole number": {"Date;m3/s\n2020-01-01;950\n2020-01-02;1,020\n", "decimal", "line 3"},
		"mixed marks":           {"Date;m3/s\n2020-01-01;1.5\n2020-01-02;1,5\n", "decimal", "line 3"},
		"no such day":           {plainWinter + "2020-02-30,1\n", "", `line 62: "2020-02-30" is not a date that exists`},
		"mistyped date":         {strings.Replace(plainWinter, "2020-01-09", "2020-O1-09", 1), "", "line 10"},
		"mistyped value":        {strings.Replace(plainWinter, "1009.5", "ca. 1009", 1), "", `line 10: "ca. 1009" is not a number`},
		"bare commas":           {header + winter("{2006-01-02},Qcomma"), "", "line 2 has 3 fields under 2 headings"},
		"slipped field":         {"Date a b\n2020-01-01 1 2\n2020-01-02   2\n", "", "line 3 has fewer fields"},
		"two values a day":      {plainWinter + "2020-01-05,3\n", "repeats", "lines 6 and 62"},
		"yearly":                {"Year,hm3\n2001,300\n2002,410\n", "", "yearly values"},
		"overflow":              {header + "2020-01-01,1e300\n2020-01-02,1\n", "", "line 2"},
		"header only":           {header, "", "no table"},
		"empty":                 {"", "", "empty"},
		"old workbook":          {"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "", "Save As"},
		"web page":              {"<!DOCTYPE html><p>Sign in</p>", "", "web page"},
		"too large":             {strings.Repeat(" ", history.MaxBytes+1), "", "60 MB"},
	} {
		_, err := history.Read([]history.File{file(c.text)}, history.Options{Kind: history.Inflow})
		if err == nil || asked(err) != c.option || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: got %v (option %q), want %q (option %q)", name, err, asked(err), c.cause, c.option)
		}
	}
}

func TestThreeDecimalsFollowTheFilesCustom(t *testing.T) {
	for _, text := range []string{"Month\thm3\n2020-01\t12.345\n", "Month;hm3\n2020-01;12,345\n"} {
		r := mustRead(t, history.Options{Kind: history.Inflow}, file(text))
		if expectValues(t, r.Series, map[string]float64{"2020-01-01": 12.345}); len(r.Notes) != 1 {
			t.Errorf("the notes are %q", r.Notes)
		}
	}
}

func TestAnswersSettleQuestions(t *testing.T) {
	text := "Date;hm3\n01/01/2020;1,250\n01/02/2020;2,500\n"
	o := history.Options{Kind: history.Inflow, DateOrder: "dmy", Decimal: "comma"}
	expectValues(t, mustRead(t, o, file(text)).Series, map[string]float64{"2020-01-01": 1.25, "2020-02-01": 2.5})
	o = history.Options{Kind: history.Inflow, DateOrder: "mdy", Decimal: "point", Coverage: 0.05}
	expectValues(t, mustRead(t, o, file(text)).Series, map[string]float64{"2020-01-01": 1875 * 31})
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text[:min(len(text), 400)]), "", false)
	}
	f.Add([]byte("Year;1;2;3;4;5;6;7;8;9;10;11;12\n1999;1;2;3;4;5;6;7;8;9;10;11;12\n"), "2", true)
	f.Fuzz(func(t *testing.T, data []byte, column string, weekly bool) {
		o := history.Options{Kind: history.Inflow, Unit: "hm3", Columns: strings.Fields(column), Coverage: 0.01}
		if weekly {
			o.Step = "week"
		}
		r, err := history.Read([]history.File{{Name: "fuzz", Data: data}}, o)
		if err != nil {
			return
		}
		for i, p := range r.Series.Periods {
			if i > 0 && p.Start <= r.Series.Periods[i-1].Start || p.Value != nil && !(math.Abs(*p.Value) <= 1e12) {
				t.Fatalf("period %d, %s, is out of order or not finite", i, p.Start)
			}
		}
	})
}
