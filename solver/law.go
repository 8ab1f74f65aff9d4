package solver

import (
	"cmp"
	"slices"
)

// atom is one value of a finite law.
type atom struct{ value, probability float64 }

// factors is a part of a regime's law within which inflow and price are independent. An independent
// law is one such part; joint outcomes make one for each price. Both lists ascend and sum to 1.
type factors struct {
	regime int
	// weight is the part's probability within its regime.
	weight          float64
	inflows, prices []atom
}

// stageLaw is the uncertainty of one stage. Independent stages are the case of one regime.
type stageLaw struct {
	// transition[from][regime] has a single row at the first stage.
	transition [][]float64
	parts      []factors
}

func (o Outcome) weight() float64 {
	if o.Weight == nil {
		return 1
	}
	return *o.Weight
}

// negative reports whether all the part's prices are below 0.
func (f factors) negative() bool { return f.prices[len(f.prices)-1].value < 0 }

// bySign splits the parts whose prices lie on both sides of 0.
func bySign(parts []factors) []factors {
	var split []factors
	for _, part := range parts {
		firstPaid := slices.IndexFunc(part.prices, func(a atom) bool { return a.value >= 0 })
		if firstPaid <= 0 {
			split = append(split, part)
			continue
		}
		for _, prices := range [][]atom{part.prices[:firstPaid], part.prices[firstPaid:]} {
			side := factors{regime: part.regime, inflows: part.inflows, prices: merged(slices.Clone(prices))}
			for _, price := range prices {
				side.weight += part.weight * price.probability
			}
			split = append(split, side)
		}
	}
	return split
}

func stageLaws(in *Instance) []stageLaw {
	laws := make([]stageLaw, len(in.Stages))
	for t, stage := range in.Stages {
		if in.Regimes == nil {
			laws[t] = stageLaw{transition: [][]float64{{1}}, parts: factorise(stage.Law, 0)}
			continue
		}
		rows := stage.Transition
		if t == 0 {
			rows = [][]float64{in.Regimes.Initial}
		}
		for _, row := range rows {
			laws[t].transition = append(laws[t].transition, normalised(row, len(stage.Regimes)))
		}
		for regime, law := range stage.Regimes {
			laws[t].parts = append(laws[t].parts, factorise(law, regime)...)
		}
	}
	return laws
}

func factorise(law Law, regime int) []factors {
	if len(law.Outcomes) == 0 {
		return []factors{{regime: regime, weight: 1, inflows: law.Inflow.atoms(), prices: law.Price.atoms()}}
	}
	outcomes := slices.DeleteFunc(slices.Clone(law.Outcomes), func(o Outcome) bool { return o.weight() == 0 })
	slices.SortStableFunc(outcomes, func(a, b Outcome) int { return cmp.Compare(a.Price, b.Price) })
	inflows, prices, total := make([]atom, len(outcomes)), make([]atom, len(outcomes)), 0.0
	for i, o := range outcomes {
		inflows[i], prices[i], total = atom{o.Inflow, o.weight()}, atom{o.Price, 1}, total+o.weight()
	}
	parts := make([]factors, 0, len(outcomes))
	for from, to := 0, 0; from < len(outcomes); from = to {
		weight := 0.0
		for ; to < len(outcomes) && outcomes[to].Price == outcomes[from].Price; to++ {
			weight += outcomes[to].weight()
		}
		parts = append(parts, factors{regime: regime, weight: weight / total, inflows: merged(inflows[from:to]), prices: prices[from : from+1]})
	}
	return parts
}

func (d *Distribution) atoms() []atom {
	atoms := make([]atom, len(d.Values))
	for i, probability := range normalised(d.Weights, len(d.Values)) {
		atoms[i] = atom{d.Values[i], probability}
	}
	return merged(atoms)
}

// merged sorts weighted values, joins equal ones, drops impossible ones and scales the rest to sum to 1.
func merged(atoms []atom) []atom {
	slices.SortStableFunc(atoms, func(a, b atom) int { return cmp.Compare(a.value, b.value) })
	kept, total := atoms[:0], 0.0
	for _, a := range atoms {
		total += a.probability
		if last := len(kept) - 1; last >= 0 && kept[last].value == a.value {
			kept[last].probability += a.probability
		} else if a.probability > 0 {
			kept = append(kept, a)
		}
	}
	for i := range kept {
		kept[i].probability /= total
	}
	return kept
}

// normalised turns relative weights into n probabilities, equal when there are no weights.
func normalised(weights []float64, n int) []float64 {
	if len(weights) == 0 {
		return slices.Repeat([]float64{1 / float64(n)}, n)
	}
	total := sum(weights)
	probabilities := make([]float64, n)
	for i, weight := range weights {
		probabilities[i] = weight / total
	}
	return probabilities
}

// regimeShares returns, for each stage, the probability of each regime.
func regimeShares(laws []stageLaw) [][]float64 {
	shares := make([][]float64, len(laws))
	before := []float64{1}
	for t, law := range laws {
		shares[t] = make([]float64, len(law.transition[0]))
		for from, row := range law.transition {
			addScaled(shares[t], row, before[from])
		}
		before = shares[t]
	}
	return shares
}

func mean(atoms []atom) float64 {
	total := 0.0
	for _, a := range atoms {
		total += a.value * a.probability
	}
	return total
}

func sum(values []float64) float64 {
	total := 0.0
	for _, value := range values {
		total += value
	}
	return total
}

func addScaled(dst, src []float64, factor float64) {
	if factor == 0 {
		return
	}
	dst = dst[:len(src)]
	for i, value := range src {
		dst[i] += factor * value
	}
}
