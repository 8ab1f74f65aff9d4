package sim

import (
	"math"
	"math/bits"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// guide is one stage of a policy, laid out so that all years read it alike, whatever they have lost.
// It has either pages or outcomes. Prices and situations are numbered as the sampler draws them.
type guide struct {
	// first is where the part for each set of lost guarantees starts.
	first [math.MaxUint8 + 1]uint32
	// pages[first + situation] point into the policy's and the model's own tables.
	pages []page
	// outcomes[first + situation·stride + price] skip the choice and the move.
	outcomes []outcome
	stride   uint32
	// For a policy that watches the need: its column is (need + half) >> shift.
	half      int32
	shift     uint8
	countdown kernel.Countdown
	// choices[lost][branch][price] stand in the place of both in a valley.
	choices [][][]target.Choices
}

// page holds a situation's choices among its moves, at origin + price·width + column. It fills one cache line.
type page struct {
	choice                  []uint16
	moves                   []mdp.Move
	firstColumn, lastColumn int32
	origin, width           uint32
}

func newPage(choice []uint16, moves []mdp.Move, firstPrice int, columns target.Span) page {
	return page{choice, moves, int32(columns.First), int32(columns.Last), uint32(-firstPrice*columns.Width() - columns.First), uint32(columns.Width())}
}

type outcome struct {
	gain float64
	next uint32
}

// maxOutcomes is the most that a simulation tabulates, over all its stages and policies: 32 MiB.
const maxOutcomes = 1 << 21

func (s *simulation) newGuide(p Policy, t int) *guide {
	g, st := &guide{}, &s.Stages[t]
	if p.Cautious != nil {
		g.countAs(p.Cautious, t)
	} else if s.watchesNeed(p) {
		needs := p.Target.Needs(t + 1)
		g.countdown = kernel.Countdown{Step: float64(p.Target.NeedGrid()), Slack: grid.Slack, Least: float64(needs.First), Most: float64(needs.Last)}
		g.shift = uint8(bits.TrailingZeros(uint(1 << 30 / p.Target.Column(1<<30)))) // a column spans a power of two of needs
		g.half = 1 << g.shift >> 1
	}
	if s.InTurns {
		g.choices = s.choicesOf(p, t)
		return g
	}
	if p.Model().PlansAhead {
		eachSituation(st, func(at place) { g.pages = append(g.pages, page{moves: at.moves}) })
		return g
	}
	if p.Cautious != nil {
		g.pageCautious(p, st, t)
		return g
	}
	layers, layerOf := distinctLayers(p.Value, t)
	for _, b := range st.Branches {
		g.stride = max(g.stride, uint32(len(b.Prices)))
	}
	size := st.Situations*int(g.stride) + len(s.samplers[t].priceValues)
	if !s.watchesNeed(p) && len(layers)*size <= min(s.Years, maxOutcomes/len(s.Stages)/len(s.entrants)) {
		g.tabulate(st, layers, size)
	} else {
		size, g.pages = st.Situations, make([]page, 0, (len(layers)+1)*st.Situations)
		for _, layer := range layers {
			eachSituation(st, func(at place) {
				g.pages = append(g.pages, newPage(at.branch.Row(layer.Choice, at.situation), at.moves, at.firstPrice, target.Span{}))
			})
		}
	}
	for lost, layer := range layerOf {
		g.first[lost] = uint32(layer * size)
	}
	if s.watchesNeed(p) {
		g.first[0] = uint32(len(g.pages))
		g.addPages(st, p.Target.Decisions(t))
	}
	return g
}

// addPages adds a page for each situation of a policy that watches the need.
func (g *guide) addPages(st *mdp.Stage, decisions []target.Decisions) {
	eachSituation(st, func(at place) {
		d := &decisions[at.branch.FirstSituation+at.situation]
		g.pages = append(g.pages, newPage(d.Choice, at.moves[d.FirstMove:], at.firstPrice, d.Needs))
	})
}

// tabulate gives each layer size outcomes.
func (g *guide) tabulate(st *mdp.Stage, layers []*value.Layer, size int) {
	g.outcomes = make([]outcome, len(layers)*size)
	for i, layer := range layers {
		eachSituation(st, func(at place) {
			row := g.outcomes[i*size+(at.branch.FirstSituation+at.situation)*int(g.stride)+at.firstPrice:]
			for c, k := range at.branch.Row(layer.Choice, at.situation) {
				row[c] = outcome{at.moves[k].Gain(at.branch.Prices[c].Value), uint32(at.moves[k].Next)}
			}
		})
	}
}

// distinctLayers lists a stage's layers, and the place among them for each set of lost guarantees.
func distinctLayers(p *value.Policy, t int) (layers []*value.Layer, layerOf []int) {
	places := map[*value.Layer]int{}
	for lost := range p.Model.Promises.Sets() {
		layer := p.Layer(t, promise.Set(lost))
		if _, known := places[layer]; !known && layer != nil {
			places[layer], layers = len(layers), append(layers, layer)
		}
		layerOf = append(layerOf, places[layer])
	}
	return layers, layerOf
}

// place is one situation of a branch, with the number of that branch's first price.
type place struct {
	branch                *mdp.Branch
	situation, firstPrice int
	moves                 []mdp.Move
}

func eachSituation(st *mdp.Stage, visit func(place)) {
	firstPrice := 0
	for i := range st.Branches {
		b := &st.Branches[i]
		for situation, s := range b.Situations {
			visit(place{b, situation, firstPrice, s.Moves})
		}
		firstPrice += len(b.Prices)
	}
}
