package dual

import "math"

// lines minimises the dual over one multiplier, where each policy's plane is a line.
type lines[Policy any] struct {
	Search[Policy]
	result *Result[Policy]
	// keeping and failing are the closest policies yet on either side of the probability asked for.
	// Only the tables of the first are kept, in the result.
	keeping, failing line
}

type line struct{ net, gain, probability float64 }

func lineOf(o Outcome) line { return line{o.Net, o.Gain, o.Probabilities[0]} }

func (s *lines[Policy]) keeps(l line) bool { return l.probability >= s.Asked[0]-Slack }

func (s *lines[Policy]) at(l line, multiplier float64) float64 {
	return l.net + multiplier*(l.probability-s.Asked[0])
}

func (s *lines[Policy]) run() error {
	r := s.result
	r.Iterations, s.failing = []Iteration{{[]float64{0}, r.Free.Outcome, r.Free.Net}}, lineOf(r.Free.Outcome)
	if s.Effort != Full && s.keeps(s.failing) {
		return nil
	}
	if bracketed, err := s.bracket(); err != nil || bracketed {
		return err
	}
	safest, err := s.Solve(s.pricedAt(OverridingPrice))
	if err != nil {
		return err
	}
	s.keeping, r.Highest = lineOf(safest.Outcome), safest.Probabilities[0]
	if !s.keeps(s.failing) && !s.keeps(s.keeping) {
		r.Best, r.Feasible, r.Bound, r.Status, r.Iterations = safest, false, 0, Infeasible, nil
		r.Conflicts[0], r.Deficit = true, s.Asked[0]-r.Highest
		return nil
	}
	if s.keeps(s.failing) {
		return nil
	}
	if r.Best = safest; s.GradientStep > 0 {
		r.Status, err = s.uzawa()
	} else {
		r.Status, err = s.intersect()
	}
	r.Mixture = s.mixture()
	return err
}

// bracket searches from the multiplier that is Near, if a policy just above it has the probability.
func (s *lines[Policy]) bracket() (found bool, err error) {
	const margin = 1.15
	if s.Near <= 0 {
		return false, nil
	}
	s.keeping.net = math.Inf(-1)
	if above, err := s.try(s.Near * margin); err != nil || !s.keeps(above) {
		return false, err
	}
	if _, err = s.try(s.Near / margin); err == nil {
		s.result.Status, err = s.intersect()
		s.result.Mixture = s.mixture()
	}
	return true, err
}

// try solves at a multiplier and keeps what it learns.
func (s *lines[Policy]) try(multiplier float64) (line, error) {
	solved, err := s.Solve([]float64{multiplier})
	if err != nil {
		return line{}, err
	}
	r, l := s.result, lineOf(solved.Outcome)
	dual := s.at(l, multiplier)
	r.Iterations = append(r.Iterations, Iteration{[]float64{multiplier}, solved.Outcome, dual})
	if dual <= r.Bound+s.noise(multiplier) {
		r.Bound, r.Multipliers[0] = dual, multiplier
	}
	if s.keeps(l) && l.net > s.keeping.net {
		s.keeping, r.Best = l, solved
	} else if !s.keeps(l) && l.probability > s.failing.probability {
		s.failing = l
	}
	return l, nil
}

// noise bounds the rounding error of a dual value.
func (s *lines[Policy]) noise(multiplier float64) float64 { return 1e-12*s.Scale + 1e-14*multiplier }

// intersect solves where the lines of the two closest policies cross. If no policy does better
// there, that point is the dual's minimum.
func (s *lines[Policy]) intersect() (Status, error) {
	const usualIterations = 16
	for r := s.result; len(r.Iterations) <= s.Limit; {
		s.Progress(len(r.Iterations), max(usualIterations, len(r.Iterations)+2))
		multiplier := max(0, (s.failing.net-s.keeping.net)/(s.keeping.probability-s.failing.probability))
		crossing := s.at(s.failing, multiplier)
		l, err := s.try(multiplier)
		if err != nil {
			return "", err
		}
		closer := l == s.keeping || l == s.failing
		if !closer || s.at(l, multiplier) <= crossing+s.noise(multiplier) || r.Bound-s.keeping.net < s.Enough {
			return Optimal, nil
		}
	}
	return Limit, nil
}

// uzawa takes gradient steps until they come back over the probability asked for, to a policy that
// they have crossed to before.
func (s *lines[Policy]) uzawa() (Status, error) {
	crossedTo := map[line]bool{}
	last, multiplier := s.failing, 0.0
	for r := s.result; len(r.Iterations) <= s.Limit; {
		s.Progress(len(r.Iterations), s.Limit)
		multiplier = max(0, multiplier+s.GradientStep*(s.Asked[0]-last.probability))
		l, err := s.try(multiplier)
		if err != nil {
			return "", err
		}
		if math.Abs(l.probability-s.Asked[0]) <= Slack {
			return Optimal, nil
		}
		if s.keeps(l) && !s.keeps(last) {
			if crossedTo[l] {
				return Cycle, nil
			}
			crossedTo[l] = true
		}
		last = l
	}
	return Limit, nil
}

// mixture draws between the two closest policies so as to meet the probability exactly.
func (s *lines[Policy]) mixture() []Part {
	if s.keeping.probability-s.Asked[0] <= Slack || s.failing.net <= s.keeping.net {
		return nil
	}
	part := func(weight float64, l line) Part {
		return Part{weight, Outcome{Net: l.net, Gain: l.gain, Probabilities: []float64{l.probability}, Together: l.probability}}
	}
	weight := (s.Asked[0] - s.failing.probability) / (s.keeping.probability - s.failing.probability)
	return []Part{part(weight, s.keeping), part(1-weight, s.failing)}
}
