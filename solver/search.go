package solver

import "math"

// Status says why a search for a multiplier ended.
type Status string

// The ways a search can end.
const (
	StatusSlack      Status = "slack"           // the promise holds without being priced
	StatusOptimal    Status = "optimal"         // the dual's minimum was reached
	StatusCycle      Status = "cycle"           // Uzawa's steps began to repeat
	StatusLimit      Status = "iteration_limit" // the iterations ran out first
	StatusInfeasible Status = "infeasible"      // no policy keeps the promise
	// StatusMixtureOnly means that several guarantees can all be kept by drawing among policies, but
	// that no single policy was found to keep them.
	StatusMixtureOnly Status = "mixture_only"
)

// Iteration records one multiplier tried, and the best policy at that multiplier.
type Iteration struct {
	Multiplier   float64 `json:"multiplier"`
	Probability  float64 `json:"probability"`
	ExpectedGain float64 `json:"expected_gain"`
	Dual         float64 `json:"dual"`
	// With several guarantees these hold one entry for each, and the fields above the first guarantee's.
	Multipliers   []float64 `json:"multipliers,omitempty"`
	Probabilities []float64 `json:"probabilities,omitempty"`
}

// Mixture draws one of its policies at the start of each year.
type Mixture struct {
	ExpectedGain float64 `json:"expected_gain"`
	Probability  float64 `json:"probability"`
	// Probabilities has an entry for each of several guarantees; Probability is then that of all holding.
	Probabilities []float64     `json:"probabilities,omitempty"`
	Parts         []MixturePart `json:"parts"`
}

// MixturePart is one policy of a Mixture, drawn with probability Weight.
type MixturePart struct {
	Weight        float64   `json:"weight"`
	ExpectedGain  float64   `json:"expected_gain"`
	Probability   float64   `json:"probability"`
	Probabilities []float64 `json:"probabilities,omitempty"`
}

// dualSearch minimises the dual function (12) of one probability constraint. Each policy gives a
// line, gain + λ·(probability − asked), and the dual is their upper envelope.
type dualSearch struct {
	asked, scale float64
	limit        int
	progress     Progress
	// enough is a gap at which the search may stop short of the exact minimum.
	enough float64
	// solve returns the best policy at a multiplier.
	solve       func(multiplier float64) (*Policy, error)
	probability func(*Policy) float64

	// keeping and failing are the closest policies yet on either side of the probability asked for.
	// Only the tables of the first are kept, in policy.
	keeping, failing candidate
	policy           *Policy
	iterations       []Iteration
	// lowest is the iteration with the lowest dual value.
	lowest Iteration
}

// candidate is a policy's line. Its gain is net of shortfall costs, and earned is not.
type candidate struct{ gain, earned, probability float64 }

func (s *dualSearch) keeps(c candidate) bool { return c.probability >= s.asked-probabilitySlack }

func (s *dualSearch) line(c candidate, multiplier float64) float64 {
	return c.gain + multiplier*(c.probability-s.asked)
}

func (s *dualSearch) candidate(p *Policy) candidate {
	return candidate{p.net(), p.Gain, s.probability(p)}
}

// start takes the best policies at multipliers of zero and infinity.
func (s *dualSearch) start(free, safest *Policy) {
	s.failing, s.keeping, s.policy = s.candidate(free), s.candidate(safest), safest
	s.lowest = Iteration{Probability: s.failing.probability, ExpectedGain: free.Gain, Dual: s.failing.gain}
	s.iterations = []Iteration{s.lowest}
}

// try solves at a multiplier and keeps what it learns.
func (s *dualSearch) try(multiplier float64) (candidate, error) {
	policy, err := s.solve(multiplier)
	if err != nil {
		return candidate{}, err
	}
	c := s.candidate(policy)
	iteration := Iteration{Multiplier: multiplier, Probability: c.probability, ExpectedGain: policy.Gain, Dual: s.line(c, multiplier)}
	s.iterations = append(s.iterations, iteration)
	if iteration.Dual <= s.lowest.Dual+s.noise(multiplier) {
		s.lowest = iteration
	}
	if s.keeps(c) && c.gain > s.keeping.gain {
		s.keeping, s.policy = c, policy
	} else if !s.keeps(c) && c.probability > s.failing.probability {
		s.failing = c
	}
	return c, nil
}

// noise bounds the rounding error of a dual value.
func (s *dualSearch) noise(multiplier float64) float64 { return 1e-12*s.scale + 1e-14*multiplier }

// intersect solves where the lines of the two closest policies cross. If no policy does better
// there, that point is the dual's minimum.
func (s *dualSearch) intersect() (Status, error) {
	const usualIterations = 16
	for len(s.iterations) <= s.limit {
		s.progress.report(len(s.iterations), max(usualIterations, len(s.iterations)+2))
		multiplier := max(0, (s.failing.gain-s.keeping.gain)/(s.keeping.probability-s.failing.probability))
		crossing := s.line(s.failing, multiplier)
		c, err := s.try(multiplier)
		if err != nil {
			return "", err
		}
		if closer := c == s.keeping || c == s.failing; !closer || s.line(c, multiplier) <= crossing+s.noise(multiplier) {
			return StatusOptimal, nil
		}
		if s.lowest.Dual-s.keeping.gain < s.enough {
			return StatusOptimal, nil
		}
	}
	return StatusLimit, nil
}

// uzawa takes the gradient steps (17) until they come back over the probability asked for to a
// policy that they have crossed to before: the cycle of §2.5.3.
func (s *dualSearch) uzawa(step float64) (Status, error) {
	if step == 0 {
		step = roundAbove(s.scale / 100)
	}
	crossedTo := map[candidate]bool{}
	last, multiplier := s.failing, 0.0
	for len(s.iterations) <= s.limit {
		s.progress.report(len(s.iterations), s.limit)
		multiplier = max(0, multiplier+step*(s.asked-last.probability))
		c, err := s.try(multiplier)
		if err != nil {
			return "", err
		}
		if math.Abs(c.probability-s.asked) <= probabilitySlack {
			return StatusOptimal, nil
		}
		if s.keeps(c) && !s.keeps(last) {
			if crossedTo[c] {
				return StatusCycle, nil
			}
			crossedTo[c] = true
		}
		last = c
	}
	return StatusLimit, nil
}

// mixture draws between the two closest policies so as to meet the probability exactly.
func (s *dualSearch) mixture() *Mixture {
	weight := (s.asked - s.failing.probability) / (s.keeping.probability - s.failing.probability)
	if s.keeping.probability-s.asked <= probabilitySlack || s.failing.gain <= s.keeping.gain {
		return nil
	}
	return newMixture([]MixturePart{
		{Weight: weight, ExpectedGain: s.keeping.earned, Probability: s.keeping.probability},
		{Weight: 1 - weight, ExpectedGain: s.failing.earned, Probability: s.failing.probability},
	})
}

func newMixture(parts []MixturePart) *Mixture {
	m := &Mixture{Parts: parts}
	if several := len(parts[0].Probabilities); several > 0 {
		m.Probabilities = make([]float64, several)
	}
	for _, part := range parts {
		m.ExpectedGain += part.Weight * part.ExpectedGain
		m.Probability += part.Weight * part.Probability
		addScaled(m.Probabilities, part.Probabilities, part.Weight)
	}
	return m
}
