package history_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/history"
)

func questionOf(t *testing.T, flags string, f history.File) *history.Question {
	t.Helper()
	_, err := history.Read([]history.File{f}, optionsOf(t, flags))
	question, asks := errors.AsType[*history.Question](err)
	if !asks {
		t.Fatalf("%.60q: got %v, want a question", f.Data, err)
	}
	return question
}

func expectJanuary(t *testing.T, r *history.Reading, want float64) {
	t.Helper()
	first := r.Series
	first.Periods = first.Periods[:1]
	expectValues(t, first, map[string]float64{"2021-01-01": want})
}

func TestAPricePerPowerIsAskedAbout(t *testing.T) {
	for head, want := range map[string]float64{
		"Date;Price (€/MW)": 5, "Date;EUR/MW/h": 5, "Date;Price per megawatt": 5, "Date;Preis (EUR/kW)": 5000, "Reserve €/MW\nDate;Price": 5,
	} {
		f, o := january(head, "5", ""), optionsOf(t, "--kind price")
		question := questionOf(t, "--kind price", f)
		if o.Unit = question.Choices[0].Value; question.Option != "unit" || !strings.Contains(question.Cause, "capacity") {
			t.Errorf("%q: got %v", head, question)
		}
		expectValues(t, mustRead(t, o, f).Series, map[string]float64{"2021-01-01": want})
	}
}

func TestASumOfDailyFlowsIsAskedAbout(t *testing.T) {
	for head, want := range map[string][2]float64{
		"Month;Sum of daily flows (m3/s)":                {26.784, 830.304},
		"Somme des débits journaliers\nMois;Débit (l/s)": {0.026784, 0.830304},
		"Month;Total of daily flows (ML/day)":            {0.31, 9.61},
	} {
		f, o := file(head+"\n2021-01;310\n2021-02;280\n"), optionsOf(t, "")
		for i, choice := range questionOf(t, "", f).Choices {
			o.Unit = choice.Value
			expectJanuary(t, mustRead(t, o, f), want[i])
		}
	}
	expectValues(t, mustRead(t, optionsOf(t, ""), january("Date;Sum of daily flows (m3/s)", "10", "")).Series, map[string]float64{"2021-01-01": 26.784})
}

func TestOnlyRowsOfTheQuantityAreOffered(t *testing.T) {
	long := func(head string, series ...string) history.File {
		text := head + "\n"
		for month := 1; month <= 6; month++ {
			for _, cells := range series {
				text += fmt.Sprintf("2021-%02d;%s.%d\n", month, cells, month)
			}
		}
		return file(text)
	}
	r := mustRead(t, optionsOf(t, ""), long("Month;Parameter;Unit;Value", "Level;m;720", "Storage;hm3;500", "Inflow;hm3;10"))
	if expectJanuary(t, r, 10.1); !strings.Contains(fmt.Sprint(r.Notes), "Only the rows with") {
		t.Errorf("the notes are %v", r.Notes)
	}
	for want, f := range map[string]history.File{
		"Parameter=Inflow Parameter=Outflow": long("Month;Parameter;Value", "Level;720", "Inflow;10", "Outflow;8"),
		"Parameter=Outflow":                  long("Month;Parameter;Value", "Level;720", "Outflow;8"),
		"Station=Power Station=Upper":        long("Month;Station;Value", "Power;7", "Upper;8"),
		"Station=A Station=B":                long("Month;Station;Parameter;Value", "A;Level;720", "A;Flow;8", "B;Level;300", "B;Flow;5"),
	} {
		var got []string
		for _, choice := range questionOf(t, "", f).Choices {
			got = append(got, choice.Value)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestCellsMayCarryTheirUnit(t *testing.T) {
	for _, c := range []struct {
		flags string
		file  history.File
		want  float64
	}{
		{"--kind price", january("Date;Price", "25.3 ct/kWh", ""), 253},
		{"--kind price", january("Date;Price", "€25.3/MWh", ""), 25.3},
		{"", january("Date;Level;Value", "720.5 m;12,5 m³/s", ""), 33.48},
		{"", file("Date,Flow\n2021-01,12.5 m³/s\n2021-02,11m3/s\n2021-03,NA\n"), 33.48},
		{"", file("2021-01\t12.5 m³/s\n2021-02\t11 m³/s\n"), 33.48},
		{"", file("Year;Jan;Feb;Mar;Apr;May;Jun;Jul;Aug;Sep;Oct;Nov;Dec\n2021" + strings.Repeat(";7 hm3", 12) + "\n"), 7},
		{"", january("Date;Unit;Flow", "1000 m3;1000", ""), 31},
	} {
		t.Run(fmt.Sprintf("%.50s", c.file.Data), func(t *testing.T) { expectJanuary(t, mustRead(t, optionsOf(t, c.flags), c.file), c.want) })
	}
	for text, want := range map[string]string{
		"Date;Flow\n2021-01;12 m3/s\n2021-02;900 l/s\n":       "not all the same",
		"Date;Flow\n2021-01;12\n2021-02;9 l/s\n2021-03;8 l/s": "not all the same",
		"Date;Flow (l/s)\n2021-01;12 m3/s\n2021-02;9 m3/s\n":  "its cells say m3/s",
		"Date;Flow\n2021-01;12 buckets\n2021-02;9 buckets\n":  "no known unit of inflow",
	} {
		if _, err := history.Read([]history.File{file(text)}, optionsOf(t, "")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
	for _, text := range []string{
		"720.5 m\t0 hm³\t200 ha\n780 m\t1250 hm³\t2820 ha\n", "720.5 m 0 hm3 2 km2\n780 m 1250 hm3 28.2 km2\n",
		"Level;Storage (hm3);Area (km2)\n720.5 m;0;2\n780 m;1250;28.2\n",
	} {
		if r, err := history.ReadLevels(file(text), history.LevelOptions{}); err != nil || fmt.Sprint(r.Table) != "[{720.5 0 2} {780 1250 28.2}]" {
			t.Errorf("%q: got %v, %v", text, r.Table, err)
		}
	}
	labels := strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec")
	p, err := history.ReadPaste(strings.Join(labels, "\t25.3 ct/kWh\n")+"\t2 ct/kWh\n", labels, history.PasteOptions{Options: optionsOf(t, "--kind price")})
	if err != nil || p.Values[0][0] != 253 || p.Values[11][0] != 20 {
		t.Errorf("got %v, %v", p, err)
	}
}
