package value

import (
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Follow tabulates a rule for each lake, by site. A rule curve reacts to the stage's inflow, so a rule never plans ahead.
func Follow(m *mdp.Model, rules []*plant.Rule) *Policy {
	p, rounded := &Policy{Model: m.Reacting(), Rules: rules, layers: make([][]*Layer, len(m.Stages))}, make([]*plant.Rule, len(rules))
	for _, a := range m.Lattice {
		rounded[a.Site] = rules[a.Site].OnGrid(a.Grid, len(m.Stages))
	}
	ruled := func(t, site int, s *mdp.Situation) uint16 {
		return s.Planned(s.Lifts + max(0, m.Sites[site].Grid.Below(rounded[site].Outflow(t, &s.Outlets))))[0].Outflow
	}
	for t := m.Start.Stage; t < len(m.Stages); t++ {
		l := &Layer{Choice: make([]uint16, m.Stages[t].Rows)}
		for _, b := range m.Stages[t].Branches {
			for s, situation := range b.Situations {
				vec.Fill(b.Row(l.Choice, s), ruled(t, 0, situation))
			}
			for c := 0; b.Cascade != nil && c < len(b.Prices); c++ {
				for i := range b.Cascade.Turns {
					u := &b.Cascade.Turns[i]
					fillByCase(u, b.Choices(l.Choice, c, u), func(own *mdp.Case) uint16 {
						if rounded[u.Site] == nil {
							return uint16(b.Passing(own, c))
						}
						return ruled(t, u.Site, own.Situation)
					})
				}
			}
		}
		p.everyLayer(t, l)
	}
	return p
}

// fillByCase gives all the nodes of each case the same move.
func fillByCase(u *mdp.Turn, choice []uint16, move func(*mdp.Case) uint16) {
	run := u.Between * u.Pools * u.After
	for s := range u.Cases {
		vec.Fill(choice[s*run:][:run], move(&u.Cases[s]))
	}
	for at := len(u.Cases) * run; at < len(choice); at += len(u.Cases) * run {
		copy(choice[at:], choice[:len(u.Cases)*run])
	}
}
