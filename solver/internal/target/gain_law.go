package target

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// gainLaw is a law of gains in ladders, whose rungs are a step apart. Final values can set the ladders so far
// apart that no one grid would hold them.
type gainLaw struct {
	step    float64
	ladders []ladder
}

// ladder holds the probability of each rung or a lower one, from the lowest gain up.
type ladder struct {
	lowest float64
	upTo   []float64
}

// add takes over the probabilities of some rungs.
func (l *gainLaw) add(lowest float64, masses []float64) {
	for i := 1; i < len(masses); i++ {
		masses[i] += masses[i-1]
	}
	l.ladders = append(l.ladders, ladder{lowest, masses})
}

// rung is the highest at or below a gain, or −1.
func (l *gainLaw) rung(of ladder, gain float64) int {
	return int(max(-1, min(math.Floor((gain-of.lowest)/l.step), float64(len(of.upTo)-1))))
}

// quantile is the least gain that a share of years do not exceed.
func (l *gainLaw) quantile(share float64) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, d := range l.ladders {
		low, high = min(low, d.lowest-l.step), max(high, d.lowest+float64(l.step*float64(len(d.upTo))))
	}
	for range 100 {
		middle, below := (low+high)/2, 0.0
		for _, d := range l.ladders {
			if i := l.rung(d, middle); i >= 0 {
				below += d.upTo[i]
			}
		}
		if below < share {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// tailMean is the mean gain of the worst share of years, and the edge at which they end.
func (l *gainLaw) tailMean(share float64) (mean, edge float64) {
	edge, short := l.quantile(share), 0.0
	for _, d := range l.ladders {
		if top := l.rung(d, edge); top >= 0 {
			short += float64(l.step*vec.Sum(d.upTo[:top])) + float64(d.upTo[top]*(edge-d.lowest-float64(l.step*float64(top))))
		}
	}
	return edge - short/share, edge
}
