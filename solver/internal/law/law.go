// Package law holds the finite laws of inflows, prices and regimes.
package law

import (
	"cmp"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Atom is one value of a finite law.
type Atom struct{ Value, Probability float64 }

// Part is a part of a regime's law within which inflow and price are independent. An independent
// law is one such part; joint outcomes make one for each price. Both lists ascend and sum to 1.
type Part struct {
	Regime int
	// Weight is the part's probability within its regime.
	Weight          float64
	Inflows, Prices []Atom
	// Sites[inflow][site] is the own inflow of each site after the first, and inflows may then repeat. Where it is
	// nil, they follow from the stage's Links.
	Sites [][]float64
}

// Link gives a site's own inflow from the main one, on average.
type Link struct{ Base, Factor float64 }

// At is never below 0.
func (l Link) At(main float64) float64 { return max(0, l.Base+l.Factor*main) }

// Stage is the uncertainty of one stage. Independent stages are the case of one regime.
type Stage struct {
	// Transition[from][regime] has a single row at the year's first stage.
	Transition [][]float64
	Parts      []Part
	// Links has an entry for each site after the first.
	Links []Link
}

// Inflow is the own inflow of a site, from 0 for the main one, that comes with one of a part's inflows.
func (s Stage) Inflow(p *Part, inflow, site int) float64 {
	switch {
	case site == 0:
		return p.Inflows[inflow].Value
	case p.Sites != nil:
		return p.Sites[inflow][site-1]
	}
	return s.Links[site-1].At(p.Inflows[inflow].Value)
}

// Outcome is an inflow and a price that come together, with a relative weight.
type Outcome struct {
	Inflow, Price, Weight float64
	// Sites is set in all of a law's outcomes, or in none.
	Sites []float64
}

// Negative reports whether all the part's prices are below 0.
func (p Part) Negative() bool { return p.Prices[len(p.Prices)-1].Value < 0 }

// BySign splits the parts whose prices lie on both sides of 0.
func BySign(parts []Part) []Part {
	var split []Part
	for _, part := range parts {
		firstPaid := slices.IndexFunc(part.Prices, func(a Atom) bool { return a.Value >= 0 })
		if firstPaid <= 0 {
			split = append(split, part)
			continue
		}
		for _, prices := range [][]Atom{part.Prices[:firstPaid], part.Prices[firstPaid:]} {
			side := Part{Regime: part.Regime, Inflows: part.Inflows, Sites: part.Sites, Prices: Merged(slices.Clone(prices))}
			for _, price := range prices {
				side.Weight += part.Weight * price.Probability
			}
			split = append(split, side)
		}
	}
	return split
}

// ByInflow makes one part for each inflow of the given ones.
func ByInflow(parts []Part) (split []Part) {
	for _, part := range parts {
		for i, inflow := range part.Inflows {
			one := Part{Regime: part.Regime, Weight: part.Weight * inflow.Probability, Inflows: []Atom{{inflow.Value, 1}}, Prices: part.Prices}
			if part.Sites != nil {
				one.Sites = part.Sites[i : i+1]
			}
			split = append(split, one)
		}
	}
	return split
}

// ByPrice makes one part for each price of a regime's joint outcomes, which it reorders.
func ByPrice(regime int, outcomes []Outcome) []Part {
	outcomes = slices.DeleteFunc(outcomes, func(o Outcome) bool { return o.Weight == 0 })
	slices.SortStableFunc(outcomes, func(a, b Outcome) int { return cmp.Compare(a.Price, b.Price) })
	inflows, prices, total := make([]Atom, len(outcomes)), make([]Atom, len(outcomes)), 0.0
	for i, o := range outcomes {
		inflows[i], prices[i], total = Atom{o.Inflow, o.Weight}, Atom{o.Price, 1}, total+o.Weight
	}
	parts := make([]Part, 0, len(outcomes))
	for from, to := 0, 0; from < len(outcomes); from = to {
		weight := 0.0
		for ; to < len(outcomes) && outcomes[to].Price == outcomes[from].Price; to++ {
			weight += outcomes[to].Weight
		}
		part := Part{Regime: regime, Weight: weight / total, Prices: prices[from : from+1]}
		if outcomes[from].Sites == nil {
			part.Inflows = Merged(inflows[from:to])
		} else {
			part.Inflows, part.Sites = Joined(vec.Map(outcomes[from:to], func(o Outcome) Draw { return Draw{Atom{o.Inflow, o.Weight}, o.Sites} })).Apart()
		}
		parts = append(parts, part)
	}
	return parts
}

// Atoms is the law of values with relative weights, equal when there are none.
func Atoms(values, weights []float64) []Atom {
	atoms := make([]Atom, len(values))
	for i, probability := range Normalised(weights, len(values)) {
		atoms[i] = Atom{values[i], probability}
	}
	return Merged(atoms)
}

// Merged sorts weighted values in place, joins equal ones, drops impossible ones and scales the rest to sum to 1.
func Merged(atoms []Atom) []Atom {
	slices.SortStableFunc(atoms, func(a, b Atom) int { return cmp.Compare(a.Value, b.Value) })
	kept, total := atoms[:0], 0.0
	for _, a := range atoms {
		total += a.Probability
		if last := len(kept) - 1; last >= 0 && kept[last].Value == a.Value {
			kept[last].Probability += a.Probability
		} else if a.Probability > 0 {
			kept = append(kept, a)
		}
	}
	for i := range kept {
		kept[i].Probability /= total
	}
	return kept
}

// Normalised turns relative weights into n probabilities, equal when there are no weights.
func Normalised(weights []float64, n int) []float64 {
	if len(weights) == 0 {
		return slices.Repeat([]float64{1 / float64(n)}, n)
	}
	total := vec.Sum(weights)
	return vec.Map(weights, func(weight float64) float64 { return weight / total })
}

// Next returns the probability of each of the stage's regimes, given that of each regime before.
func (s Stage) Next(before []float64) []float64 {
	shares := make([]float64, len(s.Transition[0]))
	for from, row := range s.Transition {
		vec.AddScaled(shares, row, before[from])
	}
	return shares
}

// RegimeShares returns, for each stage of a year, the probability of each regime.
func RegimeShares(year []Stage) [][]float64 {
	shares, before := make([][]float64, len(year)), []float64{1}
	for t, stage := range year {
		shares[t] = stage.Next(before)
		before = shares[t]
	}
	return shares
}

// Mean is the expectation of a law.
func Mean(atoms []Atom) float64 {
	total := 0.0
	for _, a := range atoms {
		total += a.Value * a.Probability
	}
	return total
}

// Quantile is the value that a share of an ascending law does not pass.
func Quantile(atoms []Atom, share float64) (value float64) {
	for _, a := range atoms {
		if value, share = a.Value, share-a.Probability; share <= 1e-12 {
			break
		}
	}
	return value
}

// Complement is 1 − probability, with rounding error around 0 removed.
func Complement(probability float64) float64 {
	if probability > 1-1e-13 {
		return 0
	}
	return 1 - probability
}
