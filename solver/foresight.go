package solver

import "math"

// Foresight is what an operator would have earned who knew a whole year in advance.
type Foresight struct {
	// Gain ignores the guarantees.
	Gain float64
	// CanKeep reports whether any operation kept them all. KeptGain is the best of those, or Gain if none did.
	CanKeep  bool
	KeptGain float64
}

// Foresight searches the same real-volume releases that a replayed policy chooses from. Of the ways
// to reach each half step of storage it follows the richest and the fullest, so every figure is
// that of an operation that could have been carried out.
func (m *Model) Foresight(year []Observation) Foresight {
	type pair struct {
		reached          bool
		richest, fullest position
	}
	halfSteps := 2 * m.storages
	reached, slots := []position{{storage: m.in.Reservoir.Initial}}, make([]pair, 2*halfSteps)
	for _, seen := range year {
		clear(slots)
		for _, at := range reached {
			outlets := m.outletsAt(at, seen)
			outlets.options(func(f flows) {
				next, _ := m.after(at, seen, f)
				slot := &slots[min(int(next.gone), 1)*halfSteps+(m.grid/2).below(next.storage)]
				if !slot.reached || next.gain > slot.richest.gain {
					slot.richest = next
				}
				if fuller := next.storage - slot.fullest.storage; !slot.reached || fuller > gridSlack*float64(m.grid) {
					slot.fullest = next
				} else if fuller > -gridSlack*float64(m.grid) && next.gain > slot.fullest.gain {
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
	for _, at := range reached {
		gain := at.gain + m.finalAt(at.storage)
		if best.Gain = max(best.Gain, gain); at.gone == 0 {
			best.CanKeep, best.KeptGain = true, max(best.KeptGain, gain)
		}
	}
	if !best.CanKeep {
		best.KeptGain = best.Gain
	}
	return best
}
