package solver

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

func (in *Instance) laws(bySign bool) []law.Stage {
	laws, links := make([]law.Stage, len(in.Stages)), in.factors()
	for t, stage := range in.Stages {
		rows, byRegime := stage.Transition, stage.Regimes
		switch {
		case in.Regimes == nil:
			rows, byRegime = [][]float64{{1}}, []Law{stage.Law}
		case t == 0:
			rows = [][]float64{in.Regimes.Initial}
		}
		laws[t].Links = links
		laws[t].Transition = vec.Map(rows, func(row []float64) []float64 { return law.Normalised(row, len(byRegime)) })
		var unsaid []law.Link
		if stage.givesSiteInflows() {
			unsaid = links
		}
		for regime, given := range byRegime {
			laws[t].Parts = append(laws[t].Parts, given.parts(regime, unsaid)...)
		}
		if bySign {
			laws[t].Parts = law.BySign(laws[t].Parts)
		}
	}
	if in.givesSiteInflows() {
		for t, shares := range law.RegimeShares(laws) {
			laws[t].Links = laws[t].BestLinks(shares)
		}
	}
	return laws
}

// factors link the sites to the main inflow where no law says otherwise.
func (in *Instance) factors() []law.Link {
	return vec.Map(in.Sites, func(s Site) law.Link { return law.Link{Factor: s.InflowFactor} })
}

func (in *Instance) givesSiteInflows() bool {
	return len(in.Sites) > 0 && slices.ContainsFunc(in.Stages, Stage.givesSiteInflows)
}

func (s Stage) givesSiteInflows() bool {
	gives := func(l Law) bool {
		return len(l.SiteInflows) > 0 || slices.ContainsFunc(l.Outcomes, func(o Outcome) bool { return o.SiteInflows != nil })
	}
	return gives(s.Law) || slices.ContainsFunc(s.Regimes, gives)
}

// yearEnd leads into the first stage of a later year. It has a single row unless the regime is carried over.
func (in *Instance) yearEnd(carried bool) [][]float64 {
	r, rows := in.Regimes, [][]float64{nil}
	switch {
	case r == nil:
		return [][]float64{{1}}
	case carried && len(r.YearEnd) > 0:
		rows = r.YearEnd
	case len(r.NextYear) > 0:
		rows[0] = r.NextYear
	default:
		rows[0] = r.Initial
	}
	return vec.Map(rows, func(row []float64) []float64 { return law.Normalised(row, len(r.Names)) })
}

// parts lists the sites' inflows if there are links, which give those that the law leaves unsaid.
func (l Law) parts(regime int, links []law.Link) []law.Part {
	if len(l.Outcomes) > 0 {
		return law.ByPrice(regime, vec.Map(l.Outcomes, func(o Outcome) law.Outcome {
			return law.Outcome{Inflow: o.Inflow, Price: o.Price, Weight: o.weight(), Sites: o.draw(links).Sites}
		}))
	}
	part := law.Part{Regime: regime, Weight: 1, Prices: law.Atoms(l.Price.Values, l.Price.Weights)}
	if len(links) == 0 {
		part.Inflows = law.Atoms(l.Inflow.Values, l.Inflow.Weights)
	} else {
		part.Inflows, part.Sites = l.draws(links).Apart()
	}
	return []law.Part{part}
}

// draws is the law of the inflows, whatever the price. It takes links as parts does.
func (l Law) draws(links []law.Link) law.Draws {
	if len(l.Outcomes) > 0 {
		return law.Joined(vec.Map(l.Outcomes, func(o Outcome) law.Draw { return o.draw(links) }))
	}
	draws := make(law.Draws, len(l.Inflow.Values))
	for i, probability := range law.Normalised(l.Inflow.Weights, len(draws)) {
		o := Outcome{Inflow: l.Inflow.Values[i], Weight: &probability}
		if len(l.SiteInflows) > 0 {
			o.SiteInflows = &l.SiteInflows[i]
		}
		draws[i] = o.draw(links)
	}
	return law.Joined(draws)
}

func (o Outcome) draw(links []law.Link) law.Draw {
	draw := law.Draw{Atom: law.Atom{Value: o.Inflow, Probability: o.weight()}}
	switch {
	case len(links) == 0:
	case o.SiteInflows != nil:
		draw.Sites = *o.SiteInflows
	default:
		draw.Sites = vec.Map(links, func(l law.Link) float64 { return l.At(o.Inflow) })
	}
	return draw
}

func (o Outcome) weight() float64 { return valueOr(o.Weight, 1) }
