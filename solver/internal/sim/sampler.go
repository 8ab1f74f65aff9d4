package sim

import (
	"math/rand/v2"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
)

// sampler draws the outcomes of one stage, and holds its tables in the order that years read them.
// Situations are numbered through all the branches.
type sampler struct {
	*mdp.Stage
	// byRegime draws the branch, given the regime before.
	byRegime []aliasTable
	laws     []branchLaw
	// plain is set when there is one branch and no split, so that one random number is enough.
	plain bool
	// forks[draw.fork + start] leads to a situation.
	forks []fork
	// By situation: its moves, and its first row.
	moves [][]mdp.Move
	rows  []int32
}

type branchLaw struct {
	inflows, prices aliasTable
	firstFork       int32
}

// fork is an arrival: to[1] if the draw's split is below up, and otherwise to[0].
type fork struct {
	to [2]int32
	up uint32
}

func newSampler(st *mdp.Stage) sampler {
	s := sampler{Stage: st, plain: len(st.Branches) == 1}
	for _, row := range st.Transition {
		probabilities := make([]float64, len(st.Branches))
		for i, b := range st.Branches {
			probabilities[i] = row[b.Regime] * b.Weight
		}
		s.byRegime = append(s.byRegime, newAliasTable(probabilities))
	}
	for _, b := range st.Branches {
		s.laws = append(s.laws, branchLaw{atomTable(b.Inflows), atomTable(b.Prices), int32(len(s.forks))})
		first := int32(b.FirstSituation)
		for inflow := range b.Inflows {
			for x := range st.Starts {
				a := b.ArrivalsFrom(x)[inflow]
				s.forks = append(s.forks, fork{[2]int32{first + a.Low, first + a.High}, uint32(a.UpShare * (1 << 32))})
				s.plain = s.plain && a.UpShare == 0
			}
		}
		for i, situation := range b.Situations {
			s.moves, s.rows = append(s.moves, situation.Moves), append(s.rows, int32(b.FirstRow+i*len(b.Prices)))
		}
	}
	return s
}

// draw is what chance brings in one stage of one year, whatever the policy.
type draw struct {
	price                    float64
	branch, fork, priceIndex int32
	split                    uint32
	regimeBefore             int32
}

// next draws for a batch of years, and moves their regimes on from the stage before.
func (s *sampler) next(draws []draw, regimes []int32, random *rand.PCG) {
	starts := int32(len(s.Starts))
	if s.plain {
		law, prices := s.laws[0], s.Branches[0].Prices
		for i := range draws {
			bits := random.Uint64()
			c := law.prices.draw(uint32(bits >> 32))
			draws[i] = draw{price: prices[c].Value, fork: law.inflows.draw(uint32(bits)) * starts, priceIndex: c}
		}
		return
	}
	for i := range draws {
		bits, more, before := random.Uint64(), random.Uint64(), regimes[i]
		index := s.byRegime[before].draw(uint32(more))
		b, law := &s.Branches[index], &s.laws[index]
		c := law.prices.draw(uint32(bits >> 32))
		draws[i] = draw{
			price: b.Prices[c].Value, branch: index, fork: law.firstFork + law.inflows.draw(uint32(bits))*starts, priceIndex: c,
			split: uint32(more >> 32), regimeBefore: before,
		}
		regimes[i] = int32(b.Regime)
	}
}

func (s *sampler) inflow(d draw) float64 {
	return s.Branches[d.branch].Inflows[int(d.fork-s.laws[d.branch].firstFork)/len(s.Starts)].Value
}
