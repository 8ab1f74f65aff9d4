package value

import (
	"math"
	"math/bits"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// chooser finds the best moves of one piece after another, on one core.
type chooser struct {
	kernel.Market
	// priced is the branch whose prices the market holds.
	priced *mdp.Branch
	runs   [pieceSituations]uint64
	rows   []uint16
	lines  []line
	// ranks are those of a Faith for the piece's regime, and nil where every move is allowed.
	ranks []int32
	kept  []mdp.Move
	lists [pieceSituations][]mdp.Move
	// legs and gain are the piece's part of a trail, and nil without one.
	legs []leg
	gain []float64
}

// decide fills the piece's part of a stage's choices, and of its branch's worth.
func (d *chooser) decide(p piece, ignoreGain bool, choice []uint16, worth []float64) {
	b, runs := p.branch, d.runs[:p.to-p.from]
	prices, lists := len(b.Prices), b.Candidates[p.from:p.to]
	scattered := d.ranks != nil && !slices.IsSortedFunc(d.ranks, func(a, b int32) int { return int(b - a) })
	if d.ranks != nil && !scattered {
		lists = d.firstAllowed(lists)
	}
	if ignoreGain || scattered || prices <= 2 || !kernel.Takes(prices) {
		clear(runs)
	} else {
		if d.priced != b {
			d.priced = b
			d.SetPrices(prices, func(c int) float64 { return b.Prices[c].Value })
		}
		if d.Stake = b.Stake; b.Mixed {
			// The envelope only subtracts values ahead from each other, but a scan rounds at their own size.
			d.Stake += 0x1p-16 * max(slices.Max(d.Ahead), -slices.Min(d.Ahead))
		}
		d.Best(lists, vec.Resized(&d.rows, len(runs)*prices+kernel.PriceLanes), runs)
		copy(choice[b.FirstRow+p.from*prices:][:len(runs)*prices], d.rows)
	}
	for i, starts := range runs {
		s := p.from + i
		row, moves := b.Row(choice, s), lists[i]
		if scattered {
			moves = d.allowed(moves)
		}
		switch {
		case starts != 0 && (!b.Mixed || b.Situations[s].Rising):
			worth[s] = d.byRuns(b, s, row, starts)
			continue
		case starts != 0:
			worth[s] = d.byPrices(moves, b.Prices, row)
		case ignoreGain:
			worth[s] = d.safest(b.Situations[s].Moves, row)
		case b.Situations[s].Rising && prices > 2:
			worth[s] = d.bestByEnvelope(moves, b, row)
		case prices == 1 && moves[len(moves)-1].Spill == 0:
			worth[s] = d.bestAtOnePrice(moves, b.Prices[0], row)
		default:
			worth[s] = d.bestByScan(moves, b.Prices, row)
		}
		if d.gain != nil {
			d.legs, d.gain[s] = trace(d.legs, b, s, row)
		}
	}
}

// byRuns adds up the worth of the kernel's choices just as bestByEnvelope would, and their trail just as
// trace would, so that no figure depends on the processor.
func (d *chooser) byRuns(b *mdp.Branch, situation int, choice []uint16, starts uint64) float64 {
	moves, ahead, spillCost, legs := b.Candidates[situation], d.Ahead, d.SpillCost, d.legs
	total, gain, first := 0.0, 0.0, moves[0].Outflow
	for from := 0; from < len(choice); {
		starts &= starts - 1
		to, move := min(bits.TrailingZeros64(starts), len(choice)), &moves[choice[from]-first]
		probability, price := b.Between(from, to)
		total += price*move.Sold + probability*move.Intercept(ahead, spillCost)
		gain, from = gain+price*move.Sold-probability*move.Cost, to
		if n := len(legs); n < cap(legs) {
			legs = legs[:n+1]
			legs[n] = leg{probability, int32(situation), move.Next}
		}
	}
	if d.gain != nil {
		d.legs, d.gain[situation] = d.legs[:len(legs)], gain
	}
	return total
}

// byPrices adds them up as bestByScan would.
func (d *chooser) byPrices(moves []mdp.Move, prices []law.Atom, choice []uint16) float64 {
	total := 0.0
	for c, price := range prices {
		move := &moves[choice[c]]
		total += price.Probability * (move.Gain(price.Value) + worthAfter(move, d.Ahead, d.SpillCost))
	}
	return total
}

func worthAfter(m *mdp.Move, ahead []float64, spillCost float64) float64 {
	return ahead[m.Next] - spillCost*float64(m.Spill)
}

// safest takes the first move with the best value ahead, whatever the price.
func (d *chooser) safest(moves []mdp.Move, choice []uint16) float64 {
	ahead, spillCost := d.Ahead, d.SpillCost
	best, highest := &moves[0], math.Inf(-1)
	for k := range moves {
		if worth := worthAfter(&moves[k], ahead, spillCost); worth > highest {
			best, highest = &moves[k], worth
		}
	}
	vec.Fill(choice, best.Outflow)
	return ahead[best.Next]
}

// bestByScan tries every move at every price, and returns the mean of the best values.
func (d *chooser) bestByScan(moves []mdp.Move, prices []law.Atom, choice []uint16) float64 {
	total := 0.0
	ahead, spillCost := d.Ahead, d.SpillCost
	for c, price := range prices {
		best := math.Inf(-1)
		for k := range moves {
			if value := moves[k].Gain(price.Value) + worthAfter(&moves[k], ahead, spillCost); value > best {
				best, choice[c] = value, moves[k].Outflow
			}
		}
		total += price.Probability * best
	}
	return total
}

// bestAtOnePrice is bestByScan for a class of one price and moves that spill nothing on purpose, which
// is most of the work where prices remember.
//
//go:noinline
func (d *chooser) bestAtOnePrice(moves []mdp.Move, price law.Atom, choice []uint16) float64 {
	ahead, best, chosen := d.Ahead, math.Inf(-1), 0
	for k := range moves {
		if move := &moves[k]; move.Gain(price.Value)+ahead[move.Next] > best {
			best, chosen = move.Gain(price.Value)+ahead[move.Next], k
		}
	}
	choice[0] = moves[chosen].Outflow
	return price.Probability * best
}

// line is a move's value as a function of the price.
type line struct {
	slope, intercept float64
	move             uint16
}

// bestByEnvelope gives bestByScan's result in time that grows with moves plus prices, not their
// product. Each move is a line in the price; when slopes never fall, one sweep builds their upper
// envelope and another reads it at the ascending prices.
func (d *chooser) bestByEnvelope(moves []mdp.Move, b *mdp.Branch, choice []uint16) float64 {
	hull, prices := d.envelope(moves), b.Prices
	choice = choice[:len(prices)]
	total, c := 0.0, 0
	for i := 0; c < len(prices); i++ {
		// A line is best until the price at which the next one overtakes it.
		best, lead, steeper := hull[i], math.Inf(1), 0.0
		if i+1 < len(hull) {
			lead, steeper = best.intercept-hull[i+1].intercept, hull[i+1].slope-best.slope
		}
		from := c
		for ; c < len(prices) && prices[c].Value*steeper <= lead; c++ {
			choice[c] = best.move
		}
		probability, price := b.Between(from, c)
		total += price*best.slope + probability*best.intercept
	}
	return total
}

// envelope returns the moves that are best at some price, by rising slope.
func (d *chooser) envelope(moves []mdp.Move) []line {
	hull, n, ahead, spillCost := vec.Resized(&d.lines, len(moves)), 0, d.Ahead, d.SpillCost
	for k := range moves {
		m := &moves[k]
		slope, intercept := m.Sold, m.Intercept(ahead, spillCost)
		if n > 0 && slope == hull[n-1].slope {
			if intercept <= hull[n-1].intercept {
				continue
			}
			n--
		}
		for ; n >= 2; n-- {
			a, b := &hull[n-2], &hull[n-1]
			if (intercept-b.intercept)*(b.slope-a.slope) < (b.intercept-a.intercept)*(slope-b.slope) {
				break
			}
		}
		hull[n] = line{slope, intercept, m.Outflow}
		n++
	}
	return hull[:n]
}
