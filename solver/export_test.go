package solver

// FinalValues is the final value of each grid storage.
func (m *Model) FinalValues() []float64 { return m.final }

// Net is the expected gain less the expected shortfall cost.
func (p *Policy) Net() float64 { return p.net() }

// StageTrace is one stage of one simulated year. Water is what the decision was made on.
type StageTrace struct {
	Storage, Inflow, Price, Water, Outflow, Next, Gain float64
}

// Trace simulates years as Simulate does, and returns every stage of each.
func (p *Policy) Trace(years int) [][]StageTrace {
	m := p.model
	s := m.newSimulation(Trial{Years: years, Seed: 3}, []*Policy{p})
	w, traces := s.newWorker(), make([][]StageTrace, years)
	before := make([]StageTrace, years)
	fill(before, StageTrace{Next: m.in.Reservoir.Initial})
	earned := make([]float64, years)
	w.run(0, func(t int) {
		for i := range traces {
			y, d := w.years[0][i], w.draws[i]
			b := &m.stages[t].branches[d.branch]
			before[i] = StageTrace{
				Storage: before[i].Next, Inflow: s.samplers[t].inflow(d), Price: d.price, Water: b.situations[int(y.situation)-b.firstSituation].water,
				Outflow: m.grid.at(int(y.outflow)), Next: m.grid.at(int(y.storage)), Gain: y.gain - earned[i],
			}
			traces[i], earned[i] = append(traces[i], before[i]), y.gain
		}
	})
	return traces
}
