package study

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver"
)

// Pair compares two policies on the same simulated years. A difference is the first's gain less the second's.
type Pair struct {
	First  PolicyName `json:"first"`
	Second PolicyName `json:"second"`
	// Years are the first 100,000, at most.
	Years int `json:"years"`
	Contest
	// FirstLead is the mean of what the first earns more when it is ahead, and SecondLead the same for the second.
	FirstLead  float64 `json:"first_lead"`
	SecondLead float64 `json:"second_lead"`
	// Differences has an edge at 0, and leaves out the years in which both earn the same.
	Differences Histogram `json:"differences"`
	// Kinds parts the years by inflow, by price and by who kept the guarantees. A way that does not part them is left out.
	Kinds []KindOfYear `json:"kinds,omitempty"`
	// JointError is the standard error of the difference of the joint probabilities, and TailError that of the
	// tail gains, or without those of the 5% quantiles. Both are for all simulated years, and on the large side.
	JointError float64 `json:"joint_error"`
	TailError  float64 `json:"tail_error"`
}

// Contest gives the shares of some years in which each policy earns more. In the rest both earn the same.
type Contest struct {
	FirstAhead     float64 `json:"first_ahead"`
	SecondAhead    float64 `json:"second_ahead"`
	MeanDifference float64 `json:"mean_difference"`
}

// KindOfYear is the contest in a Share of a pair's years.
type KindOfYear struct {
	// By is "inflow" or "price", whose Kind is "low", "middle" or "high", or else "held", whose Kind is
	// "both", "first", "second" or "neither".
	By    string  `json:"by"`
	Kind  string  `json:"kind"`
	Share float64 `json:"share"`
	// From and To are the least and the most of these years' total inflows, or of their mean prices.
	From float64 `json:"from,omitempty"`
	To   float64 `json:"to,omitempty"`
	Contest
}

// Pair compares two policies in either order, and gives nil unless both were simulated. A report of an earlier
// release has no Pairs, so its Paths are counted, which know nothing of inflows and prices.
func (r *Report) Pair(first, second PolicyName) *Pair {
	for _, p := range r.Pairs {
		switch {
		case p.First == first && p.Second == second:
			return &p
		case p.First == second && p.Second == first:
			return p.reversed()
		}
	}
	var sides []side
	for _, key := range []PolicyName{first, second} {
		for _, p := range r.Policies() {
			if p.Key == key && p.Simulation != nil && len(p.Simulation.Paths) > 0 {
				sides = append(sides, side{key, p.Simulation, yearsOfPaths(p.Simulation.Paths)})
			}
		}
	}
	if len(sides) < 2 {
		return nil
	}
	return new(r.newPair(sides[0], sides[1], nil))
}

func yearsOfPaths(paths []Path) (years solver.KeptYears) {
	for _, path := range paths {
		years.Gain, years.Held = append(years.Gain, path.Gain[len(path.Gain)-1]), append(years.Held, path.Held)
	}
	return years
}

func (c Contest) reversed() Contest {
	return Contest{c.SecondAhead, c.FirstAhead, 0 - c.MeanDifference}
}

func (p Pair) reversed() *Pair {
	p.First, p.Second, p.FirstLead, p.SecondLead, p.Contest = p.Second, p.First, p.SecondLead, p.FirstLead, p.Contest.reversed()
	h := p.Differences
	p.Differences = Histogram{Start: 0 - h.Start - float64(len(h.Shares))*h.Width, Width: h.Width, Shares: slices.Clone(h.Shares), Below: h.Above, Above: h.Below}
	slices.Reverse(p.Differences.Shares)
	p.Kinds = slices.Clone(p.Kinds)
	for i := range p.Kinds {
		k := &p.Kinds[i]
		switch k.Contest = k.Contest.reversed(); k.Kind {
		case "first":
			k.Kind = "second"
		case "second":
			k.Kind = "first"
		}
		if i > 0 && k.Kind == "first" && p.Kinds[i-1].Kind == "second" {
			p.Kinds[i-1], p.Kinds[i] = p.Kinds[i], p.Kinds[i-1]
		}
	}
	return &p
}

// Curve is the Exceedance. A report of an earlier release has none, and gets a rough one: the odds of a
// gain come from the percentiles, and the part of them in which the guarantees held from the Paths.
func (s *Simulation) Curve() GainOdds {
	if s.Exceedance != nil {
		return *s.Exceedance
	}
	e, years, most := GainOdds{Gains: allSignificant(s.Percentiles)}, yearsOfPaths(s.Paths), s.Probability
	for i, gain := range e.Gains {
		reached, reaching, holding := 1-float64(i)/float64(len(e.Gains)-1), 0.0, 0.0
		for year, earned := range years.Gain {
			if earned >= gain {
				if reaching++; years.Held[year] {
					holding++
				}
			}
		}
		if reaching > 0 {
			most = min(most, reached*holding/reaching)
		}
		// The years below a gain can take no more from the joint odds than their own share.
		most = max(min(most, reached), s.Probability-(1-reached))
		e.Reached, e.Joint = append(e.Reached, reached), append(e.Joint, most)
	}
	return e
}
