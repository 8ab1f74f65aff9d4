package value

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

func (d *Backward) worthAfter(m *mdp.Move, ahead []float64) float64 {
	return ahead[m.Next] - d.spillCost*float64(m.Spill)
}

// safest takes the first move with the best value ahead, whatever the price.
func (d *Backward) safest(moves []mdp.Move, ahead []float64, choice []uint16) float64 {
	best := &moves[0]
	for k := range moves {
		if d.worthAfter(&moves[k], ahead) > d.worthAfter(best, ahead) {
			best = &moves[k]
		}
	}
	vec.Fill(choice, best.Outflow)
	return ahead[best.Next]
}

// bestByScan tries every move at every price, and returns the mean of the best values.
func (d *Backward) bestByScan(moves []mdp.Move, prices []law.Atom, ahead []float64, choice []uint16) float64 {
	total := 0.0
	for c, price := range prices {
		best := math.Inf(-1)
		for k := range moves {
			if value := moves[k].Gain(price.Value) + d.worthAfter(&moves[k], ahead); value > best {
				best, choice[c] = value, moves[k].Outflow
			}
		}
		total += price.Probability * best
	}
	return total
}

// line is a move's value as a function of the price.
type line struct {
	slope, intercept float64
	move             uint16
}

// bestByEnvelope gives bestByScan's result in time that grows with moves plus prices, not their
// product. Each move is a line in the price; when slopes never fall, one sweep builds their upper
// envelope and another reads it at the ascending prices.
func (d *Backward) bestByEnvelope(moves []mdp.Move, b *mdp.Branch, ahead []float64, choice []uint16) float64 {
	hull, prices := d.envelope(moves, ahead), b.Prices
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
func (d *Backward) envelope(moves []mdp.Move, ahead []float64) []line {
	hull, n, spillCost := vec.Resized(&d.lines, len(moves)), 0, d.spillCost
	for k := range moves {
		m := &moves[k]
		slope, intercept := m.Sold, ahead[m.Next]-m.Cost
		if m.Spill > 0 {
			intercept -= spillCost * float64(m.Spill)
		}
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
