package solver

// FormatVersion is the version of the instance format.
const FormatVersion = 1

// Instance describes one reservoir, its uncertain year and the promises made about it.
// Volumes are in hm³, prices in currency per MWh, and probabilities run from 0 to 1.
type Instance struct {
	Version     int    `json:"version,omitempty"`
	Name        string `json:"name,omitempty"`
	Description string `json:"description,omitempty"`
	// Synthetic marks inflows and prices that were generated rather than measured.
	Synthetic bool `json:"synthetic,omitempty"`
	// Currency is a code such as EUR.
	Currency   string     `json:"currency,omitempty"`
	Reservoir  Reservoir  `json:"reservoir"`
	Production Production `json:"production"`
	FinalValue FinalValue `json:"final_value,omitzero"`
	Stages     []Stage    `json:"stages,omitempty"`
	// History stands in place of Stages and Regimes; package history fits them from it.
	History    *History           `json:"history,omitempty"`
	Regimes    *Regimes           `json:"regimes,omitempty"`
	Guarantees []Guarantee        `json:"guarantees,omitempty"`
	Viability  ViabilitySettings  `json:"viability,omitzero"`
	Timing     Timing             `json:"timing,omitempty"`
	Method     Method             `json:"method,omitzero"`
	Simulation SimulationSettings `json:"simulation,omitzero"`
}

// Reservoir is the lake and its outlets.
type Reservoir struct {
	Capacity float64 `json:"capacity"`
	Initial  float64 `json:"initial"`
	// MaxRelease is the most that the turbines take in one stage.
	MaxRelease float64 `json:"max_release"`
	// Step spaces the grid of storages and releases. Zero lets the solver choose.
	Step float64 `json:"step,omitempty"`
}

// Production turns a release u at price c into the gain c·MWhPerHm3·u − QuadraticCost·u².
type Production struct {
	MWhPerHm3     float64 `json:"mwh_per_hm3"`
	QuadraticCost float64 `json:"quadratic_cost,omitempty"`
}

// FinalKind names a way to value the water left at the end.
type FinalKind string

// With k the coefficient and d the last storage less the target:
const (
	FinalNone             FinalKind = "none"              // 0; the default
	FinalLinear           FinalKind = "linear"            // k·d
	FinalShortfallPenalty FinalKind = "shortfall_penalty" // −k·min(d, 0)²
	FinalSurplusBonus     FinalKind = "surplus_bonus"     // k·max(d, 0)²
)

// FinalValue is added to the gain once, for the last storage.
type FinalValue struct {
	Kind        FinalKind `json:"kind,omitempty"`
	Coefficient float64   `json:"coefficient,omitempty"`
	// Target is the initial storage when left out.
	Target *float64 `json:"target,omitempty"`
}

// Stage is one period of the year. It has a Law, or one law for each of the instance's regimes.
type Stage struct {
	Label string `json:"label,omitempty"`
	Law
	Regimes []Law `json:"regimes,omitempty"`
	// Transition[from][to] leads from the stage before into this one. Rows hold relative weights.
	Transition [][]float64 `json:"transition,omitempty"`
}

// Law gives a stage's inflow and price: either independent, or as joint Outcomes.
type Law struct {
	Inflow   *Distribution `json:"inflow,omitempty"`
	Price    *Distribution `json:"price,omitempty"`
	Outcomes []Outcome     `json:"outcomes,omitempty"`
}

// Distribution is a finite law. Weights are relative, and equal when left out.
type Distribution struct {
	Values  []float64 `json:"values"`
	Weights []float64 `json:"weights,omitempty"`
}

// Outcome is an inflow and a price that come together. Weight is relative, and 1 when left out.
type Outcome struct {
	Inflow float64  `json:"inflow"`
	Price  float64  `json:"price"`
	Weight *float64 `json:"weight,omitempty"`
}

// Regimes names the states of a Markov chain that carries dry and wet spells from stage to stage.
type Regimes struct {
	Names []string `json:"names"`
	// Initial weighs the regimes of the first stage; equal when left out.
	Initial []float64 `json:"initial,omitempty"`
}

// Guarantee promises that the storage is within its limits at all its dates, with a probability.
type Guarantee struct {
	Name string `json:"name,omitempty"`
	// At lists the dates: 7 is the storage after seven stages.
	At          []int    `json:"at"`
	MinStorage  *float64 `json:"min_storage,omitempty"`
	MaxStorage  *float64 `json:"max_storage,omitempty"`
	Probability float64  `json:"probability"`
}

// ViabilitySettings holds the thresholds of the viability policy and map. All are optional.
type ViabilitySettings struct {
	// Gain is the gain to reach; by default the chance-constrained policy's expected gain.
	Gain *float64 `json:"gain,omitempty"`
	// GainStep spaces the grid on which gains are added up.
	GainStep float64   `json:"gain_step,omitempty"`
	Levels   []float64 `json:"levels,omitempty"`
	Gains    []float64 `json:"gains,omitempty"`
}

// Timing says what the operator knows when choosing a release.
type Timing string

// HazardDecision, the default, chooses the release after seeing the stage's inflow and price.
const HazardDecision Timing = "hazard_decision"

// Search names a way to find the guarantee's multiplier.
type Search string

// The searches on offer.
const (
	SearchExact Search = "exact" // intersects the dual's lines; the default
	SearchUzawa Search = "uzawa" // takes gradient steps until they cycle
)

// TieBreak names the choice among releases that give the same viability probability.
type TieBreak string

// The rules on offer.
const (
	TieExpectedGain TieBreak = "expected_gain" // the one that earns most; the default
	TieFirstMaximum TieBreak = "first_maximum" // the smallest, as in the paper
)

// Method tunes the algorithms. The zero value suits most studies.
type Method struct {
	Search Search `json:"search,omitempty"`
	// UzawaStep is ρ in λ ← λ + ρ·(asked − reached); scaled to the gain when left out.
	UzawaStep float64 `json:"uzawa_step,omitempty"`
	// MaxIterations ends a search; 2,000 when left out.
	MaxIterations int      `json:"max_iterations,omitempty"`
	TieBreak      TieBreak `json:"tie_break,omitempty"`
}

// SimulationSettings sizes and seeds the simulation.
type SimulationSettings struct {
	// Years is a million when left out; 0 skips the simulation.
	Years *int `json:"years,omitempty"`
	// Seed is 1 when left out.
	Seed *uint64 `json:"seed,omitempty"`
}
