package sim

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// GivenUp is a guarantee that a release leaves poor Odds, with the nearest decision that leaves better.
type GivenUp struct {
	Guarantee      int
	Odds, KeptOdds float64
	Keeping        Decision
}

// GivesUp judges, by the odds of a policy in good faith, releases that would leave some storages. It finds the first guarantee
// still in play that is left less than even odds, or less than good faith's, where other releases would leave it clearly more.
func (p Policy) GivesUp(at mdp.Position, seen Observation, storage mdp.Lakes) (GivenUp, bool) {
	const clearly = 0.01
	m, faith := p.Model(), p.Value.Aim.Faith
	distance := func(other mdp.Lakes) (total float64) {
		for lake := range other {
			total += math.Abs(other[lake] - storage[lake])
		}
		return total
	}
	// The storages that a stage leaves say what each site has sent down, and so what that has broken.
	var marked promise.Set
	nearest := math.Inf(1)
	eachDecision(m, at, seen, func(d *Decision, broken promise.Set) {
		if far := distance(d.After.Storage); far < nearest {
			marked, nearest = broken, far
		}
	})
	for i, odds := range faith.Odds {
		oddsAt := func(storage mdp.Lakes, marked promise.Set) float64 {
			if marked.Has(i) {
				return 0
			}
			return odds.At(m, at.Stage, seen.Regime, storage)
		}
		enough, left := max(faith.Least[i], value.Even), oddsAt(storage, marked)
		if left >= enough-1e-9 || at.Lost.Has(i) && m.Stages[at.Stage].Pending.Has(i) {
			continue
		}
		// Odds beyond what is enough count for nothing, and then the nearer storage wins.
		g, best, nearest := GivenUp{Guarantee: i, Odds: left}, math.Inf(-1), 0.0
		eachDecision(m, at, seen, func(d *Decision, marked promise.Set) {
			kept, far := oddsAt(d.After.Storage, marked), distance(d.After.Storage)
			if counted := min(kept, enough); counted > best || counted == best && far <= nearest {
				g.Keeping, g.KeptOdds, best, nearest = *d, kept, counted, far
				g.Keeping.Sites = slices.Clone(d.Sites)
			}
		})
		if g.KeptOdds > left+clearly {
			return g, true
		}
	}
	return GivenUp{}, false
}

// eachDecision visits all that are worth a look, with the guarantees that a valley's turns break on the way.
func eachDecision(m *mdp.Model, at mdp.Position, seen Observation, visit func(d *Decision, marked promise.Set)) {
	var d Decision
	if m.InTurns {
		var r rounds
		r.run(m, at, seen, func(gain, _ float64, v promise.Verdict) {
			r.describe(&d, gain, v)
			visit(&d, r.marked(v))
		})
		return
	}
	outlets := outletsAt(m, at.Stage, at.Storage[0], seen)
	var aims plant.Aims
	outlets.Aims(&aims, seen.Price)
	outlets.Options(aims.All(nil), func(f plant.Flows) {
		d.Flows = f
		d.After, d.Verdict = After(m, at, seen, f)
		visit(&d, 0)
	})
}
