package sim

import (
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// sampler draws the outcomes of one stage, and holds its tables in the order that years read them.
// Inflows, prices and situations are numbered through all the branches.
type sampler struct {
	starts int
	// The branch is drawn given the regime before, and the inflow and the price given the branch.
	branches, inflows, prices kernel.Laws
	// regimes is by branch.
	regimes                   []uint32
	inflowValues, priceValues []float64
	// plain is set when there is one branch and no split, so that one random number is enough.
	plain bool
	// merges is set where years may come from several regimes.
	merges bool
	// forks[inflow·starts + start] leads to a situation.
	forks []fork
	// A valley has no forks, and a single start stands for all. These number each branch's first inflow and price.
	firstInflows, firstPrices []int
}

// fork is an arrival: to[1] if the draw's split is below up, and otherwise to[0].
type fork struct {
	to [2]uint32
	up uint32
}

func (f *fork) situation(split uint32) uint32 { return f.to[below(split, f.up)] }

func newSampler(st *mdp.Stage) sampler {
	s := sampler{starts: len(st.Starts), plain: len(st.Branches) == 1, merges: len(st.Transition) > 1}
	if st.Ends != nil {
		s.starts, s.plain = 1, false
	}
	for _, row := range st.Transition {
		s.branches.Add(vec.Map(st.Branches, func(b mdp.Branch) float64 { return row[b.Regime] * b.Weight }), 0, 1)
	}
	for _, b := range st.Branches {
		s.regimes = append(s.regimes, uint32(b.Regime))
		s.firstInflows, s.firstPrices = append(s.firstInflows, len(s.inflowValues)), append(s.firstPrices, len(s.priceValues))
		addLaw(&s.inflows, &s.inflowValues, b.Inflows, s.starts)
		addLaw(&s.prices, &s.priceValues, b.Prices, 1)
	}
	if st.Ends != nil {
		return s
	}
	s.forks = make([]fork, len(s.inflowValues)*s.starts)
	forks := s.forks
	for i := range st.Branches {
		b := &st.Branches[i]
		first := int32(b.FirstSituation)
		for x := range s.starts {
			for inflow, a := range b.ArrivalsFrom(x) {
				forks[inflow*s.starts+x] = fork{[2]uint32{uint32(first + a.Low), uint32(first + a.High)}, uint32(a.UpShare * (1 << 32))}
				s.plain = s.plain && a.UpShare == 0
			}
		}
		forks = forks[len(b.Inflows)*s.starts:]
	}
	return s
}

// addLaw appends a law's values, and numbers its outcomes by their places there, times stride.
func addLaw(laws *kernel.Laws, values *[]float64, atoms []law.Atom, stride int) {
	laws.Add(vec.Map(atoms, func(a law.Atom) float64 { return a.Probability }), len(*values)*stride, stride)
	for _, a := range atoms {
		*values = append(*values, a.Value)
	}
}

// What each part of a batch's random numbers decides. A plain stage has only the first two.
const (
	forInflow = iota
	forPrice
	forBranch
	forSplit
)

// draws are what chance brings a batch in one stage, whatever the policy.
type draws struct {
	numbers kernel.Numbers
	// fork is the first of the inflow's forks.
	regimeBefore, branch, fork, price [batchYears]uint32
}

func (d *draws) split(year int) uint32 { return d.numbers[forSplit*batchYears+year] }

// next draws for a batch of years, and moves their regimes on from the stage before.
func (s *sampler) next(d *draws, regimes *[batchYears]uint32, random *kernel.Random) {
	random.Fill(&d.numbers)
	if len(s.regimes) == 1 {
		clear(d.branch[:])
		clear(d.regimeBefore[:])
		if s.merges {
			clear(regimes[:])
		}
	} else {
		d.regimeBefore = *regimes
		s.branches.Draw(&d.branch, regimes, d.numbers.Part(forBranch))
		byBranch := s.regimes
		for i, branch := range &d.branch {
			regimes[i] = byBranch[branch]
		}
	}
	s.inflows.Draw(&d.fork, &d.branch, d.numbers.Part(forInflow))
	s.prices.Draw(&d.price, &d.branch, d.numbers.Part(forPrice))
}

// drawn returns the inflow and the price of one year.
func (s *sampler) drawn(d *draws, year int) (inflow, price float64) {
	return s.inflowValues[int(d.fork[year])/s.starts], s.priceValues[d.price[year]]
}
