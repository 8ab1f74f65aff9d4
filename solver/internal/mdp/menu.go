package mdp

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
	all := &n.all
	n.turn, n.first, n.flows, *all = u, append(n.first[:0], 0), n.flows[:0], all.part(0, 0)
	for s := range u.Cases {
		c := &u.Cases[s]
		for k, alike := c.bestAlike(b.Prices[price].Value), c.alike(); k < len(c.Moves); k = max(k+1, alike) {
			offset, flow := u.exit(c, k)
			if flow < 0 {
				continue
			}
			charge := 0.0
			if charged {
				charge = m.Judge(t, b, u, c, k, price).Charge
			}
			all.Moves, all.Offsets, n.flows = append(all.Moves, uint16(k)), append(all.Offsets, int32(offset)), append(n.flows, int32(flow))
			all.Gains, all.Charges = append(all.Gains, b.Gain(u, c, k, price)), append(all.Charges, charge)
		}
		n.first = append(n.first, int32(len(all.Moves)))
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
