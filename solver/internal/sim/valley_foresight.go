package sim

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// foreseeInTurns is Foresee for a valley, whose real volumes are too many to search. It solves the model whose only
// outcomes are the year's, and replays the policy. So its figures too are those of operations that could have been carried out.
func foreseeInTurns(m *mdp.Model, start mdp.Start, year []Observation) Foresight {
	// Keeping a guarantee outweighs any gain, and rounding still leaves the gain six digits.
	const overriding = 1e6
	first := start.Likeliest()
	if len(year) == 0 {
		pending, _ := m.Promises.After(first.Stage)
		return Foresight{total(m, first), first.Lost|pending == 0, total(m, first)}
	}
	known, regime := slices.Clone(year), first.Regime
	spec := m.Spec
	spec.Laws, spec.PriceClasses, spec.Sharp = make([]law.Stage, start.Stage+len(year)), 0, mdp.Sharp{}
	for t := range spec.Laws {
		part := law.Part{Weight: 1, Inflows: []law.Atom{{Probability: 1}}, Prices: []law.Atom{{Probability: 1}}, Sites: [][]float64{make([]float64, len(m.Sites)-1)}}
		if t >= start.Stage {
			seen := &known[t-start.Stage]
			part.Inflows[0].Value, part.Prices[0].Value = max(0, seen.Inflow), seen.Price
			for site := range part.Sites[0] {
				part.Sites[0][site] = max(0, seen.inflowOf(m, t, site+1))
			}
			regime, seen.Regime = seen.Place(m, t).Nearest(), 0
		}
		spec.Laws[t] = law.Stage{Transition: [][]float64{{1}}, Parts: []law.Part{part}, Links: m.Laws[t].Links}
	}
	first.Regime = 0
	spec.Start, spec.FinalValue = first.Start(), func(storage mdp.Lakes) float64 {
		return total(m, mdp.Position{Stage: len(spec.Laws), Regime: regime, Storage: storage})
	}
	// Only a context can make these fail.
	sure, _ := m.Refit(context.Background(), spec)
	replay := func(on *mdp.Model) Replayed {
		p, _ := value.NewBackward(on, value.Aim{}).Solve(context.Background(), slices.Repeat([]float64{overriding * on.Scale}, len(on.Promises)))
		return Policy{Value: p}.Replay(on.Start, known)
	}
	free := replay(sure.WithPromises(nil, 0))
	kept := free
	if len(m.Promises) > 0 {
		kept = replay(sure)
	}
	best := Foresight{Gain: max(free.Gain, kept.Gain), CanKeep: kept.Held, KeptGain: kept.Gain}
	if !best.CanKeep {
		best.KeptGain = best.Gain
	}
	return best
}
