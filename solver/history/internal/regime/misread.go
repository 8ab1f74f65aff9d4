package regime

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/history/internal/record"
)

// Misread says how the model classes a river that has changed: [slot][real][seen] is the probability that a
// period in one of the changed river's own classes falls, by the model's thresholds, in another. The changed
// record has the fitted one's periods. Its wetness is taken to be the old one, moved and stretched.
func (m *Model) Misread(changed record.Record) [][][]float64 {
	wetness := rank(m.running(m.inflows.scores(changed)))
	bySlot := make([][][]float64, len(wetness))
	for slot := range bySlot {
		oldMean, oldSpread := moments(m.wetness[slot])
		mean, spread := moments(wetness[slot])
		if oldSpread < flat {
			// Years that are all alike say nothing of the thresholds' distance, so the wetness is taken as a score.
			oldSpread, spread = 1, 1
		}
		bySlot[slot] = m.classes.moved((mean-oldMean)/oldSpread, max(flat, spread/oldSpread))
	}
	return bySlot
}

const flat = 1e-9

func moments(values []float64) (mean, spread float64) {
	mean = record.Mean(values)
	for _, v := range values {
		spread += (v - mean) * (v - mean) / float64(len(values))
	}
	return mean, math.Sqrt(spread)
}

// moved is the law of the class of by + stretch·z, for each class of z.
func (c classes) moved(by, stretch float64) [][]float64 {
	rows := make([][]float64, c.count())
	for k := range rows {
		rows[k] = make([]float64, c.count())
		for seen := range rows[k] {
			if low, high := max(c[k], (c[seen]-by)/stretch), min(c[k+1], (c[seen+1]-by)/stretch); low < high {
				rows[k][seen] = (below(high) - below(low)) / c.share(k)
			}
		}
	}
	return rows
}
