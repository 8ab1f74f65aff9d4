package course

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Known is what an operator knows before stage First.
type Known struct {
	First int
	// Inflows and Prices are those of the stages before, the latest last. NaN stands for one that is not known.
	Inflows, Prices []float64
	// Traces[trace][stage from First] are of one length.
	Traces [][]float64
	// Forward is set where the record's mean prices are a forward curve's, and so are those to expect from here.
	Forward bool
}

// Course holds the laws from a stage on. Within the forecast a regime is a group and a node, and afterwards a group and
// a river, numbered group·Width + node or river. Numbers that a stage has no use for cannot occur.
type Course struct {
	Width  int
	record Record
	first  int
	// opening is the law of the record's regime in the first stage.
	opening []float64
	nodes   [][]node
	// These multiply the forecast's inflows and prices, and then all prices, by stage of the year. Nil stands for 1.
	inflowScales, priceScales, anchors []float64
}

// New joins what is known to the record.
func New(r Record, k Known) *Course {
	if k.Forward && len(k.Prices) == 0 {
		// Today's price is taken to lie on the curve, so that prices spread out from it.
		k.Prices = []float64{r.usualPrice(k.First - 1)}
	}
	c := &Course{Width: r.Rivers, record: r, first: k.First, opening: r.opening(k.First, k.Inflows, k.Prices)}
	if len(k.Traces) > 0 {
		c.nodes = r.follow(k.First, c.opening, k.Traces)
	}
	for _, nodes := range c.nodes {
		c.Width = max(c.Width, len(nodes))
	}
	if k.Forward {
		c.anchor()
	}
	return c
}

// anchor brings each stage's expected price back to the record's, where a ratio means something.
func (c *Course) anchor() {
	laws := c.Laws()
	c.anchors = slices.Repeat([]float64{1}, len(laws))
	for t, shares := range law.RegimeShares(laws) {
		if ratio := c.record.usualPrice(t) / mean(laws[t].Parts, shares, pricesOf); ratio > 0.1 && ratio < 10 {
			c.anchors[t] = ratio
		}
	}
}

// Under returns the same course on a stressed record. The regimes are told as before, and the forecast's
// inflows and prices change as the means of their stages do.
func (c *Course) Under(stressed Record) *Course {
	ratio := func(after, before float64) float64 {
		if r := after / before; !math.IsNaN(r) && !math.IsInf(r, 0) {
			return r
		}
		return 1
	}
	other := *c
	other.record = stressed
	for t := range stressed.Year {
		other.inflowScales = append(other.inflowScales, ratio(stressed.UsualInflow(t), c.record.UsualInflow(t)))
		other.priceScales = append(other.priceScales, ratio(stressed.usualPrice(t), c.record.usualPrice(t)))
	}
	return &other
}

// Laws returns this year's. The stages before the first are over, and hold nothing.
func (c *Course) Laws() []law.Stage {
	laws, nothing := make([]law.Stage, len(c.record.Year)), []law.Atom{{Probability: 1}}
	for t := range laws {
		if t < c.first {
			laws[t] = law.Stage{Transition: [][]float64{c.only(0)}, Parts: []law.Part{{Weight: 1, Inflows: nothing, Prices: nothing}}}
			laws[t].Links = make([]law.Link, len(c.record.links(t)))
			continue
		}
		laws[t] = c.stage(t)
		for i := 0; c.anchors != nil && i < len(laws[t].Parts); i++ {
			laws[t].Parts[i].Prices = scaled(laws[t].Parts[i].Prices, c.anchors, t)
		}
	}
	return laws
}

// NextYear returns the laws of the year after, whose first stage has a row for each of this year's last regimes.
func (c *Course) NextYear() []law.Stage {
	laws := make([]law.Stage, len(c.record.Year))
	for t := range laws {
		laws[t] = c.stage(len(laws) + t)
	}
	return laws
}

// Forecasts reports whether a stage lies within the forecast.
func (c *Course) Forecasts(t int) bool { return t >= c.first && t < c.first+len(c.nodes) }

func (c *Course) groups() int { return c.record.regimes() / c.record.Rivers }

func (c *Course) only(regime int) []float64 {
	row := make([]float64, c.groups()*c.Width)
	row[regime] = 1
	return row
}

// widened is the number here of one of the record's regimes.
func (c *Course) widened(regime int) int {
	return regime/c.record.Rivers*c.Width + regime%c.record.Rivers
}

func (c *Course) stage(t int) law.Stage {
	// A forecast is of the main inflow, so within it the sites follow by their links.
	st := law.Stage{Parts: c.parts(t), Links: c.record.links(t)}
	if t == c.first {
		st.Transition = [][]float64{c.row(t, 0)}
		return st
	}
	for from := range c.groups() * c.Width {
		if c.occurs(t-1, from) {
			st.Transition = append(st.Transition, c.row(t, from))
		} else {
			st.Transition = append(st.Transition, c.only(from/c.Width*c.Width))
		}
	}
	return st
}

func (c *Course) occurs(t, regime int) bool {
	if c.Forecasts(t) {
		return regime%c.Width < len(c.nodes[t-c.first])
	}
	return regime%c.Width < c.record.Rivers
}

func (c *Course) parts(t int) (parts []law.Part) {
	if !c.Forecasts(t) {
		return vec.Map(c.record.parts(t), func(p law.Part) law.Part { p.Regime = c.widened(p.Regime); return p })
	}
	slot := c.record.slot(t)
	for group := range c.groups() {
		for i, n := range c.nodes[t-c.first] {
			parts = append(parts, law.Part{
				Regime: group*c.Width + i, Weight: 1, Inflows: scaled(n.inflows, c.inflowScales, slot), Prices: scaled(n.prices[group], c.priceScales, slot),
			})
		}
	}
	return parts
}

func scaled(atoms []law.Atom, factors []float64, t int) []law.Atom {
	if factors == nil || factors[t] == 1 {
		return atoms
	}
	return law.Merged(vec.Map(atoms, func(a law.Atom) law.Atom { return law.Atom{Value: a.Value * factors[t], Probability: a.Probability} }))
}

// row leads into stage t from a regime that can occur. Within the forecast it depends on the class alone.
func (c *Course) row(t, from int) []float64 {
	row := make([]float64, c.groups()*c.Width)
	if !c.Forecasts(t) {
		shares := c.opening
		if t > c.first {
			shares = c.record.next(t, c.OnRecord(t-1, from))
		}
		for regime, share := range shares {
			row[c.widened(regime)] = share
		}
		return row
	}
	class := 0
	if t > c.first {
		class = c.nodes[t-c.first-1][from%c.Width].to
	}
	for i, n := range c.nodes[t-c.first] {
		for group, share := range n.groups[from/c.Width] {
			if n.from == class {
				row[group*c.Width+i] = n.share * share
			}
		}
	}
	return row
}

// OnRecord is the law of the record's regime that goes with one of a stage's. One that cannot occur counts as its group's first.
func (c *Course) OnRecord(t, regime int) []float64 {
	shares, first, own := make([]float64, c.record.regimes()), regime/c.Width*c.record.Rivers, 0
	if c.occurs(t, regime) {
		own = regime % c.Width
	}
	if c.Forecasts(t) {
		copy(shares[first:][:c.record.Rivers], c.nodes[t-c.first][own].rivers[first:])
	} else {
		shares[first+own] = 1
	}
	return shares
}

// Standing is the regime that stands for one of the record's in a stage. Within the forecast it is the commonest
// passage into the class that is as dry among the traces as that river is among the record's.
func (c *Course) Standing(t, regime int) int {
	if !c.Forecasts(t) {
		return c.widened(regime)
	}
	rivers, drier := c.record.Rivers, 0.0
	for other, share := range c.record.usual(t) {
		if other%rivers < regime%rivers {
			drier += share
		} else if other%rivers == regime%rivers {
			drier += share / 2
		}
	}
	nodes, traces := c.nodes[t-c.first], 0
	for _, n := range nodes {
		traces += len(n.traces)
	}
	left := min(drier, 1-1e-9) * float64(traces)
	chosen := slices.IndexFunc(nodes, func(n node) bool { left -= float64(len(n.traces)); return left < 0 })
	for i, n := range nodes {
		if n.to == nodes[chosen].to && len(n.traces) > len(nodes[chosen].traces) {
			chosen = i
		}
	}
	return regime/rivers*c.Width + chosen
}

// Opening is the probability of each of the record's rivers in the first stage, before any forecast.
func (c *Course) Opening() []float64 {
	shares := make([]float64, c.record.Rivers)
	for regime, share := range c.opening {
		shares[regime%len(shares)] += share
	}
	return shares
}
