package sim

import (
	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/target"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// These loops take a batch of years through one stage. They are short and have no branch that depends
// on a draw, so that the processor can work on many years at once. They are kept out of line, where
// their variables fit the registers.

//go:noinline
func (s *sampler) arrive(years []year, draws []draw) {
	forks, draws := s.forks, draws[:len(years)]
	for i := range years {
		f := &forks[draws[i].fork+years[i].storage]
		years[i].situation = f.to[below(draws[i].split, f.up)&1]
	}
}

//go:noinline
func (s *sampler) lookUp(layers []*value.Layer, years []year, draws []draw) {
	rows, open, draws := s.rows, s.Open, draws[:len(years)]
	for i := range years {
		y := &years[i]
		y.outflow = int32(layers[y.lost&open].Choice[rows[y.situation]+draws[i].priceIndex])
	}
}

func (s *sampler) lookUpNeeds(p Policy, t int, years []year, draws []draw) {
	decisions, layers, draws := p.Target.Decisions(t), p.Value.Layers(t), draws[:len(years)]
	var (
		cells  [batchYears]*uint16
		chosen [batchYears]uint16
	)
	for i := range years {
		y := &years[i]
		if y.lost != 0 {
			cells[i], y.outflow = &layers[y.lost&s.Open].Choice[s.rows[y.situation]+draws[i].priceIndex], 0
			continue
		}
		d := &decisions[y.situation]
		cells[i] = &d.Choice[int(draws[i].priceIndex)*d.Needs.Width()+d.Needs.Clamp(p.Target.Column(int(y.need)))-d.Needs.First]
		y.outflow = d.FirstMove
	}
	// The tables are large. In a loop of their own, the reads that miss the cache overlap.
	for i, cell := range cells[:len(years)] {
		chosen[i] = *cell
	}
	for i := range years {
		years[i].outflow += int32(chosen[i])
	}
}

func (s *sampler) followPlans(p Policy, t int, years []year, draws []draw) {
	for i := range years {
		y := &years[i]
		state := int(draws[i].regimeBefore)*len(s.Starts) + int(y.storage)
		plan := int(p.Value.Layer(t, y.lost).Choice[state])
		if p.Target != nil && y.lost == 0 {
			plan = p.Target.Plan(t, state, int(y.need))
		}
		y.outflow = int32(min(plan, len(s.moves[y.situation])-1))
	}
}

//go:noinline
func (s *sampler) apply(years []year, draws []draw) {
	moves, draws := s.moves, draws[:len(years)]
	for i := range years {
		y := &years[i]
		move := &moves[y.situation][y.outflow]
		y.gain, y.storage = y.gain+move.Gain(draws[i].price), move.Next
	}
}

func (s *sampler) applyWithNeeds(years []year, draws []draw, gains grid.Step, needs target.Span) {
	moves, draws := s.moves, draws[:len(years)]
	for i := range years {
		y := &years[i]
		move := &moves[y.situation][y.outflow]
		gain := move.Gain(draws[i].price)
		y.gain, y.storage, y.need = y.gain+gain, move.Next, int32(needs.Clamp(int(y.need)-gains.Below(gain)))
	}
}
