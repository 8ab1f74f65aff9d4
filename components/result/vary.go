package result

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Change holds what differs in a new run. What is nil stays as it was.
type Change struct {
	// Level, in hm³, and Probability are those of the guarantee that the map varies.
	Level, Probability *float64
	// Gain is the gain target, and Odds the joint probability asked of a balanced policy.
	Gain, Odds *float64
	// ShortfallCost applies to every guarantee.
	ShortfallCost *float64
	Step          *float64
}

// variantMark parts a run's name from the change that made it, so that changes do not pile up.
const variantMark = " · "

// longestName is the most characters that an instance's name may have.
const longestName = 200

// Vary returns the run's instance with the change made, named after it. The grids stay those of
// this run, so that a point picked on a chart gives that very policy.
func (v View) Vary(c Change) (solver.Instance, error) {
	in := v.Instance
	in.Reservoir.Step, in.Viability.GainStep = v.Grid.Step, v.Grid.GainStep
	var words []string
	if c.Level != nil || c.Probability != nil || c.ShortfallCost != nil {
		if !v.guaranteed() || v.Map == nil {
			return in, errors.New("This run has no guarantee to change.")
		}
		if highest := v.HighestLevel(); c.Level != nil && *c.Level > highest {
			limit := "the lake's capacity"
			if highest < in.Reservoir.Capacity {
				limit = "its ceiling"
			}
			message := fmt.Sprintf("The level of “%s” can be at most %s, %s.", v.GuaranteeName(v.Map.Guarantee), v.level(highest), limit)
			return in, solver.FieldErrors{{Field: "level", Message: message}}
		}
		in.Guarantees = slices.Clone(in.Guarantees)
		words = v.varyGuarantees(in.Guarantees, c)
	}
	if c.Odds != nil {
		in.Viability.Probability = c.Odds
		words = append(words, "balanced at "+format.Percent(*c.Odds))
	}
	if c.Gain != nil {
		in.Viability.Gain = c.Gain
		words = append(words, "target "+v.money(*c.Gain))
	}
	if c.Step != nil {
		in.Reservoir.Step = *c.Step
		words = append(words, "step "+format.Volume(*c.Step))
	}
	if (c.Odds != nil || c.Step != nil) && in.Viability.Gain == nil && v.Viability != nil {
		in.Viability.Gain = new(v.Viability.Gain) // odds compare only for the same target
	}
	if words == nil {
		return in, errors.New("Give a level, a probability or a gain target for the new run.")
	}
	name, _, _ := strings.Cut(v.Title(), variantMark)
	change := variantMark + strings.ReplaceAll(strings.Join(words, ", "), "\u00a0", " ")
	if letters, room := []rune(name), longestName-utf8.RuneCountInString(change); len(letters) > room {
		name = string(letters[:max(room-1, 0)]) + "…"
	}
	in.Name = name + change
	return in, nil
}

// HighestLevel bounds the level that the map varies: within the lake, and under its own guarantee's ceiling.
func (v View) HighestLevel() float64 {
	_, ceiling := v.Instance.Guarantees[v.Map.Guarantee].Limits(v.Instance.Reservoir.Table)
	if ceiling != nil && !v.Map.Ceiling {
		return *ceiling
	}
	return v.Instance.Reservoir.Capacity
}

func (v View) varyGuarantees(all []solver.Guarantee, c Change) (words []string) {
	g := &all[v.Map.Guarantee]
	if c.Level != nil {
		if v.Map.Ceiling {
			g.MaxStorage, g.MaxLevel = c.Level, nil
		} else {
			g.MinStorage, g.MinLevel = c.Level, nil
		}
		words = append(words, v.level(*c.Level))
	}
	if c.Probability != nil {
		g.Probability = *c.Probability
		words = append(words, format.Percent(*c.Probability))
	}
	if c.ShortfallCost != nil {
		for i := range all {
			all[i].ShortfallCost = *c.ShortfallCost
		}
		words = append(words, v.money(*c.ShortfallCost)+" per hm³ missed")
	}
	return words
}

// FinerStep is the step on which the grid is checked.
func (v View) FinerStep() float64 { return v.Grid.Step / 2 }

// GridVerdict says how far the answer moved when solved again on FinerStep.
func (v View) GridVerdict(fine *study.Chance) Answer {
	c := v.Chance
	moved := fine.ExpectedGain - c.ExpectedGain
	scale := max(math.Abs(c.ExpectedGain), math.Abs(fine.ExpectedGain), math.SmallestNonzeroFloat64)
	detail := fmt.Sprintf("With steps of %s in place of %s, the average gain goes from %s to %s",
		format.Volume(v.FinerStep()), format.Volume(v.Grid.Step), v.money(c.ExpectedGain), v.money(fine.ExpectedGain))
	if v.guaranteed() {
		detail += fmt.Sprintf(", the cost of the promise from %s to %s, and the highest reachable probability from %s to %s",
			v.money(c.Cost), v.money(fine.Cost), format.Percent(c.MaxProbability), format.Percent(fine.MaxProbability))
	}
	a := Answer{Details: []string{detail + "."}}
	change := "the average gain moves by " + format.Percent(math.Abs(moved)/scale)
	// A cost too small to matter beside the gain may move freely.
	costMoved := math.Abs(fine.Cost-c.Cost) > max(0.1*c.Cost, 0.001*scale)
	switch {
	case fine.Feasible != c.Feasible:
		a.Sentence, a.Troubled = "No: whether the promise can be kept at all changes on the finer grid.", true
	case math.Abs(moved) > 0.01*scale:
		a.Sentence, a.Troubled = "No: "+change+", which is more than 1%.", true
	case costMoved:
		a.Sentence, a.Troubled = "Not for the cost of the promise, which moves by more than a tenth, although "+change+".", true
	default:
		a.Sentence = "Yes: " + change + "."
	}
	return a
}
