package study

import (
	"encoding/json"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

// ReportVersion is the version of the report format.
const ReportVersion = 1

// Report holds every number that a result page shows. Its JSON is the result of the API and of
// `forebay solve --json`. Parts that were not asked for are nil.
type Report struct {
	FormatVersion int    `json:"format_version"`
	SolverVersion string `json:"solver_version"`
	// Instance is the input as it was given.
	Instance solver.Instance `json:"instance"`
	Seed     uint64          `json:"seed"`
	// Labels names each stage.
	Labels []string `json:"labels"`
	Grid   Grid     `json:"grid"`
	// Warnings are sentences that the reader should see before trusting the figures, in metric
	// units. WarningMessages has those with quantities again, for [Report.WarningsIn] to word.
	Warnings        []string        `json:"warnings,omitempty"`
	WarningMessages []units.Message `json:"warning_messages,omitempty"`

	// Outlook comes with a study that starts from now. The policies and the map then start there too.
	Outlook *Outlook `json:"outlook,omitempty"`

	Unconstrained *Policy    `json:"unconstrained,omitempty"`
	Chance        *Chance    `json:"chance,omitempty"`
	Viability     *Viability `json:"viability,omitempty"`
	Balanced      *Balanced  `json:"balanced,omitempty"`
	Practice      *Practice  `json:"practice,omitempty"`
	// GoodFaith comes with every whole study that has a guarantee, except those of solver versions 1 and 2.
	GoodFaith *GoodFaith `json:"good_faith,omitempty"`
	Cautious  *Cautious  `json:"cautious,omitempty"`
	// MorePolicies holds those that have no field of their own. [Report.Policies] lists them all.
	MorePolicies map[PolicyName]*Policy `json:"more_policies,omitempty"`

	// LongRun answers year after year. All else in a report is for this year, from the initial storage or from now.
	LongRun *LongRun `json:"long_run,omitempty"`

	Map *Map `json:"map,omitempty"`

	// Stress has an entry for each of the instance's. StressLimits comes with it in a whole study that has a promise.
	Stress       []Stress      `json:"stress,omitempty"`
	StressLimits *StressLimits `json:"stress_limits,omitempty"`

	// Fit and Record come with a history. Record is nil when it has no year to replay, or the study starts from now.
	Fit    *history.Comparison `json:"fit,omitempty"`
	Record *Record             `json:"record,omitempty"`

	// Scenarios are the first ten simulated years.
	Scenarios []Scenario `json:"scenarios,omitempty"`
	// Pairs compares every two policies on the same simulated years. See [Report.Pair].
	Pairs []Pair `json:"pairs,omitempty"`
}

// Parts of a report that the solver gives as they are.
type (
	// Grid is the discretisation that was used.
	Grid = solver.Grid
	// Map is the best viability probability by level and gain.
	Map = solver.Map
	// Path is one simulated year under one policy.
	Path = solver.Path
	// GainOdds is the exceedance curve of a policy.
	GainOdds = solver.GainOdds
	// Supply says how well one demand is served.
	Supply = solver.Supply
)

// Policy holds what is known of any policy. Its own figures are exact.
type Policy struct {
	ExpectedGain float64 `json:"expected_gain"`
	// Probability is that of all guarantees holding; 1 when there is none.
	Probability float64 `json:"probability"`
	// Probabilities has an entry for each guarantee, when there are several.
	Probabilities []float64 `json:"probabilities,omitempty"`
	// ShortfallCost is the expected charge for missed hm³. It is not paid, and ExpectedGain leaves it out.
	ShortfallCost float64 `json:"shortfall_cost,omitempty"`
	// Water holds the energy, spill and other users' shortfalls of an average year.
	Water solver.Ledger `json:"water"`
	// Simulation is nil when no year was simulated.
	Simulation *Simulation `json:"simulation,omitempty"`
	// Replay is nil without recorded years.
	Replay *Replay `json:"replay,omitempty"`
}

// Chance is the policy with the best expected gain under the guarantee. When the guarantee is out
// of reach it is the policy that comes closest, and Multiplier, DualBound and Gap are 0.
// See also [Chance.Undecided].
type Chance struct {
	Policy
	Feasible bool `json:"feasible"`
	// MaxProbability is the highest probability that all guarantees hold in the same year.
	MaxProbability float64 `json:"max_probability"`
	// Guarantees prices each of the instance's Promises, or marks those that conflict.
	Guarantees []solver.PricedGuarantee `json:"guarantees,omitempty"`
	// Deficit is by how much the probabilities of the conflicting guarantees must all be lowered for a mixture of
	// policies to keep them. Guarantees says what to ask for to get a single one.
	Deficit float64 `json:"deficit,omitempty"`
	// Cost is the expected gain given up against the unconstrained policy, and CostShare its
	// share of that policy's gain (0 when that gain is not positive).
	Cost      float64 `json:"cost"`
	CostShare float64 `json:"cost_share"`
	// Multiplier is the first guarantee's; Multipliers has each of several.
	Multiplier  float64   `json:"multiplier"`
	Multipliers []float64 `json:"multipliers,omitempty"`
	// DualBound bounds the expected gain less ShortfallCost, and Gap is the policy's distance from it.
	DualBound float64 `json:"dual_bound"`
	Gap       float64 `json:"gap"`
	// Mixture closes the gap by drawing one policy at the start of the year; nil without a gap.
	Mixture    *solver.Mixture    `json:"mixture,omitempty"`
	Search     solver.Search      `json:"search"`
	Status     solver.Status      `json:"status"`
	Iterations []solver.Iteration `json:"iterations,omitempty"`
	// ChosenFailures is the share of its failing years in which one release took the best odds of keeping a guarantee
	// from over 90% to under 50%. It comes with GoodFaith, and is nil if no year fails.
	ChosenFailures *float64 `json:"chosen_failures,omitempty"`
}

// Viability is the policy with the best probability of holding the guarantees and earning Gain.
type Viability struct {
	Policy
	Gain float64 `json:"gain"`
	// ProbabilityEstimate is the best estimate of that probability. Reports of solver version 1 have none.
	ProbabilityEstimate *float64 `json:"probability_estimate,omitempty"`
	// The best probability lies between ProbabilityLow and ProbabilityHigh.
	ProbabilityLow  float64         `json:"probability_low"`
	ProbabilityHigh float64         `json:"probability_high"`
	TieBreak        solver.TieBreak `json:"tie_break"`
}

// Odds is the one figure to show: the estimate, or the lower bound in a report that has none. It is 0 for nil.
func (v *Viability) Odds() float64 {
	switch {
	case v == nil:
		return 0
	case v.ProbabilityEstimate == nil:
		return v.ProbabilityLow
	}
	return *v.ProbabilityEstimate
}

// Balanced is the policy with the best expected gain at a probability of joint success: the
// guarantees hold and the gain reaches the threshold. When that probability is out of reach it is
// the viability policy.
type Balanced struct {
	Policy
	Asked    float64 `json:"asked"`
	Feasible bool    `json:"feasible"`
	// JointProbability is sure to be reached. In JSON it takes the name of Policy.Probability, which moves to LevelProbability.
	JointProbability float64 `json:"probability"`
	LevelProbability float64 `json:"level_probability"`
	// Multiplier is the worth of joint success, and Gap the most that a better policy could add.
	Multiplier float64 `json:"multiplier"`
	Gap        float64 `json:"gap"`
	// Status says how the search ended. Reports of the first release have none.
	Status solver.Status `json:"status,omitempty"`
}

// UnmarshalJSON restores the field that JointProbability hides.
func (b *Balanced) UnmarshalJSON(data []byte) error {
	type plain Balanced
	err := json.Unmarshal(data, (*plain)(b))
	b.Probability = b.LevelProbability
	return err
}

// Practice is today's rule curve or schedule, as the instance gives it.
type Practice struct {
	Policy
	// Improvement is the chance-constrained policy's expected gain less the practice's.
	Improvement float64 `json:"improvement"`
}

// Simulation summarises one policy over the simulated years, which are the same for all policies.
type Simulation struct {
	Years    int     `json:"years"`
	MeanGain float64 `json:"mean_gain"`
	SDGain   float64 `json:"sd_gain"`
	// Probability is the share of years in which the guarantees held, and JointProbability the
	// share in which the gain threshold was met too.
	Probability      float64 `json:"probability"`
	JointProbability float64 `json:"joint_probability"`
	// The standard errors of MeanGain and Probability.
	MeanGainError    float64 `json:"mean_gain_error"`
	ProbabilityError float64 `json:"probability_error"`
	// Quantile05 is the gain that one year in twenty falls below.
	Quantile05 float64 `json:"quantile_05"`
	// ExpectedShortfall is the mean gain of those worst years.
	ExpectedShortfall float64 `json:"expected_shortfall"`
	// TailGain is the mean gain of the share of worst years that the instance's cautious policy cares for. It is nil without one.
	TailGain *float64 `json:"tail_gain,omitempty"`
	// Demands has an entry for each of the instance's, from the first 35,000 years or so.
	Demands []Supply `json:"demands,omitempty"`
	// Failures is nil when no year missed a level.
	Failures *Failures `json:"failures,omitempty"`
	// Percentiles[i] is the gain's i% quantile, from the worst year at 0 to the best at 100.
	Percentiles []float64 `json:"percentiles"`
	Histogram   Histogram `json:"histogram"`
	// Exceedance is nil in the long run, and in reports of earlier releases. See [Simulation.Curve].
	Exceedance *GainOdds `json:"exceedance,omitempty"`
	// Paths are the first hundred years.
	Paths []Path `json:"paths"`
}

// Failures says how deep the failing years go: by how many hm³ each misses its worst date.
type Failures struct {
	MeanDepth   float64 `json:"mean_depth"`
	MedianDepth float64 `json:"median_depth"`
	WorstDepth  float64 `json:"worst_depth"`
	// Depths ascend; their shares are of all simulated years.
	Depths []solver.Miss `json:"depths"`
}

// Histogram counts gains in bins [Start + i·Width, Start + (i+1)·Width). All policies of a report
// share the bins, and the gain threshold lies on an edge. Below and Above are the shares outside.
type Histogram struct {
	Start  float64   `json:"start"`
	Width  float64   `json:"width"`
	Shares []float64 `json:"shares"`
	Below  float64   `json:"below"`
	Above  float64   `json:"above"`
	// Held is the part of each share in which the guarantees held. It comes with a simulation's Exceedance.
	Held []float64 `json:"held,omitempty"`
}

// Scenario is one year's inflow and price by stage.
type Scenario struct {
	Inflow []float64 `json:"inflow"`
	Price  []float64 `json:"price"`
}
