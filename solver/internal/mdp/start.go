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

// State is the regime of the stage before, which is 0 at a first stage that follows none, and a real storage.
type State struct {
	Regime               int
	Storage, Probability float64
}

// Position is where one real year stands: a Start whose state is sure.
type Position struct {
	Stage, Regime int
	Storage, Gain float64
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
		if !(state.Storage >= 0 && state.Storage <= m.Plant.Given.Capacity && state.Probability >= 0) {
			return errors.New("the start's storages must lie within the lake, with probabilities of 0 or more")
		}
		total += state.Probability
	}
	if math.Abs(total-1) > 1e-9 {
		return errors.New("the start's probabilities do not add up to 1")
	}
	return nil
}

// startStorages gives the model's own start rows of its own, so that its first stage is not rounded.
func (m *Model) startStorages(t int) []float64 {
	storages := make([]float64, m.Storages)
	for x := range storages {
		storages[x] = m.Grid.At(x)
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
func (m *Model) Storage(date, index int) float64 {
	if index < m.Storages {
		return m.Grid.At(index)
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

// Neighbours returns the storages of the tables on either side of a real one, and the share of the upper.
// It never reaches across a guarantee's level to a storage that would have failed the test just passed.
func (m *Model) Neighbours(date int, lost promise.Set, storage float64) (low, high int, upShare float64) {
	if date == m.Start.Stage {
		if x := slices.Index(m.Stages[date].Starts, storage); x >= 0 {
			return x, x, 0
		}
	}
	low, upShare = m.Grid.Split(min(storage, m.Plant.Capacity))
	high = min(low+1, m.Storages-1)
	switch lowFails, highFails := m.BrokenAt(date, low)&^lost != 0, m.BrokenAt(date, high)&^lost != 0; {
	case upShare == 0 || highFails && !lowFails:
		return low, low, 0
	case lowFails && !highFails:
		return high, high, 0
	}
	return low, high, upShare
}

// Mass is the probability of one state of the tables, with that state's two parts.
type Mass struct {
	State, Regime, Storage int
	Probability            float64
}

// Place puts a start, no earlier than the model's own, on the tables.
func (m *Model) Place(start Start) []Mass {
	var masses []Mass
	add := func(regime, x int, probability float64) {
		if probability > 0 {
			masses = append(masses, Mass{regime*m.Starts(start.Stage) + x, regime, x, probability})
		}
	}
	for _, state := range start.States {
		low, high, upShare := m.Neighbours(start.Stage, start.Lost, state.Storage)
		add(state.Regime, low, state.Probability*(1-upShare))
		add(state.Regime, high, state.Probability*upShare)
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
