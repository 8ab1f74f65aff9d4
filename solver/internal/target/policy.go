package target

import (
	"errors"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// Aim is the expected gain less Price times the probability of missing the guarantees or the Threshold.
type Aim struct {
	Threshold, Price float64
	// FirstMaximum leaves the gain out, and takes the smallest of the best releases.
	FirstMaximum bool
}

// Interpolation asks for rows on a coarse grid, read between their points. The zero value asks for
// rounding on the model's own gain grid.
type Interpolation struct {
	Step grid.Step
	// A year counts its need 1<<Refinement times more finely, and takes the decision of the nearest point.
	Refinement uint8
}

// Policy watches the gain still needed, for as long as no guarantee is lost.
type Policy struct {
	Aim Aim
	// Fallback takes over once one is.
	Fallback *value.Policy

	// model has the gain grid on which a year counts its need, and so do covered, windows and lastNeeds.
	model         *mdp.Model
	interpolation Interpolation
	lastNeeds     Span
	covered       []int
	// firstStarts are the storages that were solved for at the model's first stage.
	firstStarts []int
	windows     []stageWindow
	// values[t] is the table of date t, the year's end included.
	values []*valueTable[float64]
	// decisions[t] is by situation, through all the branches.
	decisions [][]Decisions
	// plans[t][state·width + column] stands in their place when the model plans ahead.
	plans [][]uint16
	// choices[t][branch][price] does so in a valley.
	choices [][][]Choices
}

// Decisions holds the choices of one situation, by price and need.
type Decisions struct {
	// Needs is the band in which they vary, in the terms of [Policy.Column].
	Needs Span
	// moves are the situation's moves, from FirstMove on, that the choices index.
	moves     []mdp.Move
	FirstMove int32
	Choice    []uint16
}

// The starts that a policy cannot be followed from.
var (
	ErrNeedTooLarge = errors.New("the gain so far is lower than any that this study allows for")
	errOtherStart   = errors.New("the policy was not solved for this start")
	errTrimmed      = errors.New("the policy was solved for replay only")
)

// Trim drops the decisions, which are large. A replay reads only the values.
func (p *Policy) Trim() { p.decisions, p.choices = nil, nil }

// Trimmed reports whether the policy can only be replayed.
func (p *Policy) Trimmed() bool { return p.decisions == nil }

// Accepts returns an error unless the tables can be followed from a start, no earlier than the model's own.
func (p *Policy) Accepts(start mdp.Start) error {
	m, first := p.model, firstNeed(p.model, p.Aim.Threshold)
	switch {
	case start.Lost != 0:
		return nil
	case p.Trimmed():
		return errTrimmed
	case p.Need(start.Gain) > reachableNeeds(m, Span{first, first})[start.Stage].Last+1:
		// Tables stop at the largest need that the model can reach, and values past it are unknown.
		return ErrNeedTooLarge
	case start.Stage > m.Start.Stage:
		return nil
	case p.Need(start.Gain) != first || slices.ContainsFunc(m.Place(start), func(at mdp.Mass) bool { return !p.Covers(start.Stage, at.Storage) }):
		return errOtherStart
	}
	return nil
}

// Covers reports whether the tables hold a storage on a date.
func (p *Policy) Covers(date, storage int) bool {
	if date == p.model.Start.Stage {
		return slices.Contains(p.firstStarts, storage)
	}
	return p.model.BrokenAt(date, storage) == 0
}

// Need rounds a real gain so far once, which loses less than rounding each stage's.
func (p *Policy) Need(gain float64) int {
	return firstNeed(p.model, p.Aim.Threshold) - p.model.GainGrid.Below(gain-p.model.Start.Gain)
}

// NeedGrid is the grid on which a year counts its need, with each stage's gain rounded down.
func (p *Policy) NeedGrid() grid.Step { return p.model.GainGrid }

// Column is the place of a need among the decisions, before it is brought into their band.
func (p *Policy) Column(need int) int { return p.interpolation.column(need) }

func (by Interpolation) column(need int) int { return (need + 1<<by.Refinement>>1) >> by.Refinement }

// firstNeedOf is the least need that takes the decision of a column.
func (by Interpolation) firstNeedOf(column int) int {
	return column<<by.Refinement - 1<<by.Refinement>>1
}

// Interpolated reports whether the policy was solved by interpolation.
func (p *Policy) Interpolated() bool { return p.interpolation.Step > 0 }

// Needs are those that a year tells apart on a date.
func (p *Policy) Needs(date int) Span {
	if date == len(p.windows) {
		return p.lastNeeds
	}
	return p.windows[date].needs
}

// Decisions returns those of stage t, by situation through all its branches.
func (p *Policy) Decisions(t int) []Decisions { return p.decisions[t] }

// Choices returns those of a valley's stage t, by branch and price.
func (p *Policy) Choices(t int) [][]Choices { return p.choices[t] }

// Plan is the outflow, in steps, of a model that plans ahead.
func (p *Policy) Plan(t, state, need int) int {
	return int(p.plans[t][state*p.values[t].needs.Width()+p.values[t].column(p.Column(need))])
}

// From is the aim from a date past the start on, once the guarantees have been tested there.
func (p *Policy) From(date int, lost promise.Set, regime, storage, need int) float64 {
	if lost != 0 || !p.Covers(date, storage) {
		return p.Fallback.From(date, lost, regime, storage) - p.Aim.Price
	}
	state := regime*p.model.Storages + storage
	if p.Interpolated() {
		return p.values[date].between(state, 0, float64(need)/float64(int(1)<<p.interpolation.Refinement))
	}
	return p.values[date].at(state, need)
}
