package mdp

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// mark is what a site's move can break before any level is tested. It holds facts and not guarantees, so that
// a model's variants share their cascades. The zero mark breaks nothing.
type mark struct {
	// demands are those that go short, and over is the highest cap that the outflow passes, if flooded.
	demands uint8
	flooded bool
	over    float64
}

// valleyLayout makes the cascades of one stage.
type valleyLayout struct {
	model *Model
	t     int
	stage *Stage
	sites []siteLayout
	// origins is that of every cascade.
	origins []int32
}

type siteLayout struct {
	*layout
	// starts are the site's own start storages, and lastAbove the last site whose outflow arrives here, or −1.
	starts    []float64
	lastAbove int
	caps      []float64
	// intakes holds each kind of pool once, without its water.
	intakes map[plant.Intake]*plant.Intake
}

// pool is the water at a site that has yet to decide. Where it does not cover the demands it is kept as it came, without
// a kind, since more may arrive: water is then the inflow. Otherwise it is what a Supply has left.
type pool struct {
	kind           *plant.Intake
	storage, water float64
}

// pools numbers the different ones that a site can have at one point of the stage.
type pools struct {
	all     []pool
	indices map[pool]int32
}

// index takes waters that differ by rounding error alone for the first of them.
func (p *pools) index(g grid.Step, of pool) int32 {
	key := pool{of.kind, of.storage, inParts(g, of.water)}
	i, known := p.indices[key]
	if !known {
		if i = int32(len(p.all)); i == 0 {
			p.indices = map[pool]int32{}
		}
		p.all, p.indices[key] = append(p.all, of), i
	}
	return i
}

// sort puts pools that differ by whole steps side by side, so that a flow moves them all alike. It renumbers the arrivals
// that lead into them.
func (p *pools) sort(g grid.Step, arrivals []Arrival) (renumbered []int32) {
	kinds := map[*plant.Intake]float64{}
	keys := vec.Map(p.all, func(of pool) [4]float64 {
		if _, known := kinds[of.kind]; !known {
			kinds[of.kind] = float64(len(kinds))
		}
		_, fraction := g.Split(of.water)
		return [4]float64{kinds[of.kind], of.storage, math.Round(fraction * 1e6), of.water}
	})
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return slices.Compare(keys[a][:], keys[b][:]) })
	renumbered = make([]int32, len(order))
	for place, i := range order {
		renumbered[i] = int32(place)
	}
	for i, a := range arrivals {
		arrivals[i].Low, arrivals[i].High = renumbered[a.Low], renumbered[a.High]
	}
	p.all, p.indices = vec.Map(order, func(i int) pool { return p.all[i] }), nil
	return renumbered
}

// newValleyLayout is nil for a model that is not in turns.
func (m *Model) newValleyLayout(t int, st *Stage) *valleyLayout {
	if !m.InTurns {
		return nil
	}
	v := &valleyLayout{model: m, t: t, stage: st, origins: make([]int32, len(st.Starts))}
	for i, site := range m.Sites {
		s := siteLayout{layout: m.newLayout(site.Plant, t), lastAbove: -1, intakes: map[plant.Intake]*plant.Intake{}}
		for above := range i {
			if m.Sites[above].Below == i {
				s.lastAbove = above
			}
		}
		for _, g := range m.Promises {
			if most := g.Cap(i, t); !math.IsInf(most, 1) {
				s.caps = append(s.caps, most)
			}
		}
		slices.Sort(s.caps)
		places, indices := make([]int32, len(st.Starts)), map[float64]int32{}
		for x, storage := range st.Starts {
			own := m.StorageAt(i, storage)
			if _, known := indices[own]; !known {
				indices[own], s.starts = int32(len(s.starts)), append(s.starts, own)
			}
			places[x] = indices[own]
		}
		for x, place := range places {
			v.origins[x] = v.origins[x]*int32(len(s.starts)) + place
		}
		v.sites, st.marks = append(v.sites, s), append(st.marks, []mark{{}})
	}
	return v
}

// fill gives a branch its cascade, but for the numbers of landings, which the later branches can add to.
func (v *valleyLayout) fill(b *Branch) {
	m, negative := v.model, b.Negative()
	c := &Cascade{origins: v.origins}
	for _, inflow := range b.Inflows {
		c.inflows = append(c.inflows, inflow.Probability)
	}
	waiting := make([]pools, len(m.Sites))
	for i := range v.sites {
		s, entries := &v.sites[i], make([]Arrival, 0, len(b.Inflows)*len(v.sites[i].starts))
		for inflow := range b.Inflows {
			for _, storage := range s.starts {
				own := pool{storage: storage, water: m.Laws[v.t].Inflow(&b.Part, inflow, i)}
				entries = append(entries, v.settle(i, s.supplied(own, negative, s.lastAbove < 0), &waiting[i], s.lastAbove < 0))
			}
		}
		waiting[i].sort(s.plant.Grid, entries)
		c.entries, c.pools, c.starts = append(c.entries, entries), append(c.pools, len(waiting[i].all)), append(c.starts, len(s.starts))
	}
	for i := 0; i < len(m.Sites); i++ {
		u := Turn{Site: i, Between: 1, Pools: 1, Poured: 1, After: 1, Runs: []int{0, 1}, storages: m.Sites[i].Storages()}
		u.Cases = vec.Map(waiting[i].all, func(p pool) Case { return v.newCase(i, p) })
		flows := v.numberFlows(&u)
		for m.passes(i + 1) {
			i++
		}
		if i > u.Site {
			flows = v.passThrough(&u, flows, waiting[u.Site+1:i+1], negative)
		}
		below := m.Sites[i].Below
		for later := i + 1; later < len(waiting); later++ {
			if n := len(waiting[later].all); later < below {
				u.Between *= n
			} else if later != below {
				u.After *= n
			}
		}
		if below > 0 {
			v.pour(&u, flows, below, v.sites[below].lastAbove == i, &waiting[below], negative)
		}
		c.Turns = append(c.Turns, u)
	}
	b.Cascade = c
}

// supplied serves the demands from a pool that has no kind, if it covers them or nothing more is to come.
func (s *siteLayout) supplied(p pool, negative, last bool) pool {
	if p.kind != nil {
		return p
	}
	in := s.plant.Intake(s.stage, p.storage, p.water, negative)
	if in.Wanting() && !last {
		return p
	}
	water := in.Water
	if in.Water = 0; s.intakes[in] == nil {
		s.intakes[in] = &in
	}
	return pool{kind: s.intakes[in], water: water}
}

// settle splits a pool's water between two points of its site's grid.
func (v *valleyLayout) settle(site int, p pool, into *pools, last bool) Arrival {
	g, sharp := v.sites[site].plant.Grid, v.model.Sharp
	water, upShare := g.Split(p.water)
	switch sharpened := sharp.Date == v.t+1 && sharp.Site == site && upShare > 0; {
	case p.kind == nil || sharpened && !last || v.model.ByInflow && v.sites[site].plant.Given.Capacity == 0:
		i := into.index(g, p)
		return Arrival{Low: i, High: i}
	case sharpened:
		water, upShare = sharp.round(g, p.water), 0
	}
	a := Arrival{Low: into.index(g, pool{kind: p.kind, water: g.At(water)}), UpShare: upShare}
	if a.High = a.Low; upShare > 0 {
		a.High = into.index(g, pool{kind: p.kind, water: g.At(water + 1)})
	}
	return a
}

func (v *valleyLayout) newCase(site int, p pool) Case {
	s := &v.sites[site]
	c := Case{Intake: p.kind}
	if water, upShare := s.plant.Grid.Split(p.water); upShare == 0 {
		c.Situation = s.situation(s.meet(p.kind.Supply, uint(water)), uint(water))
	} else {
		supply := p.kind.Supply
		supply.Water = p.water
		c.Situation = s.newSituation(supply)
	}
	for k := range c.Moves {
		found := mark{demands: c.Shortage.Demands}
		for _, most := range s.caps {
			if v.model.Outflow(site, &c, k)-most > s.plant.Grid.Noise() {
				found.flooded, found.over = true, most
			}
		}
		marks := &v.stage.marks[site]
		if !slices.Contains(*marks, found) {
			*marks = append(*marks, found)
		}
		if c.marks = append(c.marks, uint8(slices.Index(*marks, found))); len(s.caps) == 0 {
			break
		}
	}
	return c
}

// survey numbers a branch's nodes, and notes what its prices make of their moves.
func (v *valleyLayout) survey(b *Branch) {
	c, st, before := b.Cascade, v.stage, 1
	c.Nodes, c.Edges, b.passing = 0, 0, make([][]uint16, len(v.sites))
	for i := range c.Turns {
		u := &c.Turns[i]
		v.markPassages(u)
		u.Before, u.Landings, u.FirstNode = before, len(st.marks[u.Site])*u.storages*u.passingMarks, c.Nodes
		if u.Settling.Outer = u.Before * u.Landings * u.Between; u.Settling.Arrivals != nil && u.reached == nil {
			u.findReached()
		}
		before, c.Nodes = before*u.Landings, c.Nodes+u.Size()
		for j := range u.Cases {
			c.Edges += u.Size() / len(u.Cases) * (1 + len(u.Cases[j].Moves) - u.Cases[j].alike())
		}
		gains := b.gainsOf(u.Cases)
		for k, cases := range u.Through {
			own := b.gainsOf(cases)
			gains = grid.Range{Low: gains.Low + own.Low, High: gains.High + own.High}
			for j := range cases {
				for price := range b.Prices {
					b.passing[u.Site+1+k] = append(b.passing[u.Site+1+k], uint16(b.Passing(&cases[j], price)))
				}
			}
		}
		st.Gains[i] = st.Gains[i].With(gains.Low).With(gains.High)
	}
	st.Moves += c.Edges * len(b.Prices)
}

func (b *Branch) gainsOf(cases []Case) grid.Range {
	gains := grid.Range{Low: math.Inf(1), High: math.Inf(-1)}
	for i := range cases {
		gains = cases[i].widen(gains, b.Prices[0].Value, b.Prices[len(b.Prices)-1].Value)
	}
	return gains
}

// markPassages numbers the marks of a turn's plants together, now that all the stage's are known.
func (v *valleyLayout) markPassages(u *Turn) {
	u.passingMarks = 1
	for _, p := range u.passages {
		p.marks = make([]int32, len(p.onward))
	}
	for i, cases := range u.Through {
		n := len(v.stage.marks[u.Site+1+i])
		u.passingMarks *= n
		for _, p := range u.passages {
			for f := range p.marks {
				p.marks[f] = p.marks[f]*int32(n) + int32(cases[p.cases[f*len(u.Through)+i]].marks[0])
			}
		}
	}
}

// ends lists where the last turn of stage t leads, under the model's guarantees.
func (m *Model) ends(t int) []End {
	if !m.InTurns {
		return nil
	}
	ends := []End{{}}
	for i, site := range m.Sites {
		marked := vec.Map(m.Stages[t].marks[i], func(k mark) promise.Set {
			broken := m.Promises.Short(k.demands)
			for g := range m.Promises {
				if k.flooded && m.Promises[g].Cap(i, t) <= k.over {
					broken |= 1 << g
				}
			}
			return broken
		})
		before, n := ends, int32(site.Storages())
		ends = make([]End, 0, len(before)*len(marked)*int(n))
		for _, end := range before {
			for _, broken := range marked {
				for x := range n {
					ends = append(ends, End{end.Storage*n + x, end.Marked | broken})
				}
			}
		}
	}
	return ends
}
