package mdp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// Start is where a year stands when solving, exact evaluation, simulation or replay takes it up.
type Start struct {
	Stage int
	// States is a law: its probabilities sum to 1. The operator knows which state the year is in.
	States []State
	// Lost holds the guarantees that have failed, by the test of this date too.
	Lost promise.Set
	// Gain has been earned before the stage, and counts in every figure.
	Gain float64
}

// State is the regime of the stage before, which is 0 at a first stage that follows none, and real storages.
type State struct {
	Regime      int
	Storage     Lakes
	Probability float64
}

// Position is where one real year stands: a Start whose state is sure.
type Position struct {
	Stage, Regime int
	Storage       Lakes
	Gain          float64
	Lost          promise.Set
}

// Start returns the start that is sure to be at this position.
func (p Position) Start() Start {
	return Start{Stage: p.Stage, States: []State{{p.Regime, p.Storage, 1}}, Lost: p.Lost, Gain: p.Gain}
}

// Likeliest is the position of the most probable state, which a real year is taken to be in.
func (s Start) Likeliest() Position {
	state := slices.MaxFunc(s.States, func(a, b State) int { return cmp.Compare(a.Probability, b.Probability) })
	return Position{s.Stage, state.Regime, state.Storage, s.Gain, s.Lost}
}

func (m *Model) check(s Start) error {
	if s.Stage < 0 || s.Stage >= len(m.Stages) {
		return errors.New("the start's stage is outside the year")
	}
	total := 0.0
	for _, state := range s.States {
		if state.Regime < 0 || state.Regime >= len(m.Stages[s.Stage].Transition) {
			return errors.New("the start's regime is not one of the model's")
		}
		if !m.Holds(state.Storage) || !(state.Probability >= 0) {
			return errors.New("the start's storages must lie within the lake, with probabilities of 0 or more")
		}
		total += state.Probability
	}
	if math.Abs(total-1) > 1e-9 {
		return errors.New("the start's probabilities do not add up to 1")
	}
	return nil
}

// Holds reports whether each storage lies within its lake.
func (m *Model) Holds(storage Lakes) bool {
	for i, a := range m.Lattice {
		if !(storage[i] >= 0 && storage[i] <= m.Sites[a.Site].Given.Capacity) {
			return false
		}
	}
	return true
}

// startStorages gives the model's own start rows of its own, so that its first stage is not rounded.
func (m *Model) startStorages(t int) []Lakes {
	storages := make([]Lakes, m.Storages)
	for x := range storages {
		storages[x] = m.Point(x)
	}
	if t == m.Start.Stage {
		for _, state := range m.Start.States {
			if !slices.Contains(storages, state.Storage) {
				storages = append(storages, state.Storage)
			}
		}
	}
	return storages
}

// Starts is the number of storages that a year can stand at on a date, the year's end included.
func (m *Model) Starts(date int) int {
	if date == len(m.Stages) {
		return m.Storages
	}
	return len(m.Stages[date].Starts)
}

// Storage is the volume of one of them.
func (m *Model) Storage(date, index int) Lakes {
	if index < m.Storages {
		return m.Point(index)
	}
	return m.Stages[date].Starts[index]
}

// States is the number of states on a date. They are numbered regime·Starts(date) + storage.
func (m *Model) States(date int) int {
	if date == len(m.Stages) {
		return m.Regimes * m.Storages
	}
	return m.Stages[date].States()
}

// BrokenAt returns the guarantees that a storage breaks on a date. It is not tested again on the model's first date.
func (m *Model) BrokenAt(date, storage int) promise.Set {
	if date == m.Start.Stage {
		return 0
	}
	return m.Stages[date-1].Broken[storage]
}

// Neighbours appends the storages of the tables around real ones, the lowest first.
func (m *Model) Neighbours(dst []Corner, date int, lost promise.Set, storage Lakes) []Corner {
	var cell Cell
	onGrid := true
	for lake, a := range m.Lattice {
		cell[lake] = m.Beside(lake, date, lost, storage[lake])
		onGrid = onGrid && storage[lake] == a.Grid.At(int(cell[lake].Low))
	}
	if date == m.Start.Stage && !onGrid {
		if x := slices.Index(m.Stages[date].Starts[m.Storages:], storage); x >= 0 {
			return append(dst, Corner{m.Storages + x, 1})
		}
	}
	return m.Corners(dst, &cell)
}

// Beside places one lake's real storage on its axis. It never reaches across a guarantee's level to a storage
// that would have failed the test just passed.
func (m *Model) Beside(lake, date int, lost promise.Set, storage float64) Arrival {
	axis := m.Lattice[lake]
	a := axis.Split(storage)
	if a.UpShare == 0 || date == m.Start.Stage {
		return a
	}
	fails := func(x int32) bool {
		return m.Promises.TestLake(lake, axis.Grid, date, axis.Grid.At(int(x))).Broken&^lost != 0
	}
	switch lowFails, highFails := fails(a.Low), fails(a.High); {
	case highFails && !lowFails:
		return Arrival{Low: a.Low, High: a.Low}
	case lowFails && !highFails:
		return Arrival{Low: a.High, High: a.High}
	}
	return a
}

// Mass is the probability of one state of the tables, with that state's two parts.
type Mass struct {
	State, Regime, Storage int
	Probability            float64
}

// Place puts a start, no earlier than the model's own, on the tables.
func (m *Model) Place(start Start) []Mass {
	var masses []Mass
	var corners [1 << MostLakes]Corner
	for _, state := range start.States {
		for _, c := range m.Neighbours(corners[:0], start.Stage, start.Lost, state.Storage) {
			if probability := state.Probability * c.Share; probability > 0 {
				masses = append(masses, Mass{state.Regime*m.Starts(start.Stage) + c.Index, state.Regime, c.Index, probability})
			}
		}
	}
	return masses
}

// AtStart is the expectation, over the model's own start, of a value by state.
func (m *Model) AtStart(value func(state int) float64) float64 {
	total := 0.0
	for _, mass := range m.Place(m.Start) {
		total += mass.Probability * value(mass.State)
	}
	return total
}
