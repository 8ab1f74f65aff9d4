package solver

import (
	"math"
	"slices"
)

// outflow is what the practice lets out of a real supply. It spills only what overflows.
func (p *Practice) outflow(t int, o *outlets) float64 {
	if len(p.RuleCurve) > 0 {
		return min(o.water-min(p.RuleCurve.at(t, 0), o.capacity), o.room)
	}
	return min(p.Releases.at(t, 0), o.room)
}

// onGrid rounds a rule curve up, so that one drawn at a guarantee's level keeps it, and a schedule
// so that its running total stays within half a step of the true one.
func (p *Practice) onGrid(g grid, stages int) *Practice {
	rounded, total, given := &Practice{}, 0.0, 0.0
	for t := range stages {
		if len(p.RuleCurve) > 0 {
			rounded.RuleCurve = append(rounded.RuleCurve, g.at(g.above(p.RuleCurve.at(t, 0))))
			continue
		}
		total += p.Releases.at(t, 0)
		release := math.Round((total-given)/float64(g)) * float64(g)
		rounded.Releases, given = append(rounded.Releases, max(0, release)), given+max(0, release)
	}
	return rounded
}

// FollowPractice returns the instance's practice as a policy, or nil if it has none. A rule curve
// reacts to the stage's inflow, so its timing is always hazard-decision.
func (m *Model) FollowPractice() *Policy {
	if m.in.Practice == nil {
		return nil
	}
	reacting := *m
	reacting.in.Timing = HazardDecision
	p, rule := &Policy{model: &reacting, practice: m.in.Practice}, m.in.Practice.onGrid(m.grid, len(m.stages))
	for t := range m.stages {
		l := &layer{choice: make([]uint16, m.stages[t].rows)}
		for _, b := range m.stages[t].branches {
			for s, situation := range b.situations {
				outlets := m.plant.outlets(t, situation.supply)
				chosen := situation.planned(max(0, m.grid.below(rule.outflow(t, &outlets))))[0].outflow
				fill(l.choice[b.firstRow+s*len(b.prices):][:len(b.prices)], chosen)
			}
		}
		p.layers = append(p.layers, slices.Repeat([]*layer{l}, m.promises.sets()))
	}
	return p.accounted()
}
