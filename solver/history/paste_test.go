package history

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

var (
	firstQuarter = []string{"Jan", "Feb", "Mar"}
	fromJanuary  = strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec")
	fromOctober  = slices.Concat(fromJanuary[9:], fromJanuary[:9])
	pastedInflow = PasteOptions{Options: Options{Kind: Inflow}}
)

// tabbed writes rows in which spaces set the cells apart, and _ stands for a space.
func tabbed(rows ...string) string {
	return strings.NewReplacer(" ", "\t", "_", " ").Replace(strings.Join(rows, "\r\n"))
}

// monthsFrom writes a year's cells from a month on. Each holds ten times its month, plus extra.
func monthsFrom(first, extra int) string {
	cells := make([]string, 12)
	for i := range cells {
		cells[i] = fmt.Sprint(10*((first-1+i)%12+1) + extra)
	}
	return strings.Join(cells, " ")
}

func turnedText(text string) string {
	var columns [][]string
	for r, line := range strings.Split(text, "\r\n") {
		for c, cell := range strings.Split(line, "\t") {
			if c == len(columns) {
				columns = append(columns, nil)
			}
			columns[c] = append(append(columns[c], make([]string, r-len(columns[c]))...), cell)
		}
	}
	var lines []string
	for _, column := range columns {
		lines = append(lines, strings.Join(column, "\t"))
	}
	return strings.Join(lines, "\r\n")
}

func TestPastesAreReadHoweverTheyWereCopied(t *testing.T) {
	const want = "[[1.5 4] [2 5] [3 6]]"
	for name, text := range map[string]string{
		"rows":                   "1.5\t4\n2\t5\n3\t6",
		"columns":                "1,5\t2\t3\r\n4\t5\t6\r\n",
		"semicolons":             "1,5;4\n2;5\n3;6",
		"spaces":                 "Jan  1,5  4\nFeb  2,0  5\nMar  3,0  6",
		"commas and spaces":      "1.5, 2, 3\n4, 5, 6",
		"labelled rows":          "Jan\t1.5\t4\nFeb\t2\t5\nMar\t3\t6",
		"years by months":        "Year\tJan\tFeb\tMar\n1999\t1.5\t2\t3\n2000\t4\t5\t6",
		"months by years":        "\t1999\t2000\nJanuary\t1.5\t4\nFebruary\t2\t5\nMarch\t3\t6",
		"no corner":              "Jan\tFeb\tMar\n1999\t1.5\t2\t3\n2000\t4\t5\t6",
		"years alone":            "1999\t1.5\t2\t3\n2000\t4\t5\t6",
		"water years":            "1999/00\t1.5\t2\t3\n2000/01\t4\t5\t6",
		"another first month":    "Mar\tJan\tFeb\n3\t1.5\t2\n6\t4\t5",
		"a title and blank row":  "Inflows (hm3)\t\t\n\t\t\nJan\tFeb\tMar\n1.5\t2\t3\n4\t5\t6",
		"details above":          "Station\t1207\nJan\tFeb\tMar\n1.5\t2\t3\n4\t5\t6\nSource: our gauge",
		"empty first column":     "\t1.5\t4\n\t2\t5\n\t3\t6",
		"gaps in a square":       "\tJan\tFeb\tMar\n2001\t1.5\t\t3\n2002\t#N/A\t2\t-\n2003\t4\t5\t6",
		"gap codes":              "\tJan\tFeb\tMar\n2001\t1.5\t-999\t3\n2002\t-9999\t2\t#DIV/0!\n2003\t4\t5\t6",
		"three decimals":         "1,500\t4,0\n2,000\t5\n3\t6",
		"a yearly total":         "Jan\tFeb\tMar\tTotal\tYear\n1.5\t2\t3\t6.5\t1999\n4\t5\t6\t15\t2000",
		"an unheaded total":      "1999\t1.5\t2\t3\t6.5\n2000\t4\t5\t6\t15",
		"a row of means":         "Year\tJan\tFeb\tMar\n1999\t1.5\t2\t3\n2000\t4\t5\t6\nMean\t2.75\t3.5\t4.5",
		"named cases":            "\tAverage\tWet\nJan\t1.5\t4\nFeb\t2\t5\nMar\t3\t6",
		"prices beside":          "\tDry\tWet\tPrice\nJan\t1.5\t4\t70\nFeb\t2\t5\t71\nMar\t3\t6\t72",
		"headings repeated":      "Jan\tFeb\tMar\n1.5\t2\t3\nJan\tFeb\tMar\n4\t5\t6",
		"months to the right":    "Year\tDry\tWet\tMonth\n2020\t3\t6\tMar\n2020\t1.5\t4\tJan\n2020\t2\t5\tFeb",
		"a gauge and numbers":    "1207\t3\tMar\t3\t6\n1207\t1\tJan\t1.5\t4\n1207\t2\tFeb\t2\t5",
		"days beside":            "Month\tDays\tDry\tWet\nJan\t31\t1.5\t4\nFeb\t28\t2\t5\nMar\t31\t3\t6",
		"a declared gap code":    "Missing value: -1\n\tJan\tFeb\tMar\n2001\t1.5\t-1\t3\n2002\t4\t2\t6\n2003\t-1\t5\t-1",
		"months below":           "3\t1.5\t2\n6\t4\t5\nMar\tJan\tFeb",
		"a semicolon in a title": "Inflows; not checked\nJan,Feb,Mar\n1.5,2,3\n4,5,6",
		"day numbers":            "Date\thm3\n43831\t1.5\n43862\t2\n43891\t3\n43922\t9\n43952\t9\n43983\t9\n44013\t9\n44044\t9\n44075\t9\n44105\t9\n44136\t9\n44166\t9\n44197\t4\n44228\t5\n44256\t6",
		"commas":                 "Year,Jan,Feb,Mar\n1999,1.5,2,3\n2000,4,5,6",
		"quoted":                 "\"1,5\";\"4\"\n\"2\";\"5\"\n\"3\";\"6\"",
		"dated rows":             "Month\tInflow (hm3)\n2020-01\t1.5\n2020-02\t2\n2020-03\t3\n2021-01\t4\n2021-02\t5\n2021-03\t6",
		"year, month, value":     "Year;Month;hm3\n2020;1;1,5\n2020;2;2\n2020;3;3\n2021;1;4\n2021;2;5\n2021;3;6",
	} {
		if got, err := ReadPaste(text, firstQuarter, pastedInflow); err != nil || fmt.Sprint(got.Values) != want {
			t.Errorf("%s: %+v, %v; want %s", name, got, err, want)
		}
	}
	for _, text := range []string{"1,5\n2\n3", "Inflows 2020\n1,5\n2,0\n3,0\n", "1.5\t2\t3", "Month\tYear\thm3\nFeb\t2020\t2\nMar\t2020\t3\nJan\t2021\t1.5"} {
		if got, err := ReadPaste(text, firstQuarter, pastedInflow); err != nil || fmt.Sprint(got.Values) != "[[1.5] [2] [3]]" {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func TestEachPastedValueLandsOnItsMonth(t *testing.T) {
	twoYears := func(heads string, first int) string {
		return tabbed(heads, "2001 "+monthsFrom(first, 1), "2002 "+monthsFrom(first, 2))
	}
	const counting = "1 2 3 4 5 6 7 8 9 10 11 12"
	for name, c := range map[string]struct {
		text string
		// inOrder is set where only the table's order can place the values.
		inOrder bool
	}{
		"French":              {text: twoYears("Année septembre octobre novembre décembre janvier février mars avril mai juin juillet août", 9)},
		"Spanish":             {text: twoYears("Año Octubre Noviembre Diciembre Enero Febrero Marzo Abril Mayo Junio Julio Agosto Septiembre", 10)},
		"German":              {text: twoYears("Jahr Nov. Dez. Jän. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt.", 11)},
		"Portuguese":          {text: twoYears("Ano out nov dez jan fev mar abr mai jun jul ago set", 10)},
		"Jui twice":           {text: twoYears("An Avr Mai Jui Jui Aoû Sep Oct Nov Déc Jan Fév Mar", 4)},
		"initials":            {text: twoYears("WY O N D J F M A M J J A S", 10)},
		"with years":          {text: twoYears("Trace Oct-24 Nov-24 Dec-24 Jan-25 Feb-25 Mar-25 Apr-25 May-25 Jun-25 Jul-25 Aug-25 Sep-25", 10)},
		"numbers from 10":     {text: twoYears("Year 10 11 12 01 02 03 04 05 06 07 08 09", 10)},
		"numbers":             {twoYears("Année "+counting, 1), true},
		"numbers, no years":   {tabbed(counting, monthsFrom(1, 1), monthsFrom(1, 2)), true},
		"numbers as decimals": {tabbed("1.00 2.00 3.00 4.00 5.00 6.00 7.00 8.00 9.00 10.00 11.00 12.00", monthsFrom(1, 1), monthsFrom(1, 2)), true},
		"a number missing":    {twoYears("Année n/a"+counting[1:], 1), true},
		"a gap of 30 years":   {tabbed("1970 "+monthsFrom(1, 1), "2000 "+monthsFrom(1, 2)), true},
	} {
		for _, labels := range [][]string{fromJanuary, fromOctober} {
			if c.inOrder && labels[0] != "Jan" {
				continue
			}
			for _, text := range []string{c.text, turnedText(c.text), strings.ReplaceAll(c.text, "\t", ";"), strings.ReplaceAll(c.text, "\t", ",")} {
				got, err := ReadPaste(text, labels, pastedInflow)
				if err != nil {
					t.Errorf("%s, from %s: %v in %q", name, labels[0], err, text)
					continue
				}
				for at, label := range labels {
					if month := float64(slices.Index(fromJanuary, label) + 1); !slices.Equal(got.Values[at], []float64{10*month + 1, 10*month + 2}) {
						t.Errorf("%s, from %s: %s has %v in %q", name, labels[0], label, got.Values[at], text)
						break
					}
				}
			}
		}
	}
	for _, text := range []string{tabbed("2001 " + monthsFrom(1, 1)), tabbed("Année "+counting, "2001 "+monthsFrom(1, 1))} {
		if got, err := ReadPaste(text, fromJanuary, pastedInflow); err != nil || fmt.Sprint(got.Values[0], got.Values[11]) != "[11] [121]" {
			t.Errorf("one year alone: %+v, %v", got, err)
		}
	}
}

func TestAPasteGivesWhatItsFileDoes(t *testing.T) {
	heads := "Année " + strings.Join(fromJanuary, " ")
	for _, title := range []string{"Débits_mensuels_(m³/s)", "Mean_discharge_(cfs)", "Runoff_in_thousand_acre-feet", "Apports_(hm³)"} {
		text := tabbed(title, heads, "2003 "+monthsFrom(1, 1), "2004 "+monthsFrom(1, 2))
		file, err := Read([]File{{Name: "flows.txt", Data: []byte(text)}}, pastedInflow.Options)
		if err != nil {
			t.Fatal(err)
		}
		for _, text := range []string{text, turnedText(text)} {
			paste, err := ReadPaste(text, fromJanuary, pastedInflow)
			if err != nil {
				t.Fatal(err)
			}
			for i, period := range file.Series.Periods {
				if got := paste.Values[i%12][i/12]; math.Abs(got / *period.Value - 1) > 5e-6 {
					t.Errorf("%s, %s: %v, and %v from a file", title, period.Start, got, *period.Value)
				}
			}
		}
	}
}

func TestPastedUnitsAreConverted(t *testing.T) {
	// 10 m³/s is 0.864 hm³ a day.
	for _, c := range []struct {
		kind       Kind
		labels     []string
		text, want string
	}{
		{Inflow, firstQuarter, "Débits mensuels (m³/s)\n10\t10\t10", "[[26.784] [24.408] [26.784]]"},
		{Inflow, firstQuarter, "m3/s\n2003\t10\t10\t10\n2004\t10\t10\t10", "[[26.784 26.784] [24.192 25.056] [26.784 26.784]]"},
		{Inflow, []string{"Dec", "Feb"}, "l/s\tDec\tFeb\n2003/04\t10000\t10000", "[[26.784] [25.056]]"},
		{Inflow, []string{"Wet", "Dry"}, "10\t20\nUnit: m3/s", "[[157.788] [315.576]]"},
		{Inflow, []string{"W1", "W52"}, "\tW1\tW52\nFlow (m3/s)\t10\t10", "[[6.048] [6.912]]"},
		{Inflow, firstQuarter, "Jan (dam3)\tFeb (dam3)\tMar (dam3)\n1500\t2000\t0", "[[1.5] [2] [0]]"},
		{Price, firstQuarter, "Month\tInflow (m3/s)\tct/kWh\nJan\t1\t7,5\nFeb\t2\t-1\nMar\t3\t0", "[[75] [-10] [0]]"},
		{"", firstQuarter, "Evaporation (mm)\nMar\tFeb\tJan\n3\t2\t1", "[[1] [2] [3]]"},
	} {
		if got, err := ReadPaste(c.text, c.labels, PasteOptions{Options: Options{Kind: c.kind}}); err != nil || fmt.Sprint(got.Values) != c.want || got.Unit == "" {
			t.Errorf("%q: %+v, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestUnclearPastesAreAskedAbout(t *testing.T) {
	year := monthsFrom(10, 1)
	for _, c := range []struct {
		text   string
		labels []string
		option string
		answer func(*PasteOptions)
		first  string
	}{
		{"1\t2\t3\n4\t5\t6\n7\t8\t9", firstQuarter, "periods", func(o *PasteOptions) { o.Periods = "columns" }, "[1 4 7]"},
		{"1,200\t2\t3", firstQuarter, "decimal", func(o *PasteOptions) { o.Decimal = "point" }, "[1200]"},
		{"Débits mensuels\n10\t2\t3", firstQuarter, "unit", func(o *PasteOptions) { o.Unit = "m3/s" }, "[26.784]"},
		{"Runoff (mm)\n10\t2\t3", firstQuarter, "unit", func(o *PasteOptions) { o.Unit = "hm3" }, "[10]"},
		{"2020-01-01\t1\n2020-02-01\t2\n2020-03-01\t3\n2021-01-01\t4", firstQuarter, "unit", func(o *PasteOptions) { o.Unit = "hm3" }, "[1 4]"},
		{tabbed("1 2 3 4 5 6 7 8 9 10 11 12", year), fromOctober, "first-month", func(o *PasteOptions) { o.FirstMonth = 10 }, "[101]"},
		{tabbed("Water_year 1 2 3 4 5 6 7 8 9 10 11 12", "2001 "+year), fromJanuary, "first-month", func(o *PasteOptions) { o.FirstMonth = 10 }, "[11]"},
		{tabbed("X XI XII I II III IV V VI VII VIII IX", year), fromJanuary, "first-month", func(o *PasteOptions) { o.FirstMonth = 10 }, "[11]"},
	} {
		o := pastedInflow
		_, err := ReadPaste(c.text, c.labels, o)
		if question, asks := errors.AsType[*Question](err); !asks || question.Option != c.option {
			t.Errorf("%q: %v; want a question on %s", c.text, err, c.option)
		}
		c.answer(&o)
		if got, err := ReadPaste(c.text, c.labels, o); err != nil || fmt.Sprint(got.Values[0]) != c.first {
			t.Errorf("%q, answered: %+v, %v; want %s first", c.text, got, err, c.first)
		}
	}
}

func TestATitleIsNeverTakenForTheTablesUnit(t *testing.T) {
	for title, asks := range map[string]bool{
		"Inflow (Mxyz)": true, "Inflow (x 1000)": true, "Inflow (1,000)": true, "Inflow in thousands": true, "Inflow (barrels/day)": true, "Inflow (GWh)": true,
		"Lake Inflows (1991-2000)": false, "Serre-Ponçon (Durance)": false, "Inflows, 2000 to 2020 (provisional)": false, "Natural inflow in million cubic metres": false,
	} {
		got, err := ReadPaste(title+"\n1\t2\t3", firstQuarter, pastedInflow)
		if question, asked := errors.AsType[*Question](err); asked != asks || asked && question.Option != "unit" || !asks && (err != nil || got.Values[0][0] != 1) {
			t.Errorf("%q: %+v, %v", title, got, err)
		}
	}
}

func TestAPastedRecordIsLookedAtAsAFileIs(t *testing.T) {
	rows := []string{"Year " + strings.Join(fromJanuary, " ")}
	for year := 2001; year <= 2005; year++ {
		rows = append(rows, fmt.Sprint(year, " ", monthsFrom(1, year%7)))
	}
	padded := tabbed(append(rows, "2006 11 21 31 41 51 61 71 81 0 0 0 0")...)
	if got, err := ReadPaste(padded, fromJanuary, pastedInflow); err != nil || len(got.Values[7]) != 6 || len(got.Values[8]) != 5 {
		t.Errorf("zeros for the months to come: %+v, %v", got, err)
	}
	rows[3] = "2003 11 21 31 41000 51000 61000 71 81 91 101 111 121"
	if got, err := ReadPaste(tabbed(rows...), fromJanuary, pastedInflow); err != nil || !strings.Contains(strings.Join(got.Notes, " "), "April 2003 to June 2003") {
		t.Errorf("a slip of unit: %+v, %v", got, err)
	}
}

func TestBadPastesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		strings.Repeat("1\n", 3<<20):                             "up to 4 MB",
		strings.Repeat("1\n", 600) + strings.Repeat("1\t", 1000): "up to 500000 cells",
		"1\t2\t3\t7":                         "needs 3",
		"1\t2\t3\n4\t5x\t6":                  `line 2: "5x" is not a number`,
		"1\t\t3\n4\t\t6":                     "no value for Feb",
		"words\nonly":                        "no numbers",
		"":                                   "no numbers",
		"2001\t1\t2\n2002\t3\t4\n2003\t5\t6": "needs 3",
		"Apr\tMay\tJun\n1\t2\t3":             `"Apr" would land on Jan`,
		"Okt\tNov\tDez\n1\t2\t3":             `"Okt" would land on Jan`,
		"120 150\n130 160\n140 170":          "thousands",
		"Jan Feb Mar\n1 2 3\n4 6":            "line 3 has too few",
		"Jan,Feb,Mar\n1,5,2,3":               "line 2 has 4 fields",
		"Jan\tFeb\tMar\n1\t2\t3\nPrices\nJan\tFeb\tMar\n70\t71\t72":     "line 3 seems to start another table",
		"Site\tYear\tJan\tFeb\tMar\nA\t2001\t1\t2\t3\nB\t2001\t4\t5\t6": "2001 comes twice",
	} {
		if got, err := ReadPaste(text, firstQuarter, pastedInflow); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q: %+v, %v; want %q", text, got, err, want)
		}
	}
}

func TestCalendarOf(t *testing.T) {
	weekly := Labels(solver.History{StartMonth: 10, Inflow: solver.Series{Step: "week"}})
	for want, labels := range map[string][]string{
		"0 true": fromJanuary, "9 true": slices.Concat([]string{"Ocober"}, fromOctober[1:]), "39 true": weekly,
		"0 false": slices.Concat(fromJanuary[:6], fromOctober[6:]),
	} {
		if got := fmt.Sprint(CalendarOf(labels)); got != want {
			t.Errorf("%q: %s, want %s", labels, got, want)
		}
	}
}
