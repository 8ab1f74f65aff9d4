// Package mdp lays a problem out on its grid as a Markov decision process: for each stage, where every
// storage and inflow lead, and what can be done there. The plant's physics only decides what those
// situations and moves are, so the recursions above know nothing of it.
//
// In a valley a storage is a point of the joint grid, and the sites decide in turns: see [Cascade].
package mdp

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// Spec is all that a model is made from.
type Spec struct {
	// Plant is the main site's, and Further has the other sites of a valley.
	Plant   *plant.Plant
	Further []Site
	// Below is the site at which the main one's outflow arrives, or 0 if there is none.
	Below    int
	Laws     []law.Stage
	Promises promise.List
	Start    Start
	GainGrid grid.Step
	// ByInflow gives each inflow a branch of its own, in which the plants without storage take theirs as it is.
	// Split and pooled, those of many plants would multiply.
	ByInflow bool
	// PlansAhead is set when a release is chosen by state, before the stage's outcome.
	PlansAhead bool
	// PriceClasses, if above 1, says that the regimes are those of the river, once for each class of price from the cheapest.
	PriceClasses int
	// FinalValue is the worth of any last storages, on the grid or not. It is nil where only Final gives it.
	FinalValue func(Lakes) float64
	// TypicalGain is the order of a year's revenue.
	TypicalGain float64
	// Sharp, if its Date is above 0, takes the place of the split in the stage that ends then.
	Sharp Sharp
}

// Sharp rounds a stage's water so that it reaches a floor on the grid just when it does in real volumes. A split would let
// water that is up to a step short pass at times, which matters where the inflows are known to within a few steps.
// The half step that this loses on average takes the same favour out of later dates.
type Sharp struct {
	Date, Site int
	Floor      float64
}

func (s Sharp) round(g grid.Step, water float64) int {
	return g.Below(water + g.Ceil(s.Floor) - s.Floor)
}

// Model holds the tables that every solve shares. It does not change, so goroutines may share it,
// and its variants share what they can.
type Model struct {
	Spec
	// Sites has the main one first, and Grid is its own.
	Sites []Site
	Grid  grid.Step
	Lattice
	// InTurns is set where the stages are laid out as cascades: with further sites, a pump or a cap on the outflow.
	InTurns bool
	// Turns counts those of a stage.
	Turns             int
	Storages, Regimes int
	Stages            []Stage
	// Final is the final value of each state at the year's end.
	Final []float64
	// Scale is the order of the differences in gain between policies.
	Scale     float64
	catalogue *catalogue
}

// Compile builds the tables.
func Compile(ctx context.Context, spec Spec) (*Model, error) {
	return compile(ctx, spec, &catalogue{families: map[plant.Outlets]*family{}})
}

// Refit is Compile for a spec with this model's plant, whose situations it shares.
func (m *Model) Refit(ctx context.Context, spec Spec) (*Model, error) {
	spec.Plant, spec.Further = m.Plant, m.Further
	return compile(ctx, spec, m.catalogue)
}

func compile(ctx context.Context, spec Spec, known *catalogue) (*Model, error) {
	m := &Model{
		Spec: spec, Sites: append([]Site{{spec.Plant, spec.Below}}, spec.Further...), Grid: spec.Plant.Grid, Regimes: len(spec.Laws[0].Transition[0]),
		InTurns: InTurns(spec.Plant.Given, len(spec.Further), spec.Promises), Stages: make([]Stage, len(spec.Laws)), catalogue: known,
	}
	m.Lattice = NewLattice(m.Sites)
	m.Storages = m.Points()
	for site := range m.Sites {
		if !m.passes(site) {
			m.Turns++
		}
	}
	for x := range m.Storages {
		m.Final = append(m.Final, spec.FinalValue(m.Point(x)))
	}
	m.Final = slices.Repeat(m.Final, m.Regimes)
	if err := parallel.For(ctx, parallel.Cores(), len(m.Stages), func(_, t int) { m.layStage(t) }); err != nil {
		return nil, err
	}
	m.rescale()
	return m, nil
}

func (m *Model) rescale() {
	m.Scale = 2*m.TypicalGain + (slices.Max(m.Final) - slices.Min(m.Final))
	for _, p := range m.Promises {
		m.Scale += p.ShortfallCost * m.Sites[m.Lattice[max(0, p.Lake)].Site].Capacity * float64(len(p.Dates))
	}
	for _, site := range m.Sites {
		for _, d := range site.Given.Demands {
			for t := range m.Stages {
				m.Scale += d.ShortageCost * d.Volumes.At(t, 0)
			}
		}
	}
}

// Moves counts those of every stage and branch, which is the work of a pass.
func (m *Model) Moves() (total int) {
	for t := range m.Stages {
		total += m.Stages[t].Moves
	}
	return total
}

// Charged reports whether a miss or a shortage has a cost.
func (m *Model) Charged() bool {
	return m.Promises.Charged() || m.AnySite((*plant.Spec).ChargesShortage)
}

// WithShortage adds a stage's shortage to the verdict on its last storage.
func (m *Model) WithShortage(v promise.Verdict, s plant.Shortage) promise.Verdict {
	v.Broken, v.Charge = v.Broken|m.Promises.Short(s.Demands), v.Charge+s.Charge
	return v
}

// ShortVerdict is the whole verdict on stage t in one of a branch's Short situations.
func (m *Model) ShortVerdict(t int, s *Situation) promise.Verdict {
	return m.WithShortage(m.Stages[t].Verdicts[s.Moves[0].Next], s.Shortage)
}

func (m *Model) variant() *Model {
	other := *m
	other.Stages = slices.Clone(m.Stages)
	return &other
}

// From returns the same model, to be solved from another start.
func (m *Model) From(start Start) (*Model, error) {
	if err := m.check(start); err != nil {
		return nil, err
	}
	other := m.variant()
	other.Start = start
	for _, t := range slices.Compact([]int{m.Start.Stage, start.Stage}) {
		other.layStage(t)
	}
	return other, nil
}

// WithPromises returns the same plant under other guarantees, of which those in lost have failed before the start.
func (m *Model) WithPromises(all promise.List, lost promise.Set) *Model {
	other := m.variant()
	other.Promises, other.Start.Lost = all, lost
	for t := range other.Stages {
		other.testStage(t)
	}
	other.rescale()
	return other
}

// Alone returns the same plant under just one of its guarantees.
func (m *Model) Alone(guarantee int) *Model {
	return m.WithPromises(promise.List{m.Promises[guarantee]}, m.Start.Lost>>guarantee&1)
}

// Together returns the same plant under one guarantee, which holds when all of this model's do.
func (m *Model) Together() *Model {
	var all promise.Guarantee
	for _, p := range m.Promises {
		all.Dates, all.Demands = append(all.Dates, p.Dates...), all.Demands|p.Demands
	}
	slices.Sort(all.Dates)
	other := m.WithPromises(promise.List{all}, min(m.Start.Lost, 1))
	for t, st := range other.Stages {
		for x, broken := range m.Stages[t].Broken {
			st.Verdicts[x], st.Broken[x] = promise.Verdict{Broken: min(broken, 1)}, min(broken, 1)
		}
		for i, end := range m.Stages[t].Ends {
			st.Ends[i].Marked = min(end.Marked, 1)
		}
	}
	return other
}

// WithFinal returns the same model with a final value for each state, and straight lines between storages.
func (m *Model) WithFinal(values []float64) *Model {
	other := *m
	other.Final, other.FinalValue = values, nil
	other.rescale()
	return &other
}

// FinalAt is the final value of any last storages.
func (m *Model) FinalAt(regime int, storage Lakes) float64 {
	if m.FinalValue != nil {
		return m.FinalValue(storage)
	}
	return m.Interpolate(m.Final[regime*m.Storages:], storage)
}

// LaterYear returns the same model for a year that follows another, and has no final value. The rows lead into
// its first stage: one from each regime of the year before, or a single one from all.
func (m *Model) LaterYear(rows [][]float64) *Model {
	other := m.variant().WithFinal(make([]float64, len(m.Final)))
	other.Laws = slices.Clone(m.Laws)
	other.Laws[0].Transition, other.Stages[0].Transition = rows, rows
	if len(rows) > 1 {
		other.Start.States = nil
		for regime, share := range law.RegimeShares(m.Laws)[len(m.Laws)-1] {
			other.Start.States = append(other.Start.States, State{regime, m.Start.Likeliest().Storage, share})
		}
	}
	return other
}

// Opening is the state in which a year starts, if the one before ended in a regime and at a grid storage.
func (m *Model) Opening(regime, storage int) int {
	return m.RegimeBefore(0, regime)*m.Starts(0) + storage
}

// RegimeBefore is the regime as stage t remembers it: 0 if its own does not depend on it.
func (m *Model) RegimeBefore(t, regime int) int { return min(regime, len(m.Stages[t].Transition)-1) }

// Reacting returns the same model for an operator who sees each stage's outcome first.
func (m *Model) Reacting() *Model {
	other := *m
	other.PlansAhead = false
	return &other
}

// SameShape reports whether decisions tabulated on the other model can be looked up on this one.
func (m *Model) SameShape(other *Model) bool {
	return m == other || m.Start.Stage == other.Start.Stage && len(m.Promises) == len(other.Promises) &&
		slices.EqualFunc(m.Stages, other.Stages, Stage.sameShape)
}

// StaysWithin reports whether years that keep this model's guarantees only meet situations that such
// years meet on the other, which has the same shape.
func (m *Model) StaysWithin(other *Model) bool {
	return m == other || slices.EqualFunc(m.Stages, other.Stages, Stage.staysWithin)
}
