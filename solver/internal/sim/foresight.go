package sim

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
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
	type pair struct {
		reached          bool
		richest, fullest mdp.Position
	}
	halfSteps, noise := 2*m.Storages, m.Grid.Noise()
	reached, slots := []mdp.Position{start.Likeliest()}, make([]pair, 2*halfSteps)
	for _, seen := range year {
		clear(slots)
		for _, at := range reached {
			outlets := outletsAt(m, at, seen)
			outlets.Options(func(f plant.Flows) {
				next, _ := After(m, at, seen, f)
				slot := &slots[min(int(next.Lost), 1)*halfSteps+(m.Grid/2).Below(next.Storage)]
				if !slot.reached || next.Gain > slot.richest.Gain {
					slot.richest = next
				}
				if fuller := next.Storage - slot.fullest.Storage; !slot.reached || fuller > noise {
					slot.fullest = next
				} else if fuller > -noise && next.Gain > slot.fullest.Gain {
					slot.fullest = next
				}
				slot.reached = true
			})
		}
		reached = reached[:0]
		for _, slot := range slots {
			if slot.reached {
				reached = append(reached, slot.richest)
			}
			if slot.fullest != slot.richest {
				reached = append(reached, slot.fullest)
			}
		}
	}
	best := Foresight{Gain: math.Inf(-1), KeptGain: math.Inf(-1)}
	pending, _ := m.Promises.After(start.Stage + len(year))
	for _, at := range reached {
		gain := total(m, at)
		if best.Gain = max(best.Gain, gain); at.Lost|pending == 0 {
			best.CanKeep, best.KeptGain = true, max(best.KeptGain, gain)
		}
	}
	if !best.CanKeep {
		best.KeptGain = best.Gain
	}
	return best
}
