// Package course turns the laws of a model year into those of the rest of a real one: it tells the regime
// from the stages just past, and lets a forecast's traces take the place of the inflows for as long as they last.
package course

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Record is the model year, repeated. Its stages are counted on from this year's start, and back into the year before.
type Record struct {
	Year []law.Stage
	// YearEnd leads into a later year: from each regime, or by a single row from all.
	YearEnd [][]float64
	// Rivers is the number of regimes that are listed together, and differ only in their inflows.
	Rivers int
	// shares has the law of each stage's regime.
	shares [][]float64
}

// NewRecord returns a record of one river.
func NewRecord(year []law.Stage, yearEnd [][]float64) Record {
	return Record{Year: year, YearEnd: yearEnd, Rivers: 1, shares: law.RegimeShares(year)}
}

func (r Record) regimes() int { return len(r.Year[0].Transition[0]) }

func (r Record) slot(t int) int { return (t%len(r.Year) + len(r.Year)) % len(r.Year) }

func (r Record) parts(t int) []law.Part { return r.Year[r.slot(t)].Parts }

func (r Record) links(t int) []law.Link { return r.Year[r.slot(t)].Links }

// row leads into stage t from a regime of the stage before.
func (r Record) row(t, from int) []float64 {
	rows := r.Year[r.slot(t)].Transition
	if r.slot(t) == 0 && (t != 0 || len(r.YearEnd) > 1) {
		rows = r.YearEnd
	}
	return rows[min(from, len(rows)-1)]
}

// next is the law of stage t's regime, given that of the one before.
func (r Record) next(t int, before []float64) []float64 {
	shares := make([]float64, r.regimes())
	for from, share := range before {
		vec.AddScaled(shares, r.row(t, from), share)
	}
	return shares
}

// usual is the law of a stage's regime when nothing has been seen.
func (r Record) usual(t int) []float64 { return r.shares[r.slot(t)] }

// opening is the law of the regime of the first stage to come, given the inflows and prices of those before,
// the latest last. NaN stands for one that is not known.
func (r Record) opening(first int, inflows, prices []float64) []float64 {
	seen := min(max(len(inflows), len(prices)), len(r.Year))
	shares := r.usual(first - seen)
	for t := first - seen; t < first; t++ {
		shares = r.next(t+1, Explaining(r.parts(t), shares, back(inflows, first-t), back(prices, first-t)))
	}
	return shares
}

func back(values []float64, stages int) float64 {
	if stages > len(values) {
		return math.NaN()
	}
	return values[len(values)-stages]
}

// Draw returns the inflows of count years over the stages from first up to end. They are always the same.
func (r Record) Draw(first, end, count int) [][]float64 {
	random, usual := rand.New(rand.NewPCG(1, 1)), r.usual(first)
	pick := func(weights []float64) int {
		u := random.Float64()
		return max(0, slices.IndexFunc(weights, func(weight float64) bool { u -= weight; return u < 0 }))
	}
	years := make([][]float64, count)
	for i := range years {
		shares := usual
		for t := first; t < end; t++ {
			part := r.parts(t)[pick(vec.Map(r.parts(t), func(p law.Part) float64 { return shares[p.Regime] * p.Weight }))]
			years[i] = append(years[i], part.Inflows[pick(vec.Map(part.Inflows, func(a law.Atom) float64 { return a.Probability }))].Value)
			shares = r.row(t+1, part.Regime)
		}
	}
	return years
}

// mean is the expectation of the inflow or the price, given the law of the regime.
func mean(parts []law.Part, shares []float64, of func(law.Part) []law.Atom) (total float64) {
	for _, part := range parts {
		total += shares[part.Regime] * part.Weight * law.Mean(of(part))
	}
	return total
}

// UsualInflow is the mean inflow of a stage, when nothing has been seen.
func (r Record) UsualInflow(t int) float64 { return mean(r.parts(t), r.usual(t), inflowsOf) }

func (r Record) usualPrice(t int) float64 { return mean(r.parts(t), r.usual(t), pricesOf) }

func inflowsOf(p law.Part) []law.Atom { return p.Inflows }
func pricesOf(p law.Part) []law.Atom  { return p.Prices }
