package value

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// piece is a part of a branch's situations that stays in the first-level cache while it is decided.
type piece struct {
	branch   *mdp.Branch
	from, to int
}

const (
	pieceSituations = 64
	// A stage with fewer moves is over before a second core has woken.
	movesWorthSharing = 50_000
)

func piecesOf(b *mdp.Branch) int { return (len(b.Situations) + pieceSituations - 1) / pieceSituations }

// choose decides every situation, and finds its worth. No sum crosses pieces, so the cores do not change it.
func (d *Backward) choose(ctx context.Context, key layerKey, l *Layer) error {
	st := &d.model.Stages[key.stage]
	d.pieces = d.pieces[:0]
	for i := range st.Branches {
		b := &st.Branches[i]
		for from := 0; from < len(b.Situations); from += pieceSituations {
			d.pieces = append(d.pieces, piece{b, from, min(from+pieceSituations, len(b.Situations))})
		}
	}
	trail, needed := d.trailFor(key), d.neededPieces(key)
	if trail != nil && d.needed != nil {
		l.Choice = vec.Resized(&d.choice, st.Rows)
	} else {
		l.Choice = make([]uint16, st.Rows)
	}
	do := func(worker, i int) {
		if needed != nil && !needed[i] {
			return
		}
		c, p := &d.choosers[worker], d.pieces[i]
		b := p.branch
		c.Ahead, c.SpillCost, c.legs, c.gain = d.aheadOf(b), d.spillCost, nil, nil
		if c.ranks = d.aim.Faith.ranksAt(key.stage); c.ranks != nil {
			c.ranks = c.ranks[b.Regime*d.model.Storages:][:d.model.Storages]
		}
		if trail != nil {
			c.legs, c.gain = trail.store[b.FirstRow+p.from*len(b.Prices):][:0], trail.gain[b.FirstSituation:]
		}
		if c.decide(p, d.aim.IgnoreGain, l.Choice, d.worth[b.FirstSituation:]); trail != nil {
			trail.legs[i] = c.legs
		}
	}
	if st.Moves >= movesWorthSharing && len(d.choosers) > 1 {
		return parallel.For(ctx, len(d.choosers), len(d.pieces), do)
	}
	for i := range d.pieces {
		do(0, i)
	}
	return nil
}

// neededPieces returns nil if all are. The first stage has only the start's storages, and a layer in which
// a guarantee still holds has none that has just broken it.
func (d *Backward) neededPieces(key layerKey) []bool {
	needed, known := d.needed[key]
	if known || d.needed == nil {
		return needed
	}
	m, st := d.model, &d.model.Stages[key.stage]
	var starts []int
	if key.stage == m.Start.Stage {
		starts = vec.Map(m.Place(m.Start), func(mass mdp.Mass) int { return mass.Storage })
	} else {
		for x := range m.Storages {
			if m.BrokenAt(key.stage, x)&st.Open&^key.lost == 0 {
				starts = append(starts, x)
			}
		}
	}
	if len(starts) < len(st.Starts) {
		needed = make([]bool, len(d.pieces))
		first := 0
		for i := range st.Branches {
			b := &st.Branches[i]
			for _, x := range starts {
				for _, a := range b.ArrivalsFrom(x) {
					needed[first+int(a.Low)/pieceSituations], needed[first+int(a.High)/pieceSituations] = true, true
				}
			}
			first += piecesOf(b)
		}
	}
	d.needed[key] = needed
	return needed
}
