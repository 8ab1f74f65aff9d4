package history_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

func TestTheYearsThatCountFitAsARecordOfThemAlone(t *testing.T) {
	whole := river(40, 0.6, 1)
	for name, c := range map[string]struct {
		start, first, last int
		// from and end count the months that are kept, from January 1901.
		from, end int
	}{
		"both":                       {1, 1911, 1930, 120, 360},
		"the first alone":            {1, 1911, 0, 120, 480},
		"the last alone":             {1, 0, 1930, 0, 360},
		"one year":                   {1, 1911, 1911, 120, 132},
		"from October":               {10, 1911, 1930, 129, 369},
		"from October, the ends too": {10, 1900, 1940, 0, 480},
	} {
		t.Run(name, func(t *testing.T) {
			got := mustFit(t, solver.History{Inflow: whole, Price: market(), StartMonth: c.start, FirstYear: c.first, LastYear: c.last})
			want := mustFit(t, solver.History{Inflow: solver.Series{Periods: whole.Periods[c.from:c.end]}, Price: market(), StartMonth: c.start})
			for part, pair := range map[string][2]any{
				"stages": {got.Stages, want.Stages}, "warnings": {got.Warnings, want.Warnings}, "comparison": {got.Compare(), want.Compare()},
				"years": {got.Years(0), want.Years(0)}, "refit": {got.HoldOut(0, 4).Stages, want.HoldOut(0, 4).Stages},
			} {
				if !reflect.DeepEqual(pair[0], pair[1]) {
					t.Errorf("the %s differ", part)
				}
			}
		})
	}
}

func TestAYearCountsWholeByTheYearItStartsIn(t *testing.T) {
	weekly := solver.Series{Step: "week"}
	for i := range 52 * 10 {
		_, month, day := date(2001, time.January, 1+7*(i%52)).Date()
		weekly.Periods = append(weekly.Periods, solver.Period{Start: date(1901+i/52, month, day).Format(time.DateOnly), Value: new(10 + float64(i%7))})
	}
	for _, inflow := range []solver.Series{river(10, 0.6, 1), weekly} {
		var names []string
		for _, year := range mustFit(t, solver.History{Inflow: inflow, Price: market(), StartMonth: 10, FirstYear: 1903, LastYear: 1905}).Years(0) {
			names = append(names, year.Name)
		}
		if got := strings.Join(names, " "); got != "1903/04 1904/05 1905/06" {
			t.Errorf("step %q: got %s", inflow.Step, got)
		}
	}
}

func TestYearsThatCannotCountAreRefused(t *testing.T) {
	inflow := river(40, 0.6, 1)
	inflow.Periods[12*20+2].Value = nil
	for _, c := range []struct {
		start, first, last int
		field, says        string
	}{
		{1, 1930, 1920, "last_year", "1920, comes before the first, 1930"},
		{1, 1941, 0, "first_year", "runs from Jan 1901 to Dec 1940"},
		{1, 1900, 0, "first_year", "outside"},
		{1, 21, 1930, "first_year", "The year 21 is outside"},
		{1, 1930, 40, "last_year", "The year 40 is outside"},
		{1, -1, 0, "first_year", "outside"},
		{1, 0, math.MaxInt, "last_year", "outside"},
		{1, math.MinInt, 0, "first_year", "outside"},
		{1, 1921, 1921, "first_year", "no inflow for Mar"},
		{10, 1940, 0, "first_year", "no inflow for Jan"},
		{10, 0, 1900, "last_year", "no inflow for Oct"},
	} {
		_, err := history.Fit(solver.History{Inflow: inflow, Price: market(), StartMonth: c.start, FirstYear: c.first, LastYear: c.last})
		faults, _ := errors.AsType[solver.FieldErrors](err)
		if len(faults) != 1 || faults[0].Field != "history."+c.field || !strings.Contains(faults[0].Message, c.says) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestWarningsOnYearsThatAreLeftOutGo(t *testing.T) {
	inflow := river(60, 0.6, 1)
	for _, p := range inflow.Periods[24:36] {
		*p.Value *= 1000
	}
	*inflow.Periods[50].Value = -1
	inflow.Warnings = []solver.SeriesWarning{
		{Kind: "hours", From: "1901-01-01", To: "1910-12-31", Text: "Early hours."},
		{Kind: "quantity", From: "1910-06-01", To: "1911-01-01", Text: "Across the start."},
		{Kind: "hours", From: "1956-01-01", To: "1960-12-31", Text: "Late hours."},
		{Kind: "code", Text: "No dates."},
	}
	given := slices.Clone(inflow.Warnings)
	all := strings.Join(mustFit(t, solver.History{Inflow: inflow, Price: market()}).Warnings, " ")
	counted := strings.Join(mustFit(t, solver.History{Inflow: inflow, Price: market(), FirstYear: 1911, LastYear: 1955}).Warnings, " ")
	for words, stays := range map[string]bool{
		"Early hours.": false, "Late hours.": false, "inflow of January 1903": false, "inflow is negative": false, "Across the start.": true, "No dates.": true,
	} {
		if !strings.Contains(all, words) || strings.Contains(counted, words) != stays {
			t.Errorf("%q should stay: %v\nall years: %s\nthose that count: %s", words, stays, all, counted)
		}
	}
	if !slices.Equal(inflow.Warnings, given) {
		t.Error("the caller's series was changed")
	}
}
