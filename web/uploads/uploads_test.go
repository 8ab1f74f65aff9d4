package uploads

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/internal/answers"
)

var twoMonths = []history.File{{Name: "flows.csv", Data: []byte("Month,Inflow (hm3)\n2020-01,10\n2020-02,20\n")}}

func TestFactorIsReadAsInTheForm(t *testing.T) {
	for text, want := range map[string]float64{"": 10, "1,5": 15, "1 000": 10000, "1,000.0": 10000, "0,125": 1.25, "1,1200": 11.2} {
		reading, err := Series(history.Inflow, twoMonths, Answers(url.Values{"r.scale": {" " + text}, "scale": {"7"}}, "r."))
		if err != nil || *reading.Series.Periods[0].Value != want {
			t.Errorf("times %q: %+v, %v; want %v", text, reading.Series, err, want)
		}
	}
	for text, want := range map[string]string{"1,000": "[{1000 1000} {1 1}]", "1.125": "[{1125 1125} {1.1250 1.1250}]"} {
		reading, err := Series(history.Inflow, twoMonths, url.Values{"scale": {text}})
		question, asks := errors.AsType[*history.Question](err)
		if !asks || question.Option != "scale" || fmt.Sprint(question.Choices) != want || len(reading.Series.Periods) > 0 {
			t.Errorf("times %q: %+v; want a choice of %s", text, err, want)
		}
	}
}

func TestCoverage(t *testing.T) {
	for text, want := range map[string]float64{"90": 0.9, "90 %": 0.9, "0,9": 0.9, "1": 0.01, "0.5%": 0.005, "87,500": 0.875} {
		if got, err := answers.Series(history.Inflow, url.Values{"coverage": {text}}); err != nil || got.Coverage != want {
			t.Errorf("%q: %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestAllBadOptionsAreNamedAtOnce(t *testing.T) {
	_, err := Series(history.Inflow, twoMonths, url.Values{"scale": {"0x10"}, "coverage": {"120"}, "table": {"first"}})
	for _, text := range []string{"“0x10”", "“120”", "“first”"} {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("%v does not name %s", err, text)
		}
	}
}
