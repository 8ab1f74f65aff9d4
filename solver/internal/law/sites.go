package law

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Draw is a main inflow, with the own inflows of the sites after the first that come with it.
type Draw struct {
	Atom
	Sites []float64
}

// Draws is a law of the inflows of a whole valley.
type Draws []Draw

// Compare orders by the main inflow, and then by the sites'.
func (d Draw) Compare(other Draw) int {
	return cmp.Or(cmp.Compare(d.Value, other.Value), slices.Compare(d.Sites, other.Sites))
}

// Joined is Merged for draws, which are equal only if they are so at every site.
func Joined(draws []Draw) Draws {
	slices.SortStableFunc(draws, Draw.Compare)
	kept, total := draws[:0], 0.0
	for _, d := range draws {
		total += d.Probability
		if last := len(kept) - 1; last >= 0 && kept[last].Compare(d) == 0 {
			kept[last].Probability += d.Probability
		} else if d.Probability > 0 {
			kept = append(kept, d)
		}
	}
	for i := range kept {
		kept[i].Probability /= total
	}
	return kept
}

// Main is the law of the main inflow, in which values may repeat.
func (d Draws) Main() []Atom { return vec.Map(d, func(d Draw) Atom { return d.Atom }) }

// Apart gives a Part's Inflows and Sites.
func (d Draws) Apart() ([]Atom, [][]float64) {
	return d.Main(), vec.Map(d, func(d Draw) []float64 { return d.Sites })
}

// MeanInflow is the expectation of a site's own inflow within a part.
func (s Stage) MeanInflow(p *Part, site int) (total float64) {
	for i, a := range p.Inflows {
		total += s.Inflow(p, i, site) * a.Probability
	}
	return total
}

// Pair is a main inflow and a site's that came together, with a relative weight.
type Pair struct{ Main, Own, Weight float64 }

// BestLinks gives each site its BestLink over the stage's parts, whose regimes have these shares.
// A site whose inflows all lie on the link that it has keeps that one.
func (s Stage) BestLinks(shares []float64) []Link {
	links := slices.Clone(s.Links)
	for site, link := range links {
		var pairs []Pair
		for k := range s.Parts {
			part := &s.Parts[k]
			for i, a := range part.Inflows {
				pairs = append(pairs, Pair{a.Value, s.Inflow(part, i, site+1), shares[part.Regime] * part.Weight * a.Probability})
			}
		}
		if slices.ContainsFunc(pairs, func(p Pair) bool { return math.Abs(p.Own-link.At(p.Main)) > 1e-12*p.Own }) {
			links[site] = BestLink(pairs)
		}
	}
	return links
}

// BestLink is the line of least squares. Where it would fall below 0, and so count as 0, it is lowered until it has the
// site's mean again. If the main inflow never varies, the site's is taken to be in proportion to it.
func BestLink(pairs []Pair) Link {
	mean := func(of func(Pair) float64) float64 {
		var sum, total float64
		for _, p := range pairs {
			sum, total = sum+p.Weight*of(p), total+p.Weight
		}
		return sum / total
	}
	main, own := mean(func(p Pair) float64 { return p.Main }), mean(func(p Pair) float64 { return p.Own })
	variance := mean(func(p Pair) float64 { return (p.Main - main) * (p.Main - main) })
	switch {
	case main == 0 || own == 0:
		return Link{Base: own}
	case variance <= 1e-18*main*main:
		return Link{Factor: own / main}
	}
	factor := mean(func(p Pair) float64 { return (p.Main - main) * (p.Own - own) }) / variance
	link := Link{own - factor*main, factor}
	// The mean is convex and piecewise straight in the base, so Newton's steps come down to it.
	for range len(pairs) {
		excess := mean(func(p Pair) float64 { return link.At(p.Main) }) - own
		if excess <= 1e-12*own {
			break
		}
		link.Base -= excess / mean(func(p Pair) float64 { return float64(cmp.Compare(link.At(p.Main), 0)) })
	}
	return link
}
