package target

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// certain is a probability of 1 in the rows ahead, which have sixteen bits.
const certain = math.MaxInt16

// estimatePass is the backward pass for the probability alone, with a lane for each variant of the guarantees.
type estimatePass struct {
	// early has the gain grid of the stages before doubled, and late that of the others.
	early, late *mdp.Model
	doubled     int
	average     averager[float32]
	// ahead holds the rows that a stage's moves lead to, by regime and storage, and bands their bands in columns.
	ahead   []int16
	bands   []Span
	scratch []estimateScratch
	ascent  ascent[float32]
	spare   *valueTable[float32]
}

type estimateScratch struct {
	placer
	offsets []int32
	shares  []int16
	weights []float32
	alive   []mdp.Move
}

// run returns the table of the model's start. Going back from the year's end, one lane serves until the variants' tests differ.
func (p *estimatePass) run(ctx context.Context, variants []promise.List, needs Span, progress func(done, total int)) (*valueTable[float32], error) {
	m, stages := p.late, len(p.late.Stages)
	reachable := reachableNeeds(p.early, needs)
	if p.doubled > 0 {
		// Each early stage can reach a step further on its own grid.
		copy(reachable[p.doubled:], reachableNeeds(m, Span{2 * (needs.First - p.doubled), 2 * (needs.Last + p.doubled)})[p.doubled:])
	}
	table := smoothFinalTable(m, reachable[stages], func(int) float32 { return 1 }, 1)
	vec.Resized(&p.scratch, p.average.workers)
	for t := stages - 1; t >= m.Start.Stage; t-- {
		if t+1 == p.doubled {
			m, table = p.early, table.thinned(p.average.tolerance)
		}
		broken, lanes := vec.Map(variants, func(v promise.List) []promise.Set { return m.BrokenBy(v, t+1) }), table.lanes
		if slices.ContainsFunc(broken, func(b []promise.Set) bool { return !slices.Equal(b, broken[0]) }) {
			lanes = 1 << bits.Len(uint(len(variants)-1))
		}
		w := newWindow(m, t, reachable[t], table.hull(), lanes)
		wanted := wantedInAny(m, t, variants)
		if !m.InTurns {
			p.lay(&w, table, broken)
		}
		var err error
		if m.InTurns {
			table, err = p.stepInTurns(ctx, &w, t, table, broken, wanted)
		} else if m.PlansAhead {
			err = p.average.plan(ctx, &w, wanted, table, nil, 0, func(worker int, b *mdp.Branch, move []mdp.Move, row []float32) {
				p.best(&p.scratch[worker], &w, b, move, row)
			})
		} else {
			err = p.average.expect(ctx, &w, wanted, table, func(worker, branch, s int, row []float32) {
				b := &w.stage.Branches[branch]
				p.best(&p.scratch[worker], &w, b, b.Situations[s].Moves[b.Wasteful[s]:], row)
			})
		}
		if err != nil {
			return nil, err
		}
		progress(stages-t, stages-m.Start.Stage)
	}
	return table, nil
}

// stepInTurns returns the table of a valley's stage.
func (p *estimatePass) stepInTurns(ctx context.Context, w *stageWindow, t int, next *valueTable[float32], broken [][]promise.Set, wanted []int) (*valueTable[float32], error) {
	a, table, lanes := &p.ascent, cmp.Or(p.spare, &valueTable[float32]{}), w.lanes
	p.spare = next
	a.end = func(regime int, end mdp.End, first int, row []float32) {
		from := next.row(regime*w.Storages + int(end.Storage))
		clear(row)
		for lane := range min(lanes, len(broken)) {
			for i := 0; end.Marked|broken[lane][end.Storage] == 0 && i < len(row)/lanes; i++ {
				row[i*lanes+lane] = from[next.column(first+i)*next.lanes+lane&(next.lanes-1)]
			}
		}
	}
	a.open = func(turn *stageWindow, u *mdp.Turn, next *rowsAhead[float32]) error {
		stride := turn.stride() * lanes
		vec.Resized(&p.ahead, u.Reach()*stride)
		vec.Resized(&p.bands, u.Reach())
		return a.byPages(ctx, u.Reach(), func(_, i int) {
			if !u.Reaches(i) {
				return
			}
			to := u.Settling.Of(i)
			p.bands[i] = next.bands[to.Low].join(next.bands[to.High])
			low, high := next.values[int(to.Low)*next.stride:], next.values[int(to.High)*next.stride:]
			shorten(p.ahead[i*stride:][:min(stride, next.stride-rowPadding)], low, high, float32(to.UpShare), p.bands[i], lanes)
		}, nil)
	}
	a.best = func(worker int, n *turnNode[float32], row []float32) (int, []uint16) {
		p.best(&p.scratch[worker], n.w, atAnyPrice, n.moves, row)
		return 0, nil
	}
	return table, a.solve(ctx, &p.average, w, t, wanted, table, nil)
}

// shorten writes a blend of two rows of probabilities in sixteen bits. It converts the band, and repeats its ends.
func shorten(dst []int16, low, high []float32, upShare float32, band Span, lanes int) {
	if band == flat {
		band = Span{}
	}
	band = band.within(Span{0, len(dst)/lanes - 1})
	from, to := band.First*lanes, (band.Last+1)*lanes
	within, below, above := dst[from:to], certain*(1-upShare), certain*upShare
	low, high = low[from:to], high[from:to]
	for i := range within {
		within[i] = int16(min(certain, int32(float32(below*low[i])+float32(above*high[i])+0.5)))
	}
	repeat(dst[:from], dst[from:][:lanes])
	repeat(dst[to:], dst[to-lanes:to])
}

// repeat fills dst with copies of a column.
func repeat[T any](dst, column []T) {
	for done := copy(dst, column); done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}

// lay fills the rows ahead from the next date's table. A lane is 0 at a storage that breaks its guarantees.
func (p *estimatePass) lay(w *stageWindow, next *valueTable[float32], broken [][]promise.Set) {
	stride, lanes := w.stride(), w.lanes
	vec.Resized(&p.ahead, w.Regimes*w.Storages*stride*lanes)
	worth := make([]float32, lanes)
	for state := range vec.Resized(&p.bands, w.Regimes*w.Storages) {
		for lane := range worth {
			if worth[lane] = 0; lane < len(broken) && broken[lane][state%w.Storages] == 0 {
				worth[lane] = certain
			}
		}
		row, band := p.ahead[state*stride*lanes:][:stride*lanes], next.bands[state]
		if p.bands[state] = flat; slices.Max(worth) == 0 {
			clear(row)
			continue
		}
		varies := Span{next.needs.First, next.needs.First}
		if band != flat {
			varies, p.bands[state] = band, Span{band.First - w.firstAhead(), band.Last - w.firstAhead()}
		}
		for i, from := 0, -1; i < stride; i++ {
			column := next.column(varies.Clamp(w.firstAhead() + i))
			if column == from {
				copy(row[i*lanes:], row[(i-1)*lanes:i*lanes])
				continue
			}
			from = column
			values := next.row(state)[column*next.lanes:][:next.lanes]
			for lane, scale := range worth {
				row[i*lanes+lane] = int16(min(certain, int32(float32(scale*values[lane&(len(values)-1)])+0.5)))
			}
		}
	}
}

// best fills row with a situation's highest probability, averaged over prices.
func (p *estimatePass) best(s *estimateScratch, w *stageWindow, b *mdp.Branch, moves []mdp.Move, row []float32) {
	base, lanes, stride := b.Regime*w.Storages, w.lanes, w.stride()
	live := s.alive[:0]
	for _, move := range moves {
		if state := base + int(move.Next); p.bands[state] != flat || slices.Max(p.ahead[state*stride*lanes:][:lanes]) > 0 {
			live = append(live, move)
		}
	}
	if s.alive = live; len(live) == 0 {
		clear(row)
		return
	}
	offsets, shares := vec.Resized(&s.offsets, len(b.Prices)*len(live)), vec.Resized(&s.shares, len(b.Prices)*len(live))
	s.blender = w.blender()
	s.Set(live, stride*lanes)
	for c := range vec.Resized(&s.weights, len(b.Prices)) {
		s.weights[c] = float32(b.Prices[c].Probability / certain)
		s.BlendShort(&s.blender, b.Prices[c].Value, offsets[c*len(live):], shares[c*len(live):])
	}
	band, dearest, shift := flat, offsets[len(offsets)-len(live):], bits.TrailingZeros(uint(lanes))
	for k := range live {
		ahead, start := p.bands[base+int(live[k].Next)], int(live[k].Next)*stride
		band = band.join(Span{ahead.First + start - int(offsets[k])>>shift - 1, ahead.Last + start - int(dearest[k])>>shift})
	}
	from, to := w.tiles(band, kernel.Tile/lanes)
	kernel.MeanOfMaxBlends(row[from*lanes:to*lanes], p.ahead[(base*stride+from)*lanes:], offsets, shares, s.weights, lanes)
	repeat(row[:from*lanes], row[from*lanes:][:lanes])
	repeat(row[to*lanes:w.width()], row[(to-1)*lanes:][:lanes])
}
