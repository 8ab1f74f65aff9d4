package solver

import "github.com/forebay-hydro/forebay/solver/units"

// FormatVersion is the version of the instance format.
const FormatVersion = 1

// Instance describes one reservoir or a valley, its uncertain year and the promises made about it.
// Volumes are in hm³, prices in currency per MWh, and probabilities run from 0 to 1.
type Instance struct {
	Version     int    `json:"version,omitempty"`
	Name        string `json:"name,omitempty"`
	Description string `json:"description,omitempty"`
	// Synthetic marks inflows and prices that were generated rather than measured.
	Synthetic bool `json:"synthetic,omitempty"`
	// Currency is a code such as EUR.
	Currency string `json:"currency,omitempty"`
	// Units are those of pages, reports and the command's summary. The instance itself is always metric.
	Units      units.Choice `json:"units,omitempty" jsonschema:"metric (the default) or us: the units of pages and reports. JSON is always metric."`
	Reservoir  Reservoir    `json:"reservoir"`
	Production Production   `json:"production"`
	FinalValue FinalValue   `json:"final_value,omitzero"`
	Pump       *Pump        `json:"pump,omitempty"`
	// Sites are further lakes and plants, upstream first. The reservoir above is the site "main", which pages call MainName.
	Sites    []Site  `json:"sites,omitempty"`
	MainName string  `json:"main_name,omitempty"`
	Stages   []Stage `json:"stages,omitempty"`
	// History stands in place of Stages and Regimes; package history fits them from it.
	History    *History    `json:"history,omitempty"`
	Regimes    *Regimes    `json:"regimes,omitempty"`
	Guarantees []Guarantee `json:"guarantees,omitempty"`
	// Demands are served in this order, before the operator releases anything for revenue.
	Demands    []Demand           `json:"demands,omitempty"`
	Practice   *Practice          `json:"practice,omitempty"`
	Viability  ViabilitySettings  `json:"viability,omitzero"`
	Timing     Timing             `json:"timing,omitempty"`
	Method     Method             `json:"method,omitzero"`
	Simulation SimulationSettings `json:"simulation,omitzero"`
	GoodFaith  GoodFaithSettings  `json:"good_faith,omitzero"`
	// Cautious asks for the cautious policy, and Stress for what becomes of the promises on other rivers.
	Cautious *CautiousSettings `json:"cautious,omitempty"`
	Stress   []Stress          `json:"stress,omitempty"`
	// LongRun asks for the answer year after year too. Left out, it is on for a History and off for Stages.
	LongRun *bool `json:"long_run,omitempty"`
	// Now starts the study within a real year, and Forecast says what is known of the inflows from then on.
	Now      *Now      `json:"now,omitempty"`
	Forecast *Forecast `json:"forecast,omitempty"`
	// Typed is kept for the study form. Nothing is solved from it.
	Typed []TypedText `json:"typed,omitempty" jsonschema:"What was typed with a unit in the study form, which shows it again for as long as it gives the same value. No result depends on it."`
}

// TypedText is what stood in a Field of the study form, such as 3525 ft.
type TypedText struct {
	Field string `json:"field"`
	Text  string `json:"text"`
}

// WantsLongRun reports whether a study of the instance also answers year after year.
func (in Instance) WantsLongRun() bool { return valueOr(in.LongRun, in.History != nil) }

// Reservoir is the lake and its outlets.
type Reservoir struct {
	Capacity float64 `json:"capacity"`
	Initial  float64 `json:"initial" with:"Capacity"`
	// MaxRelease is the most that the turbines take in one stage.
	MaxRelease float64 `json:"max_release,omitempty" jsonschema:"hm3 a stage. Required, unless max_flow is given."`
	// Step spaces the grid of storages and releases. Zero lets the solver choose.
	Step float64 `json:"step,omitempty"`
	// DeadStorage lies below the intakes: only evaporation takes from it.
	DeadStorage float64 `json:"dead_storage,omitempty"`
	// Capacities limit the storage at each stage's end, as a flood rule does; the excess spills.
	Capacities PerStage `json:"capacities,omitempty"`
	// MaxReleases lower MaxRelease in each stage, as an outage does.
	MaxReleases PerStage `json:"max_releases,omitempty"`
	// MaxSpill is the most that can be let past the turbines on purpose in one stage.
	MaxSpill float64    `json:"max_spill,omitempty"`
	Table    LevelTable `json:"table,omitempty"`
	// Evaporation is in mm, and acts on the lake's area at the stage's start.
	Evaporation PerStage `json:"evaporation,omitempty"`

	// Package study turns the rest into the volumes above, by the dates of the stages.

	// MaxFlow, MaxFlows and MaxSpillFlow, in m³/s, stand in place of MaxRelease, MaxReleases and MaxSpill.
	MaxFlow      float64  `json:"max_flow,omitempty" jsonschema:"m3/s, in place of max_release. Each stage takes the volume of its own length."`
	MaxFlows     PerStage `json:"max_flows,omitempty" jsonschema:"m3/s for each stage or for all, in place of max_releases."`
	MaxSpillFlow float64  `json:"max_spill_flow,omitempty" jsonschema:"m3/s, in place of max_spill, over a stage of mean length."`
	// MaxLevels is a flood rule. Where Capacities are given too, the lower counts.
	MaxLevels []DatedLevel `json:"max_levels,omitempty" jsonschema:"A flood rule as levels by date, straight between dates and round the year's end. Needs the table."`
}

// DatedLevel is a point of a rule curve: a Level in metres at the start of a day of any year. Month counts from 1.
type DatedLevel struct {
	Month int     `json:"month"`
	Day   int     `json:"day"`
	Level float64 `json:"level"`
}

// PerStage holds one value for each stage, or a single value for all.
type PerStage []float64

// Demand is water owed to another user, such as a minimum river flow or irrigation.
type Demand struct {
	Name    string   `json:"name,omitempty"`
	Volumes PerStage `json:"volumes,omitempty" jsonschema:"hm3 for each stage or for all. Required, unless flows are given."`
	// Flows, in m³/s, stand in place of Volumes. Package study converts them.
	Flows PerStage `json:"flows,omitempty" jsonschema:"m3/s for each stage or for all, in place of volumes. Each stage is owed the volume of its own length."`
	// Turbined water earns money on its way out, and takes up room in the turbines.
	Turbined bool `json:"turbined,omitempty"`
	// Probability protects the demand: all that is owed is served at every stage of the year that often.
	// It then counts as a guarantee, after those of the instance. See [Instance.Promises].
	Probability *float64 `json:"probability,omitempty"`
	// ShortageCost is charged for each hm³ that is owed and not served. It steers as a ShortfallCost does, and is not paid.
	ShortageCost float64 `json:"shortage_cost,omitempty"`
	// Rationing lists its steps in order of storage, from either end.
	Rationing []RationingStep `json:"rationing,omitempty"`
}

// RationingStep is the Share of a demand that is owed in a stage which starts Below a storage. The lowest such step counts.
type RationingStep struct {
	Below float64 `json:"below"`
	Share float64 `json:"share"`
}

// Practice is the way the reservoir is run today. It has a RuleCurve or Releases.
type Practice struct {
	Name string `json:"name,omitempty"`
	// RuleCurve is the storage to aim for at each stage's end; water above it is released.
	RuleCurve PerStage `json:"rule_curve,omitempty"`
	// Releases is a fixed schedule, on top of the demands, cut to the water available.
	Releases PerStage `json:"releases,omitempty"`
	// RuleLevels stand in place of RuleCurve, and Flows, in m³/s, of Releases. Package study converts them.
	RuleLevels []DatedLevel `json:"rule_levels,omitempty" jsonschema:"In place of rule_curve: levels by date, straight between dates and round the year's end. Needs the table."`
	Flows      PerStage     `json:"flows,omitempty" jsonschema:"m3/s for each stage or for all, in place of releases."`
}

// Production turns a release u at price c into the gain c·MWhPerHm3·u − QuadraticCost·u².
type Production struct {
	MWhPerHm3 float64 `json:"mwh_per_hm3" unless:"Curve"`
	// Curve takes the place of MWhPerHm3·u. It is straight from (0, 0) and between its points, and flat after the last.
	Curve         []CurvePoint `json:"curve,omitempty"`
	QuadraticCost float64      `json:"quadratic_cost,omitempty"`
	// TailwaterLevel, in metres, makes the yield proportional to the head above it, taken at the mean
	// of a stage's first and last storage. MWhPerHm3 is then the yield of a full lake.
	TailwaterLevel *float64 `json:"tailwater_level,omitempty"`
	// MaxPower, in MW, limits a stage's energy over its Hours, which are a month's when left out,
	// or an equal share of a year if there are more than twelve stages.
	MaxPower float64  `json:"max_power,omitempty"`
	Hours    PerStage `json:"hours,omitempty"`
	// PriceBlocks divide each stage into dearer and cheaper hours. The best are used first.
	PriceBlocks []PriceBlock `json:"price_blocks,omitempty"`
}

// PriceBlock is a Share of a stage's hours, priced at Factor times the stage's price.
type PriceBlock struct {
	Name   string  `json:"name,omitempty"`
	Share  float64 `json:"share"`
	Factor float64 `json:"factor"`
}

// FinalKind names a way to value the water left at the end.
type FinalKind string

// With k the coefficient and d the last storage less the target:
const (
	FinalNone             FinalKind = "none"              // 0; the default
	FinalLinear           FinalKind = "linear"            // k·d
	FinalShortfallPenalty FinalKind = "shortfall_penalty" // −k·min(d, 0)²
	FinalSurplusBonus     FinalKind = "surplus_bonus"     // k·max(d, 0)²
	// FinalCyclic is what the last storage earns in the years after, less what the target would.
	FinalCyclic FinalKind = "cyclic"
	// FinalSustained is the same for later years that keep the guarantees too.
	FinalSustained FinalKind = "sustained"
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
	// SiteInflows has an entry for each of the Inflow's values, in place of the sites' factors times it.
	SiteInflows []PerSite `json:"site_inflows,omitempty"`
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
	// SiteInflows stand in place of the sites' factors times the Inflow.
	SiteInflows *PerSite `json:"site_inflows,omitempty"`
}

// Regimes names the states of a Markov chain that carries dry and wet spells from stage to stage.
type Regimes struct {
	Names []string `json:"names"`
	// Initial weighs the regimes of the first stage; equal when left out.
	Initial []float64 `json:"initial,omitempty"`
	// NextYear weighs them at the start of each year after; Initial when left out.
	NextYear []float64 `json:"next_year,omitempty"`

	// The rest is set by a fit to records, and is no part of the format.

	// YearEnd[from][to] leads from a year's last stage into the next year's first, in place of NextYear.
	YearEnd [][]float64 `json:"-"`
	// PriceClasses, if above 1, says that the regimes are listed for the cheapest class of price, then for
	// the next. A real price then places a stage between two classes.
	PriceClasses int `json:"-"`
	// Rivers is the number of classes of wetness that are listed for each class or level of price.
	Rivers int `json:"-"`
	// Forward says that the stages' mean prices are those of a forward curve, and so to be expected from Now too.
	Forward bool `json:"-"`
}

// Guarantee promises that the storage is within its limits at all its dates, with a probability.
type Guarantee struct {
	Name string `json:"name,omitempty"`
	// Site names the lake or plant that it concerns: the main one when left out.
	Site string `json:"site,omitempty"`
	// At lists the dates: 7 is the storage after seven stages.
	At         []int    `json:"at"`
	MinStorage *float64 `json:"min_storage,omitempty"`
	MaxStorage *float64 `json:"max_storage,omitempty"`
	// MinLevel and MaxLevel, in metres, stand in place of the storages when the reservoir has a table.
	MinLevel *float64 `json:"min_level,omitempty"`
	MaxLevel *float64 `json:"max_level,omitempty"`
	// MaxOutflows, in place of any limit on the storage, cap what the site sends down the river in the stages that end
	// on its dates. MaxFlows, in m³/s, stand in their place. Package study converts them.
	MaxOutflows PerStage `json:"max_outflows,omitempty" jsonschema:"hm3 for each stage or for all: a cap on the site's release, spill and turbined demands together."`
	MaxFlows    PerStage `json:"max_flows,omitempty" jsonschema:"m3/s for each stage or for all, in place of max_outflows."`
	Probability float64  `json:"probability"`
	// ShortfallCost is charged for each hm³ by which a date is missed. It steers the policies so
	// that failures stay shallow, but is not paid: reported gains leave it out.
	ShortfallCost float64 `json:"shortfall_cost,omitempty"`
}

// ViabilitySettings holds the thresholds of the viability policy and map. All are optional.
type ViabilitySettings struct {
	// Gain is the gain to reach; by default the chance-constrained policy's expected gain.
	Gain *float64 `json:"gain,omitempty"`
	// GainStep asks for policies and a map that round each stage's gain to this step.
	GainStep float64 `json:"gain_step,omitempty"`
	// InterpolationStep spaces the coarse grid of the estimates. Without a GainStep, the policies and the
	// map use it too, and BoundStep is that on which gains are rounded for the viability policy's bounds.
	InterpolationStep float64   `json:"interpolation_step,omitempty"`
	BoundStep         float64   `json:"bound_step,omitempty"`
	Levels            []float64 `json:"levels,omitempty"`
	Gains             []float64 `json:"gains,omitempty"`
	// Probability asks for the balanced policy: the best expected gain at this probability of joint success.
	Probability *float64 `json:"probability,omitempty"`
}

// Timing says what the operator knows when choosing a release.
type Timing string

// The timings.
const (
	// HazardDecision, the default, chooses the release after seeing the stage's inflow and price.
	HazardDecision Timing = "hazard_decision"
	// DecisionHazard plans it knowing only earlier stages, and cuts it to the water available.
	DecisionHazard Timing = "decision_hazard"
)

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
