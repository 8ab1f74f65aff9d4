package upload

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver/history"
)

func TestAWarningMarksItsDatesOnTheChart(t *testing.T) {
	p := Restored("inflow", `{"periods": [{"start": "2020-01-01", "value": 5}, {"start": "2020-02-01", "value": 7},
		{"start": "2020-03-01", "value": 9}, {"start": "2020-04-01", "value": 6}],
		"warnings": [{"kind": "hours", "from": "2020-02-10", "to": "2020-03-31", "text": "Nights are missing."}]}`)
	drawing, err := json.Marshal(p.Figure.Drawing())
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(p.Warnings, []string{"Nights are missing."}) || !strings.Contains(string(drawing), `"rings":[[[0.5,0],[2.5,0],[2.5,9],[0.5,9]]]`) {
		t.Errorf("warnings %q, drawn as %s", p.Warnings, drawing)
	}
	if table := p.Figure.Table(); len(table.Rows) != 4 || len(table.Columns) != 2 {
		t.Errorf("the chart's data are %v", table)
	}
}

func TestEveryOptionCanBeAskedAndPosted(t *testing.T) {
	for _, c := range seriesOptions {
		question := &history.Question{Option: c.Option, Cause: "which", Choices: []history.Choice{{Value: "a"}, {Value: "b"}}}
		if p := OfSeries(history.Price, 1, nil, &history.Reading{}, question); p.Question == nil || len(p.Question.Choices) != 2 {
			t.Errorf("%s is not asked: %+v", c.Option, p)
		}
		p := OfSeries(history.Price, 1, url.Values{c.Option: {"a"}}, &history.Reading{}, nil)
		if !slices.ContainsFunc(p.Controls, func(shown Control) bool { return shown.Option == c.Option && shown.Value() == "a" }) ||
			!slices.Contains(strings.Split(Fields(), ","), c.Name()) {
			t.Errorf("the answer to %s is not kept: %+v", c.Option, p.Controls)
		}
	}
}

func TestOptionsThatDoNotApplyAreOutOfSight(t *testing.T) {
	var shown []string
	for _, c := range OfSeries(history.Inflow, 1, nil, &history.Reading{}, nil).Controls {
		shown = append(shown, c.Option)
	}
	if !slices.Equal(shown, []string{"step", "scale", "coverage", "missing"}) {
		t.Errorf("got %v", shown)
	}
}
