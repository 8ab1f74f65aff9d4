package form

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

func outlookForm(t *testing.T) *Form {
	t.Helper()
	return formOf(t, parseFile(t, "testdata/outlook.json"))
}

func TestStartFromNowIsClosedUntilItIsUsed(t *testing.T) {
	for name, want := range map[string]bool{"plant": false, "outlook": true, "season": true, "bulletin": true} {
		if got := isOpen(edit(t, formOf(t, parseFile(t, "testdata/"+name+".json"))), "now"); got != want {
			t.Errorf("%s: open is %v", name, got)
		}
	}
}

func TestThePeriodAndTheDateCompleteEachOther(t *testing.T) {
	for _, c := range []struct {
		record, month, period, date string
		stage                       int
		want                        string
	}{
		{monthlyRecord, "1", "3", "2027", 3, "2027-04-01"},
		{monthlyRecord, "10", "6", "2027", 6, "2027-04-01"},
		{monthlyRecord, "10", "", "15 April 2027", 6, "2027-04-15"},
		{monthlyRecord, "1", "", "1.4.2027", 3, "2027-04-01"},
		{monthlyRecord, "1", "0", "", 0, ""},
		{weeklyRecord, "1", "13", "2028", 13, "2028-04-02"},
		{weeklyRecord, "1", "", "2028-12-31", 51, "2028-12-31"},
	} {
		f := edit(t, withRecord(t, c.record), startMonthField, c.month, "demands[0].on", "")
		now := instanceOf(t, edit(t, f, nowField, "on", nowStageField, c.period, nowDateField, c.date, "now.storage", "9")).Now
		if now.Stage != c.stage || now.Date != c.want {
			t.Errorf("%+v: got stage %d and %q", c, now.Stage, now.Date)
		}
	}
}

func TestDatesFallInTheReadersWeeks(t *testing.T) {
	c := calendar{periods: weeks}
	for day := time.Date(2028, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() < 2030; day = day.AddDate(0, 0, 1) {
		want := history.Summarize(solver.Series{Step: "week", Periods: []solver.Period{{Start: day.Format(time.DateOnly)}}}).First
		if got := c.firstDay(c.holding(day), day.Year()).Format("2 Jan 2006"); got != want {
			t.Fatalf("%v falls in the week of %s, want %s", day, got, want)
		}
	}
}

func TestWhatIsUnseenGoesWithThePeriod(t *testing.T) {
	for _, c := range []struct {
		changes        []string
		past, previous bool
	}{
		{[]string{"now.storage", "40", nowDateField, "2027-04-05", "guarantees[0].probability", "80 %"}, true, true},
		{[]string{nowStageField, "4", nowDateField, "2027"}, false, false},
		{[]string{nowDateField, "2028"}, false, false},
		{[]string{startMonthField, "2"}, false, false},
		{[]string{"guarantees[0].on", ""}, true, false},
	} {
		now := instanceOf(t, edit(t, outlookForm(t), c.changes...)).Now
		if (now.Past != nil) != c.past || (now.MadeOn != "") != c.past || (now.Previous != nil) != c.previous {
			t.Errorf("%q: got %+v", c.changes, now)
		}
	}
}

func TestAMissStaysWithItsPromise(t *testing.T) {
	for _, c := range []struct {
		changes []string
		want    []int
	}{
		{[]string{"guarantees[0].on", ""}, []int{0, 1}},
		{[]string{"guarantees[1].on", ""}, []int{1}},
		{[]string{"demands[0].probability", "90 %"}, []int{1, 3}},
		{[]string{"demands[0].probability", "90 %", "demands[0].rank", "3"}, []int{1, 2}},
		{[]string{"demands[1].probability", ""}, []int{1}},
	} {
		if got := instanceOf(t, edit(t, edit(t, outlookForm(t), c.changes...))).Now.Failed; !slices.Equal(got, c.want) {
			t.Errorf("%q: got %v, want %v", c.changes, got, c.want)
		}
	}
	back := edit(t, edit(t, edit(t, outlookForm(t), "guarantees[1].on", ""), "guarantees[1].on", "on"))
	if got := instanceOf(t, back).Now.Failed; !slices.Equal(got, []int{1, 2}) {
		t.Errorf("switched off and on again: %v", got)
	}
}

func withSeason(t *testing.T, changes ...string) *Form {
	t.Helper()
	return edit(t, edit(t, outlookForm(t), forecastGivenField, typedSeason, seasonFromField, "3", seasonToField, "6", exceedancePath+".volume", "60; 100; 140"), changes...)
}

func TestNowAndTheSeasonKeepTheirTimeOfYear(t *testing.T) {
	november := []string{nowStageField, "10", nowDateField, "", seasonFromField, "15", seasonToField, "18"}
	for _, c := range []struct {
		typed, changes []string
		want           [3]int
	}{
		{nil, []string{startMonthField, "10"}, [3]int{6, 6, 9}},
		{nil, []string{startMonthField, "6"}, [3]int{10, 10, 13}},
		{[]string{nowStageField, "5", nowDateField, ""}, []string{startMonthField, "5"}, [3]int{1, -1, 2}},
		{november, []string{startMonthField, "10"}, [3]int{1, 6, 9}},
		// 1 April is in the week of 26 March. The season runs from the week of 2 April to that of 23 July.
		{nil, []string{inflowRecordField, weeklyRecord}, [3]int{12, 13, 29}},
		{[]string{nowDateField, ""}, []string{inflowRecordField, weeklyRecord}, [3]int{13, 13, 29}},
		{november, []string{inflowRecordField, weeklyRecord, startMonthField, "10"}, [3]int{4, 26, 42}},
	} {
		f := withSeason(t, c.typed...)
		changed := edit(t, f, c.changes...)
		in := instanceOf(t, changed)
		if got := [3]int{in.Now.Stage, *in.Forecast.Season.From, *in.Forecast.Season.To}; got != c.want {
			t.Errorf("%q then %q: got %v, want %v", c.typed, c.changes, got, c.want)
		}
		before, back := instanceOf(t, f), instanceOf(t, edit(t, changed, startMonthField, "", inflowRecordField, monthlyRecord))
		if !reflect.DeepEqual(back.Now, before.Now) || !reflect.DeepEqual(back.Forecast, before.Forecast) {
			t.Errorf("%q and back: %s", c.changes, asJSON(t, back))
		}
	}
}

func TestRecentInflowsKeepTheirFlow(t *testing.T) {
	// January, February and March brought 1, 2 and 3 a day. The week of 29 January has three days of the first.
	byWeeks := edit(t, withSeason(t), inflowRecordField, weeklyRecord)
	now := instanceOf(t, byWeeks).Now
	if want := []float64{7, 7, 7, 7, 11, 14, 14, 14, 18, 21, 21, 21}; !slices.Equal(now.RecentInflows, want) {
		t.Errorf("the inflows became %v", now.RecentInflows)
	}
	if got := now.RecentPrices; len(got) != 8 || got[0] != 80 || got[7] != 72.5 {
		t.Errorf("the prices became %v", got)
	}
	byMonths := edit(t, edit(t, byWeeks, recentInflowsField, "14; 14"), inflowRecordField, monthlyRecord)
	if got := instanceOf(t, byMonths).Now.RecentInflows; !slices.Equal(got, []float64{62}) {
		t.Errorf("two weeks of March became %v", got)
	}
}

func TestChancesAreReadAsPeopleListThem(t *testing.T) {
	for _, text := range []string{"90 %; 50 %; 10 %", "90% 50% 10%", "90 %, 50 %, 10 %", "0,9; 0,5; 0,1;", "0.9, 0.5, 0.1", "90\t50\t10"} {
		got := instanceOf(t, withSeason(t, exceedancePath+".probability", text)).Forecast.Season.Exceedance
		if want := []solver.Exceedance{{Probability: 0.9, Volume: 60}, {Probability: 0.5, Volume: 100}, {Probability: 0.1, Volume: 140}}; !slices.Equal(got, want) {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestMistakesAboutNowStandBesideTheirControls(t *testing.T) {
	for _, c := range []struct {
		changes     []string
		field, want string
	}{
		{[]string{nowStageField, "", nowDateField, "2027"}, nowStageField, "Choose the month"},
		{[]string{nowStageField, "12"}, nowStageField, "outside the study's year"},
		{[]string{nowStageField, "4"}, nowStageField, "another month, that of Apr"},
		{[]string{seasonToField, "2"}, seasonToField, "a year later"},
		{[]string{nowDateField, "4/1/2027"}, nowDateField, "year first"},
		{[]string{nowDateField, "2027-02-30"}, nowDateField, "not a year or a date"},
		{[]string{exceedancePath + ".volume", "60; 100"}, exceedancePath + ".volume", "3 chances and 2 volumes"},
		{[]string{forecastGivenField, "", upload.ForecastField, upload.Unread}, upload.ForecastField, "has not been read"},
		{[]string{upload.ForwardField, `{"periods": [`}, upload.ForwardField, "did not arrive whole"},
	} {
		f := withSeason(t, c.changes...)
		if _, ok := f.Instance(); ok || !strings.Contains(errorsAt(f)[c.field], c.want) {
			t.Errorf("%q: got %v", c.changes, errorsAt(f))
		}
	}
}

func TestTheSolversFaultsAboutNowFindTheirControls(t *testing.T) {
	traces, season := outlookForm(t), withSeason(t)
	for _, c := range []struct {
		form         *Form
		path, target string
	}{
		{traces, "now.level", "f-now-storage"}, {traces, "now.stage", "f-now-stage"}, {traces, "now.date", "f-now-date"},
		{traces, "now.failed[1]", "now-missed"}, {traces, "now.recent_inflows[2]", "f-now-recent-inflows"}, {traces, "now", "now-state"},
		{traces, "forecast.traces[1][2]", "f-forecast"}, {traces, "forecast.season.exceedance[0].volume", "f-forecast"},
		{traces, "history.forward_prices.periods[0].value", "f-history-forward-prices"},
		{season, "forecast.season.to", "f-forecast-season-to"},
		{season, "forecast.season", "season"},
		{season, "forecast.season.exceedance[1].probability", "f-forecast-season-exceedance-probability"},
		{season, "forecast.season.exceedance[1].volume", "f-forecast-season-exceedance-volume"},
	} {
		f := edit(t, c.form)
		f.Reject(solver.FieldErrors{{Field: c.path, Message: "Wrong."}})
		if got := f.View().Problems; len(got) != 1 || got[0].Target != c.target {
			t.Errorf("%s: got %v", c.path, got)
		}
	}
}

func TestUndatedMonthsAreNotTakenForWeeks(t *testing.T) {
	in := parseFile(t, "testdata/outlook.json")
	in.Forecast = &solver.Forecast{Traces: [][]float64{{1, 2}, {3, 4}}}
	instanceOf(t, edit(t, formOf(t, in), startMonthField, "10"))
	f := edit(t, formOf(t, in), inflowRecordField, weeklyRecord)
	if _, ok := f.Instance(); ok || !strings.Contains(errorsAt(f)[upload.ForecastField], "a year of 12 periods") {
		t.Errorf("got %v", errorsAt(f))
	}
}
