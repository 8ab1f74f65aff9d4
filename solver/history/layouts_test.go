package history_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver/history"
)

const day = 24 * time.Hour

// flowOn differs from day to day, month to month and year to year, so that any shift shows.
func flowOn(t time.Time) float64 {
	return float64(20+t.Year()%10) + 3*float64(t.Month()) + float64(t.Day())/4
}

func priceAt(t time.Time) float64 { return flowOn(t) + float64(t.Hour()) + float64(t.Minute())/15 }

// truth sums a function's values by month: as flows in m³/s, or else as a mean.
func truth(from, to time.Time, step time.Duration, value func(time.Time) float64, kind history.Kind) map[string]float64 {
	sums, counts := map[string]float64{}, map[string]float64{}
	for t := from; t.Before(to); t = t.Add(step) {
		sums[t.Format("2006-01")+"-01"] += value(t)
		counts[t.Format("2006-01")+"-01"]++
	}
	for month := range sums {
		if kind == history.Price {
			sums[month] /= counts[month]
		} else {
			sums[month] *= step.Seconds() / 1e6
		}
	}
	return sums
}

func join(n int, separator string, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i + 1)
	}
	return strings.Join(items, separator)
}

func numbered(n int, separator, format string) string {
	return join(n, separator, func(i int) string { return fmt.Sprintf(format, i) })
}

// eachMonth writes something for each of n months.
func eachMonth(from time.Time, n int, write func(month time.Time) string) string {
	return join(n, "\n", func(i int) string { return write(from.AddDate(0, i-1, 0)) }) + "\n"
}

// dayCell is the flow of a month's n-th day, or filler where it has none.
func dayCell(month time.Time, n int, filler string) string {
	if t := month.AddDate(0, 0, n-1); t.Month() == month.Month() {
		return fmt.Sprintf("%.2f", flowOn(t))
	}
	return filler
}

func daysOf(month time.Time, separator, filler string) string {
	return join(31, separator, func(n int) string { return dayCell(month, n, filler) })
}

// yearbook writes a row for each day and a column for each month.
func yearbook(first time.Time, prefix, separator, filler string) string {
	return join(31, "\n", func(n int) string {
		return fmt.Sprint(prefix, n, separator) + join(12, separator, func(m int) string { return dayCell(first.AddDate(0, m-1, 0), n, filler) })
	}) + "\n"
}

type readCase struct{ text, flags string }

func expectAll(t *testing.T, want map[string]float64, kind history.Kind, cases map[string]readCase) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			r := mustRead(t, optionsOf(t, "--kind "+string(kind)+" "+c.flags), file(c.text))
			if expectValues(t, r.Series, want); warningsOf(r) != "" {
				t.Errorf("it warns: %s", warningsOf(r))
			}
		})
	}
}

const monthNames = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"

func TestLayoutsOfDailyFlows(t *testing.T) {
	from, to := date(2019, 1, 1), date(2021, 1, 1)
	years := func(write func(first time.Time) string) string { return write(from) + write(from.AddDate(1, 0, 0)) }
	days := func(from, to time.Time, layout, separator string) string {
		return lines(from, to, day, func(t time.Time) string { return fmt.Sprint(t.Format(layout), separator, flowOn(t)) })
	}
	commas := strings.NewReplacer(".", ",").Replace
	half := date(2020, 2, 15)
	expectAll(t, truth(from, to, day, flowOn, history.Inflow), history.Inflow, map[string]readCase{
		"a flag after each day": {"STATION_NUMBER,YEAR,MONTH,NO_DAYS,MONTHLY_MEAN," + join(31, ",", func(n int) string { return fmt.Sprintf("FLOW%d,FLOW_SYMBOL%[1]d", n) }) + "\n" +
			eachMonth(from, 24, func(m time.Time) string { return m.Format("08XY001,2006,1,") + "31,44.4," + daysOf(m, ",B,", "") }), "--unit m3/s"},
		"days after a date, then their status, newest first": {"Vazões em m3/s\n\nEstacaoCodigo;NivelConsistencia;Data;Hora;Maxima;" + numbered(31, ";", "Vazao%02d") + ";" + numbered(31, ";", "Vazao%02dStatus") + "\n" +
			join(24, "\n", func(i int) string {
				m := to.AddDate(0, -i, 0)
				return "12340000;2;" + m.Format("02/01/2006") + ";;99,5;" + commas(daysOf(m, ";", "")) + strings.Repeat(";1", 31)
			}), ""},
		"days by bare numbers, filled with a code": {"Flow (m3/s)\nYear Month " + numbered(31, " ", "%d") + "\n" +
			eachMonth(from, 24, func(m time.Time) string { return m.Format("2006 1 ") + daysOf(m, " ", "-999") }), ""},
		"days with their unit, filled with zeros": {"Month," + numbered(31, ",", "Day %d (m3/s)") + ",Mean\n" +
			eachMonth(from, 24, func(m time.Time) string { return m.Format("2006-01,") + daysOf(m, ",", "0") + ",1" }), ""},
		"days under each year's line": {"Caudales medios diarios (m3/s)\n" + years(func(y time.Time) string {
			return y.Format("AÑO: 2006\nMES;") + numbered(31, ";", "%d") + "\n" + eachMonth(y, 12, func(m time.Time) string { return m.Format("Jan;") + daysOf(m, ";", "") })
		}), ""},
		"a yearbook": {"Alder at the weir\nUnit: m3/s\n" + years(func(y time.Time) string {
			return y.Format("Year 2006\nDay,") + monthNames + "\n" + yearbook(y, "", ",", "") + "Mean" + strings.Repeat(",33.3", 12) + "\nRunoff (mm)" + strings.Repeat(",9", 12) + "\n\n"
		}), ""},
		"a yearbook set out with spaces": {years(func(y time.Time) string {
			return "Daily discharge in m3/s, calendar year " + y.Format("2006\nDAY ") + strings.ReplaceAll(monthNames, ",", " ") + "\n" + yearbook(y, "", "  ", "")
		}), ""},
		"a yearbook with the year in its corner": {"m3/s\n" + years(func(y time.Time) string {
			return y.Format("2006;") + "I;II;III;IV;V;VI;VII;VIII;IX;X;XI;XII\n" + commas(yearbook(y, "", ";", "-"))
		}), ""},
		"a yearbook with a column of years": {"Year,Day," + monthNames + "\n" + years(func(y time.Time) string { return yearbook(y, y.Format("2006,"), ",", "") }), "--unit m3/s"},
		"days and months under the year":    {"Date;Débit (m3/s)\n" + years(func(y time.Time) string { return y.Format("2006\n") + days(y, y.AddDate(1, 0, 0), "02/01", ";") }), ""},
		"named days under the year": {years(func(y time.Time) string {
			return y.Format("Year: 2006\n") + "Day,m3/s\n" + days(y, y.AddDate(1, 0, 0), "Jan 2", ",")
		}), ""},
		"days under the month": {"Day,Flow (m3/s)\n" + eachMonth(from, 24, func(m time.Time) string { return m.Format("January 2006\n") + days(m, m.AddDate(0, 1, 0), "2", ",") }), ""},
		"a column for each year": {"Flows in m3/s\nDay,2019,2020\n" + lines(date(2020, 1, 1), to, day, func(t time.Time) string {
			return t.Format("2-Jan,") + dayCell(date(2019, t.Month(), 1), t.Day(), "") + fmt.Sprint(",", flowOn(t))
		}), ""},
		"a column for each day of the year": {"Year," + numbered(366, ",", "%d") + "\n" + years(func(y time.Time) string {
			return y.Format("2006,") + join(366, ",", func(n int) string { return fmt.Sprint(flowOn(y.AddDate(0, 0, n-1))) }) + "\n"
		}), "--unit m3/s"},
		"a month and its day": {"Month,Day,m3/s\n" + days(from, to, "2006-01,2", ","), ""},
		"sensors side by side, with a week in common": {"Date,Float (m3/s),Radar (l/s)\n" + lines(from, to, day, func(t time.Time) string {
			switch {
			case t.Before(half):
				return fmt.Sprint(t.Format("2006-01-02,"), flowOn(t), ",")
			case t.Before(half.AddDate(0, 0, 7)):
				return fmt.Sprint(t.Format("2006-01-02,"), flowOn(t), ",1")
			}
			return fmt.Sprint(t.Format("2006-01-02,,"), 1000*flowOn(t))
		}), "--combine join"},
		"sensors under their own headings": {"Date,Float (m3/s)\n" + days(from, half, "2006-01-02", ",") + "\nDate,Radar (m3/s)\n" + days(half, to, "2006-01-02", ","), "--combine join"},
		"a sensor in another unit": {"#CUNITm3/s|*|\n" + days(from, half, "20060102", " ") + "#CUNITl/s|*|\n" +
			lines(half, to, day, func(t time.Time) string { return fmt.Sprint(t.Format("20060102 "), 1000*flowOn(t)) }), "--combine join"},
		"gauges under their own titles": {"Birch\nDate,m3/s\n" + lines(from, to, day, func(t time.Time) string { return t.Format("2006-01-02,") + "1.5" }) + "Alder\nDate,m3/s\n" + days(from, to, "2006-01-02", ","), "--table 2"},
		"a note with commas":            {"\"Note: flows in m3/s, revised\",,see the web site\nDate,Alder,Birch\n" + lines(from, to, day, func(t time.Time) string { return fmt.Sprint(t.Format("2006-01-02,"), flowOn(t), ",3") }), "--column Alder"},
		"a note that names the gauge":   {"Gauge moved in May,,Alder is the upper one,\nDate,Alder (m3/s),Birch (m3/s),Remark\n" + lines(from, to, day, func(t time.Time) string { return fmt.Sprint(t.Format("2006-01-02,"), flowOn(t), ",3,ok") }), "--column Alder"},
		"other quantities beside it": {"Date,Storage (hm3),Pool elevation,Rainfall,Water temperature,Turbidity (NTU),Sediment (t/day),Velocity (m/s),Evaporation (hm3),Alder (m3/s)\n" +
			lines(from, to, day, func(t time.Time) string {
				return fmt.Sprint(t.Format("2006-01-02"), strings.Repeat(t.Format(",2.5"), 8), ",", flowOn(t))
			}), ""},
		"two downloads that overlap": {header + days(from, half.AddDate(0, 0, 9), "2006-01-02", ",") + header + days(half, to, "2006-01-02", ","), ""},
		"pages of a long table":      {"Date,Site,m3/s\n" + days(from, to, "2006-01-02,B", ",1") + "Date,Site,m3/s\n" + days(from, to, "2006-01-02,A", ","), "--where Site=A"},
		"a heading over a group":     {"Name of the gauge,Alder,,\nDate,m3/s,Flag,Remark\n" + days(from, to, "2006-01-02", ","), "--column Alder"},
		"days from the last": {"year,month," + join(31, ",", func(n int) string { return fmt.Sprint("d", 32-n) }) + "\n" + eachMonth(from, 24, func(m time.Time) string {
			return m.Format("2006,1,") + join(31, ",", func(n int) string { return dayCell(m, 32-n, "") })
		}), "--unit m3/s"},
		"a column for each date": {"Gauge,Unit," + strings.ReplaceAll(lines(from, to, day, func(t time.Time) string { return t.Format("02/01/2006") }), "\n", ",") +
			"\nAlder,m3/s," + strings.ReplaceAll(days(from, to, "", ""), "\n", ",") + "\nBirch,l/s" + strings.Repeat(",2", 731) + "\nSource: invented\n", "--column Alder"},
		"a ZRXP file":   {"#SANR1|*|CNAMEQ|*|CUNITm³/s|*|RINVAL-777|*|\n#LAYOUT(timestamp,value)|*|\n" + days(from, to, "20060102150405", " "), ""},
		"a page as xls": {"<html><style>td{}</style><h1>Alder</h1><table><tr><th rowspan=2>Date<th>Flow<tr><th>m&sup3;/s" + days(from, to, "<tr><td>2006-01-02</td>", "<td>") + "</table>", ""},
	})
}

func TestLayoutsOfPrices(t *testing.T) {
	from, to := date(2021, 1, 1), date(2021, 3, 1)
	rows := func(step time.Duration, format string, layouts ...string) string {
		return lines(from, to, step, func(t time.Time) string {
			utc := t.Add(5 * time.Hour)
			return strings.NewReplacer("NTH", fmt.Sprint(1+int(t.Sub(t.Truncate(day))/step)), "HOUR", fmt.Sprint(t.Hour()+1), "PART", fmt.Sprint(1+t.Minute()/15),
				"DAY", t.Format(cmp.Or(append(layouts, time.DateOnly)...)), "LOCAL", t.Format("2006-01-02T15:04"), "UTC", utc.Format("2006-01-02T15:04"), "EVE", t.Add(-day).Format(time.DateOnly),
				"END", t.Add(step).Format("2006/01/02 15:04:05"), "P", fmt.Sprint(priceAt(t))).Replace(format)
		})
	}
	across := func(step time.Duration, layout, separator string) string {
		return lines(from, to, day, func(t time.Time) string {
			return t.Format(layout) + separator + join(int(day/step), separator, func(n int) string { return fmt.Sprint(priceAt(t.Add(time.Duration(n-1) * step))) })
		})
	}
	hourly := truth(from, to, time.Hour, priceAt, history.Price)
	expectAll(t, hourly, history.Price, map[string]readCase{
		"UTC, then the local time":   {"HourUTC,HourDK,SpotPriceEUR\n" + rows(time.Hour, "UTC,LOCAL,P"), ""},
		"a zone, then no zone":       {"start,local,price\n" + rows(time.Hour, "UTCZ,LOCAL,P"), ""},
		"UTC and a local day":        {"time (GMT),market day,price\n" + rows(time.Hour, "UTC,DAY,P"), ""},
		"UTC, a day and its hour":    {"INTERVALSTARTTIME_GMT,OPR_DT,OPR_HR,LMP\n" + rows(time.Hour, "UTC-00:00,DAY,NTH,P"), ""},
		"trade, delivery and hour":   {"Handelstag;Liefertag;Stunde;Preis\n" + rows(time.Hour, "EVE;DAY;NTH;P"), ""},
		"published the day before":   {"Published,Start,Price\n" + rows(time.Hour, "EVE 13:00,LOCAL,P"), ""},
		"hours with a letter":        {"Fecha;Periodo;Precio\n" + rows(time.Hour, "DAY;HNTH;P", "02/01/2006"), ""},
		"a column for each number":   {"Fecha;" + numbered(24, ";", "%d") + "\n" + across(time.Hour, "02/01/2006", ";"), ""},
		"a column for each range":    {"Date;" + join(24, ";", func(n int) string { return fmt.Sprintf("%02d - %02d", n-1, n) }) + "\n" + across(time.Hour, "02.01.2006", ";"), ""},
		"times that end their hour":  {"Date," + join(24, ",", func(n int) string { return fmt.Sprintf("%02d:00", n%24) }) + "\n" + across(time.Hour, "2006-01-02", ","), ""},
		"a bare hour after the date": {"Date (HE),Price\n" + rows(time.Hour, "DAY HOUR,P", "01/02/2006"), ""},
		"hours down, and dates across": {"Hour," + join(59, ",", func(n int) string { return from.AddDate(0, 0, n-1).Format(time.DateOnly) }) + "\n" + join(24, "\n", func(h int) string {
			return fmt.Sprint(h, ",") + join(59, ",", func(n int) string {
				return fmt.Sprint(priceAt(from.AddDate(0, 0, n-1).Add(time.Duration(h-1) * time.Hour)))
			})
		}), ""},
		"an empty 25th hour": {"Year,Month,Day," + numbered(25, ",", "HE%02d") + "\n" + across(time.Hour, "2006,1,2", ","), ""},
		"the autumn's hour, and a mean": {"Delivery day,Hour 1,Hour 2,Hour 3A,Hour 3B," + join(21, ",", func(n int) string { return fmt.Sprint("Hour ", n+3) }) + ",Baseload\n" +
			lines(from, to, day, func(t time.Time) string {
				cells := strings.Split(join(24, ",", func(n int) string { return fmt.Sprint(priceAt(t.Add(time.Duration(n-1) * time.Hour))) }), ",")
				return t.Format("02/01/2006,") + strings.Join(slices.Insert(cells, 3, ""), ",") + ",7"
			}), ""},
	})
	expectAll(t, truth(from, to, 30*time.Minute, priceAt, history.Price), history.Price, map[string]readCase{
		"settlement periods":   {"Settlement Date,Settlement Period,Volume (MWh),Price (£/MWh)\n" + rows(30*time.Minute, "DAY,NTH,900.5,P", "02/01/2006"), ""},
		"trading periods":      {"TradingDate,TradingPeriod,Node,DollarsPerMegawattHour\n" + rows(30*time.Minute, "DAY,NTH,ABC0331,P"), ""},
		"periods, no headings": {rows(30*time.Minute, "DAY,NTH,P"), ""},
		"times that close":     {"REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE\n" + rows(30*time.Minute, "XY1,END,7000.5,P,TRADE"), ""},
		"a column for each":    {"Date," + numbered(48, ",", "Period %d") + "\n" + across(30*time.Minute, "2006-01-02", ","), ""},
	})
	expectAll(t, truth(from, to, 15*time.Minute, priceAt, history.Price), history.Price, map[string]readCase{
		"hours and their parts": {"Delivery Date,Delivery Hour,Delivery Interval,Settlement Point Price\n" + rows(15*time.Minute, "DAY,HOUR,PART,P", "01/02/2006"), ""},
		"96 periods":            {rows(15*time.Minute, "DAY;NTH;P;", "2006;01;02"), ""},
	})
}

func TestQuestionsAreTheRightOnes(t *testing.T) {
	daily := func(format string) string {
		return lines(date(2021, 1, 1), date(2021, 3, 1), day, func(t time.Time) string {
			return strings.NewReplacer("DAY", t.Format(time.DateOnly), "LATER", t.AddDate(0, 0, 9).Format(time.DateOnly), "Q", fmt.Sprint(flowOn(t))).Replace(format)
		})
	}
	monthly := func(format string) string {
		return eachMonth(date(2020, 1, 1), 12, func(m time.Time) string { return m.Format("2006-01,") + format })
	}
	for name, c := range map[string]struct{ text, flags, option, choices string }{
		"gauges, and no other quantity": {"Date,Alder (m3/s),Level (m),Wind River,Storage,Quality code\n" + daily("DAY,Q,Q,Q,Q,1"), "", "column", "Alder (m3/s)|Wind River"},
		"prices, and no volume":         {"Date,Base,Peak,Traded volume\n" + daily("DAY,Q,Q,Q"), "--kind price", "column", "Base|Peak"},
		"only a release":                {"Date,Storage (af),Release (cfs)\n" + daily("DAY,Q,Q"), "", "column", "Release (cfs)"},
		"24 gauges are no hours":        {"Date," + numbered(24, ",", "G%d") + "\n" + daily("DAY"+strings.Repeat(",Q", 24)), "", "column", numbered(24, "|", "G%d")},
		"31 gauges are no days":         {"Month," + numbered(31, ",", "site%d") + "\n" + monthly(numbered(31, ",", "%d.5")), "", "column", numbered(31, "|", "site%d")},
		"24 stations are no hours":      {"Date,Station,m3/s\n" + daily(numbered(24, "\n", "DAY,%d,%[1]d.5")), "", "where", numbered(24, "|", "Station=%d")},
		"numbered stations":             {"Date,Posto,Peak,m3/s\n" + daily("DAY,7,Q,Q\nDAY,12,1Q,2"), "--column m3/s", "where", "Posto=7|Posto=12"},
		"a short second station":        {"Date,Site,m3/s\n" + daily("DAY,A,Q") + "2021-01-01,B,1\n2021-01-02,B,1\n2021-01-03,B,1\n", "", "where", "Site=A|Site=B"},
		"a corrected day":               {"Date,m3/s,Status\n" + daily("DAY,Q,raw") + "2021-01-09,3,corrected\n", "", "repeats", "first|last"},
		"every day revised":             {"Date,Peak,m3/s\n" + daily("DAY,Q,Q") + daily("DAY,1Q,1Q"), "--column m3/s", "repeats", "first|last"},
		"two dates":                     {"Sampled,Logged,m3/s\n" + daily("DAY,LATER,Q"), "", "date-column", "Sampled|Logged"},
		"gauges under titles":           {"Alder\nDate,m3/s\n" + daily("DAY,Q") + "Birch\nDate,m3/s\n" + daily("DAY,1"), "", "table", "1|2"},
		"a unit that changes":           {"# unit: m3/s\n" + strings.Replace(daily("DAY,Q"), "2021-02-01", "# unit: cfs\n2021-02-01", 1), "", "table", "1|2"},
		"a year in another unit":        {"2020\nMonth,hm3\nJan,1\nFeb,2\n2021\nMonth,dam3\nJan,1\nFeb,2\n", "", "", ""},
		"daily volumes by month":        {"Month,Mean daily inflow (ML)\n" + monthly("5"), "", "unit", "ML/day|ML"},
		"a scale in the title":          {"All figures in thousands\nMonth,Inflow (m3)\n" + monthly("5"), "", "unit", "thousands m3|m3/s"},
		"a word left over":              {"Month,Inflow (mil. m3)\n" + monthly("5"), "", "unit", "m3/s"},
		"a word left over, in a column": {"Month,Value,Unit\n" + monthly("5,million gallons"), "", "unit", "10^6 US gal|10^6 imperial gal"},
		"cents of what":                 {"Month,Price (cents)\n" + monthly("5"), "--kind price", "unit", "ct/MWh"},
	} {
		_, err := history.Read([]history.File{file(c.text)}, optionsOf(t, c.flags))
		var values []string
		if question, ok := err.(*history.Question); ok { //nolint:errorlint // Read returns it bare
			for _, choice := range question.Choices {
				values = append(values, choice.Value)
			}
		}
		if got := strings.Join(values, "|"); err == nil || asked(err) != c.option || got != c.choices && (c.option != "unit" || !strings.HasPrefix(got, c.choices)) {
			t.Errorf("%s: got %v (%s: %s), want %s: %s", name, err, asked(err), got, c.option, c.choices)
		}
	}
	twoRows := "Month,Inflow\n,thousands\n,acre-feet\n2021-01,2\n"
	expectValues(t, mustRead(t, history.Options{Kind: history.Inflow}, file(twoRows)).Series, map[string]float64{"2021-01-01": 2 * 1.23348183754752})
}
