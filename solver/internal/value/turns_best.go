package value

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// turnTables are what a turn reads and writes. The ranks are those of a Faith, and nil where every move is allowed.
type turnTables struct {
	*mdp.Turn
	ahead, values, ranksAhead, ranks []float64
	choice                           []uint16
	// rows is ahead as the kernel reads it: padded, barred where the rank is above 0, and turned if across is set.
	rows []float64
	// across lets the kernel run over the lakes before, in a turn that has nothing after it.
	across bool
	// Working space.
	best    []float64
	chosen  []uint16
	offsets []int32
}

const (
	barred = -1e300
	// The kernel pays from about this many nodes and moves.
	vectorNodes, vectorMoves = 8, 3
	// sameRank allows for rounding, as a rank is a mean where water is split on its way down.
	sameRank = 1e-9
)

var sure = []float64{1}

// open lays out the rows of a turn.
func (tt *turnTables) open(u *mdp.Turn) {
	tt.Turn, tt.across = u, u.Between*u.Poured*u.After == 1 && u.Pools == 1
	rows := vec.Resized(&tt.rows, len(tt.ahead)+kernel.Tile)
	if !tt.across && tt.ranks == nil {
		copy(rows, tt.ahead)
		return
	}
	outer, inner := 1, len(tt.ahead)
	if tt.across {
		outer, inner = u.Before, u.Landings
	}
	for o := range outer {
		for i, value := range tt.ahead[o*inner:][:inner] {
			if tt.ranks != nil && tt.ranksAhead[o*inner+i] > sameRank {
				value = barred
			}
			rows[i*outer+o] = value
		}
	}
}

// decide takes the first of the best moves at all the nodes of one case and one run of pools.
func (tt *turnTables) decide(s, pool, pools int, o mdp.Options) {
	if tt.across {
		for i := range vec.Resized(&tt.offsets, len(o.Offsets)) {
			tt.offsets[i] = o.Offsets[i] * int32(tt.Before)
		}
		tt.strip(o, tt.rows, tt.offsets, tt.Before, series{s, len(tt.Cases)}, series{0, tt.Landings})
		return
	}
	for before := range tt.Before {
		for between := range tt.Between {
			node := (((before*len(tt.Cases)+s)*tt.Between+between)*tt.Pools + pool) * tt.After
			origin := (before*tt.Landings*tt.Between + between) * tt.Poured * tt.After
			tt.strip(o, tt.rows[origin:], o.Offsets, pools*tt.After, series{node, 1}, series{origin, 1})
		}
	}
}

// series is some evenly spaced indices.
type series struct{ first, step int }

// strip decides n nodes whose moves lead to places side by side in rows.
func (tt *turnTables) strip(o mdp.Options, rows []float64, offsets []int32, n int, nodes, origins series) {
	var best []float64
	if n >= vectorNodes && len(offsets) >= vectorMoves {
		width := (n + kernel.Tile - 1) / kernel.Tile * kernel.Tile
		best = vec.Resized(&tt.best, width)
		kernel.MeanOfBest(best, rows, offsets, o.Gains, sure, vec.Resized(&tt.chosen, width))
	}
	for i, node := 0, nodes.first; i < n; i, node = i+1, node+nodes.step {
		var k int
		switch origin := origins.first + i*origins.step; {
		case best != nil && best[i] > barred/2:
			if k, tt.values[node] = int(tt.chosen[i]), best[i]; tt.ranks != nil {
				tt.ranks[node] = 0
			}
		case tt.ranks == nil:
			k, tt.values[node] = bestOf(tt.ahead[origin:], o.Offsets, o.Gains)
		default:
			k, tt.values[node], tt.ranks[node] = bestAllowed(tt.ahead[origin:], tt.ranksAhead[origin:], o.Offsets, o.Gains)
		}
		tt.choice[node] = o.Moves[k]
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

// bestAllowed looks at the rank first.
func bestAllowed(ahead, ranks []float64, offsets []int32, gains []float64) (chosen int, best, least float64) {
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
