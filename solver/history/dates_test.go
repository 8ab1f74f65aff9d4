package history_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver/history"
)

func TestHydrologicalYears(t *testing.T) {
	for _, opening := range []time.Month{time.October, time.November, time.April} {
		from, to := date(2018, opening, 1), date(2020, opening, 1)
		// Each row has its year's number by its end and by its start, and its month's place in that year.
		rows := func(format string) string {
			return lines(from, to, day, func(t time.Time) string {
				shifted := date(t.Year(), t.Month()-opening+1, 1)
				return strings.NewReplacer("END", fmt.Sprint(shifted.Year()+1), "START", fmt.Sprint(shifted.Year()), "NTH", fmt.Sprint(int(shifted.Month())),
					"YEAR", t.Format("2006"), "MONTH", t.Format("1"), "NAME", t.Format("Jan"), "DAY", t.Format("2"), "Q", fmt.Sprint(flowOn(t))).Replace(format)
			})
		}
		t.Run(opening.String(), func(t *testing.T) {
			expectAll(t, truth(from, to, day, flowOn, history.Inflow), history.Inflow, map[string]readCase{
				"both months, no headings":   {rows("150000001,Alder,END,NTH,DAY,Q,MONTH"), "--unit m3/s"},
				"both months, named":         {"hydrological year,hydrological month,calendar month,day,m3/s\n" + rows("START,NTH,MONTH,DAY,Q"), ""},
				"counted months alone":       {"year,month,day,m3/s\n" + rows("END,NTH,DAY,Q"), ""},
				"calendar months":            {"Year,Month,Day,m3/s\n" + rows("END,MONTH,DAY,Q"), ""},
				"named months in two years":  {"Año,Mes,Día,m3/s\n" + rows("START/END,NAME,DAY,Q"), ""},
				"both years":                 {"water_year,year,month,day,m3/s\n" + rows("END,YEAR,MONTH,DAY,Q"), ""},
				"the calendar's year, first": {"year,hydro month,month,day,m3/s\n" + rows("YEAR,NTH,MONTH,DAY,Q"), ""},
			})
		})
	}
	from := date(2018, 10, 1)
	want := map[string]float64{}
	for i := range 24 {
		want[from.AddDate(0, i, 0).Format(time.DateOnly)] = float64(100 + i)
	}
	monthly := func(write func(year, nth int, month time.Time) string) string {
		return join(24, "\n", func(i int) string {
			return fmt.Sprint(write(2018+(i-1)/12, (i-1)%12+1, from.AddDate(0, i-1, 0)), ",", 99+i)
		})
	}
	counted := "Año hidrológico,Mes,hm3\n" + monthly(func(year, nth int, _ time.Time) string { return fmt.Sprintf("%d-%d,%d", year, year+1, nth) })
	across := "Water year," + numbered(12, ",", "%d") + join(24, "", func(i int) string {
		return map[int]string{1: "\n2019", 13: "\n2020"}[i] + fmt.Sprint(",", 99+i)
	})
	plain := "Year,Month,hm3\n" + monthly(func(year, _ int, m time.Time) string { return fmt.Sprint(year, m.Format(",1")) })
	expectAll(t, want, history.Inflow, map[string]readCase{
		"counted":        {counted, "--first-month 10"},
		"counted across": {across, "--first-month 10 --unit hm3"},
		"by its start":   {plain, "--year-label start"},
		"a water year":   {"WY,Month,hm3\n" + monthly(func(year, _ int, m time.Time) string { return fmt.Sprint(year+1, m.Format(",Jan")) }), ""},
		"a line above": {"Month,hm3\n" + monthly(func(year, nth int, m time.Time) string {
			return map[int]string{1: fmt.Sprintf("%d/%d\n", year, year%100+1)}[nth] + m.Format("January")
		}), ""},
	})
	for text, option := range map[string]string{counted: "first-month", across: "first-month", plain: "year-label"} {
		if _, err := history.Read([]history.File{file(text)}, optionsOf(t, "--unit hm3")); asked(err) != option {
			t.Errorf("%.30q gives %v, want a question on %s", text, err, option)
		}
	}
}

func TestNumberedHalfHoursWhenClocksChange(t *testing.T) {
	for month, c := range map[time.Month]struct{ day, periods int }{time.March: {28, 46}, time.October: {31, 50}} {
		text := "Date,Period,Price\n" + lines(date(2021, month, 1), date(2021, month+1, 1), day, func(d time.Time) string {
			if d.Day() == c.day {
				return numbered(c.periods, "\n", d.Format(time.DateOnly)+",%d,70")
			}
			return numbered(48, "\n", d.Format(time.DateOnly)+",%d,10")
		})
		want := float64(30*48*10+c.periods*70) / float64(30*48+c.periods)
		expectValues(t, mustRead(t, history.Options{Kind: history.Price, Coverage: 1}, file(text)).Series, map[string]float64{date(2021, month, 1).Format(time.DateOnly): want})
	}
}

func TestTradingDays(t *testing.T) {
	from, to := date(2020, 11, 1), date(2021, 3, 1)
	holidays := []time.Time{date(2020, 11, 26), date(2020, 12, 24), date(2020, 12, 25), date(2020, 12, 31), date(2021, 1, 1)}
	for _, closed := range [][]time.Weekday{{time.Saturday, time.Sunday}, {time.Sunday}, {time.Friday, time.Saturday}} {
		sums, counts, text := map[string]float64{}, map[string]float64{}, "Trade date,Delivery start date,Delivery end date,Wtd avg price $/MWh,Daily volume MWh\n"
		for d := from; d.Before(to); d = d.Add(day) {
			// February has lost a fortnight, which no calendar explains.
			if !slices.Contains(closed, d.Weekday()) && !slices.Contains(holidays, d) && (d.Month() != time.February || d.Day() < 5 || d.Day() > 20) {
				text += fmt.Sprintf("%s,%s,%[2]s,%v,4000\n", d.Add(-day).Format("1/2/2006"), d.Format("1/2/2006"), flowOn(d))
				sums[d.Format("2006-01")+"-01"] += flowOn(d)
				counts[d.Format("2006-01")+"-01"]++
			}
		}
		for month := range sums {
			sums[month] /= counts[month]
		}
		sums["2021-02-01"] = math.NaN()
		expectValues(t, mustRead(t, history.Options{Kind: history.Price}, file(text)).Series, sums)
	}
}

func TestHoursOfWeekdays(t *testing.T) {
	text := "Time,Price\n" + lines(date(2021, 2, 1), date(2021, 3, 1), time.Hour, func(h time.Time) string {
		if h.Weekday() == time.Saturday || h.Weekday() == time.Sunday {
			return ""
		}
		return fmt.Sprint(h.Format(time.DateTime), ",", 1+h.Hour())
	})
	expectValues(t, mustRead(t, history.Options{Kind: history.Price, Coverage: 1}, file(text)).Series, map[string]float64{"2021-02-01": 12.5})
}

func TestNumberedWeeks(t *testing.T) {
	weeks := func(lengths map[int]int) (text string) {
		for year := 2019; year <= 2021; year++ {
			text += numbered(cmp.Or(lengths[year], 52), "\n", fmt.Sprint(year, ",%d,%[1]d")) + "\n"
		}
		return text
	}
	const heading = "Year,Week,hm3\n"
	across := "Year," + numbered(52, ",", "W%d") + "\n" + join(3, "\n", func(i int) string { return fmt.Sprint(2018+i, ",", numbered(52, ",", "%d")) })
	down := "Week,2019,2020,2021\n" + numbered(52, "\n", "%d,%[1]d,%[1]d,%[1]d")
	for name, c := range map[string]struct {
		text, note string
		// first and last are the volumes of 2021's first and last weeks.
		first, last float64
	}{
		"52 in every year":       {heading + weeks(nil), "from 1 January", 1, 52},
		"53 in every year":       {heading + weeks(map[int]int{2019: 53, 2020: 53, 2021: 53}), "from 1 January", 1, 52 + 53},
		"53 in 2020":             {heading + weeks(map[int]int{2020: 53}), "ISO 8601", (3*53 + 4) / 7.0, (3*51 + 5*52) / 7.0},
		"with its year":          {"Week,hm3\n" + strings.NewReplacer("2019,", "2019-", "2020,", "2020-", "2021,", "2021-").Replace(weeks(nil)), "from 1 January", 1, 52},
		"a column for each week": {across, "from 1 January", 1, 52},
		"a column for each year": {down, "from 1 January", 1, 52},
	} {
		r, err := history.Read([]history.File{file(c.text)}, optionsOf(t, "--step week --unit hm3"))
		got := valuesOf(r.Series)
		if err != nil || !near(got["2021-01-01"], c.first, 1e-9) || !near(got["2021-12-24"], c.last, 1e-9) || !strings.Contains(strings.Join(r.Notes, " "), c.note) {
			t.Errorf("%s: got %v and %v, %v, %q", name, got["2021-01-01"], got["2021-12-24"], err, r.Notes)
		}
	}
	thirds := "Year,Month,Decade,m3/s\n2021,1,1,1\n2021,1,2,2\n2021,1,3,3\n2021,2,1,4\n"
	expectValues(t, mustRead(t, history.Options{Kind: history.Inflow}, file(thirds)).Series, map[string]float64{"2021-01-01": (10 + 20 + 33) * 0.0864, "2021-02-01": math.NaN()})
	ending := "Week ending,hm3\n" + lines(date(2021, 2, 7), date(2021, 3, 1), 7*day, func(t time.Time) string { return t.Format("2006-01-02,2") })
	expectValues(t, mustRead(t, history.Options{Kind: history.Inflow}, file(ending)).Series, map[string]float64{"2021-02-01": 7 + 14 + 21 + 28})
}
