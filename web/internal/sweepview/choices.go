package sweepview

import (
	"fmt"
	"math"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// choice offers a parameter, with a range whose ends are round in the reader's units.
func choice(p sweep.Parameter, base solver.Instance, system units.System) components.SweepChoice {
	c := components.SweepChoice{Field: p.Field, Label: fmt.Sprintf("%s (now %s)", p.Label, p.Format(system, p.Value)), Unit: p.Symbol(system), Count: "11"}
	from, to := p.Span(base)
	if p.Unit == "%" {
		c.From, c.To, c.Count = typed.FormatProbability(from), typed.FormatProbability(to), "10"
	} else if from < to {
		from, to = system.Value(p.Kind.Of(from)), system.Value(p.Kind.Of(to))
		step := math.Pow10(int(math.Floor(math.Log10(to-from))) - 1)
		write := func(round func(float64) float64, end float64) string {
			return typed.FormatGrouped(typed.Round(round(typed.Round(end/step, 12))*step, 12))
		}
		c.From, c.To = write(math.Ceil, from), write(math.Floor, to)
	}
	return c
}
