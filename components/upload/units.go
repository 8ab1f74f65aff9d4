package upload

import (
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

// In returns the panel in a reader's units. Its Value stays metric, and it still names the file's own units.
func (p Panel) In(system units.System) Panel {
	if system == p.system {
		return p
	}
	again := restored(p.Kind, p.Value, system)
	p.system, p.Summary, p.Figure = system, again.Summary, again.Figure
	if system != units.US {
		return p
	}
	if p.Question != nil {
		p.Question = new(p.Question.customaryFirst())
	}
	p.Controls = slices.Clone(p.Controls)
	for i, c := range p.Controls {
		p.Controls[i] = c.customaryFirst()
	}
	return p
}

// customaryFirst puts the US units at the top of a list of units.
func (c Control) customaryFirst() Control {
	if !strings.HasSuffix(c.Option, "unit") {
		return c
	}
	var customary, others []history.Choice
	for _, choice := range c.Choices {
		if strings.Contains(choice.Label, "feet") || strings.Contains(choice.Label, "acre") {
			customary = append(customary, choice)
		} else {
			others = append(others, choice)
		}
	}
	c.Choices = slices.Concat(customary, others)
	return c
}

func (p *Panel) write(kind units.Kind, value float64) string {
	return p.system.Write(kind.Of(value), format.Number)
}

func (p *Panel) volume(hm3 float64) string { return p.write(units.Volume, hm3) }

func (p *Panel) volumeAxis(name string) chart.Axis {
	return chart.Measuring(name, units.Volume, p.system)
}
