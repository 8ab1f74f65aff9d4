package value

import (
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// A release gives a guarantee up if it takes its best odds from over likely to under even.
const likely, Even = 0.9, 0.5

// UnchosenFailures is the probability that a year fails although no release gave a guarantee up.
func (p *Policy) UnchosenFailures(start mdp.Start, odds []Odds) float64 {
	m, f := p.Model, p.NewForward(start, false)
	f.toTheEnd = true
	if m.PlansAhead {
		f.dropsState = p.plansGivingUp(odds)
	} else if m.InTurns {
		f.likelyAt = func(t int, b *mdp.Branch) []promise.Set { return likelyAtRoots(m, t, b, odds) }
		f.dropsEnd = func(t int, likely promise.Set, regime int, end mdp.End) bool {
			for i := range odds {
				if likely.Has(i) && odds[i].Of(m, t, regime, i, end) < Even {
					return true
				}
			}
			return false
		}
	} else {
		f.dropsMove = func(t int, lost promise.Set, b *mdp.Branch, s *mdp.Situation, move *mdp.Move) bool {
			for i := range odds {
				row := odds[i][t][b.Regime*m.Storages:]
				if lost.Has(i) || row[move.Next] >= Even {
					continue
				}
				for k := range s.Moves {
					if row[s.Moves[k].Next] > likely {
						return true
					}
				}
			}
			return false
		}
	}
	return 1 - f.run(start).Probability
}

// plansGivingUp judges a plan by the odds that it leaves on average.
func (p *Policy) plansGivingUp(odds []Odds) func(t int, lost promise.Set, state int) bool {
	m, d := p.Model, NewBackward(p.Model, Aim{})
	// left is by guarantee, plan and state, in the stage that is known.
	var left [][][]float64
	known := -1
	return func(t int, lost promise.Set, state int) bool {
		if t != known {
			known, left = t, make([][][]float64, len(odds))
			for i := range left {
				for plan := range m.Stages[t].Plans {
					left[i] = append(left[i], d.afterPlan(t, plan, i, func(state int) float64 { return odds[i][t][state] }))
				}
			}
		}
		for i, byPlan := range left {
			if lost.Has(i) || byPlan[p.Layer(t, lost).Choice[state]][state] >= Even {
				continue
			}
			for _, other := range byPlan {
				if other[state] > likely {
					return true
				}
			}
		}
		return false
	}
}

// likelyAtRoots lists, by root of a branch's cascade, the guarantees that some releases would leave likely.
func likelyAtRoots(m *mdp.Model, t int, b *mdp.Branch, odds []Odds) []promise.Set {
	st, d := &m.Stages[t], &Backward{model: m, aim: Aim{IgnoreGain: true}}
	sets, ahead := make([]promise.Set, b.Entrances()), make([]float64, len(st.Ends))
	alone := *b
	alone.FirstRow = 0
	var a ascent
	for i := range odds {
		for k, end := range st.Ends {
			ahead[k] = odds[i].Of(m, t, b.Regime, i, end)
		}
		for root, best := range d.ascend(&a, t, &alone, 0, ahead, nil, make([]uint16, b.Size())) {
			if best > likely {
				sets[root] |= 1 << i
			}
		}
	}
	return sets
}
