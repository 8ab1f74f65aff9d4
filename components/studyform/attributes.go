package studyform

import (
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver/history"
)

// The data attributes here are read by static/js/form.js.

func (c Condition) attributes() templ.Attributes {
	if c.Field == "" {
		return templ.Attributes{}
	}
	return templ.Attributes{"data-when": c.Field, "data-is": strings.Join(c.Values, "|"), "hidden": c.Unmet}
}

func (g Group) attributes() templ.Attributes {
	attributes := g.When.attributes()
	attributes["id"] = g.ID
	if g.Shape != "" {
		attributes["data-shape"] = g.Shape
	}
	return attributes
}

func (f Field) attributes() templ.Attributes {
	attributes := templ.Attributes{"id": f.ID, "name": f.Name, "data-reshapes": f.Reshapes}
	if f.Shape != "" {
		attributes["data-shape"] = f.Shape
	}
	for source, value := range f.Proposals {
		attributes["data-for-"+source] = value
	}
	if f.Placeholder != "" {
		attributes["placeholder"] = f.Placeholder
	}
	if f.Required {
		attributes["aria-required"] = "true"
	}
	if len(f.Errors) > 0 {
		attributes["aria-invalid"] = "true"
	}
	f.describe(attributes)
	return attributes
}

// setAttributes are those of a fieldset of options.
func (f Field) setAttributes() templ.Attributes {
	attributes := f.When.attributes()
	if f.Control == Dates || f.Control == Ticks {
		labels := make([]string, len(f.Options))
		for i, option := range f.Options {
			labels[i] = option.Label
		}
		attributes["data-shape"] = strings.Join(labels, "|")
	}
	f.describe(attributes)
	return attributes
}

func (f Field) describe(attributes templ.Attributes) {
	var ids []string
	if len(f.Errors) > 0 {
		ids = append(ids, f.ID+"-error")
	}
	if f.Help != "" {
		ids = append(ids, f.ID+"-help")
	}
	if ids != nil {
		attributes["aria-describedby"] = strings.Join(ids, " ")
	}
}

func (f Field) optionType() string {
	if f.Control == Radios {
		return "radio"
	}
	return "checkbox"
}

func (f Field) optionID(i int) string {
	if value := f.Options[i].Value; f.Control == Radios && value != "" {
		return f.ID + "-" + value
	}
	return f.ID + "-" + strconv.Itoa(i+1)
}

// uploadKind names the panel that keeps its result in this field.
func (f Field) uploadKind() string {
	switch f.Name {
	case upload.ForecastField:
		return upload.ForecastKind
	case upload.ForwardField:
		return upload.ForwardKind
	}
	if kind, isSeries := strings.CutPrefix(f.Name, "history."); isSeries {
		return kind
	}
	if strings.HasSuffix(f.Name, "].inflow") {
		return string(history.Inflow)
	}
	return upload.LevelsKind
}

// targets lists where the problems are, so that their steps can be marked.
func targets(problems []Problem) string {
	ids := make([]string, len(problems))
	for i, problem := range problems {
		ids[i] = problem.Target
	}
	return strings.Join(ids, " ")
}
