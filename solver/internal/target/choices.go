package target

import (
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// pageNodes is the number of nodes that a worker takes at a time, and whose choices are stored together.
const pageNodes = 128

func pagesOf(nodes int) int { return (nodes + pageNodes - 1) / pageNodes }

// Choices are the Decisions of a valley: those of one cascade at one price, by turn, node and need.
type Choices struct {
	turns []turnChoices
	// knots, if set, are those of the roots, which take the choices of the nearest.
	knots []mdp.Arrival
}

type turnChoices struct {
	heads []head
	pages [][]uint16
	// fixed, by node, stands in their place for a policy that does not watch the need.
	fixed []uint16
}

// head finds a node's moves in its page. They are for the needs from first on, and the outer ones for all beyond.
type head struct{ at, count, first int32 }

func newChoices(c *mdp.Cascade) Choices {
	return Choices{turns: vec.Map(c.Turns, func(u mdp.Turn) turnChoices {
		return turnChoices{heads: make([]head, u.Size()), pages: make([][]uint16, pagesOf(u.Size()))}
	})}
}

// FixedChoices lays those of an additive policy's layer out alike, by branch and price.
func FixedChoices(st *mdp.Stage, choice []uint16) [][]Choices {
	return vec.Map(st.Branches, func(b mdp.Branch) []Choices {
		byPrice := make([]Choices, len(b.Prices))
		for c := range byPrice {
			byPrice[c].turns = vec.Map(b.Cascade.Turns, func(u mdp.Turn) turnChoices { return turnChoices{fixed: b.Choices(choice, c, &u)} })
		}
		return byPrice
	})
}

// keep appends to a page the moves that were chosen, without the runs at either end.
func (c *turnChoices) keep(page []uint16, node, first int, chosen, moves []uint16) []uint16 {
	for len(chosen) > 1 && chosen[0] == chosen[1] {
		chosen, first = chosen[1:], first+1
	}
	for len(chosen) > 1 && chosen[len(chosen)-1] == chosen[len(chosen)-2] {
		chosen = chosen[:len(chosen)-1]
	}
	c.heads[node] = head{int32(len(page)), int32(len(chosen)), int32(first)}
	for _, k := range chosen {
		page = append(page, moves[k])
	}
	return page
}

// row returns a node's moves, and the column of the first.
func (c *Choices) row(turn, node int) (moves []uint16, first int) {
	u := &c.turns[turn]
	if u.fixed != nil {
		return u.fixed[node:][:1], 0
	}
	if turn == 0 && c.knots != nil {
		node = int(nearest(c.knots[node]))
	}
	h := u.heads[node]
	return u.pages[node/pageNodes][h.at:][:h.count], int(h.first)
}

// At is the move of a node, in a column of the needs.
func (c *Choices) At(turn, node, column int) int {
	moves, first := c.row(turn, node)
	return int(moves[max(0, min(column-first, len(moves)-1))])
}
