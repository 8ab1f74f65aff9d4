package sim

// Kept lists the first years under one policy.
type Kept struct {
	Gain []float64
	Held []bool
	// Inflow is the total of a year's stages, and Price their mean. All entrants share them.
	Inflow, Price []float64
}

func newKept(years, entrants int) []Kept {
	kept := make([]Kept, entrants)
	if years <= 0 {
		return kept
	}
	inflow, price := make([]float64, years), make([]float64, years)
	for i := range kept {
		kept[i] = Kept{make([]float64, years), make([]bool, years), inflow, price}
	}
	return kept
}

// keepDraws adds stage t's inflows and prices to the years of batch k.
func (w *simulator) keepDraws(b *block, k, t int) {
	first := blockStart(b.number) + k*batchYears
	if len(w.kept) == 0 || first >= len(w.kept[0].Inflow) {
		return
	}
	inflows, prices, weight := w.kept[0].Inflow[first:], w.kept[0].Price[first:], 1/float64(len(w.Stages)-w.start.Stage)
	for i := range min(batchYears, len(inflows)) {
		inflow, price := w.samplers[t].drawn(&w.draws, i)
		inflows[i] += inflow
		prices[i] += price * weight
	}
}

// keepOutcomes lists the years of a finished block, and marks those that failed in the tally. It spoils gains.
func (w *simulator) keepOutcomes(b *block, entrant int, gains []float64) {
	if w.Keep <= 0 {
		return
	}
	kept, batches := w.kept[entrant], b.batches[entrant]
	if first := blockStart(b.number); first < len(kept.Gain) {
		for i := range copy(kept.Gain[first:], gains) {
			kept.Held[first+i] = batches[i/batchYears].lost[i%batchYears] == 0
		}
	}
	failed := 0
	for k := range batches {
		lost := &batches[k].lost
		for i, gain := range gains[k*batchYears : min((k+1)*batchYears, len(gains))] {
			gains[failed] = gain
			failed += int(below(0, uint32(lost[i])))
		}
	}
	w.tallies[entrant].Mark(gains[:failed])
}
