package solver

// Status says why a search for a multiplier ended.
type Status string

// The ways a search can end.
const (
	StatusSlack      Status = "slack"           // the promise holds without being priced
	StatusOptimal    Status = "optimal"         // the dual's minimum was reached
	StatusCycle      Status = "cycle"           // Uzawa's steps began to repeat
	StatusLimit      Status = "iteration_limit" // the iterations ran out first
	StatusInfeasible Status = "infeasible"      // no policy keeps the promise
)

// Iteration records one multiplier tried, and the best policy at that multiplier.
type Iteration struct {
	Multiplier   float64 `json:"multiplier"`
	Probability  float64 `json:"probability"`
	ExpectedGain float64 `json:"expected_gain"`
	Dual         float64 `json:"dual"`
}

// Mixture draws one of its policies at the start of each year.
type Mixture struct {
	ExpectedGain float64       `json:"expected_gain"`
	Probability  float64       `json:"probability"`
	Parts        []MixturePart `json:"parts"`
}

// MixturePart is one policy of a Mixture, drawn with probability Weight.
type MixturePart struct {
	Weight       float64 `json:"weight"`
	ExpectedGain float64 `json:"expected_gain"`
	Probability  float64 `json:"probability"`
}
