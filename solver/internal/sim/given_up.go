package sim

import (
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/value"
)

// GivenUp is a guarantee that a release leaves poor Odds, with the nearest release that leaves better.
type GivenUp struct {
	Guarantee      int
	Odds, KeptOdds float64
	Keeping        plant.Flows
}

// GivesUp judges, by the odds of a policy in good faith, a release that would leave a storage. It finds the first guarantee
// still in play that is left less than even odds, or less than good faith's, where another release would leave it clearly more.
func (p Policy) GivesUp(at mdp.Position, seen Observation, storage float64) (GivenUp, bool) {
	const clearly = 0.01
	m, faith := p.Model(), p.Value.Aim.Faith
	outlets := outletsAt(m, at.Stage, at.Storage, seen)
	var aims plant.Aims
	outlets.Aims(&aims, seen.Price)
	all := aims.All(nil)
	for i, odds := range faith.Odds {
		enough, left := max(faith.Least[i], value.Even), odds.At(m, at.Stage, seen.Regime, storage)
		if left >= enough-1e-9 || at.Lost.Has(i) && m.Stages[at.Stage].Pending.Has(i) {
			continue
		}
		// Odds beyond what is enough count for nothing, and then the nearer storage wins.
		g, best, nearest := GivenUp{Guarantee: i, Odds: left}, math.Inf(-1), 0.0
		outlets.Options(all, func(f plant.Flows) {
			kept, distance := odds.At(m, at.Stage, seen.Regime, f.Next), math.Abs(f.Next-storage)
			if counted := min(kept, enough); counted > best || counted == best && distance <= nearest {
				g.Keeping, g.KeptOdds, best, nearest = f, kept, counted, distance
			}
		})
		if g.KeptOdds > left+clearly {
			return g, true
		}
	}
	return GivenUp{}, false
}
