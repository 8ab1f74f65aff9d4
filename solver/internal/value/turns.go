package value

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// share is some of a branch's prices. A stage is cut into the same shares on any machine, so the cores change no sum.
type share struct {
	branch   *mdp.Branch
	from, to int
}

func sharesOf(st *mdp.Stage) (shares []share) {
	const enough = 10
	for i := range st.Branches {
		b := &st.Branches[i]
		n := min(len(b.Prices), (enough+len(st.Branches)-1)/len(st.Branches))
		for k := range n {
			shares = append(shares, share{b, k * len(b.Prices) / n, (k + 1) * len(b.Prices) / n})
		}
	}
	return shares
}

// workersFor gives a small stage a single core.
func workersFor(st *mdp.Stage, most int) int {
	if st.Moves < movesWorthSharing {
		return 1
	}
	return most
}

// ascent is one core's working space for going up a cascade, from its last turn to its first.
type ascent struct {
	mdp.Mixer
	values, ranks [3][]float64
	roots         []float64
	turn          turnTables
	menu          mdp.Menu
	offsets       []int32
}

// stepInTurns is step for a valley.
func (d *Backward) stepInTurns(ctx context.Context, p *Policy, t int, lost promise.Set) (*Layer, error) {
	m, st := d.model, &d.model.Stages[t]
	ends, starts := len(st.Ends), len(st.Starts)
	ahead := vec.Resized(&d.ahead, m.Regimes*ends)
	for regime := range m.Regimes {
		for i, end := range st.Ends {
			ahead[regime*ends+i] = p.AheadOf(t, lost, regime, end)
		}
	}
	l, shares := &Layer{Value: make([]float64, st.States()), Choice: d.choicesFor(st)}, sharesOf(st)
	byShare, ascents := vec.Resized(&d.worth, len(shares)*starts), vec.Resized(&d.ascents, len(d.choosers))
	err := parallel.For(ctx, workersFor(st, len(ascents)), len(shares), func(worker, i int) {
		a, b := &ascents[worker], shares[i].branch
		var ranks []float64
		if all := d.aim.Faith.ranksOfEnds(t); all != nil {
			ranks = all[b.Regime%m.Rivers()*ends:][:ends]
		}
		roots := vec.Resized(&a.roots, b.Entrances())
		clear(roots)
		for c := shares[i].from; c < shares[i].to; c++ {
			kernel.AddScaled(roots, d.ascend(a, t, b, c, ahead[b.Regime*ends:][:ends], ranks, l.Choice), b.Prices[c].Probability)
		}
		a.Average(b.Cascade, byShare[i*starts:][:starts], roots)
	})
	clear(d.expected)
	for i, s := range shares {
		kernel.AddScaled(d.expected[s.branch.Regime*starts:], byShare[i*starts:][:starts], s.branch.Weight)
	}
	d.overRegimes(st, l.Value)
	return l, err
}

// choicesFor has the layers of a pass share their memory, if only their values are wanted.
func (d *Backward) choicesFor(st *mdp.Stage) []uint16 {
	if d.aim.Once || d.valuesOnly {
		return vec.Resized(&d.choice, st.Rows)
	}
	return make([]uint16, st.Rows)
}

// ascend decides every node at one price, and returns the values of the roots.
func (d *Backward) ascend(a *ascent, t int, b *mdp.Branch, price int, ahead, ranks []float64, choice []uint16) []float64 {
	turns, tt := b.Cascade.Turns, &a.turn
	for i := len(turns) - 1; i >= 0; i-- {
		u := &turns[i]
		tt.ahead, tt.values, tt.choice = u.Settling.Gather(&a.values[2], ahead), vec.Resized(&a.values[i%2], u.Size()), b.Choices(choice, price, u)
		if tt.ranks = nil; ranks != nil {
			tt.ranksAhead, tt.ranks = u.Settling.Gather(&a.ranks[2], ranks), vec.Resized(&a.ranks[i%2], u.Size())
		}
		tt.open(u)
		a.menu.Fill(d.model, t, b, price, u, d.aim.Charged && d.model.Charged())
		for s := range u.Cases {
			d.weigh(&u.Cases[s], a.menu.Whole(s))
			for run, pool := range u.Runs[:len(u.Runs)-1] {
				tt.decide(s, pool, u.Runs[run+1]-pool, a.menu.Options(s, pool, &a.offsets))
			}
		}
		ahead, ranks = tt.values, tt.ranks
	}
	return ahead
}

// weigh turns the gain of each of a case's options into what it adds to the aim.
func (d *Backward) weigh(c *mdp.Case, o mdp.Options) {
	if d.aim.IgnoreGain {
		clear(o.Gains)
	}
	for i, k := range o.Moves {
		o.Gains[i] -= o.Charges[i] + float64(d.spillCost*float64(c.Moves[k].Spill))
	}
}
