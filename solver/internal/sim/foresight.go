package sim

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Foresight is what an operator would have earned who knew a whole year in advance: with the
// guarantees ignored, and with them all kept if that can be done.
type Foresight struct {
	Gain     float64
	CanKeep  bool
	KeptGain float64
}

// Foresee searches the same real-volume releases that a replayed policy chooses from. Of the ways
// to reach each half step of storage it follows the richest and the fullest, so every figure is
// that of an operation that could have been carried out.
func Foresee(m *mdp.Model, start mdp.Start, year []Observation) Foresight {
	if m.InTurns {
		return foreseeInTurns(m, start, year)
	}
	first := start.Likeliest()
	s := search{Model: m, reached: []way{{first.Storage[0], first.Gain, first.Lost != 0}}}
	for failed := range s.slots {
		s.slots[failed], s.bars[failed] = make([]slot, 2*m.Storages), make([]float64, m.Storages)
	}
	regime := first.Regime
	for i, seen := range year {
		s.advance(start.Stage+i, seen)
		regime = seen.Place(m, start.Stage+i).Nearest()
	}
	best, end := Foresight{Gain: math.Inf(-1), KeptGain: math.Inf(-1)}, start.Stage+len(year)
	pending, _ := m.Promises.After(end)
	for _, at := range s.reached {
		gain := total(m, mdp.Position{Stage: end, Regime: regime, Storage: mdp.Lakes{at.storage}, Gain: at.gain})
		if best.Gain = max(best.Gain, gain); !at.failed && pending == 0 {
			best.CanKeep, best.KeptGain = true, max(best.KeptGain, gain)
		}
	}
	if !best.CanKeep {
		best.KeptGain = best.Gain
	}
	return best
}

// way is where one operation has got to, and whether it has lost a guarantee.
type way struct {
	storage, gain float64
	failed        bool
}

// layer keeps the ways that have failed apart from the others.
func (w way) layer() int {
	if w.failed {
		return 1
	}
	return 0
}

// slot holds the ways to one half step of storage.
type slot struct {
	reached          bool
	richest, fullest way
}

func (s *slot) offer(next way, noise float64) {
	if !s.reached {
		*s = slot{true, next, next}
		return
	}
	if next.gain > s.richest.gain {
		s.richest = next
	}
	if fuller := next.storage - s.fullest.storage; fuller > noise || fuller > -noise && next.gain > s.fullest.gain {
		s.fullest = next
	}
}

type search struct {
	*mdp.Model
	reached []way
	// slots is by the layer after the stage, and then by half step.
	slots [2][]slot
	// bars is by the layer before the stage, and then by grid storage: a gain with which some way ends
	// just there. Another that cannot match it will be neither the richest nor the fullest.
	bars    [2][]float64
	aims    plant.Aims
	worthy  []int
	leaders []leader
}

// leader is the way with the best hope of one grid storage, and its aim.
type leader struct {
	hope     float64
	way, aim int
}

func (s *search) advance(t int, seen Observation) {
	s.setBars(t, seen)
	noise, halfStep, tested := s.Grid.Noise(), s.Grid/2, slices.ContainsFunc(s.Promises, func(g promise.Guarantee) bool { return slices.Contains(g.Dates, t+1) })
	for _, at := range s.reached {
		outlets := outletsAt(s.Model, t, at.storage, seen)
		outlets.Aims(&s.aims, seen.Price)
		bars, worthy, gain := s.bars[at.layer()], s.worthy[:0], at.gain+rounding(s.Model, at.gain)
		for i, hope := range s.aims.Hopes {
			if x := s.aims.Highest - i; gain+hope >= bars[min(x, s.aims.Full)] {
				worthy = append(worthy, x)
			}
		}
		failed := at.failed || s.Promises.Short(outlets.Shortage.Demands) != 0
		outlets.Options(worthy, func(f plant.Flows) {
			next := way{f.Next, gainAfter(at.gain, seen, f), failed || tested && s.Promises.Test(s.Grid, t+1, f.Next).Broken != 0}
			s.slots[next.layer()][halfStep.Below(next.storage)].offer(next, noise)
		})
		s.worthy = worthy
	}
	s.reached = s.reached[:0]
	for _, slots := range s.slots {
		for i := range slots {
			if slots[i].reached {
				s.reached = append(s.reached, slots[i].richest)
			}
			if slots[i].fullest != slots[i].richest {
				s.reached = append(s.reached, slots[i].fullest)
			}
		}
		clear(slots)
	}
}

// setBars tries the most hopeful of a sample of the ways. The sample decides the speed, and not the result.
func (s *search) setBars(t int, seen Observation) {
	const sampled = 5
	vec.Fill(vec.Resized(&s.leaders, 2*s.Storages), leader{hope: math.Inf(-1)})
	for w := 0; w < len(s.reached); w += sampled {
		at := s.reached[w]
		outlets, leaders := outletsAt(s.Model, t, at.storage, seen), s.leaders[at.layer()*s.Storages:]
		if outlets.Shortage.Demands != 0 {
			continue // it may end in the other layer
		}
		outlets.Aims(&s.aims, seen.Price)
		for i, hope := range s.aims.Hopes {
			x := s.aims.Highest - i
			if l := &leaders[min(x, s.aims.Full)]; at.gain+hope > l.hope && hope < math.MaxFloat64 {
				*l = leader{at.gain + hope, w, x}
			}
		}
	}
	for i, l := range s.leaders {
		bar := l.hope
		if !math.IsInf(bar, -1) {
			at := s.reached[l.way]
			outlets := outletsAt(s.Model, t, at.storage, seen)
			bar = gainAfter(at.gain, seen, outlets.Operate(outlets.Leaving(l.aim)))
		}
		s.bars[i/s.Storages][i%s.Storages] = bar
	}
}
