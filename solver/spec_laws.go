package solver

import (
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

func (in *Instance) laws(bySign bool) []law.Stage {
	laws := make([]law.Stage, len(in.Stages))
	for t, stage := range in.Stages {
		rows, byRegime := stage.Transition, stage.Regimes
		switch {
		case in.Regimes == nil:
			rows, byRegime = [][]float64{{1}}, []Law{stage.Law}
		case t == 0:
			rows = [][]float64{in.Regimes.Initial}
		}
		laws[t].Links = vec.Map(in.Sites, func(s Site) law.Link { return law.Link{Factor: s.InflowFactor} })
		laws[t].Transition = vec.Map(rows, func(row []float64) []float64 { return law.Normalised(row, len(byRegime)) })
		for regime, given := range byRegime {
			laws[t].Parts = append(laws[t].Parts, given.parts(regime)...)
		}
		if bySign {
			laws[t].Parts = law.BySign(laws[t].Parts)
		}
	}
	return laws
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

func (l Law) parts(regime int) []law.Part {
	if len(l.Outcomes) == 0 {
		inflows, prices := law.Atoms(l.Inflow.Values, l.Inflow.Weights), law.Atoms(l.Price.Values, l.Price.Weights)
		return []law.Part{{Regime: regime, Weight: 1, Inflows: inflows, Prices: prices}}
	}
	return law.ByPrice(regime, vec.Map(l.Outcomes, func(o Outcome) law.Outcome {
		return law.Outcome{Inflow: o.Inflow, Price: o.Price, Weight: o.weight()}
	}))
}

func (o Outcome) weight() float64 { return valueOr(o.Weight, 1) }
