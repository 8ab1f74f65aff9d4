// Package upload lays out the panel in which a planner checks and corrects an uploaded record or forecast.
package upload

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Panel is what is shown under a file input.
type Panel struct {
	Kind string
	// Site tells apart the panels of one kind on a page. It is 0 for the main lake.
	Site int
	// Field names the hidden input that carries Value, the result as JSON, to the study's form.
	Field, Value string
	// Problem is an error, or the cause of the open Question.
	Problem  string
	Question *Control
	Summary  string
	Sources  []string
	Gaps     string
	Notes    []string
	// Warnings are reasons to doubt the series. The Figure marks their dates.
	Warnings []string
	Figure   *chart.Figure
	// Controls correct the reading. There are none once the files are gone from the page.
	Controls []Control
	// TooLarge is set when the Problem is a limit of size.
	TooLarge bool
	// Open unfolds the controls.
	Open bool

	system units.System
}

// Control is one option of the reading. It is a text box unless it has Choices.
type Control struct {
	Option, Label, Help string
	// Blank is the text for "not set".
	Blank    string
	Choices  []history.Choice
	Values   []string
	Multiple bool
	// Suggests keeps a text box for a question, whose Choices are then only examples.
	Suggests bool
	// Index tells apart the controls of an option that is given several times.
	Index int
}

// Prefix starts the name of every input that the panel posts.
const Prefix = "record."

// FilesField is the name of the file input.
const FilesField = Prefix + "files"

// The kinds of panel that look ahead, and the fields in which they give their form the result.
// Unlike a record, either may be pasted, and removed again.
const (
	ForecastKind  = "forecast"
	ForecastField = "forecast"
	ForwardKind   = "forward"
	ForwardField  = "history.forward_prices"
)

// TextField is the name of the box that takes a paste.
const TextField = Prefix + "text"

// Unread is the Value of such a panel while its file cannot be read, so that the form is not
// taken for one without a forecast.
const Unread = "unread"

// LooksAhead is true of the panels of a forecast and of a forward curve.
func (p Panel) LooksAhead() bool { return p.Kind == ForecastKind || p.Kind == ForwardKind }

// SiteField is the part of the panel's address that holds its Site.
const SiteField = "site"

// At returns the panel of a further site, counted from 1.
func (p Panel) At(site int) Panel {
	if p.Site = site; site > 0 {
		p.Field = fmt.Sprintf("sites[%d].%s", site-1, strings.TrimPrefix(p.Field, "history."))
	}
	return p
}

// Key is the part of its controls' ids that is the panel's own.
func (p Panel) Key() string {
	if p.Site == 0 {
		return p.Kind
	}
	return fmt.Sprintf("site-%d-%s", p.Site, p.Kind)
}

// Chart is the Figure under an id that no other panel has.
func (p Panel) Chart() chart.Figure {
	figure := *p.Figure
	figure.ID = strings.Replace(figure.ID, p.Kind, p.Key(), 1)
	return figure
}

// Fields lists the names of all that a panel can post, with commas between them.
func Fields() string {
	names := []string{FilesField, TextField, periodOption.Name()}
	for _, c := range slices.Concat(seriesOptions, levelControls) {
		if !slices.Contains(names, c.Name()) {
			names = append(names, c.Name())
		}
	}
	return strings.Join(names, ",")
}

// Name is the name of the control's input.
func (c Control) Name() string { return Prefix + c.Option }

// ID is the id of the control's input in a panel.
func (c Control) ID(kind string) string {
	return "record-" + kind + "-" + c.Option + "-" + strconv.Itoa(c.Index)
}

// Value is the control's text.
func (c Control) Value() string { return strings.Join(c.Values, " ") }

// Has reports whether a choice is selected.
func (c Control) Has(choice history.Choice) bool { return slices.Contains(c.Values, choice.Value) }

// Text is what a list shows for a choice.
func (c Control) Text(choice history.Choice) string {
	if strings.HasSuffix(c.Option, "unit") && choice.Value != choice.Label {
		return choice.Value + ": " + choice.Label
	}
	return choice.Label
}

// Restored shows a result that the form already holds.
func Restored(kind, value string) Panel { return restored(kind, value, units.Metric) }

func restored(kind, value string, system units.System) Panel {
	p := Panel{Kind: kind, Field: "history." + kind, Value: value, system: system}
	switch kind {
	case LevelsKind:
		var table solver.LevelTable
		if p.Field = "reservoir.table"; json.Unmarshal([]byte(value), &table) == nil && len(table) > 0 {
			p.showLevels(table)
		}
		return p
	case ForecastKind:
		var forecast solver.Forecast
		if p.Field = ForecastField; json.Unmarshal([]byte(value), &forecast) == nil {
			p.showForecast(forecast)
		}
		return p
	case ForwardKind:
		p.Field = ForwardField
	}
	var series solver.Series
	if value == "" || json.Unmarshal([]byte(value), &series) != nil || len(series.Periods) == 0 {
		return p
	}
	if series.Kind = kind; kind == ForwardKind {
		p.showForward(series)
	} else {
		p.showSeries(series)
	}
	if series.Source != "" {
		p.Sources = []string{series.Source}
	}
	return p
}

// Failed shows an error that no option can mend.
func Failed(kind string, err error) Panel {
	p := Restored(kind, "")
	if p.Problem = sentence(err.Error()); p.LooksAhead() {
		p.Value = Unread
	}
	return p
}

// addControls fills in the options that apply, and sets apart the one that err asks about.
func (p *Panel) addControls(controls []Control, choices map[string][]history.Choice, answers url.Values, err error) {
	question, _ := errors.AsType[*history.Question](err)
	if err != nil {
		p.Problem = sentence(err.Error())
	}
	if p.TooLarge = errors.Is(err, history.ErrTooLarge); p.TooLarge {
		return
	}
	for _, c := range controls {
		values := slices.Clone(answers[c.Option])
		if question != nil && question.Option == c.Option {
			asking := c
			if asking.Choices, asking.Index = question.Choices, len(values); c.Suggests {
				asking.Values = answers[c.Option]
			} else {
				asking.Blank = "Choose…"
			}
			p.Question = &asking
			// Earlier filters still stand when another column needs one; other answers are replaced.
			if values = slices.DeleteFunc(values, func(v string) bool {
				return c.Option != "where" || len(question.Choices) > 0 && filtered(v) == filtered(question.Choices[0].Value)
			}); len(values) == 0 {
				continue
			}
		}
		if c.Choices == nil {
			c.Choices = slices.Clone(choices[c.Option])
			if c.Blank != "" && len(c.Choices) < 2 && len(values) == 0 {
				continue // the file leaves nothing to choose
			}
		}
		for _, v := range values {
			if c.Blank != "" && !offers(c.Choices, v) {
				c.Choices = append(c.Choices, history.Choice{Value: v, Label: v})
			}
		}
		p.Open = p.Open || len(values) > 0
		if c.Values = values; c.Option != "where" || len(values) == 0 {
			p.Controls = append(p.Controls, c)
			continue
		}
		for i, v := range values {
			one := c
			one.Index, one.Values = i, []string{v}
			one.Choices = slices.DeleteFunc(slices.Clone(c.Choices), func(o history.Choice) bool { return filtered(o.Value) != filtered(v) })
			p.Controls = append(p.Controls, one)
		}
	}
}

// filtered is the column of a filter written COLUMN=VALUE.
func filtered(filter string) string {
	column, _, _ := strings.Cut(filter, "=")
	return column
}

func offers(choices []history.Choice, value string) bool {
	return slices.ContainsFunc(choices, func(c history.Choice) bool { return c.Value == value })
}

// sentence ends a message with a full stop, and starts it with a capital unless it opens with a file's name.
func sentence(message string) string {
	letters := []rune(message)
	if word, _, _ := strings.Cut(message, ":"); len(letters) > 0 && (word == message || !strings.Contains(word, ".")) {
		letters[0] = unicode.ToUpper(letters[0])
	}
	return strings.TrimSuffix(string(letters), ".") + "."
}
