package history_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestGapCodes(t *testing.T) {
	// The code stands on 10 and 11 January, and on all of February.
	record := func(above, code, below string) history.File {
		return file(above + "\nDate;Value\n" + lines(date(2021, 1, 1), date(2021, 3, 1), day, func(t time.Time) string {
			if t.Month() == time.February || t.Day() == 10 || t.Day() == 11 {
				return t.Format("2006-01-02;") + code
			}
			return fmt.Sprint(t.Format("2006-01-02;"), flowOn(t))
		}) + below)
	}
	mean := 24 + (31*16-21)/29.0/4
	for _, c := range [][3]string{
		{"# missing values are indicated by -5", "-5"}, {"NODATA_value 0", "0"}, {"0 = no data", "0.0"}, {"Valeur manquante : 50,0", "50"}, {"Fehlwert: 55", "55"}, {"missing = 3", "3"}, {"Missing values: 500", "500"},
		{"Sin dato = -8", "-8"}, {"Falhas são marcadas por 100", "100"}, {"#RINVAL1.5|*|", "1.5"}, {"", "-2", "Lücken sind mit -2 gekennzeichnet"},
		{"", "9999"}, {"", "8888.8"}, {"", "-777"}, {"", "32767"}, {"", "9.96921e+36"}, {"", "-32768"},
	} {
		expectValues(t, mustRead(t, optionsOf(t, "--kind price"), record(c[0], c[1], c[2])).Series, map[string]float64{"2021-01-01": mean, "2021-02-01": math.NaN()})
	}
	for _, code := range []string{"-1", "-28.29", "-9.99", "-100", "999.9"} {
		expectValues(t, mustRead(t, optionsOf(t, "--unit m3/s"), record("", code, "")).Series, map[string]float64{"2021-01-01": mean * 31 * 0.0864, "2021-02-01": math.NaN()})
	}
	// Counts of gaps are no codes, and a market's floor is a price.
	for _, c := range [][2]string{{"Number of missing values: 30", "30"}, {"Missing: 0 %", "5"}, {"Gaps: 12", "12"}, {"Quality: 1 = good, 9 = missing", "9"}, {"", "-500"}, {"", "-1"}} {
		if got := valuesOf(mustRead(t, optionsOf(t, "--kind price"), record(c[0], c[1], "")).Series)["2021-02-01"]; fmt.Sprint(got) != c[1] {
			t.Errorf("%q: February is %v", c, got)
		}
	}
}

// dailyRiver writes a daily record of a noisy seasonal flow, changed by edit.
func dailyRiver(years int, edit func(t time.Time, flow float64) float64) history.File {
	random, noise := rand.New(rand.NewPCG(7, 7)), 0.0
	return file(header + lines(date(2001, 1, 1), date(2001+years, 1, 1), day, func(t time.Time) string {
		noise = 0.95*noise + 0.15*random.NormFloat64()
		return fmt.Sprintf("%s,%.4f", t.Format(time.DateOnly), edit(t, 20*math.Exp(noise+math.Cos(float64(t.YearDay()-60)/58.1))))
	}))
}

func during(from, to time.Time, change func(float64) float64) func(time.Time, float64) float64 {
	return func(t time.Time, flow float64) float64 {
		if !t.Before(from) && t.Before(to) {
			return change(flow)
		}
		return flow
	}
}

func times(factor float64) func(float64) float64 {
	return func(v float64) float64 { return v * factor }
}

func TestWarningsNameTheirDates(t *testing.T) {
	end := date(2007, 1, 1)
	for name, c := range map[string]struct {
		edit func(time.Time, float64) float64
		want string
	}{
		"ten days in litres": {during(date(2003, 5, 10), date(2003, 5, 20), times(1000)), "scale 2003-05-10 2003-05-19"},
		"a year too small":   {during(date(2002, 1, 1), date(2003, 1, 1), times(0.01)), "scale 2002-01-01 2002-12-31"},
		"a month in litres":  {during(date(2003, 2, 1), date(2003, 3, 1), times(1000)), "scale 2003-02-01 2003-02-28"},
		"a new unit":         {during(date(2005, 3, 1), end, times(1000)), "scale 2005-03-01 2006-12-31"},
		"an old unit":        {during(date(2001, 1, 1), date(2003, 7, 1), times(0.001)), "scale 2001-01-01 2003-06-30"},
		"one mistyped day":   {during(date(2004, 3, 3), date(2004, 3, 4), times(1e4)), "code 2004-03-03 2004-03-03"},
		"a code of its own":  {during(date(2004, 3, 3), date(2004, 3, 5), func(float64) float64 { return 123456 }), "code 2004-03-03 2004-03-04"},
		"a lake's level":     {func(_ time.Time, flow float64) float64 { return 1200 + 5*math.Log(flow) }, "quantity 2001-01-01 2006-12-31"},
		"zeros in a dry land": {func(t time.Time, flow float64) float64 {
			return during(date(2006, 2, 1), end, times(0))(t, max(flow-8, 0))
		}, "code 2006-02-01 2006-12-31"},
	} {
		r := mustRead(t, optionsOf(t, ""), dailyRiver(6, c.edit))
		if got := warningsOf(r); !strings.HasPrefix(got, c.want) || strings.Count(got, "\n") != 1 {
			t.Errorf("%s: got %q, want only %s", name, got, c.want)
		}
	}
}

func TestRiversThatRunDryRaiseNoAlarm(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	wadi := 0.0
	for name, edit := range map[string]func(time.Time, float64) float64{
		"every summer": func(_ time.Time, flow float64) float64 { return max(flow-15, 0) },
		"to a trickle": func(_ time.Time, flow float64) float64 { return max(flow-15, 0.001) },
		"frozen, to the end of the record": func(t time.Time, flow float64) float64 {
			return map[bool]float64{true: flow}[t.Month() > time.February && t.Month() < time.November]
		},
		"but for floods": func(time.Time, float64) float64 {
			if wadi *= 0.3; random.IntN(60) == 0 {
				wadi += math.Exp(2 * random.NormFloat64())
			}
			return wadi
		},
		"for the first time": func(t time.Time, flow float64) float64 {
			return flow * math.Exp(-max(t.Sub(date(2006, 6, 1)).Hours(), 0)/200)
		},
		"with net losses": func(_ time.Time, flow float64) float64 { return math.Round(flow - 8) },
	} {
		text := dailyRiver(6, edit)
		for _, step := range []string{"month", "week"} {
			r := mustRead(t, optionsOf(t, "--step "+step), text)
			if s := history.Summarize(r.Series); warningsOf(r) != "" || len(s.Gaps) > 0 || r.Columns[0].Values != 2191 {
				t.Errorf("%s, by %s: gaps %q, notes %q, warnings %s", name, step, s.Gaps, r.Notes, warningsOf(r))
			}
		}
	}
}

func TestWhatTheFileCallsItsValues(t *testing.T) {
	for text, says := range map[string]string{
		"Fecha,Volumen embalsado (hm3)\n" + winter("{2006-01-02},Q"):                       "the heading",
		"Datum,Parameter,Wert\n" + winter("{2006-01-02},Wasserstand,Q"):                    "every row",
		"Daily reservoir storage\nDate,Value\n" + winter("{2006-01-02},Q"):                 "the title",
		"Date,Cote (m),Volume (hm3)\n" + winter("{2006-01-02},812.5,Q"):                    "beside a level",
		"Date,Cumulative inflow\n" + winter("{2006-01-02},Q"):                              "running total",
		"Date,Inflow to storage\n" + winter("{2006-01-02},Q"):                              "",
		"Elevation: 1200 m\nDate,Site,Value\n" + winter("{2006-01-02},Alder Storage,Q"):    "",
		"Storage and inflow report\nDate,Quantity,Value\n" + winter("{2006-01-02},FLOW,Q"): "",
	} {
		if got := warningsOf(mustRead(t, optionsOf(t, "--unit hm3"), file(text))); !strings.Contains(got, says) || says == "" && got != "" {
			t.Errorf("%.40q: got %q, want %q", text, got, says)
		}
	}
}

func TestWarningsReachTheFit(t *testing.T) {
	// One is carried by the series through JSON, and the others are worked out from its values.
	prices := mustRead(t, optionsOf(t, "--kind price"), file("Time,Price\n"+lines(date(2021, 1, 1), date(2022, 1, 1), time.Hour, func(t time.Time) string {
		return map[bool]string{true: t.Format(time.DateTime) + ",50"}[t.Hour() != 3]
	}))).Series
	var h solver.History
	if data, err := json.Marshal(prices); err != nil || json.Unmarshal(data, &h.Price) != nil {
		t.Fatal(err)
	}
	h.Inflow = mustRead(t, optionsOf(t, ""), dailyRiver(6, func(_ time.Time, flow float64) float64 { return flow })).Series
	*h.Inflow.Periods[14].Value *= 1000
	for _, p := range h.Inflow.Periods[69:] {
		*p.Value = 0
	}
	fitted, err := history.Fit(h)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"inflow of March 2002 is about", "inflow of October 2006 to December 2006 is zero", "price of January 2021 to December 2021 lacks the same hours every day: 03:00 to 04:00"} {
		if !slices.ContainsFunc(fitted.Warnings, func(w string) bool { return strings.Contains(w, want) }) {
			t.Errorf("no warning has %q: %q", want, fitted.Warnings)
		}
	}
}

// Whatever one function returns, the others must take: here, short and odd records in every setting.
func TestResultsCanBePassedOn(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	series := func(kind string) solver.Series {
		spread := []float64{0, 1, 1e6}[random.IntN(3)]
		text := "Month,Value\n" + eachMonth(date(2000, time.Month(1+random.IntN(12)), 1), []int{1, 12, 13, 25, 40, 70}[random.IntN(6)], func(m time.Time) string {
			return fmt.Sprint(m.Format("2006-01,"), math.Round(spread*(random.NormFloat64()+1)))
		})
		r, _ := history.Read([]history.File{file(text)}, optionsOf(t, "--kind "+kind+map[string]string{"inflow": " --unit hm3"}[kind]))
		history.Summarize(r.Series)
		history.Warnings(r.Series)
		return r.Series
	}
	fits := 0
	for range 40 {
		h := solver.History{Inflow: series("inflow"), Price: series("price"), Regimes: random.IntN(4), StartMonth: random.IntN(13), PriceLevels: random.IntN(3)}
		fitted, err := history.Fit(h)
		if err != nil {
			continue
		}
		if fits++; fits%4 == 0 {
			fitted.HoldOut(0, 2).Compare()
		}
		for _, fold := range [][2]int{{0, 1}, {0, 2}, {1, 2}, {5, 2}, {0, 0}, {-1, 3}} {
			refit := fitted.HoldOut(fold[0], fold[1]).HoldOut(fold[0], fold[1])
			if len(refit.Years(1)) > len(fitted.Years(1)) || len(refit.Hours()) != len(history.Labels(h)) {
				t.Errorf("fold %v has other years or stages than its fit", fold)
			}
		}
	}
	if fits < 10 {
		t.Errorf("only %d records could be fitted", fits)
	}
}

func TestTheExamplesRaiseNoAlarm(t *testing.T) {
	records := 0
	for _, example := range study.Examples() {
		if h := example.Instance.History; h != nil {
			records++
			if got := slices.Concat(history.Warnings(h.Inflow), history.Warnings(h.Price)); len(got) > 0 {
				t.Errorf("%s: %v", example.Slug, got)
			}
		}
	}
	if records == 0 {
		t.Error("no example has records")
	}
}
