package result

import (
	"errors"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
)

// Change holds the thresholds in which a new run differs. Those that are nil stay as they were.
type Change struct {
	Level, Gain *float64
}

// variantMark parts a run's name from the change that made it, so that changes do not pile up.
const variantMark = " · "

// Vary returns the run's instance with the change made, named after it.
func (v View) Vary(c Change) (solver.Instance, error) {
	in := v.Instance
	in.Guarantees = slices.Clone(in.Guarantees)
	var words []string
	if c.Level != nil {
		if !v.guaranteed() || v.Map == nil {
			return in, errors.New("This run has no guarantee whose level could change.")
		}
		if g := &in.Guarantees[v.Map.Guarantee]; v.Map.Ceiling {
			g.MaxStorage = c.Level
		} else {
			g.MinStorage = c.Level
		}
		words = append(words, v.level(*c.Level))
	}
	if c.Gain != nil {
		in.Viability.Gain = c.Gain
		words = append(words, "target "+v.money(*c.Gain))
	}
	if words == nil {
		return in, errors.New("Give a level or a gain target for the new run.")
	}
	name, _, _ := strings.Cut(v.Title(), variantMark)
	in.Name = name + variantMark + strings.ReplaceAll(strings.Join(words, ", "), "\u00a0", " ")
	return in, nil
}
