package target

import (
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// descent takes the mass of one root down a cascade, at one price. The needs that share a move go on together,
// so nothing is stored between the turns.
type descent struct {
	*carrier
	w       *stageWindow
	t       int
	branch  *mdp.Branch
	price   int
	choices *Choices
	// mass is the root's, over needs from first on. upTo[i] is the sum of those before i.
	mass, upTo []float64
	first      int
	charged    bool
	// arrive returns the rows in which mass comes to an end, or else takes the mass itself and returns nil.
	arrive func(regime int, end mdp.End, mass float64) *massRows
}

// throughTurns is through and scatterRuns for a valley.
func (c *carrier) throughTurns(w *stageWindow, t int, mass *massRows, choices [][]Choices, arrive func(regime int, end mdp.End, mass float64) *massRows) {
	d := descent{carrier: c, w: w, t: t, charged: w.Charged(), arrive: arrive}
	c.intoRegimes(w, mass)
	for i := range w.stage.Branches {
		d.branch = &w.stage.Branches[i]
		if byStart := c.arrive(d.branch, len(w.stage.Starts)); c.sums.Ledger != nil {
			c.sums.Ledger.BookArrivals(w.Model, t, d.branch, byStart)
		}
		for root := range c.incoming {
			var support Span
			if d.mass, support = c.incoming[root].gather(&c.byRegime, vec.Resized(&c.gathered, w.needs.Width())); support == flat {
				continue
			}
			d.first, d.upTo = w.needs.First+support.First, append(d.upTo[:0], 0)
			for k, here := range d.mass {
				d.upTo = append(d.upTo, d.upTo[k]+here)
			}
			for k, price := range d.branch.Prices {
				d.price, d.choices = k, &choices[i][k]
				d.turn(0, root, Span{0, len(d.mass) - 1}, 0, price.Probability)
			}
		}
	}
}

// turn follows a part of the root's mass from a node on, once the turns before have lowered its needs by shift.
func (d *descent) turn(i, index int, part Span, shift int, weight float64) {
	turns := d.branch.Cascade.Turns
	if i == len(turns) {
		d.end(d.w.stage.Ends[index], part, shift, weight)
		return
	}
	u := &turns[i]
	node := u.Node(index)
	c := &u.Cases[node.Case]
	moves, firstColumn := d.choices.row(i, index)
	for from := part.First; from <= part.Last; {
		at := Span{0, len(moves) - 1}.Clamp(d.by.column(d.first+from-shift) - firstColumn)
		k, last := int(moves[at]), part.Last
		for at++; at < len(moves); at++ {
			if end := d.by.firstNeedOf(firstColumn+at) + shift - d.first - 1; end >= last {
				break
			} else if int(moves[at]) != k {
				last = end
			}
		}
		run, share, gain := Span{from, last}, weight*(d.upTo[last+1]-d.upTo[from]), d.branch.Gain(u, c, k, d.price)
		from = last + 1
		if d.sums.Gain += share * gain; d.charged {
			d.sums.Charge += share * d.w.Judge(d.t, d.branch, u, c, k, d.price).Charge
		}
		if d.sums.Ledger != nil {
			d.sums.Ledger.BookTurn(d.w.Model, d.t, d.branch, u, c, k, d.price, share)
		}
		to, lowered := u.Settling.Of(node.Origin+u.Offset(c, node.Pool, k)), shift+d.w.GainGrid.Below(gain+d.lift)
		if d.turn(i+1, int(to.Low), run, lowered, weight*(1-to.UpShare)); to.UpShare > 0 {
			d.turn(i+1, int(to.High), run, lowered, weight*to.UpShare)
		}
	}
}

func (d *descent) end(end mdp.End, part Span, shift int, weight float64) {
	w, regime := d.w, d.branch.Regime
	rows := d.arrive(regime, end, weight*(d.upTo[part.Last+1]-d.upTo[part.First]))
	if rows == nil {
		return
	}
	state, column := regime*w.Storages+int(end.Storage), d.first-w.needs.First+part.First+w.shifts.Last-w.shifts.Clamp(shift)
	rows.support[state] = rows.support[state].join(Span{column, column + part.Width() - 1})
	kernel.AddScaled(rows.values[state*rows.width+column:], d.mass[part.First:][:part.Width()], weight)
}
