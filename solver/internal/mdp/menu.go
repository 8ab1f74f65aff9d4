package mdp

import "github.com/forebay-hydro/forebay/solver/internal/vec"

// Menu lists the moves of one turn that are worth a look at one price, case by case.
type Menu struct {
	turn *Turn
	// first[case] is where a case's begin in the lists below.
	first []int32
	all   Options
	flows []int32
}

// Options are some moves of a case, by rising outflow.
type Options struct {
	Moves []uint16
	// Offsets are those of [Turn.Offset]. Gains and Charges include those of the plants that act within the turn.
	Offsets        []int32
	Gains, Charges []float64
}

// Fill reuses the menu's memory. Charges are left at 0 unless they are wanted.
func (n *Menu) Fill(m *Model, t int, b *Branch, price int, u *Turn, charged bool) {
	most := 0
	for s := range u.Cases {
		most += len(u.Cases[s].Moves)
	}
	moves, offsets, flows := vec.Resized(&n.all.Moves, most), vec.Resized(&n.all.Offsets, most), vec.Resized(&n.flows, most)
	gains, charges, value, at := vec.Resized(&n.all.Gains, most), vec.Resized(&n.all.Charges, most), b.Prices[price].Value, 0
	n.turn, n.first = u, append(n.first[:0], 0)
	for s := range u.Cases {
		c, from := &u.Cases[s], at
		for k, alike := c.bestAlike(value), c.alike(); k < len(c.Moves); k = max(k+1, alike) {
			moves[at], gains[at], at = uint16(k), c.Moves[k].Gain(value), at+1
		}
		if c.passage == nil && len(c.marks) == 1 {
			// Most cases have one mark and nothing to pass through, so a move's storage says all.
			offset, flow := u.exit(c, 0)
			top, stride := c.Moves[0].Next, int32(u.Between*u.Poured*u.After)
			for i := from; i < at; i++ {
				lower := top - c.Moves[moves[i]].Next
				offsets[i], flows[i] = int32(offset)-lower*stride, int32(flow)+lower
			}
		} else {
			listed := moves[from:at]
			at = from
			for _, k := range listed {
				if offset, flow := u.exit(c, int(k)); flow >= 0 {
					moves[at], offsets[at], flows[at], gains[at], at = k, int32(offset), int32(flow), b.Gain(u, c, int(k), price), at+1
				}
			}
		}
		clear(charges[from:at])
		for i := from; charged && i < at; i++ {
			charges[i] = m.Judge(t, b, u, c, int(moves[i]), price).Charge
		}
		n.first = append(n.first, int32(at))
	}
}

func (o *Options) part(from, to int32) Options {
	return Options{o.Moves[from:to], o.Offsets[from:to], o.Gains[from:to], o.Charges[from:to]}
}

// Whole returns a case's options before any pool has had its say. Their Gains may be rewritten.
func (n *Menu) Whole(s int) Options { return n.all.part(n.first[s], n.first[s+1]) }

// Options returns those that a pool allows. Their Offsets may lie in the memory of buffer.
func (n *Menu) Options(s, pool int, buffer *[]int32) Options {
	u, from, to := n.turn, n.first[s], n.first[s+1]
	if u.pours == nil {
		return n.all.part(from, to)
	}
	pours, after := u.pours[pool*u.flows:][:u.flows], int32(u.After)
	for pours[n.flows[from]] < 0 {
		from++
	}
	o, offsets := n.all.part(from, to), (*buffer)[:0]
	for i, flow := range n.flows[from:to] {
		offsets = append(offsets, o.Offsets[i]+pours[flow]*after)
	}
	o.Offsets, *buffer = offsets, offsets
	return o
}
