package history

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
)

// Misread says how the fitted thresholds class a river whose inflows are scaled, and shifted by so many days:
// [stage][real][seen] is the probability that one of that river's own classes is taken for another.
// It is nil if the river has no classes, or has not changed.
func (f *Fitted) Misread(inflowScale, shiftDays float64) [][][]float64 {
	if f.wetness == nil || inflowScale == 1 && shiftDays == 0 {
		return nil
	}
	stages := len(f.Stages)
	sorted := make([][]float64, stages)
	for slot := range sorted {
		sorted[slot] = f.inflow.Sorted(slot)
	}
	// Each period keeps its rank, as in the stressed laws.
	bySlot := f.wetness.Misread(f.inflow.Map(func(index int, inflow float64) float64 {
		own, from := sorted[index%stages], law.Shifted(index%stages, stages, shiftDays)
		place, _ := slices.BinarySearch(own, inflow)
		at := func(other []float64) float64 {
			return other[int((float64(place)+0.5)/float64(len(own))*float64(len(other)))]
		}
		return inflowScale * from.Mix(at(sorted[from.First]), at(sorted[from.Second]))
	}))
	return slices.Concat(bySlot[f.firstSlot:], bySlot[:f.firstSlot])
}
