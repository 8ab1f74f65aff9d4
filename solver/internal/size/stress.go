package size

// stress estimates the cost of a study's stresses, which are solved in turn, and of the search for its limits.
func (p Plan) stress() (c Cost) {
	if p.Stresses == 0 {
		return c
	}
	// A policy that misreads its regimes decides about twice in each, and good faith takes about half a search.
	const policies, readings, rivers = 2, 2, 16
	searches := 1.5
	// These final values come from years that repeat, which each stress solves again.
	if p.Sustained {
		searches += 4
	} else if p.Cyclic && p.PriceClasses > 1 {
		searches += 2
	}
	compile, search, pass := p.compile(), p.search(), 0.0
	for t, st := range p.stages {
		pass += (layers(p.Promises, t) + 1) * p.layerSeconds(st)
	}
	c = Cost{float64(p.Stresses) * (compile.Seconds + searches*search.Seconds + policies*readings*pass), garbage * (compile.Bytes + search.Bytes)}
	if len(p.Promises) > 0 {
		for _, st := range p.stages {
			c.Seconds += rivers * st.arrivals * perLaidMove
		}
		c.Seconds += rivers * readings * pass
	}
	if len(p.Promises) > 1 {
		c.Seconds += rivers / 4 * search.Seconds / 2 // only a search tells whether several can be kept together
	}
	return c
}

// WithoutStress is the same plan for a study that has none.
func (p Plan) WithoutStress() Plan {
	p.Spec = new(*p.Spec)
	p.Stresses = 0
	return p
}
