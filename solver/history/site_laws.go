package history

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/record"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// With fewer shared years than this a line is mostly luck, and a site's inflow is taken in proportion to the main one.
const fewestForLine = 5

// sites says how the sites' inflows go with the main one. Its methods may be called on nil, which stands for no record.
type sites struct {
	// factors has an entry for each of the instance's Sites. It counts for those without a gauge.
	factors []float64
	gauges  []gauge
	// links is indexed by slot and gauge.
	links [][]siteLink
}

// siteLink is what the record says of one site at one time of year.
type siteLink struct {
	law.Link
	// mean is over the main record's years, with the line in place of what the site's record lacks.
	mean float64
	// departures from the line are by year, with NaN where they are not known.
	departures []float64
}

// linked fits the links on the seen part of the main record. Where a site shares nothing with that part, its line is the whole record's.
func (s *sites) linked(seen, whole record.Record) *sites {
	if s == nil {
		return nil
	}
	fitted := &sites{factors: s.factors, gauges: s.gauges}
	for slot := range seen.Step.PerYear() {
		fitted.links = append(fitted.links, vec.Map(s.gauges, func(g gauge) siteLink { return g.link(slot, seen, whole) }))
	}
	return fitted
}

func (g gauge) pairs(slot int, main record.Record) (pairs []law.Pair) {
	for _, index := range main.Indexes(slot) {
		if pair := (law.Pair{Main: main.At(index), Own: g.inflow.At(index), Weight: 1}); !math.IsNaN(pair.Main + pair.Own) {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

func (g gauge) link(slot int, seen, whole record.Record) (link siteLink) {
	main := seen
	if len(g.pairs(slot, seen)) == 0 {
		main = whole
	}
	pairs := g.pairs(slot, main)
	if len(pairs) < fewestForLine {
		pairs = []law.Pair{{
			Main: record.Mean(vec.Map(pairs, func(p law.Pair) float64 { return p.Main })),
			Own:  record.Mean(vec.Map(pairs, func(p law.Pair) float64 { return p.Own })), Weight: 1,
		}}
	}
	link.Link = law.BestLink(pairs)
	link.mean = record.Mean(seen.Map(func(index int, inflow float64) float64 { return g.at(index, link.At(inflow)) }).Slot(slot))
	link.departures = vec.Map(main.Indexes(slot), func(index int) float64 { return g.inflow.At(index) - link.At(main.At(index)) })
	return link
}

// at is the recorded inflow of a period, or else the estimate.
func (g gauge) at(index int, estimate float64) float64 {
	if inflow := g.inflow.At(index); !math.IsNaN(inflow) {
		return inflow
	}
	return estimate
}

// siteInflows gives those of a period of the main record, or nil if no site has a record.
func (f *Fitted) siteInflows(index int) *solver.PerSite {
	if f.sites == nil {
		return nil
	}
	main, links := f.inflow.At(index), f.sites.links[index%len(f.sites.links)]
	own := f.sites.byFactor(main)
	for k, g := range f.sites.gauges {
		own[g.site] = g.at(index, links[k].At(main))
	}
	return &own
}

func (s *sites) byFactor(main float64) solver.PerSite {
	return vec.Map(s.factors, func(factor float64) float64 { return factor * main })
}

// laws gives the inflows of each class of a slot, from the main one's. Each of its values comes twice, with every
// recorded site once above its line and once below, so that the site has the record's mean, slope and scatter.
func (s *sites) laws(slot int, inflows []*solver.Distribution, shares []float64) []solver.Law {
	if s == nil {
		return vec.Map(inflows, func(d *solver.Distribution) solver.Law { return solver.Law{Inflow: d} })
	}
	var main []law.Atom
	for class, d := range inflows {
		for i, value := range d.Values {
			main = append(main, law.Atom{Value: value, Probability: shares[class] * d.Weights[i]})
		}
	}
	var spreads []spread
	for _, link := range s.links[slot] {
		own := link.over(main)
		own.align(spreads, main)
		spreads = append(spreads, own)
	}
	sides := []float64{-1, 1}
	if !slices.ContainsFunc(spreads, func(own spread) bool { return own.scatter > 0 }) {
		sides = []float64{0}
	}
	laws, atom := make([]solver.Law, len(inflows)), 0
	for class, d := range inflows {
		l := solver.Law{Inflow: &solver.Distribution{}}
		for i, value := range d.Values {
			for _, side := range sides {
				own := s.byFactor(value)
				for k, g := range s.gauges {
					own[g.site] = spreads[k].centres[atom] + side*spreads[k].offsets[atom]
				}
				l.Inflow.Values, l.Inflow.Weights = append(l.Inflow.Values, value), append(l.Inflow.Weights, d.Weights[i]/float64(len(sides)))
				l.SiteInflows = append(l.SiteInflows, own)
			}
			atom++
		}
		laws[class] = l
	}
	return laws
}

// spread is a site's inflow for each value of the main one: its centre, less and plus its offset.
type spread struct {
	centres, offsets []float64
	// scatter is the root mean square of the offsets.
	scatter    float64
	departures []float64
}

// over lays the link over a law of the main inflow. The offsets grow with the inflow, as a river's departures do,
// and are never larger than it.
func (l siteLink) over(main []law.Atom) spread {
	weights := vec.Map(main, func(a law.Atom) float64 { return a.Probability })
	centres := vec.Map(main, func(a law.Atom) float64 { return l.At(a.Value) })
	if mean := vec.Dot(centres, weights); mean > 0 {
		centres = vec.Map(centres, func(centre float64) float64 { return centre * (l.mean / mean) })
	} else {
		centres = slices.Repeat([]float64{l.mean}, len(main))
	}
	size, share := math.Sqrt(vec.Dot(vec.Map(centres, func(v float64) float64 { return v * v }), weights)), 0.0
	if scatter := math.Sqrt(meanProduct(l.departures, l.departures)); size > 0 && scatter > 1e-9*size {
		share = min(1, scatter/size)
	}
	return spread{centres, vec.Map(centres, func(centre float64) float64 { return share * centre }), share * size, l.departures}
}

// meanProduct is over the years that both lists know, and 0 if there is none.
func meanProduct(a, b []float64) float64 {
	var sum, n float64
	for i := range a {
		if product := a[i] * b[i]; !math.IsNaN(product) {
			sum, n = sum+product, n+1
		}
	}
	return sum / max(n, 1)
}

// align turns some offsets round, so that the site departs from its line together with each of the others as much
// as on record. It takes the weightiest first, and leaves the light ones to mend the error.
func (s spread) align(others []spread, main []law.Atom) {
	others = slices.DeleteFunc(slices.Clone(others), func(o spread) bool { return o.scatter == 0 })
	if s.scatter == 0 || len(others) == 0 {
		return
	}
	// missing is the correlation with each of the others that is still to be made.
	missing := vec.Map(others, func(o spread) float64 {
		return meanProduct(s.departures, o.departures) / math.Sqrt(meanProduct(s.departures, s.departures)*meanProduct(o.departures, o.departures))
	})
	order := make([]int, len(main))
	for i := range order {
		order[i] = i
	}
	weight := func(i int) float64 { return main[i].Probability * s.offsets[i] * s.offsets[i] }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(weight(j), weight(i)) })
	for _, i := range order {
		made := vec.Map(others, func(o spread) float64 {
			return main[i].Probability * s.offsets[i] / s.scatter * o.offsets[i] / o.scatter
		})
		side := math.Copysign(1, vec.Dot(made, missing))
		s.offsets[i] *= side
		vec.AddScaled(missing, made, -side)
	}
}
