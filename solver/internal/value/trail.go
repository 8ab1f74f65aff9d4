package value

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// trailRows bounds the rows of all of a Backward's trails, to about 20 MB. Layers beyond it go without.
const trailRows = 1 << 20

// trail is what a forward pass needs of a layer's chosen moves. The backward pass writes it while they are
// in the cache, and the forward pass reads it in a straight line, with the same sums in the same order.
type trail struct {
	// gain is the mean gain of each of the stage's situations.
	gain []float64
	// legs holds a part of store for each piece of the stage.
	legs  [][]leg
	store []leg
}

// leg is a run of prices at which one of a branch's situations takes the same move.
type leg struct {
	probability     float64
	situation, next int32
}

// Try is Solve for a search: it also evaluates the policy from the model's start, without a ledger.
// toTheEnd takes a little longer, and rounds just as a booked evaluation does.
func (d *Backward) Try(ctx context.Context, prices []float64, toTheEnd bool) (*Policy, Evaluation, error) {
	if d.trails == nil {
		d.trails = map[layerKey]*trail{}
	}
	if d.last == nil || !slices.Equal(d.last.Aim.Prices, prices) {
		if _, err := d.Solve(ctx, prices); err != nil {
			return nil, Evaluation{}, err
		}
	}
	f := d.last.NewForward(d.model.Start, false)
	f.trails, f.toTheEnd = d.trails, toTheEnd
	return d.last, f.run(d.model.Start), nil
}

// layerKey holds only the lost guarantees that are open at the stage.
type layerKey struct {
	stage int
	lost  promise.Set
}

// trailFor returns the trail that a layer is to write over, or nil for none.
func (d *Backward) trailFor(key layerKey) *trail {
	st := &d.model.Stages[key.stage]
	if d.trails != nil && d.trails[key] == nil && d.trailed+st.Rows <= trailRows {
		d.trails[key], d.trailed = &trail{gain: make([]float64, st.Situations), store: make([]leg, st.Rows)}, d.trailed+st.Rows
	}
	t := d.trails[key]
	if t != nil {
		clear(vec.Resized(&t.legs, len(d.pieces)))
	}
	return t
}

// trace adds the legs of a situation's choices, and returns their mean gain.
func trace(legs []leg, b *mdp.Branch, situation int, choice []uint16) ([]leg, float64) {
	moves, gain, from := b.Situations[situation].Moves, 0.0, 0
	for to := 1; to <= len(choice); to++ {
		if k := choice[from]; to == len(choice) || choice[to] != k {
			probability, price := b.Between(from, to)
			legs = append(legs, leg{probability, int32(situation), moves[k].Next})
			gain, from = gain+price*moves[k].Sold-probability*moves[k].Cost, to
		}
	}
	return legs, gain
}

// follow lands the mass of a branch's situations, whose pieces start at the given one.
func (t *trail) follow(f *Forward, b *mdp.Branch, firstPiece int, mass, landed []float64) {
	gain, gains := f.Gain, t.gain[b.FirstSituation:][:len(mass)]
	for s, here := range mass {
		gain += here * gains[s]
	}
	f.Gain = gain
	for _, legs := range t.legs[firstPiece:][:piecesOf(b)] {
		for _, l := range legs {
			landed[l.next] += mass[l.situation] * l.probability
		}
	}
}
