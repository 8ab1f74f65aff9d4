package solver

import (
	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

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

func newIteration(from dual.Iteration) Iteration {
	i := Iteration{Multiplier: from.Multipliers[0], Probability: from.Probabilities[0], ExpectedGain: from.Gain, Dual: from.Dual}
	if len(from.Multipliers) > 1 {
		i.Multipliers, i.Probabilities = from.Multipliers, from.Probabilities
	}
	return i
}

func newMixture(parts []dual.Part) *Mixture {
	if parts == nil {
		return nil
	}
	m := &Mixture{}
	if several := len(parts[0].Probabilities); several > 1 {
		m.Probabilities = make([]float64, several)
	}
	for _, from := range parts {
		part := MixturePart{Weight: from.Weight, ExpectedGain: from.Gain, Probability: from.Together}
		if m.Probabilities != nil {
			part.Probabilities = from.Probabilities
		}
		m.Parts = append(m.Parts, part)
		m.ExpectedGain += part.Weight * part.ExpectedGain
		m.Probability += part.Weight * part.Probability
		vec.AddScaled(m.Probabilities, part.Probabilities, part.Weight)
	}
	return m
}
