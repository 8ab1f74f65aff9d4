package value

import (
	"context"
	"math"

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
	turns := b.Cascade.Turns
	for i := len(turns) - 1; i >= 0; i-- {
		u := &turns[i]
		tables := turnTables{ahead: u.Settling.Gather(&a.values[2], ahead), values: vec.Resized(&a.values[i%2], u.Size()), choice: b.Choices(choice, price, u)}
		if ranks != nil {
			tables.ranksAhead, tables.ranks = u.Settling.Gather(&a.ranks[2], ranks), vec.Resized(&a.ranks[i%2], u.Size())
		}
		a.menu.Fill(d.model, t, b, price, u, d.aim.Charged && d.model.Charged())
		for s := range u.Cases {
			d.weigh(&u.Cases[s], a.menu.Whole(s))
			for pool := range u.Pools {
				o := a.menu.Options(s, pool, &a.offsets)
				tables.decide(u, s, pool, o.Moves, o.Offsets, o.Gains)
			}
		}
		ahead, ranks = tables.values, tables.ranks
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

// turnTables are what a turn reads and writes. The ranks are those of a Faith, and nil where every move is allowed.
type turnTables struct {
	ahead, values, ranksAhead, ranks []float64
	choice                           []uint16
}

// decide takes the first of the best moves at all the nodes of one case and pool.
func (tt *turnTables) decide(u *mdp.Turn, s, pool int, moves []uint16, offsets []int32, gains []float64) {
	for before := range u.Before {
		for between := range u.Between {
			node := (((before*len(u.Cases)+s)*u.Between+between)*u.Pools + pool) * u.After
			origin := (before*u.Landings*u.Between + between) * u.Poured * u.After
			for i := range u.After {
				var k int
				if tt.ranks == nil {
					k, tt.values[node+i] = bestOf(tt.ahead[origin+i:], offsets, gains)
				} else {
					k, tt.values[node+i], tt.ranks[node+i] = bestAllowed(tt.ahead[origin+i:], tt.ranksAhead[origin+i:], offsets, gains)
				}
				tt.choice[node+i] = moves[k]
			}
		}
	}
}

func bestOf(ahead []float64, offsets []int32, gains []float64) (chosen int, best float64) {
	best, gains = math.Inf(-1), gains[:len(offsets)]
	for k, offset := range offsets {
		if value := gains[k] + ahead[offset]; value > best {
			chosen, best = k, value
		}
	}
	return chosen, best
}

// bestAllowed looks at the rank first. Where water is split on its way down, that is a mean of ranks.
func bestAllowed(ahead, ranks []float64, offsets []int32, gains []float64) (chosen int, best, least float64) {
	const sameRank = 1e-9
	least, gains = math.Inf(1), gains[:len(offsets)]
	for k, offset := range offsets {
		rank := ranks[offset]
		if rank > least+sameRank {
			continue
		}
		if value := gains[k] + ahead[offset]; value > best || rank < least-sameRank {
			chosen, best, least = k, value, rank
		}
	}
	return chosen, best, least
}
